"""Which lines of a timetable are to be ordered, and when. Time 0 is the Start date.

Under the calendar ``periods`` the planner counts stock once, as a period begins. A purchase that
falls within the period is worked out then, and placed at its time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, first_minima, runs
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.tolerances import INSTANT

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Due:
    """Lines to order together: no more than one for each item, and one for each product."""

    #: Rows of ``timetable.items``, and the time of each order
    rows: Ints
    times: Floats
    #: The warehouse's products, with the times at which their stock is counted, at which they
    #: are bought, and at which they are bought next
    products: Ints
    counted: Floats
    bought: Floats
    following: Floats


def last_before(first: Floats, period: Floats | float, end: Floats | float) -> Floats:
    """The last time before ``end`` of what happens at ``first``, and every ``period`` from it."""
    return first + (np.ceil((end - INSTANT - first) / period) - 1) * period


def moments(evaluation: Evaluation, start: float, end: float) -> Iterator[tuple[float, Due]]:
    """Every moment from ``start`` to before ``end`` at which something is ordered, in order."""
    items, purchase, t0 = evaluation.timetable.items, evaluation.timetable.purchase, evaluation.t0
    early = _since_count(evaluation, purchase)
    first = np.append(items.time, purchase - early)
    period = np.append(items.period, np.full_like(purchase, t0))
    low, high = (np.ceil((at - INSTANT - first) / period).astype(np.intp) for at in (start, end))
    which = np.repeat(np.arange(len(first)), high - low)
    times = first[which] + runs(low, high - low) * period[which]
    order = np.argsort(times, kind="stable")
    which, times = which[order], times[order]
    edges = np.flatnonzero(np.diff(times, prepend=-np.inf, append=np.inf) > INSTANT)
    for begin, stop in pairwise(edges.tolist()):
        now, lines = float(times[begin]), np.sort(which[begin:stop])
        count, at = np.searchsorted(lines, len(items.time)), np.full(len(lines), now)
        products = lines[count:] - len(items.time)
        bought = now + early[products]
        yield now, Due(lines[:count], at[:count], products, at[count:], bought, bought + t0)


def span_of(evaluation: Evaluation, day: Span) -> Span:
    """The time that a day's orders are for: the day under ``weekdays``, or else its time unit."""
    if evaluation.timetable.weekdays:
        return day
    start = float(np.floor(day[0] + INSTANT))
    return start, max(start + 1, day[1])


def due_on(evaluation: Evaluation, day: Span, every: bool = False) -> tuple[Due, Bools]:
    """The lines that are due for one who orders on a day. ``every`` adds the others, as of then.

    Also return, by line, whether it is really due.
    """
    items, t0, span = evaluation.timetable.items, evaluation.t0, span_of(evaluation, day)
    day = span if evaluation.rules.calendar.kind == "periods" else day
    end = span[1] - INSTANT if span[0] > -INSTANT else -np.inf
    times = _nearest(items.time, items.period, day, span)
    rows = first_minima(times, items.starts)
    bought = _nearest(evaluation.timetable.purchase, t0, day, span)
    item_due, product_due = times[rows] < end, bought < end
    # Stock is counted on the day, even for a purchase that is due later in the span.
    on_the_day = product_due & (bought < day[1] - INSTANT)
    counted = np.where(on_the_day, bought - _since_count(evaluation, bought), day[0])
    # The warehouse buys a lead time ahead of each cycle, but could not before time 0. So it buys
    # then what it needs until its first purchase.
    opens = evaluation.timetable.weekdays is None and abs(span[0]) < INSTANT
    following = np.where(product_due, bought + t0, bought if opens else day[0] + t0)
    bought, product_due = np.where(product_due, bought, day[0]), product_due | opens
    chosen, products = item_due | every, np.flatnonzero(product_due | every)
    times = np.where(item_due, times[rows], day[0])[chosen]
    purchases = (each[products] for each in (counted, bought, following))
    due = Due(rows[chosen], times, products, *purchases)
    return due, np.append(item_due[chosen], product_due[products])


def next_order(evaluation: Evaluation, since: float) -> float:
    """When anything is next due, from this time on."""
    items, since = evaluation.timetable.items, max(since, 0)
    ordered = last_before(items.time, items.period, since) + items.period
    bought = last_before(evaluation.timetable.purchase, evaluation.t0, since) + evaluation.t0
    return float(min(ordered.min(), bought.min()))


def _since_count(evaluation: Evaluation, times: Floats) -> Floats:
    """How long after the count of stock these purchases are placed."""
    if evaluation.rules.calendar.kind != "periods":
        return np.zeros_like(times)
    return times - np.floor(times + INSTANT)


def _nearest(first: Floats, period: Floats | float, day: Span, span: Span) -> Floats:
    """The first time on the day, or else the last one before it in the span, or else the next."""
    before = last_before(first, period, day[0])
    later = before + period
    return np.where((later < day[1] - INSTANT) | (before < span[0] - INSTANT), later, before)
