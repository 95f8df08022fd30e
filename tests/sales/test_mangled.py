"""An export with cells, rows or columns changed at random is refused with a mend, or adds up."""

import datetime
import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from support.exports import HEADER, MONTHS, day, long, sold, wide
from support.problems import seeds
from support.stock_files import DAY, Inventor

from xl_owmr import InputError
from xl_owmr.cells.grid import Grid, Unreadable, column_of
from xl_owmr.reading.exports.csv_file import read_text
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
]
JUNK = [None, None, " ", "-", "Total", "Qty", "Amount", "Store", "Product", "Year", "Day", "Month"]
JUNK += ["Void", "Sale", "Box of 6", "Q1", "W53", "W0", "P99", "5 Jan", "31 Feb", "2025-00", "1,5"]
JUNK += [0, -3, 2025, 202553, 1e9, 1e300, True, Unreadable("#N/A"), "0001-01-01", "9999-12-31"]
JUNK += ["9999-W53", "²", "Store: Hill"]
OPTIONS = [{}, {}, {"unit": "month"}, {"year": "2025"}, {"year": "order"}, {"repeats": "drop"}]
OPTIONS += [{"minus": "sales-only"}, {"keep": "Store=Hill"}, {"site": "A"}, {"year": "none"}]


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


def check_refusal(error, export):
    """Each fault says what to do. All but those about the periods as a whole say where."""
    for fault in error.faults:
        assert re.search(r"[.?] [A-Z]|^There are no sales here", fault.message), fault
        assert fault.sheet in [grid.name for grid in export.grids] or "unit" in fault.message, fault


def check_accounts(accounts, export, role):
    """Each row is taken or left out, and a role's total is that of the cells that it names."""
    grids = {grid.name: grid for grid in export.grids}
    for account in accounts if len(accounts) == len(grids) else ():
        out = {row for left_out in account.rows_left_out for row in left_out.rows}
        below = (row for row in grids[account.source].rows.items() if row[0] > account.header)
        rows = [cells for row, cells in below if row not in out]
        if rows and rows[-1][:2] == grids[account.source].rows[account.header][:2]:
            rows = rows[: account.rows]  # Another header, with no row under it
        assert len(rows) == account.rows
        named = re.fullmatch(r"'[^']*' \(([A-Z])\)", account.columns.get(role, ""))
        if named and not account.notes and "unit of measure" not in account.columns:
            cells = [row[column_of(named[1])] for row in rows if len(row) > column_of(named[1])]
            if all(isinstance(cell, float) for cell in cells):
                assert account.totals[role] == pytest.approx(sum(cells))


@settings(max_examples=3 * settings().max_examples)
@given(seeds)
def test_sales_are_refused_with_a_mend_or_add_up(seed):
    chance = random.Random(seed)
    table, names = chance.choice(TABLES), chance.choice([["A"], ["A"], ["Jan 2025", "Feb 2025"]])
    export = Export(tuple(mangled(chance, table, name) for name in names))
    try:
        ledger = read_ledger(export, SalesOptions(**chance.choice(OPTIONS)))
    except InputError as error:
        check_refusal(error, export)
    else:
        total = sum(account.totals["quantity"] for account in ledger.accounts)
        assert ledger.calendar.partial or np.nansum(ledger.sold) == pytest.approx(total)
        check_accounts(ledger.accounts, export, "quantity")


@settings(max_examples=2 * settings().max_examples)
@given(seeds)
def test_stock_is_refused_with_a_mend_or_adds_up(seed):
    chance, file = random.Random(seed), Inventor(seed, 0.1).invent()
    grid = read_text(file.content.encode(), "A", None, 1000).grids[0]
    export = Export((mangled(chance, [r for r in grid.rows.values() if len(r) > 1], "A"),))
    try:
        stock = read_stock(export, Occasion(Points(file.problem), DAY))
    except InputError as error:
        check_refusal(error, export)
    else:
        total = sum(account.totals.get("on order", 0) for account in stock.accounts)
        assert stock.by_point.on_order.sum() == pytest.approx(total)
        check_accounts(stock.accounts, export, None)
