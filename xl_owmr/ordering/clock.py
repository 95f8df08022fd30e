"""Dates as times of a plan, and back."""

import calendar
import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.deliveries import Days
from xl_owmr.model.settings import Settings
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.model.units import span_named

#: A time, and a later one
Span = tuple[float, float]
_MONTH = 365.25 / 12


@dataclass(frozen=True)
class Clock:
    """Time 0 is ``start``, and a time unit has this many ``days``.

    Months, quarters and years follow the calendar: each ends on the start's day of a month.
    """

    start: date
    days: float

    def time(self, day: date) -> float:
        """When a day begins."""
        if not self._months:
            return (day - self.start).days / self.days
        whole = self._months_to(day)
        whole -= day < self._after(whole)
        first, last = self._after(whole), self._after(whole + 1)
        return (whole + (day - first) / (last - first)) / self._months

    def span(self, day: date) -> Span:
        """When a day begins, and when it ends."""
        return self.time(day), self.time(day + timedelta(1))

    def period(self, first_day: date) -> float:
        """When a period of sales begins. Unlike days, neighbours are exactly 1 apart."""
        if not self._months:
            return self.time(first_day)
        gone = (self.start.day - 1) / calendar.monthrange(self.start.year, self.start.month)[1]
        return (self._months_to(first_day) - gone) / self._months

    def day(self, time: float) -> date:
        """The day on which a time falls, or for a cycle of millennia one near the last there is."""
        time = min(time + INSTANT, (date.max - self.start).days / self.days - 2)
        if not self._months:
            return self.start + timedelta(math.floor(time * self.days))
        whole, part = divmod(time * self._months, 1)
        first, last = self._after(int(whole)), self._after(int(whole) + 1)
        return first + timedelta(math.floor(part * (last - first).days))

    def days_at(self, times: Floats) -> Days:
        """`day`, for many times."""
        different, which = np.unique(times, return_inverse=True)
        return np.array(list(map(self.day, different.tolist())), "datetime64[D]")[which]

    def times_of(self, days: Days) -> Floats:
        """`time`, for many days."""
        last = np.datetime64(date.max - timedelta(62))
        different, which = np.unique(np.minimum(days, last), return_inverse=True)
        return np.array(list(map(self.time, different.tolist())), float)[which]

    @property
    def _months(self) -> int:
        months = round(self.days / _MONTH)
        return months if math.isclose(months * _MONTH, self.days) else 0

    def _months_to(self, day: date) -> int:
        return 12 * (day.year - self.start.year) + day.month - self.start.month

    def _after(self, months: int) -> date:
        year, month = divmod(12 * self.start.year + self.start.month - 1 + months, 12)
        return date(year, month + 1, min(self.start.day, calendar.monthrange(year, month + 1)[1]))


def clock_of(settings: Settings, day: date) -> Clock | None:
    """The plan's clock, unless its time unit has no known length.

    With no Start date the plan begins on ``day``, or under ``weekdays`` on the Monday of its week.
    """
    if not (span := span_named(settings.time_unit)):
        return None
    begins = day - timedelta(day.weekday()) if settings.calendar == "weekdays" else day
    return Clock(settings.start_date or begins, span.days)
