"""The rows of a table that are no records: units, totals and notes."""

import math
from collections.abc import Set
from dataclasses import replace

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.units import split_cell
from xl_owmr.reading.parameters.table import Column, Table
from xl_owmr.reading.values.numbers import NotANumber, Numbers, readings
from xl_owmr.reading.values.text import is_blank, is_total


def without_furniture(table: Table, numbers: Numbers, real: Set[str]) -> Table:
    """Drop the rows that are no records: a row of units under the header, totals and notes.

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
    drop: dict[int, str] = {}
    for record in sorted(suspects | {0}) if len(table) else ():
        keys = [key_of(column.values[record]) for column in names]
        cells = [column.values[record] for column in amounts]
        if any(isinstance(column.values[record], Unreadable) for column in names):
            continue
        units = record == 0 and real.isdisjoint(keys) and _are_units(keys, cells)
        sums = not any(keys) and any(_adds_up(c, record, numbers, drop.keys()) for c in amounts)
        if units or sums or _is_totals_label(keys, odd):
            drop[record] = "units" if units else "totals"
        if len(names) > 1 and real.isdisjoint(keys) and _is_note(table, record):
            drop[record] = "notes"
    if drop.get(0) == "units":  # They complete the headings.
        columns = {
            key: replace(c, heading=f"{c.heading} {name_of(c.values[0])}".strip())
            for key, c in table.columns.items()
        }
        table = replace(table, columns=columns)
    kept = list(range(len(table))) if drop else []
    for reason in dict.fromkeys(drop.values()):
        table = table.without({n for n, at in enumerate(kept) if drop.get(at) == reason}, reason)
        kept = [at for at in kept if drop.get(at) != reason]
    return table


def _is_note(table: Table, record: int) -> bool:
    """One text, alone in its row: a heading within the table, or a remark under it."""
    cells = (column.values[record] for column in table.columns.values())
    return [type(value) for value in cells if not is_blank(value)] == [str]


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
