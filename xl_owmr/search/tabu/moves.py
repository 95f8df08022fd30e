"""The neighbours of a policy, each priced by what it changes."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, first_minima
from xl_owmr.model.service import safety_factors
from xl_owmr.model.tolerances import PRECISION
from xl_owmr.search.space import Candidate, Space

#: The steps along the list of f that a retailer's move may take; 0 only refits its items.
F_STEPS = np.array([0, -1, 1, -2, 2])


@dataclass(frozen=True, eq=False)
class Moves:
    """Feasible moves. Move n gives a retailer the f ``f[n]``, and new Cte to a run of items."""

    retailer: Ints
    f: Ints
    starts: Ints
    items: Ints
    cte: Ints
    #: The estimated cost after each move, t0 having followed; infinite if it changes nothing
    total: Floats

    def apply(self, move: int, f: Ints, cte: Ints) -> None:
        """Make one move, in place."""
        rows = slice(self.starts[move], np.append(self.starts, len(self.items))[move + 1])
        f[self.retailer[move]] = self.f[move]
        cte[self.items[rows]] = self.cte[rows]


class Neighbourhood:
    """Prices changes to one policy, with the warehouse cycle held at ``t0``.

    With ``afresh`` the warehouse's safety stock is priced at its average rate in place of its
    marginal one. That rate is prohibitive while the warehouse holds nothing, though it would not
    be if all retailers moved together.
    """

    def __init__(
        self, space: Space, now: Candidate, t0: float | None = None, afresh: bool = False
    ) -> None:
        self.space, self.now, self.t0, self.afresh = space, now, t0 or now.t0, afresh
        schedule = now.schedule
        self.slope = 0.0  # Of the stochastic costs, in ln t0
        if now.service is not None:
            rising, falling = schedule.points.pulls(now.t0, safety_factors(now.service))
            self.slope = rising - falling
        # What one more unit of K, and of H, adds to the cost.
        self.setup_price, self.carrying_price = 1 / self.t0, self.t0 / 2
        if space.rules.cycle == "formula":
            pull = self.slope / now.schedule.cost(now.t0, None).ordering / 2
            pull = min(max(pull, -0.5), 0.5)
            self.setup_price, self.carrying_price = (0.75 + pull) / self.t0, (0.75 - pull) * self.t0
        if space.coupled:
            self._price = space.warehouse_price(np.array([self.t0]))[0]
            self._u, self._whole = space.model.warehouse_variance(space.data, schedule.share)
        self._everything = np.arange(len(now.cte))
        self._current = self._terms(self._everything, now.f[space.data.retailer], now.cte)

    def item_moves(self) -> Moves:
        """One item takes the next allowed Cte up or down, unless it is the last with Cte = 1."""
        space, now = self.space, self.now
        retailer = space.data.retailer
        ones = np.bincount(retailer, now.cte == 1)
        free = np.flatnonzero((now.cte > 1) | (ones[retailer] > 1))
        f = now.f[retailer[free]]
        cte = np.append(
            space.ratios.below(f, now.cte[free] - 1), space.ratios.above(f, now.cte[free] + 1)
        )
        items = np.tile(free, 2)
        return self._priced(retailer[items], np.tile(f, 2), np.arange(len(items)), items, cte)

    def retailer_moves(self, retailers: Ints, f: Ints, cycles: Floats) -> Moves:
        """Compound moves: a retailer takes an f, and its items the Cte that suit ``cycles``."""
        space = self.space
        items, starts = space.rows(retailers)
        row_f = np.repeat(f, space.sizes[retailers])
        ideal = space.model.cte(space.ratios.f[row_f], self.t0 / cycles[items])
        options = np.array(
            [
                np.ones_like(row_f),
                space.ratios.below(row_f, ideal),
                space.ratios.above(row_f, ideal),
            ]
        )
        terms = np.array([self._terms(items, row_f, cte) for cte in options])
        worth = self._worth(terms.transpose(1, 0, 2))
        pick = worth.argmin(axis=0)  # Ties go to Cte = 1, which makes the next line free.
        pick[first_minima(worth[0] - worth.min(axis=0), starts)] = 0
        rows = np.arange(len(items))
        return self._priced(
            retailers, f, starts, items, options[pick, rows], terms[pick, :, rows].T
        )

    def nearby_retailer_moves(self, cycles: Floats) -> Moves:
        """The compound moves to the values of f next to each retailer's own."""
        f = self.now.f[:, None] + F_STEPS
        retailers, steps = np.nonzero((f >= 0) & (f < len(self.space.ratios.f)))
        return self.retailer_moves(retailers, f[retailers, steps], cycles)

    def liked_cycles(self) -> Floats:
        """The cycle that each item would choose if it could have any: a scan, coarse to fine."""
        cycles = self.now.t0 / self.now.schedule.orders
        for width in (4.0, 1.0, 0.25, 0.06):
            trials = cycles * np.exp(np.linspace(-width, width, 9))[:, None]
            worth = [self._worth(self._free_terms(trial)) for trial in trials]
            cycles = trials[np.argmin(worth, axis=0), self._everything]
        return cycles

    def rescaled(self) -> tuple[Ints, Ints]:
        """The largest compound move: every retailer refits itself to this warehouse cycle."""
        space, cycles = self.space, self.liked_cycles()
        f, cte = self.now.f.copy(), self.now.cte.copy()
        # Each retailer tries to keep its own cycle, and to meet its fastest and slowest items.
        retailers = np.arange(len(f))
        items, starts = space.rows(retailers)
        targets = [self.now.t0 / space.ratios.f[f]]
        targets += [end.reduceat(cycles[items], starts) for end in (np.minimum, np.maximum)]
        nearest = np.searchsorted(space.ratios.f, self.t0 / np.array(targets))
        trials = (nearest[:, None] + F_STEPS[:, None]).clip(0, len(space.ratios.f) - 1)
        best = np.full(len(f), np.inf)
        for trial in trials.reshape(-1, len(f)):
            moves = self.retailer_moves(retailers, trial, cycles)
            worth = np.add.reduceat(
                self._worth(self._terms(items, trial[space.data.retailer[items]], moves.cte)),
                starts,
            )
            worth += self.setup_price * self._joint(retailers, trial)
            better = worth < best
            best[better], f[better] = worth[better], trial[better]
            rows = np.repeat(better, space.sizes)
            cte[items[rows]] = moves.cte[rows]
        return f, cte

    def _priced(
        self,
        retailers: Ints,
        f: Ints,
        starts: Ints,
        items: Ints,
        cte: Ints,
        terms: Floats | None = None,
    ) -> Moves:
        now, schedule = self.now, self.now.schedule
        if not len(items):
            return Moves(retailers, f, starts, items, cte, np.empty(0))
        if terms is None:
            terms = self._terms(items, f, cte)
        setup, carrying, risk = np.add.reduceat(terms - self._current[:, items], starts, axis=1)
        setup += self._joint(retailers, f) - self._joint(retailers, now.f[retailers])
        setup = np.maximum(schedule.setup + setup, PRECISION * schedule.setup)
        carrying = np.maximum(schedule.carrying + carrying, PRECISION * schedule.carrying)
        stretch = np.ones_like(setup)
        if isinstance(self.space.rules.cycle, str):
            stretch = np.sqrt(setup / schedule.setup * schedule.carrying / carrying)
        t0 = now.t0 * stretch
        risk += now.total - schedule.cost(now.t0, None).total + self.slope * np.log(stretch)
        changes = np.logical_or.reduceat(cte != now.cte[items], starts) | (f != now.f[retailers])
        total = np.where(changes, setup / t0 + carrying * t0 / 2 + risk, np.inf)
        return Moves(retailers, f, starts, items, cte, total)

    def _joint(self, retailers: Ints, f: Ints) -> Floats:
        space = self.space
        orders = space.model.joint_orders(space.ratios.f[f])
        return space.data.joint_cost_by_retailer[retailers] * orders

    def _terms(self, items: Ints, f: Ints, cte: Ints) -> Floats:
        """What each item adds to K, to H, and to the stochastic costs."""
        model, ratio = self.space.model, self.space.ratios.f[f]
        orders = model.orders(ratio, cte.astype(float))
        return self._terms_at(items, orders, model.warehouse_share(ratio, orders))

    def _free_terms(self, cycles: Floats) -> Floats:
        orders = self.t0 / cycles
        share = self.space.model.warehouse_share(np.ones_like(orders), orders)
        return self._terms_at(self._everything, orders, share)

    def _terms_at(self, items: Ints, orders: Floats, share: Floats) -> Floats:
        space = self.space
        carrying = 2 * (space.retail_rate[items] / orders + space.warehouse_rate[items] * share)
        risk = space.risk(items, self.t0 / orders)
        if space.coupled:
            risk += self._warehouse_risk(items, share)
        return np.array([space.data.order_cost[items] * orders, carrying, risk])

    def _warehouse_risk(self, items: Ints, share: Floats) -> Floats:
        """The cost of each item's product at the warehouse, other retailers staying as they are."""
        product, variance = self.space.data.product[items], self.space.data.demand_sd[items] ** 2
        lead = self.space.lead_variance[product]
        if self.afresh:
            ends = np.sqrt(lead) + np.sqrt(lead + self.t0 * self._whole[product])
            return self._price[product] * variance * share * self.t0 / np.maximum(ends, 1e-150)
        u = np.maximum(self._u[product] + variance * (share - self.now.schedule.share[items]), 0)
        return self._price[product] * np.sqrt(u * self.t0 + lead)

    def _worth(self, terms: Floats) -> Floats:
        return self.setup_price * terms[0] + self.carrying_price * terms[1] + terms[2]
