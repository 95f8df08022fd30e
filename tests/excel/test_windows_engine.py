"""What Windows, COM and xlwings do to a button, and what must not come of it."""

import inspect
import json
import re
from importlib.resources import files

import openpyxl
import pytest
from support import books
from support.excel import with_hop
from support.windows import application, cells, charts, com
from support.windows.application import AUTOMATIC, MANUAL

from xl_owmr import write_workbook
from xl_owmr.excel import build, live_cells
from xl_owmr.excel.host import Host, MacroError
from xl_owmr.excel.names import EDITION
from xl_owmr.layout.results import SOLVED
from xl_owmr.study.instances import draw_instance
from xl_owmr.xlsx.book import FileBook

OPTIMUM = pytest.approx(12700.72, abs=0.005)
MOST_CALLS = 700
AS_ON_A_MAC = {"OwmrBridge": ('InStr(Environ("HOME"), "/Library/Containers/") > 0', "True")}


def test_the_stand_in_has_only_members_of_excels_type_library():
    model = json.loads((files("pyvbaanalysis") / "data/excel_host_model.json").read_text("utf-8"))
    checked = 0
    for module in (application, cells, charts):
        for name, kind in inspect.getmembers(module, inspect.isclass):
            if kind.__module__ == module.__name__ and name[0] != "_":
                documented = model["types"][f"Excel.{name}"]["members"]
                assert set(com.members(kind)) <= {m["name"] for m in documented}, name
                checked += 1
    assert checked > 20


def test_a_member_that_excel_lacks_fails_even_inside_hasattr(excel):
    with pytest.raises(Exception, match="Unknown name"):
        hasattr(excel().book.sheets[0].range("A1").api, "string_value")


def test_a_solve_makes_few_calls_however_many_the_items(excel, root, tmp_path):
    book, counts = excel(), []
    for _ in ("adding the sheets", "replacing them"):
        assert book.press("OwmrSolve") == []
        assert book.app.wire.calls.total() <= MOST_CALLS, book.app.wire.calls
    for size in (3, 2), (9, 14):
        write_workbook(tmp_path / "drawn.xlsx", draw_instance(*size, 0.1, 0))
        for name in ("Products", "Retailers", "Items"):
            book.book.sheets[name].clear()
            book[name, "A1"] = books.rows_of(tmp_path / "drawn.xlsx", name)
        assert book.press("OwmrSolve") == []
        counts.append(book.app.wire.calls.total())
    assert counts[1] <= counts[0] + 20  # The widths of columns follow their numbers.


def test_a_refused_colour_costs_only_the_colour(excel):
    book = excel()
    for member in ("ColorFormat.RGB", "Range.RowHeight", "Application.StatusBar"):
        book.app.wire.refused[member] = lambda _: True
    ((mode, message),) = book.press("OwmrSolve")
    assert (mode, "Summary, the looks of the chart" in message) == ("info", True)
    assert book.rows("Summary")[10][2] == OPTIMUM
    assert all(
        chart.EmbeddedObject.HasMainTitle for chart in book.document.Sheets["Summary"].Charts
    )


def test_an_error_in_the_vba_reaches_python_and_opens_no_dialog(excel):
    book = excel()
    host = Host(book.book.app, book.book.name)
    routines = re.findall(r"Public \w+ (\w+)\((ByVal.*)\)", build.modules()["OwmrSheets"])
    assert len(routines) > 8
    for name, parameters in routines:
        arguments = ["absent" if p.endswith("String") else 1 for p in parameters.split(", ")]
        if name == "OwmrShowAll":  # It may always fail, and tells nobody.
            assert host.call(name, *arguments) is None
        else:
            with pytest.raises(MacroError):
                host.call(name, *arguments)


def test_the_addins_macros_serve_a_workbook_with_older_ones(excel, office, root, tmp_path):
    book = excel(root / "tests/formats/format_1.xlsm")
    assert Host(book.book.app, book.book.name).edition == 1
    FileBook.open(root / "owmr.xlam").save(path := tmp_path / "addin.xlsm")
    with office.open(with_hop(path, tmp_path / "owmr.xlsm"), macros=True) as addin:
        book.app.books.append(application.Workbook(book.app, addin, "owmr.xlam"))
        host = Host(book.book.app, book.book.name)
        assert (host.prefix, host.edition) == ("'owmr.xlam'!", EDITION)
        book.document.Sheets["Plan"].getCellRangeByName("A9").String = "stale"
        assert book.press("OwmrSolve") == []
        assert book.rows("Plan")[8][0] != "stale"
        assert ("owmr.xlam", "OwmrPrint") in [call[:2] for call in book.app.ran]
        book.app.books.pop()


def test_panes_print_titles_and_the_order_of_sheets_are_those_of_a_file(excel, solved, office):
    def layout(document):
        view, found = document.CurrentController, {}
        for sheet in document.Sheets:
            if sheet.Name in SOLVED:
                view.setActiveSheet(sheet)
                found[sheet.Name] = view.SplitRow, view.SplitColumn
        return list(document.Sheets.ElementNames), found

    with office.open(solved()[0], macros=True) as document:
        wanted = layout(document)
    book = excel()
    assert book.press("OwmrSolve") == []
    assert layout(book.document) == wanted
    assert wanted[1]["Plan"] != (0, 0)
    # LibreOffice's VBA takes print titles, and does nothing with them.
    printed = {a[1]: (a[3], failure) for _, m, a, failure in book.app.ran if m == "OwmrPrint"}
    file = openpyxl.load_workbook(solved()[0])
    assert printed == {name: (file[name].print_title_rows or "", None) for name in SOLVED}
    assert printed["Plan"][0]
    assert not {"Worksheet.Move", "Worksheet.Activate"} & set(book.app.wire.calls)


@pytest.mark.parametrize("name", ["cost=low", "İzmir's plan"])
def test_any_name_of_a_workbook(excel, name):
    book = excel(name=name)
    assert "ready to solve" in book.press("OwmrCheckInputs")[0][1]


def test_a_name_that_the_shell_has_changed(excel):
    book = excel()
    book.run_python("from xl_owmr.excel import macros; macros.run('check')", "22-12-2026.xlsm")
    assert "ready to solve" in book.app.alerts[0][1]


def test_a_second_click_is_refused_and_calculation_comes_back(excel, monkeypatch):
    """On a Mac the VBA does not wait for Python, so it sees what the first click has set."""
    book, write = excel(change=AS_ON_A_MAC), live_cells.write

    def click_again(*arguments):
        monkeypatch.setattr(live_cells, "write", write)
        assert book.app.Calculation == MANUAL
        book.run_python("from xl_owmr.excel import macros; macros.run('solve')", "my plan.xlsm")
        write(*arguments)

    monkeypatch.setattr(live_cells, "write", click_again)
    assert book.press("OwmrSolve") == [
        ("info", "OWMR is still at work on your last click. Wait for it.")
    ]
    assert (book.app.Calculation, book.rows("Summary")[10][2]) == (AUTOMATIC, OPTIMUM)

    book.app.Calculation = MANUAL  # The first click ends while the second's VBA is running.
    monkeypatch.setattr(book, "run_python", lambda *_: setattr(book.app, "Calculation", AUTOMATIC))
    book.press("OwmrSolve")
    assert book.app.Calculation == AUTOMATIC
