"""The days of the week, and the calendar on which orders are placed."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from xl_owmr.model.errors import InputError

CALENDARS = ("none", "periods", "weekdays")
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_NAMES = (
    *("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    *("lunes", "martes", "miercoles", "jueves", "viernes", "sabado", "domingo"),
)
_GROUPS = {"daily": "mon-sun", "any": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}
_UNITS = {"day": 1, "dia": 1, "week": 7, "semana": 7}
#: A set of days has one bit for each, from Monday's up.
ANY_DAY = 0b1111111


def days_in(time_unit: str) -> int | None:
    """The days in a time unit, if it is a day or a week."""
    return _UNITS.get(_plain(time_unit).strip().removesuffix("s"))


def parse_days(days: str | Iterable[str]) -> tuple[str, ...]:
    """Return the days that a text such as ``Mon-Fri`` or ``Mon, Thu`` names, in order."""
    given = days if isinstance(days, str) else ",".join(map(str, days))
    text = re.sub(r"\s*[-–—]\s*|\s+(?:to|a)\s+", "-", _plain(given))
    chosen: set[int] = set()
    for part in filter(None, re.split(r"(?:[\s,;/+&.]|\band\b|\by\b)+", text)):
        ends = [_day(word) for word in _GROUPS.get(part, part).split("-")]
        if len(ends) > 2 or min(ends) < 0:
            raise InputError(
                f"{given!r} is not a list of days. Write them as in Mon-Fri, or Mon, Thu."
            )
        chosen.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(DAYS[day] for day in sorted(chosen))


def write_days(days: Iterable[str]) -> str:
    """Write days as a planner would: ``Mon, Thu``, or ``Mon-Fri`` for a run of four or more."""
    numbers = sorted(map(DAYS.index, days))
    if len(numbers) > 3 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"{DAYS[numbers[0]]}-{DAYS[numbers[-1]]}"
    return ", ".join(DAYS[day] for day in numbers)


def as_bits(days: str | Iterable[str] | None) -> int:
    """The set of these days; of all seven if none is named."""
    return (days and sum(1 << DAYS.index(day) for day in parse_days(days))) or ANY_DAY


def as_names(bits: int) -> tuple[str, ...]:
    """The days in a set."""
    return tuple(DAYS[day] for day in as_numbers(bits))


def as_numbers(bits: int) -> list[int]:
    """The days in a set, where Monday is 0."""
    return [day for day in range(7) if bits >> day & 1]


@dataclass(frozen=True)
class Calendar:
    """When orders may be placed. The last three fields matter only with ``weekdays``."""

    kind: str = "none"
    #: The length of a day in time units
    day: float = 1.0
    #: The weekday of time 0, where Monday is 0
    first_weekday: int = 0
    warehouse_days: int = ANY_DAY

    @property
    def weekly(self) -> bool:
        return self.kind == "weekdays"

    @property
    def step(self) -> float:
        """What the warehouse cycle is a multiple of, or 0."""
        return {"none": 0.0, "periods": 1.0, "weekdays": round(7 * self.day)}[self.kind]

    @property
    def shortest(self) -> float:
        """The least time between two orders of an item."""
        return self.day if self.weekly else self.step


def _day(word: str) -> int:
    """The one day whose English or Spanish name begins with this word, or -1."""
    days = {n % 7 for n, name in enumerate(_NAMES) if f"{name}s".startswith(word)}
    return days.pop() if len(days) == 1 and len(word) > 1 else -1


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
