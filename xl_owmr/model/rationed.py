"""A plan as it is ordered by a warehouse that expedites only what pays.

The last unit of an order-up-to level is worth no more than it costs to hold, so it is a waste to
expedite it. A warehouse that is short gives its stock a price instead, as in Clark and Scarf
(1960): each retailer takes the units that are worth more, and only when the price reaches the cost
of expediting is anything rushed. docs/shelf.md has the formulas.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, sums
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.packs import remnants
from xl_owmr.model.schedule import Schedule
from xl_owmr.model.service import HIGHEST
from xl_owmr.model.shape import Shape
from xl_owmr.model.stocking import Cover, Stocking
from xl_owmr.model.tolerances import ROUNDING, TINY

#: The most of its holding cost that a retailer is spared for stock that the warehouse need not hold
MOST_SPARED = 0.5
#: That is less where the warehouse's deviation is under this share of the sum of its retailers',
#: since it then seldom has the stock that they would ask for.
STEADY = 0.5
#: The prices at which the retailers' levels are worked out, and the lowest service among them
PRICES, LEAST_SERVICE = 9, 0.02
#: Those prices grow from the usual one, or at least from this share of the highest.
LEAST_PRICE = 1e-3
#: The least safety stock at the warehouse, in its deviations
LOWEST_Z = -2.5
_HALVINGS = 20


def as_ordered(plan: Evaluation, rationing: bool = True) -> Evaluation:
    """The same cycles and service levels, with what only the day's orders know.

    Those may be whole units. With ``rationing`` the warehouse may choose what to expedite.
    """
    if plan.rules.whole_units != plan.rules.whole_orders:
        rules, schedule = replace(plan.rules, whole_units=True), plan.schedule
        schedule = Schedule(plan.problem, rules, schedule.f, schedule.cte)
        plan = Evaluation(schedule, plan.timetable, plan.stochastic, plan.service)
    rations = rationing and plan.rules.warehouse_chooses and plan.stochastic
    return Rationed(plan) if rations else plan


class Rationed(Evaluation):
    """``cover`` is what the retailers ask for, and ``outcome`` the mean of what they get.

    They ask for more than the ``plan`` says, and the warehouse holds just so much that their
    service is on average the plan's.
    """

    def __init__(self, plan: Evaluation) -> None:
        self._plan, self._product = plan, plan.data.product[plan.timetable.items.point]
        super().__init__(plan.schedule, plan.timetable, stochastic=True)

    @property
    def outcome(self) -> Cover:
        return self._outcome

    @cached_property
    def shortage_prices(self) -> Floats:
        """Those at which the levels are the best, so that rationing keeps to their limits too."""
        return np.append(self._price, self.warehouse.implied_prices(self.warehouse_cover.service))

    @cached_property
    def rush_prices(self) -> Floats:
        """By order: what a unit has to save in shortages, to be worth expediting and holding."""
        return self._rush[self._product] + self.shelves.holding_cost * self.shelves.gap

    def warehouse_safety_stock(self, points: Stocking, products: Ints) -> Floats:
        return self._z[products] * points.spread_with_pack

    @cached_property
    def _price(self) -> Floats:
        """By order: the cost of a unit short."""
        return self.shelves.implied_prices(self._plan.cover.service)

    @cached_property
    def _rush(self) -> Floats:
        """By product: the cost of expediting a unit."""
        return self.warehouse.shortage_prices(self._plan.warehouse_cover.service)

    @cached_property
    def _exposed(self) -> Floats:
        """By order: the share of its kind that are the last before the warehouse's next supply."""
        return np.minimum(self.shelves.gap / self.warehouse.gap[self._product], 1)

    def _in_last_round(self, values: Floats) -> Floats:
        """By product: the sum of a figure over the last orders before a supply."""
        often = self._exposed * self.warehouse.gap[self._product] / self.timetable.items.period
        return sums(self._product, values * often, len(self.warehouse.gap))

    def _mean(self, values: Floats) -> Floats:
        """By product: its mean over them, by how much each can give up."""
        weight = self.shelves.spread_with_pack + ROUNDING * self.shelves.sales
        return self._in_last_round(weight * values) / self._in_last_round(weight).clip(TINY)

    def _at_prices(self) -> tuple[Floats, Floats, list[Cover]]:
        """By product, the usual price and a row for each of some prices; and the covers at those.

        At the price 0 a retailer is spared some of its holding cost. The usual one takes that back.
        """
        shelves, warehouse, product = self.shelves, self.warehouse, self._product
        enough = STEADY * self._in_last_round(shelves.spread_with_pack)
        share = (warehouse.spread_with_pack / enough.clip(TINY)).clip(max=1)
        spared = np.minimum(warehouse.holding_cost[product], MOST_SPARED * shelves.holding_cost)
        spared *= (share * warehouse.gap)[product]
        usual = self._mean(spared)
        highest = np.minimum(self._rush + usual, self._mean(self._price))
        unit = np.maximum(usual, LEAST_PRICE * highest).clip(TINY)
        prices = unit * np.expm1(np.linspace(0, np.log1p(highest / unit), PRICES))
        gained = (spared * self._exposed - prices[:, product]) / self._price.clip(TINY)
        services = (self._plan.cover.service + gained).clip(LEAST_SERVICE, HIGHEST)
        return usual, prices, [shelves.at(each) for each in services]

    def _covers(self) -> tuple[Cover, Cover]:
        shelves, warehouse, product = self.shelves, self.warehouse, self._product
        spread, (usual, prices, covers) = warehouse.spread_with_pack, self._at_prices()
        levels = [c.safety_stock - c.short if shelves.lost else c.position for c in covers]
        given_up = np.array([self._in_last_round(levels[0] - level) for level in levels])
        remnant = remnants(self.data, self.rules.whole_units)[self.timetable.items.point]
        remnant = self._mean(remnant) * (spread > 0)
        given_up = (given_up - remnant).clip(0) / spread.clip(TINY)

        shape = Shape(warehouse.skew, 0 * spread)
        self._z = self._safety_factor(shape, prices, given_up, usual)
        # The chance that the price is above each, and the mean lack at it
        _, above, lacks = _tails(shape, self._z + given_up)
        # Between two prices, the retailers are taken to be half at each.
        chances = -np.diff((above[1:] + above[:-1]) / 2, axis=0, prepend=1, append=0)
        chances = chances[:, product] * self._exposed * (spread > 0)[product]
        chances[0] += 1 - chances.sum(axis=0)
        mean = Cover(*np.einsum("po,pfo->fo", chances, np.array(covers)))
        self._outcome = mean._replace(service=self._plan.cover.service)

        safety_stock, short = self._z * spread, lacks[0] * spread
        extra = np.maximum(self._mean(self._exposed) * (short + above[0] * remnant), -safety_stock)
        rushed = np.minimum(warehouse.shortage_cost, prices[-1]) * lacks[-1] * spread
        rushed /= warehouse.gap
        service = np.where(spread > 0, 1 - above[0], self._plan.warehouse_cover.service)
        position = warehouse.sales + warehouse.lead_sales + safety_stock
        return covers[0], Cover(service, safety_stock, short, service, extra, rushed, position)

    def _safety_factor(
        self, shape: Shape, prices: Floats, given_up: Floats, usual: Floats
    ) -> Floats:
        """The warehouse's z at which the mean price is the ``usual`` one.

        At each of the ``prices`` its retailers have ``given_up`` so many of its deviations. It
        neither holds more than the plan says, nor has to expedite more often.
        """
        high = shape.quantile(self._plan.warehouse_cover.service)
        low = np.maximum(high - given_up[-1], LOWEST_Z)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            dearer = np.trapezoid(_tails(shape, middle + given_up)[1], prices, axis=0) > usual
            low, high = np.where(dearer, middle, low), np.where(dearer, high, middle)
        return high


def _tails(shape: Shape, z: Floats) -> Floats:
    """`Shape.tail` for several rows of z."""
    rows = np.tile(np.arange(z.shape[1]), len(z))
    return np.reshape(shape[rows].tail(z.ravel()), (-1, *z.shape))
