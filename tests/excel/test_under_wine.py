"""Clicks that a Windows Python serves, through xlwings's Windows engine and the real pywin32."""

import pytest
from support import books
from support.mornings_in_excel import assert_a_morning_as_on_the_command_line, grocer_in
from support.office import assert_same_cells
from support.windows.wine import PYTHON, ExcelUnderWine

from xl_owmr.layout.results import SOLVED

pytestmark = pytest.mark.skipif(not PYTHON, reason="Run by .ci/windows")


def test_solve_writes_what_the_headless_run_writes(excel, solved):
    book = excel(kind=ExcelUnderWine, name="Año 1")
    assert book.press("OwmrSolve") == []
    for name in SOLVED:
        assert_same_cells(book.rows(name), books.rows_of(solved()[0], name))
    book["Items", "H4"] = "=1/0"
    assert book.press("OwmrCheckInputs")[0][1].startswith("Items!H4")


def test_morning_and_send(excel, owmr, root, tmp_path):
    path = grocer_in(root / "workbook_template.xlsm", tmp_path)
    assert_a_morning_as_on_the_command_line(excel(path, kind=ExcelUnderWine), path, owmr)
