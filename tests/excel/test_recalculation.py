"""Functions share one reading of a workbook, and never answer from an old one."""

import sys
from dataclasses import replace

import pytest
from support import books
from support.windows.saved import Application

from xl_owmr import Settings, cost, solve_workbook, write_workbook
from xl_owmr.excel import recalculation
from xl_owmr.study.instances import draw_instance
from xl_owmr.tasks import pricing

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It stubs pywin32.")
PROBLEM, CELLS = draw_instance(30, 20, 0.1, 0), [f"H{n}" for n in range(1, 11)]


@pytest.fixture(scope="module")
def solved_file(tmp_path_factory):
    write_workbook(path := tmp_path_factory.mktemp("large") / "large.xlsx", PROBLEM)
    return path, solve_workbook(path, path).stochastic


@pytest.fixture
def app(solved_file, monkeypatch):
    monkeypatch.setattr(recalculation, "_workbooks", {})
    monkeypatch.setattr(recalculation, "PAUSE", 1e9)  # However slow this machine
    monkeypatch.setattr(sys, "argv", ["-c"])
    return Application(solved_file[0])


def totals(app, cells=CELLS, sheet="Summary"):
    """The answers of one recalculation, and the blocks of cells that it read."""
    app.wire.calls.clear()
    found = [app.ask(sheet, cell, "OWMR_COST") for cell in cells]
    return found, app.wire.calls["Range.Value"]


def with_demand(plan, *demands):
    items = [item._replace(demand=d) for item, d in zip(PROBLEM.items, demands, strict=False)]
    problem = replace(PROBLEM, items=[*items, *PROBLEM.items[len(items) :]])
    return pytest.approx(cost(problem, plan.policy, Settings()).cost.total, rel=1e-9)


@pytest.mark.parametrize("sheet", ["Summary", "Settings"])
def test_ten_functions_read_what_one_reads(app, solved_file, monkeypatch, sheet):
    parsed, read = [], pricing.read_parameters
    monkeypatch.setattr(pricing, "read_parameters", lambda *a: parsed.append(1) or read(*a))
    _, blocks = totals(app, CELLS[:1], sheet)
    assert totals(app, sheet=sheet) == ([with_demand(solved_file[1])] * 10, blocks)
    assert len(parsed) == 1  # Nothing changed between the two.


def test_the_next_recalculation_sees_a_change_that_keeps_every_sum(app, solved_file):
    totals(app)
    first, second = (item.demand for item in PROBLEM.items[:2])
    app.enter("Items", 1, 2, float(second))
    app.enter("Items", 2, 2, float(first))
    assert totals(app)[0] == [with_demand(solved_file[1], second, first)] * 10


def test_a_new_cell_sees_a_number_that_has_just_changed(app, solved_file):
    totals(app)
    app.enter("Items", 1, 2, 77.0)
    assert totals(app, ["K1"])[0] == [with_demand(solved_file[1], 77)]


def test_after_a_pause_a_new_cell_sees_changed_text(app, solved_file, monkeypatch):
    totals(app)
    monkeypatch.setattr(recalculation, "PAUSE", -1)
    app.enter("Items", 1, 0, "Unheard of")
    assert totals(app, ["K1"])[0][0].startswith("Items!A2")


def test_bad_input_is_read_once_and_forgotten_when_mended(app, solved_file):
    _, blocks = totals(app)
    row = books.find(books.rows_of(solved_file[0], "Settings"), "Warehouse order cost")
    app.enter("Settings", row, 1, -1.0)
    found, read = totals(app)
    assert all(answer.startswith(f"Settings!B{row + 1}") for answer in found)
    assert read == blocks
    app.enter("Settings", row, 1, float(PROBLEM.warehouse_order_cost))
    assert totals(app)[0] == [with_demand(solved_file[1])] * 10


def test_an_excel_that_cannot_sum_is_read_each_time(app, solved_file):
    app.wire.refused["WorksheetFunction.Aggregate"] = lambda _: True
    totals(app)
    app.enter("Items", 1, 2, 77.0)
    assert totals(app, ["K1"])[0] == [with_demand(solved_file[1], 77)]
