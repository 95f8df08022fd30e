"""What the worksheet functions have read, kept so that a recalculation reads a workbook once.

Excel does not say when one recalculation ends and the next begins. So a function reads the sheets
again unless three things all hold: it follows the last answer at once, its own cell has not been
answered since they were read, and Excel finds the same sum in every block of them.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from xl_owmr.cells.book import Edits
from xl_owmr.cells.grid import Area, Grid
from xl_owmr.cells.page import Page
from xl_owmr.excel.live_reader import LiveReader
from xl_owmr.model.errors import InputError
from xl_owmr.tasks.pricing import Pricer

#: Seconds after an answer within which the next function may be of the same recalculation
PAUSE = 0.5
#: A workbook with fewer cells is simply read each time.
FEW_CELLS = 5000
MOST_WORKBOOKS = 4
_SUM, _SKIPPING_ERRORS = 9, 6  # As AGGREGATE numbers them


class _Sheets:
    """A `Book` that remembers each answer. It holds nothing of Excel's between two functions."""

    def __init__(self) -> None:
        self.reader: LiveReader | None = None
        self.pricer = Pricer(self)
        self.answered: set[tuple[str, str, str]] = set()
        self.answered_at = 0.0
        #: Whether every read succeeded. If not, nothing is kept.
        self.whole = True
        self._known: dict[tuple[Any, ...], Any] = {}
        self._sums: dict[tuple[str, Area], float | None] = {}

    def sheet_names(self) -> list[str]:
        return self._ask("sheet_names")

    def grid(self, sheet: str, most_rows: int) -> Grid:
        return self._ask("grid", sheet, most_rows)

    def top(self, sheet: str, rows: int) -> Grid:
        return self._ask("top", sheet, rows)

    def draw(self, pages: Sequence[Page]) -> None:
        raise InputError("A worksheet function cannot write to a sheet.")

    def edit(self, edits: Edits) -> None:
        self.draw([])

    def arrange(
        self, first: Sequence[str] = (), last: Sequence[str] = (), active: str | None = None
    ) -> None:
        self.draw([])

    def look_current(self, sheet: str, cell: str) -> bool:
        """Whether a quick look finds no change, for the cell that asks."""
        if sum(area.height * area.width for _, area in self._sums) < FEW_CELLS:
            return False
        # A function that was just typed in a block would make the sum of it circular.
        if any(name == sheet and _first(cell) in area for name, area in self._sums):
            return False
        return all(was is not None and was == self._sum(*at) for at, was in self._sums.items())

    def read_again(self) -> None:
        """Read what was read before, and keep what was made of it only if nothing differs."""
        earlier, self._known, self._sums = self._known, {}, {}
        self.answered.clear()
        pricer, self.pricer = self.pricer, Pricer(self)
        with suppress(InputError):  # Whoever asks next is told.
            if earlier and all(self._ask(*asked) == was for asked, was in earlier.items()):
                self.pricer = pricer

    def _ask(self, method: str, *arguments: Any) -> Any:
        assert self.reader
        if (asked := (method, *arguments)) not in self._known:
            try:
                self._known[asked] = getattr(self.reader, method)(*arguments)
            except BaseException:
                self.whole = False
                raise
            for at in self.reader.areas_read if method == "grid" else ():
                self._sums[at] = self._sum(*at)
            self.reader.areas_read.clear()
        return self._known[asked]

    def _sum(self, sheet: str, area: Area) -> float | None:
        assert self.reader
        with suppress(Exception):  # Then the block is read each time.
            cells = self.reader.book.api.Worksheets(sheet).Range(str(area))
            return self.reader.app.api.WorksheetFunction.Aggregate(_SUM, _SKIPPING_ERRORS, cells)
        return None


_workbooks: dict[str, _Sheets] = {}


@contextmanager
def reading(book: Any, call: str) -> Iterator[Pricer]:
    """Give a pricer of a workbook as it is now. ``call`` tells two functions in one cell apart."""
    reader = LiveReader(book, in_formula=True)
    sheets = _workbooks.pop(reader.name, None) or _Sheets()
    sheets.reader, (sheet, cell) = reader, _calling_cell(reader.app)
    try:
        if (
            time.monotonic() - sheets.answered_at > PAUSE
            or (sheet, cell, call) in sheets.answered
            or not sheets.look_current(sheet, cell)
        ):
            sheets.read_again()
        sheets.answered.add((sheet, cell, call))
        yield sheets.pricer
    finally:
        sheets.reader, sheets.answered_at = None, time.monotonic()
        if sheets.whole:
            _workbooks[reader.name] = sheets
        for name in list(_workbooks)[:-MOST_WORKBOOKS]:
            del _workbooks[name]


def _calling_cell(app: Any) -> tuple[str, str]:
    with suppress(Exception):  # A macro may call a function too.
        cell = app.api.Caller
        return cell.Worksheet.Name, cell.Address
    return "", ""


def _first(cells: str) -> tuple[int, int]:
    area = Area.parse(cells)
    return area.row, area.column
