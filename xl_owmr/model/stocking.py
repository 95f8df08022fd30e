"""What a stocking point costs between two of its orders. Every limit and shape enters here."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from xl_owmr.model import lost_sales, normal
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.distributions import distribution
from xl_owmr.model.problem import Data
from xl_owmr.model.service import ServiceRange, cost_ratio
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.shelf import Outcome, Shelf
from xl_owmr.model.tolerances import ROUNDING, TINY
from xl_owmr.model.waiting import Downstream

#: A limit that is missed by less than this share is met.
NEARLY = 1e-6
#: The most units that are taken off a count's level, one at a time
MOST_LOWERED = 30
#: A level of which each unit is a large part
FEW = 4


class Cover(NamedTuple):
    """A service level, with the units that it means in one gap."""

    #: The chance of no shortage that was asked for
    service: Floats
    #: The mean stock just before a delivery
    safety_stock: Floats
    short: Floats
    #: The chance of no shortage to expect. Whole units and the limits on stock move it.
    achieved: Floats
    #: What the mean stock has on top of the safety stock and the stock of steady demand
    extra_stock: Floats
    #: Per time unit
    shortage_cost: Floats
    #: The mean stock position after an order, as `Shelf` counts it
    position: Floats


@dataclass(frozen=True, eq=False)
class Stocking:
    """Some stocking points, each in one gap. ``spread`` is the deviation that it must cover."""

    allowed: ServiceRange
    gap: Floats
    spread: Floats
    holding_cost: Floats
    shortage_cost: Floats
    pack: Floats
    skew: Floats
    lowest_service: Floats
    #: The most units that may be short in the gap
    most_short: Floats
    #: The demand expected in the gap, and in the lead time before it. A part of their sum has the
    #: deviation of the whole, times its share to the power ``growth``.
    sales: Floats
    lead_sales: Floats
    growth: Floats
    #: The least stock to expect before a delivery, or 0, and the most after one
    min_stock: Floats
    max_stock: Floats
    #: For how much of its gap the warehouse lacks a unit that is short
    time_short: Floats
    #: 0 on a shelf. The warehouse's level is on top of orders that it knows, and has no floor.
    lowest_level: float = 0.0
    lost: bool = False
    whole: bool = False
    #: The retailers of a warehouse that lets them wait
    downstream: Downstream | None = None

    @classmethod
    def items(
        cls,
        data: Data,
        rules: ResolvedSettings,
        items: Ints,
        gap: Floats,
        covered: Floats | None = None,
        delay: Floats | float = 0.0,
        stochastic: bool = True,
    ) -> "Stocking":
        """Items at their retailers. The spread is that of the gap, or of a ``covered`` one.

        ``delay`` is added to the lead time.
        """
        lead, growth = data.lead_time[items] + delay, data.error_growth[items]
        fill_rate, demand = fill_rates(data, rules)[items], data.demand[items]
        exposed = (gap if covered is None else covered) + lead
        return cls(
            rules.service,
            gap,
            data.demand_sd[items] * exposed**growth * stochastic,
            data.holding_cost[items],
            data.shortage_cost[items],
            data.pack_size[items],
            data.skew[items],
            rules.service.at_least(data.min_service)[items],
            np.where(fill_rate > 0, (1 - fill_rate) * demand * gap, np.inf),
            sales=demand * gap,
            lead_sales=demand * lead,
            growth=growth,
            min_stock=data.min_stock[items],
            max_stock=data.max_stock[items],
            time_short=np.zeros_like(gap),
            lost=rules.lost_sales,
            whole=rules.whole_units,
        )

    def __getitem__(self, rows: Ints) -> "Stocking":
        parts: dict[str, Any] = {
            name: values[rows]
            for name, values in vars(self).items()
            if isinstance(values, np.ndarray | Downstream)
        }
        return replace(self, **parts)

    @property
    def rounding(self) -> Floats:
        """The half pack that is left over on average where nothing is uncertain."""
        return np.where(self.spread > 0, 0, self.pack / 2)

    @property
    def spread_with_pack(self) -> Floats:
        """The deviation of the stock before a delivery, with what is left of a pack."""
        return np.where(self.spread > 0, np.hypot(self.spread, self.pack / np.sqrt(12)), 0)

    def cost(self, cover: Cover) -> Floats:
        """The cost per time unit of what is left over and of what is short."""
        left_over = cover.safety_stock + cover.extra_stock + self.rounding
        return self.holding_cost * left_over + cover.shortage_cost

    def implied_prices(self, service: Floats) -> Floats:
        """The cost of a unit short at which these service levels are the cheapest."""
        risk = 1 - service
        return self.holding_cost * np.where(risk > 0, self.gap / np.maximum(risk, ROUNDING), 100)

    def shortage_prices(self, service: Floats) -> Floats:
        """The cost of a unit short, or the implied one where none is given."""
        given = (self.shortage_cost > 0) & (self.downstream is None)
        return np.where(given, self.shortage_cost, self.implied_prices(service))

    def steady(self) -> Cover:
        """The cover of demand that does not vary."""
        none, position = np.zeros_like(self.gap), self.sales + self.lead_sales + self.min_stock
        return Cover(none + 1, self.min_stock, none, none + 1, none, none, position)

    def at(self, service: Floats) -> Cover:
        """What these service levels mean, within the limits on stock."""
        if self.downstream:
            return self._waiting(self.downstream, normal.quantile(service))._replace(
                service=service
            )
        shelf = self.shelf(service)
        wanted, loss = shelf.reach(service)
        least, most = self._limits(shelf)
        position = np.maximum(np.minimum(wanted, most), least)
        outcome = Outcome(service.copy(), position - shelf.covered.mean, loss, 0 * loss)
        if (rows := np.flatnonzero((position != wanted) | shelf.on_hand)).size:
            _put(outcome, rows, shelf[rows].outcome(position[rows]))
        return self._cover(service, position, outcome)

    def holding(self, safety_stock: Floats) -> Cover:
        """What these safety stocks achieve, whatever the limits."""
        service = np.full_like(safety_stock, 0.9)
        for _ in range(3 if self.lost else 1):  # How much a shelf forgets depends on its service.
            shelf = self.shelf(service)
            demand = shelf.covered
            level = demand.mean + safety_stock - demand.overshoot
            position = demand.overshoot + np.where(demand.counted, np.rint(level).clip(0), level)
            outcome = shelf.outcome(position)
            service = outcome.service.clip(0.5, 1)
        return self._cover(outcome.service, position, outcome)

    def best(self) -> Cover:
        """The cheapest levels that meet the limits; the highest allowed where none does."""
        if self.downstream:
            z = self.downstream.best(self.spread_with_pack, self.holding_cost)
            return self._waiting(self.downstream, z)
        held = self.holding_cost * self.gap
        allowed, risk = self.allowed, cost_ratio(held, self.shortage_cost + held * self.time_short)
        if self.lost:
            # That allowance is for levels of many units.
            risk = lost_sales.best_risk(
                risk, self._cycles * self.sales**2 / (self.sales**2 + self.whole + TINY)
            )
        wanted = np.maximum(1 - risk, self.lowest_service)
        cover = self.at(allowed.at_least(wanted))
        if allowed.step:  # The cost is convex in the safety stock, so the best level is adjacent.
            lower = self.at(
                allowed.at_least(np.maximum(wanted - allowed.step, self.lowest_service))
            )
            cover = Cover(*np.where(self.cost(lower) < self.cost(cover), lower, cover))
        if self.whole:
            self._lower_counts(cover)
        if (rows := np.flatnonzero(cover.short > self.most_short)).size:
            _put(cover, rows, self[rows]._filled(_rows(cover, rows)))
        return cover

    def underfills(self, cover: Cover) -> Bools:
        """Tell where the fill rate is not met."""
        return cover.short > self.most_short * (1 + NEARLY)

    def overflows(self, cover: Cover) -> Bools:
        """Tell where Max stock has no room for a delivery, with the least stock that is allowed."""
        over = self.sales + self.min_stock + self.pack > self.max_stock * (1 + ROUNDING)
        if (rows := np.flatnonzero(np.isfinite(self.max_stock) & (self.spread > 0))).size:
            least, most = self[rows]._limits(self[rows].shelf(cover.service[rows]))
            lowest = np.minimum(self.lowest_service, cover.service)[rows]
            over[rows] |= (least > most + ROUNDING) | (cover.achieved[rows] < lowest - NEARLY)
        return over

    def misses(self, cover: Cover) -> Bools:
        """Tell where a limit is not met."""
        return self.underfills(cover) | self.overflows(cover)

    def shelf(self, service: Floats) -> Shelf:
        """The demand that the stock has to meet. With lost sales it depends on the service."""
        total, whole = self.sales + self.lead_sales, self.whole
        usual = distribution(total, self.spread, self.skew, self.pack, whole)
        if not (self.lost or usual.counted.any()):
            return Shelf(usual, None, False)
        lead, pack = self.lead_sales, usual.continuous.pack
        if self.lost:
            lead = lead * lost_sales.remembered((1 - service).clip(0, 0.9), self._cycles)
        covered, before = (
            replace(
                usual,
                continuous=replace(usual.continuous, mean=mean, sd=sd),
                count=replace(usual.count, mean=mean, dispersion=(sd**2 / mean.clip(TINY)).clip(1)),
            )
            for mean in (self.sales + lead, lead)
            for sd in [self.spread * (mean / total.clip(TINY)) ** self.growth]
        )
        shelf = Shelf(covered, before, self.lost)
        if self.lost and whole and (pack > 1).any():
            # An item that is never ordered has no part of a pack left.
            unstocked = (shelf.during.none() >= service) & (self.min_stock == 0)
            for each in covered, before:
                each.count.pack[unstocked] = 1
        return shelf

    @property
    def _cycles(self) -> Floats:
        total = (self.sales + self.lead_sales).clip(TINY)
        spread = self.spread * (self.sales / total) ** self.growth
        return lost_sales.lead_cycles(self.sales, spread, self.lead_sales)

    def _limits(self, shelf: Shelf) -> tuple[Floats, Floats]:
        """The least and the greatest position. No order-up-to level is below 0."""
        demand, counted = shelf.covered, shelf.covered.counted
        lead = demand.mean - self.sales
        least = np.where(self.min_stock > 0, demand.mean + self.min_stock, self.lowest_level)
        most = self.max_stock + lead - np.where(counted, demand.count.pack - 1, self.pack)
        if self.lost:  # Stock never falls below 0, so a level of 0 would never order another pack.
            least = np.maximum(
                least, np.where(counted, demand.count.pack > 1, lead + self.sales / 2)
            )
        if self.whole:
            least = np.where(counted, np.ceil(least - ROUNDING), least)
            most = np.where(counted, np.floor(most + ROUNDING), most)
        return least + demand.overshoot, most + demand.overshoot

    def _cover(self, service: Floats, position: Floats, outcome: Outcome) -> Cover:
        achieved, safety_stock, short, extra = outcome
        shortage = self.shortage_cost * short / self.gap
        extra = extra + self.time_short * short
        if self.lost or self.whole:
            # The search counts on half of a gap's demand being paid for, even on an empty shelf.
            least = -safety_stock - shortage / self.holding_cost.clip(TINY)
            extra = np.where(extra < 0, np.maximum(extra, least), extra)
        return Cover(service, safety_stock, short, achieved, extra, shortage, position)

    def _waiting(self, downstream: Downstream, z: Floats) -> Cover:
        spread, service = self.spread_with_pack, 1 - normal.tail(z)
        short, stock, passed_on = downstream.shortfall(z, spread)
        position = self.sales + self.lead_sales + z * spread
        return Cover(service, z * spread, short, service, stock - z * spread, passed_on, position)

    def _lower_counts(self, cover: Cover) -> None:
        """Take units off the levels of counts while that pays.

        The textbook's level charges a backorder in every cycle that it lasts, and so is too high.
        With lost sales it is close, and a unit matters only where there are few.
        """
        shelf = self.shelf(cover.service)
        least = self._limits(shelf)[0]
        rows = np.flatnonzero(shelf.covered.counted & (self.lead_sales > 0))
        if self.lost:
            rows = rows[cover.position[rows] <= FEW]
        for _ in range(1 if self.lost else MOST_LOWERED):
            if not (rows := rows[cover.position[rows] > least[rows]]).size:
                break
            points, position = self[rows], cover.position[rows] - 1
            outcome = shelf[rows].outcome(position)
            service = self.allowed.at_most(outcome.service)
            lower = points.at(service) if self.lost else points._cover(service, position, outcome)
            pays = points.cost(lower) < points.cost(_rows(cover, rows))
            pays &= (service <= outcome.service) & (service >= points.lowest_service)
            pays &= (lower.short <= points.most_short) & (service < cover.service[rows])
            rows = rows[pays]
            _put(cover, rows, _rows(lower, np.flatnonzero(pays)))

    def _filled(self, cover: Cover) -> Cover:
        """The least service above that of ``cover`` at which no more than is allowed is short."""
        shelf = self.shelf(cover.service)
        if shelf.on_hand.any():
            low, high = (
                np.log(1 - cover.service),
                np.full_like(self.gap, np.log(1 - self.allowed.top)),
            )
            for _ in range(14):
                middle = (low + high) / 2
                meets = self.at(1 - np.exp(middle)).short <= self.most_short
                low, high = np.where(meets, low, middle), np.where(meets, middle, high)
            return self.at(self.allowed.at_least(1 - np.exp(high)))
        shape = shelf.covered.continuous.shape
        z = shape.for_loss(self.most_short / self.spread, cover.safety_stock / self.spread)
        return self.at(self.allowed.at_least(1 - shape.tail(z).chance))


def _rows(cover: Cover, rows: Ints) -> Cover:
    return Cover(*(values[rows] for values in cover))


def _put(figures: tuple[Floats, ...], rows: Ints, part: tuple[Floats, ...]) -> None:
    for values, new in zip(figures, part, strict=True):
        values[rows] = new


def fill_rates(data: Data, rules: ResolvedSettings) -> Floats:
    """The least fill rate of each item, or 0."""
    return np.nan_to_num(data.min_fill_rate, nan=rules.min_fill_rate)
