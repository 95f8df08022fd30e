"""Cell values to and from an open workbook, a block at a time."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from xl_owmr.cells.grid import Area, Unreadable, Value
from xl_owmr.cells.page import Content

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
    if type(found) is int:
        return Unreadable(ERRORS.get(found, "#VALUE!")) if found < -(1 << 30) else float(found)
    return float(found) if isinstance(found, Decimal) else None if found == "" else found


def read(sheet: Any, area: Area) -> list[list[Value]]:
    """Read an area, errors included, which xlwings would turn into empty cells."""
    cells = sheet.range(str(area))
    rows = cells.options(ndim=2).value
    if hasattr(cells.api, "string_value"):  # A Mac, where err_to_str fails on a block.
        for row, shown in zip(rows, as_rows(cells.api.string_value.get(), area), strict=True):
            for n, text in enumerate(shown):
                if row[n] is None and str(text).startswith("#"):
                    row[n] = Unreadable(text)
    else:
        # Value2 has the code of every error, and all the digits of a cell formatted as money,
        # which Value rounds to four decimals.
        for row, exact in zip(rows, as_rows(cells.api.Value2, area), strict=True):
            for n, value in enumerate(exact):
                if type(value) is int or isinstance(row[n], Decimal):
                    row[n] = value
    return [list(map(value_of, row)) for row in rows]


def formulas(sheet: Any, area: Area) -> list[list[str]]:
    """The formula or the constant in each cell, as text."""
    return as_rows(sheet.range(str(area)).formula, area)


def entry(value: Content | Value) -> Any:
    """What to enter for a value. The apostrophe keeps Excel from reading anything into text."""
    if isinstance(value, str):
        return f"'{value}" if value else None
    if isinstance(value, Unreadable) or (isinstance(value, float) and not math.isfinite(value)):
        return "=NA()"
    return value


def write(sheet: Any, area: Area, rows: Sequence[Sequence[Any]]) -> None:
    """Enter rows of entries."""
    for band in bands(area):
        sheet.range(str(band)).formula = rows[band.row - area.row :][: band.height]
