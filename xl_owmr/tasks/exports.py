"""Opening a planner's exports."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Literal

from xl_owmr.cells.book import Book, Sheets
from xl_owmr.layout import mapping
from xl_owmr.layout.tables import MOST_ROWS, PRODUCTS, STOCK
from xl_owmr.model.errors import InputError
from xl_owmr.model.frames import Frame, library_of
from xl_owmr.model.names import name_of
from xl_owmr.model.problem import Problem
from xl_owmr.model.units import span_named
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.planning import doubts
from xl_owmr.planning.doubts import PastCount
from xl_owmr.planning.ledger import Ledger
from xl_owmr.reading.exports.columns import MOST_LINES
from xl_owmr.reading.exports.csv_file import read_text
from xl_owmr.reading.exports.frame import read_frame
from xl_owmr.reading.exports.item_list import ItemList, read_item_list
from xl_owmr.reading.exports.item_list import meaning as item_meaning
from xl_owmr.reading.exports.mapping import Answers
from xl_owmr.reading.exports.other_files import OtherBook, is_other_book
from xl_owmr.reading.exports.sales.ledger import read_ledger
from xl_owmr.reading.exports.sales.lines import meaning_for
from xl_owmr.reading.exports.sales.options import OPTIONS, SalesOptions, options_among
from xl_owmr.reading.exports.sheets import found_sheets, named_sheets
from xl_owmr.reading.exports.source import Export, joined
from xl_owmr.reading.exports.stock import headings as stock_headings
from xl_owmr.reading.exports.stock.counts import Stock, read_stock
from xl_owmr.reading.exports.stock.open_orders import read_open_orders
from xl_owmr.reading.exports.stock.table import Occasion, Points
from xl_owmr.reading.parameters.table import find_sheet
from xl_owmr.tasks.mapping import MappingSheet
from xl_owmr.xlsx.book import FileBook
from xl_owmr.xlsx.disk import read_file
from xl_owmr.xlsx.package import OLE_SIGNATURE

#: A file's path, several paths, or a pandas or a Polars frame
Source = str | PathLike[str] | Sequence[str | PathLike[str]] | Frame


def read_sales(
    source: Source,
    *,
    product: str | None = None,
    retailer: str | None = None,
    period: str | None = None,
    quantity: str | None = None,
    price: str | None = None,
    year: str | int | None = None,
    site: str | None = None,
    sheet: str | None = None,
    keep: str | None = None,
    repeats: Literal["keep", "drop"] | None = None,
    minus: Literal["returns", "sales", "sales-only"] | None = None,
    unit: Literal["day", "week", "month"] | None = None,
    week_start: str | None = None,
    absent: Literal["zero", "unknown"] = "zero",
    dates: Literal["dmy", "mdy"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
) -> Ledger:
    """Read sales, and add them up by item and period, as ``owmr history`` does.

    Args:
        source: The path of a CSV file or a workbook, several paths, or a pandas or Polars frame.
            It has a line for each sale, or a row for each item with the periods across.
        product, retailer, period, quantity: The headers of those columns, if they are not found
            unaided.
        price: The header of the column of prices, if they are wanted.
        year: For weeks or months that have no year: the header of the column of years, the first
            year, "order" if they are in order of time, or "none".
        site: The retailer of all the sales, if no column names one.
        sheet: The sheets of a workbook to read, as in "Jan / Feb".
        keep: The lines to read, as in "Status=Shipped,Invoiced", or "all".
        repeats: What to do with lines that equal earlier ones.
        minus: What negative quantities are.
        unit: The length of a period. By default a week, or a month for monthly dates.
        week_start: The day on which a week begins, as in "Sun". By default that of the dates if
            they are a week apart, and else Monday.
        absent: What an item sold in a period for which it has no line.
        dates: Whether the day or the month comes first, where the file does not show it.
        decimal: The decimal mark, likewise.
        encoding: That of a text file, such as "cp1251".

    Returns:
        The sales. Their ``warnings`` say what was doubtful, and ``to_frame()`` gives them as rows.

    Raises:
        InputError: With the cell and the mend, if the sales cannot be read in just one way.

    >>> import pandas as pd
    >>> lines = {"product": 7, "retailer": "Hill", "period": [1, 2, 2], "quantity": [5, 3, 1]}
    >>> read_sales(pd.DataFrame(lines))
    <Sales of 1 item over 2 periods, 1 to 2: 9 units, 0 warnings>
    """
    given = dict(locals())
    options, _ = options_among({name: name_of(given[name]) or None for name in OPTIONS})
    options.check()
    ledger = read_ledger(sales_file(source, options), options, with_price=bool(price))
    return replace(ledger, library=library_of(source))


def sales_file(source: Source, options: SalesOptions) -> Export:
    """The sales in some files, each of them text or a workbook."""

    def sheets(book: Sheets) -> Export:
        if options.sheet:
            return named_sheets(book, options.sheet)
        mend = "Name those to read with --sheet (the setting Sales sheets), as in 'Jan / Feb'."
        return found_sheets(book, ["Sales", "Ventas"], meaning_for(options), mend)

    return _export(source, "sales", options.encoding, sheets)


def stock_from(
    source: Source, problem: Problem, day: date | None = None, time_unit: str = "week"
) -> Stock:
    """The stock of a problem's items on a day, from a file or a frame, with no workbook."""
    stock = read_stock(stock_file(source), Occasion(Points(problem), day))
    path, span = Path(source) if isinstance(source, str | PathLike) else None, span_named(time_unit)
    return with_doubts(stock, problem, day or date.today(), path, span.days if span else None)


def with_doubts(
    stock: Stock,
    problem: Problem,
    day: date,
    path: Path | None,
    days_in_unit: float | None,
    last: PastCount | None = None,
    sales: Ledger | None = None,
) -> Stock:
    """The stock with its doubts: an old file, overdue orders, and counts that cannot be true."""
    count, warnings = stock.by_point, list(doubts.overdue(stock.open_orders, day))
    if stock.counted:
        warnings += doubts.of_age(stock.accounts[0].source, stock.counted, day)
    elif path and (saved := date.fromtimestamp(path.stat().st_mtime)) < min(day, date.today()):
        warnings += doubts.of_age(path.name, saved, min(day, date.today()))
    days = days_in_unit or 1.0  # Of an unknown unit, the shortest raises the fewest doubts.
    far = doubts.far_from(last, problem, count, stock.counted or day, days, sales) if last else ()
    if found := dict(far) | dict(doubts.impossible(problem, count, days)):
        label = Points(problem).label
        named = [f"{label(point)}: {why}" for point, why in found.items()]
        more = f" And {len(named) - 3:,} more." * (len(named) > 3)
        warnings.append(
            f"Check these counts, which were used as they are. {' '.join(named[:3])}{more}"
        )
    return replace(stock, warnings=(*warnings, *stock.warnings), doubts=tuple(found.items()))


def open_orders_from(source: Source, problem: Problem) -> tuple[list[OpenOrder], list[str]]:
    """The orders that are still to come, from a file or a frame; and warnings."""
    export = stock_file(source, what=mapping.OPEN_ORDERS)
    found = read_open_orders(export, Occasion(Points(problem), orders_only=True))
    return found.lines, list(found.warnings)


def stock_file(source: Source, encoding: str | None = None, what: str = STOCK.name) -> Export:
    """The stock, or the open orders, in a file or a frame."""

    def sheets(book: Sheets) -> Export:
        mend = f"If they are part of the {what.lower()}, put it all on one sheet."
        return found_sheets(book, [what], stock_headings.meaning, mend)

    return _export(source, what.lower(), encoding, sheets)


def sales_for(
    book: Book,
    export: Export,
    options: SalesOptions,
    with_price: bool = False,
    site: str | None = None,
    draw: bool = True,
    always: bool = False,
) -> Ledger:
    """Read sales with a workbook's Mapping sheet, and ``draw`` that anew.

    ``site`` is the retailer if nothing names one. ``always`` is as in `MappingSheet.read`.
    """

    def read(answers: Answers) -> Ledger:
        return read_ledger(export, options, with_price, site, answers, _products_in(book))

    remembered = MappingSheet(book, mapping.SALES, export)
    return remembered.read(read, always) if draw else read(remembered.answers())


def item_list(
    book: Book, path: Path, decimal: str | None = None, encoding: str | None = None
) -> ItemList:
    """Read an ERP system's list of items with a workbook's Mapping sheet, and draw that anew."""

    def sheets(listed: Sheets) -> Export:
        return found_sheets(listed, ["Items", "Products"], item_meaning, "Put it all on one sheet.")

    export, known = _export(path, "items", encoding, sheets), list(_products_in(book))
    remembered = MappingSheet(book, mapping.ITEM_LIST, export)
    return remembered.read(lambda said: read_item_list(export, known, decimal, said), always=True)


def _products_in(book: Book) -> Iterator[str]:
    """Whatever stands on the Products sheet, in which the products' names are."""
    if sheet := find_sheet(book, [PRODUCTS.name, *PRODUCTS.others]):
        rows = book.grid(sheet, MOST_ROWS).rows.values()
        yield from (value for row in rows for value in row if isinstance(value, str))


def _export(
    source: Source, what: str, encoding: str | None, sheets: Callable[[Sheets], Export]
) -> Export:
    paths = [source] if isinstance(source, str | PathLike) else source
    if not isinstance(paths, list | tuple) or not all(isinstance(p, str | PathLike) for p in paths):
        return read_frame(source, what)
    if not paths:
        raise InputError(f"No file of {what} was given.")
    return joined(_open(path, encoding, sheets) for path in dict.fromkeys(map(Path, paths)))


def _open(path: Path, encoding: str | None, sheets: Callable[[Sheets], Export]) -> Export:
    """A file's content tells its format, which its name often does not."""
    content = read_file(path)
    if content.startswith(OLE_SIGNATURE) or is_other_book(content):
        return sheets(OtherBook(content, path.name))
    if content.startswith(b"PK\x03\x04"):
        return sheets(FileBook(content, str(path)))
    return read_text(content, path.name, encoding, MOST_LINES)
