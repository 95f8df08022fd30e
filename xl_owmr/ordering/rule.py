"""How much to order: up to a level, in whole packs."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.stocking import Stocking
from xl_owmr.model.tolerances import INSTANT, ROUNDING
from xl_owmr.ordering.due import Due, last_before
from xl_owmr.ordering.flow import Flow


class Levels(NamedTuple):
    """Order-up-to levels, in their two parts."""

    #: The sales that an order has to cover; at the warehouse, the retailers' orders
    expected: Floats
    buffer: Floats

    @property
    def total(self) -> Floats:
        return self.expected + self.buffer


@dataclass(frozen=True, eq=False)
class OrderLines:
    """Orders by *point*: an item's number, or a product's after those of all the items."""

    point: Ints
    position: Floats
    levels: Levels
    quantity: Floats


def whole_packs(need: Floats, pack: Floats, scale: Floats) -> Floats:
    """The least whole packs that meet a need, or the need itself where ``pack`` is 0.

    A billionth of ``scale`` is taken for rounding, and not worth a pack.
    """
    slack = ROUNDING * np.abs(scale)
    packs = np.ceil((need - slack) / np.where(pack > 0, pack, 1))
    return np.where(need <= slack, 0.0, np.where(pack > 0, packs * pack, need))


class OrderRule:
    """A plan's levels through time. With a ``forecast`` they follow it, at the same service.

    The items that are ``pinned`` keep their safety stock whatever is forecast.
    """

    def __init__(
        self, evaluation: Evaluation, forecast: Flow | None = None, pinned: Bools | None = None
    ) -> None:
        self.evaluation, self.data, self.timetable = (
            evaluation,
            evaluation.data,
            evaluation.timetable,
        )
        self._pinned = None if pinned is None else pinned[self.timetable.items.point]
        self.flow = forecast or Flow(self.data.demand[:, None])
        self._follows = forecast is not None and self.evaluation.stochastic
        #: By point
        self.pack = np.append(self.data.pack_size, self.data.pack_size_by_product)
        self.lead_time = np.append(self.data.lead_time, self.data.lead_time_by_product)

    def orders(self, due: Due, position: Floats) -> OrderLines:
        """Order what is due, from every point's stock position. NaN is unknown, and orders NaN."""
        items = self.timetable.items.point[due.rows]
        lines = self._lines(items, position, self.levels(due.rows, due.times))
        if not len(due.products):
            return lines
        points = np.append(items, len(self.data.demand) + due.products)
        upstream = self._warehouse_levels(due, position, lines)
        return self._lines(points, position, Levels(*np.hstack([lines.levels, upstream])))

    def levels(self, rows: Ints, times: Floats) -> Levels:
        """The levels of these rows of the timetable, when they are ordered at these times."""
        expected, shelves = self._expected(rows, times), self.evaluation.shelves
        if not self._follows:
            return Levels(expected, self.evaluation.buffer[rows])
        spread, service = self.spread(rows, expected), self.evaluation.cover.service
        buffer = _buffer(shelves, rows, spread, service)
        if self._pinned is not None:
            buffer = np.where(self._pinned[rows], self.evaluation.buffer[rows], buffer)
        return Levels(expected, buffer)

    def spread(self, rows: Ints, expected: Floats) -> Floats:
        """The deviation of the sales that these orders cover."""
        spread = self.evaluation.shelves.spread[rows]
        planned = self.evaluation.levels[rows] - self.evaluation.buffer[rows]
        return _scaled(spread, expected, planned) if self._follows else spread

    def on_plan(self, now: Floats) -> Floats:
        """Each item's position just before its time in ``now``, had it always sold as expected."""
        orders = self.timetable.items
        times = last_before(orders.time, orders.period, now[orders.point])
        latest = np.maximum.reduceat(times, orders.starts)
        rows, items = np.flatnonzero(times == latest[orders.point]), np.arange(len(latest))
        after = self.levels(rows, latest).total + self.data.pack_size / 2
        return after - self.flow.between(items, latest, now)

    def _lines(self, points: Ints, position: Floats, levels: Levels) -> OrderLines:
        total = levels.total
        quantity = whole_packs(total - position[points], self.pack[points], total)
        return OrderLines(points, position[points], levels, quantity)

    def _expected(self, rows: Ints, times: Floats) -> Floats:
        orders = self.timetable.items
        items = orders.point[rows]
        return self.flow.between(items, times, times + orders.gap[rows] + self.lead_time[items])

    def _warehouse_levels(self, due: Due, position: Floats, placed: OrderLines) -> Levels:
        """A purchase covers the retailers' orders from now until the delivery after its own."""
        data, products = self.data, due.products
        now, end = np.zeros((2, len(data.lead_time_by_product)))
        now[products], end[products] = due.counted, due.following
        end[products] += data.lead_time_by_product[products]
        asked = self._asked(now[data.product], end[data.product], position[self.evaluation.items])
        asked[placed.point] = np.fmax(asked[placed.point], placed.quantity)
        expected = data.by_product(asked)[products]
        if not self._follows:
            return Levels(expected, self.evaluation.warehouse_buffer[products])
        items, warehouse = np.arange(len(asked)), self.evaluation.warehouse
        sales = data.by_product(self.flow.between(items, now[data.product], end[data.product]))
        planned = data.by_product(data.demand) * (end - now)
        spread = _scaled(warehouse.spread[products], sales[products], planned[products])
        service = self.evaluation.warehouse_cover.service
        return Levels(expected, _buffer(warehouse, products, spread, service))

    def _asked(self, now: Floats, end: Floats, position: Floats) -> Floats:
        """What each item is expected to order from ``now`` to before ``end``.

        All its orders together lift it to the level of the last, after the sales until then.
        """
        orders = self.timetable.items
        if np.isnan(position).any():
            position = np.where(np.isnan(position), self.on_plan(now), position)
        last = last_before(orders.time, orders.period, end[orders.point])
        rows = np.flatnonzero((last >= now[orders.point] - INSTANT) & (end > now)[orders.point])
        items, last = orders.point[rows], last[rows]
        level, pack = self.levels(rows, last).total, self.pack[items]
        need = level + self.flow.between(items, now[items], last) - position[items]
        known = (last <= now[items] + INSTANT) | (self.evaluation.shelves.spread[rows] == 0)
        asked = np.zeros(len(position))
        np.maximum.at(
            asked, items, np.where(known, whole_packs(need, pack, level), need + pack / 2)
        )
        return asked


def _scaled(spread: Floats, expected: Floats, planned: Floats) -> Floats:
    """A deviation that is ``spread`` at the planned sales, at other expected sales.

    It grows as their square root, and less where little was planned, so that an item whose season
    begins does not multiply its errors without limit. Nothing expected has no deviation.
    """
    growth = (expected + spread) / np.maximum(planned + spread, 1e-300)
    return np.where(expected > 0, spread * np.sqrt(np.maximum(growth, 0)), 0)


def _buffer(points: Stocking, rows: Ints, spread: Floats, service: Floats) -> Floats:
    """What some points' levels have above the expected sales, with another deviation."""
    parts: dict[str, Any] = {
        field.name: values[rows]
        for field in fields(points)
        if isinstance(values := getattr(points, field.name), np.ndarray)
    }
    parts["spread"] = spread
    chosen = replace(points, **parts)
    return chosen.at(service[rows]).safety_stock + chosen.rounding - chosen.pack / 2
