"""Counts of stock that can hardly be true. Points are the items, and then the products."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from xl_owmr.model.arrays import Floats, where
from xl_owmr.model.names import ItemIndex
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.wording import counted, figure, some
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.planning.ledger import Ledger

#: A count is impossible above this many units, if that is also this many years of sales.
MANY_UNITS, MANY_YEARS = 10_000, 20
#: A count is old after this many days, which allows for a long weekend.
FRESH_DAYS = 4
#: How far a count may be from the expected one: in deviations of demand, and in units
DEVIATIONS, FEW_UNITS = 5, 10
#: After this many days, too much may have happened to judge one count by another.
LONGEST_GAP = 45
#: A point, and why its count is doubted
Doubt = tuple[int, str]


@dataclass(frozen=True, eq=False)
class PastCount:
    """Units by point on an earlier day. NaN where there was no count."""

    day: date
    on_hand: Floats
    #: On order then, and ordered that day
    to_come: Floats


def impossible(problem: Problem, count: Counts, days_in_unit: float) -> Iterator[Doubt]:
    """Figures of more than decades of sales, as when a barcode was scanned as the quantity."""
    data = data_of(problem)
    yearly = np.append(data.demand, data.by_product(data.demand)) * 365 / days_in_unit
    for what, units in zip(("on hand", "on order", "owed"), count, strict=True):
        for point in where(np.abs(units) > np.maximum(MANY_UNITS, MANY_YEARS * yearly)):
            years = abs(units[point]) / yearly[point]
            yield point, f"{figure(units[point])} {what} is {years:,.0f} years of its sales."


def far_from(
    last: PastCount,
    problem: Problem,
    count: Counts,
    day: date,
    days_in_unit: float,
    sales: Ledger | None = None,
) -> Iterator[Doubt]:
    """Counts far from the last one, plus deliveries, less sales.

    A delivery may or may not have come, and more may have been ordered on the days between.
    Sales are those of the ledger for the days that it covers, and else the plan's demand.
    """
    days, data = (day - last.day).days, data_of(problem)
    if not 0 < days <= LONGEST_GAP:
        return
    sold, known = _sold(problem, sales, last.day, day)
    time, guessed = days / days_in_unit, (days - known) / days_in_unit
    sold = sold + data.demand * guessed
    # A promotion may triple what the plan expects.
    slack = (
        DEVIATIONS * data.demand_sd * time**0.5 + 2 * data.demand * guessed + sold / 2 + FEW_UNITS
    )
    items = len(sold)
    taken = (count.position[:items] - last.on_hand[:items]).clip(0) + sold + slack
    sent = data.by_product(np.nan_to_num(np.fmax(taken, last.to_come[:items]), nan=np.inf))
    usual = np.append(data.demand, data.by_product(data.demand))
    # An order on a day between could have been as large as the stock, or as two months' sales.
    unseen = np.maximum(last.on_hand, usual * 61 / days_in_unit) * (days > 1)
    least = last.on_hand - np.append(sold + slack, sent)
    most = last.on_hand.clip(0) + last.to_come + unseen + usual * time + FEW_UNITS
    margin = 0.1 * np.abs(last.on_hand)
    for point in where((count.on_hand < least - margin) | (count.on_hand > most + margin)):
        gone = f", and about {sold[point]:,.0f} were sold since" if point < items else ""
        yield (
            point,
            (
                f"{figure(count.on_hand[point])} on hand is far from the last count: "
                f"{figure(last.on_hand[point])} on {last.day}, with {figure(last.to_come[point])} "
                f"to come{gone}."
            ),
        )


def _sold(problem: Problem, sales: Ledger | None, start: date, end: date) -> tuple[Floats, Floats]:
    """By item, what a ledger has between two days, and how many of the days it covers."""
    if sales is None or not sales.calendar.unit:
        return np.zeros(len(problem.items)), np.zeros(len(problem.items))
    periods = sales.calendar.whole
    edges = np.array([sales.calendar.first_day(n).toordinal() for n in (*periods, periods.stop)])
    days = np.diff(edges.clip(start.toordinal(), end.toordinal()))
    row = ItemIndex(sales.items).find_all(item[:2] for item in problem.items)
    table = np.where(row[:, None] >= 0, sales.sold[:, days > 0][row], np.nan)
    share, known = (days / np.diff(edges))[days > 0], ~np.isnan(table)
    return np.nansum(table * share, axis=1), (known * days[days > 0]).sum(axis=1)


def of_age(source: str, counted_on: date, day: date) -> Iterator[str]:
    """Warn of a count that is not that of the day."""
    if (age := (day - counted_on).days) > FRESH_DAYS:
        yield (
            f"{source} is {counted(age, 'day')} old: its stock is that of {counted_on}, and the "
            f"orders are for {day}. Export it again."
        )
    elif age < -FRESH_DAYS:
        yield f"{source} is dated {counted_on}, after {day}, the day of the orders. Check both."


def overdue(orders: Sequence[OpenOrder], day: date) -> Iterator[str]:
    """Name the orders that should have come."""
    late = [
        f"{figure(o.quantity)} of {o.product} for {o.retailer or 'the warehouse'}"
        f"{f' on {o.order}' if o.order else ''}, due {o.arrives}"
        for o in orders
        if o.arrives and o.arrives < day
    ]
    if late:
        yield f"Overdue, and still counted as on order: {some(late)}. Chase or close each."
