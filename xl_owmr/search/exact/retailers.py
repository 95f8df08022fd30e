"""The best f of every retailer, once t0 is given."""

from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.search.exact.items import Items
from xl_owmr.search.exact.profiles import Profiles
from xl_owmr.search.space import Space

#: Rows priced at a time: enough to keep NumPy busy, few enough to stay in the cache.
BLOCK = 1 << 14
#: With fewer items to a retailer, pricing them is as quick as looking up a bound.
PROFILE_ITEMS = 3


class Retailers:
    """Works on tables of lower bounds, by cycle, retailer and f.

    ``charge`` is, by cycle and product, what the warehouse's safety stock adds for each unit of
    σ²·t0·w; it is None where it adds nothing.
    """

    def __init__(self, space: Space) -> None:
        self.space, self.items = space, Items(space)
        data, model, ratios = space.data, space.model, space.ratios
        self._variance = data.demand_sd**2
        self._joint = np.outer(data.joint_cost_by_retailer, model.joint_orders(ratios.f))
        self.floor = data.by_retailer(self.items.floor)

        # Every item's m lies between those of the smallest and the largest Cte.
        extremes = ratios.f, model.orders(ratios.f, ratios.largest.astype(float))
        fewest, most = np.minimum(*extremes), np.maximum(*extremes)
        waiting = data.by_retailer(space.warehouse_rate)
        self._waiting = np.outer(waiting, model.warehouse_share(ratios.f, fewest))
        self.least_setup = self._joint + np.outer(data.by_retailer(data.order_cost), fewest)
        self.least_rate = self._waiting + np.outer(data.by_retailer(space.retail_rate), 1 / most)

        # One item has m = f, and the others cost at least their floors.
        items, starts = space.rows(np.arange(len(space.sizes)))
        cheapest_order = np.minimum.reduceat(data.order_cost[items], starts)
        cheapest_rate = np.minimum.reduceat(space.retail_rate[items], starts)
        self._anchor_setup = np.outer(cheapest_order, ratios.f)
        self._anchor_rate = np.outer(cheapest_rate, 1 / ratios.f)
        self._dearest_floor = np.maximum.reduceat(self.items.floor[items], starts)[:, None]
        worthwhile = len(items) >= PROFILE_ITEMS * len(starts)
        self._profiles = Profiles(space, self._alone) if worthwhile else None

    def rough(self, t0: Floats) -> Floats:
        """A table of bounds that prices no item."""
        cycle = t0[:, None, None]
        anchor = self._anchor_setup / cycle + self._anchor_rate * cycle - self._dearest_floor
        by_floors = self._joint / cycle + self._waiting * cycle + np.maximum(anchor, 0)
        by_extremes = self.least_setup / cycle + self.least_rate * cycle
        table = np.maximum(by_floors + self.floor[:, None], by_extremes)
        if self._profiles:
            own = self._profiles.at(cycle / self.space.ratios.f)
            np.maximum(table, own + self._joint / cycle + self._waiting * cycle, out=table)
        return table

    def raise_frequent(self, t0: Floats, table: Floats, charge: Floats | None) -> None:
        """Bound all f above 1 with a single pricing, for the retailers that seem to want one."""
        frequent = slice(self.space.ratios.one + 1, None)
        if not self.space.model.follows_items:
            return
        cycles, retailers = np.nonzero(table.argmin(axis=2) >= frequent.start)
        for part in self._blocks(retailers):
            at, here = cycles[part], retailers[part]
            items, starts, cycle, waiting = self._rows(t0, charge, at, here)
            least = np.add.reduceat(self.items.unnested(items, cycle, waiting), starts)
            bound = least[:, None] + self._joint[here, frequent] / t0[at, None]
            table[at, here, frequent] = np.maximum(table[at, here, frequent], bound)

    def tighten(self, t0: Floats, table: Floats, charge: Floats | None) -> Ints:
        """Put true costs in the table until each retailer's least entry is one; return its f."""
        priced: Bools = np.zeros(table.shape, bool)
        cycles, retailers = np.indices(table.shape[:2]).reshape(2, -1)
        best = np.full(table.shape[:2], np.inf)
        # The likeliest f go first, so that their cost rules out most of the others.
        for _ in range(2):
            f = np.where(priced, np.inf, table).argmin(axis=2).ravel()
            where = cycles, retailers, f
            hopeful = table[where] < best.ravel()
            self._price(t0, table, charge, *(index[hopeful] for index in where))
            priced[where] |= hopeful
            best = np.minimum(best, table[where].reshape(best.shape))
        rest = ~priced & (table < best[:, :, None])
        self._price(t0, table, charge, *np.nonzero(rest))
        return np.where(priced | rest, table, np.inf).argmin(axis=2)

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
        self,
        t0: Floats,
        table: Floats,
        charge: Floats | None,
        cycles: Ints,
        retailers: Ints,
        f: Ints,
    ) -> None:
        for part in self._blocks(retailers):
            where = cycles[part], retailers[part], f[part]
            _, starts, (cost, _) = self._choose(t0, charge, *where)
            table[where] = np.add.reduceat(cost, starts) + self._joint[where[1:]] / t0[where[0]]

    def _choose(
        self, t0: Floats, charge: Floats | None, cycles: Ints, retailers: Ints, f: Ints
    ) -> tuple[Ints, Ints, tuple[Floats, Ints]]:
        items, starts, cycle, waiting = self._rows(t0, charge, cycles, retailers)
        f = np.repeat(f, self.space.sizes[retailers])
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

    def _blocks(self, retailers: Ints) -> Iterator[slice]:
        if retailers.size:
            block = (np.cumsum(self.space.sizes[retailers]) - 1) // BLOCK
            cuts = (np.flatnonzero(np.diff(block)) + 1).tolist()
            yield from map(slice, [0, *cuts], [*cuts, None])
