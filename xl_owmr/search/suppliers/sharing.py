"""Sharing out the cost of each retailer's deliveries among the suppliers that it gets goods from.

Whatever the shares, if they add up, the suppliers' least costs add up to a lower bound. They are
raised by passing messages, as in Globerson and Jaakkola (2007), "Fixing max-product".
"""

from collections.abc import Sequence

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.search.suppliers.options import Network, Option, tables
from xl_owmr.search.suppliers.patterns import Patterns
from xl_owmr.search.tables.prices import OVERHEAD

#: What is barred costs this many times as much as a plain plan, so that sums keep their digits.
BARRED_FACTOR = 1e5


class Market:
    """Options that together hold every way in which each supplier can order, with their costs.

    ``shares`` are by lane and by pattern of its retailer.
    """

    def __init__(self, network: Network, patterns: Patterns, options: Sequence[Option]) -> None:
        self.network, self.patterns, self.barred = network, patterns, np.inf
        self.options: list[Option] = []
        self.fixed, self.cost = np.empty(0), np.empty((0, len(patterns.low)))
        self.option = self.lane = np.empty(0, np.intp)
        self.replace(np.empty(0, bool), options)
        plain = self.by_supplier(self.values(np.zeros_like(patterns.joint[network.retailer])))
        plain = plain.sum() + patterns.joint.max(axis=1).sum() + network.prices.order_cost
        self.barred = BARRED_FACTOR * min(plain, 1e100)
        self.fixed, self.cost = self.fixed.clip(max=self.barred), self.cost.clip(max=self.barred)
        weight, supplier, retailer = network.weight, network.supplier, network.retailer
        self._of_supplier = weight / np.bincount(supplier, weight)[supplier]
        self._of_retailer = (weight / np.bincount(retailer, weight)[retailer])[:, None]
        self._by_retailer = np.argsort(retailer, kind="stable")

    def replace(self, gone: Bools, new: Sequence[Option]) -> None:
        """Put new options after those that stay."""
        stays = ~gone[self.option]
        self.options = [option for option, out in zip(self.options, gone, strict=True) if not out]
        renumbered = (np.cumsum(~gone) - 1)[self.option[stays]]
        parts = [(self.fixed[~gone], renumbered, self.lane[stays], self.cost[stays])]
        for table in tables(self.network, self.patterns, new):
            fixed, option, lane, cost = table.lanes()
            fixed, cost = fixed.clip(max=self.barred), cost.clip(max=self.barred)
            parts.append((fixed, option + len(self.options), lane, cost))
            self.options += table.options
        self.fixed, option, lane, cost = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(lane, kind="stable")
        self.option, self.lane, self.cost = option[order], lane[order], cost[order]
        self.supplier = np.array([option.supplier for option in self.options])
        self.exact = np.array([option.exact for option in self.options])

    def even_shares(self) -> Floats:
        """Each lane pays by its size."""
        return self.patterns.joint[self.network.retailer] * self._of_retailer

    def values(self, shares: Floats) -> Floats:
        """The least that each option costs, with its shares."""
        self.network.prices.work += (self.cost.size + OVERHEAD) // 4
        return self.fixed + np.bincount(self.option, (self.cost + shares[self.lane]).min(axis=1))

    def by_supplier(self, values: Floats) -> Floats:
        """The least of the values of each supplier's options."""
        least = np.full(self.network.size, np.inf)
        np.minimum.at(least, self.supplier, values)
        return least

    def by_retailer(self, values: Floats) -> Floats:
        """Add up lanes' rows for each retailer."""
        starts = np.flatnonzero(np.diff(self.network.retailer[self._by_retailer], prepend=-1))
        return np.add.reduceat(values[self._by_retailer], starts)

    def given(self, retailers: Ints) -> Floats:
        """The least that each option costs if the retailers have these patterns."""
        costs = self.cost[np.arange(len(self.lane)), retailers[self.network.retailer[self.lane]]]
        return self.fixed + np.bincount(self.option, costs)

    def balance(
        self, shares: Floats, lift: Floats, rounds: int, within: float
    ) -> tuple[Floats, Floats]:
        """Return better shares, and by lane what each pattern of its retailer would cost it more.

        Each lane gives up the part of its shares that its supplier's least cost does not need, and
        each retailer deals that out again. So the bound never falls. ``lift`` is added to options.
        """
        starts, bound = np.flatnonzero(np.diff(self.lane, prepend=-1)), -np.inf
        for _ in range(rounds):
            costs = self.cost + shares[self.lane]
            least = costs.min(axis=1)
            values = self.fixed + lift + np.bincount(self.option, least)
            best = self.by_supplier(values)
            slack = (values - best[self.supplier])[self.option] * self._of_supplier[self.lane]
            costs += (slack - least)[:, None]
            spare = np.minimum.reduceat(costs, starts)
            dealt = self.by_retailer(spare)[self.network.retailer] * self._of_retailer
            shares = shares - spare + dealt
            self.network.prices.work += (self.cost.size + OVERHEAD) // 3
            before, bound = bound, best.sum()
            if bound - before < within * bound:
                break
        return shares, spare
