"""A workbook that is open in Excel, saved or not."""

import bisect
import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from xl_owmr.cells.book import Edits, formula_in_the_way, same_name, too_many_rows
from xl_owmr.cells.grid import LAST_ROW, Area, Grid, Value
from xl_owmr.cells.page import Content, Page
from xl_owmr.excel import live_cells
from xl_owmr.excel.host import Host
from xl_owmr.excel.live_looks import dress
from xl_owmr.model.errors import Fault, InputError

#: A used range with more cells may be mostly formatting, and is trimmed before it is read.
TRIM_ABOVE = 200_000


class LiveBook:
    """A `Book` over an xlwings one. ``in_formula`` tells that a worksheet function is reading."""

    def __init__(self, book: Any, host: Host | None = None, in_formula: bool = False) -> None:
        self.book, self.host, self._in_formula = book, host or Host(book), in_formula

    def sheet_names(self) -> list[str]:
        return self.book.sheet_names

    def grid(self, sheet: str, most_rows: int) -> Grid:
        area = self._filled(sheet)
        # Counting one column is quick, and any table that is too long is likely to fail on it.
        if area.height > most_rows and self._count(sheet, Area(0, 0, area.height)) > most_rows:
            raise too_many_rows(sheet, most_rows)
        grid = self._read(sheet, area)
        if len(grid.rows) > most_rows:
            raise too_many_rows(sheet, most_rows)
        return grid

    def top(self, sheet: str, rows: int) -> Grid:
        return self._read(sheet, Area(0, 0, rows, self._used(sheet).width))

    def show(self, sheet: str, cell: str = "A1") -> None:
        """Bring a cell into view."""
        self.host.call("OwmrShow", self.book.name, sheet, cell)

    def draw(self, pages: Sequence[Page]) -> None:
        sheets = self.sheet_names()
        names = [same_name(sheets, page.name) or page.name for page in pages]
        old = [name for name in names if name in sheets]
        with self._writing(old):
            before = {name: self._contents(name) for name in old}
            try:
                for name in names:  # All of them first, since their formulas name each other.
                    if name not in old:
                        self.book.sheets.add(name, after=self.book.sheets[-1])
                for name, page in zip(names, pages, strict=True):
                    self._fill(name, page)
                for name, page in zip(names, pages, strict=True):
                    dress(self.host, self.book.sheets[name], page)
            except BaseException:
                for name in names:
                    with suppress(Exception):  # The first failure is the one to report.
                        self._restore(name, before.get(name))
                raise

    def edit(self, edits: Edits) -> None:
        runs = [(sheet, *run) for sheet in edits for run in _columns_of(edits[sheet])]
        faults = [
            formula_in_the_way(sheet, area.row + n, area.column)
            for sheet, area, _ in runs
            for n, ((formula, _),) in enumerate(self._cells(sheet, area))
            if formula
        ]
        if faults:
            raise InputError(*faults)
        with self._writing(list(edits)):
            # One cell at a time would be slow, and a filter makes a block skip hidden rows.
            for sheet in edits:
                self.host.call("OwmrShowAll", self.book.name, sheet)
            for sheet, area, values in runs:
                live_cells.write(self.book.sheets[sheet], area, values)

    @contextmanager
    def _writing(self, sheets: Sequence[str]) -> Iterator[None]:
        text = "This sheet is protected. Unprotect it on the Review tab."
        if locked := [s for s in sheets if self.host.call("OwmrIsProtected", self.book.name, s)]:
            raise InputError(*(Fault(text, sheet, "A1") for sheet in locked))
        app = self.book.app
        quiet = dict.fromkeys(("screen_updating", "enable_events", "display_alerts"), False)
        with app.properties(calculation="manual", **quiet):
            yield
        app.calculate()  # The user may have calculation on manual.

    def _used(self, sheet: str) -> Area:
        last = self.book.sheets[sheet].used_range.last_cell
        return Area(0, 0, last.row, last.column)

    def _count(self, sheet: str, area: Area) -> float:
        return self.host.call("OwmrCount", self.book.name, sheet, str(area))

    def _filled(self, sheet: str) -> Area:
        """The area from A1 beyond which cells are empty, found by halving."""
        used = self._used(sheet)
        if used.height * used.width <= TRIM_ABOVE:
            return used
        height = bisect.bisect(
            range(used.height),
            False,
            key=lambda n: not self._count(sheet, Area(n, 0, LAST_ROW + 1 - n, used.width)),
        )
        width = bisect.bisect(
            range(used.width),
            False,
            key=lambda n: not self._count(sheet, Area(0, n, used.height, used.width - n)),
        )
        return Area(0, 0, max(height, 1), max(width, 1))

    def _read(self, name: str, area: Area) -> Grid:
        sheet, rows = self.book.sheets[name], dict[int, list[Value]]()
        for band in live_cells.bands(area):
            for part in self._readable(sheet, band):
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

    def _cells(self, name: str, area: Area) -> Iterator[list[tuple[str | None, Value]]]:
        """Row by row, each cell's formula if it has one, and its value."""
        sheet = self.book.sheets[name]
        for band in live_cells.bands(area):
            found = zip(live_cells.read(sheet, band), live_cells.formulas(sheet, band), strict=True)
            for row in found:
                yield [
                    (text if text[:1] == "=" and text != value else None, value)
                    for value, text in zip(*row, strict=True)
                ]

    def _contents(self, name: str) -> tuple[Area, list[list[Any]]]:
        """The entries that would fill a sheet as it is now."""
        area = self._filled(name)
        rows = self._cells(name, area)
        return area, [[text or live_cells.entry(value) for text, value in row] for row in rows]

    def _clear(self, name: str) -> Any:
        """Empty a sheet. Deleting it would break the user's formulas that point at it."""
        self.host.call("OwmrFilter", self.book.name, name, "")
        self.book.sheets[name].clear()
        return self.book.sheets[name]

    def _fill(self, name: str, page: Page) -> None:
        rows = [list(map(live_cells.entry, row)) for row in page.values(page.extent)]
        for block in page.blocks:
            for column, texts in enumerate(block.formulas or (), block.area.column):
                for row, text in enumerate(texts, block.area.row):
                    if text:
                        rows[row][column] = f"={text}"
        live_cells.write(self._clear(name), page.extent, rows)

    def _restore(self, name: str, contents: tuple[Area, list[list[Any]]] | None) -> None:
        if contents is None:
            self.book.sheets[name].delete()
        else:
            live_cells.write(self._clear(name), *contents)


def _columns_of(
    values: Mapping[tuple[int, int], Content],
) -> Iterator[tuple[Area, list[list[Any]]]]:
    """Gather scattered cells into unbroken runs down a column."""
    places = enumerate(sorted(values, key=lambda place: place[::-1]))
    for _, group in itertools.groupby(places, lambda pair: (pair[1][1], pair[1][0] - pair[0])):
        run = [place for _, place in group]
        yield (
            Area(run[0][0], run[0][1], len(run)),
            [[live_cells.entry(values[place])] for place in run],
        )
