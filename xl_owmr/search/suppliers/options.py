"""A supplier's cycles and days, each with a table of what its items then cost."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, runs
from xl_owmr.model.lead_times import purchase_lead_times
from xl_owmr.model.purchasing import is_forced, order_days, reaching, time_to_min_order
from xl_owmr.model.timetable import common_step, first_time
from xl_owmr.model.tolerances import ROUNDING, TINY
from xl_owmr.model.upstream import upstream_variance
from xl_owmr.search.suppliers.patterns import Patterns, has_multiple
from xl_owmr.search.tables.minorants import PIECES, Minorants, best_lines, warehouse_cost
from xl_owmr.search.tables.prices import BARRED, OVERHEAD, Prices

#: The entries of a table, unless one option alone has more
BLOCK = 1 << 20


class Option(NamedTuple):
    """Orders every ``low`` to ``high`` steps of the calendar, on one of a set of ``days``.

    If that is more than one way to order, its costs are ones that none of those can beat.
    """

    supplier: int
    low: int
    high: int
    days: int

    @property
    def exact(self) -> bool:
        return self.low == self.high and self.days.bit_count() == 1


class Network:
    """A problem's items by *lane*, which is all that one supplier sends to one retailer."""

    def __init__(self, prices: Prices) -> None:
        data, calendar = prices.data, prices.rules.calendar
        self.prices, self.size = prices, len(data.order_cost_by_supplier)
        key = data.supplier_by_product[prices.product] * len(prices.starts) + prices.retailer
        #: Columns of the prices, in the order of their lanes, and the lane of each
        self.columns = np.argsort(key, kind="stable")
        keys, self.lane = np.unique(key[self.columns], return_inverse=True)
        #: By lane
        self.supplier, self.retailer = np.divmod(keys, len(prices.starts))
        self.weight = np.bincount(self.lane, np.sqrt(prices.retail_rate[self.columns]))
        #: By supplier
        self.sizes = np.bincount(self.supplier[self.lane])
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.days = order_days(data, calendar) if calendar.weekly else np.ones(self.size, np.intp)
        #: By product: the time that its Min order lasts, and which row of lead times it has
        self.least_cycle = time_to_min_order(data)
        leads = purchase_lead_times(data, calendar)
        self.lead_times, self.lead_kind = np.unique(leads, axis=0, return_inverse=True)


class Lanes(NamedTuple):
    """What some options cost."""

    #: By option: the part that no retailer's pattern changes
    fixed: Floats
    #: By row: an option, one of its lanes, and the lane's cost for each pattern of its retailer
    option: Ints
    lane: Ints
    cost: Floats


def tables(network: Network, patterns: Patterns, options: Sequence[Option]) -> Iterator["Table"]:
    """Tables for these options, in order, each of a size that is quick to work on."""
    sizes = network.sizes[[option.supplier for option in options]] * len(patterns.low)
    block = (np.cumsum(sizes) - sizes) // BLOCK
    for part in np.split(np.arange(len(options)), np.flatnonzero(np.diff(block)) + 1):
        if part.size:
            yield Table(network, patterns, options[part[0] : part[-1] + 1])


class Table:
    """Rows are patterns. Columns are the items of each option in turn, in the order of lanes.

    A *purchase* is a product under one option.
    """

    def __init__(self, network: Network, patterns: Patterns, options: Sequence[Option]) -> None:
        self.network, self.patterns, self.options = network, patterns, options
        self.prices = prices = network.prices
        data, step = prices.data, prices.rules.calendar.step
        supplier, low, high, self._days = np.array(options).T
        at = runs(network.starts[supplier], network.sizes[supplier])
        #: By column
        self.columns = columns = network.columns[at]
        self.option = np.repeat(np.arange(len(options)), network.sizes[supplier])
        self.retailer = prices.retailer[columns]
        begins = np.diff(self.option * len(network.weight) + network.lane[at], prepend=-1) != 0
        self._group, self._starts = np.cumsum(begins) - 1, np.flatnonzero(begins)
        self._lanes = network.lane[at[self._starts]]
        count = len(network.least_cycle)
        key = self.option * count + prices.product[columns]
        keys, self.purchase = np.unique(key, return_inverse=True)
        #: By purchase
        self.buyer, self.products = np.divmod(keys, count)
        self._single = single = (low == high)[self.buyer]
        least = network.least_cycle[self.products]
        shortest, longest = (step * ends[self.buyer].astype(float) for ends in (low, high))
        self._shortest = np.where(
            single, reaching(least, shortest), np.maximum(reaching(least, step), shortest)
        )
        self._longest = np.where(single, self._shortest, longest + least)
        self.ordering = data.order_cost_by_supplier[supplier] / (step * high.astype(float))
        stale = self._shortest > data.max_cycle_by_product[self.products] * (1 + ROUNDING)
        self.ordering[self.buyer[stale]] = BARRED
        wait, self._exposure, self._kind = self._waits()
        self.cost = np.take(wait, self._kind, axis=1)
        self.cost *= prices.waiting_rate[columns]
        sizes, fits = network.sizes[supplier], self._fits(supplier, low, high)
        for n, part in enumerate(np.split(self.cost, np.cumsum(sizes)[:-1], axis=1)):
            first = network.starts[supplier[n]]
            part += patterns.cost[:, first : first + sizes[n]]
            part[~fits[:, n]] = BARRED
        prices.work += self.cost.size + 4 * wait.size + 2 * OVERHEAD + patterns.menu.effort

    @cached_property
    def variance(self) -> Floats:
        """What each entry adds to its product's s0²."""
        if not self.prices.stochastic:
            return np.zeros((len(self.cost), 1))
        # Few patterns differ in when their last order comes.
        kinds, kind = np.unique(self._exposure, axis=0, return_inverse=True)
        items = self.prices.items[self.columns]
        return upstream_variance(self.prices.data, items, kinds[:, self._kind])[kind.ravel()]

    def lines(self, pieces: int, allowed: Bools | None = None) -> Minorants:
        """Lines under each purchase's cost at the warehouse, for the entries that are allowed."""
        if not self.prices.stochastic:
            nothing = np.zeros((1, len(self.products)))
            return Minorants(nothing, nothing, self._upstream(nothing))
        allowed = self.cost < BARRED / 1e9 if allowed is None else allowed
        most = self.variance.max(axis=0, initial=0, where=allowed)
        least = np.minimum(self.variance.min(axis=0, initial=np.inf, where=allowed), most)
        return Minorants.under(
            self._upstream,
            self._packed,
            self._sum(least),
            self._sum(most),
            pieces,
            tilted=pieces == 1,
        )

    def charged(self, slope: Floats) -> Floats:
        """The costs with each unit of s0² charged at its purchase's slope."""
        return self.cost + self.variance * slope[self.purchase] if slope.any() else self.cost

    def lanes(self, charged: Floats | None = None) -> Lanes:
        """The cost under a chord for each purchase, which is a lower bound; or at other charges."""
        chord = self.lines(1)
        least = self.patterns.menu.least(
            self.charged(chord.slope[0]) if charged is None else charged
        )
        costs = np.add.reduceat(least, self._starts, axis=1).T
        costs[~self.patterns.open[self.retailer[self._starts]]] = BARRED
        fixed = self.ordering + np.bincount(self.buyer, chord.offset[0])
        return Lanes(fixed, self.option[self._starts], self._lanes, costs)

    def certified(self, shares: Floats) -> Floats:
        """A closer bound on each option, if lanes pay these shares of their retailers' patterns.

        The method is that of `minorants.certify`, with lanes in the place of retailers.
        """
        menu, lines, group = self.patterns.menu, self.lines(PIECES), self._group
        slope = lines.tangent(self._sum(self._choose(shares)))
        charged = self.charged(slope)
        least = menu.least(charged)
        totals = np.add.reduceat(least, self._starts, axis=1) + shares[self._lanes].T
        totals[~self.patterns.open[self.retailer[self._starts]].T] = BARRED
        best = totals.min(axis=0)
        stake = slope[self.purchase] * np.ptp(self.variance, axis=0) + TINY
        share = stake / np.add.reduceat(stake, self._starts)[group]
        # What is barred stays so, however small an item's share.
        entry = (totals - best)[:, group] * share - np.where(least < BARRED / 1e9, least, 0)
        regret = np.maximum(menu.least_allowing(entry) + charged, 0)
        chosen = np.where(menu.allows.T[:, totals.argmin(axis=0)[group]], charged, np.inf).argmin(0)
        upstream, _ = best_lines(regret, self.variance, chosen, self.purchase, slope, lines)
        self.prices.work += 4 * (self.cost.size + OVERHEAD + menu.effort)
        own = np.bincount(self.option[self._starts], best)
        return self.ordering + own + np.bincount(self.buyer, upstream)

    def fitted(self, retailers: Ints) -> tuple[Floats, Ints, Floats]:
        """With the retailers' patterns given: each option's cost, its items' patterns, and slopes.

        The slopes are what one more unit of each purchase's s0² would then cost.
        """
        allowed = (self.patterns.menu.allows & self.patterns.exact).T[:, retailers[self.retailer]]
        cost, everything = np.where(allowed, self.cost, 2 * BARRED), np.arange(len(self.columns))
        chosen, lines = cost.argmin(axis=0), self.lines(PIECES, cost < BARRED / 1e9)
        slope = np.zeros(len(self.products))
        if self.prices.stochastic:
            regret = cost - cost[chosen, everything]
            _, slope = best_lines(regret, self.variance, chosen, self.purchase, slope, lines)
            chosen = (cost + self.variance * slope[self.purchase]).argmin(axis=0)
        variance = np.broadcast_to(self.variance, cost.shape)[chosen, everything]
        own = np.bincount(self.option, cost[chosen, everything])
        upstream = np.bincount(self.buyer, self._upstream(self._sum(variance)))
        self.prices.work += 2 * (self.cost.size + OVERHEAD)
        return self.ordering + own + upstream, chosen, slope

    def prefers_ranges(self, retailers: Ints) -> bool:
        """Whether, with the retailers' patterns given, an item is cheapest in a range of cycles."""
        allowed = self.patterns.menu.allows.T[:, retailers[self.retailer]]
        return not self.patterns.exact[np.where(allowed, self.cost, np.inf).argmin(axis=0)].all()

    def _choose(self, shares: Floats) -> Floats:
        """What each item adds to s0² if every lane takes its best pattern."""
        menu = self.patterns.menu
        charged = self.charged(self.lines(1).slope[0])
        totals = np.add.reduceat(menu.least(charged), self._starts, axis=1) + shares[self._lanes].T
        totals[~self.patterns.open[self.retailer[self._starts]].T] = BARRED
        allowed = menu.allows.T[:, totals.argmin(axis=0)[self._group]]
        chosen = np.where(allowed, charged, np.inf).argmin(axis=0)
        return self.variance[chosen, np.arange(len(chosen))]

    @property
    def _packed(self) -> Bools:
        return self.prices.data.pack_size_by_product[self.products] > 0

    def _sum(self, values: Floats) -> Floats:
        return np.bincount(self.purchase, values).astype(float, copy=False)

    def _upstream(self, variance: Floats) -> Floats:
        """A longer cycle makes the same spread cheaper, unless retailers wait for the warehouse."""
        cost = warehouse_cost(self.prices, self._longest, variance, self.products)
        return cost * self._single if self.prices.rules.warehouse_waits else cost

    def _fits(self, supplier: Ints, low: Ints, high: Ints) -> Bools:
        """By pattern and option: whether they can nest, and keep to Max ratio."""
        patterns, limit = self.patterns, self.prices.rules.max_ratio
        first, last = patterns.low[:, None], patterns.high[:, None]
        within = np.where(first == last, has_multiple(low, high, first), first < high)
        beyond = np.where(low == high, has_multiple(first, last, low), low < last)
        forced = is_forced(
            self.prices.data, supplier, low.astype(float) * self.prices.rules.calendar.step
        )
        few = np.outer(patterns.rate, low) <= limit * (1 + ROUNDING)
        return (within | beyond) & (few | forced)

    def _waits(self) -> tuple[Floats, Floats, Ints]:
        """The wait and the exposure by pattern and kind of column, and each column's kind."""
        network, patterns, calendar = self.network, self.patterns, self.prices.rules.calendar
        traits = (
            self._shortest,
            self._single,
            self._days[self.buyer],
            network.lead_kind[self.products],
        )
        traits, kind = np.unique(traits, axis=1, return_inverse=True)
        cycle, (single, days, lead) = traits[0], traits[1:].astype(np.intp)
        kind = patterns.kind[self.retailer] * len(cycle) + kind[self.purchase]
        # Where a cycle is not known, the two are taken to meet as well as any could.
        step, known = calendar.step, np.outer(patterns.exact, single > 0)
        period = step * patterns.high[:, None].astype(float)
        idle = cycle - np.where(known, common_step(period, cycle, step), np.minimum(period, cycle))
        if not calendar.weekly:
            return idle / 2, idle + network.lead_times[lead, 0], kind
        owner, day = np.nonzero(days[:, None] >> np.arange(7) & 1)
        lead, starts = (
            network.lead_times[lead[owner], day],
            np.searchsorted(owner, range(len(days))),
        )
        arrival, waits, exposures = first_time(calendar, day) + lead, [], []
        for orders in patterns.orders:
            repeat = np.where(known, cycle - idle, step)[np.ix_(orders.point, owner)].T
            wait, last = orders.waits(calendar, repeat, arrival[:, None])
            waits.append(np.minimum.reduceat(wait, starts).T + idle / 2)
            exposures.append(np.minimum.reduceat(last + lead[:, None], starts).T + idle)
        return np.hstack(waits), np.hstack(exposures), kind
