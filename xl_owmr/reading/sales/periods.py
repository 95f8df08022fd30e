"""Which period each date falls in, and which periods the sales cover in full."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from xl_owmr.model.errors import InputError
from xl_owmr.reading.dates import Moment
from xl_owmr.reading.sales.options import UNITS


@dataclass(frozen=True)
class Calendar:
    """Numbers the periods so that neighbours differ by 1. Weeks begin on Monday."""

    #: A day, week or month if the file has dates; None if it numbers its periods itself
    unit: str | None
    #: Whether a line holds a whole week, which a month's end may cut in two
    splits_weeks: bool
    whole: range
    partial: tuple[int, ...]

    def shares(self, moment: Moment) -> list[tuple[int, float]]:
        """The periods that a line's sales belong to, with the share of each."""
        days = range(moment.value, moment.value + (7 if self.splits_weeks else 1))
        periods = [_period(day, self.unit) for day in days]
        return [(period, periods.count(period) / len(days)) for period in sorted(set(periods))]

    def label(self, period: int) -> str:
        """A period's number, or the date on which it begins."""
        if self.unit == "month":
            return f"{period // 12}-{period % 12 + 1:02}"
        if self.unit:
            return date.fromordinal(period if self.unit == "day" else 7 * period + 1).isoformat()
        return str(period)


def calendar_of(moments: Collection[Moment], unit: str | None) -> Calendar:
    """Lay out the periods from the first moment to the last. They are all dates, or none is."""
    values = sorted({moment.value for moment in moments})
    if next(iter(moments)).span == "number":
        return Calendar(None, False, range(values[0], values[-1] + 1), ())
    span = _span(values, {moment.span for moment in moments})
    unit = unit or ("month" if span == "month" else "week")
    if unit not in UNITS:
        raise InputError(f"Dates cannot be put in a {unit}. Use the time unit day, week or month.")
    if UNITS.index(span) > UNITS.index(unit):
        raise InputError(
            f"The sales are by {span}, which tells nothing of how they vary by {unit}. "
            f"Use the time unit {span}."
        )
    splits_weeks = (span, unit) == ("week", "month")
    first, last = values[0], values[-1] + 6 * splits_weeks
    start, end, partial = _period(first, unit), _period(last, unit), []
    if span != unit:
        # A shop that never sells on Sunday has had its whole week by Saturday. It takes two
        # weeks of dates to tell that.
        known = span == "day" and last - first >= 14
        open_on = {day % 7 for day in values} if known else set(range(7))
        before = next(day for day in range(first - 1, first - 8, -1) if day % 7 in open_on)
        after = next(day for day in range(last + 1, last + 8) if day % 7 in open_on)
        partial = [p for p, day in ((start, before), (end, after)) if _period(day, unit) == p]
    whole = range(start + (start in partial), end + 1 - (end in partial))
    return Calendar(unit, splits_weeks, whole, tuple(sorted(set(partial))))


def _span(days: list[int], spelt: set[str]) -> str:
    """How much time one line stands for."""
    if spelt != {"day"}:
        return max(spelt, key=UNITS.index)
    starts = {date.fromordinal(day).day for day in days}
    ends = {date.fromordinal(day + 1).day for day in days}
    if len(days) > 1 and (len(starts) == 1 or ends == {1}):
        return "month"
    return "week" if len(days) > 1 and len({day % 7 for day in days}) == 1 else "day"


def _period(day: int, unit: str | None) -> int:
    if unit == "month":
        when = date.fromordinal(day)
        return 12 * when.year + when.month - 1
    return (day - 1) // 7 if unit == "week" else day
