"""The cost function in full: what a timetable costs, and what it asks of each stocking point."""

from functools import cached_property

import numpy as np

from xl_owmr.model import normal
from xl_owmr.model.arrays import Floats, Ints, dot
from xl_owmr.model.gap_costs import orders_placed
from xl_owmr.model.levels import covered_sales, order_up_to
from xl_owmr.model.packs import order_chance
from xl_owmr.model.problem import data_of
from xl_owmr.model.schedule import Cost, Schedule
from xl_owmr.model.service import safety_factors
from xl_owmr.model.stocking import Cover, Stocking
from xl_owmr.model.timetable import Timetable
from xl_owmr.model.upstream import upstream_variance, warehouse_stocking


class Evaluation:
    """A plan's figures as arrays.

    They are by item; by *point*, which is every item and then every product at the warehouse; or
    by *order*, which is a row of ``timetable.items``. A stochastic plan takes the ``service``
    levels given by point, and the cheapest where one is NaN or none is given.
    """

    def __init__(
        self,
        schedule: Schedule,
        timetable: Timetable,
        stochastic: bool,
        service: Floats | None = None,
    ) -> None:
        self.schedule, self.timetable, self.stochastic = schedule, timetable, stochastic
        self.problem, self.rules, self.t0 = schedule.problem, schedule.rules, timetable.t0
        self.data = data = data_of(self.problem)
        self.items, self.products = slice(len(data.demand)), slice(len(data.demand), None)
        #: The mean gap, and the mean order
        self.cycle = self.t0 / schedule.orders
        self.quantity = data.demand * self.cycle
        orders, products = timetable.items, np.arange(len(self.problem.products))
        #: The retailers' stocking by order, and the warehouse's by product
        self.shelves = Stocking.items(
            data, self.rules, orders.point, orders.gap, None, orders.delay, stochastic
        )
        self.warehouse = warehouse_stocking(
            data,
            self.rules,
            products,
            timetable.cycle,
            self._warehouse_variance() if stochastic else None,
        )
        self._given = service
        #: The level, the safety stock and the units short, by order and by product
        self.cover, self.warehouse_cover = self._covers()

    @property
    def outcome(self) -> Cover:
        """By order: what the shelves get. Here that is the cover that they ask for."""
        return self.cover

    @cached_property
    def supplier_cycle(self) -> Floats:
        """By supplier: the time between two purchases."""
        return self.timetable.supplier_cycle

    @cached_property
    def service(self) -> Floats | None:
        """By point: the least share of cycles with no shortage; None in a deterministic plan."""
        if not self.stochastic:
            return None
        found = self.timetable.items.over_orders(self.outcome.service)
        found = np.append(found, self.warehouse_cover.service)
        return found if self._given is None else np.where(np.isnan(self._given), found, self._given)

    @cached_property
    def expected_service(self) -> Floats | None:
        """The same as it is expected to turn out, after whole units and the limits on stock."""
        if self.service is None:
            return None
        cover, orders = self.outcome, self.timetable.items
        moved = np.append(
            orders.over_orders(cover.achieved - cover.service), 0 * self.warehouse.gap
        )
        return self.service + moved

    @cached_property
    def factors(self) -> tuple[Floats, Floats]:
        """The normal z and G(z) by point; both 0 in a deterministic plan."""
        none = np.zeros_like(self.safety_stock)
        return (none, none) if self.service is None else safety_factors(self.service)

    @cached_property
    def safety_stock(self) -> Floats:
        """By point: the mean stock just before a delivery."""
        at_shelves = self.timetable.items.over_time(self.outcome.safety_stock)
        return np.append(at_shelves, self.warehouse_cover.safety_stock)

    @cached_property
    def buffer(self) -> Floats:
        """By order: what its order-up-to level has on top of the sales that it covers."""
        return self.levels - covered_sales(self.shelves)

    @cached_property
    def lift(self) -> Floats:
        """By order: the part of that which makes up for a warehouse that lets it wait."""
        warehouse, product = self.warehouse, self.data.product[self.timetable.items.point]
        if warehouse.downstream is None:
            return np.zeros(len(product))
        z = normal.quantile(self.warehouse_cover.service)
        lift = warehouse.downstream.lift(z, warehouse.spread_with_pack)
        return lift[product] * self.shelves.spread_with_pack

    @cached_property
    def warehouse_buffer(self) -> Floats:
        """By product: the same, on top of the retailers' orders that the warehouse expects."""
        warehouse = self.warehouse
        return self.warehouse_cover.safety_stock + warehouse.rounding - warehouse.pack / 2

    def warehouse_safety_stock(self, points: Stocking, products: Ints) -> Floats:
        """That of some products, as ``points`` with other deviations than the plan's."""
        return points.at(self.warehouse_cover.service[products]).safety_stock

    @cached_property
    def shortage_prices(self) -> Floats:
        """By order, and then by product: the cost of a unit short."""
        return np.append(
            self.shelves.shortage_prices(self.cover.service),
            self.warehouse.shortage_prices(self.warehouse_cover.service),
        )

    @cached_property
    def levels(self) -> Floats:
        """The level of each order: with lost sales, of the stock expected when it arrives."""
        return order_up_to(self.shelves, self.cover, self.lift)

    @cached_property
    def order_up_to(self) -> Floats:
        """By item: the mean level of its orders."""
        return self.timetable.items.over_orders(self.levels)

    @cached_property
    def fill_rate(self) -> Floats:
        """By item: the share of units that are met from the shelf."""
        short = self.timetable.items.over_orders(self.outcome.short)
        return np.maximum(1 - short / self.quantity, 0)

    @cached_property
    def parts(self) -> Floats:
        """Ordering, holding, safety stock and shortage cost by point, but for k0 and A."""
        return self._parts(self.outcome, self.warehouse_cover)

    @cached_property
    def cost(self) -> Cost:
        return self._total(self.parts)

    def cost_without_safety_stock(self) -> Cost:
        """What the plan's timetable costs under variable demand with no safety stock anywhere."""
        varied = Evaluation(self.schedule, self.timetable, True)
        covers = (
            points.at(np.full_like(points.gap, 0.5))
            for points in (varied.shelves, varied.warehouse)
        )
        return self._total(varied._parts(*covers))

    def _total(self, parts: Floats) -> Cost:
        joint = self.rules.model.joint_orders(self.schedule.f)
        shared = dot(self.data.order_cost_by_supplier, self.t0 / self.supplier_cycle)
        shared += dot(self.data.joint_cost_by_retailer, joint)
        ordering, *others = parts.sum(axis=1).tolist()
        return Cost(ordering + shared / self.t0, *others)

    def _parts(self, cover: Cover, upstream: Cover) -> Floats:
        data, orders = self.data, self.timetable.items
        shelves, warehouse = self.shelves, self.warehouse
        chance = order_chance(data, orders.point, orders.gap, self.stochastic)
        chance = orders_placed(shelves, cover, chance)
        stock = shelves.sales / 2 + shelves.rounding + cover.extra_stock
        at_shelves = [
            data.order_cost[orders.point] * chance / orders.gap,
            shelves.holding_cost * stock,
            shelves.holding_cost * cover.safety_stock,
            cover.shortage_cost,
        ]
        waiting = data.by_product(data.demand * self.timetable.wait) + warehouse.rounding
        at_warehouse = [
            np.zeros_like(waiting),
            warehouse.holding_cost * (waiting + upstream.extra_stock),
            warehouse.holding_cost * upstream.safety_stock,
            upstream.shortage_cost,
        ]
        if warehouse.downstream:
            # Its shortages cost nothing themselves. The retailers hold safety stock against them.
            at_warehouse[1:] = warehouse.holding_cost * waiting, 0 * waiting, 0 * waiting
            at_warehouse[2] = warehouse.cost(upstream) - warehouse.holding_cost * warehouse.rounding
        return np.hstack([orders.over_time(np.array(at_shelves)), at_warehouse])

    def _warehouse_variance(self) -> Floats:
        data = self.data
        if self.rules.model.follows_items:
            items = np.arange(len(data.demand))
            return data.by_product(upstream_variance(data, items, self.timetable.exposure))
        return self.schedule.points.spread(self.t0)[self.products] ** 2

    def _covers(self) -> tuple[Cover, Cover]:
        orders, given = self.timetable.items, self._given
        if not self.stochastic:
            return self.shelves.steady(), self.warehouse.steady()
        if given is None:
            return self.shelves.best(), self.warehouse.best()
        levels, upstream = given[self.items][orders.point], given[self.products]
        if len(levels) > len(self.cycle) or np.isnan(levels).any():
            # Unequal gaps share out an item's chance of a shortage as their best levels do.
            best = self.shelves.best().service
            share = (1 - best) / orders.over_orders(1 - best)[orders.point]
            shared = np.maximum(1 - (1 - levels) * share, levels / 2)
            levels = np.where(np.isnan(levels), best, np.where(share == 1, levels, shared))
        if np.isnan(upstream).any():
            upstream = np.where(np.isnan(upstream), self.warehouse.best().service, upstream)
        return self.shelves.at(levels), self.warehouse.at(upstream)
