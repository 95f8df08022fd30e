"""The network and the tally, against a shelf that is followed in very small steps."""

import numpy as np
import pytest
from support import deli

from xl_owmr.model.plan import evaluation_of
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.inventory import Pipeline
from xl_owmr.simulate.network import Network
from xl_owmr.simulate.running import Log
from xl_owmr.simulate.tally import Tally

WEEKS, STEPS = 5, 400


@pytest.mark.parametrize("shortages", ["backorder", "lost"])
@pytest.mark.parametrize("seed", range(3))
def test_stock_and_shortages(shortages, seed):
    random, lost = np.random.default_rng(seed), shortages == "lost"
    sales, opening = random.gamma(2, 30, (6, WEEKS)), random.uniform(0, 80, 9)
    point, step = random.integers(0, 6, 24), random.integers(1, WEEKS * STEPS, 24)
    coming = Pipeline(point, step / STEPS, random.uniform(10, 120, 24))

    net, held, short, ends = opening[:6].copy(), np.zeros(6), np.zeros(6), []
    for now in range(WEEKS * STEPS):
        wanted = sales[:, now // STEPS] / STEPS
        short += wanted - np.clip(net, 0, wanted)
        held += (net - wanted / 2).clip(0) / STEPS
        net = (net - wanted).clip(0 if lost else -np.inf)
        net += np.bincount(point, coming.quantity * (step == now + 1), 6)
        ends.append(net)

    evaluation = evaluation_of(deli.plan(settings={"shortages": shortages}))
    network = Network(evaluation.data.product, Flow(sales), 0.0, opening, coming, lost)
    for now in (300, 700, 701, WEEKS * STEPS):
        network.advance(now / STEPS)
        assert network.net[:6] == pytest.approx(ends[now - 1], abs=1e-6)
    point, arrives, units = Pipeline(np.arange(9), np.zeros(9), opening).joined(coming)
    tally = Tally(evaluation, Log(np.nan * units, arrives, point, units, 0 * units), Flow(sales))
    assert short.sum() > 50 and tally.short[:6].sum(axis=1) == pytest.approx(short, abs=1e-6)
    assert tally.on_hand[:6].sum(axis=1) == pytest.approx(held, rel=1e-3)
