"""Which declared column a heading names."""

import re
from collections.abc import Iterable, Mapping

from xl_owmr.cells.grid import Value
from xl_owmr.layout.fields import Field
from xl_owmr.model.units import CURRENCIES, PER, stated
from xl_owmr.reading.values.text import fold, look_up

#: Words that a planner adds to a name, and that leave its meaning as it is
_IDLE = {"avg", "average", "mean", "expected", "promedio", "unit", "units", "in", *CURRENCIES}
_IDLE_END = re.compile(r" per (order|line|delivery)$")


def names_of(fields: Iterable[Field]) -> dict[str, Field]:
    """Fields by each of their folded names."""
    return {fold(name): item for item in fields for name in item.names}


def field_named(value: Value, known: Mapping[str, Field]) -> tuple[Field, int] | None:
    """The field that a heading names, and how surely.

    That is 0 exactly, 1 with brackets, 2 with a unit, and 3 loosely, which will do only for a
    required column: a sheet must have one somewhere, and a surer name wins.
    """
    match, loosely = look_up(value, known)
    if match:
        return match, loosely
    if not isinstance(value, str) or len(value) >= 100:
        return None
    unit, bare = stated(value), stated(re.sub(r"\(.*?\)|\[.*?\]", "", value)).rest
    if (unit.span or unit.percent) and len(unit.rest) > 1:
        match = known.get(fold(unit.rest)) or known.get(fold(bare))
        if match and (match.is_number or match.kind == "days"):
            return match, 2
    core = "".join(word for word in _IDLE_END.sub("", bare).split() if word not in _IDLE | PER)
    for item in known.values():
        names = (item.header, *item.loosely) if item.is_number else item.loosely
        if item.required and core in map(fold, names):
            return item, 3
    return None
