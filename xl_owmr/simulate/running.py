"""Follows the order rule through recorded sales, and logs every order."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.due import due_on, moments
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.rule import OrderRule

#: A backtest is refused if one point, or all of them, would order more often than this.
MOST_ORDERS_OF_ONE, MOST_ORDERS_OF_ALL = 500_000, 30_000_000


@dataclass(frozen=True, eq=False)
class Log:
    """Everything that arrives, by point. Times count from the start of the first period.

    Opening stock arrives at 0. It, and what was on its way by then, has NaN for ``placed``. An
    order that was due is here even if its quantity is 0.
    """

    placed: Floats
    arrives: Floats
    point: Ints
    quantity: Floats


class Run:
    """Orders through the periods of ``sales``, which begin at ``start`` in the plan's time.

    It opens with the stock that ``rule`` would have left, had all been selling as expected.
    """

    def __init__(self, rule: OrderRule, sales: Flow, start: float) -> None:
        self._sales, self._start, self._entries = sales, start, _Entries(rule, start)
        # Long enough for each order that is on its way at the start, and the purchase before them
        lead_in = rule.lead_time.max() + rule.timetable.t0 + 1
        _refuse_too_many(rule, sales.rates.shape[1] + lead_in)
        position, before = _settle(rule, start - lead_in, start)
        coming, size = before.arrives > INSTANT, len(position)
        on_order = np.bincount(before.point[coming], before.quantity[coming], size).astype(float)
        on_hand = np.maximum(position - on_order, 0)
        self._opening = Log(
            np.full(size + coming.sum(), np.nan),
            np.append(np.zeros(size), before.arrives[coming]),
            np.append(np.arange(size), before.point[coming]),
            np.append(on_hand, before.quantity[coming]),
        )
        # The running totals of what each point has ordered, less what the warehouse has shipped
        self._supplied: Floats = on_hand + on_order

    def through(self, period: int, rule: OrderRule) -> None:
        """Place the orders of the next period."""
        now = self._start + period
        self._entries.follow(rule, self._supplied, self._sales, self._start, now, now + 1)

    def log(self) -> Log:
        """All that has been logged."""
        parts = vars(self._opening).values(), vars(self._entries.log()).values()
        return Log(*map(np.concatenate, zip(*parts, strict=True)))


def _settle(rule: OrderRule, since: float, start: float) -> tuple[Floats, Log]:
    """The positions at the start, and the orders before it, had all been selling as expected."""
    items, entries = np.arange(len(rule.data.demand)), _Entries(rule, start)
    position = np.zeros_like(rule.pack)
    position[items] = rule.on_plan(np.full(len(items), since)) + rule.flow.until(items, since)
    entries.follow(rule, position, rule.flow, 0, since, start)
    position[items] -= rule.flow.until(items, start)
    if rule.timetable.weekdays is None and start == 0:
        # The warehouse already has what it would buy at time 0 to last until its first purchase.
        due, _ = due_on(rule.evaluation, (0, 2 * INSTANT))
        opening = due.following - due.bought < rule.timetable.t0 - INSTANT
        position[len(items) :] += opening * rule.orders(due, position).quantity[len(due.rows) :]
    return position, entries.log()


class _Entries:
    """A log as it grows."""

    def __init__(self, rule: OrderRule, start: float) -> None:
        self._lead_time, self._start = rule.lead_time, start
        self._parts: list[tuple[Floats, Ints, Floats]] = []

    def follow(
        self, rule: OrderRule, supplied: Floats, sold: Flow, zero: float, start: float, end: float
    ) -> None:
        """Place the orders of a span of time. ``zero`` is the plan's time at ``sold``'s time 0."""
        product, count = rule.data.product, len(rule.data.demand)
        items = np.arange(count)
        for now, due in moments(rule.evaluation, start, end):
            position = supplied.copy()
            seen = items if len(due.products) else rule.timetable.items.point[due.rows]
            position[seen] -= sold.until(seen, now - zero)
            lines, shipped = rule.orders(due, position), slice(len(due.rows))
            supplied[lines.point] += lines.quantity
            np.subtract.at(supplied, count + product[lines.point[shipped]], lines.quantity[shipped])
            self._parts.append((np.append(due.times, due.bought), lines.point, lines.quantity))

    def log(self) -> Log:
        none = np.empty(0), np.empty(0, np.intp), np.empty(0)
        times, point, quantity = map(np.concatenate, zip(none, *self._parts, strict=True))
        placed = times - self._start
        return Log(placed, placed + self._lead_time[point], point, quantity)


def _refuse_too_many(rule: OrderRule, span: float) -> None:
    orders = span / np.append(rule.timetable.items.period, rule.timetable.t0)
    if orders.max() > MOST_ORDERS_OF_ONE or orders.sum() > MOST_ORDERS_OF_ALL:
        raise InputError(
            "This policy has too many orders to backtest: its cycles are tiny beside the time to "
            "cover. Check t0, f and Cte, or hold out fewer periods."
        )
