"""Opening a planner's exports."""

from collections.abc import Callable, Sequence
from pathlib import Path

from xl_owmr.cells.book import Book, Sheets
from xl_owmr.layout import results
from xl_owmr.layout.tables import STOCK
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem
from xl_owmr.reading.exports.columns import MOST_LINES
from xl_owmr.reading.exports.csv_file import read_text
from xl_owmr.reading.exports.other_files import OtherBook, is_other_book
from xl_owmr.reading.exports.sales.lines import meaning_for
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.exports.sheets import found_sheets, named_sheets
from xl_owmr.reading.exports.source import Export, joined
from xl_owmr.reading.exports.stock import headings as stock_headings
from xl_owmr.reading.exports.stock.counts import Stock, read_stock
from xl_owmr.xlsx.book import FileBook
from xl_owmr.xlsx.disk import read_file
from xl_owmr.xlsx.package import OLE_SIGNATURE


def sales_file(paths: Path | Sequence[Path], options: SalesOptions) -> Export:
    """The sales in some files, each of them text or a workbook."""

    def sheets(book: Sheets) -> Export:
        if options.sheet:
            return named_sheets(book, options.sheet)
        mend = "Name those to read with --sheet (the setting Sales sheets), as in 'Jan / Feb'."
        return found_sheets(book, ["Sales", "Ventas"], meaning_for(options), mend)

    files = [paths] if isinstance(paths, Path) else list(dict.fromkeys(paths))
    return joined(_open(path, options.encoding, sheets) for path in files)


def stock_of(
    book: Book,
    path: Path | None,
    problem: Problem,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Stock:
    """The stock in a file, or else on the book's Stock sheet."""

    def sheets(other: Sheets) -> Export:
        mend = "If they are part of the stock, put it all on one sheet."
        return found_sheets(other, [STOCK.name], stock_headings.meaning, mend)

    if path:
        return read_stock(_open(path, encoding, sheets), problem, decimal)
    if not (name := results.stock_sheet(book)):
        raise InputError(
            "There is no Stock sheet. Add one with the columns Product, Retailer and On hand, or "
            "give an export with --stock."
        )
    return read_stock(named_sheets(book, name), problem, decimal)


def _open(path: Path, encoding: str | None, sheets: Callable[[Sheets], Export]) -> Export:
    """A file's content tells its format, which its name often does not."""
    content = read_file(path)
    if content.startswith(OLE_SIGNATURE) or is_other_book(content):
        return sheets(OtherBook(content, path.name))
    if content.startswith(b"PK\x03\x04"):
        return sheets(FileBook(content, str(path)))
    return read_text(content, path.name, encoding, MOST_LINES)
