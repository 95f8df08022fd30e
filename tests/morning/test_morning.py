"""`owmr morning`: its sources, its plan, and the sheets that it draws."""

import os
import re
import time

import numpy as np
import openpyxl
import pytest
from support import books, trading
from support.buyer import ITEMS, day, table
from support.office import cell, rows_in, save_as

from xl_owmr import InputError
from xl_owmr.cells.draft import Draft
from xl_owmr.ordering.orders import Finding
from xl_owmr.report import look
from xl_owmr.report.attention import IN_VIEW, listed_findings
from xl_owmr.tasks.morning import morning_book
from xl_owmr.xlsx.book import FileBook

SOLD = np.random.default_rng(1).poisson(140, (6, 20))


@pytest.fixture
def buyer(hire):
    buyer = hire({"Forecast": "yes", "Sales files": ".\\sales*.csv"})
    buyer.sales(SOLD, 20)
    return buyer


def age(path, days):
    os.utime(path, (time.time() - days * 86_400,) * 2)


def test_a_source_that_is_missing_stale_or_unreadable_changes_nothing(buyer):
    def refusal(number=0):
        book = FileBook.open(buyer.book)  # Like one that is open in Excel, it could be half done.
        with pytest.raises(InputError):
            morning_book(book, buyer.folder, day(number))
        assert book.to_bytes(".xlsx") == FileBook.open(buyer.book).to_bytes(".xlsx")
        return buyer.refusal("morning", "--date", day(number))

    stock = buyer.folder / "stock.csv"
    assert re.match(r"Settings!B7: .* ends on Sun 2027-02-28, which is too old", refusal(14))
    stock.write_text("Product,Retailer,On hand\nFlour,Quay,plenty\n")
    assert "stock.csv" in refusal()
    stock.write_text(f"Product,Retailer,On hand,Counted on\nFlour,Quay,5,{day(-9)}\n")
    assert "9 days is too old" in refusal()
    os.utime(stock, (0, 86_400 * 365))
    assert "was saved on" in refusal()
    stock.unlink()
    assert refusal().startswith("Settings!B5: There is no file")
    with pytest.raises(InputError, match="Save the workbook"):
        morning_book(FileBook.open(buyer.book), None, day(0))


def test_the_newest_count_is_used(buyer):
    buyer.count({("Flour", "Quay"): 7}, name="stock [1].csv")
    age(buyer.folder / "stock.csv", 1)
    buyer.morning(0)
    assert buyer.lines["Flour", "Quay"]["position"] == 7


def test_cycles_stay_levels_follow_and_a_solve_is_asked_for_only_if_it_pays(buyer):
    buyer.morning(0)
    policy, level = books.rows_of(buyer.book, "Policy"), buyer.lines[ITEMS[0]]["order_up_to"]
    buyer.sales(SOLD * 1.05, 20)
    buyer.morning(0)
    assert buyer.lines[ITEMS[0]]["order_up_to"] > level and ("solve", None, None) not in buyer.kinds
    assert books.rows_of(buyer.book, "Policy") == policy
    books.overtype(buyer.book, "Retailers", {(1, 1): 400})
    assert ITEMS[0] in buyer.lines and buyer.morning(3) and ("solve", None, None) in buyer.kinds


def test_an_item_that_only_the_sales_have_stops_nothing(buyer):
    before = buyer.morning(0)
    lines = [("Rye", "Quay", day(-7 * week), 9) for week in range(1, 21)]
    header = ["Product", "Retailer", "Date", "Quantity"]
    trading.write_csv(buyer.folder / "sales of rye.csv", header, lines)
    assert buyer.morning(0).keys() == before.keys() and "Rye at Quay" in buyer.warnings


def test_attention_is_first_and_leads_to_a_line_that_can_be_sent(buyer):
    """It is Tuesday, and Quay's next order is on Thursday."""
    buyer.count({("Yeast", "Quay"): 0})
    buyer.morning(1)
    book = openpyxl.load_workbook(buyer.book)
    assert book.sheetnames[:3] == ["Attention", "Orders", "Item chart"]
    assert book.active.title == "Attention"
    row = next(row for row in book["Attention"].values if "Yeast at Quay" in str(row[1]))
    final = book["Orders"]["".join(re.search(r"'Orders'!(\w)\".*,(\d+)\),", row[1]).groups())]
    assert [cell.value for cell in book["Orders"][final.row][2:4]] == ["Quay", "Yeast"]
    final.value = top_up = int(re.search(r"Send (\d+) today", row[2])[1])
    book.save(buyer.book)
    assert buyer.send()["Yeast", "Quay"] == top_up
    assert buyer.record()["Yeast", "Quay"]["Arrives"] == day(2)
    buyer.morning(1)
    assert not any(
        "Send" in f["message"] for f in buyer.said["attention"] if f["product"] == "Yeast"
    )


def test_the_money_is_the_stock_and_the_purchases_at_unit_cost(buyer):
    buyer.morning(1)
    rows = books.rows_of(buyer.book, "Attention")
    first = books.find(rows, "In stock")
    assert [row[3] for row in rows[first : first + 2]] == [200 * 6.5, 150 * 6.5]
    assert rows[first + 2][3] > sum(
        row["Value"] or 0 for row in table(buyer.book, "Orders").values()
    )
    assert np.mean([row[3] for row in rows[first + 4 : first + 8]]) == pytest.approx(1820, rel=0.1)


def test_no_kind_of_finding_crowds_out_the_others():
    many = [Finding("excess", f"P{n}", None, 1000 - n, "") for n in range(40)]
    few = [Finding("runs_out", "Q", "R", 1, ""), Finding("solve", None, None, 0, "")]
    assert listed_findings(many + few)[:IN_VIEW] == many[: IN_VIEW - 2] + few


def test_a_draft_reads_as_the_book_will(tmp_path):
    book = FileBook.open(books.save(tmp_path / "book.xlsx"))
    page, draft = look.result_page("New", "Title"), Draft(book)
    look.plain_table(page, 3, {"Day": [day(1), None], "Units": [1, 2.5], "Name": ["007", None]})
    draft.grid("Items", 99)
    draft.edit({"Items": {(1, 2): 5, (9, 0): "P3"}, "Products": {(1, 1): 0.5}})
    draft.draw([page])
    draft.edit({"New": {(4, 1): 8}})
    read = [(draft.top(name, 5).rows, draft.grid(name, 99).rows) for name in draft.sheet_names()]
    assert "New" not in book.sheet_names() and book.grid("Items", 99).at(1, 2) == 2211
    draft.apply()
    book = FileBook(book.to_bytes(".xlsx"), "saved")

    def cells(rows):
        return {(r, c): v for r, row in rows.items() for c, v in enumerate(row) if v is not None}

    for name, (top, whole) in zip(book.sheet_names(), read, strict=True):
        assert cells(top) == cells(book.top(name, 5).rows)
        assert cells(whole) == cells(book.grid(name, 99).rows)


def test_the_chart_follows_the_chosen_item_in_a_spreadsheet(buyer, office):
    buyer.count({("Flour", "Quay"): 0})
    buyer.morning(0)
    with office.open(buyer.book) as document:
        cell(document, "Item chart", 3, 1).String = "-18 frozen at Tower"
        document.calculateAll()
        rows = rows_in(document, "Item chart")
        save_as(document, saved := buyer.folder / "saved.xlsx")
    first = books.find(rows, "Date") + 1
    sales, forecast, stock, deliveries = (
        [row[n] for row in rows[first:] if row[n] is not None] for n in range(1, 5)
    )
    assert sales == pytest.approx(SOLD[5, -13:], abs=0.05) and stock[0] == 100
    come = sum(units for units in deliveries if units != "#")
    assert come > 500 and stock[-1] == pytest.approx(100 + come - sum(forecast), abs=1)
    buyer.book = saved
    assert buyer.send() and not buyer.morning(0)
    assert books.rows_of(saved, "Item chart")[3][1] == "-18 frozen at Tower"
