"""The periods into which sales are added up."""

from dataclasses import dataclass
from datetime import date, timedelta


@dataclass(frozen=True)
class Periods:
    """Numbers the periods so that neighbours differ by 1."""

    #: A day, week or month if the file has dates; None if it numbers its periods itself
    unit: str | None
    whole: range
    partial: tuple[int, ...] = ()
    #: What numbered periods are, where the file says so
    span: str | None = None
    #: How many numbered periods make a year, where they have one
    per_year: int | None = None
    #: The day on which a week begins: 0 is Monday, and 6 is Sunday.
    weekday: int = 0

    def label(self, period: int) -> str:
        """A period's number or code, or the date on which it begins."""
        if self.unit:
            return self.first_day(period).isoformat()[: 7 if self.unit == "month" else None]
        if self.per_year:
            return f"{period // self.per_year}{period % self.per_year + 1:02}"
        return str(period)

    def number(self, label: str) -> int:
        """The period that has a label."""
        if "-" in label:
            return self.holding(date.fromisoformat(f"{label}-01"[:10]))
        year, part = divmod(int(label), 100)
        return self.per_year * year + part - 1 if self.per_year else int(label)

    def first_day(self, period: int) -> date:
        """The day on which a period begins. The periods must have a ``unit``."""
        if self.unit == "month":
            return date(period // 12, period % 12 + 1, 1)
        return date.fromordinal(period if self.unit == "day" else 7 * period + 1 + self.weekday)

    def last_day(self, period: int) -> date:
        """The day on which it ends."""
        return self.first_day(period + 1) - timedelta(1)

    def holding(self, day: date) -> int:
        """The period that holds a day."""
        return period_of(day.toordinal(), self.unit, self.weekday)


def period_of(day: int, unit: str | None, weekday: int = 0) -> int:
    """The number of the period that holds a day, which is given as an ordinal.

    A week's first day gives the same number whatever the ``weekday`` is taken to be, up to its own.
    """
    if unit == "month":
        when = date.fromordinal(day)
        return 12 * when.year + when.month - 1
    return (day - 1 - weekday) // 7 if unit == "week" else day
