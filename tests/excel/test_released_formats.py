"""Workbooks as earlier releases saved them, with the VBA of their day. They are never rebuilt.

Each was saved solved, so it holds the answer that it must still give.
"""

from pathlib import Path

import openpyxl
import pytest
from support import books
from support.office import assert_same_cells

from xl_owmr import read_workbook
from xl_owmr.layout.results import SOLVED
from xl_owmr.report.record import HEADER_ROW

FILES = sorted((Path(__file__).parent.parent / "formats").glob("*.xls*"))


def each(files):
    return pytest.mark.parametrize("saved", files, ids=lambda path: path.name)


def total(rows):
    return pytest.approx(rows[10][2], rel=1e-9)


@each(FILES)
def test_it_is_priced_and_solved_again_and_loses_nothing(owmr, tmp_path, saved):
    wanted, sheets = total(books.rows_of(saved, "Summary")), openpyxl.load_workbook(saved)
    assert owmr("cost", saved, "--json").json["cost"]["total"] == wanted
    for command in ("solve", "simulate"):
        owmr(command, saved, "-o", out := tmp_path / f"out{saved.suffix}")
        assert books.rows_of(out, "Summary")[10][2] == wanted
        assert set(sheets.sheetnames) <= set(openpyxl.load_workbook(out).sheetnames)
        for name in ("Settings", "Products", "Retailers", "Items"):
            assert books.rows_of(out, name) == books.rows_of(saved, name)
        before, after = (books.parts(path).get("xl/vbaProject.bin") for path in (saved, out))
        assert before == after


@each([path for path in FILES if path.suffix == ".xlsm"])
def test_its_own_macros_and_functions_work_with_this_python(excel, owmr, record, tmp_path, saved):
    book, wanted = excel(saved), total(books.rows_of(saved, "Summary"))
    assert book.evaluate("=OWMR_COST()") == wanted
    t0 = book.evaluate("=OWMR_T0()")
    assert book.evaluate(f'=OWMR_COST("","","","","",{t0!r})') == wanted
    assert book.udf_calls > 0
    book["Start", "H1"] = ""

    assert "ready to solve" in book.press("OwmrCheckInputs")[0][1]
    assert book.press("OwmrClearResults") == book.press("OwmrSolve") == []
    owmr("solve", saved, "-o", out := tmp_path / "out.xlsm")
    for name in SOLVED:
        assert_same_cells(book.rows(name), books.rows_of(out, name))
    assert book.evaluate("=OWMR_COST()") == wanted

    if read_workbook(saved).settings.calendar == "none":  # Cost formulas answers, as on a Mac.
        record.unlink()
        book.running = False
        assert book.evaluate("=OWMR_COST()") == wanted


@each([path for path in FILES if path.stem in ("format_1", "format_2")])
def test_the_addins_morning_and_send_serve_it(excel, tmp_path, saved):
    """The add-in starts Python. Here only the workbook's older macros are there to call back."""
    book = excel(saved)
    book["Stock", "A1"] = [["Product", "Retailer", "On hand"], ["P1", "M1", 0], ["P1", "", 0]]
    for action in ("morning", "send"):
        book.run_python(f"from xl_owmr.excel import macros; macros.run('{action}')", "my plan.xlsm")
    ((mode, message),) = book.app.alerts
    assert (mode, message.startswith("Sent 2 lines in 2 files")) == ("info", True), message
    assert len(list((tmp_path / "orders").glob("*.csv"))) == 2
    assert {"Attention", "Orders", "Open orders"} <= set(book.sheet_names())


def test_the_record_and_the_finals_of_format_3_are_read(owmr, tmp_path):
    """The example chain was saved after a Send, with a Final of 720 on its first line."""
    saved, out = FILES[0].with_name("format_3_sent.xlsx"), tmp_path / "out.xlsx"
    again = owmr("send", saved, "--to", tmp_path / "sent", "-o", out, "--json").json
    assert again["files"] == []
    header, *record = books.rows_of(out, "Open orders")[HEADER_ROW:]
    assert [header, *record] == books.rows_of(saved, "Open orders")[HEADER_ROW:]
    assert record[0][header.index("Quantity")] == 720
