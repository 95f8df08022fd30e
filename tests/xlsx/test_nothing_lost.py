"""A user's workbook keeps all that it had."""

import struct
import zlib

import openpyxl
import pytest
import xlsxwriter
from openxml_audit import OpenXmlValidator
from support import books
from support.office import rows_in

from xl_owmr import InputError, solve_workbook
from xl_owmr.xlsx.book import FileBook

#: The lists that a new sheet or style must be entered in
LISTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


def dot_png(path):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    chunks = (
        (b"IHDR", struct.pack(">IIBBBBB", 1, 1, 8, 0, 0, 0, 0)),
        (b"IDAT", zlib.compress(b"\0\0")),
        (b"IEND", b""),
    )
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*c) for c in chunks))
    return str(path)


def lived_in(path, parameters=True):
    """A workbook with one of everything, whose demands are formulas with saved values."""
    with xlsxwriter.Workbook(path) as book:
        own = book.add_worksheet("Mine")
        own.write_column(
            "A1", [1, 5, 3], book.add_format({"num_format": "0.0 \\k\\g", "bold": True})
        )
        own.write_formula("B1", "=SUM(A1:A3)", None, 9)
        own.write_rich_string("B2", "half ", book.add_format({"italic": True}), "italic")
        own.add_sparkline("C1", {"range": "Mine!A1:A3"})
        own.insert_textbox("D1", "Remember the audit")
        own.write_comment("A1", "Checked")
        own.insert_image("D9", picture := dot_png(path.with_name("dot.png")))
        own.embed_image("C3", picture)
        own.add_table("A6:B8")
        own.conditional_format("A1:A3", {"type": "data_bar", "data_bar_2010": True})
        book.define_name("Mine!local", "=Mine!$A$1")
        for place in (lambda c: own.insert_chart("H1", c), book.add_chartsheet("Graph").set_chart):
            chart = book.add_chart({"type": "pie"})
            chart.add_series({"values": "=Mine!$A$1:$A$3"})
            place(chart)
        for name, rows in books.example_rows().items() if parameters else ():
            sheet = book.add_worksheet(name)
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, row)
                if name == "Items" and n:
                    sheet.write_formula(n, 2, f"={row[2]}*Mine!A1", None, row[2])
    return path


def assert_kept(before, after):
    old, new = books.parts(before), books.parts(after)
    assert {name for name in old if new.get(name) != old[name]} <= LISTS
    was, now = (openpyxl.load_workbook(path)["Mine"] for path in (before, after))
    assert (now["A1"].number_format, now["A1"].font.b) == (was["A1"].number_format, True)
    assert now.defined_names["local"].value == "Mine!$A$1"
    errors = [
        {e.description for e in OpenXmlValidator().validate(p).errors} for p in (before, after)
    ]
    assert errors[1] <= errors[0]


def test_two_solves_keep_every_part_and_add_nothing_twice(tmp_path):
    original, first, second = (
        lived_in(tmp_path / "a.xlsx"),
        tmp_path / "b.xlsx",
        tmp_path / "c.xlsx",
    )
    content = original.read_bytes()
    assert solve_workbook(original, first).to_dict() == solve_workbook(first, second).to_dict()
    assert original.read_bytes() == content
    assert_kept(original, second)
    assert books.parts(first) == books.parts(second)


def test_new_into_and_two_solves_keep_every_part(tmp_path, owmr, office):
    original, path = lived_in(tmp_path / "a.xlsx", parameters=False), tmp_path / "b.xlsx"
    owmr("new", path, "--into", original)
    for _ in range(2):
        owmr("solve", path, "-o", path)
    assert_kept(original, path)
    with office.open(path) as document:
        assert rows_in(document, "Mine")[0][:2] == [1, 9]
        assert rows_in(document, "Summary")[10][2] == pytest.approx(12700.72, abs=0.005)


def test_a_formula_that_points_at_the_results_follows_a_new_solve(tmp_path, office):
    path = books.save(tmp_path / "a.xlsx")
    solve_workbook(path, path)
    book = openpyxl.load_workbook(path)
    book.create_sheet("Mine")["A1"] = "=Summary!B11"
    book.save(path)
    result = solve_workbook(path, path, cycle=1)
    with office.open(path) as document:
        document.calculateAll()
        assert rows_in(document, "Mine") == [[pytest.approx(result.deterministic.cost.total)]]


@pytest.mark.parametrize("name", ["Summary", "policy", "PLAN", "Cost formulas"])
def test_a_sheet_that_is_not_ours_is_never_replaced(tmp_path, name):
    path = books.save(tmp_path / "a.xlsx", books.example_rows() | {name: [["My own"]]})
    with pytest.raises(InputError, match=f"{name}!A1: .*Rename it"):
        solve_workbook(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("own", ["", '<c r="Z9" i="1"/><c r="Z8"/>'])
def test_the_calculation_chain_forgets_only_the_replaced_sheets(tmp_path, own):
    path = books.save(tmp_path / "a.xlsx")
    solve_workbook(path, path)
    book = FileBook.open(path)
    chain = f'<c r="B5" i="6"/><c r="B6"/>{own}<c r="B5" i="8"/>'
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    book.package.write(
        "xl/calcChain.xml", f'<calcChain xmlns="{space}">{chain}</calcChain>'.encode(), "x/y"
    )
    book.package.link(book.part, "calcChain", "xl/calcChain.xml")
    book.save(path)
    solve_workbook(path, path)
    mentions = [name for name, part in books.parts(path).items() if b"calcChain" in part]
    assert len(mentions) == (3 if own else 0)
    assert not own or books.parts(path)["xl/calcChain.xml"].endswith(
        f'">{own}</calcChain>'.encode()
    )
