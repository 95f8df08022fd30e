"""What the numbers in a column of periods stand for: days, weeks, months or fiscal periods."""

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime

from xl_owmr.reading.values.dates import EPOCH, SERIALS, Moment

_YEARS = range(1990, 2100)
#: Ways to write a year and a part of it as one number: 202513, 2025013, 20251; 132025; 2513
_CODES: tuple[Callable[[int], tuple[int, int]], ...] = (
    lambda n: divmod(n, 10 ** (len(str(n)) - 4)) if n > 9999 else (0, 0),
    lambda n: (n % 10_000, n // 10_000),
    lambda n: (2000 + n // 100, n % 100),
)


def decoded(moments: Sequence[Moment], span: str | None, notes: list[str]) -> list[Moment]:
    """Turn bare numbers into dates or parts of a year, where all of them are such."""
    numbers = sorted({m.number for m in moments if m.span == "number"})
    meant = _coded(numbers, span) if numbers else {}
    if meant and next(iter(meant.values())).span == "date":
        first = date.fromordinal(meant[numbers[0]].number)
        notes.append(f"Numbers were read as dates: {numbers[0]} is {first}.")
    return [meant.get(m.number, m) if m.span == "number" else m for m in moments]


def _coded(numbers: list[int], span: str | None) -> dict[int, Moment]:
    for n, split in enumerate(_CODES):
        pairs = {number: split(number) for number in numbers}
        years, parts = (set(values) for values in zip(*pairs.values(), strict=True))
        if not (years <= set(_YEARS) and parts <= set(range(span != "week", 54))):
            continue
        # Within one year, codes count up as they are. 2412 and 2501 may be mere numbers too.
        crossing = len(years) == max(years) - min(years) + 1 > 1
        if [
            len(years) > 1 or span in ("week", "month"),
            len(parts) > 1,
            crossing and numbers[0] > 1000,
        ][n]:
            return {number: Moment("pair", part, year) for number, (year, part) in pairs.items()}
    if all(number in SERIALS for number in numbers):
        return {number: Moment("date", EPOCH + number) for number in numbers}
    if numbers[0] // 100 != numbers[-1] // 100 and 100_000 < numbers[0] < numbers[-1] < 500_000:
        with suppress(ValueError):
            days = {number: datetime.strptime(str(number), "%y%m%d") for number in numbers}
            return {number: Moment("date", day.toordinal()) for number, day in days.items()}
    return {}


def settled(moments: Sequence[Moment], span: str | None) -> list[Moment]:
    """Give numbers the ``span`` that their heading or their labels state, or that they show."""
    moments = _as_days(moments)
    vague = [m for m in moments if m.span in ("number", "pair", "period")]
    if not vague:
        return list(moments)
    by_year = [
        [m.number for m in vague if m.year == y] for y in sorted({m.year or 0 for m in vague})
    ]
    runs_on = all(a and b and min(b) == max(a) + 1 for a, b in itertools.pairwise(by_year))
    most = max(m.number for m in vague)
    if most > (366 if span == "day" else 53) or (runs_on and len(by_year) > 1):
        moments = (
            [m._replace(year=None) if m in vague else m for m in moments]
            if any(m.year for m in vague)
            else moments
        )
    stated = {m.span for m in moments} & {"week", "month", "quarter"}
    span = stated.pop() if len(stated) == 1 else span
    has_years = any(m.year for m in moments)
    if has_years and (span in (None, "period") or (span == "month" and most > 12)):
        labelled = any(m.span == "period" for m in vague)
        quarters = most == 4 and len(by_year) > 1 and span != "month"
        span = "week" if most > 40 else "period" if most > 12 or quarters or labelled else "month"
    return [
        m._replace(span=span or "period") if m.span in ("number", "pair", "period") else m
        for m in moments
    ]


def _as_days(moments: Sequence[Moment]) -> Sequence[Moment]:
    """Jan 13 and Jan 20 are days, and not the Januaries of years that lie far apart."""
    months = [12 * m.year + m.number for m in moments if m.span == "month" and m.year]
    days = any(m.month for m in moments)
    if not months or not all(2001 <= n // 12 <= 2032 for n in months):
        return moments
    if not days and (
        len(months) < 4
        or 4 * len(months) > max(months) - min(months)
        or max(months) - min(months) < 120
    ):
        return moments
    return [
        Moment("day", m.year % 100, None, m.number) if m.span == "month" and m.year else m
        for m in moments
    ]
