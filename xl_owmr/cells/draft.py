"""Changes to a workbook that are held back until all of them are known."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from xl_owmr.cells.book import Book, Edits, same_name
from xl_owmr.cells.grid import LAST_ROW, Grid, Value
from xl_owmr.cells.page import Content, Page, day_number
from xl_owmr.model.errors import InputError

Cells = dict[tuple[int, int], Content]
_DAY = datetime(2000, 1, 1)


class Draft:
    """A `Book` that reads as if it had been changed. Each sheet under it is read only once."""

    def __init__(self, book: Book) -> None:
        self.book, self._names = book, book.sheet_names()
        self._grids: dict[str, Grid] = {}
        self._tops: dict[tuple[str, int], Grid] = {}
        self._pages: dict[str, Page] = {}
        self._edits: dict[str, Cells] = {}
        self._arrangements: list[tuple[Sequence[str], Sequence[str], str | None]] = []

    def sheet_names(self) -> list[str]:
        return list(self._names)

    def grid(self, sheet: str, most_rows: int) -> Grid:
        if sheet not in self._grids:
            page = self._pages.get(sheet)
            grid = _grid_of(page, LAST_ROW + 1) if page else self.book.grid(sheet, most_rows)
            self._grids[sheet] = _edited(grid, self._edits.get(sheet, {}))
        return self._grids[sheet]

    def top(self, sheet: str, rows: int) -> Grid:
        if not (grid := self._grids.get(sheet)):
            if (sheet, rows) not in self._tops and sheet not in self._pages:
                self._tops[sheet, rows] = self.book.top(sheet, rows)
            page = self._pages.get(sheet)
            grid = _grid_of(page, rows) if page else self._tops[sheet, rows]
            grid = _edited(grid, self._edits.get(sheet, {}))
        return replace(grid, rows={n: grid.rows[n] for n in range(rows) if n in grid.rows})

    def draw(self, pages: Sequence[Page]) -> None:
        for page in pages:
            if not (name := same_name(self._names, page.name)):
                self._names.append(name := page.name)
            self._pages[name] = page
            self._grids.pop(name, None)
            self._edits.pop(name, None)

    def edit(self, edits: Edits) -> None:
        for sheet, cells in edits.items():
            self._edits.setdefault(sheet, {}).update(cells)
            if sheet in self._grids:
                self._grids[sheet] = _edited(self._grids[sheet], cells)

    def arrange(
        self, first: Sequence[str] = (), last: Sequence[str] = (), active: str | None = None
    ) -> None:
        self._arrangements.append((first, last, active))

    def show(self, sheet: str) -> None:
        """Let one sheet through to the book at once, if it has been drawn."""
        if sheet in self._pages:
            self.book.draw([self._pages[sheet]])

    def apply(self) -> None:
        """Change the book. The edits come first, since the book may refuse them."""
        self._grids.clear()
        late = {sheet: cells for sheet, cells in self._edits.items() if sheet in self._pages}
        titles = {s: cells for s, cells in self._edits.items() if (0, 0) in cells and s not in late}
        apart = late | titles
        self.book.edit({s: cells for s, cells in self._edits.items() if s not in apart})
        self.book.draw(list(self._pages.values()))
        self.book.edit(late)
        for sheet, cells in titles.items():
            with suppress(InputError):  # A protected sheet does without a new title.
                self.book.edit({sheet: cells})
        for arrangement in self._arrangements:
            self.book.arrange(*arrangement)


def _grid_of(page: Page, rows: int) -> Grid:
    """The first rows of a page, as they would be read back."""
    cells: dict[tuple[int, int], Content | datetime] = {}
    for block in page.blocks:
        for column, values in enumerate(block.columns, block.area.column):
            for row, value in zip(range(block.area.row, rows), values, strict=False):
                if block.style.shows_dates and isinstance(value, int | float):
                    cells[row, column] = _DAY + timedelta(value - day_number(_DAY))
                else:
                    cells[row, column] = value
    return _edited(Grid(page.name, {}), cells)


def _edited(grid: Grid, cells: Mapping[tuple[int, int], Content | datetime]) -> Grid:
    """A copy of a grid with some cells set."""
    if not cells:
        return grid
    changed: dict[int, list[Value]] = {}
    for (row, column), value in cells.items():
        if (line := changed.get(row)) is None:
            line = changed[row] = list(grid.rows.get(row, ()))
        line += [None] * (column + 1 - len(line))
        line[column] = float(value) if isinstance(value, int) else value
    rows = sorted((grid.rows | changed).items())
    return replace(grid, rows={n: line for n, line in rows if line.count(None) < len(line)})
