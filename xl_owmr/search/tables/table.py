"""Every item's cost in every pattern at one warehouse cycle, and the best choice among them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, first_minima
from xl_owmr.model.timetable import Orders, first_time
from xl_owmr.model.upstream import upstream_variance
from xl_owmr.search.tables.menu import Menu, even_menu, weekly_menu
from xl_owmr.search.tables.prices import BARRED, OVERHEAD, Prices


class Node(NamedTuple):
    """A warehouse cycle and day. With no day, each item waits as little as any day would let it.

    With a ``span`` of cycles, the costs that have no known form are bounds for all of it.
    """

    t0: float
    day: int | None = None
    span: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Choice:
    """The cheapest patterns when a unit of each product's s0² is charged at ``slope``."""

    slope: Floats
    #: The cost with that charge, but without the warehouse's own safety stock
    value: float
    #: Indices into the menu
    retailers: Ints
    items: Ints
    #: The costs with the charge by pattern and item; the least by offered pattern and item; and
    #: by offered pattern and retailer, the total and what it costs to have one Cte of 1
    charged: Floats
    least: Floats
    totals: Floats
    anchor: Floats


class Table:
    """Rows are the patterns of ``menu``, up to a gap of ``longest``, and columns are items."""

    def __init__(self, prices: Prices, node: Node, longest: float) -> None:
        self.prices, self.node = prices, node
        data, rules, t0 = prices.data, prices.rules, node.t0
        calendar, limit = rules.calendar, rules.max_ratio
        rarest = min(math.ceil(longest / (node.span or (t0,))[0]), limit * limit)
        lead = data.lead_time_by_product
        self.menu: Menu
        if calendar.weekly:
            allowed = frozenset(data.days_by_retailer.tolist())
            self.menu = menu = weekly_menu(limit, rarest, round(t0 / calendar.step), allowed)
            orders = Orders.weekly(calendar, menu.days, menu.span)
            wait, last = self._waits(orders, lead)
        else:
            self.menu = menu = even_menu(limit, rarest, round(t0) if calendar.step else 0)
            orders = Orders.every(t0 * menu.span / menu.count)
            last = np.outer(t0 * np.maximum(1 - 1 / menu.orders, 0), np.ones_like(lead))
            wait = last / 2
        wait[-1] = last[-1] = 0
        #: The cycle at which the warehouse's safety stock is priced; in a span, its cheapest case
        self.priced_at = t0
        if node.span and not prices.smooth:
            last, self.priced_at = last * node.span[0] / t0, node.span[1]
        self._exposure = last + lead
        prices.work += menu.effort
        self.cost = self._own_costs(orders) + wait[:, prices.product] * prices.waiting_rate
        closed = menu.days[menu.offered, None] & ~data.days_by_retailer > 0
        paid = menu.offered < len(menu.count) - 1
        self._joint = np.outer(menu.orders[menu.offered] * paid / t0, data.joint_cost_by_retailer)
        if calendar.weekly:
            self._joint[closed & paid[:, None]] = BARRED

    @cached_property
    def variance(self) -> Floats:
        """What each entry adds to its product's s0²."""
        prices = self.prices
        if not prices.stochastic:
            return np.zeros_like(self.cost)
        # Few patterns differ in when their last order comes.
        kinds, kind = np.unique(self._exposure, axis=0, return_inverse=True)
        return upstream_variance(prices.data, prices.items, kinds[:, prices.product])[kind.ravel()]

    @cached_property
    def variance_range(self) -> tuple[Floats, Floats]:
        """The least and the greatest s0² of each product."""
        most = np.where(self.cost < BARRED / 1e9, self.variance, self.variance[-1]).max(axis=0)
        return self.by_product(self.variance[-1]), self.by_product(most)

    def variance_of(self, choice: Choice) -> Floats:
        """Each product's s0² under a choice."""
        return self.by_product(self.variance[choice.items, np.arange(len(choice.items))])

    def by_product(self, values: Floats) -> Floats:
        return np.bincount(self.prices.product, values).astype(float, copy=False)

    def choose(self, slope: Floats, listed_only: bool = False) -> Choice:
        """Give each retailer its best pattern, and each item its best within that."""
        prices, menu, starts = self.prices, self.menu, self.prices.starts
        prices.work += self.cost.size + OVERHEAD + menu.effort // 4
        charged = self.cost + self.variance * slope[prices.product] if slope.any() else self.cost
        if listed_only:
            charged = np.vstack([charged[:-1], np.full_like(charged[-1], BARRED)])
        least = menu.least(charged)
        excess = charged[menu.offered] - least
        anchor = np.minimum.reduceat(excess, starts, axis=1)
        totals = self._joint + np.add.reduceat(least, starts, axis=1) + anchor
        best = totals.argmin(axis=0)
        mine = best[prices.retailer]
        items = np.where(menu.allows.T[:, mine], charged, np.inf).argmin(axis=0)
        items[first_minima(excess[mine, np.arange(len(mine))], starts)] = menu.offered[best]
        value = prices.order_cost / self.node.t0 + float(totals.min(axis=0).sum())
        return Choice(slope, value, menu.offered[best], items, charged, least, totals, anchor)

    def overflows(self, choice: Choice) -> bool:
        """Whether a choice wants a rarer pattern than this table has."""
        return choice.value < BARRED / 1e9 and choice.items.max() == len(self.cost) - 1

    def _waits(self, orders: Orders, lead: Floats) -> tuple[Floats, Floats]:
        calendar, day = self.prices.rules.calendar, self.node.day
        days = self.prices.days if day is None else [day]
        leads, product = np.unique(lead, return_inverse=True)
        arrival = np.add.outer(first_time(calendar, np.array(days)), leads)
        wait, last = orders.waits(calendar, self.node.t0, arrival[..., None])
        return wait.min(axis=0).T[:, product], last.min(axis=0).T[:, product]

    def _own_costs(self, orders: Orders) -> Floats:
        prices, t0, span = self.prices, self.node.t0, self.node.span
        gaps, which = np.unique(orders.gap, return_inverse=True)
        below, above = (span[0] / t0, span[1] / t0) if span else (1.0, 1.0)
        by_gap = prices.around(gaps[:-1], below, above) if span else prices.at(gaps[:-1])
        rarer, held = prices.least_from(gaps[-1] * below), gaps[-1] * prices.retail_rate
        # Across a span, the cost has to be one curve or the other.
        by_gap = np.vstack([by_gap, np.where(rarer >= held * above, rarer, held)])
        by_gap[gaps[:, None] * below > prices.max_cycle] = BARRED
        costs = by_gap[which[orders.starts]]
        for pattern in np.flatnonzero(orders.counts > 1):
            rows = slice(orders.starts[pattern], orders.starts[pattern + 1])
            share = orders.gap[rows] / orders.period[rows]
            costs[pattern] = (share[:, None] * by_gap[which[rows]]).sum(axis=0)
        return costs
