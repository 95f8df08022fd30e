"""The ways in which a date or a period is spelt."""

import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.names import key_of, name_of

#: English, Spanish, Portuguese, French, German, Italian and Dutch, without their accents
_MONTH_NAMES = (
    "january enero janeiro janvier januar janner gennaio januari",
    "february febrero fevereiro fevrier februar febbraio februari",
    "march marzo marco mars marz maerz mrz maart mrt",
    "april abril avril aprile",
    "may mayo maio mai maggio mei",
    "june junio junho juin juni giugno",
    "july julio julho juillet juli luglio",
    "august agosto aout augustus",
    "september septiembre setiembre setembro septembre settembre",
    "october octubre outubro octobre oktober ottobre",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre dezember dicembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
#: The words that stand before a period's number
SPAN_WORDS = {
    word: span
    for span, words in {
        "day": "d day dia tag jour",
        "week": "w wk week ww cw kw fw s se sem semana semaine woche settimana",
        "month": "m mo mth month mes mois monat",
        "quarter": "q qtr quarter trim trimestre",
        "period": "p t fp per period periodo periode",
    }.items()
    for word in words.split()
}
#: The highest number that each has in a year
MOST = {"day": 366, "week": 53, "month": 12, "quarter": 4, "period": 53, "pair": 53}
_TIME = re.compile(r"[t\s,]+\d{1,2}:\d\d.*$", re.IGNORECASE)
_FILLER = re.compile(
    r"\b(de|del|of|no|iso|fiscal|calendar|year|ano|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)"
    r"(day)?|lun(es)?|martes|mie(rcoles)?|jue(ves)?|vie(rnes)?|sab(ado)?|dom(ingo)?)\b"
    r"|(?<=\d)(st|nd|rd|th)\b|\b[fc]y(?=\W?\d)|^mar\b(?=\W+\d\d?\W+\w+\W+\d)"
)
_WEEK_OF = re.compile(r"^(w[/ .]?[ecb]\b|(week|wk|semana)( (end|beg|start|comm)\w*)?\b)\W*")
_RANGE = re.compile(r"\s+(?:-|to|al?)\s+")
#: Whole numbers in this range are a spreadsheet's day numbers, from 1954 to 2119.
SERIALS = range(20_000, 80_000)
YEARS = range(1950, 2100)
EPOCH = date(1899, 12, 30).toordinal()


class Moment(NamedTuple):
    """What a cell says of a time, and no more.

    The ``span`` is "date" with a day's ordinal, "number" for a bare one, "pair" for a year with
    a number that may be a month or a week, or one of `SPAN_WORDS`.
    """

    span: str
    number: int
    year: int | None = None
    #: For a day of a named month that has no year
    month: int | None = None


class NotAPeriod(ValueError):
    """Says what a cell holds in place of a date or a period, and how to mend it."""


@lru_cache(maxsize=1 << 14, typed=True)
def readings(value: Value) -> dict[str, Moment]:
    """What a cell means under each order of day and month that makes sense of it."""
    if isinstance(value, datetime):
        return dict.fromkeys(("dmy", "mdy"), Moment("date", value.toordinal()))
    if isinstance(value, float) and not value.is_integer() and value // 1 in YEARS:
        value = f"{value:.2f}"  # As a number, 2025.10 has lost its last digit.
    return dict(_spelt(_TIME.sub("", _plain(value))))


def day_and_time(value: Value) -> tuple[Value, str]:
    """A cell without its time of day, and that time."""
    if isinstance(value, datetime):
        return datetime(value.year, value.month, value.day), value.time().isoformat()
    if isinstance(value, str) and ":" in value and (time := _TIME.search(value)):
        return value[: time.start()], time[0]
    return value, ""


def _plain(value: Value) -> str:
    text = key_of(value).replace("–", "-")
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


@lru_cache(maxsize=1 << 14)
def _spelt(text: str) -> tuple[tuple[str, Moment], ...]:
    """Times of day make most cells differ, so this is kept for the date alone."""
    text, found = _FILLER.sub(" ", text).strip(" ,'"), {}
    for order in ("dmy", "mdy"):
        with suppress(ValueError, OverflowError):
            found[order] = _parse(text, order)
    return tuple(found.items())


def _parse(text: str, order: str) -> Moment:
    if whole := re.fullmatch(r"([a-z]*)[ _.#-]{0,2}(\d+)(?:[.,]0+)?", text):
        word, digits = whole.groups()
        if word in SPAN_WORDS or not (word or text.startswith(("-", "."))):
            return _numbered(SPAN_WORDS.get(word, "number"), digits)
    if re.fullmatch(r"[2-7]\d{4}[.,]\d+", text):  # A day number with a time of day
        return Moment("number", int(text[:5]))
    if len(ends := _RANGE.split(text)) == 2:  # A range stands for its first day.
        return _range_start(ends[0], ends[1], order)
    parts = re.findall(r"\d+|[a-z]+", text)
    if text.startswith("-"):
        raise ValueError(text)
    spans = [n for n, part in enumerate(parts) if part in SPAN_WORDS]
    if len(spans) == 1 and len(parts) == 3 and not _MONTHS.keys() & set(parts):
        return _labelled(parts, spans[0])
    if spans:
        parts = re.findall(r"\d+|[a-z]+", _WEEK_OF.sub("", text))
    if not all(part.isdigit() or part in _MONTHS for part in parts):
        raise ValueError(text)
    numbers = [part for part in parts if part.isdigit()]
    return _calendar(numbers, [_MONTHS[part] for part in parts if part in _MONTHS], order)


def _numbered(span: str, digits: str) -> Moment:
    if re.fullmatch(r"(19|20)\d{6}", digits):
        return Moment("date", date.fromisoformat(digits).toordinal())
    if len(digits) > 9:
        raise ValueError(digits)
    return Moment(span, int(digits))


def _range_start(first: str, last: str, order: str) -> Moment:
    start, end = _parse(first, order), _parse(last, order)
    if start.span != "date" or end.span != "date" or not 0 <= end.number - start.number <= 31:
        raise ValueError(first)
    return start


def _labelled(parts: list[str], at: int) -> Moment:
    """Week 5 2025, 2025-W05 or FY25 P3: the number follows its word."""
    span, (number, year) = SPAN_WORDS[parts[at]], parts[:at] + parts[at + 1 :]
    if at == 2 or len(number) == 4 or (at == 1 and len(year) != 4):
        number, year = year, number
    if not (span != "week") <= int(number) <= MOST[span]:
        raise ValueError(number)
    return Moment(span, int(number), full_year(year))


def _calendar(numbers: list[str], months: list[int], order: str) -> Moment:
    if numbers and len(numbers[0]) == 4:  # The year comes first, so the month is next.
        numbers, order = numbers[::-1], "dmy"
    match numbers, months:
        case [], [month]:
            return Moment("month", month)
        case [day], [month] if len(day) == 1:
            return Moment("day", int(day), month=month)
        case [year], [month]:
            return Moment("month", month, full_year(year))
        case [part, year], [] if len(year) == 4 and len(part) <= 3 and int(part) <= MOST["pair"]:
            return Moment("pair", int(part), full_year(year))
        case [day, year], [month]:
            pass
        case [first, second, year], []:
            day, month = (first, int(second)) if order == "dmy" else (second, int(first))
        case _:
            raise ValueError(numbers)
    return Moment("date", date(full_year(year), month, int(day)).toordinal())


def full_year(digits: str) -> int:
    """2025 for 25 or 2025."""
    if len(digits) not in (2, 4) or (digits.startswith("00") and len(digits) == 4):
        raise ValueError(digits)
    return datetime.strptime(digits, "%y").year if len(digits) == 2 else int(digits)


def year_of(value: Value, short: bool = False) -> int | None:
    """The year in 2025, FY25 or 2024/25, and in 25 too if ``short``."""
    found = re.fullmatch(r"(fy|cy|year|ano)?\W?(\d\d|\d{4})([.,]0+|[-/](\d{2,4}))?", _plain(value))
    if not found or not (short or found[1] or len(found[2]) == 4) or found[2][:3] == "000":
        return None
    year = int(found[2]) if len(found[2]) == 4 else full_year(found[2])
    follows = not found[4] or (int(found[4]) - year) % 100 == 1
    return year if year in YEARS and follows and (short or not found[4]) else None


def read_date(value: Value, order: str | None = None) -> date:
    """A cell or an option that holds one day. Raise `NotAPeriod` if it does not, or may be two."""
    if isinstance(value, Unreadable):
        raise NotAPeriod(value.complaint())
    found = {moment for key, moment in readings(value).items() if order in (None, key)}
    if day := only_day(found):
        return day
    both = " or ".join(map(str, sorted(_days(found))))
    what = f"is ambiguous: it may be {both}" if both else "is no date"
    raise NotAPeriod(f"{name_of(value)!r} {what}. Type it with the year first, as in 2026-01-31.")


def _days(moments: Collection[Moment]) -> set[date]:
    days = {m.number for m in moments if m.span == "date"}
    days |= {EPOCH + m.number for m in moments if m.span == "number" and m.number in SERIALS}
    return set(map(date.fromordinal, days))


def only_day(moments: Collection[Moment]) -> date | None:
    """The day that all these readings of a cell name, if there is one."""
    return days.pop() if len(days := _days(moments)) == 1 else None
