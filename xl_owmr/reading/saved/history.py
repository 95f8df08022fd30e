"""What the Demand history sheet records, so that a backtest reads the sales in the same way."""

from xl_owmr.cells.book import Book
from xl_owmr.layout import results
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import name_of
from xl_owmr.planning.periods import Periods
from xl_owmr.reading.exports.sales.options import NO_YEAR

#: The label of each field of `SalesOptions` that was given, and lastly of the last period used
LABELS = {
    "product": "Product column",
    "retailer": "Retailer column",
    "period": "Period column",
    "year": "Year",
    "quantity": "Quantity column",
    "site": "All is sold at",
    "sheet": "Sales sheet",
    "keep": "Lines kept",
    "repeats": "Repeated lines",
    "minus": "Negative quantities",
    "dates": "Date order",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "unit": "Time unit",
    "week_start": "Week start",
    "per_year": "Periods in a year",
    "absent": "A period with no line is",
    "last": "Last period used",
}
#: Format 1 has a row for every option, and the last period as a `Periods` numbers it.
_FORMAT_1 = {"Dates fall into": "unit", "Serial number of the last period": "number"}
_NOT_GIVEN = "(as found)"
#: The record is above the table of items, within this many rows.
RECORD_ROWS = 40


def recorded_reading(book: Book) -> tuple[dict[str, str], int]:
    """Return the options that the history was read with, and the last period that it used."""
    name = results.own_sheet(book, results.HISTORY)
    keys, found = {label: key for key, label in LABELS.items()} | _FORMAT_1, dict[str, str]()
    for row in book.top(name, RECORD_ROWS).rows.values() if name else ():
        if (key := keys.get(name_of(row[0]))) and len(row) > 1 and row[1] != _NOT_GIVEN:
            found[key] = name_of(row[1])
        if key in ("last", "number"):
            break
    try:
        if "number" in found:  # It took numbered periods as they were.
            last = int(found.pop("number"))
            return found if "unit" in found else found | {"year": NO_YEAR}, last
        per_year = int(found.pop("per_year", 0))
        last = Periods(found.get("unit"), range(0), per_year=per_year).number(found.pop("last"))
    except (KeyError, ValueError):
        text = (
            "A backtest has to know which periods the demand was estimated from. "
            "Make this workbook with `owmr history --holdout PERIODS`."
        )
        raise InputError(Fault(text, results.HISTORY)) from None
    return found, last
