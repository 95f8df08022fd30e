"""Moves stock through time by a plan's instructions, and counts what happens.

It knows no cost formula. Everything is a running total: an order raises a retailer's supply to
date to its sales to date plus its level, and stock is what has arrived less what has left. Time is
in warehouse cycles here, and in the user's unit everywhere else.

With packs, what is left of the opening stock shapes the stock for a long time, and under steady
demand for ever. So the same sales can be met in several *runs*, whose opening stocks are spread
evenly over a pack. Arrays are by run, then by stocking point, then by time.
"""

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.simulate.counts import TOO_MANY, TRACED, Observed, by_point, on_hand
from xl_owmr.simulate.demand import Demand
from xl_owmr.simulate.instructions import Instructions, has_packs, in_packs, openings

#: Times at which a retailer's stock is looked at in each cycle; it moves evenly in between.
STEPS = 4
#: Numbers in the largest array
BLOCK = 1 << 20
#: A replay is refused if one item, or all of them, would order more often than this.
MOST_ORDERS_OF_ONE, MOST_ORDERS_OF_ALL = 10_000_000, 500_000_000
#: Two times this close, in warehouse cycles, are the same moment.
INSTANT = ROUNDING
Times = TypeVar("Times", Floats, Ints)


class Replay(Observed):
    """A replay to ``horizon``. Each point is measured over the whole periods that it completes."""

    def __init__(
        self, problem: Problem, told: Instructions, demand: Demand, horizon: float, runs: int = 1
    ) -> None:
        super().__init__(problem, told.certain, runs)
        self.told, self.demand, data = told, demand, self.data
        self._horizon, self._cycles = horizon / told.t0, _whole(horizon / told.t0)
        self._every, self._lead = told.item_period / told.t0, data.lead_time / told.t0
        #: Each order's place in its item's period, from 0 to 1; below 0 where there is none
        self._places = told.order_times / told.item_period[:, None]
        #: By product: the supplier's lead time, and when the warehouse first receives it
        self._supplier = data.lead_time_by_product / told.t0
        arrival = (told.purchase + data.lead_time_by_product) / told.t0
        self._arrival = (arrival - np.floor(arrival + INSTANT)).clip(0)
        rounds = told.retailer_period / told.t0
        self._windows = np.array([_whole(self._horizon / each) * each for each in rounds])
        self._end = max(self._cycles + self._arrival.max(), self._windows.max())
        self._check_size()
        #: Every moment at which anything is shipped, and the start of each warehouse cycle
        self._moments = self._all_moments()
        #: The moments of each retailer's deliveries, numbered on from one run to the next
        self._served: list[Ints] = [np.empty(0, np.intp)] * len(rounds)
        # Packs can make a purchase needless. Without them the warehouse buys in every cycle.
        self._bought = np.full((runs, self._cycles), not has_packs(problem))
        self._item_openings = openings(runs, len(data.demand), 0)
        self._product_openings = openings(runs, len(problem.products), 1)

    def run(self, tick: Callable[[float], None]) -> "Replay":
        """Products do not affect each other, so they go through a few at a time."""
        count, size = len(self.problem.products), len(self._moments)
        step = max(1, BLOCK // (self.runs * size))
        for first in range(0, count, step):
            self._run_products(np.arange(first, min(first + step, count)), tick)
        for retailer, window in enumerate(self._windows):
            times = self._moments[self._served[retailer] % size]
            served = np.count_nonzero((times > INSTANT) & (times < window + INSTANT))
            self.deliveries[retailer] = served / (self.runs * window * self.told.t0)
        self.purchases[0] = self._bought.mean() / self.told.t0
        return self

    def _check_size(self) -> None:
        rate = np.maximum((self._places >= 0).sum(axis=1) / self._every, 1)
        orders = self.runs * (self._end + self._supplier.max()) * rate
        if orders.max() > MOST_ORDERS_OF_ONE or orders.sum() > MOST_ORDERS_OF_ALL:
            raise InputError(TOO_MANY)

    def _all_moments(self) -> Floats:
        items, orders = np.nonzero(self._places >= 0)
        series = np.unique([self._every[items], self._places[items, orders]], axis=1).T
        each = [(np.arange(self._end / every + 1) + place) * every for every, place in series]
        return _distinct(np.arange(self._cycles + 1.0), *each)

    def _run_products(self, products: Ints, tick: Callable[[float], None]) -> None:
        data, first = self.data, products[0]
        mine = np.flatnonzero((data.product >= first) & (data.product <= products[-1]))
        shipped = np.zeros((self.runs, len(products), len(self._moments)))
        foreseen = np.zeros((self.runs, len(products), self._cycles))
        upstream = (each[data.product] for each in (self._supplier, self._arrival))
        timetables = np.array([self._every, self._lead, *upstream, *self._places.T])
        kinds = list(_alike(mine, timetables))
        for done, alike in enumerate(kinds):
            tick((first + len(products) * done / len(kinds)) / len(self.problem.products))
            looks = (STEPS + 1) * (self._places[alike[0]] >= 0).sum() / self._every[alike[0]]
            numbers = self.runs * len(alike) * self._end * (looks + 1)
            for items in np.array_split(alike, min(math.ceil(numbers / BLOCK), len(alike))):
                moments, quantities, needs = self._run_items(items)
                for n, row in enumerate(data.product[items] - first):
                    shipped[:, row, moments] += quantities[:, n]
                    foreseen[:, row] += needs[:, n]
        for alike in _alike(products, self._arrival[None]):
            self._run_warehouse(alike, shipped[:, alike - first], foreseen[:, alike - first])

    def _run_items(self, items: Ints) -> tuple[Ints, Floats, Floats]:
        """Return the moments of these items' orders, their sizes, and the warehouse's forecasts."""
        data, t0, one = self.data, self.told.t0, items[0]
        every, lead, places = self._every[one], self._lead[one], self._places[one]
        places, product = places[places >= 0], data.product[one]
        periods, gaps = _whole((self._horizon - lead) / every), np.diff([*places, places[0] + 1])
        earlier = math.ceil(self._supplier[product] / every) + 1  # Periods before time 0
        rounds = np.arange(-earlier, max(periods, math.floor(self._end / every + INSTANT)) + 1)
        orders = (rounds[:, None] + places).ravel() * every
        first, count = earlier * len(places), periods * len(places)
        steps = (places[:, None] + gaps[:, None] * np.arange(STEPS) / STEPS).ravel()
        looks = (
            lead + (np.arange(periods + 1)[:, None] + steps).ravel()[: count * STEPS + 1] * every
        )
        arrivals = self._arrival[product] + np.arange(self._cycles + 1)
        buying = arrivals[:-1] - self._supplier[product]
        times, where = np.unique(np.concatenate([orders, looks, buying]), return_inverse=True)
        sales = self.demand(items, times * t0)[:, where]
        at_orders, at_looks, at_buying = np.split(sales, np.cumsum([len(orders), len(looks)]), 1)

        levels = np.tile(self.told.order_up_to[items, : len(places)], len(rounds))
        wanted, pack = at_orders + levels, data.pack_size[items, None]
        opening = wanted[:, :1] + self._item_openings[:, items] * pack
        supply = in_packs(np.maximum.accumulate(wanted, axis=1), pack, opening)  # None goes back.
        quantities = np.diff(supply[..., first - 1 :])
        real = quantities > INSTANT * every * t0 * data.demand[items, None]

        within = np.arange(count)[:, None] * STEPS + np.arange(STEPS + 1)
        stock = supply[..., first : first + count, None] - at_looks[:, within]
        self._count_items(items, stock, looks[within] * t0, np.tile(gaps * every * t0, periods))
        self.items.orders[items] = by_point(real[..., 1 : count + 1]) * len(places) / every / t0

        live = orders[first:] <= self._end + INSTANT
        moments = np.searchsorted(self._moments, orders[first:][live] - INSTANT)
        numbered = moments + len(self._moments) * np.arange(self.runs)[:, None]
        for retailer in np.unique(data.retailer[items]):
            any_order = real[:, data.retailer[items] == retailer].any(axis=1)[:, live]
            self._served[retailer] = _distinct(self._served[retailer], numbered[any_order])

        # When it buys for a cycle, the warehouse must cover each item's last order in that cycle.
        # It knows the sales so far, and expects the planned rate from then on. It can tell how
        # that order will be rounded only if demand is certain, and else allows half a pack.
        last = np.searchsorted(orders, arrivals[1:] - INSTANT) - 1
        known = np.minimum(np.searchsorted(orders, buying + INSTANT) - 1, last)
        ahead = data.demand[items, None] * (orders[last] - buying) * t0
        expected, certain = at_buying + ahead + levels[:, last], self.told.certain[items, None]
        expected = np.where(certain, in_packs(expected, pack, opening), expected + pack / 2)
        needs = np.where(last > known, np.maximum(expected, supply[..., known]), supply[..., known])
        return moments, quantities[..., live], needs - supply[..., first - 1 : first]

    def _count_items(self, items: Ints, stock: Floats, times: Floats, gaps: Floats) -> None:
        """``stock`` is net of backorders, by run, item, cycle and look."""
        self.items.on_hand[items] = by_point(on_hand(stock) * gaps) / gaps.mean()
        self.items.count_cycles(items, stock[..., 0], stock[..., -1], gaps, self.data.demand[items])
        if self.traced in items:
            (path,) = stock[0, items == self.traced]
            self.traces["retailer"] = np.array([times[:TRACED].ravel(), path[:TRACED].ravel()])

    def _run_warehouse(self, products: Ints, shipments: Floats, foreseen: Floats) -> None:
        """Stock below 0 has been expedited: fetched early out of the next delivery."""
        t0, pack = self.told.t0, self.data.pack_size_by_product[products, None]
        flow = self.data.by_product(self.data.demand)[products]
        wanted = np.maximum.accumulate(
            foreseen + self.told.warehouse_buffer[products, None], axis=2
        )
        received = in_packs(wanted, pack, self._product_openings[:, products] * pack)
        bought = np.diff(received, prepend=-np.inf) > INSTANT * t0 * flow[:, None]
        self._bought |= bought.any(axis=1)
        self.products.orders[products] = by_point(bought) / t0

        arrivals = self._arrival[products[0]] + np.arange(self._cycles + 1)
        times = _distinct(self._moments.clip(arrivals[0], arrivals[-1]), arrivals)
        edges = np.searchsorted(times, arrivals - INSTANT)
        shipped = np.pad(shipments.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        stock = np.repeat(received, np.diff(edges), axis=2)
        stock -= shipped[..., np.searchsorted(self._moments, times[:-1] + INSTANT)]
        held = (stock.clip(0) * np.diff(times)).sum(axis=2).mean(axis=0)
        self.products.on_hand[products] = held / self._cycles
        opening = received - shipped[..., np.searchsorted(self._moments, arrivals[:-1] - INSTANT)]
        gaps = np.full(self._cycles, t0)
        self.products.count_cycles(products, opening, stock[..., edges[1:] - 1], gaps, flow)
        if (product := self.data.product[self.traced]) in products:
            steps = edges[min(TRACED, self._cycles)]
            (path,) = stock[0, products == product, :steps].repeat(2, axis=1)
            self.traces["warehouse"] = np.array([times[: steps + 1].repeat(2)[1:-1] * t0, path])


def _alike(points: Ints, figures: Floats) -> Iterator[Ints]:
    """Group points whose columns of ``figures`` are equal."""
    kinds = np.unique(figures[:, points], axis=1, return_inverse=True)[1].ravel()
    return (points[kinds == kind] for kind in range(kinds.max() + 1))


def _distinct(*times: Times) -> Times:
    merged = np.sort(np.concatenate(times), kind="stable")  # It merges sorted runs.
    return merged[np.diff(merged, prepend=-1) > INSTANT]


def _whole(cycles: float) -> int:
    return max(1, math.floor(cycles + INSTANT))
