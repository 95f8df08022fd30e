"""The best Cte of every item, once t0 and f are given."""

import math
from collections.abc import Callable

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, first_minima
from xl_owmr.search.space import Space

#: Stands for an infinite cycle, and its inverse for none, without upsetting the arithmetic.
FOREVER = 1e60
ONE = np.ones(1)


class Items:
    """Prices items, and knows for each a zone of cycles outside which its cost is monotone.

    An item's cost k/t + α·t + risk(t) falls exactly where t < F(t), with F as in `_balance`. F
    never falls as t grows, so iterating it from below passes only cycles where the cost falls,
    and from above only cycles where it rises. The cost need not be unimodal: every Cte in the
    zone that is left gets tried, and one on either side.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
        everything = np.arange(len(space.data.demand))
        ends = np.full(len(everything), FOREVER)
        self.low, self.high = self._narrow(everything, 1 / ends, ends, space.retail_rate, 12)
        #: The least that each item can cost at its retailer, whatever the policy
        self.floor = np.minimum(
            self.own_cost(everything, self.low), self.own_cost(everything, self.high)
        ) / np.cosh(np.log(self.high / self.low) / 2)

    def own_cost(self, items: Ints, cycle: Floats) -> Floats:
        """What items cost at their retailers at these cycles."""
        space = self.space
        steady = space.data.order_cost[items] / cycle + space.retail_rate[items] * cycle
        return steady + space.risk(items, cycle) if space.stochastic else steady

    def choose(
        self, items: Ints, starts: Ints, t0: Floats, f: Ints, waiting: Floats
    ) -> tuple[Floats, Ints]:
        """Return the cost and the best Cte of each row, with a Cte of 1 in every run of rows.

        A run is one retailer's items at one t0 and f. ``waiting`` is what the warehouse charges
        for each time unit of t0·w.
        """
        model, ratios = self.space.model, self.space.ratios
        ratio = ratios.f[f]

        def price(rows: Ints | slice, cte: Floats) -> Floats:
            cycle, orders = t0[rows], model.orders(ratio[rows], cte)
            held = waiting[rows] * cycle * model.warehouse_share(ratio[rows], orders)
            return self.own_cost(items[rows], cycle / orders) + held

        zone = self._zone(items, t0, f, waiting)
        one_end, other_end = (model.cte(ratio, t0 / t) for t in zone)
        cte = ratios.below(f, np.minimum(one_end, other_end))
        last = ratios.above(f, np.maximum(one_end, other_end))
        cost = price(slice(None), cte.astype(float))
        rows = np.flatnonzero(cte < last)
        trial = cte[rows]
        while rows.size:
            trial = ratios.above(f[rows], trial + 1)
            other = price(rows, trial.astype(float))
            better = other < cost[rows]
            cost[rows[better]], cte[rows[better]] = other[better], trial[better]
            going = trial < last[rows]
            rows, trial = rows[going], trial[going]
        self._anchor(cost, cte, starts, lambda rows: price(rows, np.ones(len(rows))))
        return cost, cte

    def every_frequent(
        self, items: Ints, starts: Ints, t0: Floats, waiting: Floats, top: int
    ) -> Floats:
        """The cost by run and by f from 2 to ``top``, in a model that `follows_items`.

        Under f an item's cycle is t0/n for a divisor n of f, or a multiple of t0. So each cycle is
        priced once, for all the f that allow it.
        """
        limit, orders = self.space.ratios.limit, np.arange(1, top + 1)[:, None]
        cost = self.own_cost(items, t0 / orders) + waiting * t0 * (1 - 1 / orders)
        least = cost.copy()
        for n in range(1, top // 2 + 1):
            np.minimum(least[2 * n - 1 :: n], cost[n - 1], out=least[2 * n - 1 :: n])
        cost, least = cost[1:], least[1:]
        if (slow := np.flatnonzero(self.high[items] > t0)).size:
            most = math.ceil(min((self.high[items[slow]] / t0[slow]).max(), limit // 2))
            rare = self.own_cost(items[slow], t0[slow] * np.arange(1, most + 1)[:, None])
            allowed = np.minimum(limit // orders[1:, 0], most)
            least[:, slow] = np.minimum(least[:, slow], np.minimum.accumulate(rare)[allowed - 1])
        anchor = np.minimum.reduceat(cost - least, starts, axis=1)
        return (np.add.reduceat(least, starts, axis=1) + anchor).T

    def alone(self, items: Ints, starts: Ints, cycle: Floats) -> Floats:
        """The least cost of each run of rows at its retailer's cycle: no nesting, no warehouse."""
        cost, cte = self._best_multiple(items, cycle)
        self._anchor(cost, cte, starts, lambda rows: self.own_cost(items[rows], cycle[rows]))
        return np.add.reduceat(cost, starts)

    def unnested(self, items: Ints, t0: Floats, waiting: Floats) -> Floats:
        """What items cost at least under any f above 1, in a model that `follows_items`.

        A cycle is then a multiple of t0, or else shorter than t0 and charged for the wait.
        """
        cost, _ = self._best_multiple(items, t0)
        rows = np.flatnonzero(self.low[items] < t0)
        items, t0, waiting = items[rows], t0[rows], waiting[rows]
        ends = self._narrow(items, self.low[items], t0, self.space.retail_rate[items] - waiting, 2)
        least = np.minimum(*(self.own_cost(items, t) + waiting * (t0 - t) for t in ends))
        cost[rows] = np.minimum(cost[rows], least / np.cosh(np.log(ends[1] / ends[0]) / 2))
        return cost

    def _best_multiple(self, items: Ints, cycle: Floats) -> tuple[Floats, Floats]:
        """The cost and the best Cte of each row at f = 1, where every Cte is allowed."""
        model, limit = self.space.model, self.space.ratios.limit
        ends = [model.cte(ONE, cycle / t[items]) for t in (self.low, self.high)]
        cte = np.floor(np.minimum(*ends)).clip(1, limit)
        last = np.ceil(np.maximum(*ends)).clip(1, limit)

        def price(rows: Ints | slice, cte: Floats) -> Floats:
            return self.own_cost(items[rows], cycle[rows] / model.orders(ONE, cte))

        cost, trial = price(slice(None), cte), np.minimum(cte + 1, last)
        rows: Ints | slice = slice(None)
        while trial.size:
            other = price(rows, trial)
            cte[rows] = np.where(other < cost[rows], trial, cte[rows])
            cost[rows] = np.minimum(cost[rows], other)
            going = np.flatnonzero(trial < last[rows])
            rows, trial = going if isinstance(rows, slice) else rows[going], trial[going] + 1
        return cost, cte

    @staticmethod
    def _anchor(
        cost: Floats, cte: Floats | Ints, starts: Ints, at_one: Callable[[Ints], Floats]
    ) -> None:
        """Give each run that has no Cte of 1 its cheapest, in place."""
        lacking = np.minimum.reduceat(cte, starts) > 1
        if lacking.any():
            sizes = np.diff(starts, append=len(cost))
            rows = np.flatnonzero(np.repeat(lacking, sizes))
            dearer, firsts = at_one(rows), np.cumsum(sizes[lacking]) - sizes[lacking]
            chosen = first_minima(dearer - cost[rows], firsts)
            cost[rows[chosen]], cte[rows[chosen]] = dearer[chosen], 1

    def _zone(self, items: Ints, t0: Floats, f: Ints, waiting: Floats) -> tuple[Floats, Floats]:
        """Move each zone toward t0, as far as the warehouse's charge on (t0 − t)+ pulls it."""
        low, high = self.low[items], self.high[items]
        if self.space.model.follows_items:
            rows = np.flatnonzero((f > self.space.ratios.one) & (low < t0))
            if rows.size:
                rate = self.space.retail_rate[items[rows]] - waiting[rows]
                low[rows], far = self._narrow(items[rows], low[rows], t0[rows], rate, 2)
                high[rows] = np.maximum(far, np.where(high[rows] > t0[rows], high[rows], 0))
        return low, high

    def _narrow(
        self, items: Ints, low: Floats, high: Floats, rate: Floats, steps: int
    ) -> tuple[Floats, Floats]:
        """Move both ends inward: the cost falls up to the new low and rises from the new high."""
        if not self.space.stochastic:
            best = _root(self.space.data.order_cost[items], rate).clip(low, high)
            return best, best.copy()
        for _ in range(steps):
            low = self._balance(items, low, rate).clip(low, high)
            high = self._balance(items, high, rate).clip(low, high)
        return low, high

    def _balance(self, items: Ints, cycle: Floats, rate: Floats) -> Floats:
        """F(t): the cycle at which the falling and the rising costs at t would balance."""
        data = self.space.data
        safety, shortage = self.space.risk_rates(items, cycle)
        lead = data.lead_time[items]
        twice_root = 2 * np.sqrt(cycle + lead)
        falling = data.order_cost[items] + shortage * (cycle + 2 * lead) / twice_root
        return _root(falling, rate + safety / twice_root)


def _root(falling: Floats, rising: Floats) -> Floats:
    """√(falling/rising), or for ever where nothing rises."""
    return np.where(rising > 0, np.sqrt(falling / np.maximum(rising, 1e-200)), FOREVER)
