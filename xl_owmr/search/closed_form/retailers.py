"""The best f of every retailer, once t0 is given."""

from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.search.closed_form.items import Items
from xl_owmr.search.closed_form.profiles import Profiles
from xl_owmr.search.space import Space

#: Rows priced at a time: enough to keep NumPy busy, few enough to stay in the cache.
BLOCK = 1 << 14
#: From this many retailers on, a cycle is screened before it gets a table.
MANY_RETAILERS = 200
#: A screening solves a cycle only if at most this share of the retailers seem to want f above 1.
FEW = 0.1
#: About so many f are priced together in the time of one alone.
TOGETHER = 10
ALL = slice(None)


class Retailers:
    """Works on tables of lower bounds, by cycle, retailer and f.

    ``charge`` is, by cycle and product, what the warehouse's safety stock adds for each unit of
    σ²·t0·w; it is None where it adds nothing. ``among`` names the retailers of a table that
    has only some.
    """

    def __init__(self, space: Space) -> None:
        self.space, self.items = space, Items(space)
        data, model, ratios = space.data, space.model, space.ratios
        self._everyone, self._variance = np.arange(len(space.sizes)), data.demand_sd**2
        self._joint, self._deliveries = data.joint_cost_by_retailer, model.joint_orders(ratios.f)
        self.floor = data.by_retailer(self.items.floor)

        # Every item's m lies between those of the smallest and the largest Cte.
        extremes = ratios.f, model.orders(ratios.f, ratios.largest.astype(float))
        fewest, most = np.minimum(*extremes), np.maximum(*extremes)
        self._waiting = data.by_retailer(space.warehouse_rate)
        self._least_share = model.warehouse_share(ratios.f, fewest)
        rate = data.by_retailer(space.retail_rate)
        #: The retailers cost at least the first over t0, and the second times t0.
        self.least_setup = _least(
            self._joint, self._deliveries, data.by_retailer(data.order_cost), fewest
        )
        self.least_rate = _least(self._waiting, self._least_share, rate, 1 / most)

        # An item's own best cycle tells what order cost would give it, risk included.
        setup = self._joint + data.by_retailer(space.retail_rate * self.items.low * self.items.high)
        self._profiles = Profiles(space, self._alone, np.sqrt(np.maximum(setup, 1e-30) / rate))

    def screen(self, t0: float, charge: Floats | None, enough: float) -> tuple[float, Ints | None]:
        """Bound the retailers' total with no table. Below ``enough``, try to solve them as well.

        Return the bound and, if it is the true cost, each f. Where a table is as quick, it is 0.
        """
        if len(self.floor) < MANY_RETAILERS or not self.space.model.follows_items:
            return 0.0, None
        f, costs, others = self._profiles.favourites(t0)
        # The profiles leave out the warehouse, so they say little of an f above 1.
        if costs.sum() >= enough or np.mean(f > self.space.ratios.one) > FEW:
            return float(costs.sum()), None
        cycle = np.array([t0])
        costs = self._price(cycle, charge, 0 * f, self._everyone, f)
        doubtful = np.flatnonzero(costs > others)
        table = self.rough(cycle, doubtful)
        self.raise_frequent(cycle, table, charge, doubtful)
        f[doubtful] = self.tighten(cycle, table, charge, doubtful)[0]
        costs[doubtful] = table[0].min(axis=1)
        return float(costs.sum()), f

    def rough(self, t0: Floats, among: Ints | slice = ALL) -> Floats:
        """A table of bounds that prices no item."""
        cycle = t0[:, None, None]
        table = self._profiles.at(self._everyone[among], t0, self.space.ratios.f)
        np.maximum(table, self.floor[among, None], out=table)
        table += self._joint[among, None] * (self._deliveries / cycle)
        table += self._waiting[among, None] * (self._least_share * cycle)
        return table

    def raise_frequent(
        self, t0: Floats, table: Floats, charge: Floats | None, among: Ints | slice = ALL
    ) -> None:
        """Bound all f above 1 with a single pricing, for the retailers that seem to want one."""
        frequent = slice(self.space.ratios.one + 1, None)
        if not self.space.model.follows_items:
            return
        cycles, rows = np.nonzero(table.argmin(axis=2) >= frequent.start)
        retailers = self._everyone[among][rows]
        for part in self._blocks(retailers):
            at, here, where = cycles[part], retailers[part], (cycles[part], rows[part], frequent)
            items, starts, cycle, waiting = self._rows(t0, charge, at, here)
            least = np.add.reduceat(self.items.unnested(items, cycle, waiting), starts)
            joint = np.outer(self._joint[here] / t0[at], self._deliveries[frequent])
            table[where] = np.maximum(table[where], least[:, None] + joint)

    def tighten(
        self, t0: Floats, table: Floats, charge: Floats | None, among: Ints | slice = ALL
    ) -> Ints:
        """Put true costs in the table until each retailer's least entry is one; return its f."""
        retailers, unpriced = self._everyone[among], table.copy()
        best = np.full(table.shape[:2], np.inf)

        def price(cycles: Ints, rows: Ints, f: Ints) -> None:
            costs = self._price(t0, charge, cycles, retailers[rows], f)
            table[cycles, rows, f], unpriced[cycles, rows, f] = costs, np.inf
            np.minimum.at(best, (cycles, rows), costs)

        # The likeliest f go first, so that their cost rules out most of the others.
        for _ in range(2):
            f = unpriced.argmin(axis=2)
            cycles, rows = np.nonzero(np.take_along_axis(unpriced, f[..., None], 2)[..., 0] < best)
            price(cycles, rows, f[cycles, rows])
        for cycles, rows, columns in self._crowded(unpriced < best[:, :, None], retailers):
            costs = self._price_frequent(t0, charge, cycles, retailers[rows], columns)
            table[cycles, rows, columns], unpriced[cycles, rows, columns] = costs, np.inf
            best[cycles, rows] = table[cycles, rows].min(
                axis=1, where=unpriced[cycles, rows] == np.inf, initial=np.inf
            )
        price(*np.unravel_index(np.flatnonzero(unpriced < best[:, :, None]), table.shape))
        return ((table == best[:, :, None]) & (unpriced == np.inf)).argmax(axis=2)

    def ctes(self, t0: float, f: Ints, charge: Floats | None) -> Ints:
        """The best Cte of every item at one cycle, given the f of every retailer."""
        retailers = np.arange(len(f))
        cte = np.empty(len(self._variance), np.intp)
        for part in self._blocks(retailers):
            here = retailers[part]
            items, _, (_, chosen) = self._choose(np.array([t0]), charge, 0 * here, here, f[part])
            cte[items] = chosen
        return cte

    def _price(
        self, t0: Floats, charge: Floats | None, cycles: Ints, retailers: Ints, f: Ints
    ) -> Floats:
        costs = self._joint[retailers] * self._deliveries[f] / t0[cycles]
        for part in self._blocks(retailers):
            _, starts, (cost, _) = self._choose(t0, charge, cycles[part], retailers[part], f[part])
            costs[part] += np.add.reduceat(cost, starts)
        return costs

    def _crowded(self, hopeful: Bools, retailers: Ints) -> Iterator[tuple[Ints, Ints, slice]]:
        """Cycles and rows with so many hopeful f above 1 that it pays to price a slice of them."""
        first = self.space.ratios.one + 1
        if not self.space.model.follows_items or first == hopeful.shape[2]:
            return
        hopeful = hopeful[:, :, first:]
        cycles, rows = np.nonzero(hopeful.sum(axis=2) > 1)
        hopeful = hopeful[cycles, rows]
        width = hopeful.shape[1] - hopeful[:, ::-1].argmax(axis=1)
        order = np.argsort(width, kind="stable")
        order = order[hopeful.sum(axis=1)[order] * TOGETHER > width[order] + TOGETHER]
        for part in self._blocks(retailers[rows[order]], width[order] // 2 + 1):
            chosen = order[part]
            yield cycles[chosen], rows[chosen], slice(first, first + int(width[chosen[-1]]))

    def _price_frequent(
        self, t0: Floats, charge: Floats | None, cycles: Ints, retailers: Ints, columns: slice
    ) -> Floats:
        deliveries = self._deliveries[columns]
        rows = self._rows(t0, charge, cycles, retailers)
        joint = np.outer(self._joint[retailers] / t0[cycles], deliveries)
        return joint + self.items.every_frequent(*rows, len(deliveries) + 1)

    def _choose(
        self, t0: Floats, charge: Floats | None, cycles: Ints, retailers: Ints, f: Ints
    ) -> tuple[Ints, Ints, tuple[Floats, Ints]]:
        items, starts, cycle, waiting = self._rows(t0, charge, cycles, retailers)
        f = f.repeat(self.space.sizes[retailers])
        return items, starts, self.items.choose(items, starts, cycle, f, waiting)

    def _alone(self, retailers: Ints, cycles: Floats) -> Floats:
        costs = np.empty(len(retailers))
        for part in self._blocks(retailers):
            items, starts = self.space.rows(retailers[part])
            cycle = np.repeat(cycles[part], self.space.sizes[retailers[part]])
            costs[part] = self.items.alone(items, starts, cycle)
        return costs

    def _rows(
        self, t0: Floats, charge: Floats | None, cycles: Ints, retailers: Ints
    ) -> tuple[Ints, Ints, Floats, Floats]:
        """These retailers' items, where each run begins, and each row's t0 and waiting charge."""
        space = self.space
        items, starts = space.rows(retailers)
        cycles = np.repeat(cycles, space.sizes[retailers])
        waiting = space.warehouse_rate[items]
        if charge is not None:
            waiting = waiting + charge[cycles, space.data.product[items]] * self._variance[items]
        return items, starts, t0[cycles], waiting

    def _blocks(self, retailers: Ints, weights: Ints | int = 1) -> Iterator[slice]:
        if retailers.size:
            block = (np.cumsum(self.space.sizes[retailers] * weights) - 1) // BLOCK
            cuts = (np.flatnonzero(np.diff(block)) + 1).tolist()
            yield from map(slice, [0, *cuts], [*cuts, None])


def _least(first: Floats, first_by_f: Floats, second: Floats, second_by_f: Floats) -> float:
    """The sum over retailers of two weighted terms, each retailer at the f that suits it."""
    return float((np.outer(first, first_by_f) + np.outer(second, second_by_f)).min(axis=1).sum())
