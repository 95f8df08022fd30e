"""Open orders, from an export of their own or from the columns of a stock export."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from xl_owmr.model.arrays import Bools, where
from xl_owmr.model.names import name_of
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.planning.account import Account
from xl_owmr.reading.exports.mapping import Answers
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.stages import read_tables
from xl_owmr.reading.exports.stock.table import Occasion, StockTable
from xl_owmr.reading.exports.tidying import TEXT


@dataclass(frozen=True)
class OpenOrders:
    """The lines that are still to come, under the plan's names."""

    lines: list[OpenOrder]
    accounts: tuple[Account, ...]
    warnings: tuple[str, ...]


def read_open_orders(
    export: Export, occasion: Occasion, answers: Answers | None = None
) -> OpenOrders:
    """Read a list of orders. With no column of sites, they are the warehouse's purchases."""
    tables = list(map(_with_blanks, read_tables(export, occasion, answers or Answers())))
    return OpenOrders(
        [line for table in tables for line in lines_of(table, table.kept)],
        tuple(t.account({h.ON_ORDER: float(t.figures()[1].sum())}) for t in tables),
        (*export.warnings, *(text for table in tables for text in table.said())),
    )


def _with_blanks(table: StockTable) -> StockTable:
    columns = table.taken_as(h.ON_ORDER)
    planned = table.roles["product"].test(lambda v: table.occasion.points.products.find(v) >= 0)
    lines = table.kept | (table.gone(TEXT) & planned)  # A name alone looks like a title.
    blank = lines & table.coming & np.isnan([table.units[n] for n in columns]).all(axis=0)
    text = "This line has no quantity, and was left out. Fill it in."
    return table.warning(text, columns[0], int(blank.argmax())) if blank.any() else table


def lines_of(table: StockTable, rows: Bools) -> Iterator[OpenOrder]:
    """What is on order on some rows."""
    quantity, names = table.figures()[1], table.occasion.points.names
    numbers = [table.cells(n) for n in table.taken_as(h.ORDER)]
    arrives, placed = (
        [table.days[n] for n in table.taken_as(role)] for role in (h.ARRIVES, h.PLACED)
    )
    for row in where(rows & (quantity > 0)):
        due, since = (
            date.fromordinal(days[0][row]) if days and days[0][row] else None
            for days in (arrives, placed)
        )
        number = name_of(numbers[0].at(row)) if numbers else ""
        product, retailer = names[int(table.point[row])]
        yield OpenOrder(product, retailer, float(quantity[row]), due, since, number or None)
