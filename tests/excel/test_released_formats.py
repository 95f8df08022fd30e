"""Workbooks as earlier releases saved them, with the VBA of their day. They are never rebuilt."""

from pathlib import Path

import pytest
from support import books

from xl_owmr import read_workbook
from xl_owmr.model.example import example_1

FOLDER = Path(__file__).parent.parent / "formats"
OPTIMUM = pytest.approx(12700.72, abs=0.005)
each_format = pytest.mark.parametrize("saved", sorted(FOLDER.glob("*.xlsm")), ids=lambda p: p.stem)


@each_format
def test_it_is_read_priced_and_solved_again(owmr, tmp_path, saved):
    assert read_workbook(saved).problem == example_1()
    assert owmr("cost", saved, "--json").json["cost"]["total"] == OPTIMUM
    for command in ("solve", "simulate"):
        owmr(command, saved, "-o", out := tmp_path / "out.xlsm")
        assert books.rows_of(out, "Summary")[10][2] == OPTIMUM
        assert books.parts(out)["xl/vbaProject.bin"] == books.parts(saved)["xl/vbaProject.bin"]


@each_format
def test_its_own_macros_and_functions_work_with_this_python(excel, record, saved):
    book = excel(saved)
    assert book.press("OwmrSolve") == []
    assert (book.evaluate("=OWMR_COST()"), book.udf_calls > 0) == (OPTIMUM, True)
    record.unlink()
    assert book.evaluate("=OWMR_COST()") == OPTIMUM
