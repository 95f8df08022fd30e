"""The stepped replay against the cost formula, and against the replay by running totals."""

from dataclasses import replace

import numpy as np
import pytest
from support.shelves import EITHER, LOST, WAIT, WHOLE, weekly

from xl_owmr import Item, Problem, Product, Retailer, Supplier, solve
from xl_owmr.model.plan import evaluation_of
from xl_owmr.model.problem import data_of
from xl_owmr.simulate import demand, simulation
from xl_owmr.simulate.simulation import follow_drawn


def shops(size=100, lead=1, suppliers=False, pack=None):
    """Four products at three shops, which sell about so many a week."""
    random = np.random.default_rng(0)
    sources = [Supplier("Near", 15, 1), Supplier("Far", 250, 3)] if suppliers else []
    products = [
        Product(p, 0.05, 1, supplier=sources[p % 2].name if sources else None) for p in range(4)
    ]
    items = [
        Item(p, r, d, size / 100, 0.1, np.sqrt(d + 0.04 * d * d), 2, pack_size=pack)
        for p in range(4) for r in "ABC" for d in [size * random.uniform(0.3, 2)]
    ]  # fmt: skip
    retailers = [Retailer(r, size / 10, lead) for r in "ABC"]
    return Problem(products, retailers, items, size, 2, suppliers=sources)


@pytest.mark.parametrize(
    ("problem", "chosen"),
    [
        (shops(), LOST),
        (shops(lead=3), LOST),
        (shops(1), WHOLE),
        (shops(1), LOST | WHOLE),
        (shops(), WAIT),
        (shops(pack=120), WAIT),
        (shops(), LOST | EITHER),
        (shops(20), LOST | WAIT | WHOLE),
        (shops(suppliers=True), {}),
    ],
)
def test_the_replay_confirms_the_cost_and_the_service(problem, chosen):
    settings = weekly(**chosen, simulations=300)
    plan = solve(problem, settings).stochastic
    done, slow = follow_drawn(plan, "normal", settings), problem.items[0].demand < 3
    assert done.cost.total == pytest.approx(plan.cost.total, rel=0.02 if slow else 0.01)
    promised = evaluation_of(plan).expected_service[:12].mean()
    assert done.replay.items.service.mean() == pytest.approx(promised, abs=0.02)


@pytest.mark.parametrize("calendar", ["periods", "weekdays"])
def test_steady_demand_costs_what_the_formula_says_with_suppliers(calendar):
    problem, settings = shops(lead=2 / 7, suppliers=True), weekly(calendar=calendar, simulations=6)
    if calendar == "weekdays":
        days = [r._replace(delivery_days="Tue, Fri") for r in problem.retailers]
        problem = replace(problem, retailers=days)
    plan = solve(problem, settings).deterministic
    assert len(set(plan.policy.supplier_cycles)) == 2
    replayed = follow_drawn(plan, "steady", settings).cost
    assert replayed.to_dict() == pytest.approx(plan.cost.to_dict(), rel=1e-9, abs=1e-6)


def test_both_replays_agree_where_both_apply(monkeypatch):
    settings = weekly()
    plan = solve(shops(), settings).stochastic
    totals = follow_drawn(plan, "normal", replace(settings, simulations=10_000))
    monkeypatch.setattr(simulation, "needs_stepping", lambda _: True)
    stepped = follow_drawn(plan, "normal", settings)
    assert stepped.cost.to_dict() == pytest.approx(
        totals.cost.to_dict(), abs=0.005 * plan.cost.total
    )
    assert stepped.replay.products.service == pytest.approx(
        totals.replay.products.service, abs=0.02
    )


def test_whole_demand_has_the_mean_and_variance_asked_for():
    data, dispersion = data_of(shops(3)), np.tile([1.0, 4, 0], 4)
    sold = demand.in_whole_units(data, demand.drawn(data, "normal", 0), dispersion, 0)
    steps, counted = np.diff(sold(np.arange(12), np.arange(50_000.0))), dispersion > 0
    assert (steps % 1 == 0).all() and steps[counted].min() == 0
    assert steps.mean(axis=1) == pytest.approx(data.demand, rel=0.03)
    assert steps.var(axis=1)[counted] == pytest.approx((data.demand * dispersion)[counted], 0.06)
