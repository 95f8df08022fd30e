"""The template's own VBA, from the ribbon to Python and back into the open sheets."""

from datetime import datetime
from unittest import mock

import pytest
from support import books
from support.excel import Excel, with_hop
from support.office import assert_same_cells, cell, save_as
from support.windows.application import AUTOMATIC, MANUAL
from support.windows.cells import Range

from xl_owmr.cells.grid import Unreadable, address
from xl_owmr.excel import live_book, live_cells, live_reader, self_test
from xl_owmr.excel.live_book import LiveBook
from xl_owmr.layout.results import SOLVED
from xl_owmr.model.errors import InputError
from xl_owmr.reading.parameters.workbook import read_parameters
from xl_owmr.search.solver import quiet
from xl_owmr.xlsx.book import FileBook


def state(book):
    app = book.app
    return app.Calculation, app.ScreenUpdating, app.EnableEvents, app.StatusBar


AT_REST = AUTOMATIC, True, True, False


def test_solve_writes_what_the_headless_run_writes(excel, owmr, root, tmp_path):
    book = excel()
    # None of this is saved, and the name would be a formula or a number if it were not kept text.
    book["Items", "C2"] = 3000
    for place in ("Products", "A2"), ("Items", "A2"), ("Items", "A3"), ("Items", "A4"):
        book[place] = "'=1+1"
    for place in ("Retailers", "A2"), ("Items", "B2"), ("Items", "B5"):
        book[place] = "'007"
    same = save_as(book.document, tmp_path / "same.xlsx")
    owmr("solve", same, "-o", same)

    assert book.press("OwmrSolve") == []
    for name in SOLVED:
        assert_same_cells(book.rows(name), books.rows_of(same, name))
    assert book.rows("Plan")[6][:2] == ["=1+1", "007"]
    assert cell(book.document, "Summary", 10, 2).String.count(",") == 1
    assert cell(book.document, "Policy", 17, 3).String.split() == ["1/2"]
    assert [cell(book.document, "Policy", r, 1).CellBackColor for r in (12, 17)] == [-1, 0xFFF9E5]
    chart, _ = book.document.Sheets.getByName("Summary").Charts
    assert (chart.EmbeddedObject.Title.String, chart.Ranges[0].EndRow) == ("Cost per period", 9)
    assert book.active_sheet == "Summary"
    assert "OWMR: Finding the stochastic policy" in book.app.statuses
    assert state(book) == AT_REST


def test_a_formula_survives_clearing_and_a_new_solve(excel, solved):
    path, result = solved("--cycle", 1)
    book = excel(path)
    assert book.evaluate("=Summary!C11") == pytest.approx(result["stochastic"]["cost"]["total"])
    assert book.press("OwmrClearResults") == []
    assert [len(book.rows(name)) for name in SOLVED] == [2] * 4
    assert not book.document.Sheets.getByName("Summary").Charts.Count
    assert book.press("OwmrSolve") == []
    assert book.rows("Start")[0][7] == pytest.approx(12700.72, abs=0.005)
    assert book.document.Sheets.getByName("Summary").Charts.Count == 2


@pytest.mark.parametrize("button", ["OwmrSolve", "OwmrCheckInputs"])
def test_bad_input_is_named_and_selected_and_the_results_stay(excel, solved, button):
    book = excel(solved()[0])
    before = book.rows("Summary")
    book["Items", "D3"], book["Items", "H4"] = -5, "=1/0"
    ((mode, message),) = book.press(button)
    assert mode == "critical"
    assert [line.split(":")[0] for line in message.splitlines()] == ["Items!D3", "Items!H4"]
    assert book.document.CurrentSelection.AbsoluteName == "$Items.$D$3"
    assert (book.rows("Summary"), state(book)) == (before, AT_REST)


def test_a_failure_while_writing_puts_the_earlier_results_back(excel, solved):
    book = excel(solved("--cycle", 1)[0])
    book.document.Sheets.removeByName("Plan")
    kept = [name for name in SOLVED if name != "Plan"]
    before = [book.rows(name) for name in kept]
    book.app.wire.refused["Range.Formula"] = lambda cells: cells.sheet.Name == "Plan"
    ((_, message),) = book.press("OwmrSolve")
    assert "kept.\n\nUnable to use the Formula property of the Range class\n" in message
    for name, rows in zip(kept, before, strict=True):
        assert_same_cells(book.rows(name), rows)
    assert ("Plan" in book.sheet_names(), state(book)) == (False, AT_REST)


def test_a_protected_sheet_is_refused_before_anything_changes(excel, solved):
    book = excel(solved("--cycle", 1)[0])
    before = book.rows("Summary")
    book.document.Sheets.getByName("Plan").protect("")
    assert "Plan!A1: This sheet is protected" in book.press("OwmrSolve")[0][1]
    assert book.rows("Summary") == before


def test_the_bridge_restores_excel_if_python_dies(excel, monkeypatch):
    def die(*_):
        book.app.Calculation = MANUAL
        raise RuntimeError("killed")

    book = excel()
    monkeypatch.setattr("xl_owmr.excel.macros.run", die)
    book.press("OwmrSolve")
    assert book.crashes.pop().endswith("killed\n")
    assert "owmr doctor" in book.macro("OwmrLastMessage")
    assert book.app.Calculation == AUTOMATIC


@pytest.mark.parametrize("file", ["workbook_template.xlsm", "owmr.xlam"])
def test_without_the_xlwings_addin_the_message_names_setup(office, root, tmp_path, file):
    """No VBA at all is replaced here. LibreOffice opens the add-in only as a workbook."""
    FileBook.open(root / file).save(path := tmp_path / "a.xlsm")
    with office.open(path, macros=True) as document:
        book = Excel(document)
        book.macro("OwmrSolve")
        assert book.macro("OwmrLastMessage").startswith("The xlwings add-in is not loaded. Close")
        assert "Summary" not in book.sheet_names()


def test_a_python_that_is_gone_or_was_never_set_up(excel, record):
    book = excel()
    record.write_text("/no/such/python")
    assert book.press("OwmrSolve") == []
    assert book.macro("OwmrLastMessage").startswith("Python is no longer at /no/such/python.")
    record.unlink()
    assert book.press("OwmrSolve") == []
    assert "owmr setup" in book.macro("OwmrLastMessage")


def test_xlwings_is_told_the_recorded_python_even_in_a_book_without_its_sheet(
    excel, record, tmp_path
):
    book, python = excel(), tmp_path / "José 100% 中" / "python"
    python.parent.mkdir()
    python.touch()
    record.write_text(f"{tmp_path}/Jos%00E9 100%0025 %4E2D/python")
    book.document.Sheets.removeByName("xlwings.conf")
    assert "ready to solve" in book.press("OwmrCheckInputs")[0][1]
    config = dict(book.rows("xlwings.conf"))
    assert (config["INTERPRETER_WIN"], config["ADD_WORKBOOK_TO_PYTHONPATH"]) == (
        str(python),
        "false",
    )
    assert not book.document.Sheets.getByName("xlwings.conf").IsVisible


def test_the_users_own_xlwings_sheet_is_put_back(excel):
    book, own = excel(), [["Interpreter_Win", "theirs.exe"], ["UDF Modules", "mine"]]
    book.book.sheets["xlwings.conf"].clear()
    book["xlwings.conf", "A1"] = own
    assert "ready to solve" in book.press("OwmrCheckInputs")[0][1]
    assert book.rows("xlwings.conf") == own


def test_an_error_inside_xlwings_loses_no_setting_of_the_users(excel):
    """Excel ends every macro then, whatever On Error says."""
    ending = {
        "OwmrBridge": ("    XlwingsRun ", '    If action = "solve" Then End\r\n    XlwingsRun ')
    }
    book, own = excel(change=ending), [["Interpreter_Win", "theirs.exe"], ["UDF Modules", "mine"]]
    book.book.sheets["xlwings.conf"].clear()
    book["xlwings.conf", "A1"] = own
    assert book.press("OwmrSolve") == []
    assert book.rows("xlwings.conf") != own
    assert "ready to solve" in book.press("OwmrCheckInputs")[0][1]
    assert book.rows("xlwings.conf") == own

    book["xlwings.conf", "A3"] = "udf modules"  # xlwings would fail on this.
    assert book.press("OwmrCheckInputs") == []
    assert "xlwings.conf!A3 repeats a setting" in book.macro("OwmrLastMessage")


def test_the_open_book_is_read_as_a_file_would_be(excel, monkeypatch):
    book = excel()
    formats, language = book.document.NumberFormats, book.document.CharLocale
    money = formats.getStandardFormat(8, language)
    book["Products", "B2"], book["Items", "C2"] = 0.000871, "'$ 2.211,5"
    cell(book.document, "Products", 1, 1).NumberFormat = money
    book["Items", "Z900"] = "=NA()"
    book["Start", "A1"] = datetime(2027, 1, 4, 9)
    cell(book.document, "Start", 0, 0).NumberFormat = formats.getStandardFormat(6, language)
    monkeypatch.setattr(live_reader, "ROWS_BESIDE_DATA", 0)
    monkeypatch.setattr(Range, "Address", "$A:$AN")  # As when whole columns have a format
    live = LiveBook(book.book)
    problem = read_parameters(live).problem
    assert live.top("Start", 1).rows == {0: [datetime(2027, 1, 4, 9)]}
    assert (problem.products[0].holding_cost, problem.items[0].demand) == (0.000871, 2211.5)
    assert live.grid("Items", 8).at(899, 25) == Unreadable("#N/A")
    with pytest.raises(InputError, match="more than 7 rows"):
        live.grid("Items", 7)


def test_a_unit_in_a_number_format_counts_as_in_a_file(excel):
    book = excel()
    formats, language = book.document.NumberFormats, book.document.CharLocale
    book["Settings", f"B{books.find(book.rows('Settings'), 'Time unit') + 1}"] = "week"
    column = book.rows("Retailers")[0].index("Lead time")
    book["Retailers", address(1, column)] = [[7], [14], [3]]
    for row in 1, 2:
        days = formats.addNew(f'0.{"0" * row} "days"', language)
        cell(book.document, "Retailers", row, column).NumberFormat = days
    live = LiveBook(book.book)
    assert live.grid("Retailers", 9).captions == {column: {1: "days", 2: "days"}}
    assert [r.lead_time for r in read_parameters(live).problem.retailers[:2]] == [1, 2]
    cell(book.document, "Items", 4, 4).NumberFormat = formats.getStandardFormat(128, language)
    assert "E5 is in percent" in book.press("OwmrCheckInputs")[0][1]


def test_self_test_passes(excel, office, root, tmp_path, monkeypatch):
    """The scratch workbook is a second template, as only its own functions work in its cells."""
    book = excel()
    book.document.Sheets.removeByName("xlwings.conf")
    before = book.sheet_names()
    monkeypatch.setattr(live_book, "dress", lambda *_: None)  # Slow here, and tested above
    path = with_hop(root / "workbook_template.xlsm", tmp_path / "scratch.xlsm")
    with office.open(path, macros=True) as scratch:
        book.app.new_document = lambda: scratch
        ((_, report),) = book.press("OwmrSelfTest")
    assert report.startswith("8 of 8 checks passed."), report
    assert (book.app.closed, book.udf_calls > 0) == ([path.name], True)
    assert book.sheet_names() == before


def test_self_test_reports_a_wrong_answer_and_goes_on(monkeypatch):
    checks = {"First": lambda: self_test._expect(None, 2), "Next": lambda: self_test._expect(2, 2)}
    monkeypatch.setattr(self_test._Checks, "all", lambda _: checks)
    assert self_test.self_test(mock.MagicMock(), quiet).splitlines() == [
        "1 of 2 checks passed.",
        "",
        "FAILED: First. It gave an error, not 2.",
        "Passed: Next",
    ]


def test_an_error_pasted_as_a_value_is_no_formula(excel, monkeypatch):
    """LibreOffice cannot hold one, so the cell is read as Excel would give it."""
    book = excel()
    with monkeypatch.context() as patch:
        patch.setattr(live_cells, "read", lambda *_: [[Unreadable("#N/A")]])
        patch.setattr(live_cells, "formulas", lambda *_: [["#N/A"]])
        LiveBook(book.book).edit({"Items": {(1, 2): 20.0}})
    assert book.rows("Items")[1][2] == 20
