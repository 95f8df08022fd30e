"""Morning and Send, on the example chain."""

import pytest
from support.mornings_in_excel import assert_a_morning_as_on_the_command_line, grocer_in, sent_from


@pytest.fixture
def grocer(root, tmp_path):
    return grocer_in(root / "workbook_template.xlsm", tmp_path)


def test_they_write_what_the_commands_write(excel, grocer, owmr):
    assert_a_morning_as_on_the_command_line(excel(grocer), grocer, owmr)


def test_a_missing_export_or_folder_changes_nothing(excel, grocer):
    book = excel(grocer)
    before = book.sheet_names(), book.rows("Items")
    (grocer.parent / "exports/stock.csv").unlink()
    ((mode, message),) = book.press("OwmrMorning")
    assert (mode, "stock.csv" in message, book.active_sheet) == ("critical", True, "Settings")
    book.app.ActiveWorkbook.address = ""
    assert "Save" in book.press("OwmrMorning")[0][1]
    assert (book.sheet_names(), book.rows("Items")) == before


def test_nothing_is_sent_from_a_workbook_that_cannot_be_saved(excel, grocer, owmr):
    owmr("morning", grocer, "-o", grocer)
    book = excel(grocer)
    book.app.ActiveWorkbook.ReadOnly = True
    assert "read-only" in book.press("OwmrSend")[0][1]
    book.app.ActiveWorkbook.ReadOnly = False
    book.app.wire.refused["Workbook.Save"] = lambda _: True
    assert "could not save" in book.press("OwmrSend")[0][1]
    assert sent_from(grocer.parent) == {}

    book.app.wire.refused.clear()
    assert [mode for mode, _ in book.press("OwmrSend")] == ["info"]
    owmr("send", grocer, "--to", grocer.parent / "apart/sent")
    assert sent_from(grocer.parent) == sent_from(grocer.parent / "apart") != {}
