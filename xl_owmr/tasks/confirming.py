"""Reading exports for no other end than to show, on the Mapping sheet, how they are taken."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from pathlib import Path

from xl_owmr.cells.book import Book
from xl_owmr.model.errors import InputError
from xl_owmr.reading.exports.mapping import Unanswered
from xl_owmr.reading.exports.sales.options import SalesOptions, options_among
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.parameters.workbook import read_parameters
from xl_owmr.tasks.exports import item_list, sales_file, sales_for
from xl_owmr.tasks.mapping import NOT_SAVED
from xl_owmr.tasks.stock import counted_stock, exported_open_orders


def map_exports(
    book: Book, sales: Sequence[Path], stock: Path | None, orders: Path | None, items: Path | None
) -> list[str]:
    """Draw the Mapping sheet for these files, and return its questions and the other warnings."""
    readers: list[Callable[[], Sequence[str]]] = []
    if sales:
        options = _options(book)
        export = sales_file(sales, options)
        readers.append(lambda: sales_for(book, export, options, always=True).warnings)
    if stock:
        readers.append(
            lambda: counted_stock(book, stock, read_parameters(book), date.today()).warnings
        )
    if orders:
        readers.append(lambda: exported_open_orders(book, orders, read_parameters(book))[1])
    if items:
        readers.append(lambda: item_list(book, items).warnings)
    if not readers:
        raise InputError("Name an export, with --sales, --stock, --open or --items.")
    return [text for reader in readers for text in _said(reader)]


def _options(book: Book) -> SalesOptions:
    try:
        return options_among(settings_in(book).values)[0]
    except InputError:  # A workbook that has yet to be given its first sales
        return SalesOptions()


def _said(reader: Callable[[], Sequence[str]]) -> Iterator[str]:
    try:
        yield from reader()
    except Unanswered as error:
        yield from (str(fault).partition(NOT_SAVED)[0] for fault in error.faults)
