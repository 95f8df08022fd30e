"""The periods into which sales are added up."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Periods:
    """Numbers the periods so that neighbours differ by 1. Weeks begin on Monday."""

    #: A day, week or month if the file has dates; None if it numbers its periods itself
    unit: str | None
    whole: range
    partial: tuple[int, ...] = ()
    #: What numbered periods are, where the file says so
    span: str | None = None
    #: How many numbered periods make a year, where they have one
    per_year: int | None = None

    def label(self, period: int) -> str:
        """A period's number or code, or the date on which it begins."""
        if self.unit == "month":
            return f"{period // 12}-{period % 12 + 1:02}"
        if self.unit:
            return date.fromordinal(period if self.unit == "day" else 7 * period + 1).isoformat()
        if self.per_year:
            return f"{period // self.per_year}{period % self.per_year + 1:02}"
        return str(period)

    def number(self, label: str) -> int:
        """The period that has a label."""
        if "-" in label:
            return period_of(date.fromisoformat(f"{label}-01"[:10]).toordinal(), self.unit)
        year, part = divmod(int(label), 100)
        return self.per_year * year + part - 1 if self.per_year else int(label)


def period_of(day: int, unit: str | None) -> int:
    """The number of the period that holds a day, which is given as an ordinal."""
    if unit == "month":
        when = date.fromordinal(day)
        return 12 * when.year + when.month - 1
    return (day - 1) // 7 if unit == "week" else day
