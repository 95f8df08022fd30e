"""Stock, however it was exported, lands on the right stocking points."""

import re
from datetime import date

import numpy as np
import pytest
from support import books

from xl_owmr import InputError, Item, Problem, Product, Retailer
from xl_owmr.tasks.exports import stock_from

PAIRS = [("007", "North"), ("007", "South"), ("Tea", "North"), ("Tea", "South")]
PROBLEM = Problem(
    [Product("007", 1), Product("Tea", 1)],
    [Retailer("North", 1), Retailer("South", 1)],
    [Item(*pair, 10, 1, 1) for pair in PAIRS],
    1,
)
HEADER = "Product,Retailer,On hand,On order,Backorders"
ROWS = "007,North,5,2,\n007,South,0,,3\n007,,40,10,\nTea,North,7,,\nTea,South,8,,\nTea,,90,,"
POSITIONS = [7, -3, 7, 8, 50, 90]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "stock.csv").write_text(text, "utf-8")
        return stock_from(path, PROBLEM, date(2026, 1, 5))

    return read


def positions(stock):
    return [*stock.items.position, *stock.warehouse.position]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}\n{ROWS}",
        f"SKU,Store,Qty on hand,In transit,Backordered\n{ROWS}",
        f"Producto;Tienda;Existencias;Por recibir;Pendientes\n{ROWS.replace(',', ';')}",
        f"Stock at 2026-01-05\n\n{HEADER}\n,,(units),(units),(units)\n{ROWS}\nTotal,,150,12,3\nEnd",
        f"{HEADER}\n{ROWS}\n,,150,12,3",
        f"{HEADER}\n{ROWS.replace('007,,', '007,Main DC,').replace('Tea,,', 'Tea,Main DC,')}",
        f"{HEADER}\n{ROWS.replace('007', '7').upper()}",
        f"{HEADER}\n007,North,5,2,-\n,South,-,,3\n,,40,10,\nTea,North,7,,\n,South,8,,\n,,90,,",
        "Item,Location,Lot,Stock,Stock value\n007,North,a,3,9\n007,North,b,4,9\n007,South,a,0,0\n"
        "007,,a,50,9\nTea,North,a,7,9\nTea,South,a,8,9\nTea,,a,90,9",
    ],
)
def test_each_kind_of_export_gives_the_same_stock_and_no_warning(read, text):
    stock = read(text)
    owed = "Lot" not in text
    assert positions(stock) == [7, -3 * owed, *POSITIONS[2:]]
    assert stock.warnings == ()


def test_the_sheet_is_read_with_an_account(tmp_path):
    rows = [[cell or None for cell in row.split(",")] for row in f"{HEADER}\n{ROWS}".split("\n")]
    stock = stock_from(books.save(tmp_path / "a.xlsx", {"Stock": rows}), PROBLEM)
    assert positions(stock) == POSITIONS
    assert stock.accounts[0].totals == {"on hand": 150, "on order": 12, "backorders": 3}


def test_no_row_and_an_empty_cell_are_unknown_and_not_zero(read):
    stock = read(f"{HEADER}\n007,North,,2,\nTea,South,0,,")
    assert np.isnan(positions(stock)).tolist() == [True, True, True, False, True, True]
    assert np.isnan(positions(read(HEADER))).all()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}\n{ROWS}\nCoffee,North,9,,", "A8: Left out, .* for Coffee at North"),
        (f"{HEADER}\nTea,North,-2,,", "C2: On hand is below zero"),
        ("SKU,Store,Stock,On order,In transit\nTea,North,1,2,3", "E1: .* may overlap it"),
        (f"{HEADER}\nTea,North,1,-4,", "D2: .* more was received than ordered"),
    ],
)
def test_warnings(read, text, words):
    assert [bool(re.search(words, w)) for w in read(text).warnings if "no row" not in w] == [True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEADER}\n{ROWS}\nTea,north,9,,", "A8: Row 5 has this item's stock too"),
        (f"{HEADER}\nTea,North,many,,", "C2: 'many' is not a number"),
        (f"{HEADER}\n,North,1,,", "A2: Product is missing"),
        ("Product,On hand\nTea,1", "no 'Retailer' column"),
        ("Product,Retailer,Stock value\nTea,North,1", "no 'On hand' column"),
        ("Product,Retailer,On hand (cases)\nTea,North,1", "C2: Tea is counted in packs"),
        ("SKU,Store,Stock,Inventory\nTea,North,3,2", "may be in 'Stock' .C. or in 'Inventory'"),
    ],
)
def test_refusals(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)
