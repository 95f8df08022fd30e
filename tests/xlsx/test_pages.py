"""What a page asks for is in the file, as another reader sees it."""

import openpyxl
import pytest
from openxml_audit import OpenXmlValidator
from support import books

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Chart, Page
from xl_owmr.layout import results
from xl_owmr.report import look
from xl_owmr.xlsx.book import FileBook


def drawn(tmp_path, page):
    FileBook.new([page]).save(path := tmp_path / "a.xlsx")
    assert OpenXmlValidator().validate(path).is_valid
    return openpyxl.load_workbook(path)[page.name]


def test_a_filtered_table_prints_with_its_header_and_folded_rows_are_hidden(tmp_path):
    page = Page("It's long", folded=[range(5, 8)], one_page=True, portrait=True)
    page.filtered = look.table(page, 2, {"Number": list(range(20))})
    sheet = drawn(tmp_path, page)
    assert sheet.print_title_rows == "$3:$3"
    assert (sheet.page_setup.fitToHeight, sheet.page_setup.orientation) == (1, "portrait")
    rows = sheet.row_dimensions
    assert [n for n in range(1, 24) if rows[n].hidden and rows[n].outlineLevel] == [6, 7, 8]
    assert rows[5].collapsed


def test_a_scatter_chart_with_a_curve_and_a_point(tmp_path):
    page = Page("Curve")
    data = look.table(page, 0, {"x": [1, 2, 1.5], "Curve": [3, 4, None], "Plan": [None, None, 5]})
    page.charts.append(
        Chart("scatter", "T", data, Area(6, 0, 9, 6), strokes=("dashed", "points"), x_limits=(1, 3))
    )
    chart = drawn(tmp_path, page)._charts[0]
    curve, point = chart.series
    assert (curve.spPr.ln.prstDash, point.marker.symbol) == ("dash", "circle")
    assert [(p.idx, float(p.v)) for p in point.yVal.numRef.numCache.pt] == [(2, 5)]
    assert (chart.x_axis.scaling.min, chart.x_axis.scaling.max) == (1, 3)


@pytest.mark.parametrize("name", ["Schedule", "Orders", "Forecast", "Forecast chart"])
def test_our_sheet_gives_way_to_the_users(tmp_path, name):
    mine = {name.upper(): [["Mine"]], f"{name} (OWMR)": [["Mine too"]]}
    book = FileBook.open(path := books.save(tmp_path / "a.xlsx", mine))
    for title in ("First", "Second"):
        results.claim(book, [name])
        results.draw(book, [look.result_page(name, title)])
    book.save(path)
    found = {sheet.title: sheet["A1"].value for sheet in openpyxl.load_workbook(path)}
    assert found == {k: rows[0][0] for k, rows in mine.items()} | {f"{name} (OWMR 2)": "Second"}
    assert results.own_sheet(book, name) == f"{name} (OWMR 2)"
