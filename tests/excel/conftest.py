import sys
from contextlib import ExitStack
from dataclasses import replace

import pytest
from support.excel import connected, with_hop

from xl_owmr.excel import install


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

        def open_book(path=root / "workbook_template.xlsm"):
            copy = with_hop(path, tmp_path / "my plan.xlsm")
            opened.append(stack.enter_context(connected(office, copy)))
            return opened[-1]

        yield open_book
        assert [crash for book in opened for crash in book.crashes] == []


@pytest.fixture
def solved(owmr, root, tmp_path):
    """Solves the template headlessly, which is quicker than clicking."""

    def solve(*flags):
        path = tmp_path / "solved.xlsm"
        return path, owmr(
            "solve", root / "workbook_template.xlsm", "-o", path, "--json", *flags
        ).json

    return solve
