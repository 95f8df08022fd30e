"""A workbook's stock: its Stock sheet, or an export."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.layout import mapping, results
from xl_owmr.layout.tables import STOCK
from xl_owmr.model.arrays import Floats
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem
from xl_owmr.model.units import span_named
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.planning.doubts import PastCount
from xl_owmr.planning.ledger import Ledger
from xl_owmr.reading.exports.sales.options import SalesOptions, options_among
from xl_owmr.reading.exports.sheets import named_sheets
from xl_owmr.reading.exports.stock import headings as stock_headings
from xl_owmr.reading.exports.stock.counts import Stock, read_stock
from xl_owmr.reading.exports.stock.open_orders import read_open_orders
from xl_owmr.reading.exports.stock.table import Occasion, Points
from xl_owmr.reading.header import MOST_TITLE_ROWS, locate
from xl_owmr.reading.parameters.workbook import Workbook, read_parameters, sources_of
from xl_owmr.reading.saved.last_count import read_past_counts
from xl_owmr.report.mapping import last_count_page
from xl_owmr.report.parameters import stock_page
from xl_owmr.tasks.exports import stock_file, with_doubts
from xl_owmr.tasks.mapping import MappingSheet


def counted_stock(
    book: Book, path: Path | None, workbook: Workbook, day: date, sales: Ledger | None = None
) -> Stock:
    """The stock on a day, from a file or else from the Stock sheet, and the doubts about it.

    It uses the Mapping sheet, and draws it anew. Where an export leaves its numbers, dates or
    letters in doubt, the settings for sales decide. The ``sales`` since the last count sharpen
    the check against it.
    """
    options, points = _options(workbook), Points(workbook.problem)
    occasion = Occasion(points, day, options.decimal, options.dates)
    if not (sheet := results.stock_sheet(book)) and not path:
        raise InputError(
            "There is no Stock sheet. Add one with the columns Product, Retailer and On hand, or "
            "give an export with --stock."
        )
    with _naming_settings():
        export = stock_file(path, options.encoding) if path else named_sheets(book, sheet or "")
        remembered = MappingSheet(book, mapping.STOCK, export)
        stock = remembered.read(lambda said: read_stock(export, occasion, said), always=bool(path))
    stock = replace(stock, warnings=tuple(map(_by_setting, stock.warnings)))
    span = span_named(workbook.settings.time_unit)
    earlier = _counts_before(book, points, stock.counted or day) if span else []
    last = earlier[0] if earlier else None
    return with_doubts(stock, workbook.problem, day, path, span.days if span else None, last, sales)


def exported_open_orders(
    book: Book, path: Path, workbook: Workbook
) -> tuple[list[OpenOrder], list[str]]:
    """The orders in a file that are still to come, under the problem's names; and warnings."""
    options = _options(workbook)
    occasion = Occasion(Points(workbook.problem), None, options.decimal, options.dates, True)
    with _naming_settings():
        export = stock_file(path, options.encoding, mapping.OPEN_ORDERS)
        remembered = MappingSheet(book, mapping.OPEN_ORDERS, export)
        found = remembered.read(lambda said: read_open_orders(export, occasion, said), always=True)
    return found.lines, list(map(_by_setting, found.warnings))


def remember_count(book: Book, problem: Problem, stock: Stock, day: date, ordered: Floats) -> None:
    """Keep a day's count, and the units ``ordered`` at each point, to judge the next count by."""
    points, count, day = Points(problem), stock.by_point, stock.counted or day
    latest = PastCount(day, count.on_hand, count.on_order + np.nan_to_num(ordered))
    counts = [latest, *_counts_before(book, points, day)[:1]]
    results.draw(book, [last_count_page(points.names, counts)])


def _counts_before(book: Book, points: Points, day: date) -> list[PastCount]:
    sheet = results.own_sheet(book, mapping.LAST_COUNT)
    return [c for c in read_past_counts(book, sheet, points.names) if c.day < day] if sheet else []


def _options(workbook: Workbook) -> SalesOptions:
    return options_among(sources_of(workbook).settings.values)[0]


@contextmanager
def _naming_settings() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults = (replace(fault, message=_by_setting(fault.message)) for fault in error.faults)
        raise type(error)(*faults) from None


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
