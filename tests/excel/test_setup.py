"""Setup, its undoing and the doctor, on made-up machines."""

from pathlib import Path
from types import SimpleNamespace

import pytest
import xlwings

from xl_owmr import InputError
from xl_owmr.cells.grid import Area, Unreadable
from xl_owmr.excel import doctor, install, live_cells


@pytest.fixture(params=["win32", "darwin"])
def machine(request, tmp_path, monkeypatch):
    monkeypatch.setattr(install, "_ask_excel", lambda: str(tmp_path / "start"))
    monkeypatch.setattr(doctor, "find_spec", lambda _: object())
    return install.Machine(request.param, tmp_path, str(tmp_path / "é" / "bin" / "python"))


def files(machine):
    return {path: path.read_bytes() for path in machine.home.rglob("*") if path.is_file()}


def missing(machine):
    return {name: mend for name, mend in doctor.examine(machine) if mend}


def test_the_doctor_names_each_missing_piece_and_setup_mends_it(machine, root):
    assert all("owmr setup" in mend for name, mend in missing(machine).items() if "DLL" not in name)
    assert len(missing(machine)) == 4
    install.set_up(machine)
    assert ["DLL" in name for name in missing(machine)] == [True] * (machine.platform == "win32")
    (machine.home / "é").mkdir()
    for bits in (32, 64):
        (machine.home / "é" / f"xlwings{bits}-{xlwings.__version__}.dll").touch()
    assert missing(machine) == {}
    assert (machine.home / "start/owmr.xlam").read_bytes() == (root / "owmr.xlam").read_bytes()
    assert machine.record.read_text("ascii").endswith("/%00E9/bin/python")
    assert ("Containers" in machine.record.parts) == (machine.platform == "darwin")
    (machine.home / "start/xlwings.xlam").write_bytes(b"older")
    assert "another release" in missing(machine)["The xlwings add-in"]


@pytest.mark.parametrize("had_xlwings", [True, False])
def test_undo_leaves_the_machine_as_it_was(machine, had_xlwings):
    (machine.home / "start").mkdir()
    (machine.home / "start" / ("xlwings.xlam" if had_xlwings else "mine.xlam")).write_text("own")
    before = files(machine)
    for _ in range(2):
        install.set_up(machine)
    install.undo(machine)
    assert files(machine) == before
    assert install.undo(machine) == ["Nothing was set up."]


def test_an_open_excel_and_an_absent_one(machine, monkeypatch):
    def refuse(*_):
        raise PermissionError

    with monkeypatch.context() as patch:
        patch.setattr(install, "_ask_excel", refuse)
        assert "Excel did not answer" in missing(machine)["Excel"]
    monkeypatch.setattr(Path, "write_bytes", refuse)
    with pytest.raises(InputError, match="Close Excel"):
        install.set_up(machine)


def test_a_space_in_the_path_on_a_mac(machine):
    spaced = install.Machine("darwin", machine.home, "/My Files/python")
    assert any("has a space" in mend for mend in missing(spaced).values())


def test_on_linux_both_say_what_works(owmr, monkeypatch, tmp_path):
    monkeypatch.setattr(install.Machine, "this", lambda: install.Machine("linux", tmp_path, "py"))
    for command in (["setup"], ["setup", "--undo"], ["doctor"]):
        assert "Every other command works" in owmr(*command).out
    assert list(tmp_path.iterdir()) == []


def test_a_mac_gives_errors_only_as_the_text_shown():
    shown = SimpleNamespace(get=lambda: ["#¡DIV/0!", "#1", ""])
    cells = SimpleNamespace(api=SimpleNamespace(string_value=shown), value=[[None, "#1", None]])
    cells.options = lambda ndim: cells
    sheet = SimpleNamespace(range=lambda _: cells)
    assert live_cells.read(sheet, Area(0, 0, 1, 3)) == [[Unreadable("#¡DIV/0!"), "#1", None]]
