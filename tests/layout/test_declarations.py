"""A column is declared once, and all else follows."""

import shutil
import subprocess
import sys
from dataclasses import fields
from datetime import date
from pathlib import Path

import openpyxl
import pytest

import xl_owmr
from xl_owmr import Item, Problem, Product, Retailer, Settings, read_workbook, write_workbook
from xl_owmr.layout import manual
from xl_owmr.layout.settings import ROWS
from xl_owmr.layout.tables import ITEMS, PRODUCTS, RETAILERS
from xl_owmr.model.example import example_1

MANUAL = Path(__file__).parents[2] / "docs" / "workbook.md"
USE_IT = """
import openpyxl, pathlib, runpy, sys
from xl_owmr import InputError, read_workbook, write_workbook
from xl_owmr.model.example import example_1

write_workbook("a.xlsx", example_1())
book = openpyxl.load_workbook("a.xlsx")
book["Settings"]["B6"] = "week"
sheet = book["Items"]
header = next(cell for cell in sheet[1] if cell.value == "Ripening")
assert "Until it sells." in [rule.prompt for rule in sheet.data_validations.dataValidation]
header.offset(1).value = "14 days"
book.save("a.xlsx")
problem = read_workbook("a.xlsx").problem
assert [item.ripening for item in problem.items[:2]] == [2, None]
write_workbook("b.xlsx", problem)
assert read_workbook("b.xlsx").problem == problem
header.offset(2).value = -1
book.save("a.xlsx")
try:
    read_workbook("a.xlsx")
except InputError as error:
    print(str(error).replace(header.offset(2).coordinate, "CELL"))
sys.argv[1:] = ["workbook.md"]
runpy.run_module("xl_owmr.layout.manual", run_name="__main__")
"""


def test_a_new_column_takes_two_steps(tmp_path):
    shutil.copytree(Path(xl_owmr.__file__).parent, tmp_path / "xl_owmr")
    shutil.copy(MANUAL, tmp_path)
    column = 'added("ripening", "Ripening", "amount", _IN_TIME, "Until it sells.", power=TIME),'
    for name, after, line in (
        ("model/records.py", "    min_fill_rate: float | None = None\n", "ripening: float = None"),
        (
            "layout/tables.py",
            '    replace(RETAILER, help="A name on Retailers.", refers_to="Retailers"),\n',
            column,
        ),
    ):
        path = tmp_path / "xl_owmr" / name
        path.write_text(path.read_text("utf-8").replace(after, f"{after}    {line}\n"), "utf-8")
    done = subprocess.run(
        [sys.executable, "-c", USE_IT], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.startswith("Items!CELL: Ripening cannot be negative."), done.stderr
    row = "| `Ripening` | in time units | Until it sells. |"
    assert row in (tmp_path / "workbook.md").read_text("utf-8")


def test_the_manual_has_todays_tables():
    page = MANUAL.read_text("utf-8") + MANUAL.with_name("settings.md").read_text("utf-8")
    assert page == manual.refreshed(page), "Run python -m xl_owmr.layout.manual"
    assert all(f"`{row.label}`" in page for row in ROWS.values())


@pytest.mark.parametrize(
    ("layout", "record"), [(PRODUCTS, Product), (RETAILERS, Retailer), (ITEMS, Item)]
)
def test_every_attribute_has_its_column(layout, record):
    attributes = {*record._fields[1:], *record.options} - {"working_days"}  # It is in Lead time.
    assert attributes <= {field.key for field in layout.fields}
    assert all(field.help for field in layout.fields)


def test_every_setting_has_its_row():
    assert {field.name for field in fields(Settings)} <= set(ROWS)


def test_every_addition_survives_writing_and_reading(tmp_path):
    old = example_1()
    errors = {"error_growth": 0.7, "skew": 1.5}
    limits = {"pack_size": 12, "max_cycle": 6}
    today = {"current_cycle": 1, "current_safety_stock": 0}
    problem = Problem(
        [old.products[0]._replace(lead_time=0, demand_sd=400, **limits, **errors), old.products[1]],
        [old.retailers[0]._replace(order_days=("Mon", "Thu"), current_cycle=2), *old.retailers[1:]],
        [old.items[0]._replace(min_fill_rate=0.98, **limits, **today, **errors), *old.items[1:]],
        459,
    )
    settings = Settings(
        time_unit="week",
        calendar="weekdays",
        start_date=date(2027, 1, 4),
        warehouse_order_days="Mon-Fri",
        min_fill_rate=0.9,
        current_cycle=3,
    )
    write_workbook(path := tmp_path / "a.xlsx", problem, settings)
    workbook = read_workbook(path)
    assert (workbook.problem, workbook.settings, workbook.warnings) == (problem, settings, ())


@pytest.mark.parametrize(("settings", "hidden"), [(Settings(), True), (Settings(tenure=9), False)])
def test_settings_begin_with_those_to_fill_and_hide_none_that_was_changed(
    tmp_path, settings, hidden
):
    write_workbook(path := tmp_path / "a.xlsx", example_1(), settings)
    sheet = openpyxl.load_workbook(path)["Settings"]
    shown = [cell.value for cell in sheet["A"] if not sheet.row_dimensions[cell.row].hidden]
    assert shown[2:6] == ["Warehouse order cost", "Warehouse lead time", "Demand CV", "Time unit"]
    assert ("Tenure" not in shown, "Simulations" in shown) == (hidden, False)
