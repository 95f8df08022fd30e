"""The best Cte of every item, once t0 and f are given."""

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, first_minima
from xl_owmr.search.space import Space

#: Stands for an infinite cycle, and its inverse for none, without upsetting the arithmetic.
FOREVER = 1e60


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

        one_end, other_end = (model.cte(ratio, t0 / t) for t in self._zone(items, t0, f, waiting))
        cte = ratios.below(f, np.minimum(one_end, other_end))
        last = ratios.above(f, np.maximum(one_end, other_end))
        cost = price(slice(None), cte.astype(float))
        # Where the first trial was Cte = 1, its cost need not be worked out again below.
        at_one = np.where(cte == 1, cost, np.nan)
        rows = np.flatnonzero(cte < last)
        trial = cte[rows]
        while rows.size:
            trial = ratios.above(f[rows], trial + 1)
            other = price(rows, trial.astype(float))
            better = other < cost[rows]
            cost[rows[better]], cte[rows[better]] = other[better], trial[better]
            going = trial < last[rows]
            rows, trial = rows[going], trial[going]

        lacking = np.minimum.reduceat(cte, starts) > 1
        if lacking.any():
            sizes = np.diff(starts, append=len(items))
            rows = np.flatnonzero(np.repeat(lacking, sizes))
            unknown = rows[np.isnan(at_one[rows])]
            at_one[unknown] = price(unknown, np.ones(len(unknown)))
            firsts = np.cumsum(sizes[lacking]) - sizes[lacking]
            anchors = rows[first_minima(at_one[rows] - cost[rows], firsts)]
            cost[anchors], cte[anchors] = at_one[anchors], 1
        return cost, cte

    def _zone(self, items: Ints, t0: Floats, f: Ints, waiting: Floats) -> tuple[Floats, Floats]:
        """Move each zone toward t0, as far as the warehouse's charge on (t0 − t)+ pulls it."""
        low, high = self.low[items], self.high[items]
        if self.space.model.follows_items:
            rows = np.flatnonzero((f > self.space.ratios.one) & (low < t0))
            if rows.size:
                rate = self.space.retail_rate[items[rows]] - waiting[rows]
                near, far = self._narrow(items[rows], low[rows], t0[rows], rate, 2)
                low[rows] = near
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
