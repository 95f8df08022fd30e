"""Which lines of a timetable are to be ordered, and when. Time 0 is the Start date.

Under the calendar ``periods`` the planner counts stock once, as a period begins. An order that
falls within the period is worked out then, and placed at its time.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, first_minima, runs
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.clock import Span
from xl_owmr.ordering.diary import Diary, Turns, last_before


class Due(NamedTuple):
    """Turns to decide together, in the order of their points. No point has more than one."""

    #: The retailers' orders on the warehouse
    transfers: Turns
    #: The warehouse's orders on its suppliers
    purchases: Turns


def split(diary: Diary, turns: Turns) -> Due:
    """Part some turns, which are in the order of their points, into the two kinds."""
    count = int(np.searchsorted(turns.point, len(diary.evaluation.data.demand)))
    return Due(turns[:count], turns[count:])


def moments(diary: Diary, start: float, end: float) -> Iterator[tuple[float, Due]]:
    """Every moment from ``start`` to before ``end`` at which something is decided, in order."""
    # A holiday may have put off the order before these, and one after them may be counted early.
    latest = end + (diary.evaluation.rules.calendar.kind == "periods")
    low, high = (
        np.ceil((at - INSTANT - diary.first) / diary.period).astype(np.intp)
        for at in (start, latest)
    )
    low -= not diary.is_regular
    rows = np.repeat(np.arange(len(low)), high - low)
    turns = diary.turns(rows, diary.first[rows] + runs(low, high - low) * diary.period[rows])
    order = np.flatnonzero((turns.counted >= start - INSTANT) & (turns.counted < end - INSTANT))
    order = order[np.argsort(turns.counted[order], kind="stable")]
    times = turns.counted[order]
    edges = np.flatnonzero(np.diff(times, prepend=-np.inf, append=np.inf) > INSTANT)
    for begin, stop in pairwise(edges.tolist()):
        lines = np.sort(order[begin:stop])
        if not diary.is_regular:
            lines = lines[np.diff(turns.point[lines], prepend=-1) > 0]
        yield float(times[begin]), split(diary, turns[lines])


def span_of(diary: Diary, day: Span) -> Span:
    """The time that a day's orders are for: the day under ``weekdays``, or else its time unit."""
    if diary.evaluation.timetable.weekdays:
        return day
    start = float(np.floor(day[0] + INSTANT))
    return start, max(start + 1, day[1])


def turns_on(diary: Diary, day: Span) -> tuple[Turns, Bools]:
    """Every point's turn for one who orders on a day, and whether it is due.

    A point that is not due has a turn as if it were.
    """
    evaluation, span, asked = diary.evaluation, span_of(diary, day), day[0]
    day = span if evaluation.rules.calendar.kind == "periods" else day
    end = span[1] - INSTANT if span[0] > -INSTANT else -np.inf
    planned = _nearest(diary, day, span)
    rows = first_minima(diary.placed(diary.point, planned), diary.starts)
    turns = diary.turns(rows, planned[rows])
    due, now = turns.placed < end, np.full(len(rows), day[0])
    following = np.where(due, turns.following, now + diary.gap[rows])
    placed = np.where(due, turns.placed, now)
    counted = np.where(due, turns.counted, now)
    # What waited for a holiday to end is worked out from the stock on the day that it is asked for.
    waited = due & (turns.placed > planned[rows] + INSTANT)
    counted = np.where(waited, np.clip(asked, counted, placed), counted)
    # Stock is counted on the day, even for a purchase that is due later in the span.
    buys = turns.point >= len(evaluation.data.demand)
    counted[buys & (placed >= day[1] - INSTANT)] = day[0]
    if evaluation.timetable.weekdays is None and abs(span[0]) < INSTANT:
        # The warehouse buys a lead time ahead of each cycle, but could not before time 0. So it
        # buys then what it needs until its first purchase.
        soonest = diary.placed(turns.point, now)
        opens = buys & ~due & (soonest < end)
        placed[opens], following[opens], due = soonest[opens], turns.placed[opens], due | opens
    return diary.at(rows, counted, placed, following), due


def _nearest(diary: Diary, day: Span, span: Span) -> Floats:
    """By row: its first time on the day, or else the last before it in the span, or the next."""
    before = last_before(diary.first, diary.period, day[0])
    later = before + diary.period
    early, late = diary.placed(diary.point, before), diary.placed(diary.point, later)
    passed = (early < day[0] - INSTANT) & ((late < day[1] - INSTANT) | (early < span[0] - INSTANT))
    return np.where(passed, later, before)
