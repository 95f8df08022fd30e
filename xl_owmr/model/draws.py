"""Demand rates drawn at random, as in section 5.3 of the thesis."""

from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.problem import Data
from xl_owmr.model.schedule import Schedule

BLOCK = 1 << 19


def draw_demand(data: Data, count: int, seed: int) -> Iterator[Floats]:
    """Yield ``count`` sets of normal demand rates, one to a row, a block of rows at a time.

    They are not cut off at 0, which would raise their mean: the cost depends only on their sum.
    """
    random = np.random.default_rng(seed)
    rows = max(1, BLOCK // len(data.demand))
    for first in range(0, count, rows):
        shape = min(rows, count - first), len(data.demand)
        yield data.demand + data.demand_sd * random.standard_normal(shape)


def cycles_for(schedule: Schedule, t0: float, demand: Floats) -> tuple[Floats, Floats]:
    """Return t0 and H for each set of demands. Only the thesis's formula derives t0 anew."""
    # A few very variable items can draw a negative sum, which has no square root.
    carrying = np.maximum((demand * schedule.holding_weight).sum(axis=1), schedule.carrying / 100)
    if schedule.rules.cycle == "formula":
        return np.sqrt(schedule.setup / carrying), carrying
    return np.full(len(demand), t0), carrying
