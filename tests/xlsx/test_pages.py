"""What a page asks for is in the file, as another reader sees it."""

import io
import re
from datetime import date

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.defined_name import DefinedName
from openxml_audit import OpenXmlValidator
from support import books
from support.office import rows_in

from xl_owmr.cells.grid import Area, address
from xl_owmr.cells.links import Link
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


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 2, *[st.integers(1, 4)] * 2), min_size=1))
def test_no_row_holds_a_cell_twice_or_out_of_order(areas):
    page, wanted = Page("Over"), {}
    for n, (down, column, height, width) in enumerate(areas):
        row = 253 + down  # Some cross from one band of rows to the next.
        page.block(row, column, [[n] * height] * width, look.PLAIN)
        wanted |= {(row + r, column + c): n for r in range(height) for c in range(width)}
    parts = books.parts(io.BytesIO(FileBook.new([page]).to_bytes(".xlsx")))
    cells = re.findall(r'<c r="(\w+)"[^>]*><v>(\d+)', parts["xl/worksheets/sheet1.xml"].decode())
    assert cells == [(address(*place), str(n)) for place, n in sorted(wanted.items())]


def test_a_plain_table_with_links_and_page_breaks(tmp_path, office):
    names, day = ['A "b"*', "-18 frozen", "C"], date(2027, 1, 4)
    orders, attention = Page("It's due", breaks=[4, 5, 4]), Page("Attention")
    columns = {"Product": names, "Shop": [None, "S", "S"], "On": [day] * 3, "Final": [None] * 3}
    table = look.plain_table(orders, 2, columns, inputs=["Final"])
    # The rows are given as they were before a sort.
    targets = [Link(orders.name, 5, 3, table, {0: names[0], 1: ""}), Link(orders.name, 4)]
    look.links(attention, 0, 0, names[:2], targets)
    row = targets[0].formula("x").removeprefix("HYPERLINK(").removesuffix(',"x")')
    attention.put(0, 1, None, look.PLAIN, row)
    FileBook.new([orders, attention]).save(path := tmp_path / "a.xlsx")
    assert OpenXmlValidator().validate(path).is_valid
    sheet = openpyxl.load_workbook(path)[orders.name]
    assert (sheet.auto_filter.ref, sheet.freeze_panes) == ("A3:D6", "A4")
    assert (sheet["C4"].value.date(), sheet["D4"].fill.fgColor.rgb) == (day, "FFFFF9E5")
    with office.open(path) as document:
        document.calculateAll()
        assert rows_in(document, "Attention") == [[names[0], "#'It''s due'!D4"], [names[1], None]]
        assert [
            b.Position for b in document.Sheets[orders.name].RowPageBreaks if b.ManualBreak
        ] == [4, 5]


def test_dates_in_a_workbook_that_counts_from_1904(tmp_path):
    made, page = openpyxl.Workbook(), Page("New")
    made.epoch = CALENDAR_MAC_1904
    made.save(path := tmp_path / "a.xlsx")
    look.plain_table(page, 0, {"On": [date(2027, 1, 4)]})
    (book := FileBook.open(path)).grid("Sheet", 9)
    book.draw([page])
    assert book.grid("New", 9).at(1, 0).date() == date(2027, 1, 4)
    book.save(path)
    assert openpyxl.load_workbook(path)["New"]["A2"].value.date() == date(2027, 1, 4)


def test_columns_among_lines_over_many_dates(tmp_path):
    page, days = Page("Stock"), [f"2027-01-{n:02}" for n in range(1, 32)]
    data = look.table(page, 0, {"Day": days, "Stock": [2] * 31, "In": [1] * 31, "Low": [0] * 31})
    page.charts.append(Chart("line", "T", data, Area(0, 5, 15, 6), strokes=("line", "columns")))
    bars, lines = drawn(tmp_path, page)._charts[0]._charts
    assert [(c.tagname, len(c.series)) for c in (bars, lines)] == [
        ("barChart", 1),
        ("lineChart", 2),
    ]
    assert (bars.x_axis.tickLblSkip, bars.x_axis.txPr.bodyPr.rot) == (3, -45 * 60_000)


def test_sheets_move_with_their_names_and_only_one_is_selected(tmp_path):
    made = openpyxl.Workbook()
    made.active.title, made.active.sheet_view.tabSelected = "Mine", True
    for n, name in enumerate(("Policy", "Also mine", "Orders", "Attention"), 2):
        made.create_sheet(name).print_title_rows = f"1:{n}"
    made["Also mine"].defined_names["Own"] = DefinedName("Own", attr_text="'Also mine'!$A$1")
    made.save(path := tmp_path / "a.xlsx")
    book, faults = FileBook.open(path), OpenXmlValidator().validate(path).errors
    for active, shown in (None, "Mine"), ("orders", "Orders"):
        book.arrange(["attention", "Absent", "Orders"], ["Policy"], active)
        book.save(path)
        assert len(OpenXmlValidator().validate(path).errors) == len(faults)  # openpyxl's own
        found = openpyxl.load_workbook(path)
        assert [(sheet.title, sheet.print_title_rows) for sheet in found] == [
            *(("Attention", "$1:$5"), ("Orders", "$1:$4"), ("Mine", None)),
            *(("Also mine", "$1:$3"), ("Policy", "$1:$2")),
        ]
        assert list(found["Also mine"].defined_names) == ["Own"]
        assert [s.title for s in found if s.sheet_view.tabSelected] == [found.active.title]
        assert found.active.title == shown


@pytest.mark.parametrize("rows", [0, 2])
def test_a_cell_set_under_a_header_does_not_look_like_it(tmp_path, rows):
    page = Page("Items", column_styles={0: look.NAME, 2: look.INPUT.showing("0.0")})
    look.header(page, 0, 0, ["Name", "Empty", "SD"])
    page.block(1, 0, [["a"] * rows], look.NAME)
    (book := FileBook.new([page])).edit({"Items": {(r, c): 1 for r in (1, 2) for c in (0, 2)}})
    book.save(path := tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(path)["Items"]
    looks = [(sheet[at].number_format, sheet[at].font.b) for at in ("A2", "A3", "C2", "C3")]
    assert looks == [("@", False)] * 2 + [("0.0", False)] * 2
