import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pytest
from support.excel import Excel, connected, with_hop
from support.windows.pywin32 import load_windows_engine

from xl_owmr.report.parameters import problem_pages
from xl_owmr.xlsx.book import FileBook

load_windows_engine()  # Before xl_owmr.excel, which looks for it as it is imported

from xl_owmr.excel import install  # noqa: E402


@pytest.fixture(autouse=True)
def own_home(monkeypatch, tmp_path):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)


@pytest.fixture
def record(office, monkeypatch, tmp_path):
    """Run setup for LibreOffice's user, and return the file in which it records Python."""
    monkeypatch.setattr(install, "_ask_excel", lambda: str(tmp_path / "XLSTART"))
    machine = replace(install.Machine.this(), platform="win32", home=office.home)
    assert machine.python == sys.executable
    install.set_up(machine)
    yield machine.record
    install.undo(machine)


@pytest.fixture
def excel(office, record, root, tmp_path):
    """Opens the committed template, or a copy that was made from it, with Python behind it."""
    with ExitStack() as stack:
        opened = []

        def open_book(
            path=root / "workbook_template.xlsm", name="my plan", kind=Excel, change=None
        ):
            copy = with_hop(path, tmp_path / f"{name}.xlsm", change)
            opened.append(stack.enter_context(connected(office, copy, kind)))
            return opened[-1]

        yield open_book
        assert [crash for book in opened for crash in book.crashes + book.app.dialogs] == []


@pytest.fixture
def solved(owmr, root, tmp_path):
    """Solves the template headlessly, which is quicker than clicking."""

    def solve(*flags):
        path = tmp_path / "solved.xlsm"
        return path, owmr(
            "solve", root / "workbook_template.xlsm", "-o", path, "--json", *flags
        ).json

    return solve


@pytest.fixture
def template_with(root, tmp_path):
    """Makes a copy of the template that holds another problem."""

    def make(problem, settings):
        book = FileBook.open(root / "workbook_template.xlsm")
        book.draw(problem_pages(problem, settings))
        book.save(path := tmp_path / "filled.xlsm")
        return path

    return make
