"""Excel tables grow with an import, and outlive a Solve."""

import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.worksheet.table import Table, TableFormula
from openxml_audit import OpenXmlValidator
from support import books
from support.office import rows_in

from xl_owmr import InputError, read_workbook, solve_workbook
from xl_owmr.model.example import example_1
from xl_owmr.tasks.solving import clear_book
from xl_owmr.xlsx.book import FileBook

NEW = {(3, 0): "C", (3, 1): 30, (4, 0): "D", (4, 1): 40, (0, 3): "SD", (1, 3): 1, (4, 3): 4}


def with_table(path, totals=False, extra=None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("It's")
        columns = [
            {"header": "Name", "total_string": "Total"},
            {"header": "Demand", "total_function": "sum"},
            {"header": "Twice", "formula": "=2*T[@[Demand]]"},
        ]
        options = {"name": "T", "columns": columns, "total_row": totals}
        if not totals:
            options["columns"] = [{k: c[k] for k in c if "total" not in k} for c in columns]
        sheet.add_table(0, 0, 2 + totals, 2, options | {"data": [["A", 10], ["B", 20]]})
        mine = book.add_worksheet("Mine")
        mine.write_formula("A1", "=SUM(T[Twice])")
        if extra:
            (mine if extra[1][0] == "=" else sheet).write(*extra)
    return FileBook.open(path)


def assert_sound(path):
    """Each table's columns are the cells of its header row, as Excel demands."""
    errors = [e for e in OpenXmlValidator().validate(path).errors if e.severity.name == "ERROR"]
    assert not [e for e in errors if "styles" not in e.part_uri]  # openpyxl's fonts are amiss.
    for sheet in openpyxl.load_workbook(path):
        for table in sheet.tables.values():
            assert [cell.value for cell in sheet[table.ref][0]] == table.column_names
            assert not sheet.auto_filter.ref


def calculated(office, path, sheet):
    with office.open(path) as document:
        document.calculateAll()
        return rows_in(document, sheet)


@pytest.mark.parametrize("totals", [False, True])
def test_new_rows_and_columns_join_the_table(tmp_path, office, totals):
    book = with_table(path := tmp_path / "a.xlsx", totals)
    book.edit({"It's": {(r + (totals and r > 2), c): v for (r, c), v in NEW.items()}})
    book.save(path)
    assert_sound(path)
    table = openpyxl.load_workbook(path)["It's"].tables["T"]
    assert (table.ref, table.autoFilter.ref) == (f"A1:D{5 + totals}", "A1:D5")
    rows = calculated(office, path, "It's")
    assert rows[4] == ["D", 40, 80, 4]
    assert not totals or rows[5][:2] == ["Total", 100]
    assert calculated(office, path, "Mine") == [[200]]


@pytest.mark.parametrize(
    ("extra", "cells", "words"),
    [
        (("A6", "A note"), {(6, 0): "C"}, "A5: .*under it"),
        (("D2", "A note"), {(1, 1): 5, (0, 4): "SD"}, "D1: .*beside it"),
        (("A2", "='It''s'!$B$4"), {(4, 0): "C"}, r"A4: .*T\[#Totals\]"),
    ],
)
def test_a_table_without_room_is_refused(tmp_path, extra, cells, words):
    with pytest.raises(InputError, match=words):
        with_table(tmp_path / "a.xlsx", True, extra).edit({"It's": cells})


def solved_with_table(path, formula):
    """A solved workbook whose user has made a table of the plan, with a column and a total."""
    solve_workbook(books.save(path), path)
    book = openpyxl.load_workbook(path)
    sheet = book["Plan"]
    (first, *_, last), *_, (*_, corner) = sheet[sheet.auto_filter.ref]
    names = [cell.value for cell in sheet[first.row] if cell.value] + ["Mine"]
    sheet.cell(first.row, last.column + 1, "Mine")
    end = sheet.cell(corner.row + 1, last.column + 1).coordinate
    table = Table(displayName="T", ref=f"{first.coordinate}:{end}", totalsRowCount=1)
    table._initialise_columns()
    for column, name in zip(table.tableColumns, names, strict=True):
        column.name = name
    column.calculatedColumnFormula = TableFormula(attr_text="2*T[[#This Row],[Safety stock]]")
    column.totalsRowFunction = "sum"
    sheet.add_table(table)
    sheet.auto_filter.ref = None
    book.create_sheet("Mine")["A1"] = formula
    return book


def test_a_table_on_the_plan_follows_new_rows_and_a_new_time_unit(tmp_path, office):
    path = tmp_path / "a.xlsx"
    book = solved_with_table(path, "=SUM(T[Safety stock])")
    book["Mine"]["B1"], book["Mine"]["C1"] = "=T[[#Totals],[Mine]]", "=COUNT(T[Cost per period])"
    book["Retailers"].append(["M4", 50])
    book["Items"].append(["P1", "M4", 900, 800, 0.5, 90, 5])
    book["Settings"].append(["Time unit", "week"])
    book.save(path)
    solve_workbook(path, path)
    assert_sound(path)
    rows = books.rows_of(path, "Plan")
    header = books.find(rows, "Product")
    at = rows[header].index("Safety stock")
    total = sum(row[at] for row in rows[header + 1 : header + 10])
    assert calculated(office, path, "Mine") == [pytest.approx([total, 2 * total, 9])]


def test_it_outlives_clearing_too(tmp_path, office):
    solved_with_table(path := tmp_path / "a.xlsx", "=COUNT(T[Safety stock])").save(path)
    clear_book(book := FileBook.open(path))
    book.save(path)
    assert_sound(path)
    solve_workbook(path, path)
    assert calculated(office, path, "Mine") == [[8]]


def test_a_column_that_a_formula_needs_is_not_dropped(tmp_path):
    book = solved_with_table(path := tmp_path / "a.xlsx", "=MIN(T[Service level])")
    book["Items"].delete_cols(6)  # Steady demand has no service levels.
    book.save(path)
    with pytest.raises(InputError, match="table T would lose its column 'Service level'"):
        solve_workbook(path)


def test_new_parts_get_a_content_type_where_the_extension_has_none(tmp_path):
    def by_name(parts):
        kind = b'ContentType="application/vnd.openxmlformats-package.relationships+xml"'
        each = (b'<Override PartName="/%b" %b/>' % (n.encode(), kind) for n in parts if "rels" in n)
        default = b'<Default Extension="rels" %b />' % kind
        types = parts["[Content_Types].xml"].replace(b'"/>', b'" />')
        assert default in types
        parts["[Content_Types].xml"] = types.replace(default, b"".join(each))

    solve_workbook(path := books.repack(books.save(tmp_path / "a.xlsx"), by_name), path)
    parts = books.parts(path)
    assert all(n.encode() in parts["[Content_Types].xml"] for n in parts if n.endswith(".rels"))


def test_backslashes_in_the_names_of_parts(tmp_path):
    parts = books.parts(path := books.save(tmp_path / "a.xlsx"))
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            entry = zipfile.ZipInfo()
            entry.filename = name.replace("/", "\\")
            archive.writestr(entry, content)
    assert read_workbook(path).problem == example_1()
    solve_workbook(path, path)
    assert "Summary" in openpyxl.load_workbook(path)


def test_strict_open_xml_is_named(tmp_path):
    def strict(parts):
        for name in parts:
            parts[name] = parts[name].replace(
                b"schemas.openxmlformats.org/spreadsheetml/2006",
                b"purl.oclc.org/ooxml/spreadsheetml",
            )

    with pytest.raises(InputError, match="Strict Open XML"):
        read_workbook(books.repack(books.save(tmp_path / "a.xlsx"), strict))
