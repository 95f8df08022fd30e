"""Orders, Simulate, Import history and Generate: each writes what the command line writes."""

from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from support import books, chains
from support.office import assert_same_cells, save_as

from xl_owmr import read_workbook
from xl_owmr.cells.grid import address
from xl_owmr.study.instances import draw_instance


def assert_same_sheets(book, path, *names):
    assert book.sheet_names() == openpyxl.load_workbook(path, read_only=True).sheetnames
    for name in names:
        assert_same_cells(book.rows(name), books.rows_of(path, name))


def set_setting(book, label, value):
    book["Settings", address(books.find(book.rows("Settings"), label), 1)] = value


def test_orders_under_weekdays_beside_a_sheet_of_the_users(excel, template_with, owmr, tmp_path):
    book = excel(template_with(*chains.chain(start_date=date.today())))
    book["Orders", "A1"] = "Mine"
    ((_, message),) = book.press("OwmrOrders")
    assert (message.split(" lists")[0], book.active_sheet) == ("The new sheet Stock", "Stock")
    assert "Fill in On hand" in book.press("OwmrOrders")[0][1]
    header, *rows = book.rows("Stock")
    book["Stock", address(1, header.index("On hand"))] = [[5 * n] for n in range(len(rows))]
    same = save_as(book.document, tmp_path / "same.xlsx")
    owmr("orders", same, "-o", same)
    before = set(book.sheet_names())

    assert book.press("OwmrOrders") == []
    assert_same_sheets(book, same, *(set(book.sheet_names()) - before))
    assert (book.active_sheet, book.rows("Orders")) == ("Orders (OWMR)", [["Mine"]])


@pytest.mark.parametrize("forecast", [False, True])
def test_import_history_follows_the_forecast_setting(excel, owmr, tmp_path, forecast):
    book, sales = excel(), np.random.default_rng(0).poisson(np.arange(30, 60), (2, 30)).tolist()
    book["Sales", "A1"] = [["Product", "Retailer", "Date", "Quantity"]] + [
        ["P1", retailer, f"'{date(2026, 1, 5) + timedelta(weeks=n)}", quantity]
        for retailer, quantities in zip(("M1", "M2"), sales, strict=True)
        for n, quantity in enumerate(quantities)
    ]
    set_setting(book, "Time unit", "week")
    same = save_as(book.document, tmp_path / "same.xlsx")
    owmr(
        "history", same, "--sheet", "Sales", "--into", same, "-o", same, *["--forecast"] * forecast
    )

    set_setting(book, "Forecast", "yes" if forecast else "no")
    assert book.press("OwmrImportHistory") == []
    assert ("Forecast" in book.sheet_names()) == forecast
    drawn = ["Demand history", *["Forecast", "Forecast chart"] * forecast]
    assert_same_sheets(book, same, "Products", "Retailers", "Items", *drawn)


def test_simulate_writes_what_the_headless_run_writes(excel, solved, owmr):
    path, _ = solved()
    book = excel(path)
    owmr("simulate", path, "-o", path)
    assert book.press("OwmrSimulate") == []
    assert_same_cells(book.rows("Simulation"), books.rows_of(path, "Simulation"))
    assert book.document.Sheets.getByName("Simulation").Charts.Count == 3


def test_generate_opens_a_new_workbook_each_time(excel):
    book = excel()
    set_setting(book, "Generate retailers", 4)
    assert book.press("OwmrGenerate") == book.press("OwmrGenerate") == []
    first, second = book.app.opened
    assert first != second
    assert read_workbook(second).problem == draw_instance(4, 10, 0.1, 0)


def test_import_history_merges_a_sheet_of_sales(excel):
    book = excel()
    assert "There is no sheet 'Sales'" in book.press("OwmrImportHistory")[0][1]
    lines = [["P1", "M1", 1, 10], ["P1", "M1", 2, 30], ["P1", "M1", 3, 20], ["'007", "M2", 2, 6]]
    book["Sales", "A1"] = [["Product", "Retailer", "Period", "Quantity"], *lines]
    set_setting(book, "New order cost", 77)
    book["Items", "C2"] = "=2000+211"
    assert book.press("OwmrImportHistory")[0][1].startswith("Items!C2: A new value belongs here")
    book["Items", "C2"] = 1
    assert book.press("OwmrImportHistory") == []
    items = book.rows("Items")
    assert items[1][:6] == ["P1", "M1", 20, 953, 0.968, 10]
    assert items[7][:5] == ["007", "M2", 2, 77, None]
    assert book.active_sheet == "Demand history"


def test_solve_marks_the_simulation_that_it_outdates(excel, solved, owmr):
    path, _ = solved("--cycle", 1)
    owmr("simulate", path, "-o", path)
    book = excel(path)
    title, _, *rest = book.rows("Simulation")
    assert book.press("OwmrSolve") == []
    marked, _, *kept = book.rows("Simulation")
    assert (marked[0], kept) == (f"OUT OF DATE. {title[0]}", rest)
