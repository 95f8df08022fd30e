"""A good policy in a few tables and with no proof."""

import math

from xl_owmr.model.evaluation import Evaluation
from xl_owmr.search.tables.incumbent import REACH, Incumbent
from xl_owmr.search.tables.table import Node

#: The prices that it may look up, once it has tried the likeliest cycles
BUDGET = 10_000_000


def scout(incumbent: Incumbent, hint: float) -> Evaluation | None:
    """Try cycles around the best so far, ever closer to it, until the budget is spent."""
    worth: dict[float, float] = {}

    def visit(t0: float) -> None:
        t0 = min(max(t0, incumbent.shortest), incumbent.longest)
        if incumbent.prices.work < BUDGET or len(worth) < 2:
            worth[t0] = incumbent.fit(Node(t0))

    for t0 in (hint, incumbent.start, *incumbent.landmarks()):
        visit(t0)
    for width, steps in ((0.6, 1), (0.2, 3), (0.06, 6), (0.02, 2), (0.007, 1)):
        best = min(worth, key=worth.__getitem__)
        for step in range(1, steps + 1):
            visit(best * math.exp(-width * step))
            visit(best * math.exp(width * step))
    return incumbent.best if incumbent.has_policy else None


def scout_widely(incumbent: Incumbent) -> None:
    """Double and halve the best cycle so far while that pays, and then take smaller steps."""
    step, prices = incumbent.rules.calendar.step, incumbent.prices
    day = prices.days[0] if incumbent.rules.calendar.weekly else None
    tried, limit = set[float](), prices.spent + 0.5

    def pays(t0: float) -> bool:
        t0 = step * round_number(t0 / step) if step else t0
        t0, before = min(max(t0, incumbent.shortest), incumbent.longest), incumbent.cutoff
        if t0 not in tried and (prices.spent < limit or not incumbent.has_policy):
            tried.add(t0)
            incumbent.fit(Node(t0, day))
        return incumbent.cutoff < before

    pays(incumbent.start)
    for power in range(1, math.ceil(math.log2(REACH)) + 1):
        for factor in (2.0**power, 0.5**power):
            if not incumbent.has_policy:
                pays(incumbent.start * factor)
    for factor in (2, 1 / 2, 1.3, 1 / 1.3, 1.1, 1 / 1.1):
        while incumbent.has_policy and pays(incumbent.best.t0 * factor):
            pass


def round_number(steps: float) -> int:
    """A whole number near this one, with many divisors."""
    unit = 2 ** max(math.floor(math.log2(max(steps, 1))) - 2, 0)
    unit = 3 * unit // 2 if unit > 2 else unit
    return unit * max(round(steps / unit), 1)
