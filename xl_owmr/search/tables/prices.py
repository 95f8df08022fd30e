"""What every item costs at its retailer in a gap, or at least in a range of gaps."""

import math
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import as_numbers
from xl_owmr.model.gap_costs import gap_costs, longest_gap
from xl_owmr.model.limits import Clash, no_policy, shortest_gaps
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import order_days
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.tolerances import INSTANT, ROUNDING

#: The price of what a limit forbids. It is finite so that differences of prices stay numbers.
BARRED = 1e200
#: Prices to remember, and to work out at a time
MOST_KEPT, BLOCK = 10_000_000, 1 << 14
#: Work is counted in prices looked up, as a measure of time that repeats. This much of it goes
#: into a step whatever its size, and this much into a price that has to be worked out.
OVERHEAD, WORKING_OUT = 40_000, 20
#: The work after which a search settles for a gap, and more for each item. The less of the two
#: holds, so that a small problem never takes long.
BUDGETS = (48_000_000, 2_000_000), (80_000_000, 20_000)
#: The longest gaps are bounded in ranges this wide, as a factor.
RANGE = 1.25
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
        self.work = 0
        self.budget = min(start + more * len(items) for start, more in BUDGETS)
        # Counts and lost sales take longer, most of all where a fill rate has to be met.
        harder = 2 * rules.whole_units + rules.lost_sales
        self._hardness = stochastic * (1 + harder * (8 if fill_rates(data, rules).any() else 1))
        #: How many ranges of gaps take little longer to price than one
        self.at_once = max(min(BLOCK // len(items) // 16, 32), 1)
        self._from: dict[int, Floats] = {}
        self._known: dict[tuple[float, float], Floats] = {}

    @property
    def spent(self) -> float:
        """The share of the budget that is used."""
        return self.work / self.budget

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
        self.work += OVERHEAD // 400 * len(keys)
        setup, rest = np.array([self._known[key] for key in keys]).swapaxes(0, 1)
        return setup, rest

    def least_within(self, low: Floats, high: Floats, joint: bool = False) -> Floats:
        """By range and item: a cost that no gap in it beats, with a share of A if ``joint``."""
        setup, rest = self.between(low, high)
        setup = setup + joint * self.setup[1]
        gap = np.sqrt(setup / self.retail_rate).clip(low[:, None], high[:, None])
        least = setup / gap + self.retail_rate * gap + rest
        return np.where(low[:, None] > self.max_cycle, BARRED, least)

    def least_from(self, gap: float) -> Floats:
        """By item: a cost that no gap from this one up beats.

        Ranges are priced until holding alone costs more than the cheapest of them, and fewer
        where the items are many.
        """
        first = math.floor(math.log(gap, RANGE))
        if first not in self._from:
            least, place = np.full(len(self.items), np.inf), first
            while (
                least > self.retail_rate * RANGE**place
            ).any() and place < first + 3 * self.at_once:
                edges = RANGE ** np.arange(place, place + self.at_once + 1).astype(float)
                least = np.minimum(least, self.least_within(edges[:-1], edges[1:]).min(axis=0))
                place += self.at_once
            rest = np.where(RANGE**place > self.max_cycle, BARRED, self.retail_rate * RANGE**place)
            self._from[first] = np.minimum(least, rest)
        return np.maximum(self._from[first], self.retail_rate * gap)

    def no_policy(self) -> Clash:
        """Say why a search has found nothing: by an item that no gap suits, if there is one."""
        step = self.rules.calendar.shortest or float(self.max_cycle.min().clip(INSTANT, 1)) / 8
        gaps = step * np.unique(np.rint(RANGE ** np.arange(48)))
        gaps = np.append(gaps, self.rules.calendar.step * np.arange(1, 9))
        least = shortest_gaps(self.data, self.rules)[self.retailer] * (1 - ROUNDING)
        allowed = (gaps[:, None] >= least) & (gaps[:, None] <= self.max_cycle)
        costs = np.where(allowed, self.at(gaps.clip(step)), BARRED)
        hopeless = self.items[costs.min(axis=0) > BARRED / 1e9]
        return no_policy(self.problem, self.rules, int(hopeless.min()) if hopeless.size else None)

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
        self.work += (WORKING_OUT * len(columns) + OVERHEAD) * self._hardness
        items = self.items[columns]
        costs = gap_costs(self.data, self.rules, items, low, high, self.stochastic, delay)
        return np.minimum(costs, BARRED)


class Sketch(Prices):
    """Prices read off a coarse grid: good enough to choose by, but no ground for a proof."""

    def at(self, gaps: Floats) -> Floats:
        return self._interpolated(gaps, SKETCH_STEP)
