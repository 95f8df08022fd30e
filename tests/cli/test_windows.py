"""The command in a process of its own, with what Windows does to names, pipes and open files."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from support import books

from xl_owmr.cli import wildcards

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="Run by .ci/windows")


@pytest.fixture
def run(tmp_path):
    """Only a real command line is expanded, and only a real pipe has a code page."""
    folder = tmp_path / "Año 2027 [北京]"
    folder.mkdir()
    environment = {key: text for key, text in os.environ.items() if key != "PYTHONUTF8"}
    environment |= {"PYTHONIOENCODING": "cp1252"}

    def command(*arguments, code=0):
        done = subprocess.run(
            [sys.executable, "-m", "xl_owmr", *map(str, arguments)],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="cp1252",
        )
        assert done.returncode == code, done.stderr
        return done

    command.folder = folder
    books.save(folder / "book.xlsx")
    return command


def test_an_output_with_brackets_leaves_plan1_alone(run):
    (run.folder / "plan1.xlsx").write_bytes(b"a year's work")
    run("solve", "book.xlsx", "-o", "plan[1].xlsx")
    assert (run.folder / "plan1.xlsx").read_bytes() == b"a year's work"
    assert books.rows_of(run.folder / "plan[1].xlsx", "Summary")


def test_a_single_input_is_no_pattern(run):
    assert "b[o]ok.xlsx" in run("solve", "b[o]ok.xlsx", code=2).stderr


@on_windows
def test_a_list_of_inputs_may_be_a_pattern(run):
    shutil.copy(run.folder / "book.xlsx", run.folder / "book 2.xlsx")
    (run.folder / "out1").mkdir()
    found = run("batch", run.folder / "*.xlsx", "-o", "out[1]", "--workers", 1, "--json")
    assert [row["status"] for row in json.loads(found.stdout)["workbooks"]] == ["solved"] * 2
    assert list((run.folder / "out1").iterdir()) == []


def test_what_a_pattern_matches(owmr, tmp_path, monkeypatch):
    monkeypatch.setattr(wildcards, "ON_WINDOWS", True)
    monkeypatch.chdir(tmp_path)
    for name in ("a1.xlsx", "a2.xlsx", "a[1].xlsx"):
        books.save(tmp_path / name)
    assert wildcards.matches("a[1].xlsx") == wildcards.matches("a[1].*") == ["a[1].xlsx"]
    assert wildcards.matches("a?.xlsx") == wildcards.matches("a[12].*") == ["a1.xlsx", "a2.xlsx"]
    assert wildcards.matches("b*.xlsx") == ["b*.xlsx"]
    assert len(owmr("batch", "a?.xlsx", "--workers", 1, "--json").json["workbooks"]) == 2
    monkeypatch.setattr(sys, "argv", ["owmr", "~/a.xlsx", "~a.xlsx", "*.xlsx"])
    assert wildcards.as_typed() == [f"{tmp_path.home()}/a.xlsx", "~a.xlsx", "*.xlsx"]


def test_names_that_the_pipe_cannot_spell(run):
    sheets = books.example_rows()
    for row in (*sheets["Retailers"], *sheets["Items"]):
        row[:] = ["Bogotá 北" if value == "M1" else value for value in row]
    path = books.save(run.folder / "café ☕.xlsx", sheets)
    assert "café \\u2615.solved.xlsx" in run("solve", path).stdout
    result = json.loads(run("solve", path, "--json").stdout)
    assert result["stochastic"]["retailers"][0]["retailer"] == "Bogotá 北"


@on_windows
def test_an_output_that_is_open_in_excel_is_kept(run):
    import win32file

    out = shutil.copy(run.folder / "book.xlsx", run.folder / "out.xlsx")
    before = out.read_bytes()
    held = win32file.CreateFile(
        str(out),
        win32file.GENERIC_READ | win32file.GENERIC_WRITE,
        win32file.FILE_SHARE_READ,
        None,
        win32file.OPEN_EXISTING,
        0,
        None,
    )
    try:
        assert "Close it" in run("solve", "book.xlsx", "-o", out, code=2).stderr
        run("solve", out, "-o", "other.xlsx")
    finally:
        held.Close()
    assert out.read_bytes() == before
    assert {path.stem for path in run.folder.iterdir()} == {"book", "out", "other"}
