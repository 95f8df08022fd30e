import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from support import books

from xl_owmr import InputError, read_workbook, solve_workbook
from xl_owmr.cells.grid import Unreadable
from xl_owmr.model.example import example_1
from xl_owmr.xlsx import package, reader
from xl_owmr.xlsx.book import FileBook

ITEMS = "xl/worksheets/sheet4.xml"


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_cells_read_as_openpyxl_reads_them(tmp_path, options):
    path = tmp_path / "a.xlsx"
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet("S")
        sheet.write_row(1, 0, [1.5, " a<&>b ", True, None, "007", -1e-300])
        sheet.write(1, 6, 3, book.add_format({"num_format": '[Red]0 "days"'}))
        sheet.write_datetime(
            1, 7, datetime.datetime(2026, 3, 1, 6), book.add_format({"num_format": "dd/mm/yy"})
        )
        sheet.write_rich_string(1, 8, "x", book.add_format({"bold": True}), "y")
        sheet.write_formula(1, 30, '="z"', None, "z")
    assert FileBook.open(path).grid("S", 9).rows == {1: books.rows_of(path, "S")[1]}


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_constants_are_read_without_the_parser_and_the_same(tmp_path, options, parsed):
    row = [1.5, " a<&>b ", None, "007", -1e-300, "é\n中", "&amp;", 1e21]
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx", options) as book:
        sheet, dated = book.add_worksheet("S"), book.add_format({"num_format": "dd/mm/yy"})
        for n in (1, 4):
            sheet.write_row(n, 0, row)
            sheet.write_blank(n, 9, None, dated)
            sheet.write_datetime(n, 30, datetime.datetime(2026, 3, 1, 6), dated)
    found = FileBook.open(path).grid("S", 9).rows
    assert max(parsed, default=0) < 50
    assert found == {n: books.rows_of(path, "S")[n] for n in (1, 4)}


@given(
    st.lists(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 13)), max_size=4), max_size=3),
    st.booleans(),
)
def test_rows_of_the_same_markup_keep_their_own_values_and_styles(shapes, inline):
    """Some rows have the number of a style, and every second style shows dates."""
    with xlsxwriter.Workbook(file := io.BytesIO(), {"constant_memory": inline}) as book:
        codes = [f'{"yy" if n % 2 else "0"}"{n}"' for n in range(14)]
        sheet, styles = book.add_worksheet("S"), [book.add_format({"num_format": c}) for c in codes]
        sheet.write_row(0, 0, ["first"])
        for row in range(1, 40):
            for column, (kind, style) in enumerate(shapes[row % len(shapes)] if shapes else []):
                value = [None, 100 + row, 99.5 * row, f'<v>{row}"', "a:c ", True][kind]
                sheet.write(row, column, value, styles[style or row % 14])
    grid = FileBook(file.getvalue(), "a").grid("S", 99)
    for row, cells in enumerate(books.rows_of(file, "S")):
        assert [grid.at(row, column) for column in range(len(cells))] == cells


def test_the_zero_that_xlsxwriter_saves_for_a_formula_is_no_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("S").write_row(0, 0, ["=2+2", 0])
    assert FileBook.open(tmp_path / "a.xlsx").grid("S", 9).rows == {0: [Unreadable(), 0]}


def prefixed(content):
    for name in [n for n in content if re.match(r"xl/(workbook|styles|sharedS|worksheets/)", n)]:
        content[name] = re.sub(rb"<(/?)(?=[a-zA-Z]+[ />])", rb"<\1x:", content[name]).replace(
            b'xmlns="', b'xmlns:x="'
        )


def unnumbered(content):
    content[ITEMS] = re.sub(rb' r="\w+"', b"", content[ITEMS])


def indented(content):
    content[ITEMS] = content[ITEMS].replace(b"><", b">\n  <")


def unstyled(content):
    del content["xl/styles.xml"]
    for name in content:
        content[name] = re.sub(rb' s="\d+"', b"", content[name])


@pytest.mark.parametrize("chunk", [40, 1 << 18])
@pytest.mark.parametrize("dialect", [prefixed, unnumbered, indented, unstyled])
def test_other_programs_dialects(tmp_path, monkeypatch, dialect, chunk):
    monkeypatch.setattr(reader, "CHUNK", chunk)
    path = books.repack(books.save(tmp_path / "a.xlsx"), dialect)
    assert solve_workbook(path, path).problem == example_1()
    assert openpyxl.load_workbook(path)["Summary"]["A1"].font.b


def with_rows(path, pattern, count):
    rows = b"".join(pattern % {b"n": n} for n in range(8, count + 1))
    return books.repack(
        books.save(path),
        lambda c: c.update({ITEMS: c[ITEMS].replace(b"</sheetData>", rows + b"</sheetData>")}),
    )


@pytest.fixture
def parsed(monkeypatch):
    """The sizes of the pieces of XML that get parsed."""
    sizes, parse = [], reader.ElementTree.fromstring
    monkeypatch.setattr(
        reader.ElementTree, "fromstring", lambda x: sizes.append(len(x)) or parse(x)
    )
    return sizes


def test_formatting_to_the_last_row_is_skipped_unparsed(tmp_path, parsed):
    path = with_rows(tmp_path / "a.xlsx", b'<row r="%(n)d"><c r="A%(n)d" s="0"/></row>', 1_048_576)
    assert read_workbook(path).problem == example_1()
    assert sum(parsed) < 1_000_000


def test_too_many_rows_are_refused_before_any_is_parsed(tmp_path, parsed):
    path = with_rows(tmp_path / "a.xlsx", b'<row r="%(n)d"><c><v>1</v></c></row>', 300_101)
    with pytest.raises(InputError, match="Items: There are more than 300,000 rows"):
        read_workbook(path)
    assert sum(parsed) < 10_000


def test_a_file_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(package, "MOST_UNPACKED", 5000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_workbook(books.save(tmp_path / "a.xlsx"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"a,b\n1,2\n", "not an Excel workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "encrypted"),
        (None, "Cannot read"),
    ],
)
def test_what_is_no_workbook(tmp_path, content, words):
    if content is not None:
        (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_workbook(tmp_path / "a.xlsx")


def test_a_zip_of_something_else(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    with pytest.raises(InputError, match="not an Excel workbook"):
        read_workbook(tmp_path / "a.xlsx")
