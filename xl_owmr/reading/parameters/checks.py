"""Turning a table's cells into names and numbers, with a fault for each that will not turn."""

import math
from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

import numpy as np

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.cells.page import day_number
from xl_owmr.layout.fields import Field
from xl_owmr.model.arrays import Bools, Floats, where
from xl_owmr.model.calendar import parse_days
from xl_owmr.model.errors import Fault
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.problem import LARGEST, RANGES
from xl_owmr.model.units import split_cell, stated
from xl_owmr.reading.parameters.converting import Clock, converted, is_empty, stands_for_none
from xl_owmr.reading.parameters.non_records import without_furniture
from xl_owmr.reading.parameters.own_columns import without_own_columns
from xl_owmr.reading.parameters.qualifiers import doubt_about, is_weight, measure_in
from xl_owmr.reading.parameters.table import Column, Table
from xl_owmr.reading.values.dates import read_date
from xl_owmr.reading.values.numbers import NotANumber, Numbers
from xl_owmr.reading.values.text import is_blank

_SERIAL_OF_NO_END = day_number(date.max)


@dataclass
class Checker:
    """Collects the faults and warnings of one workbook."""

    numbers: Numbers
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    clock: Clock = field(default_factory=Clock)
    #: The workbook's format, if it states one
    version: int | None = None
    #: What the demand is counted in, such as cases, if its heading says
    measure: str = ""

    def converted(self, column: Column, working_days: bool = False) -> Column:
        """A column that knows how to put its figures in the workbook's units."""
        item = column.field
        column = converted(column, self.clock, self.numbers, self.faults, working_days)
        doubt = item.is_number and doubt_about(column.heading, item, self.measure)
        if doubt and not all(map(is_blank, column.values)):
            text = f"{column.heading!r} is taken as it stands: {doubt}."
            self.warnings.append(str(column.heading_fault(text)))
        if column.meant:
            self._mind_the_bare_numbers(column)
        return column

    def _mind_the_bare_numbers(self, column: Column) -> None:
        """Under 7 days, a bare 14 may well be days too."""
        spans = {cell[1].span for text in column.meant if (cell := split_cell(text))}
        ours, headed = self.clock.span, stated(column.heading, column.field.is_time).span
        if ours and ours not in spans and spans and not headed:
            bare = (
                n for n, value in enumerate(column.values) if isinstance(value, float) and value
            )
            if (record := next(bare, None)) is not None:
                text = f"This is taken to be by the {ours.name}, though other cells state a unit."
                self.warnings.append(str(column.fault(record, f"{text} Type its unit too.")))

    def _objection(self, column: Column) -> str:
        """Why its units show that a column is not the later parameter whose name it has."""
        measure, faults = measure_in(column.heading, column.field), list[Fault]()
        if is_weight(measure) and measure != self.measure:
            return f"it is in {measure}, and Demand is not."
        if self.version:
            converted(column, replace(self.clock, warnings=[]), self.numbers, faults)
        return faults[0].message if faults else ""

    def prepared(self, table: Table, real: Set[str], since: int = 1) -> Table:
        """A table with only its records and its parameters, each in the workbook's units.

        ``since`` is the first format that has the table.
        """
        table = without_furniture(table, self.numbers, real)
        if since == 1:
            table = without_own_columns(table, self.version, self.warnings, self._objection)
        columns = {key: self.converted(c, key == "lead_time") for key, c in table.columns.items()}
        table = replace(table, columns=columns)
        self._mind_the_titles(table)
        return table

    def _mind_the_titles(self, table: Table) -> None:
        """A title such as "Figures per month" converts nothing."""
        plain = [
            column.heading
            for column in table.columns.values()
            if column.field.power > 0 and not stated(column.heading).span and not column.meant
        ]
        for cell, title in table.titles.items() if plain else ():
            if self.clock.span and stated(title).span != self.clock.span:
                text = (
                    f"{title!r} does not change {plain[0]!r}, which is taken to be by the "
                    f"{self.clock.span.name}. If it is not, put its unit in its header."
                )
                self.warnings.append(str(Fault(text, table.sheet, cell)))

    def flag(self, column: Column, wrong: Bools, message: str) -> None:
        """Add a fault at each record that is wrong."""
        self.faults += [column.fault(n, message) for n in where(wrong)]

    def add_new(self, faults: Iterable[Fault]) -> None:
        """Add those whose cells have no fault yet, of which they may be only the consequence."""
        if faults := list(faults):
            told = {(fault.sheet, fault.cell) for fault in self.faults}
            first = {(fault.sheet, fault.cell): fault for fault in reversed(faults)}
            self.faults += [fault for cell, fault in first.items() if cell not in told]

    def keys(self, column: Column) -> list[str]:
        """The key of each name; empty, with a fault, where there is none."""
        keys = list(map(key_of, column.values))
        self.faults += [
            column.fault(n, no_name(column.values[n], column.field.header))
            for n, key in enumerate(keys)
            if not key
        ]
        return keys

    def column(self, table: Table, key: str) -> Floats:
        """A column's numbers: NaN where blank or absent, and a stand-in for each fault."""
        if (column := table.columns.get(key)) is None:
            return np.full(len(table), np.nan)
        kinds = set(map(type, column.values))
        if kinds <= {float, type(None)}:
            values = np.array(column.values, dtype=float) * column.factor
        else:
            values = np.array([self._number(column, n) for n in range(len(table))], dtype=float)
        for wrong, message in _tests(column.field, values):
            self.flag(column, wrong, message)
            values[wrong] = _stand_in(column)
        return values

    def optional(self, table: Table, key: str) -> list[Any]:
        """The values of a column that may be left empty: None where it is."""
        column = table.columns[key]
        if column.field.is_number:
            values = self.column(table, key)
            return np.where(np.isnan(values), np.array(None), values).tolist()
        read, parsed = reader_of(column.field), list[Any]()
        for record, value in enumerate(column.values):
            try:
                parsed.append(None if value is None else read(value))
            except ValueError as error:
                self.faults.append(column.fault(record, f"{column.field.header}: {error}"))
                parsed.append(None)
        return parsed

    def _number(self, column: Column, record: int) -> float:
        if is_blank(column.values[record]):
            return math.nan
        try:
            return column.number(record, self.numbers)
        except NotANumber as error:
            self.faults.append(column.fault(record, f"{column.field.header}: {error}"))
            return _stand_in(column)


def read_days(value: Value) -> tuple[str, ...] | None:
    """The days of the week that a cell names, if any. Raises ValueError with the mend."""
    if isinstance(value, Unreadable):
        raise ValueError(value.complaint())
    if is_blank(value) or stands_for_none(name_of(value)):
        return None
    return parse_days(name_of(value) or str(value)) or None


def _read_day(value: Value) -> date | None:
    return None if is_empty(value) else read_date(value)


def _read_last_day(value: Value) -> date | None:
    """ERP systems say "no end" with the last day of the year 9999."""
    day = None if value == _SERIAL_OF_NO_END else _read_day(value)
    return None if day == date.max else day


def _read_text(value: Value) -> str | None:
    if isinstance(value, Unreadable):
        raise ValueError(value.complaint())
    if isinstance(value, datetime | bool):
        raise ValueError(no_name(value, "This"))
    return name_of(value) or None


#: For each kind that is no number: a cell's value, or None. They raise ValueError with the mend.
READERS: dict[str, Callable[[Value], Any]] = {
    "days": read_days,
    "date": _read_day,
    "text": _read_text,
}


def reader_of(item: Field) -> Callable[[Value], Any]:
    """What reads the cells of a column that holds no numbers."""
    return _read_last_day if item.key == "on_sale_until" else READERS[item.kind]


def _tests(item: Field, values: Floats) -> Iterator[tuple[Bools, str]]:
    """The values that are out of range, and what to say. Each test sees those before it mended."""
    name, (low, high) = item.header, item.limits
    if item.key in RANGES and item.kind == "positive":
        yield values < low, f"{name} must be above 0. Leave the cell empty if there is none."
    yield values < 0, f"{name} cannot be negative. Type 0 or more."
    if item.kind == "share":
        too_high = values > high if item.key in RANGES else values >= 1
        yield too_high, f"{name} must be below 100%. Type it as 95% or 0.95."
    elif high < LARGEST:
        yield (values < low) | (values > high), f"{name} must be from {low:g} to {high:g}."
    else:
        yield values > high, f"{name} is above {high:g}, the limit. Use larger units."


def _stand_in(column: Column) -> float:
    """A harmless number for a cell that has had its fault, so that it causes no second one."""
    return 0.5 if column.field.kind == "share" else min(1.0, column.field.limits[1])


def no_name(value: Value, what: str) -> str:
    """Say why a cell is no name."""
    if isinstance(value, Unreadable):
        return value.complaint()
    if isinstance(value, datetime | bool):
        kind = "a date" if isinstance(value, datetime) else "TRUE or FALSE"
        return f"{what} is {kind}, not a name. Format the cell as Text, and type the name again."
    return f"{what} is missing. Type its name, or clear the row."
