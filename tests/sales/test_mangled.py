"""An export with cells, rows or columns changed at random is read or refused, and no more."""

import datetime
import random
from contextlib import suppress

from hypothesis import given, settings
from support.exports import HEADER, MONTHS, day, long, sold, wide
from support.problems import seeds

from xl_owmr import InputError, Item, Problem, Product, Retailer
from xl_owmr.cells.grid import Grid, Unreadable
from xl_owmr.reading.exports.sales.ledger import read_ledger
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.exports.stock.counts import read_stock
from xl_owmr.reading.exports.stock.table import Occasion, Points

SALES = sold(4)
TABLES = [
    [HEADER, *long(SALES)],
    [["Year", "Week", *HEADER[1:]], *long(SALES, lambda n: (2025, n + 1))],
    [["Month", *HEADER[1:]], *long(SALES, lambda n: MONTHS[n - 2])],
    [
        ["Order", *HEADER, "Status", "Price"],
        *([n, *r, "Paid", 2] for n, r in enumerate(long(SALES))),
    ],
    [["Product", "Store", *map(day, range(4))], *wide(SALES)],
    [[None, None, 2025], ["Product", "Store", *MONTHS[:4]], *wide(SALES)],
    [["Product", "Store", "On hand", "On order"], *wide(sold(2))],
]
JUNK = [None, None, " ", "-", "Total", "Qty", "Amount", "Store", "Product", "Year", "Day", "Month"]
JUNK += ["Void", "Sale", "Box of 6", "Q1", "W53", "W0", "P99", "5 Jan", "31 Feb", "2025-00", "1,5"]
JUNK += [0, -3, 2025, 202553, 1e9, 1e300, True, Unreadable("#N/A"), "0001-01-01", "9999-12-31"]
JUNK += ["9999-W53", "²", "Store: Hill"]
OPTIONS = [{}, {}, {"unit": "month"}, {"year": "2025"}, {"year": "order"}, {"repeats": "drop"}]
OPTIONS += [{"minus": "sales-only"}, {"keep": "Store=Hill"}, {"site": "A"}, {"year": "none"}]
PROBLEM = Problem([Product("Honey", 1)], [Retailer("Hill", 1)], [Item("Honey", "Hill", 1, 1, 1)], 1)


def as_read(value):
    if type(value) is datetime.date:
        return str(value)
    return float(value) if type(value) is int else value


def mangled(chance, table, name):
    rows = [list(row) for row in table]
    for _ in range(chance.randint(1, 4)):
        row, junk = chance.choice([0, chance.randrange(len(rows))]), chance.choice(JUNK)
        column = chance.randrange(len(table[-1]))
        match chance.randrange(7):
            case 0:
                rows = rows[: row + chance.randint(1, 2)]
            case 1:
                rows.insert(chance.randrange(len(rows) + 1), chance.choice([rows[row][:], [junk]]))
            case 2:
                rows = [cells[:column] + cells[column + 1 :] for cells in rows]
            case 3:
                rows[1:] = [[*cells[:column], junk, *cells[column + 1 :]] for cells in rows[1:]]
            case _:
                rows[row][column : column + 1] = [junk]
    filled = {n: list(map(as_read, row)) for n, row in enumerate(rows) if set(row) - {None}}
    return Grid(name, filled)


@settings(max_examples=5 * settings().max_examples)
@given(seeds)
def test_no_crash_and_the_account_adds_up(seed):
    chance = random.Random(seed)
    table, names = chance.choice(TABLES), chance.choice([["A"], ["A"], ["Jan 2025", "Feb 2025"]])
    export = Export(tuple(mangled(chance, table, name) for name in names))
    with suppress(InputError):
        stock = read_stock(export, Occasion(Points(PROBLEM)))
        on_order = sum(account.totals.get("on order", 0) for account in stock.accounts)
        assert stock.items.on_order.sum() + stock.warehouse.on_order.sum() == on_order
    with suppress(InputError):
        ledger = read_ledger(export, SalesOptions(**chance.choice(OPTIONS)), chance.random() < 0.1)
        total = sum(account.totals["quantity"] for account in ledger.accounts)
        assert ledger.calendar.partial or abs(ledger.sold.sum() - total) < 1e-3
