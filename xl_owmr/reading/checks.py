"""Turning a table's cells into names and numbers, with a fault for each that will not turn."""

import math
from collections.abc import Iterator, Set
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.layout.fields import Field
from xl_owmr.model.arrays import Bools, Floats, where
from xl_owmr.model.calendar import parse_days
from xl_owmr.model.errors import Fault
from xl_owmr.model.problem import LARGEST, RANGES
from xl_owmr.reading.converting import Clock, converted
from xl_owmr.reading.numbers import NotANumber, Numbers, readings
from xl_owmr.reading.table import Column, Table
from xl_owmr.reading.text import is_blank, is_total, key_of, name_of
from xl_owmr.reading.units import split_cell, stated
from xl_owmr.reading.unused import without_own_columns


@dataclass
class Checker:
    """Collects the faults and warnings of one workbook."""

    numbers: Numbers
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    clock: Clock = field(default_factory=Clock)
    #: The workbook's format, if it states one
    version: int | None = None

    def converted(self, column: Column) -> Column:
        """A column that knows how to put its figures in the workbook's units."""
        if column.field.is_number and (scale := stated(column.heading).scale):
            text = f"{column.heading!r} is taken as it stands: {scale!r} is not converted."
            self.warnings.append(str(column.heading_fault(text)))
        return converted(column, self.clock, self.numbers, self.faults)

    def prepared(self, table: Table, real: Set[str]) -> Table:
        """A table with only its records and its parameters, each in the workbook's units."""
        table = without_furniture(table, self.numbers, real)
        table = without_own_columns(table, self.version, self.warnings)
        return replace(table, columns={k: self.converted(c) for k, c in table.columns.items()})

    def flag(self, column: Column, wrong: Bools, message: str) -> None:
        """Add a fault at each record that is wrong."""
        self.faults += [column.fault(n, message) for n in where(wrong)]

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
        if column.field.kind != "days":
            values = self.column(table, key)
            return np.where(np.isnan(values), np.array(None), values).tolist()
        days: list[tuple[str, ...] | None] = []
        for record, value in enumerate(column.values):
            try:
                days.append(read_days(value))
            except ValueError as error:
                self.faults.append(column.fault(record, f"{column.field.header}: {error}"))
                days.append(None)
        return days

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
    return None if is_blank(value) else parse_days(name_of(value) or str(value)) or None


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


def without_furniture(table: Table, numbers: Numbers, real: Set[str]) -> Table:
    """Drop the rows that are no records: a row of units under the header, and totals.

    ``real`` holds the keys that other sheets use, for a retailer may well be called Total.
    """
    names = [column for column in table.columns.values() if column.field.kind == "name"]
    amounts = [column for column in table.columns.values() if column.field.is_number]
    keys_of = [{value: key_of(value) for value in set(column.values)} for column in names]
    odd = {key for keys in keys_of for key in keys.values() if key not in real and is_total(key)}
    suspects: set[int] = set()
    for column, known in zip(names, keys_of, strict=True):
        if strange := {value for value, key in known.items() if key in odd or not key}:
            suspects.update(n for n, value in enumerate(column.values) if value in strange)
    drop: set[int] = set()
    has_units = False
    for record in sorted(suspects | {0}) if len(table) else ():
        keys = [key_of(column.values[record]) for column in names]
        cells = [column.values[record] for column in amounts]
        if any(isinstance(column.values[record], Unreadable) for column in names):
            continue
        units = record == 0 and real.isdisjoint(keys) and _are_units(keys, cells)
        sums = not any(keys) and any(_adds_up(c, record, numbers, drop) for c in amounts)
        if units or sums or _is_totals_label(keys, odd):
            drop.add(record)
            has_units = has_units or units
    if has_units:  # They complete the headings.
        columns = {
            key: replace(c, heading=f"{c.heading} {name_of(c.values[0])}".strip())
            for key, c in table.columns.items()
        }
        table = replace(table, columns=columns).without({0}, "units")
        drop = {record - 1 for record in drop - {0}}
    return table.without(drop, "totals")


def _is_totals_label(keys: list[str], odd: Set[str]) -> bool:
    """Beside a real name "Total" is a subtotal, but "Total care" is a product that is unknown."""
    totals, others = odd & set(keys), set(keys) - odd - {""}
    return bool(totals) and (not others or all(" " not in key for key in totals))


def _are_units(keys: list[str], cells: list[Value]) -> bool:
    """Words in place of every number, under no name or one in brackets, or in several columns."""
    filled = [value for value in cells if not is_blank(value)]
    unnamed = all(not key or key[0] in "([-" for key in keys)
    words = all(isinstance(v, str) and not readings(v) and not split_cell(v) for v in filled)
    return words and (unnamed or len(filled) > 1)


def _adds_up(column: Column, record: int, numbers: Numbers, dropped: Set[int]) -> bool:
    """Whether the last record's cell is the sum of those above it."""
    if record != len(column.values) - 1:
        return False
    try:
        *above, last = (
            0.0 if is_blank(value) else numbers.read(value)
            for n, value in enumerate(column.values)
            if n not in dropped
        )
    except NotANumber:
        return False
    return sum(map(bool, above)) > 1 and math.isclose(sum(above), last, rel_tol=1e-6)
