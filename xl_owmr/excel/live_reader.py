"""Reading a workbook that is open in Excel, saved or not."""

import bisect
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from xl_owmr.cells.book import ROWS_BESIDE_DATA, too_many_rows
from xl_owmr.cells.grid import LAST_COLUMN, LAST_ROW, Area, Grid, Value, column_of
from xl_owmr.excel import link, live_cells
from xl_owmr.excel.host import Host
from xl_owmr.layout.results import POLICY
from xl_owmr.xlsx.formats import caption_of

#: A used range with more cells may be mostly formatting, and is trimmed before it is read.
TRIM_ABOVE = 200_000


class LiveReader:
    """The reading half of a `Book`, over an xlwings one, for one click or one function's answer.

    Every question is a call into Excel, so names, sheets and sizes are asked for once.
    ``in_formula`` tells that a worksheet function is reading.
    """

    def __init__(self, book: Any, host: Host | None = None, in_formula: bool = False) -> None:
        self.book, self._in_formula = book, in_formula
        self.app, self.name = host.app if host else book.app, book.name
        self.host = host or Host(self.app, self.name)
        #: The blocks of cells that were read, by sheet
        self.areas_read: list[tuple[str, Area]] = []
        self._sizes: dict[str, Area] = {}
        #: By sheet: the most that was read of it, and the row where that ended
        self._seen: dict[str, tuple[Grid, int]] = {}

    @cached_property
    def sheets(self) -> dict[str, Any]:
        """The worksheets by name, in order."""
        found = {sheet.name: sheet for sheet in self.book.sheets}
        # On a Mac those are held by their places, which a new tab would give to other sheets.
        return found if link.over_com() else {name: self.book.sheets[name] for name in found}

    def sheet_names(self) -> list[str]:
        return list(self.sheets)

    def grid(self, sheet: str, most_rows: int) -> Grid:
        area, limit = self.filled(sheet), most_rows + ROWS_BESIDE_DATA
        # Counting one column is quick, and any table that is too long is likely to fail on it.
        if area.height > limit and self.count(sheet, Area(0, 0, area.height)) > limit:
            raise too_many_rows(sheet, most_rows)
        grid = self._read(sheet, area)
        if sheet not in self._seen or self._seen[sheet][1] <= LAST_ROW:
            self._seen[sheet] = grid, LAST_ROW + 1
        if len(grid.rows) > limit:
            raise too_many_rows(sheet, most_rows)
        return grid if sheet == POLICY else replace(grid, captions=self._captions(grid, area))

    def top(self, sheet: str, rows: int) -> Grid:
        grid = self._read(sheet, Area(0, 0, rows, self._used(sheet).width))
        if sheet not in self._seen or self._seen[sheet][1] < rows:
            self._seen[sheet] = grid, rows
        return grid

    def has_changed(self, sheet: str) -> bool:
        """Whether a constant on a sheet is no longer what was read. Formulas may have moved on."""
        if sheet not in self._seen:
            return False
        self._sizes.pop(sheet, None)
        (was, end), area = self._seen[sheet], self.filled(sheet)
        reach = max(area.height, max(was.rows, default=0) + 1)
        width = max([area.width, *map(len, was.rows.values())])
        rows = self.cells(sheet, Area(0, 0, min(reach, end), width))
        return any(
            not formula and value != was.at(row, column)
            for row, cells in enumerate(rows)
            for column, (formula, value) in enumerate(cells)
        )

    def count(self, sheet: str, area: Area) -> float:
        """The cells of an area that hold anything."""
        return self.host.call("OwmrCount", self.name, sheet, str(area))

    def filled(self, sheet: str) -> Area:
        """The area from A1 beyond which cells are empty, found by halving."""
        used = self._used(sheet)
        if used.height * used.width <= TRIM_ABOVE:
            return used
        height = bisect.bisect(
            range(used.height),
            False,
            key=lambda n: not self.count(sheet, Area(n, 0, LAST_ROW + 1 - n, used.width)),
        )
        width = bisect.bisect(
            range(used.width),
            False,
            key=lambda n: not self.count(sheet, Area(0, n, used.height, used.width - n)),
        )
        return Area(0, 0, max(height, 1), max(width, 1))

    def cells(self, sheet: str, area: Area) -> Iterator[list[tuple[str | None, Value]]]:
        """Row by row, each cell's formula if it has one, and its value."""
        for band in live_cells.bands(area):
            values = live_cells.read(self.sheets[sheet], band)
            for row in zip(values, live_cells.formulas(self.sheets[sheet], band), strict=True):
                yield [
                    (text if text[:1] == "=" and text != value else None, value)
                    for value, text in zip(*row, strict=True)
                ]

    def _captions(self, grid: Grid, area: Area) -> dict[int, dict[int, str]]:
        """`Grid.captions`. Asking from here would take a call for each run of cells."""
        found: dict[int, dict[int, str]] = {}
        if self.host.edition > 1:
            lines = self.host.call("OwmrCaptions", self.name, grid.name, str(area)) or ""
            for cells, code in re.findall(r"^(\$\S+) (.*)", lines, re.MULTILINE):
                run, caption = Area.parse(cells), caption_of(code)
                for row in range(run.row, run.row + run.height) if caption else ():
                    if type(grid.at(row, run.column)) is float:
                        found.setdefault(run.column, {})[row] = caption
        return found

    def _used(self, sheet: str) -> Area:
        if sheet not in self._sizes:
            corner = self.sheets[sheet].used_range.address.rpartition(":")[2]
            column, row = re.sub("[^A-Z]", "", corner), re.sub(r"\D", "", corner)
            # Whole columns have no row in their address, and whole rows no column.
            width = (column_of(column) if column else LAST_COLUMN) + 1
            self._sizes[sheet] = Area(0, 0, int(row or LAST_ROW + 1), width)
        return self._sizes[sheet]

    def _read(self, name: str, area: Area) -> Grid:
        sheet, rows = self.sheets[name], dict[int, list[Value]]()
        for band in live_cells.bands(area):
            for part in self._readable(sheet, band):
                self.areas_read.append((name, part))
                for row, values in enumerate(live_cells.read(sheet, part), part.row):
                    while values and values[-1] is None:
                        values.pop()
                    if values:
                        cells = rows.setdefault(row, [])
                        cells += [None] * (part.column - len(cells)) + values
        return Grid(name, rows)

    def _readable(self, sheet: Any, band: Area) -> Iterator[Area]:
        """Go around the cells that hold our functions: reading them would be circular."""
        top = band.row
        texts = live_cells.formulas(sheet, band) if self._in_formula else []
        for row, cells in enumerate(texts, band.row):
            ours = [
                n for n, text in enumerate(cells) if text[:1] == "=" and "OWMR_" in text.upper()
            ]
            if ours:
                if row > top:
                    yield Area(top, 0, row - top, band.width)
                for left, right in itertools.pairwise([-1, *ours, band.width]):
                    if right > left + 1:
                        yield Area(row, left + 1, 1, right - left - 1)
                top = row + 1
        if top <= band.last[0]:
            yield Area(top, 0, band.last[0] + 1 - top, band.width)
