"""The Mapping sheet asks once, and remembers."""

import datetime
import re

import pytest
from support import books
from support.exports import HEADER, SOLD, long, text
from support.stock_files import DAY, chain

from xl_owmr import Settings, write_workbook
from xl_owmr.cells.grid import Area

STOCK = "SKU,Site,Stock,Zork\nTea,Hill,14,30\nJam,Hill,22,0\nTea,DC,620,0\nJam,DC,480,7\n"


class Desk:
    def __init__(self, owmr, folder):
        self.owmr, self.book, self.file = owmr, folder / "plan.xlsx", folder / "stock.csv"
        write_workbook(
            self.book, chain(["Tea", "Jam"], ["Hill"]), Settings(time_unit="week", start_date=DAY)
        )
        owmr("solve", self.book, "-o", self.book)

    def run(self, stock, days=0, code=0):
        self.file.write_text(stock)
        day = DAY + datetime.timedelta(days)
        flags = "--stock", self.file, "--date", day, "--all", "--json", "-o", self.book
        return self.owmr("orders", self.book, *flags, code=code)

    def orders(self, stock, days=0):
        """The positions, and the warnings that are about the stock file."""
        said = self.run(stock, days).json
        lines = {(line["product"], line["retailer"]): line["position"] for line in said["orders"]}
        return lines, [w for w in said["warnings"] if re.search("stock.csv|counts", w)]

    def rows(self):
        return {row[2]: row for row in books.rows_of(self.book, "Mapping") if len(row) > 2}

    def answer(self, message, answer):
        """Type into the cell that a message names."""
        cell = Area.parse(re.search(r"Answer in Mapping!(E\d+)", message)[1])
        books.overtype(self.book, "Mapping", {(cell.row, cell.column): answer})

    def type_beside(self, name, answer):
        row = [r[2] for r in books.rows_of(self.book, "Mapping")].index(name)
        books.overtype(self.book, "Mapping", {(row, 4): answer})

    def add(self, *cells):
        row = len(books.rows_of(self.book, "Mapping"))
        books.overtype(self.book, "Mapping", {(row, n): v for n, v in enumerate(cells) if v})


@pytest.fixture
def desk(owmr, tmp_path):
    return Desk(owmr, tmp_path)


def test_an_answer_in_the_named_cell_is_used_until_the_header_changes(desk):
    positions, (question,) = desk.orders(STOCK)
    assert positions["Tea", "Hill"] == 14
    assert "'Zork' (D) was left out" in question and "30 for Tea at Hill" in question
    desk.answer(question, "on order")
    for _ in range(2):
        positions, warnings = desk.orders(STOCK)
        assert (positions["Tea", "Hill"], warnings) == (44, [])
    assert desk.rows()["Tea at Hill"][3:] == ["Position 44", None, "Stock 14 + Zork 30, from 1 row"]
    positions, (changed, question) = desk.orders(STOCK.replace("Zork", "Blip"))
    assert positions["Tea", "Hill"] == 14
    assert "no longer has 'Zork' (on order). It now has 'Blip' (ignore)" in changed
    assert desk.orders(STOCK)[0]["Tea", "Hill"] == 44


def test_one_yes_confirms_every_guess_but_not_tomorrows(desk):
    stock = STOCK.replace("DC", "Leeds") + "Gift tin,Hill,3,0\n"
    first, questions = desk.orders(stock)
    assert len(questions) == 3
    desk.type_beside("Confirm all", "yes")
    assert desk.orders(stock) == (first, [])
    (question,) = desk.orders(stock + "Tea,York,5,0\n")[1]
    assert "'York' is no site of the plan" in question


def test_codes_cases_and_absent_rows(desk):
    stock = "SKU,Site,Stock,Unit\nT-2,Hill,2,Case\nT-2,DC,10,Case\nJam,DC,3,Case\n"
    desk.orders(stock)
    desk.type_beside("T-2", "Tea")
    desk.type_beside("Case", 6)
    desk.type_beside("An item with no row", "none in stock")
    desk.add("Stock", "unit", "Case: Jam", None, 24)
    positions, warnings = desk.orders(stock)
    expected = {("Tea", "Hill"): 12, ("Jam", "Hill"): 0, ("Tea", None): 60, ("Jam", None): 72}
    assert (positions, warnings) == (expected, [])


def test_a_refusal_changes_nothing_and_says_how_to_answer(desk):
    stock, before = STOCK.replace("Stock", "Blip"), desk.book.read_bytes()
    refusal = desk.run(stock, code=2).err
    assert (
        "It may be 'Blip' (C) or 'Zork' (D)" in refusal and "owmr mapping BOOK --stock" in refusal
    )
    assert desk.book.read_bytes() == before
    desk.owmr("mapping", desk.book, "--stock", desk.file)
    desk.answer(refusal, "on hand")
    assert desk.orders(stock)[0]["Tea", None] == 620
    desk.type_beside("Zork", "on ordre")
    assert re.search(r"Mapping!E\d+: .* Did you mean 'on order'", desk.run(stock, code=2).err)


def test_a_count_is_judged_by_the_last_one_however_often_the_day_is_run(desk):
    stock = "SKU,Site,Stock\nTea,Hill,{}\nJam,Hill,22\nTea,DC,{}\nJam,DC,480\n"
    desk.orders(stock.format(140, 6200))
    for _ in range(2):
        (doubt,) = desk.orders(stock.format(1400, 62), days=1)[1]
        assert "Tea at Hill: 1,400 on hand is far from the last count: 140 on 2026-03-09" in doubt
    assert "Tea at the warehouse: 62" in desk.orders(stock.format(133, 62), days=1)[1][0]
    assert desk.orders(stock.format(133, 6200), days=1)[1] == []


def test_sales_link_an_old_code_to_its_new_one(desk, tmp_path):
    rows = long()
    for row in rows[:48]:
        row[2] = row[2].replace("Honey", "H-old")
    (sales := tmp_path / "sales.csv").write_text(text([HEADER, *rows]))
    desk.book = tmp_path / "new.xlsx"
    desk.owmr("mapping", desk.book, "--sales", sales)
    desk.add("Sales", "product", "H-old", None, "Honey")
    items = desk.owmr("history", sales, "-o", desk.book, "--json").json["items"]
    demands = {(item["product"], item["retailer"]): item["demand"] for item in items}
    assert demands == pytest.approx({item: sum(each) / 16 for item, each in SOLD.items()})


def test_sales_in_cases_and_stock_in_pieces_are_told_apart(desk, tmp_path):
    rows = [[*HEADER, "Unit"], *([*row, "Case"] for row in long())]
    (sales := tmp_path / "sales.csv").write_text(text(rows))
    desk.owmr("mapping", desk.book, "--sales", sales)
    stock = "SKU,Site,Stock,Unit\nTea,Hill,2,Each\nJam,Hill,3,Each\n"
    assert "The sales count in 'Case', and stock.csv in 'Each'" in desk.orders(stock)[1][0]
    assert desk.orders(stock.replace("Each", "Case"))[1] == []
