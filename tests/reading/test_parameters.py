"""Untidy parameter sheets give the clean file's problem; bad ones, a fault at the right cell."""

import datetime
import unicodedata

import pytest
from support import books

from xl_owmr import InputError, read_workbook
from xl_owmr.model.example import example_1
from xl_owmr.reading.values.numbers import NotANumber, Numbers


def read(tmp_path, sheets, **options):
    return read_workbook(books.save(tmp_path / "book.xlsx", sheets, **options))


def faults(tmp_path, sheets):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, sheets, formulas=True)
    return {f"{fault.sheet}!{fault.cell}": fault.message for fault in refusal.value.faults}


def test_the_clean_file_is_example_1(tmp_path):
    workbook = read(tmp_path, None)
    assert (workbook.problem, workbook.warnings) == (example_1(), ())


def test_spanish_names_and_the_thesis_symbols(tmp_path):
    sheets = books.example_rows()
    sheets["Settings"] = [["Parámetro", "Valor"], ["Ko", "$ 459"], ["Modelo", " Tesis "]]
    sheets["Products"][0] = ["Producto", "Ho", "λo"]
    sheets["Retailers"][0] = ["MINORISTA ", "Aj"]
    sheets["Items"][0] = [
        "producto",
        "Minorista",
        "Demanda (u/mes)",
        "Kj",
        "Hj",
        "Desviación",
        "λ_j",
    ]
    names = {"Products": "productos ", "Retailers": "Minoristas", "Items": "ITEMS"}
    workbook = read(tmp_path, {names.get(name, name): rows for name, rows in sheets.items()})
    assert (workbook.problem, workbook.settings.model) == (example_1(), "thesis")


@pytest.mark.parametrize(
    "extra",
    [
        ["Total", None, 9023],
        [None, "TOTAL:", 9023],
        ["Grand total", "Total", 9023],
        ["P1 Total", None, 5367],
        ["P1", "Subtotal", 5367],
        [None, None, 9023],
        books.example_rows()["Items"][0],
    ],
)
def test_totals_and_repeated_headers_are_no_items(tmp_path, extra):
    sheets = books.example_rows()
    sheets["Items"].append(extra)
    sheets["Retailers"].append(["Total", 819])
    workbook = read(tmp_path, sheets)
    assert (workbook.problem, workbook.warnings) == (example_1(), ())


def test_a_retailer_may_be_called_total(tmp_path):
    sheets = books.example_rows()
    for row in sheets["Items"] + sheets["Retailers"]:
        row[:] = ["Total" if value == "M3" else value for value in row]
    assert [item.retailer for item in read(tmp_path, sheets).problem.items] == [
        "M1",
        "M2",
        "Total",
    ] * 2


def test_codes_match_across_types_and_spellings_but_007_is_not_7(tmp_path):
    sheets = books.example_rows()
    declared = {"M1": 7, "M2": "007", "M3": "Café\u00a0Sur"}
    used = {"M1": "7", "M2": " 007", "M3": unicodedata.normalize("NFD", "CAFÉ sur")}
    for row in sheets["Retailers"][1:]:
        row[0] = declared[row[0]]
    for row in sheets["Items"][1:]:
        row[1] = used[row[1]]
    assert [item.retailer for item in read(tmp_path, sheets).problem.items[:3]] == [
        "7",
        "007",
        "Café Sur",
    ]


def test_variability_and_shortage_costs_come_from_the_nearest_source(tmp_path):
    sheets = books.example_rows()
    sheets["Settings"].append(["Demand CV", 0.5])
    sheets["Items"][0] += ["Demand CV", "Shortage cost"]
    sheets["Items"][1][5:] = [None, None, 0.2, 7]
    sheets["Items"][2][5] = None
    sheets["Items"][3] += [0.9]
    workbook = read(tmp_path, sheets)
    assert [i.demand_sd for i in workbook.problem.items[:3]] == pytest.approx([442.2, 611, 193.4])
    assert workbook.problem.items[0].shortage_cost == 7
    assert workbook.warnings == ("Items!F4: Demand SD and Demand CV disagree. Demand SD is used.",)


def test_steady_demand_needs_no_shortage_columns_and_idle_rows_no_costs(tmp_path):
    sheets = books.example_rows()
    sheets["Items"] = [row[:5] for row in sheets["Items"]] + [["P2", "M4", 0]]
    sheets["Products"] = [row[:2] for row in sheets["Products"]]
    sheets["Retailers"].append(["M4"])
    workbook = read(tmp_path, sheets)
    assert (len(workbook.problem.items), workbook.problem.is_stochastic) == (6, False)
    assert "retailer M4" in workbook.warnings[0]


def test_a_misspelt_optional_column_is_not_ignored_in_silence(tmp_path):
    sheets = books.example_rows()
    sheets["Items"][0][5] = "Demnad SD"
    assert (
        read(tmp_path, sheets)
        .warnings[0]
        .startswith("Items!F1: The column 'Demnad SD' is not used")
    )


@pytest.mark.parametrize("layout", ["sheets", "turned", "stacked", "corners"])
def test_one_matrix_for_each_parameter(tmp_path, layout):
    sheets, found = books.example_rows(), books.matrices(layout == "turned")
    if layout in ("sheets", "turned"):
        del sheets["Items"]
        found["Demand"] = [["Last year"], [], *found["Demand"], ["Total", 1, 2, 3]]
        found["Kj"] = [found["Order cost"][0], *found.pop("Order cost")[:0:-1]]
        sheets |= found
    elif layout == "stacked":
        sheets["Items"] = [row for name, rows in found.items() for row in ([name], *rows, [])]
    else:
        sheets["Items"] = [
            row for name, rows in found.items() for row in ([name, *rows[0][1:]], *rows[1:], [])
        ]
    assert sorted(read(tmp_path, sheets).problem.items) == list(example_1().items)


def test_a_fault_in_a_matrix_names_its_own_cell(tmp_path):
    sheets = books.example_rows() | books.matrices()
    del sheets["Items"]
    sheets["Holding cost"][2][3] = -1
    sheets["Demand"][1][1] = sheets["Order cost"][1][1] = None  # Not carried, and no fault
    assert list(faults(tmp_path, sheets)) == ["Holding cost!D3"]


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "cell", "words"),
    [
        ("Items", 2, 2, -5, "C3", "negative"),
        ("Items", 2, 2, None, "C3", "missing"),
        ("Items", 2, 2, "NaN", "C3", "not a number"),
        ("Items", 2, 2, "1e999", "C3", "finite"),
        ("Items", 2, 2, 1e200, "C3", "limit"),
        ("Items", 2, 2, True, "C3", "True"),
        ("Items", 2, 2, "1,222", "C3", "ambiguous: it may be 1.222 or 1222"),
        ("Items", 2, 2, "#DIV/0!", "C3", "error #DIV/0!"),
        ("Items", 2, 2, "=1+1", "C3", "no saved value"),
        ("Items", 2, 3, datetime.date(2026, 1, 3), "D3", "date 2026-01-03"),
        ("Items", 2, 4, 0, "E3", "above 0"),
        ("Items", 2, 6, None, "G3", "Shortage factor"),
        ("Items", 2, 1, "M1", "A3", "also in row 2"),
        ("Items", 2, 1, "M22", "B3", "Did you mean 'M2'"),
        ("Items", 2, 0, "Total care", "A3", "not on the Products sheet"),
        ("Items", 2, 0, None, "A3", "Product is missing"),
        ("Items", 0, 2, "Demmand", "C1", "no 'Demand' column. Rename 'Demmand'"),
        ("Items", 0, 5, "d", "F1", "same as the one at C1"),
        ("Items", 0, 6, "Notes", "G1", "Add a 'Shortage factor'"),
        ("Products", 1, 2, None, "C2", "Shortage factor"),
        ("Retailers", 1, 1, None, "B2", "missing"),
        ("Settings", 1, 1, None, "B2", "Warehouse order cost is missing"),
        ("Settings", 1, 1, "n/a", "B2", "not a number"),
        ("Settings", 1, 1, -1, "B2", "number from 0"),
    ],
)
def test_one_bad_cell_gives_one_fault(tmp_path, sheet, row, column, value, cell, words):
    sheets = books.example_rows()
    sheets[sheet][row][column] = value
    found = faults(tmp_path, sheets)
    assert list(found) == [f"{sheet}!{cell}"]
    assert words in found[f"{sheet}!{cell}"]


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["Metod", "tabu"], "A3", "Did you mean 'Method'"),
        (["Method", "taboo"], "B3", "Did you mean 'tabu'"),
        (["Max service", 95], "B3", "from 0.5 to 0.9999"),
        (["Max service", 0.55], "B3", "above Max service"),
        (["Max ratio", 2.5], "B3", "whole number"),
        (["Warehouse cycle", 0], "B3", "above 0"),
        (["k0", 1], "A3", "also set at B2"),
        (["Format version", 99], "B3", "Upgrade"),
    ],
)
def test_bad_settings(tmp_path, row, cell, words):
    sheets = books.example_rows()
    sheets["Settings"].append(row)
    assert words in faults(tmp_path, sheets)[f"Settings!{cell}"]


def test_every_fault_comes_at_once_even_with_a_sheet_missing(tmp_path):
    sheets = books.example_rows()
    sheets["Retaliers"] = sheets.pop("Retailers")
    sheets["Items"][1][2] = sheets["Items"][5][4] = sheets["Products"][2][1] = -1
    found = faults(tmp_path, sheets)
    assert list(found) == ["Retailers!None", "Products!B3", "Items!C2", "Items!E6"]
    assert "Rename 'Retaliers'" in found["Retailers!None"]


def test_no_order_cost_at_all_and_a_minimum_out_of_reach(tmp_path):
    sheets = books.example_rows()
    sheets["Items"][0].append("Min service")
    sheets["Items"][1].append(0.9995)
    assert "raise Max service" in faults(tmp_path, sheets)["Items!H2"]
    sheets = books.example_rows()
    for name, column in (("Settings", 1), ("Retailers", 1), ("Items", 3)):
        for row in sheets[name][1:]:
            row[column] = 0
    assert "Every order cost is 0" in faults(tmp_path, sheets)["Settings!B2"]


@pytest.mark.parametrize(
    ("text", "others", "value"),
    [
        ("0,087", [], 0.087),
        ("$ 459", [], 459),
        ("459 €", [], 459),
        ("COP 1.234.567", [], 1234567),
        ("95%", [], 0.95),
        ("1 234,5", [], 1234.5),
        ("1'234.5", [], 1234.5),
        ("1.5E3", [], 1500),
        ("４５９", [], 459),
        ("(12)", [], -12),
        ("1,222", ["0,5"], 1.222),
        ("1,222", ["0.5"], 1222),
        ("1.222", ["1.000.000"], 1222),
        ("1,222", ["0,5", "0.5"], None),
        ("1.222", [], None),
        ("1,2,3", [], None),
        ("12 34", [], None),
        ("1$2", [], None),
        ("1_000", [], None),
        ("10²", [], None),
        ("about 5", [], None),
        ("-", [], None),
    ],
)
def test_numbers_as_text(text, others, value):
    numbers = Numbers([text, *others])
    if value is None:
        with pytest.raises(NotANumber):
            numbers.read(text)
    else:
        assert numbers.read(text) == value
