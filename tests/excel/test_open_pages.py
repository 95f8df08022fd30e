"""Folded rows, charts and the user's Excel tables, in an open workbook."""

from datetime import date

import openpyxl
import pytest
from support import books
from support.office import assert_same_cells

from xl_owmr.cells.grid import Area
from xl_owmr.cells.links import Link
from xl_owmr.cells.page import Chart, Page, Style, Validation
from xl_owmr.excel.live_book import LiveBook
from xl_owmr.model.errors import InputError
from xl_owmr.report import look


def test_rows_fold_and_open_again(excel):
    book, page = excel(), Page("New", folded=[range(2, 4), range(5, 6)])
    page.block(0, 0, [list("abcdefg")], Style())
    for hidden in [2, 3, 5], []:
        (live := LiveBook(book.book)).draw([page])
        rows = book.document.Sheets["New"].Rows
        assert [n for n in range(8) if not rows[n].IsVisible] == hidden
        assert live.blemishes.found == {}
        page.folded = []


def test_a_chart_with_several_series(excel):
    book, page = excel(), Page("New")
    page.block(0, 0, [["x", 1, 2], ["line", 3, 4], ["band", 5, 6], ["point", None, 7]], Style())
    looks = {"strokes": ("line", "dashed", "points"), "colours": ("FF0000",), "y_format": "0%"}
    place, limits = Area(5, 0, 10, 5), {"x_limits": (1, None), "y_limits": (0, 9)}
    page.charts = [Chart("scatter", "Title", page.extent, place, "Across", **looks, **limits)]
    (live := LiveBook(book.book)).draw([page])
    assert live.blemishes.found == {}
    (frame,) = book.app.ActiveWorkbook.charts["New"].values()
    lines = [series.Format.Line for series in frame.chart.series]
    assert [(line.Visible, line.DashStyle) for line in lines] == [(True, 1), (True, 4), (False, 1)]
    assert (lines[0].ForeColor.RGB, frame.chart.series[2].MarkerSize) == (255, 9)
    assert [(axis.title.Text, axis.limits) for axis in frame.chart.axes.values()] == [
        ("Across", {"least": 1}),
        ("", {"least": 0, "most": 9}),
    ]
    assert [a[2:] for _, macro, a, _ in book.app.ran if macro == "OwmrAxes"] == [["", "0%"]]


def add_table(book, sheet, cells, totals=False):
    tables = book.document.DatabaseRanges
    tables.addNewByName("Mine", book.range(sheet, cells).at)
    tables["Mine"].ContainsHeader, tables["Mine"].TotalsRow = True, totals
    return lambda: book.range(sheet, "A1").sheet.ListObjects.Item("Mine").Range.area


@pytest.mark.parametrize("totals", [False, True])
def test_new_rows_and_columns_join_a_table(excel, totals):
    book = excel()
    book["Own", "A1"] = [["Name", "Demand"], ["A", 10], ["B", 20], *[["Total", 30]] * totals]
    area = add_table(book, "Own", f"A1:B{3 + totals}", totals)
    LiveBook(book.book).edit({"Own": {(3 + totals, 0): "C", (0, 2): "SD", (3 + totals, 2): 4}})
    assert area() == Area(0, 0, 4 + totals, 3)
    assert book.rows("Own")[3:] == [["C", None, 4], *[["Total", 30, None]] * totals]

    book["Own", f"B{5 + totals}"] = "A note"
    with pytest.raises(InputError, match=r"Own!A1: Your table Mine .* next to it"):
        LiveBook(book.book).edit({"Own": {(4 + totals, 0): "D"}})


def test_a_table_on_the_plan_outlives_clearing_and_follows_a_solve(excel, solved):
    path, _ = solved()
    book, wanted = excel(path), books.rows_of(path, "Plan")
    whole = Area.parse(openpyxl.load_workbook(path)["Plan"].auto_filter.ref)
    area = add_table(book, "Plan", str(whole))
    assert book.press("OwmrClearResults") == []
    assert area() == Area(whole.row, 0, 2, whole.width)
    assert book.press("OwmrSolve") == []
    assert area() == whole
    assert_same_cells(book.rows("Plan"), wanted)


def test_a_table_that_does_not_fit_the_results_is_not_lost(excel, solved):
    book = excel(solved()[0])
    book["Plan", "T30"] = [["Note", "By"], ["Call the supplier", "me"]]
    add_table(book, "Plan", "T30:U31")
    assert book.press("OwmrSolve")[0][1].startswith("Plan!T30: Your table Mine does not fit")
    assert book.rows("Plan")[30][19] == "Call the supplier"


def test_links_breaks_and_the_order_of_sheets(excel):
    book, page = excel(), Page("New", breaks=[2, 3])
    look.plain_table(page, 0, {"Product": list("abcd"), "On": [date(2027, 1, 4)] * 4})
    look.links(page, 1, 0, ["a"], [Link("Items", 3)])
    (live := LiveBook(book.book)).draw([page])
    others = [name for name in book.sheet_names() if name not in ("New", "Items", "Start")]
    live.arrange(["New", "Absent", "Items"], ["Start"], "Items")
    assert live.blemishes.found == {}
    assert book.sheet_names() == live.sheet_names() == ["New", "Items", *others, "Start"]
    assert (book.active_sheet, book.rows("New")[1]) == ("Items", ["a", 46391])
    assert book.range("New", "A2").Formula == '=HYPERLINK("#\'Items\'!A4","a")'
    assert book.range("New", "A2").cells.CharUnderline == 1
    assert [b.Position for b in book.document.Sheets["New"].RowPageBreaks if b.ManualBreak] == [
        2,
        3,
    ]


def test_lists_and_the_look_of_empty_cells(excel):
    book, page = excel(), Page("New")
    page.block(0, 0, [["Name", "a", "b"], ["On"]], Style())
    page.column_styles[1] = Style("@")
    page.validations = [
        Validation(Area(1, 2), "Pick one.", "$A$2:$A$3"),
        Validation(Area(1, 3), "", ("yes", "no"), strict=False),
    ]
    (live := LiveBook(book.book)).draw([page])
    assert live.blemishes.found == {}
    rules = [book.range("New", cell).cells.Validation for cell in ("C2", "D2")]
    assert [(rule.Type.value, rule.Formula1, rule.ShowErrorMessage) for rule in rules] == [
        ("LIST", "$A$2:$A$3", True),
        ("LIST", "yes,no", False),
    ]
    formats = [book.range("New", cell).cells.NumberFormat for cell in ("B1", "B900")]
    assert [book.document.NumberFormats.getByKey(n).FormatString for n in formats] == [
        "General",
        "@",
    ]
