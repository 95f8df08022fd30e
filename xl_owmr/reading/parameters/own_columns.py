"""A workbook may have a column of its own under the name of a parameter of format 2."""

from collections.abc import Callable
from dataclasses import replace

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.calendar import parse_days
from xl_owmr.model.errors import InputError
from xl_owmr.model.units import stated
from xl_owmr.reading.parameters.converting import figure_in, is_empty
from xl_owmr.reading.parameters.table import Column, Table
from xl_owmr.reading.values.numbers import readings


def without_own_columns(
    table: Table, version: int | None, warnings: list[str], objection: Callable[[Column], str]
) -> Table:
    """Leave out a column that has the name of a later parameter, but holds other things.

    ``version`` is the workbook's format. If it is an earlier one, the workbook must still open, so
    one such cell is enough. If it is not stated, most must be such: one may be a slip.
    ``objection`` says why a column's units show it to be another thing, if they do.
    """
    for key, column in list(table.columns.items()):
        item = column.field
        if item.since != 2 or item.since <= (version or 1):
            continue
        filled = [value for value in column.values if not is_empty(value)]
        if filled and (why := _foreign_cells(column, filled, version) or objection(column)):
            text = f"The column {column.heading!r} is not used: {why} Rename it if it is your own."
            warnings.append(str(column.heading_fault(text)))
            columns = {k: kept for k, kept in table.columns.items() if k != key}
            places = {k: at for k, at in table.places.items() if k != key}
            table = replace(table, columns=columns, places=places)
        elif filled and version and not item.estimated:
            text = (
                f"The column {column.heading!r} is used, though this workbook is from before it "
                f"was. Rename it if it is your own, or else set Format version to {item.since}."
            )
            warnings.append(str(column.heading_fault(text)))
    return table


def _foreign_cells(column: Column, filled: list[Value], version: int | None) -> str:
    foreign = {value for value in set(filled) if not _may_be(column, value, bool(version))}
    count = sum(value in foreign for value in filled) if foreign else 0
    if not (count and (version or (count > 1 and 2 * count > len(filled)))):
        return ""
    example, item = next(value for value in filled if value in foreign), column.field
    shown = f"{example:g}" if isinstance(example, float) else repr(str(example))
    shown = "a cell without a value" if isinstance(example, Unreadable) else shown
    return f"{shown} is no {item.header} ({item.unit.format(time='time unit')})."


def _may_be(column: Column, value: Value, in_range: bool) -> bool:
    item = column.field
    if item.kind != "days":
        if isinstance(value, str):
            return bool(readings(figure_in(value, item)[0]))
        if isinstance(value, float) and in_range and not stated(column.heading).percent:
            return value < 0 or item.limits[0] <= value <= item.limits[1]  # A minus is a slip.
        return isinstance(value, float) or (isinstance(value, Unreadable) and not in_range)
    try:
        return isinstance(value, str) and bool(parse_days(value))
    except InputError:
        return False
