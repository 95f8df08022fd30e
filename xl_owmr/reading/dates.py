"""The ways in which a date or a period is spelt."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.reading.text import key_of, name_of

_MONTH_NAMES = (
    "january enero",
    "february febrero",
    "march marzo",
    "april abril",
    "may mayo",
    "june junio",
    "july julio",
    "august agosto",
    "september septiembre setiembre",
    "october octubre",
    "november noviembre",
    "december diciembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_TIME = re.compile(r"[t\s,]+\d{1,2}:\d\d.*$")
_FILLER = re.compile(r"\b(de|del|of|(mon|tue|wed|thu|fri|sat|sun)[a-z]*)\b|(?<=\d)(st|nd|rd|th)\b")
_NUMBERED = re.compile(
    r"(?:p|w|wk|m|d|t|period|week|month|day|periodo|semana|mes)?[ _.]?(\d+)(?:[.,]0+)?"
)
#: Whole numbers in this range are a spreadsheet's day numbers, from 1954 to 2119.
SERIALS = range(20_000, 80_000)
_EPOCH = date(1899, 12, 30).toordinal()


class Moment(NamedTuple):
    """A period's number, or a day's ordinal with the ``span`` that it stands for."""

    span: str  # "number", "day", "week" or "month"
    value: int


class NotAPeriod(ValueError):
    """Says what a cell holds in place of a date or a period, and how to mend it."""


def readings(value: Value) -> dict[str, Moment]:
    """What a cell means under each order of day and month that makes sense of it."""
    if isinstance(value, datetime):
        return dict.fromkeys(("dmy", "mdy"), Moment("day", value.toordinal()))
    plain = unicodedata.normalize("NFKD", key_of(value)).encode("ascii", "ignore").decode()
    found = {}
    for order in ("dmy", "mdy"):
        with suppress(ValueError, OverflowError):
            found[order] = _parse(_FILLER.sub(" ", _TIME.sub("", plain)).strip(" ,"), order)
    return found


def _parse(text: str, order: str) -> Moment:
    if whole := _NUMBERED.fullmatch(text):
        if re.fullmatch(r"(19|20)\d{6}", whole[1]):
            return Moment("day", date.fromisoformat(whole[1]).toordinal())
        if len(whole[1]) > 9:
            raise ValueError(text)
        return Moment("number", int(whole[1]))
    if re.fullmatch(r"[2-7]\d{4}[.,]\d+", text):  # A day number with a time of day
        return Moment("number", int(text[:5]))
    if week := re.fullmatch(r"(\d{4})[-/ ]?w ?(\d\d?)", text):
        return Moment("week", date.fromisocalendar(int(week[1]), int(week[2]), 1).toordinal())
    parts = re.findall(r"\d+|[a-z]+", text)
    if text.startswith("-") or not all(part.isdigit() or part in _MONTHS for part in parts):
        raise ValueError(text)
    numbers = [part for part in parts if part.isdigit()]
    named = [str(_MONTHS[part]) for part in parts if part in _MONTHS]
    span, day = "day", "1"
    if numbers and len(numbers[0]) == 4:  # The year comes first, so the month is next.
        numbers = numbers[::-1]
        order = "dmy"
    if len(parts) == 2:
        span, (month, year) = "month", named + numbers
        if len(year) != 4 and not (named and len(year) == 2):
            raise ValueError(text)
    elif named:
        month, day, year = named + numbers
    else:
        first, second, year = numbers
        day, month = (first, second) if order == "dmy" else (second, first)
    if len(year) not in (2, 4):
        raise ValueError(text)
    full = datetime.strptime(year, "%y").year if len(year) == 2 else int(year)
    return Moment(span, date(full, int(month), int(day)).toordinal())


class Dates:
    """Reads dates in the one order of day and month that a file's other dates show."""

    def __init__(self, values: Iterable[Value], order: str | None) -> None:
        self._readings = {value: readings(value) for value in set(values)}
        orders = {order for found in self._readings.values() if len(found) == 1 for order in found}
        self._order = order or (orders.pop() if len(orders) == 1 else None)
        self._mixed = len(orders) > 1
        numbers = [
            m.value for f in self._readings.values() for m in f.values() if m.span == "number"
        ]
        self.serial = bool(numbers) and all(number in SERIALS for number in numbers)
        self._coded = _coded_span(numbers)

    def read(self, value: Value) -> Moment:
        """Return what a cell means, or raise `NotAPeriod`."""
        if isinstance(value, Unreadable):
            raise NotAPeriod(value.complaint())
        found = self._readings[value]
        if self._order:
            found = {order: moment for order, moment in found.items() if order == self._order}
        if not found:
            what = "The cell is empty." if value is None else f"{value!r} is no date or period."
            raise NotAPeriod(f"{what} Type a date such as 2026-01-31, or a whole number.")
        if len(set(found.values())) > 1 or (self._mixed and len(found) == 1):
            raise NotAPeriod(
                f"{value!r} is ambiguous: the file does not show whether the day or the month "
                "comes first. Say which with --dates dmy or --dates mdy (the setting Date order)."
            )
        moment = next(iter(found.values()))
        return self._decoded(moment.value) if moment.span == "number" else moment

    def _decoded(self, number: int) -> Moment:
        if self.serial:
            return Moment("day", (date(1899, 12, 30) + timedelta(number)).toordinal())
        year, part = divmod(number, 100)
        if self._coded == "month":
            return Moment("month", date(year, part, 1).toordinal())
        if self._coded == "week":
            return Moment("week", date.fromisocalendar(year, 1, 1).toordinal() + 7 * (part - 1))
        return Moment("number", number)


def _coded_span(numbers: list[int]) -> str | None:
    """202512 and 202601 are neighbours. Within one year such codes count up as they are."""
    years, parts = {n // 100 for n in numbers}, {n % 100 for n in numbers}
    if len(years) > 1 and years <= set(range(1900, 2100)) and parts <= set(range(1, 54)):
        return "month" if max(parts) <= 12 else "week"
    return None


def read_date(value: Value, order: str | None = None) -> date:
    """A cell or an option that holds one day. Raise `NotAPeriod` if it does not, or may be two."""
    if isinstance(value, Unreadable):
        raise NotAPeriod(value.complaint())
    found = {moment for key, moment in readings(value).items() if order in (None, key)}
    days = {m.value for m in found if m.span == "day"}
    days |= {_EPOCH + m.value for m in found if m.span == "number" and m.value in SERIALS}
    if len(days) == 1:
        return date.fromordinal(days.pop())
    both = " or ".join(str(date.fromordinal(day)) for day in sorted(days))
    what = f"is ambiguous: it may be {both}" if days else "is no date"
    raise NotAPeriod(f"{name_of(value)!r} {what}. Type it with the year first, as in 2026-01-31.")
