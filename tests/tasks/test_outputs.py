"""No output replaces an input or another's work, and a bad one is refused before any work."""

import errno
import os
from pathlib import Path

import openpyxl
import pytest
from support import books

from xl_owmr.tasks import solving
from xl_owmr.tasks.files import copy_of
from xl_owmr.xlsx import disk

HEAD = ["Product", "Retailer"]
ITEMS = [[p, r] for p in ("P1", "P2") for r in ("M1", "M2", "M3")]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A plan, its sales and its stock, in the current folder."""
    monkeypatch.chdir(tmp_path)
    books.save(tmp_path / "plan.xlsx")
    sales = [[*item, week, 20 + week % 3] for item in ITEMS for week in range(1, 13)]
    books.save(tmp_path / "sales.xlsx", {"Sales": [[*HEAD, "Period", "Quantity"], *sales]})
    stock = [[*item, 5] for item in ITEMS]
    books.save(tmp_path / "stock.xlsx", {"Stock": [[*HEAD, "On hand"], *stock]})
    Path("stock.csv").write_text("Product,Retailer,On hand\nP1,M1,5\n")
    return tmp_path


@pytest.fixture
def refused(owmr, folder, monkeypatch):
    """Runs a command that must be refused before it solves, and must leave every file alone."""

    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    def run(command):
        before = contents()
        monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("It did the work."))
        message = owmr(*command.split(), code=2).err
        assert contents() == before
        assert "Errno" not in message
        return message

    return run


def while_solving(monkeypatch, act):
    def solve(*arguments, real=solving.solve, **named):
        act()
        return real(*arguments, **named)

    monkeypatch.setattr(solving, "solve", solve)


@pytest.mark.parametrize(
    "command",
    [
        "history sales.xlsx --into plan.xlsx -o sales.xlsx",
        "orders plan.xlsx --stock stock.xlsx -o stock.xlsx",
        "orders plan.xlsx --stock stock.csv --csv ./stock.csv",
        "orders plan.xlsx --stock stock.csv --csv plan.xlsx",
        "orders plan.xlsx --stock stock.csv -o out.xlsx --csv out.xlsx",
        "backtest plan.xlsx sales.xlsx -o sales.xlsx",
        "backtest plan.xlsx sales.xlsx --log sales.xlsx",
    ],
)
def test_no_output_replaces_an_input(refused, command):
    assert "in use by this command" in refused(command)


def test_an_input_under_another_name_is_the_same_input(refused):
    os.link("stock.xlsx", "other.xlsx")
    assert "in use" in refused("orders plan.xlsx --stock stock.xlsx -o other.xlsx")


def test_an_input_that_only_the_workbook_names_is_spared_too(folder):
    sales = Path("sales.xlsx")
    before = sales.read_bytes()
    with pytest.raises(ValueError, match="in use"), copy_of(Path("plan.xlsx"), sales):
        disk.read_file(folder / sales)
    assert sales.read_bytes() == before


@pytest.mark.parametrize(
    "command",
    [
        "solve plan.xlsx -o shut/out.xlsx",
        "orders plan.xlsx --stock stock.csv -o plan.xlsx --csv shut/out.csv",
        "backtest plan.xlsx sales.xlsx -o plan.xlsx --log shut/out.csv",
        "history sales.xlsx -o shut/out.xlsx",
        "batch plan.xlsx -o shut --workers 1",
        "examples shut",
    ],
)
def test_a_folder_that_may_not_be_written_to(refused, monkeypatch, command):
    def guarded_open(path, mode="r", *rest, real=Path.open, **named):
        if path.parent.name == "shut" and "r" not in mode:  # Its mode would not stop root.
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
        return real(path, mode, *rest, **named)

    Path("shut").mkdir()
    monkeypatch.setattr(Path, "open", guarded_open)
    assert "its folder is read-only" in refused(command)


@pytest.mark.parametrize("command", ["batch plan.xlsx --workers 1 -o", "examples"])
def test_a_file_where_a_folder_is_wanted(refused, command):
    assert "a file has that name" in refused(f"{command} stock.csv")


@pytest.mark.parametrize("output", ["plan.xlsx", "new.xlsx"])
@pytest.mark.parametrize("command", ["solve", "orders --stock stock.xlsx --csv out.csv"])
def test_what_someone_saves_during_a_run_is_kept(owmr, folder, monkeypatch, command, output):
    while_solving(monkeypatch, lambda: books.save(folder / output, {"Theirs": [["Their work"]]}))
    assert "saved by someone else" in owmr(*command.split(), "plan.xlsx", "-o", output, code=2).err
    assert openpyxl.load_workbook(output).sheetnames == ["Theirs"]
    assert not Path("out.csv").exists()


def test_a_csv_file_that_is_opened_during_the_run_stops_both_outputs(owmr, folder, monkeypatch):
    Path("out.csv").write_text("earlier")
    before = Path("plan.xlsx").read_bytes()
    while_solving(monkeypatch, Path(".~lock.out.csv#").touch)
    command = "orders plan.xlsx --stock stock.xlsx -o plan.xlsx --csv out.csv"
    assert "is locked" in owmr(*command.split(), code=2).err
    assert (Path("plan.xlsx").read_bytes(), Path("out.csv").read_text()) == (before, "earlier")


def test_any_other_error_of_the_system_is_in_words(owmr, folder, monkeypatch):
    def fail():
        raise OSError(errno.EIO, "Input/output error", "plan.xlsx")

    while_solving(monkeypatch, fail)
    assert owmr("solve", "plan.xlsx", code=1).err.strip() == "plan.xlsx: Input/output error."


def test_a_move_never_replaces_a_file(tmp_path):
    first, second, sent = (tmp_path / name for name in ("first", "second", "sent.csv"))
    for path in first, second:
        path.write_text(path.name)
    assert [disk.move_file(path, sent) for path in (first, second)] == [True, False]
    assert (first.exists(), second.read_text(), sent.read_text()) == (False, "second", "first")
