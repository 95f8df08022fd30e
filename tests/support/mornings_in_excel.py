"""The example chain in a workbook with macros, and the same morning without Excel."""

import shutil
from datetime import date
from pathlib import PureWindowsPath

from support import books
from support.office import assert_same_cells
from xl_owmr.cells.grid import address
from xl_owmr.tasks.grocer import files
from xl_owmr.xlsx.book import FileBook


def grocer_in(macros, folder):
    """Write today's exports to a folder, and the chain into a copy of a workbook with macros."""
    files.write_grocer(folder, date.today())
    (book := FileBook.open(macros)).draw(files._pages(date.today()))
    book.save(path := folder / "grocer.xlsm")
    return path


def first_final(rows):
    """The row and column of the first line's Final on the Orders sheet."""
    header = next(n for n, row in enumerate(rows) if "Final" in row)
    return header + 1, rows[header].index("Final")


def sent_from(folder):
    return {file.name: file.read_bytes() for file in (folder / "sent").glob("*.csv")}


def record_in(path):
    """The saved Open orders sheet, with the files' names in place of their paths."""
    rows = books.rows_of(path, "Open orders")
    return [[PureWindowsPath(v).name if str(v).endswith(".csv") else v for v in r] for r in rows]


def assert_a_morning_as_on_the_command_line(book, path, owmr):
    """Click Morning, type a Final and click Send twice. ``path`` is the book before all that."""
    folder, apart = path.parent, path.parent / "apart"
    shutil.copytree(folder / "exports", apart / "exports")
    owmr("morning", path, "-o", same := apart / "same.xlsm")
    assert book.press("OwmrMorning") == []
    assert book.active_sheet == book.sheet_names()[0] == "Attention"
    assert book.sheet_names() == FileBook.open(same).sheet_names()
    for name in ("Attention", "Orders", "Items", "Forecast", "Policy"):
        assert_same_cells(book.rows(name), books.rows_of(same, name))
    assert len({str(status).partition(",")[0] for status in book.app.statuses}) > 3
    assert book.app.StatusBar is False

    place = first_final(book.rows("Orders"))
    book["Orders", address(*place)] = 720
    books.overtype(same, "Orders", {place: 720})
    owmr("send", same, "--to", apart / "sent")
    assert [mode for mode, _ in book.press("OwmrSend")] == ["info"]
    assert sent_from(folder) == sent_from(apart)
    assert any(b",720," in content for content in sent_from(folder).values())
    assert_same_cells(*map(record_in, (folder / book.app.ActiveWorkbook.Name, same)))
    assert [mode for mode, _ in book.press("OwmrSend")] == ["info"]
    assert sent_from(folder) == sent_from(apart)
