"""A good policy with cycles of any length, in a few tables and with no proof."""

import math

from xl_owmr.model.evaluation import Evaluation
from xl_owmr.search.tables.incumbent import Incumbent
from xl_owmr.search.tables.table import Node

#: The prices that it may look up, once it has tried the likeliest cycles
BUDGET = 4_000_000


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
