"""Putting a column into the workbook's time unit, or saying why it cannot be."""

import math
import re
from dataclasses import dataclass, field, replace

from xl_owmr.cells.grid import Value
from xl_owmr.layout.fields import TIME, Field
from xl_owmr.model.errors import Fault
from xl_owmr.model.names import key_of
from xl_owmr.model.units import Span, Stated, is_unit, span_named, split_cell, stated
from xl_owmr.reading.parameters.table import Column
from xl_owmr.reading.values.numbers import NotANumber, Numbers, readings

#: A ratio above this is not a fraction, under a heading with a percent sign.
_LARGEST_FRACTION = 3
_COUNTED = re.compile(r"(.*\d) ?(units?|pcs|pieces?|ea|each|unidad(es)?)", re.IGNORECASE)
_EVERY = re.compile(r"^\s*(every|cada)\s+", re.IGNORECASE)


class UnitError(ValueError):
    """Says why a unit cannot be converted, and how to mend it."""


@dataclass
class Clock:
    """The workbook's time unit. Where Settings names none, the first that a column states."""

    span: Span | None = None
    #: The text that the unit was taken from, if Settings names none
    taken_from: str = ""
    #: Whether other units are converted to it. A lead time in days says little of the demand.
    firm: bool = True
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def named(cls, time_unit: str, demand: Column | None = None) -> "Clock":
        """The unit of this name or, if the name tells no length, that of the Demand column."""
        if span := span_named(time_unit):
            return cls(span)
        unit = stated(demand.heading if demand else "")
        if demand and unit.span and (not unit.doubt or stated(time_unit).doubt):
            return cls(unit.span, demand.heading, firm=not unit.doubt)
        return cls()

    def factor(self, unit: Stated, item: Field, text: str) -> float:
        """What a figure in this unit is multiplied by. ``text`` is what states the unit."""
        if unit.span is None:
            return 1.0
        if not item.power or (unit.per and item.power == TIME):
            what = "is a length of time" if item.power else "cannot be"
            raise UnitError(f"{text!r} is by the {unit.span.name}, but {item.header} {what}.")
        if self.span is None:
            self.span, self.taken_from, self.firm = unit.span, text, False
            self._warn()
        if unit.span == self.span and not (unit.doubt and "working" in unit.doubt and self.firm):
            return 1.0
        if unit.doubt:
            raise UnitError(f"{text!r} {unit.doubt}.")
        if not self.firm:
            raise UnitError(
                f"{text!r} is by the {unit.span.name} and {self.taken_from!r} by the "
                f"{self.span.name}. Set Time unit on Settings to the unit of the demand."
            )
        self._warn()
        return (self.span.days / unit.span.days) ** item.power

    def _warn(self) -> None:
        if self.taken_from and self.span and not self.warnings:
            self.warnings.append(
                f"The Time unit has no known length, so all rates and times are taken to be by "
                f"the {self.span.name}, as in {self.taken_from!r}. Set Time unit on Settings."
            )


def converted(
    column: Column, clock: Clock, numbers: Numbers, faults: list[Fault], working_days: bool = False
) -> Column:
    """The column with its ``factor`` and ``meant``, and a fault for each unit that will not do.

    With ``working_days`` a figure may count those. It is converted as that many days, and marked.
    """
    item, factor, meant = column.field, 1.0, dict[str, float]()
    if not item.is_number:
        return column
    wanted = re.sub("^(?=units|seconds)", "in ", item.unit.format(time="time unit"))
    mend = f"Give it {wanted or 'without that unit'}."
    unit = stated(column.heading, letters=item.is_time)
    by_time, working = 1.0, set[Value]()
    working_days = working_days and clock.firm and clock.span is not None
    if working_days and _in_working_days(unit):
        unit, working = replace(unit, doubt=""), set(column.values)
    try:
        _check_units_near(column, unit)
        by_time = clock.factor(unit, item, column.heading)
        factor = by_time * (_percent(column, numbers) if unit.percent else 1)
    except UnitError as error:
        faults.append(column.heading_fault(_with(error, mend)))
    refused = {}
    for text in sorted(column.texts()):
        digits, own = figure_in(text, item)
        if own and working_days and _in_working_days(own):
            own = replace(own, doubt="")
            working.add(text)
        elif own:
            working.discard(text)
        try:
            if "%" in digits and readings(digits):
                _check_percent(item, text)
            if item.since > 1 and stands_for_none(text):
                meant[text] = math.nan
            elif own:
                scale = clock.factor(own, item, text) if own.span else by_time
                meant[text] = numbers.read(digits) * scale
            elif "%" in text and factor != 1 and readings(text):
                meant[text] = numbers.read(text) * by_time
        except (UnitError, NotANumber) as error:
            meant[text], refused[text] = 0.5, _with(error, mend)  # It causes no second fault.
    if refused:
        places = ((n, value) for n, value in enumerate(column.values) if isinstance(value, str))
        faults += [column.fault(n, refused[text]) for n, text in places if text in refused]
    return replace(column, factor=factor, meant=meant, working=working)


def _in_working_days(unit: Stated) -> bool:
    return "working" in unit.doubt and unit.span is not None and unit.span.days == 1


def figure_in(text: str, item: Field) -> tuple[str, Stated | None]:
    """A cell's number and its unit: ``7 days``, ``12 pcs``, or for a cycle ``daily``."""
    if item.key.endswith("cycle"):
        text = _EVERY.sub("", text)
        if is_unit(text) and not text[0].isdigit():
            return "1", replace(stated(text), per=False)
    if item.unit.startswith("units") and (counted := _COUNTED.fullmatch(text.strip())):
        return counted[1], Stated()
    return split_cell(text) or (text, None)


def stands_for_none(text: str) -> bool:
    """Whether a cell says that there is no such limit."""
    return key_of(text) in ("-", "–", "—", "--", "n/a", "na", "none", "no limit")


def is_empty(value: Value) -> bool:
    """Whether an optional cell gives nothing."""
    return value is None or (
        isinstance(value, str) and (not key_of(value) or stands_for_none(value))
    )


def _check_units_near(column: Column, unit: Stated) -> None:
    """Units beside the cells, or in their formats, must all be the heading's."""
    for record, row in enumerate(column.rows if "%" in column.units.values() else ()):
        if column.units.get(row) == "%" and isinstance(value := column.values[record], float):
            _check_percent(column.field, f"{value * 100:g}%", f" in {column.cell(record)}")
    near = {stated(text).span: text for text in set(column.units.values()) - {"%"}}
    if others := sorted(text for span, text in near.items() if span != unit.span):
        shown = " and ".join(map(repr, others))
        raise UnitError(
            f"The cells of {column.heading!r} are marked {shown}. Give them all one unit, or type "
            "each with its own, as in 7 days."
        )


def _with(error: ValueError, mend: str) -> str:
    """A message that ends in a mend."""
    return str(error) if ". " in str(error).rpartition("'")[2] else f"{error} {mend}"


def _check_percent(item: Field, text: str, where: str = "") -> None:
    if not item.in_percent:
        advice = {
            "demand_sd": " If it is a share of the demand, name the column Demand CV.",
            "holding_cost": " If it is a share of the Unit cost, use Holding rate on Settings.",
        }
        raise UnitError(
            f"{text!r}{where} is in percent, but {item.header} is not.{advice.get(item.key, '')}"
        )


def _percent(column: Column, numbers: Numbers) -> float:
    """Under a percent sign 95 is 95%. So is 0.95, which is what a cell that shows 95% holds."""
    _check_percent(column.field, column.heading)
    plain = [
        number
        for value in set(column.values)
        if "%" not in str(value) and (number := _number(value, numbers))
    ]
    top = 1 if column.field.kind == "share" else _LARGEST_FRACTION
    low, high = min(plain, default=0), max(plain, default=0)
    if low < 1 and high <= top:
        return 1.0
    if low >= 1 and high > top:
        return 0.01
    example = high if low >= 1 else low
    raise UnitError(
        f"Under {column.heading!r}, {example:g} may be {example:g}% or {example * 100:g}%. "
        "Type each with its percent sign, and take the sign out of the heading."
    )


def _number(value: Value, numbers: Numbers) -> float | None:
    try:
        return numbers.read(value)
    except NotANumber:
        return None
