"""Setup, its undoing and the doctor, on made-up machines."""

import re
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest
import xlwings

from xl_owmr import InputError
from xl_owmr.cells.grid import Area, Unreadable
from xl_owmr.excel import dlls, doctor, install, link, live_cells


@pytest.fixture(params=["win32", "darwin"])
def machine(request, tmp_path, monkeypatch):
    monkeypatch.setattr(install, "_ask_excel", lambda: str(tmp_path / "start"))
    monkeypatch.setattr(doctor, "find_spec", lambda _: object())
    monkeypatch.setattr(dlls, "installed", list)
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
    assert Path(machine.record.read_text("ascii")).parts[-3:] == ("%00E9", "bin", "python")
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
    def refuse(path=None, *_):
        raise PermissionError(1, "Operation not permitted", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(install, "_ask_excel", refuse)
        assert "Excel did not answer" in missing(machine)["Excel"]
    monkeypatch.setattr(Path, "write_bytes", refuse)
    mend = "data from other apps" if machine.platform == "darwin" else "Close Excel"
    with pytest.raises(InputError, match=mend):
        install.set_up(machine)
    with monkeypatch.context() as patch:  # As macOS 14 answers once the user has said no
        patch.setattr(Path, "stat", refuse)
        for act in install.set_up, install.undo:
            with pytest.raises(InputError, match=mend):
                act(machine)
        patch.setattr(doctor, "_dlls", lambda *_: doctor.Finding("DLLs", None))
        assert mend in missing(machine)["Excel"]


@pytest.mark.skipif(sys.platform == "darwin", reason="It needs xlwings's Windows engine.")
def test_with_no_excel_on_windows_setup_says_so_in_words(owmr, monkeypatch, tmp_path):
    if sys.platform == "win32":
        import winreg

        with suppress(FileNotFoundError):
            winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, "Excel.Application").Close()
            pytest.skip("This machine has Excel.")
    monkeypatch.setattr(install.Machine, "this", lambda: install.Machine("win32", tmp_path, "py"))
    message = owmr("setup", code=2).err
    assert "Check that desktop Excel is installed" in message
    assert not re.search(r"-21474?\d+|None|System Settings", message)


@pytest.mark.skipif(not find_spec("venv"), reason="This Python cannot make an environment.")
@pytest.mark.parametrize("machine", ["win32"], indirect=True)
def test_dlls_that_are_not_beside_python(machine, monkeypatch):
    """As with pip --user, which puts them under AppData."""
    (machine.home / "AppData").mkdir()
    astray = [machine.home / "AppData" / name for name in dlls.NAMES]
    for path in astray:
        path.write_text(path.name)
    monkeypatch.setattr(dlls, "installed", lambda: astray)
    before = files(machine)
    assert any("not beside Python" in mend for mend in missing(machine).values())
    install.set_up(machine)
    assert missing(machine) == {}
    python = Path(machine.record.read_text("ascii"))
    assert [python.with_name(name).read_text() for name in dlls.NAMES] == dlls.NAMES
    command = [python, "-I", "-c", "import xlwings, scipy; print(xlwings.__version__)"]
    assert subprocess.check_output(command, text=True).strip() == xlwings.__version__
    install.undo(machine)
    assert files(machine) == before


@pytest.mark.skipif(sys.platform != "win32", reason="Run by .ci/windows")
def test_the_dlls_of_this_python_are_found():
    assert [path.name for path in dlls.installed()] == dlls.NAMES


def test_a_space_in_the_path_on_a_mac(machine):
    spaced = install.Machine("darwin", machine.home, "/My Files/python")
    assert any("has a space" in mend for mend in missing(spaced).values())


def test_on_linux_both_say_what_works(owmr, monkeypatch, tmp_path):
    monkeypatch.setattr(install.Machine, "this", lambda: install.Machine("linux", tmp_path, "py"))
    for command in (["setup"], ["setup", "--undo"], ["doctor"]):
        assert "Every other command works" in owmr(*command).out
    assert list(tmp_path.iterdir()) == []


def test_a_mac_gives_errors_only_as_the_text_shown(monkeypatch):
    monkeypatch.setattr(link, "over_com", lambda: False)
    shown = SimpleNamespace(get=lambda: ["#¡DIV/0!", "#1", ""])
    cells = SimpleNamespace(api=SimpleNamespace(string_value=shown), value=[[None, "#1", None]])
    cells.options = lambda ndim: cells
    sheet = SimpleNamespace(range=lambda _: cells)
    assert live_cells.read(sheet, Area(0, 0, 1, 3)) == [[Unreadable("#¡DIV/0!"), "#1", None]]
