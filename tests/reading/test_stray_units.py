"""A unit that is not in the usual place or spelling is converted, refused or named."""

import openpyxl
import pytest
from support import books
from support.books import read, with_column

from xl_owmr import InputError, read_workbook
from xl_owmr.reading.parameters.workbook import sources_of


def leads(workbook):
    return [retailer.lead_time for retailer in workbook.problem.retailers]


@pytest.mark.parametrize(
    ("instead", "heading", "words"),
    [
        (None, "Max cycle (shifts)", "'shifts' is no unit of time"),
        (None, "Max cycle (std dev)", "'std dev' is no unit of time"),
        ("Demand", "Demand (per season)", "a total over that time"),
        ("Demand", "Demand (FY24)", "a total over that time"),
        ("Demand", "Demand (Q1)", "a total over that time"),
        ("Demand", "Demand (€/week)", "money"),
        ("Demand", "Demand (k)", "'k' is not converted"),
        ("Holding cost", "Holding cost (per 100 units)", "'per 100' is not converted"),
        (
            "Holding cost",
            "Holding cost (per pallet per week)",
            "by the pallet, and Demand by the unit",
        ),
        ("Order cost", "Order cost (per unit)", "'per unit' is not converted"),
        (None, "Pack size (cases)", "by the case"),
        (None, "Pack size (ml)", "is not used: it is in ml"),
        (None, "Pack size (units per case)", None),
        (None, "Max cycle (periods)", None),
        ("Demand", "Demand (forecast)", None),
        ("Demand", "Demand (per 1 week)", None),
        ("Demand", "Demand (d, units per week)", None),
        ("Demand", "Demand (cases)", None),
        ("Order cost", "Order cost (k, € per line)", None),
        ("Holding cost", "Holding cost (incl. insurance)", None),
        ("Shortage factor", "Shortage factor (CF/h)", None),
        ("Demand SD", "Demand CV (σ / d)", None),
    ],
)
def test_words_that_are_not_converted(tmp_path, instead, heading, words):
    workbook = read(tmp_path, with_column("Items", heading, 2, instead))
    assert [heading in w and words in w for w in workbook.warnings] == [True] * bool(words)
    assert not sources_of(workbook).accounts[-1].notes


@pytest.mark.parametrize("place", ["above", "beside", "Unit", "Lead time unit", "format"])
def test_a_unit_near_its_column(tmp_path, place):
    sheets = with_column("Retailers", "Lead time", 14)
    if place == "above":
        sheets["Retailers"].insert(0, [None, "€", "days"])
    elif place != "format":
        with_column("Retailers", None if place == "beside" else place, "days", sheets=sheets)
    path = books.save(tmp_path / "a.xlsx", sheets)
    if place == "format":
        book = openpyxl.load_workbook(path)
        for cell in book["Retailers"]["C"][1:]:
            cell.number_format = '0" days"'
        book["Settings"].append(["Warehouse lead time", 7])
        book["Settings"]["B4"].number_format = r"0\ \d\a\y\s"
        book.save(path)
        assert read_workbook(path).problem.warehouse_lead_time == 1
    workbook = read_workbook(path)
    assert leads(workbook) == pytest.approx([2, 2, 2])
    assert not workbook.warnings and not sources_of(workbook).accounts[2].columns_left_out


def test_a_cost_that_is_shown_in_percent_is_refused_and_a_share_is_not(tmp_path):
    sheets = with_column("Items", "Min service", 0.95)
    sheets["Settings"] += [["Demand CV", 1.5], ["New holding cost", 0.2]]
    book = openpyxl.load_workbook(path := books.save(tmp_path / "a.xlsx", sheets))
    for sheet, cell in (("Items", "H2"), ("Settings", "B4"), ("Items", "E4"), ("Settings", "B5")):
        book[sheet][cell].number_format = "0%" if sheet == "Items" else "0.0%"
    book.save(path)
    with pytest.raises(InputError) as refusal:
        read_workbook(path)
    assert [fault.cell for fault in refusal.value.faults] == ["A5", "E1"]
    assert "'19.8%' in E4 is in percent" in str(refusal.value)


def test_a_column_of_something_else_is_no_unit(tmp_path):
    sheets = with_column(
        "Retailers", "Invoiced", "monthly", sheets=with_column("Retailers", "L", 3)
    )
    sheets["Settings"] += [["Warehouse lead time", 4, "was 3 days"]]
    workbook = read(tmp_path, sheets)
    assert (leads(workbook), workbook.problem.warehouse_lead_time) == ([3, 3, 3], 4)


def test_units_that_differ_down_a_column(tmp_path):
    sheets = with_column("Retailers", "Unit", "days", sheets=with_column("Retailers", "L", 14))
    sheets["Retailers"][2][3] = "weeks"
    with pytest.raises(InputError, match=r"Retailers!C1: .* 'days' and 'weeks'"):
        read(tmp_path, sheets)
    sheets = with_column("Retailers", "Lead time", 14)
    sheets["Retailers"][1][2] = "7 days"
    assert read(tmp_path, sheets).warnings[0].startswith("Retailers!C3: This is taken to be by the")


@pytest.mark.parametrize(("title", "warned"), [("Per month", 1), ("Weekly plan", 0), ("May", 0)])
def test_a_title_that_names_another_rate(tmp_path, title, warned):
    sheets = with_column("Items", "Notes", None)
    sheets["Items"].insert(0, [title])
    assert [w[:8] for w in read(tmp_path, sheets).warnings] == ["Items!A1"] * warned


@pytest.mark.parametrize(
    ("heading", "value", "key", "expected"),
    [
        ("Current cycle", "weekly", "current_cycle", 1),
        ("Current cycle", "Every 2 weeks", "current_cycle", 2),
        ("Max cycle", "every day", "max_cycle", 1 / 7),
        ("Pack size", "12 pcs", "pack_size", 12),
        ("Pack size", "-", "pack_size", None),
        ("Max cycle (days)", "N/A", "max_cycle", None),
    ],
)
def test_limits_as_planners_type_them(tmp_path, heading, value, key, expected):
    workbook = read(tmp_path, with_column("Items", heading, value))
    assert getattr(workbook.problem.items[0], key) == pytest.approx(expected)
    assert not workbook.warnings


@pytest.mark.parametrize(
    ("sheet", "heading", "value"),
    [
        ("Products", "Lead time (working hours)", 5),
        ("Products", "Lead time", "3-5 days"),
        ("Items", "Current safety stock (days)", 5),
    ],
)
def test_a_unit_that_will_not_do_shuts_no_workbook_of_format_1(tmp_path, sheet, heading, value):
    sheets = with_column(sheet, heading, value)
    plain = read(tmp_path, books.example_rows()).problem
    sheets["Settings"] += [["Format version", 1]]
    workbook = read(tmp_path, sheets)
    assert workbook.problem == plain and f"{heading!r} is not used" in workbook.warnings[0]
    sheets["Settings"][-1][1] = 2
    with pytest.raises(InputError):
        read(tmp_path, sheets)


def test_loose_names_serve_only_where_no_other_does(tmp_path):
    sheets = books.example_rows()
    plain = read(tmp_path, sheets).problem
    with_column("Items", "SKU", "x", sheets=with_column("Items", "Avg demand", 1, sheets=sheets))
    assert read(tmp_path, sheets).problem == plain
    sheets = books.example_rows()
    sheets["Settings"][0][0], sheets["Products"][0][0] = "Parameter", "SKU"
    sheets["Items"][0][:5] = (
        "SKU",
        "Store",
        "Avg. demand",
        "Order cost per line",
        "Holding cost EUR",
    )
    assert read(tmp_path, sheets).problem == plain


def test_notes_and_headings_among_the_items_are_listed_as_left_out(tmp_path):
    sheets = books.example_rows()
    sheets["Items"].insert(1, ["Cereals"])
    sheets["Items"] += [["Total", None, 9023], [], ["Source: finance, March"]]
    account = sources_of(read(tmp_path, sheets)).accounts[-1].to_dict()
    left_out = {rows["reason"]: rows["rows"] for rows in account["rows_left_out"]}
    assert (account["rows"], left_out) == (6, {"notes": ["2", "11"], "totals": ["9"]})
    sheets["Items"] += [["P1"]]
    with pytest.raises(InputError, match="Items!B12: Retailer is missing"):
        read(tmp_path, sheets)


@pytest.mark.parametrize(
    ("heading", "value", "warned"),
    [("Status", "Discontinued", 1), ("Status", "Live", 0), ("Active", "N", 1), ("Active", True, 0)],
)
def test_rows_that_are_marked_as_not_sold_are_not_planned_in_silence(
    tmp_path, heading, value, warned
):
    warnings = read(tmp_path, with_column("Items", heading, value)).warnings
    assert ["Every row is planned" in w for w in warnings] == [True] * warned


@pytest.mark.parametrize("as_blocks", [False, True])
def test_a_matrix_that_looks_like_a_parameter(tmp_path, as_blocks):
    sheets, matrices = books.example_rows(), books.matrices()
    plain = read(tmp_path, sheets).problem
    matrices = {"Demand": None, "MOQ": matrices["Demand"]} | matrices
    del sheets["Items"]
    blocks = [row for title, matrix in matrices.items() for row in ([title], *matrix, [])]
    sheets |= {"Items": blocks} if as_blocks else matrices
    workbook = read(tmp_path, sheets | {"Budget": [["Rent", 5], ["Wages", 6]]})
    assert workbook.problem == plain
    assert ["The matrix 'MOQ' is not used" in w for w in workbook.warnings] == [True]
