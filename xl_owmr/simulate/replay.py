"""Moves stock through time by a plan's instructions, and counts what happens.

It knows no cost formula. Everything is a running total: an order raises a retailer's orders to
date to its sales to date, and stock is what has arrived less what has left. Time is in warehouse
cycles here, and in the user's unit everywhere else.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, dot
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.simulate.demand import Demand

#: Times at which a retailer's stock is looked at in each cycle; it moves evenly in between.
STEPS = 4
#: Numbers in the largest array
BLOCK = 1 << 20
#: A replay is refused if one item, or all of them, would order more often than this.
MOST_ORDERS_OF_ONE, MOST_ORDERS_OF_ALL = 10_000_000, 500_000_000
#: Cycles in a trace
TRACED = 8
#: Two times this close, in warehouse cycles, are the same moment.
INSTANT = 1e-9


@dataclass(frozen=True, eq=False)
class Instructions:
    """What a planner is told to do."""

    t0: float
    retailer_cycle: Floats
    item_cycle: Floats
    order_up_to: Floats
    warehouse_safety_stock: Floats


@dataclass(frozen=True, eq=False)
class Counts:
    """What happened at each of some stocking points. Rates are per time unit."""

    orders: Floats
    on_hand: Floats
    #: The mean net stock just before a delivery, which is what safety stock means
    left_over: Floats
    short: Floats
    sold: Floats
    #: The share of cycles that ended with no shortage, and how many cycles there were
    service: Floats
    cycles: Floats

    @classmethod
    def zeros(cls, size: int) -> "Counts":
        return cls(*np.zeros((7, size)))

    @property
    def fill_rate(self) -> Floats:
        """The share of demand that was met from stock."""
        missed = np.divide(self.short, self.sold, out=np.zeros_like(self.sold), where=self.sold > 0)
        return (1 - missed).clip(0, 1)


class Replay:
    """One run to ``horizon``. Each point is measured over the whole cycles that it completes."""

    def __init__(
        self, problem: Problem, told: Instructions, demand: Demand, horizon: float
    ) -> None:
        self.problem, self.told, self.demand = problem, told, demand
        self.data = data = data_of(problem)
        self.items, self.products = map(Counts.zeros, (len(data.demand), len(problem.products)))
        #: Deliveries to each retailer per time unit
        self.deliveries = np.zeros(len(problem.retailers))
        #: The item with the dearest flow of stock, and times with its stock at each level
        self.traced = int((data.demand * data.holding_cost).argmax())
        self.traces: dict[str, Floats] = {}

        self._horizon, self._cycles = horizon / told.t0, _whole(horizon / told.t0)
        self._every, self._lead = told.item_cycle / told.t0, data.lead_time / told.t0
        rounds = told.retailer_cycle / told.t0
        self._windows = np.array([_whole(self._horizon / each) * each for each in rounds])
        self._end = max(self._cycles, self._windows.max())
        span = self._end + problem.warehouse_lead_time / told.t0
        orders = span / np.minimum(self._every, 1)
        if orders.max() > MOST_ORDERS_OF_ONE or orders.sum() > MOST_ORDERS_OF_ALL:
            raise InputError(
                "This policy has too many orders to replay: its cycles are far apart, or tiny "
                "beside the time to cover. Check t0, f and Cte, or lower Max ratio."
            )
        each_item = [np.arange(self._end / each + 1) * each for each in np.unique(self._every)]
        times = np.sort(np.concatenate([np.arange(self._cycles + 1.0), *each_item]))
        #: Every moment at which anything is shipped, or the warehouse receives its order
        self._moments: Floats = times[np.diff(times, prepend=-1) > INSTANT]
        self._served: list[Ints] = [np.empty(0, np.intp)] * len(rounds)

    def run(self, tick: Callable[[float], None]) -> "Replay":
        """Products do not affect each other, so they go through a few at a time."""
        count, step = len(self.problem.products), max(1, BLOCK // len(self._moments))
        for first in range(0, count, step):
            self._run_products(slice(first, min(first + step, count)), tick)
        for retailer, window in enumerate(self._windows):
            times = self._moments[self._served[retailer]]
            served = np.count_nonzero((times > INSTANT) & (times < window + INSTANT))
            self.deliveries[retailer] = served / (window * self.told.t0)
        return self

    def costs(self) -> tuple[float, float, float, float]:
        """Ordering, holding, safety stock and shortage: the counts at their prices."""
        data, items, products = self.data, self.items, self.products
        holding, shortage = data.holding_cost_by_product, data.shortage_cost_by_product
        ordering = dot(data.joint_cost_by_retailer, self.deliveries)
        ordering += dot(data.order_cost, items.orders)
        ordering += self.problem.warehouse_order_cost / self.told.t0
        stock = dot(data.holding_cost, items.on_hand) + dot(holding, products.on_hand)
        safety = dot(data.holding_cost, items.left_over) + dot(holding, products.left_over)
        short = dot(data.shortage_cost, items.short) + dot(shortage, products.short)
        return ordering, stock - safety, safety, short

    def _run_products(self, products: slice, tick: Callable[[float], None]) -> None:
        data, size = self.data, products.stop - products.start
        mine = np.flatnonzero((data.product >= products.start) & (data.product < products.stop))
        shipped, foreseen = np.zeros((size, len(self._moments))), np.zeros((size, self._cycles))
        # Items with the same cycle and lead time have the same timetable.
        kinds = np.unique([self._every[mine], self._lead[mine]], axis=1, return_inverse=True)[1]
        for kind in range(kinds.max() + 1):
            tick((products.start + size * kind / (kinds.max() + 1)) / len(self.problem.products))
            alike = mine[kinds.ravel() == kind]
            numbers = len(alike) * self._end * ((STEPS + 1) / self._every[alike[0]] + 1)
            for items in np.array_split(alike, min(math.ceil(numbers / BLOCK), len(alike))):
                moments, quantities, needs = self._run_items(items)
                rows = data.product[items] - products.start
                for row, quantity, need in zip(rows, quantities, needs, strict=True):
                    shipped[row, moments] += quantity
                    foreseen[row] += need
        self._run_warehouse(products, shipped.cumsum(axis=1), foreseen)

    def _run_items(self, items: Ints) -> tuple[Ints, Floats, Floats]:
        """Return the moments of these items' orders, their sizes, and the warehouse's forecasts."""
        t0, every, lead = self.told.t0, self._every[items[0]], self._lead[items[0]]
        count = _whole((self._horizon - lead) / every)
        warehouse_lead = self.problem.warehouse_lead_time / t0
        before = math.ceil(warehouse_lead / every) + 1  # Orders before time 0
        orders = np.arange(-before, max(count, math.floor(self._end / every + INSTANT)) + 1) * every
        looks = lead + np.arange(count * STEPS + 1) * (every / STEPS)
        buying = np.arange(self._cycles) - warehouse_lead
        times, where = np.unique(np.concatenate([orders, looks, buying]), return_inverse=True)
        sales = self.demand(items, times * t0)[:, where]
        at_orders, at_looks, at_buying = np.split(sales, np.cumsum([len(orders), len(looks)]), 1)
        ordered = np.maximum.accumulate(at_orders, axis=1)  # Nothing is ever sent back.
        # Totals count from the last order before time 0.
        origin = ordered[:, before - 1 : before].copy()
        ordered, at_looks, at_buying = ordered - origin, at_looks - origin, at_buying - origin
        quantities = np.diff(ordered[:, before - 1 :])
        real = quantities > INSTANT * every * t0 * self.data.demand[items, None]

        supply = self.told.order_up_to[items, None] + ordered[:, before : before + count]
        within = np.arange(count)[:, None] * STEPS + np.arange(STEPS + 1)
        self._count_items(items, supply[:, :, None] - at_looks[:, within], looks[within] * t0)
        self.items.orders[items] = real[:, 1 : count + 1].mean(axis=1) / (every * t0)

        live = orders[before:] <= self._end + INSTANT
        moments = np.searchsorted(self._moments, orders[before:][live] - INSTANT)
        for retailer in np.unique(self.data.retailer[items]):
            any_order = real[self.data.retailer[items] == retailer].any(axis=0)[live]
            self._served[retailer] = np.union1d(self._served[retailer], moments[any_order])

        # When it buys for a cycle, the warehouse must cover each item's last order in that cycle.
        # It knows the sales so far, and expects the planned rate from then on.
        last = np.searchsorted(orders, np.arange(1, self._cycles + 1) - INSTANT) - 1
        known = np.minimum(np.searchsorted(orders, buying + INSTANT) - 1, last)
        expected = at_buying + self.data.demand[items, None] * (orders[last] - buying) * t0
        needs = np.where(last > known, np.maximum(expected, ordered[:, known]), ordered[:, known])
        return moments, quantities[:, live], needs

    def _count_items(self, items: Ints, stock: Floats, times: Floats) -> None:
        """``stock`` is net of backorders, by item, cycle and look."""
        high = np.maximum(stock[..., :-1], stock[..., 1:])
        low = np.minimum(stock[..., :-1], stock[..., 1:])
        on_hand = (high + low) / 2 * (low >= 0)
        crosses = (low < 0) & (high > 0)
        on_hand[crosses] = high[crosses] ** 2 / (high - low)[crosses] / 2
        self.items.on_hand[items] = on_hand.mean(axis=(1, 2))
        cycle, flow = self.told.item_cycle[items[0]], self.data.demand[items]
        _count_cycles(self.items, items, stock[..., 0], stock[..., -1], cycle, flow)
        if self.traced in items:
            (path,) = stock[items == self.traced]
            self.traces["retailer"] = np.array([times[:TRACED].ravel(), path[:TRACED].ravel()])

    def _run_warehouse(self, products: slice, shipped: Floats, foreseen: Floats) -> None:
        """Stock below 0 has been expedited: fetched early out of the next delivery."""
        t0, safety = self.told.t0, self.told.warehouse_safety_stock[products, None]
        received = np.maximum.accumulate(foreseen + safety, axis=1)
        edges = np.searchsorted(self._moments, np.arange(self._cycles + 1) - INSTANT)
        moments = self._moments[: edges[-1] + 1]
        stock = np.repeat(received, np.diff(edges), axis=1) - shipped[:, : edges[-1]]
        held = (stock.clip(0) * np.diff(moments)).sum(axis=1)
        self.products.on_hand[products] = held / self._cycles
        self.products.orders[products] = 1 / t0
        opening = received - np.pad(shipped[:, edges[1:-1] - 1], ((0, 0), (1, 0)))
        flow = self.data.by_product(self.data.demand)[products]
        _count_cycles(self.products, products, opening, stock[:, edges[1:] - 1], t0, flow)
        if products.start <= (product := self.data.product[self.traced]) < products.stop:
            steps = edges[min(TRACED, self._cycles)]
            path = stock[product - products.start, :steps].repeat(2)
            self.traces["warehouse"] = np.array([moments[: steps + 1].repeat(2)[1:-1] * t0, path])


def _count_cycles(
    counts: Counts,
    points: Ints | slice,
    opening: Floats,
    closing: Floats,
    cycle: float,
    flow: Floats,
) -> None:
    """Count from the net stock just after each delivery, and just before the next."""
    # Running totals carry rounding, which is neither stock nor a shortage.
    closing = np.where(np.abs(closing) < 1e-7 * cycle * flow[:, None], 0, closing)
    short = ((-closing).clip(0) - (-opening).clip(0)).clip(0)
    counts.left_over[points] = closing.mean(axis=1)
    counts.short[points] = short.mean(axis=1) / cycle
    counts.sold[points] = (opening - closing).mean(axis=1) / cycle
    counts.service[points] = (closing >= 0).mean(axis=1)
    counts.cycles[points] = closing.shape[1]


def _whole(cycles: float) -> int:
    return max(1, math.floor(cycles + INSTANT))
