"""Optional sheets and columns are added on request, around what the user has."""

import openpyxl
import pytest
from support import books
from support.books import grocer

from xl_owmr import read_workbook
from xl_owmr.layout.features import FEATURES
from xl_owmr.model.example import example_1

FOUR = ["Settings", "Products", "Retailers", "Items"]


def test_a_first_workbook_stays_small(owmr, tmp_path):
    owmr("new", path := tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(path).sheetnames == FOUR
    assert "Price" not in books.rows_of(path, "Products")[0]


@pytest.mark.parametrize("name", ["a.xlsx", "a.xlsm"])
def test_what_is_added_changes_no_answer_until_it_is_filled_in(owmr, tmp_path, name):
    owmr("new", path := tmp_path / name, "--with", "all")
    sheets = {feature.sheet for feature in FEATURES.values()} - {""}
    assert sheets <= set(openpyxl.load_workbook(path).sheetnames)
    assert {"Supplier", "Price", "Like"} <= set(books.rows_of(path, "Products")[0])
    workbook = read_workbook(path)
    assert (workbook.problem, workbook.warnings) == (example_1(), ())
    assert "It had them all" in owmr("new", path, "--into", path, "--with", "all").out


def test_the_users_own_sheets_and_cells_stay(owmr, tmp_path):
    own = {name: [["Ours"], [name]] for name in ("Suppliers", "Holidays", "Events", "Stock")}
    sheets = books.with_column("Products", "Shelf", "top") | own
    path = books.save(tmp_path / "a.xlsx", sheets)
    said = owmr("new", path, "--into", path, "--with", "all").out
    assert all(f"{name} (OWMR)" in said and books.rows_of(path, name) == own[name] for name in own)
    assert [row[:4] for row in books.rows_of(path, "Products")] == sheets["Products"]
    assert read_workbook(path).problem == example_1()


def test_a_new_suppliers_sheet_has_those_that_products_names(owmr, tmp_path):
    sheets = grocer()
    del sheets["Suppliers"]
    path = books.save(tmp_path / "a.xlsx", sheets)
    owmr("new", path, "--into", path, "--with", "suppliers")
    assert [row[0].lower() for row in books.rows_of(path, "Suppliers")[1:]] == ["alder", "birch"]


def test_an_import_adds_them_too(owmr, tmp_path):
    lines = "".join(f"Tea,North,2027-01-{day:02},{day}\n" for day in (4, 11, 18, 25))
    (sales := tmp_path / "sales.csv").write_text(f"Product,Store,Date,Units\n{lines}")
    owmr("history", sales, "-o", path := tmp_path / "a.xlsx", "--with", "suppliers,events")
    assert {"Suppliers", "Events"} <= set(openpyxl.load_workbook(path).sheetnames)
    assert "Supplier" in books.rows_of(path, "Products")[0]


def test_an_unknown_name_is_refused_with_the_known_ones(owmr, tmp_path):
    assert "suppliers" in owmr("new", tmp_path / "a.xlsx", "--with", "vendors", code=2).err
