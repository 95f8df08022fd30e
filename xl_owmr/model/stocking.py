"""What a stocking point costs between two of its orders. Every limit and shape enters here."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.problem import Data
from xl_owmr.model.service import ServiceRange, cost_ratio
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.shape import Shape
from xl_owmr.model.tolerances import ROUNDING

#: A pack that the warehouse lacks is missing for about this share of its cycle. The figure is the
#: replay's, on small chains whose packs are as large as a cycle's demand.
TIME_SHORT = 2 / 3


class Cover(NamedTuple):
    """A service level, with the units that it means in one gap."""

    service: Floats
    #: The mean net stock just before a delivery
    safety_stock: Floats
    short: Floats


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

    @classmethod
    def items(
        cls,
        data: Data,
        rules: ResolvedSettings,
        items: Ints,
        gap: Floats,
        covered: Floats | None = None,
    ) -> "Stocking":
        """Items at their retailers. The spread is that of the gap, or of a ``covered`` one."""
        exposed = (gap if covered is None else covered) + data.lead_time[items]
        fill_rate = fill_rates(data, rules)[items]
        return cls(
            rules.service,
            gap,
            data.demand_sd[items] * exposed ** data.error_growth[items],
            data.holding_cost[items],
            data.shortage_cost[items],
            data.pack_size[items],
            data.skew[items],
            rules.service.at_least(data.min_service)[items],
            np.where(fill_rate > 0, (1 - fill_rate) * data.demand[items] * gap, np.inf),
        )

    @classmethod
    def products(
        cls,
        data: Data,
        rules: ResolvedSettings,
        products: Ints,
        cycle: Floats | float,
        variance: Floats | None,
    ) -> "Stocking":
        """Products at the warehouse; with no variance, under steady demand.

        ``cycle`` is the time between two purchases: one for all, or by entry of ``products``.
        """
        ones = np.ones(len(products))
        # If sales vary, so does what is left of a pack, even when the orders to fill are known.
        least = (data.pack_size_by_product * (data.by_product(data.demand_sd) > 0))[products] / 1e7
        return cls(
            rules.service,
            cycle * ones,
            0 * ones if variance is None else np.maximum(np.sqrt(variance), least),
            data.holding_cost_by_product[products],
            data.shortage_cost_by_product[products] + floor_cost(data)[products] * cycle,
            data.pack_size_by_product[products],
            data.skew_by_product[products],
            rules.service.low * ones,
            np.inf * ones,
        )

    @property
    def rounding(self) -> Floats:
        """The half pack that is left over on average where nothing is uncertain."""
        return np.where(self.spread > 0, 0, self.pack / 2)

    def cost(self, cover: Cover) -> Floats:
        """The cost per time unit of what is left over and of what is short."""
        left_over = cover.safety_stock + self.rounding
        return self.holding_cost * left_over + self.shortage_cost * cover.short / self.gap

    def at(self, service: Floats) -> Cover:
        """What these service levels mean."""
        z, loss = self._shape().factors(service)
        return Cover(service, z * self.spread, loss * self.spread)

    def holding(self, safety_stock: Floats) -> Cover:
        """What these safety stocks achieve."""
        _, chance, loss = self._shape().beyond(safety_stock / self._unit())
        return Cover(np.where(self.spread > 0, 1 - chance, 1.0), safety_stock, loss * self.spread)

    def best(self) -> Cover:
        """The cheapest levels that meet the limits; the highest allowed where none does."""
        allowed, ratio = self.allowed, cost_ratio(self.holding_cost * self.gap, self.shortage_cost)
        wanted = np.maximum(1 - ratio, self.lowest_service)
        cover = self.at(allowed.at_least(wanted))
        if allowed.step:  # The cost is convex in the safety stock, so the best level is adjacent.
            lower = self.at(
                allowed.at_least(np.maximum(wanted - allowed.step, self.lowest_service))
            )
            cover = Cover(*np.where(self.cost(lower) < self.cost(cover), lower, cover))
        if (rows := np.flatnonzero(cover.short > self.most_short)).size:
            shape, spread = self._shape()[rows], self.spread[rows]
            z = shape.for_loss(self.most_short[rows] / spread, cover.safety_stock[rows] / spread)
            _, chance, loss = shape.beyond(z)
            service = allowed.at_least(1 - chance)
            if (moved := np.flatnonzero(service != 1 - chance)).size:
                z[moved], loss[moved] = shape[moved].factors(service[moved])
            cover.service[rows], cover.safety_stock[rows] = service, z * spread
            cover.short[rows] = loss * spread
        return cover

    def misses(self, cover: Cover) -> Bools:
        """Tell where the fill rate is not met."""
        return cover.short > self.most_short * (1 + 1000 * ROUNDING)

    def _unit(self) -> Floats:
        return np.where(self.spread > 0, self.spread, 1.0)

    def _shape(self) -> Shape:
        return Shape(self.skew, self.pack / self._unit() * (self.spread > 0))


def floor_cost(data: Data) -> Floats:
    """By product: the holding cost per time unit that goes with each unit short in a cycle.

    Holding is charged on net stock, but no stock is below 0. The textbook leaves the difference
    out. Packs make it large, since the warehouse then runs short early and by a whole pack.
    """
    packed = data.pack_size_by_product + data.by_product(data.pack_size) > 0
    return TIME_SHORT * data.holding_cost_by_product * packed


def fill_rates(data: Data, rules: ResolvedSettings) -> Floats:
    """The least fill rate of each item, or 0."""
    return np.nan_to_num(data.min_fill_rate, nan=rules.min_fill_rate)


def order_chance(data: Data, items: Ints, gap: Floats, stochastic: bool) -> Floats:
    """The chance that an order is needed after this gap. Without a pack it is taken to be 1.

    Demand D uses up what is left of a pack with the chance min(D/Q, 1).
    """
    chance = np.ones(len(items))
    rows = np.flatnonzero(data.pack_size[items] > 0)
    items, gap = items[rows], gap[rows]
    pack, mean = data.pack_size[items], data.demand[items] * gap
    chance[rows] = np.minimum(mean / pack, 1)
    if stochastic and (vary := np.flatnonzero(data.demand_sd[items] > 0)).size:
        items, pack, mean = items[vary], pack[vary], mean[vary]
        spread = data.demand_sd[items] * gap[vary] ** data.error_growth[items]
        needed = Shape(data.skew[items], pack / spread).beyond((pack / 2 - mean) / spread)[1]
        chance[rows[vary]] = np.minimum(chance[rows[vary]], needed)
    return chance


def upstream_variance(data: Data, items: Ints, exposure: Floats) -> Floats:
    """What items add to s0², if the warehouse buys this long before it ships their last order.

    It cannot foresee how an uncertain order will be rounded to packs either.
    """
    deviation = data.upstream_sd[items]
    rounding = np.where((exposure > 0) & (deviation > 0), data.pack_size[items] ** 2 / 12, 0)
    return deviation**2 * exposure ** (2 * data.upstream_growth[items]) + rounding
