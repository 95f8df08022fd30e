"""Turning patterns for the retailers into a policy, and improving it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, first_minima
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.purchasing import Cycles, plans_by_supplier
from xl_owmr.model.timetable import Weekdays, arranged
from xl_owmr.model.tolerances import PRECISION
from xl_owmr.search.suppliers.options import Option, tables
from xl_owmr.search.suppliers.patterns import Patterns
from xl_owmr.search.suppliers.sharing import Market
from xl_owmr.search.tables.prices import BARRED

#: The turns that suppliers and retailers may take to answer each other
TURNS = 6


class Fit(NamedTuple):
    """A policy: an option for each supplier, and a pattern for each retailer and each item."""

    total: float
    options: list[Option]
    retailers: Ints
    items: Ints

    def evaluation(self, patterns: Patterns) -> Evaluation:
        prices, calendar = patterns.prices, patterns.prices.rules.calendar
        own = self.items
        if not plans_by_supplier(prices.data, calendar):
            own = self._anchored(patterns)
        _, steps, _, days = np.array(self.options).T
        cycles = Cycles.of(prices.data, calendar.step * steps.astype(float))
        retailers, items = ((patterns.days[n], patterns.low[n]) for n in (self.retailers, own))
        on = Weekdays(*retailers, *items, np.bitwise_count(days - 1).astype(np.intp))
        return Evaluation(*arranged(prices.problem, prices.rules, cycles, on), prices.stochastic)

    def _anchored(self, patterns: Patterns) -> Ints:
        """With one supplier, each retailer needs an item on all its orders. Take the cheapest."""
        prices, items = patterns.prices, self.items.copy()
        theirs, own = self.retailers[prices.retailer], items[prices.items]
        place = np.argsort(patterns.columns)
        more = patterns.cost[theirs, place] - patterns.cost[own, place]
        more[own == theirs] = -np.inf
        chosen = first_minima(more, prices.starts)
        chosen = chosen[more[chosen] < BARRED / 1e9]
        items[prices.items[chosen]] = theirs[chosen]
        return items


def cheapest(patterns: Patterns, costs: Floats) -> Ints:
    """Each retailer's exact pattern of least cost; of equal ones, that with the fewest orders."""
    costs = np.where(patterns.exact & patterns.open, costs, np.inf)
    least = costs.min(axis=1, keepdims=True)
    return np.where(costs <= least + PRECISION * np.abs(least), patterns.rate, np.inf).argmin(
        axis=1
    )


def answers(market: Market, values: Floats) -> Ints:
    """The retailers' best patterns if each supplier takes its exact option of least value."""
    order = np.lexsort((values, ~market.exact, market.supplier))
    taken = np.zeros(len(values), bool)
    taken[order[np.diff(market.supplier[order], prepend=-1) > 0]] = True
    costs = market.by_retailer(market.cost[taken[market.option]])
    return cheapest(market.patterns, market.patterns.joint + costs)


def agree(market: Market, retailers: Ints) -> tuple[float, Ints]:
    """Let suppliers and retailers answer each other. Return a bound on the cost, and patterns."""
    for _ in range(TURNS):
        before, retailers = retailers, answers(market, market.given(retailers))
        if (before == retailers).all():
            break
    values = np.where(market.exact, market.given(retailers), BARRED)
    return _joint(market.patterns, retailers) + market.by_supplier(values).sum(), retailers


def fit(market: Market, retailers: Ints) -> tuple[Fit, Ints]:
    """The best policy with these patterns, and the patterns that the retailers then prefer."""
    network, patterns = market.network, market.patterns
    bounds = np.where(market.exact, market.given(retailers), np.inf)
    totals, options = np.full(network.size, np.inf), [market.options[0]] * network.size
    items, slopes = np.zeros_like(network.columns), np.zeros_like(network.least_cycle)

    def price(candidates: Sequence[Option]) -> None:
        for table in tables(network, patterns, candidates):
            costs, chosen, slope = table.fitted(retailers)
            winners = np.full(network.size, -1)
            for n, option in enumerate(table.options):
                if costs[n] < totals[s := option.supplier]:
                    totals[s], options[s], winners[s] = costs[n], option, n
            columns, purchases = (np.isin(each, winners) for each in (table.option, table.buyer))
            items[network.prices.items[table.columns[columns]]] = chosen[columns]
            slopes[table.products[purchases]] = slope[purchases]

    first = market.exact & (bounds == market.by_supplier(bounds)[market.supplier])
    price([market.options[n] for n in np.flatnonzero(first)])
    price([market.options[n] for n in np.flatnonzero(~first & (bounds < totals[market.supplier]))])
    found = Fit(_joint(patterns, retailers) + totals.sum(), options, retailers, items)
    if np.isinf(found.total):
        return found, retailers
    costs = [
        table.lanes(
            np.where(patterns.exact[:, None], table.charged(slopes[table.products]), BARRED)
        )
        for table in tables(network, patterns, options)
    ]
    lanes = np.concatenate([each.cost for each in costs])
    return found, cheapest(patterns, patterns.joint + market.by_retailer(lanes))


def _joint(patterns: Patterns, retailers: Ints) -> float:
    return float(patterns.joint[np.arange(len(retailers)), retailers].sum())
