"""The result sheets: their names, the mark that makes them ours, and the labels read back."""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from xl_owmr.cells.book import Book, same_name
from xl_owmr.cells.page import Page
from xl_owmr.layout.mapping import LAST_COUNT
from xl_owmr.layout.tables import FORMAT_VERSION, STOCK
from xl_owmr.model.errors import Fault, InputError

SUMMARY, POLICY, PLAN, FORMULAS = "Summary", "Policy", "Plan", "Cost formulas"
# Excel keeps the plain name History for itself.
SIMULATION, HISTORY, BACKTEST = "Simulation", "Demand history", "Backtest"
SCHEDULE, ORDERS, FORECAST, FORECAST_CHART = "Schedule", "Orders", "Forecast", "Forecast chart"
ATTENTION, OPEN_ORDERS, PURCHASE_ORDERS = "Attention", "Open orders", "Purchase orders"
ITEM_CHART = "Item chart"
#: The sheets of the day, which come first in a workbook
DAILY = (ATTENTION, ORDERS, OPEN_ORDERS, PURCHASE_ORDERS, ITEM_CHART)
#: The sheets that every Solve writes
SOLVED = (SUMMARY, POLICY, PLAN, FORMULAS)
CLEARED = (*SOLVED, SCHEDULE, ATTENTION, ORDERS, ITEM_CHART, SIMULATION, BACKTEST)
#: These keep their names. Any other sheet of ours gives way to a user's, and takes a spare name.
FIXED = (*SOLVED, SIMULATION, HISTORY, BACKTEST)

#: A sheet is ours if one of its first rows begins with this. A cell survives every program that
#: may save the file, which a property or a hidden name does not.
MARK = "Written by xl_owmr"
MARK_ROWS = 12
NOTICE = f"{MARK} (format {FORMAT_VERSION}). The next run replaces this sheet."
#: Begins the title of a sheet whose figures no longer hold
OUTDATED = "OUT OF DATE. "

T0_LABEL, F_LABEL, WAREHOUSE = "Warehouse cycle t0", "f", "Warehouse"
F_TITLE = "Retailers: orders per warehouse cycle f_j, and cycle t_j"
CTE_TITLE = "Items: coordination constant Cte_ij"
#: Under the calendar ``weekdays`` these three take the place of f and Cte, which follow from them.
DAY_LABEL, DAYS_LABEL = "Warehouse order day", "Days"
DAYS_TITLE, ITEM_DAYS_TITLE = "Retailers: order days", "Items: order days"
#: With several suppliers these take the place of t0 and its day, and a retailer's cycle that of f.
SUPPLIERS_TITLE, CYCLES_TITLE, CYCLE_LABEL = "Suppliers: orders", "Retailers: orders", "Order every"
#: The heading of the record from which Solve tells what was typed, and its mark for what it kept
AS_SOLVED, TYPED = "The days as solved", "typed"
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


def spare_names(name: str) -> Iterator[str]:
    """A sheet's name, and those that it takes in turn if the user has a sheet called so."""
    yield from (name, f"{name} (OWMR)")
    yield from (f"{name} (OWMR {n})" for n in itertools.count(2))


def own_sheet(book: Book, name: str) -> str | None:
    """The book's name for a result sheet, if it has that sheet and we wrote it."""
    spare = re.compile(rf"{re.escape(name)}( \(OWMR( \d+)?\))?", re.IGNORECASE)
    for sheet in sorted(book.sheet_names(), key=len):
        if spare.fullmatch(sheet) and (name not in FIXED or len(sheet) == len(name)):
            cells = (value for row in book.top(sheet, MARK_ROWS).rows.values() for value in row)
            if any(isinstance(value, str) and value.startswith(MARK) for value in cells):
                return sheet
    return None


def free_name(book: Book, name: str) -> str:
    """The first of a sheet's names that the book does not have."""
    sheets = book.sheet_names()
    return next(spare for spare in spare_names(name) if not same_name(sheets, spare))


def name_in(book: Book, name: str) -> str:
    """The name under which a result sheet is written in this book."""
    return (own_sheet(book, name) or free_name(book, name)) if name not in FIXED else name


def draw(book: Book, pages: Iterable[Page]) -> None:
    """Draw result pages, each under a name that replaces no sheet of the user's."""
    book.draw([replace(page, name=name_in(book, page.name)) for page in pages])


def put_day_first(book: Book, active: str) -> None:
    """Put the day's sheets before all others and the researcher's after, and show one of ours."""
    last = (
        FORECAST_CHART,
        SUMMARY,
        POLICY,
        PLAN,
        HISTORY,
        BACKTEST,
        SIMULATION,
        FORMULAS,
        LAST_COUNT,
    )
    ours = ([s for name in names if (s := own_sheet(book, name))] for names in (DAILY, last))
    book.arrange(next(ours), next(ours), own_sheet(book, active))


def stock_sheet(book: Book) -> str | None:
    """The sheet to read stock from: one that we added beside the user's Stock, or else that."""
    sheets = book.sheet_names()
    names = [*itertools.islice(spare_names(STOCK.name), len(sheets) + 1)][::-1]
    return next(filter(None, (same_name(sheets, name) for name in (*names, *STOCK.others))), None)


def claim(book: Book, names: Iterable[str]) -> None:
    """Refuse to go on if the user has a sheet of their own under a name that cannot give way."""
    text = "The results need this name, but this sheet is not one of ours. Rename it."
    sheets, needed = book.sheet_names(), [name for name in names if name in FIXED]
    taken = [s for name in needed if (s := same_name(sheets, name)) and not own_sheet(book, name)]
    if taken:
        raise InputError(*(Fault(text, sheet, "A1") for sheet in taken))
