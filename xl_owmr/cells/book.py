"""What the rest of the program asks of a workbook, on disk or open in Excel."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from xl_owmr.cells.grid import Grid, address
from xl_owmr.cells.page import Content, Page
from xl_owmr.model.errors import Fault, InputError

#: New contents by sheet, then by row and column
Edits = Mapping[str, Mapping[tuple[int, int], Content]]
#: A limit counts rows of data. A sheet may have this many more: titles, a header and totals.
ROWS_BESIDE_DATA = 100


class Sheets(Protocol):
    """A workbook to read."""

    def sheet_names(self) -> list[str]:
        """The names of all sheets, in order."""

    def grid(self, sheet: str, most_rows: int) -> Grid:
        """Read a sheet, refusing one that is more than `ROWS_BESIDE_DATA` over ``most_rows``.

        Only the caller can tell which rows are data, so it makes the exact check.
        """

    def top(self, sheet: str, rows: int) -> Grid:
        """Read a sheet's first rows."""


class Book(Sheets, Protocol):
    """A workbook."""

    def draw(self, pages: Sequence[Page]) -> None:
        """Replace or add sheets. Formulas that point at a replaced sheet stay as they are."""

    def edit(self, edits: Edits) -> None:
        """Set single cells and keep their look. If any holds a formula, refuse and set none.

        An Excel table grows to take in the rows under it and the columns beside it.
        """

    def arrange(
        self, first: Sequence[str] = (), last: Sequence[str] = (), active: str | None = None
    ) -> None:
        """Put some sheets first and some last, and say which is in view when the book opens.

        The other sheets keep their order. A name that the book does not have is passed over.
        """


def arranged(sheets: Sequence[str], first: Sequence[str], last: Sequence[str]) -> list[str]:
    """The order that `Book.arrange` gives."""
    front, back = ([s for n in names if (s := same_name(sheets, n))] for names in (first, last))
    return list(dict.fromkeys([*front, *(s for s in sheets if s not in back), *back]))


def same_name(sheets: Iterable[str], name: str) -> str | None:
    """The sheet that Excel would take for this one: it does not tell capitals apart."""
    return next((sheet for sheet in sheets if sheet.lower() == name.lower()), None)


def too_many_rows(sheet: str, most_rows: int) -> InputError:
    """The refusal of a sheet that is too long."""
    return InputError(
        Fault(f"There are more than {most_rows:,} rows of data, the limit. Split them.", sheet)
    )


def formula_in_the_way(sheet: str, row: int, column: int) -> Fault:
    """The refusal to overwrite a formula."""
    return Fault(
        "A new value belongs here, but the cell holds a formula. Clear it, or paste it as a value.",
        sheet,
        address(row, column),
    )
