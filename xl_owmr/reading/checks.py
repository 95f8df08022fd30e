"""Turning a table's cells into names and numbers, with a fault for each that will not turn."""

import math
from collections.abc import Set
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.arrays import Bools, Floats, where
from xl_owmr.model.errors import Fault
from xl_owmr.model.problem import LARGEST
from xl_owmr.reading.numbers import NotANumber, Numbers, readings
from xl_owmr.reading.table import Column, Table
from xl_owmr.reading.text import is_blank, is_total, key_of


@dataclass
class Checker:
    """Collects the faults and warnings of one workbook."""

    numbers: Numbers
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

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
        values = np.array(
            [
                v if type(v) is float else self._number(column, n)
                for n, v in enumerate(column.values)
            ],
            dtype=float,
        )
        name = column.field.header
        tests = [
            (values < 0, f"{name} cannot be negative. Type 0 or more."),
            (values > LARGEST, f"{name} is above {LARGEST:g}, the limit. Use larger units."),
        ]
        if column.field.kind == "share":
            tests[1] = values >= 1, f"{name} must be below 100%. Type it as 95% or 0.95."
        for wrong, message in tests:
            self.flag(column, wrong, message)
            values[wrong] = _stand_in(column)
        return values

    def _number(self, column: Column, record: int) -> float:
        if is_blank(column.values[record]):
            return math.nan
        try:
            return self.numbers.read(column.values[record])
        except NotANumber as error:
            self.faults.append(column.fault(record, f"{column.field.header}: {error}"))
            return _stand_in(column)


def _stand_in(column: Column) -> float:
    """A harmless number for a cell that has had its fault, so that it causes no second one."""
    return 0.5 if column.field.kind == "share" else 1.0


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
    amounts = [column for column in table.columns.values() if column.field.kind != "name"]
    odd = {k for c in names for k in set(map(key_of, c.values)) if k not in real and is_total(k)}
    suspects = {
        n for c in names for n, v in enumerate(c.values) if (k := key_of(v)) in odd or not k
    }
    drop: set[int] = set()
    for record in sorted(suspects | {0}) if len(table) else ():
        keys = [key_of(column.values[record]) for column in names]
        cells = [column.values[record] for column in amounts]
        if any(isinstance(column.values[record], Unreadable) for column in names):
            continue
        units = record == 0 and real.isdisjoint(keys) and _are_units(keys, cells)
        sums = not any(keys) and any(_adds_up(c, record, numbers, drop) for c in amounts)
        if units or sums or _is_totals_label(keys, odd):
            drop.add(record)
    return table.take([n for n in range(len(table)) if n not in drop]) if drop else table


def _is_totals_label(keys: list[str], odd: Set[str]) -> bool:
    """Beside a real name "Total" is a subtotal, but "Total care" is a product that is unknown."""
    totals, others = odd & set(keys), set(keys) - odd - {""}
    return bool(totals) and (not others or all(" " not in key for key in totals))


def _are_units(keys: list[str], cells: list[Value]) -> bool:
    """Words in place of every number, under no name or one in brackets, or in several columns."""
    filled = [value for value in cells if not is_blank(value)]
    unnamed = all(not key or key[0] in "([-" for key in keys)
    words = all(isinstance(value, str) and not readings(value) for value in filled)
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
