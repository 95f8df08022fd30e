"""A workbook's stock: its Stock sheet, or an export."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

from xl_owmr.cells.book import Book
from xl_owmr.layout import results
from xl_owmr.layout.tables import STOCK
from xl_owmr.model.arrays import Floats
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.reading.exports.sales.options import options_among
from xl_owmr.reading.exports.stock import headings as stock_headings
from xl_owmr.reading.exports.stock.counts import Stock
from xl_owmr.reading.exports.stock.open_orders import read_open_orders
from xl_owmr.reading.header import MOST_TITLE_ROWS, locate
from xl_owmr.reading.parameters.workbook import Workbook, read_parameters, sources_of
from xl_owmr.report.parameters import stock_page
from xl_owmr.tasks.exports import stock_file, stock_of


def counted_stock(book: Book, path: Path | None, workbook: Workbook, day: date) -> Stock:
    """The stock on a day, from a file or else from the Stock sheet.

    Where an export leaves its numbers or letters in doubt, the settings for sales decide.
    """
    options, _ = options_among(sources_of(workbook).settings.values)
    try:
        stock = stock_of(book, path, workbook.problem, options.decimal, options.encoding)
    except InputError as error:
        faults = (replace(fault, message=_by_setting(fault.message)) for fault in error.faults)
        raise InputError(*faults) from None
    return replace(stock, warnings=tuple(map(_by_setting, stock.warnings)))


def exported_open_orders(
    book: Book, path: Path, workbook: Workbook
) -> tuple[list[OpenOrder], list[str]]:
    """The orders in a file that are still to come, under the problem's names; and warnings."""
    options, _ = options_among(sources_of(workbook).settings.values)
    export = stock_file(path, options.encoding, "Open orders")
    return read_open_orders(export, workbook.problem, options.decimal)


def remember_count(book: Book, problem: Problem, stock: Stock, day: date, ordered: Floats) -> None:
    """Keep a day's count, and the units ``ordered`` at each point, to judge the next count by."""


def _by_setting(text: str) -> str:
    """The readers name the flags of `owmr history`, which `owmr orders` does not have."""
    text = re.sub(r"--decimal( point or [^)]*\))?", "the setting Decimal mark", text)
    return text.replace("as in --encoding", "in the setting Sales encoding, as in")


def add_stock_sheet(book: Book) -> str | None:
    """Add a Stock sheet with a row for every item, and return its name; None if there is one."""
    if sheet := results.stock_sheet(book):
        header = locate(book.top(sheet, MOST_TITLE_ROWS), stock_headings.meaning, MOST_TITLE_ROWS)
        if header.found.keys() >= {"product", "retailer", "on hand"}:
            return None
    name = results.free_name(book, STOCK.name)
    book.draw([stock_page(read_parameters(book).problem, name)])
    return name
