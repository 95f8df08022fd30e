"""The buttons through xlwings's Mac engine, while the user goes on working."""

import sys
import unicodedata
from types import SimpleNamespace

import pytest
from support import books
from support.mac import on_a_mac
from support.office import assert_same_cells
from support.windows.application import Workbook

from xl_owmr.excel import live_book, mac
from xl_owmr.layout.results import SOLVED
from xl_owmr.model.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The stand-in is for Linux.")


@pytest.fixture
def world():
    with on_a_mac() as world:
        yield world


@pytest.fixture
def undressed(monkeypatch):
    monkeypatch.setattr(live_book, "dress", lambda *_: None)  # Slow here, and tested first


def while_solving(world, act):
    """Have the user do something once, when the sheets have been read."""

    def before(command, *direct):
        if "OWMR: Finding" in str(direct):
            world.before = None
            act()

    world.before = before


def test_a_slow_solve_writes_what_the_headless_run_writes(excel, solved, world):
    book = excel()
    world.seconds = {"set": 90, "run_VB_macro": 90}
    assert book.press("OwmrSolve") == []
    for name in SOLVED:
        assert_same_cells(book.rows(name), books.rows_of(solved()[0], name))
    assert book.document.Sheets["Summary"].Charts.Count == 2
    book["Items", "H4"] = "=1/0"
    world.seconds = {"display_alert": 3600}
    assert book.press("OwmrCheckInputs")[0][1].startswith("Items!H4")


def test_a_new_tab_and_a_closed_book_misdirect_nothing(excel, solved, world, undressed):
    book = excel(solved("--cycle", 1)[0])
    document = book.document
    book.app.books.insert(0, SimpleNamespace(Name="other.xlsx", document=document))

    def act():
        book.app.books.pop(0)
        document.Sheets.insertNewByName("Mine", book.sheet_names().index("Summary"))
        document.Sheets["Mine"]["A1"].String = "My notes"

    while_solving(world, act)
    assert book.press("OwmrSolve") == []
    assert book.rows("Mine") == [["My notes"]]
    assert book.rows("Summary")[10][2] == pytest.approx(12700.72, abs=0.005)


def test_a_sheet_that_takes_a_results_name_is_not_cleared(excel, solved, world, undressed):
    book = excel(solved("--cycle", 1)[0])
    sheets, before = book.document.Sheets, book.rows("Summary")

    def act():
        sheets["Plan"].Name = "Old plan"
        sheets.insertNewByName("Plan", 0)
        sheets["Plan"]["A1"].String = "My notes"

    while_solving(world, act)
    assert book.press("OwmrSolve")[0][1].startswith("Plan!A1: This sheet was changed while")
    assert (book.rows("Plan"), book.rows("Summary")) == ([["My notes"]], before)


def test_no_cell_is_set_in_rows_that_have_moved(excel, world):
    book = excel()
    (live := live_book.LiveBook(book.book)).grid("Items", 100)
    live.edit({"Items": {(1, 2): 5.0}})
    live.edit({"Items": {(1, 2): 6.0}})
    live.grid("Items", 100)
    book.document.Sheets["Items"].Rows.insertByIndex(1, 1)
    with pytest.raises(InputError, match="was changed while"):
        live.edit({"Items": {(2, 2): 7.0}})
    assert book.rows("Items")[2][2] == 6


def test_a_books_name_as_it_comes_through_the_shell(excel, world):
    book, name = excel(name="Año $5"), "Año $5.xlsm"
    book.app.books += [Workbook(book.app, None, other) for other in ("Añil.xlsm", "b.xlsx")]
    apps, apart = [book.book.app], unicodedata.normalize("NFD", "Añil.xlsm")
    for given in apart, apart.encode().decode("mac_roman"), "AÑIL.XLSM":
        assert mac.book_called(apps, given).name == "Añil.xlsm"
    assert mac.book_called(apps, "Año .xlsm").name == name
    book.app.books.reverse()
    with pytest.raises(InputError, match="no open workbook called closed"):
        mac.book_called(apps, "closed.xlsm")
    assert book.app.opened == []
    book.app.books.reverse()
