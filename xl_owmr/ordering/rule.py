"""How much to order: up to a level, in whole packs."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, first_minima
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.stocking import Stocking
from xl_owmr.model.tolerances import INSTANT, ROUNDING
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.diary import Diary, Turns
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.inventory import Inventory
from xl_owmr.ordering.rationing import Claims, share


class Levels(NamedTuple):
    """Order-up-to levels, in their parts."""

    #: The sales that an order has to cover; at the warehouse, the retailers' orders
    expected: Floats
    #: With lost sales, those of them that an empty shelf will miss before the order arrives
    missed: Floats
    buffer: Floats

    @property
    def total(self) -> Floats:
        return self.expected - self.missed + self.buffer


@dataclass(frozen=True, eq=False)
class OrderLines:
    """What the rule asks for at some turns. An unknown position is NaN, and so is its order."""

    turns: Turns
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

    The items that are ``pinned`` keep their safety stock whatever is forecast. The ``clock`` gives
    the plan's times their dates.
    """

    def __init__(
        self,
        evaluation: Evaluation,
        forecast: Flow | None = None,
        pinned: Bools | None = None,
        clock: Clock | None = None,
    ) -> None:
        self.evaluation, self.data = evaluation, evaluation.data
        self.timetable, self.diary = evaluation.timetable, Diary(evaluation, clock)
        self._pinned = None if pinned is None else pinned[self.timetable.items.point]
        self.flow = forecast or Flow(self.data.demand[:, None])
        if on_sale := self.diary.on_sale():
            self.flow = self.flow.within(*on_sale)
        varies = forecast or on_sale or not self.diary.is_regular
        self._follows = bool(varies) and evaluation.stochastic
        #: By point
        self.pack = np.append(self.data.pack_size, self.data.pack_size_by_product)
        self.lead_time = self.diary.lead_time

    def transfers(self, turns: Turns, stock: Inventory) -> OrderLines:
        """What some retailers ask of the warehouse."""
        return self._lines(turns, stock, self.levels(turns))

    def shipped(self, lines: OrderLines, stock: Inventory, free: Floats) -> Floats:
        """What each transfer gets of the warehouse's ``free`` stock, which is by product."""
        return share(self.claims(lines), self.data.product[lines.turns.point], free)

    def purchases(self, turns: Turns, stock: Inventory, sent: OrderLines) -> OrderLines:
        """What the warehouse buys, given the transfers that are ``sent`` at the same time.

        A purchase covers the retailers' orders from now until the delivery after its own.
        """
        data, products = self.data, turns.point - len(self.data.demand)
        now, end = np.zeros((2, len(data.lead_time_by_product)))
        now[products], end[products] = turns.counted, turns.until
        asked = self._asked(now[data.product], end[data.product], stock)
        asked[sent.turns.point] = np.fmax(asked[sent.turns.point], sent.quantity)
        expected, buffer = (
            data.by_product(asked)[products],
            self.evaluation.warehouse_buffer[products],
        )
        if self._follows:
            service = self.evaluation.warehouse_cover.service
            buffer = _buffer(self.evaluation.warehouse, products, self._upstream(turns), service)
        return self._lines(turns, stock, Levels(expected, 0 * expected, buffer))

    def claims(self, lines: OrderLines) -> Claims:
        """What it would cost to give less to some transfers, or to some purchases."""
        evaluation, turns, levels = self.evaluation, lines.turns, lines.levels
        if len(turns) and turns.point[0] >= len(self.data.demand):
            rows, spread = turns.point - len(self.data.demand), self._upstream(turns)
            points, service = evaluation.warehouse, evaluation.warehouse_cover.service
        else:
            rows, spread = turns.row, self.spread(turns.row, levels.expected)
            points, service = evaluation.shelves, evaluation.cover.service
        return Claims(
            np.nan_to_num(lines.quantity),
            self.pack[turns.point],
            np.nan_to_num(levels.expected - levels.missed - lines.position),
            spread,
            points.skew[rows],
            _shortage_prices(points, service)[rows],
        )

    def levels(self, turns: Turns) -> Levels:
        """The levels of some retailers' turns, whatever their stock."""
        expected, rows = self.flow.between(turns.point, turns.counted, turns.until), turns.row
        buffer = self.evaluation.buffer[rows]
        if self._follows:
            spread, service = self.spread(rows, expected), self.evaluation.cover.service
            following = _buffer(self.evaluation.shelves, rows, spread, service)
            buffer = (
                following
                if self._pinned is None
                else np.where(self._pinned[rows], buffer, following)
            )
        return Levels(expected, 0 * expected, buffer)

    def spread(self, rows: Ints, expected: Floats) -> Floats:
        """The deviation of the sales that these orders cover."""
        spread = self.evaluation.shelves.spread[rows]
        planned = self.evaluation.levels[rows] - self.evaluation.buffer[rows]
        return _scaled(spread, expected, planned) if self._follows else spread

    def on_plan(self, now: Floats) -> Floats:
        """Each item's position just before its time in ``now``, had it always sold as expected."""
        last = self._last_turns(now)
        after = self.levels(last).total + self.data.pack_size / 2
        return after - self.flow.between(last.point, last.counted, now)

    def _lines(self, turns: Turns, stock: Inventory, levels: Levels) -> OrderLines:
        total, position = levels.total, stock.position(turns)
        quantity = whole_packs(total - position, self.pack[turns.point], total)
        return OrderLines(turns, position, levels, quantity)

    def _last_turns(self, end: Floats) -> Turns:
        """Each item's last turn before its time in ``end``."""
        orders = self.timetable.items
        turns = self.diary.last_turns(np.arange(len(orders.point)), end[orders.point])
        return turns[first_minima(-turns.placed, orders.starts)]

    def _upstream(self, turns: Turns) -> Floats:
        """The deviation of the retailers' orders that some purchases cover."""
        data, products = self.data, turns.point - len(self.data.demand)
        spread = self.evaluation.warehouse.spread[products]
        if not self._follows:
            return spread
        now, end = np.zeros((2, len(data.lead_time_by_product)))
        now[products], end[products] = turns.counted, turns.until
        items = np.arange(len(data.demand))
        sales = data.by_product(self.flow.between(items, now[data.product], end[data.product]))
        planned = data.by_product(data.demand) * (self.timetable.cycle + self.timetable.lead_time)
        return _scaled(spread, sales[products], planned[products])

    def _asked(self, now: Floats, end: Floats, stock: Inventory) -> Floats:
        """What each item is expected to order from ``now`` to before ``end``.

        All its orders together lift it to the level of the last, after the sales until then.
        """
        last, asked = self._last_turns(end), np.zeros(len(now))
        last = last[(last.placed >= now - INSTANT) & (end > now)]
        items, position = last.point, stock.position(last)
        if np.isnan(position).any():
            position = np.where(np.isnan(position), self.on_plan(now)[items], position)
        level, pack = self.levels(last).total, self.pack[items]
        need = level + self.flow.between(items, now[items], last.counted) - position
        known = last.counted <= now[items] + INSTANT
        known |= self.evaluation.shelves.spread[last.row] == 0
        asked[items] = np.where(known, whole_packs(need, pack, level), need + pack / 2).clip(0)
        return asked


def _shortage_prices(points: Stocking, service: Floats) -> Floats:
    """The cost of a unit short. Where none is given, that at which the service level is best."""
    risk = 1 - service
    implied = points.holding_cost * np.where(risk > 0, points.gap / np.maximum(risk, ROUNDING), 100)
    return np.where(points.shortage_cost > 0, points.shortage_cost, implied)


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
