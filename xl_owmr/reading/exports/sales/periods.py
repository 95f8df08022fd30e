"""Which period each date falls in, and which periods the sales cover in full."""

import itertools
from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.planning.periods import Periods, period_of
from xl_owmr.reading.exports.sales.options import UNITS
from xl_owmr.reading.values.dates import Moment
from xl_owmr.reading.values.text import fold

_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_DIAS = ("lunes", "martes", "miercoles", "jueves", "viernes", "sabado", "domingo")


def weekday_of(name: str | None) -> int | None:
    """0 for Monday or Mon, and 6 for Sunday."""
    if name is None:
        return None
    for n, day in enumerate((*_DAYS, *_DIAS)):
        if len(fold(name)) > 2 and fold(day).startswith(fold(name)):
            return n % 7
    raise InputError(f"A week cannot start on {name!r}. Name a day, as in Sun.")


def numbered(number: Ints, span: str, unit: str | None) -> tuple[Periods, Ints, Floats]:
    """Periods with no year stay as they are, but for days, of which seven make a week."""
    first, last, shares = int(number.min()), int(number.max()), np.ones(len(number))
    if (span, unit) == ("day", "week"):
        shift = 6 if first else 7
        whole = range((first + shift + 6) // 7, (last + shift + 1) // 7)
        partial = sorted({(first + shift) // 7, (last + shift) // 7} - set(whole))
        return Periods(None, whole, tuple(partial), unit), (number + shift) // 7, shares
    return Periods(None, range(first, last + 1), span=_own(span, unit)), number, shares


def fiscal(moments: Sequence[Moment], unit: str | None) -> tuple[Periods, Ints]:
    """Periods of which each year has as many as the highest number shows."""
    span = moments[0].span
    per_year = 4 if span == "quarter" else max(m.number for m in moments)
    if len({m.year for m in moments}) == 1 and span != "quarter":
        per_year = max(per_year, 12)
    period = np.array([per_year * (m.year or 0) + m.number - 1 for m in moments])
    whole = range(int(period.min()), int(period.max()) + 1)
    return Periods(None, whole, (), _own(span, unit), per_year), period


def _own(span: str, unit: str | None) -> str | None:
    if span != "period" and unit not in (None, span):
        raise InputError(
            f"The periods are numbered {span}s, which cannot be put in a {unit}. Use the time unit "
            f"{span}, or export dates. If they are {unit}s after all, head their column Period."
        )
    return None if span == "period" else span


def counted_from(year: int, number: int, span: str) -> Moment:
    """The week or the month that has a number, counted on from the start of a year."""
    if span == "month":
        return Moment(span, (number - 1) % 12 + 1, year + (number - 1) // 12)
    monday = date.fromordinal(date.fromisocalendar(year, 1, 1).toordinal() + 7 * (number - 1))
    return Moment(span, monday.isocalendar().week, monday.isocalendar().year)


def dated(
    moments: Sequence[Moment], unit: str | None, weekday: int | None, ending: bool, notes: list[str]
) -> tuple[Periods, Ints, Floats]:
    """The calendar, each moment's period, and its share in that: a month's end may cut a week.

    Weeks begin on the ``weekday``. With none, dates that are a week apart are the first days of
    their weeks, or the last if their heading says ``ending``.
    """
    starts = _first_days(_from_fiscal(moments, notes), notes)
    days = sorted(set(starts))
    span = _span(days, {moment.span for moment in moments})
    unit = unit or ("month" if span == "month" else "week")
    if unit not in UNITS:
        raise InputError(f"Dates cannot be put in a {unit}. Use the time unit day, week or month.")
    if UNITS.index(span) > UNITS.index(unit):
        raise InputError(
            f"The sales are by {span}, which tells nothing of how they vary by {unit}. "
            f"Use the time unit {span}."
        )
    if span == "week" and all(moment.span == "date" for moment in moments):
        own = (days[0] - 1) % 7
        weekday = (own + ending) % 7 if weekday is None else weekday
        starts, days = ([day - (own - weekday) % 7 for day in some] for some in (starts, days))
        if own or weekday:
            notes.append(
                f"Each date stands for a week from {_DAYS[weekday]} to {_DAYS[weekday - 1]}. If "
                "weeks begin on another day, name it with --week-start (the setting Week start)."
            )
    weekday = (weekday or 0) if span == "day" else (days[0] - 1) % 7 if span == "week" else 0
    period_at = partial(period_of, unit=unit, weekday=weekday)
    splits_weeks = (span, unit) == ("week", "month")
    first, last = days[0], days[-1] + 6 * splits_weeks
    start, end, cut = period_at(first), period_at(last), []
    if span != unit:
        # A shop that never sells on Sunday has had its whole week by Saturday. It takes two
        # weeks of dates to tell that.
        known = span == "day" and last - first >= 14
        open_on = {day % 7 for day in days} if known else set(range(7))
        before = next(day for day in range(first - 1, first - 8, -1) if day % 7 in open_on)
        after = next(day for day in range(last + 1, last + 8) if day % 7 in open_on)
        cut = [p for p, day in ((start, before), (end, after)) if period_at(day) == p]
    whole = range(start + (start in cut), end + 1 - (end in cut))
    period = np.array(list(map(period_at, starts)))
    weeks = ([period_at(day + n) == period_at(day) for n in range(7)] for day in starts)
    share = np.mean(list(weeks), axis=1) if splits_weeks else np.ones(len(starts))
    return Periods(unit, whole, tuple(sorted(set(cut))), weekday=weekday), period, share


def _from_fiscal(moments: Sequence[Moment], notes: list[str]) -> Sequence[Moment]:
    """Where January follows December in one year, that is a fiscal year."""
    steps = list(itertools.pairwise(moments))
    if not all(a.span == b.span == "month" and b.number == a.number % 12 + 1 for a, b in steps):
        return moments
    january = next(
        (n for n, (a, b) in enumerate(steps, 1) if b.number == 1 and a.year == b.year), 0
    )
    if not january:
        return moments
    notes.append("The years are fiscal, and were taken to be named after their January.")
    year = moments[january].year or 0
    return [counted_from(year, n - january + 1, "month") for n in range(len(moments))]


def _first_days(moments: Sequence[Moment], notes: list[str]) -> list[int]:
    """A year has a 53rd week if the sales have one, whatever ISO says."""
    weeks = {(m.year or 0, m.number) for m in moments if m.span == "week"}
    mondays: dict[int, int] = {}
    for year in range(min(weeks)[0], max(weeks)[0] + 1) if weeks else ():
        iso = mondays[year] = date.fromisocalendar(year, 1, 1).toordinal()
        if (year - 1, 52) in weeks or (year - 1, 53) in weeks:
            mondays[year] = mondays[year - 1] + 7 * (53 if (year - 1, 53) in weeks else 52)
        if mondays[year] != iso:
            notes.append(f"The weeks of {year} are not ISO's, so their dates may be a week off.")
    return [
        mondays[m.year or 0] + 7 * (m.number - 1)
        if m.span == "week"
        else date(m.year, m.number, 1).toordinal()
        if m.year
        else m.number
        for m in moments
    ]


def _span(days: list[int], spelt: set[str]) -> str:
    """How much time one line stands for."""
    if spelt != {"date"}:
        return max(spelt - {"date"}, key=UNITS.index)
    starts = {date.fromordinal(day).day for day in days}
    ends = {date.fromordinal(day + 1).day for day in days}
    if len(days) > 1 and (len(starts) == 1 or ends == {1}):
        return "month"
    return "week" if len(days) > 1 and len({day % 7 for day in days}) == 1 else "day"
