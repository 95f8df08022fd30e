"""Cell values to and from an open workbook, a block at a time.

On Windows these go straight to the COM object: around each read or write, xlwings's converters
ask Excel again for the range's sheet, size, workbook and application.
"""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from xl_owmr.cells.grid import Area, Unreadable, Value
from xl_owmr.cells.page import Content
from xl_owmr.excel import link

#: The codes that Windows gives in place of a cell's error
ERRORS = {
    0x800A0000 + number - (1 << 32): name
    for number, name in {
        2000: "#NULL!",
        2007: "#DIV/0!",
        2015: "#VALUE!",
        2023: "#REF!",
        2029: "#NAME?",
        2036: "#NUM!",
        2042: "#N/A",
        2045: "#SPILL!",
    }.items()
}
BLOCK_CELLS = 50_000
_DAY_0 = datetime(1899, 12, 30)


def bands(area: Area) -> Iterator[Area]:
    """Cut an area into runs of rows that are small enough for one call."""
    step = max(1, BLOCK_CELLS // area.width)
    for top in range(0, area.height, step):
        yield Area(area.row + top, area.column, min(step, area.height - top), area.width)


def as_rows(found: Any, area: Area) -> list[list[Any]]:
    """Undo the flattening of a single cell, row or column."""
    if not isinstance(found, list | tuple):
        return [[found]]
    if isinstance(found[0], list | tuple):
        return [list(row) for row in found]
    return [list(found)] if area.height == 1 else [[value] for value in found]


def value_of(found: Any) -> Value:
    """A value from Excel as the file reader would give it."""
    if found is None or type(found) is float:
        return found
    if type(found) is int:
        return Unreadable(ERRORS.get(found, "#VALUE!")) if found < -(1 << 30) else float(found)
    if isinstance(found, datetime):  # COM's own kind of date claims to be in UTC.
        return datetime(*found.timetuple()[:6], found.microsecond)
    return float(found) if isinstance(found, Decimal) else None if found == "" else found


def read(sheet: Any, area: Area) -> list[list[Value]]:
    """Read an area, errors included, which xlwings would turn into empty cells."""
    cells = sheet.range(str(area))
    rows = _over_com(cells.api, area) if link.over_com() else _on_a_mac(cells, area)
    return [list(map(value_of, row)) for row in rows]


def _over_com(cells: Any, area: Area) -> list[list[Any]]:
    """Value tells dates from numbers, but rounds money to four decimals, which Value2 does not."""
    rows = as_rows(cells.Value, area)
    if any(Decimal in map(type, row) for row in rows):
        for row, exact in zip(rows, as_rows(cells.Value2, area), strict=True):
            row[:] = (b if type(a) is Decimal else a for a, b in zip(row, exact, strict=True))
    return rows


def _on_a_mac(cells: Any, area: Area) -> list[list[Any]]:
    """An error shows only in a cell's text there, and err_to_str fails on a block."""
    rows = cells.options(ndim=2).value
    for row, shown in zip(rows, as_rows(cells.api.string_value.get(), area), strict=True):
        for n, text in enumerate(shown):
            if row[n] is None and str(text).startswith("#"):
                row[n] = Unreadable(text)
    return rows


def formulas(sheet: Any, area: Area) -> list[list[str]]:
    """The formula or the constant in each cell, as text."""
    return as_rows(sheet.range(str(area)).formula, area)


def entry(value: Content | Value) -> str | float:
    """What to enter for a value, in a form that no locale reads in a way of its own.

    Numbers and dates go as numbers, and an apostrophe keeps Excel from reading anything into text.
    """
    if value is None or isinstance(value, str):
        return f"'{value}" if value else ""
    if isinstance(value, datetime):
        return (value - _DAY_0) / timedelta(days=1)
    if isinstance(value, Unreadable) or not math.isfinite(value):
        return "=NA()"
    return value if isinstance(value, bool) else float(value)


def write(sheet: Any, area: Area, rows: Sequence[Sequence[str | float]]) -> None:
    """Enter rows of entries. Formulas are in English with commas, whatever Excel's language."""
    for band in bands(area):
        cells, part = sheet.range(str(band)), rows[band.row - area.row :][: band.height]
        if link.over_com():
            cells.api.Formula = part
        else:
            cells.formula = part


def merge(sheet: Any, area: Area) -> None:
    """Merge cells, of which only the first holds anything."""
    cells = sheet.range(str(area))
    (cells.api.Merge if link.over_com() else cells.merge)()
