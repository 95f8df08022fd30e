"""The result sheets: their names, the mark that makes them ours, and the labels read back."""

from collections.abc import Iterable

from xl_owmr.cells.book import Book, same_name
from xl_owmr.layout.tables import FORMAT_VERSION
from xl_owmr.model.errors import Fault, InputError

SUMMARY, POLICY, PLAN, FORMULAS = "Summary", "Policy", "Plan", "Cost formulas"
# Excel keeps the plain name History for itself.
SIMULATION, HISTORY, BACKTEST = "Simulation", "Demand history", "Backtest"
SOLVED = (SUMMARY, POLICY, PLAN, FORMULAS)
CLEARED = (*SOLVED, SIMULATION, BACKTEST)

#: A sheet is ours if one of its first rows begins with this. A cell survives every program that
#: may save the file, which a property or a hidden name does not.
MARK = "Written by xl_owmr"
MARK_ROWS = 12
NOTICE = f"{MARK} (format {FORMAT_VERSION}). The next run replaces this sheet."

T0_LABEL, F_LABEL, WAREHOUSE = "Warehouse cycle t0", "f", "Warehouse"
F_TITLE = "Retailers: orders per warehouse cycle f_j, and cycle t_j"
CTE_TITLE = "Items: coordination constant Cte_ij"
SERVICE_TITLE = "Items: service level"
WAREHOUSE_TITLE = "Warehouse: service level"
#: Ends the title of a block that is a list, because a matrix would be too large
LISTED = " (as a list)"
NOT_CARRIED = "–"
#: The settings that the Policy sheet records, since a flag may have overridden them
RECORDED = ("model", "cycle")
#: The rows of the Cost formulas sheet that the worksheet functions fall back on, by part
PART_LABELS = {
    "ordering": "Ordering",
    "holding": "Holding",
    "safety_stock": "Safety stock",
    "shortage": "Shortage",
    "total": "Total",
}


def heading(version: str) -> str:
    """The heading of a version's part of the Policy sheet."""
    return f"{version.capitalize()} policy"


def solved_with(label: str) -> str:
    """The label of a recorded setting."""
    return f"{label} (as solved)"


def own_sheet(book: Book, name: str) -> str | None:
    """The book's spelling of a result sheet's name, if it has that sheet and we wrote it."""
    sheet = same_name(book.sheet_names(), name)
    cells = (v for row in book.top(sheet, MARK_ROWS).rows.values() for v in row) if sheet else ()
    return sheet if any(isinstance(v, str) and v.startswith(MARK) for v in cells) else None


def claim(book: Book, names: Iterable[str]) -> None:
    """Refuse to go on if the user has a sheet of their own under one of these names."""
    text = "The results need this name, but this sheet is not one of ours. Rename it."
    sheets = book.sheet_names()
    taken = [s for name in names if (s := same_name(sheets, name)) and not own_sheet(book, name)]
    if taken:
        raise InputError(*(Fault(text, sheet, "A1") for sheet in taken))
