"""What every item costs at its retailer in a gap, or at least in a range of gaps."""

import math
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import as_numbers
from xl_owmr.model.gap_costs import gap_costs, longest_gap
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import order_days
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.tolerances import ROUNDING

#: The price of what a limit forbids. It is finite so that differences of prices stay numbers.
BARRED = 1e200
#: Prices to remember, and to work out at a time
MOST_KEPT, BLOCK = 10_000_000, 1 << 14
#: The grid of a sketch, in ln t
SKETCH_STEP = 0.25


class Prices:
    """One version of one problem. Every row here has the items in the order of their retailers."""

    def __init__(self, problem: Problem, rules: ResolvedSettings, stochastic: bool) -> None:
        self.problem, self.rules, self.stochastic = problem, rules, stochastic
        self.data = data = data_of(problem)
        self.items = items = np.argsort(data.retailer, kind="stable")
        self.retailer, self.product = data.retailer[items], data.product[items]
        #: Where each retailer's items begin
        self.starts = np.flatnonzero(np.diff(self.retailer, prepend=-1))
        #: k0, or what all suppliers charge for an order together
        self.order_cost = float(data.order_cost_by_supplier.sum())
        #: The days of the week on which the first supplier may be ordered from
        self.days = as_numbers(int(order_days(data, rules.calendar)[0]))
        #: h·d/2, and h0·d
        self.retail_rate = (data.holding_cost * data.demand)[items] / 2
        self.waiting_rate = (data.upstream_holding_cost * data.demand)[items]
        #: The longest gap that Max cycle and Max stock allow
        self.max_cycle = np.minimum(data.max_cycle, longest_gap(data))[items] * (1 + ROUNDING)
        lumpy = data.uses("pack_size", "min_stock") or fill_rates(data, rules).any()
        #: Whether every cost has C″ ≤ C in ln t, as in closed form; packs and limits spoil it.
        self.smooth = not (data.uses("max_stock") or (stochastic and (lumpy or rules.whole_units)))
        #: How many prices have been worked out or looked up, as a measure of time that repeats
        self.work = 0
        self._known: dict[tuple[float, float], Floats] = {}

    @cached_property
    def setup(self) -> Floats:
        """Each item's k, with a share of its retailer's A that goes by h·d."""
        share = self.retail_rate / np.add.reduceat(self.retail_rate, self.starts)[self.retailer]
        joint = self.data.joint_cost_by_retailer[self.retailer]
        return np.array([self.data.order_cost[self.items], share * joint])

    def at(self, gaps: Floats) -> Floats:
        """The cost by gap and item."""
        return self._cost(gaps, *self.between(gaps, gaps))

    def delayed(self, gaps: Floats, delays: Floats, columns: Ints) -> Floats:
        """The same for some of the items, if the delivery that begins each gap is so much later."""
        costs = np.empty((len(gaps), len(columns)))
        if (prompt := delays == 0).any():
            costs[prompt] = self.at(gaps[prompt])[:, columns]
        for row in np.flatnonzero(~prompt):
            gap = np.full(len(columns), gaps[row])
            setup, rest = self._priced(columns, gap, gap, delays[row])
            costs[row] = setup / gap + self.retail_rate[columns] * gap + rest
        return costs

    def around(self, gaps: Floats, below: float, above: float) -> Floats:
        """Bounds at these gaps that hold along with C″ ≤ C, from ``below`` to ``above`` times each.

        They come from a grid in ln t, which tables at other cycles share.
        """
        width, place = math.log(above / below), np.log(gaps)
        step = 2.0 ** math.floor(math.log2(width if self.smooth else width / 1.5))
        if not self.smooth:
            low = np.floor((place + math.log(below)) / step)
            high = np.ceil((place + math.log(above)) / step)
            return self._cost(gaps, *self.between(np.exp(step * low), np.exp(step * high)))
        return self._interpolated(gaps, step)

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

    def _interpolated(self, gaps: Floats, step: float) -> Floats:
        """The curves P/t + Q·t through the costs on a grid of this step in ln t."""
        place = np.log(gaps)
        knots = step * (np.floor(place / step) + np.array([[0], [1]]))
        weights = np.sinh(np.abs(place - knots[::-1]))[..., None] / math.sinh(step)
        grid, rows = np.unique(np.exp(knots), return_inverse=True)
        costs = self._cost(grid, *self.between(grid, grid))
        return weights[0] * costs[rows[0]] + weights[1] * costs[rows[1]]

    def _cost(self, gaps: Floats, setup: Floats, rest: Floats) -> Floats:
        return setup / gaps[:, None] + np.outer(gaps, self.retail_rate) + rest

    def _work_out(self, low: Floats, high: Floats) -> Floats:
        figures = np.zeros((len(low), 2, len(self.items)))
        figures[:, 1] = BARRED
        # Far beyond a Max cycle, a price is of no use even to bound its neighbours.
        ranges, columns = np.nonzero(low[:, None] <= 1.5 * self.max_cycle)
        figures[ranges, :, columns] = self._priced(columns, low[ranges], high[ranges]).T
        return figures

    def _priced(self, columns: Ints, low: Floats, high: Floats, delay: float = 0.0) -> Floats:
        self.work += 20 * len(columns) * self.stochastic
        items = self.items[columns]
        costs = gap_costs(self.data, self.rules, items, low, high, self.stochastic, delay)
        return np.minimum(costs, BARRED)


class Sketch(Prices):
    """Prices read off a coarse grid: good enough to choose by, but no ground for a proof."""

    def at(self, gaps: Floats) -> Floats:
        return self._interpolated(gaps, SKETCH_STEP)
