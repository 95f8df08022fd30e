"""What every item costs at its retailer in a gap, or at least in a range of gaps."""

from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.service import SLACK
from xl_owmr.model.settings import Rules
from xl_owmr.model.stocking import Stocking, order_chance

#: The price of what a limit forbids. It is finite so that differences of prices stay numbers.
BARRED = 1e200
#: Prices to remember, and to work out at a time
MOST_KEPT, BLOCK = 10_000_000, 1 << 14


class Prices:
    """One version of one problem. Every row here has the items in the order of their retailers."""

    def __init__(self, problem: Problem, rules: Rules, stochastic: bool) -> None:
        self.problem, self.rules, self.stochastic = problem, rules, stochastic
        self.data = data = data_of(problem)
        self.items = items = np.argsort(data.retailer, kind="stable")
        self.retailer, self.product = data.retailer[items], data.product[items]
        #: Where each retailer's items begin
        self.starts = np.flatnonzero(np.diff(self.retailer, prepend=-1))
        #: h·d/2, and h0·d
        self.retail_rate = (data.holding_cost * data.demand)[items] / 2
        self.waiting_rate = (data.upstream_holding_cost * data.demand)[items]
        self.max_cycle = data.max_cycle[items] * (1 + SLACK)
        #: How many prices have been worked out or looked up, as a measure of time that repeats
        self.work = 0
        self._known: dict[tuple[float, float], Floats] = {}

    @cached_property
    def setup(self) -> Floats:
        """Each item's k, with a share of its retailer's A that goes by h·d."""
        share = self.retail_rate / np.add.reduceat(self.retail_rate, self.starts)[self.retailer]
        joint = self.data.joint_cost_by_retailer[self.retailer]
        return np.array([self.data.order_cost[self.items], share * joint])

    def between(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """P and R by range and item, where any gap t in it costs at least P/t + h·d·t/2 + R.

        That is the cost itself where ``low`` equals ``high``. Otherwise it is the spread of the
        shortest gap, as seldom as the longest gap has it: neither can cost more.
        """
        keys = list(zip(low.tolist(), high.tolist(), strict=True))
        if len(self._known) * len(self.items) > MOST_KEPT:
            self._known.clear()
        missing = [key for key in dict.fromkeys(keys) if key not in self._known]
        step = max(1, BLOCK // len(self.items))
        for first in range(0, len(missing), step):
            part = missing[first : first + step]
            self._known.update(zip(part, self._work_out(*np.array(part).T), strict=True))
        setup, rest = np.stack([self._known[key] for key in keys], axis=1)
        return setup, rest

    def _work_out(self, low: Floats, high: Floats) -> Floats:
        data, figures = self.data, np.zeros((len(low), 2, len(self.items)))
        figures[:, 1] = BARRED
        ranges, columns = np.nonzero(low[:, None] <= self.max_cycle)
        items, low, high = self.items[columns], low[ranges], high[ranges]
        setup = data.order_cost[items] * order_chance(data, items, low, self.stochastic)
        if self.stochastic:
            shelves = Stocking.items(data, self.rules, items, high, low)
            cover = shelves.best()
            rest = np.where(shelves.misses(cover), BARRED, shelves.cost(cover))
            self.work += 20 * len(items)
        else:
            rest = data.holding_cost[items] * data.pack_size[items] / 2
        figures[ranges, 0, columns], figures[ranges, 1, columns] = setup, rest
        return figures
