"""Columns that are not used, and a warning for each that a planner may think is."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from xl_owmr.cells.grid import Unreadable, Value, address
from xl_owmr.layout.fields import TableLayout
from xl_owmr.layout.lookalikes import LOOKALIKES
from xl_owmr.layout.tables import ITEMS, PRODUCTS, RETAILERS
from xl_owmr.model.calendar import parse_days
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.reading.numbers import readings
from xl_owmr.reading.table import Column, Table, field_named, names_of
from xl_owmr.reading.text import is_blank, key_of, nearest
from xl_owmr.reading.units import split_cell, stated


def unused_warnings(table: Table, layout: TableLayout) -> Iterator[str]:
    """Name each filled column that is not used, and looks like a planning parameter."""
    for column, heading in table.unused().items():
        if column in table.filled and (advice := _advice(heading, table, layout)):
            text = f"The column {heading!r} is not used. {advice}"
            yield str(Fault(text, table.sheet, address(table.header or 0, column)))


def _advice(heading: str, table: Table, layout: TableLayout) -> str | None:
    if field_named(heading, names_of(layout.fields)):  # Last year's, say, beside this year's
        return None
    absent = [item.header for item in layout.fields if item.key not in table.places]
    if alike := nearest(heading, absent, 0.85):
        return f"If it is {alike!r}, rename it."
    homes = [
        other.name
        for other in (PRODUCTS, RETAILERS, ITEMS)
        if (found := field_named(heading, names_of(other.fields)))
        and found[0].kind != "name"
        and len(heading) > 2
    ]
    if homes:
        return f"It is read on {' and '.join(homes)} only."
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    plain = unicodedata.normalize("NFKD", key_of(spaced)).encode("ascii", "ignore").decode()
    words = " ".join(re.findall(r"[a-z]+", plain))
    return next((text for pattern, text in LOOKALIKES.items() if re.search(pattern, words)), None)


def without_own_columns(table: Table, version: int | None, warnings: list[str]) -> Table:
    """Leave out a column that has the name of a later parameter, but holds other things.

    ``version`` is the workbook's format. If it is an earlier one, the workbook must still open, so
    one such cell is enough. If it is not stated, most must be such: one may be a slip.
    """
    for key, column in list(table.columns.items()):
        item = column.field
        if item.since <= (version or 1):
            continue
        filled = [value for value in column.values if value is not None and not is_blank(value)]
        foreign = {value for value in set(filled) if not _may_be(column, value, bool(version))}
        count = sum(value in foreign for value in filled) if foreign else 0
        if count and (version or (count > 1 and 2 * count > len(filled))):
            example = next(value for value in filled if value in foreign)
            shown = f"{example:g}" if isinstance(example, float) else repr(str(example))
            shown = "a cell without a value" if isinstance(example, Unreadable) else shown
            text = (
                f"The column {column.heading!r} is not used: {shown} is no {item.header} "
                f"({item.unit.format(time='time unit')}). Mend it, or rename it if it is your own."
            )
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


def _may_be(column: Column, value: Value, in_range: bool) -> bool:
    item = column.field
    if item.kind != "days":
        if isinstance(value, str):
            return bool(readings(value) or split_cell(value))
        if isinstance(value, float) and in_range and not stated(column.heading).percent:
            return value < 0 or item.limits[0] <= value <= item.limits[1]  # A minus is a slip.
        return isinstance(value, float) or (isinstance(value, Unreadable) and not in_range)
    try:
        return isinstance(value, str) and bool(parse_days(value))
    except InputError:
        return False
