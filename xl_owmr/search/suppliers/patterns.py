"""The ways in which a retailer or an item can order, whatever its suppliers' cycles."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.calendar import ANY_DAY
from xl_owmr.model.kept import CannotKeep, Fixed, Kept
from xl_owmr.model.lead_times import retailer_delays
from xl_owmr.model.timetable import Orders
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.search.tables.menu import Menu
from xl_owmr.search.tables.prices import BARRED, Prices

#: Where the last range of cycles ends, in steps of the calendar: for ever, to all purposes.
ENDLESS = 2**40


def cells(dense: int, top: float, needed: Iterable[int] = ()) -> tuple[Ints, Ints]:
    """Cut the whole numbers into ranges, and return the first and the last number of each.

    Those up to ``dense`` stand alone, as do the ``needed`` ones. So does a ladder of numbers with
    many divisors, up to ``top``.
    """
    alone = {*range(1, dense + 1), *needed}
    for power in range(math.ceil(math.log2(min(max(top, 2), ENDLESS / 8)))):
        rungs = (4, 5, 6, 7) if 2**power < dense else (4, 6)
        alone |= {rung << power for rung in rungs if rung << power <= 1.5 * top}
    low = np.array(sorted(alone | {n + 1 for n in alone}))
    return low, np.append(low[1:] - 1, ENDLESS)


class Patterns:
    """Rows of orders on some ``days``, every so many steps of the calendar.

    A row is *exact* if it has one cycle. Otherwise it stands for every cycle from ``low`` to
    ``high``, at a cost that none of them can beat: it serves the bound, and is in no policy.
    """

    def __init__(self, prices: Prices, columns: Ints, low: Ints, high: Ints, kept: Kept) -> None:
        #: The columns of the prices, in the order in which `cost` has them
        self.columns = columns
        self.prices, self.cells, self._kept = prices, (low, high), kept
        data, calendar = prices.data, prices.rules.calendar
        rows = [(ANY_DAY, cell) for cell in range(len(low))]
        if calendar.weekly:
            allowed = set(data.days_by_retailer.tolist())
            sets = [days for days in range(1, ANY_DAY + 1) if any(days & ~a == 0 for a in allowed)]
            single = [days for days in sets if days.bit_count() == 1]
            rows = [(days, cell) for _, cell in rows for days in (single if cell else sets)]
        self.days, cell = np.array(rows).T
        self.low, self.high = low[cell], high[cell]
        self.exact: Bools = self.low == self.high
        #: The orders in one cycle, and the fewest that there can be in a step
        self.count = np.bitwise_count(self.days).astype(np.intp) ** calendar.weekly
        self.rate: Floats = self.count / self.high
        #: By retailer and row: the cost of its deliveries, and whether it may order on those days
        self.joint = np.outer(data.joint_cost_by_retailer, self.rate / calendar.step)
        self.open = (self.days & ~data.days_by_retailer[:, None] == 0) | (not calendar.weekly)
        #: The rows' orders for each kind of retailer, and each retailer's kind
        self.orders = [Orders.every(self.low.astype(float) * calendar.step)]
        self.kind = np.zeros_like(data.days_by_retailer)
        if calendar.weekly:
            delays = retailer_delays(data, calendar)
            delays, self.kind = np.unique(delays, axis=0, return_inverse=True)
            every = (np.tile(each, (len(rows), 1)) for each in delays)
            self.orders = [Orders.weekly(calendar, self.days, self.low, each) for each in every]
            self.open &= np.array([each.counts == self.count for each in self.orders])[self.kind]
        for j, fixed in kept.retailers.items():
            self.open[j] &= self._has(fixed)
        if not self.open.any(axis=1).all():
            raise CannotKeep

    @cached_property
    def menu(self) -> Menu:
        """Which rows an item may have, for each row of its retailer."""
        low, high, limit = self.low, self.high, self.prices.rules.max_ratio
        fits = np.where(
            self.exact[:, None], has_multiple(low, high, low[:, None]), high >= low[:, None]
        )
        fits &= self.days & ~self.days[:, None] == 0
        fits &= self.rate[:, None] <= limit * self.count / low * (1 + ROUNDING)
        return Menu(self.count, low, self.days, np.arange(len(low)), fits)

    @cached_property
    def cost(self) -> Floats:
        """By row and item: what the item costs at its retailer."""
        prices, step = self.prices, self.prices.rules.calendar.step
        costs = np.empty((len(self.low), len(prices.items)))
        for kind, orders in enumerate(self.orders):
            columns = np.flatnonzero(self.kind[prices.retailer] == kind)
            costs[np.ix_(self.exact, columns)] = self._exact_costs(orders, columns)
        ranges = np.flatnonzero(~self.exact)
        lows, first, which = np.unique(self.low[ranges], return_index=True, return_inverse=True)
        low, high = (step * ends.astype(float) for ends in (lows, self.high[ranges[first]]))
        least = prices.least_within(low, high)
        least[-1] = np.maximum(least[-1], prices.least_from(low[-1]))
        costs[ranges] = least[which]
        for i, fixed in self._kept.items.items():
            costs[~self._has(fixed), np.flatnonzero(prices.items == i)[0]] = BARRED
        return np.take(costs, self.columns, axis=1)

    def _has(self, fixed: Fixed) -> Bools:
        """Tell which rows have these days and weeks."""
        days = (self.days == fixed.days) | (not fixed.days)
        return days & ((self.exact & (self.low == fixed.weeks)) | (not fixed.weeks))

    def _exact_costs(self, orders: Orders, columns: Ints) -> Floats:
        prices, rows = self.prices, np.flatnonzero(self.exact[orders.point])
        pairs = np.round([orders.gap[rows], orders.delay[rows]], 12)
        _, first, which = np.unique(pairs, axis=1, return_index=True, return_inverse=True)
        gaps, delays = orders.gap[rows[first]], orders.delay[rows[first]]
        by_gap = prices.delayed(gaps, delays, columns)
        by_gap[gaps[:, None] > prices.max_cycle[columns]] = BARRED
        shares = np.zeros((len(self.low), len(gaps)))
        np.add.at(shares, (orders.point[rows], which), (orders.gap / orders.period)[rows])
        # Not a matrix product, whose last digit depends on the number of threads
        return np.array([(s[s > 0, None] * by_gap[s > 0]).sum(axis=0) for s in shares[self.exact]])


def has_multiple(low: Ints, high: Ints, divisor: Ints) -> Bools:
    """Tell whether a number from ``low`` to ``high`` is a multiple of the divisor."""
    return high // divisor * divisor >= low
