"""What the Demand history sheet records, so that a backtest reads the sales in the same way."""

from xl_owmr.cells.book import Book
from xl_owmr.layout import results
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.reading.text import name_of

#: The label of each field of `Reading`, and of the number of the last period used
LABELS = {
    "product": "Product column",
    "retailer": "Retailer column",
    "period": "Period column",
    "quantity": "Quantity column",
    "sheet": "Sales sheet",
    "unit": "Dates fall into",
    "absent": "A period with no line is",
    "dates": "Date order",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "last": "Serial number of the last period",
}
AUTO = "(as found)"
#: The record is above the table of items, within this many rows.
RECORD_ROWS = 40


def recorded_reading(book: Book) -> tuple[dict[str, str], int]:
    """Return the options that the history was read with, and the last period that it used."""
    name = results.own_sheet(book, results.HISTORY)
    grid = book.top(name, RECORD_ROWS) if name else None
    rows = reversed(grid.rows.values()) if grid else ()
    values = {row[0]: name_of(row[1]) for row in rows if len(row) > 1}
    found = {key: v for key, label in LABELS.items() if (v := values.get(label, AUTO)) != AUTO}
    if not found.get("last", "").isdecimal():
        text = (
            "A backtest has to know which periods the demand was estimated from. "
            "Make this workbook with `owmr history --holdout PERIODS`."
        )
        raise InputError(Fault(text, results.HISTORY))
    last = int(found.pop("last"))
    return found, last
