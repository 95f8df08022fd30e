"""Clicks that a Windows Python serves, through xlwings's Windows engine and the real pywin32."""

import pytest
from support import books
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
