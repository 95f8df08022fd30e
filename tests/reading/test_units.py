"""A stated unit is converted or refused, and a column that looks like a parameter is named."""

import math

import pytest
from support import books
from support.books import read, with_column

from xl_owmr import InputError
from xl_owmr.reading.parameters.workbook import sources_of

YEAR, MONTH = 365.25 / 7, 365.25 / 12 / 7


@pytest.mark.parametrize(
    ("heading", "value", "weeks"),
    [
        ("Lead time (days)", 14, 2),
        ("Lead time [d]", 14, 2),
        ("Lead time in days", 14, 2),
        ("lead_time_days", 14, 2),
        ("LeadTimeDays", "14", 2),
        ("Lead time, calendar days", 14, 2),
        ("Tiempo de entrega (días)", 14, 2),
        ("Lead time (hours)", 84, 0.5),
        ("Lead time (months)", 2, 2 * MONTH),
        ("Lead time (wks)", 3, 3),
        ("Lead time (from order)", 3, 3),
        ("Lead time (h)", 84, 0.5),
        ("Lead time (Tage)", 14, 2),
        ("Lead time", "14 days", 2),
        ("Lead time", "14d", 2),
        ("Lead time", "1,5 semanas", 1.5),
        ("Lead time (days)", "2 weeks", 2),
    ],
)
def test_times(tmp_path, heading, value, weeks):
    workbook = read(tmp_path, with_column("Retailers", heading, value))
    assert [r.lead_time for r in workbook.problem.retailers] == pytest.approx([weeks] * 3)
    assert workbook.warnings == ()


@pytest.mark.parametrize(
    ("instead", "heading", "value", "key", "expected"),
    [
        ("Holding cost", "Holding cost ($/unit/year)", 26, "holding_cost", 26 / YEAR),
        ("Holding cost", "Annual holding cost", 26, "holding_cost", 26 / YEAR),
        ("Holding cost", "Holding cost per unit per day", 2, "holding_cost", 14),
        ("Holding cost", "Holding cost (h)", 2, "holding_cost", 2),
        ("Holding cost", "Holding cost", "$26 p.a.", "holding_cost", 26 / YEAR),
        ("Demand", "Demand (d)", 70, "demand", 70),
        ("Demand", "Weekly demand", 70, "demand", 70),
        ("Demand", "Demand", "10/day", "demand", 70),
        ("Demand SD", "Demand SD (daily)", 10, "demand_sd", 10 * math.sqrt(7)),
        ("Demand SD", "SD (per 4 weeks)", 10, "demand_sd", 5),
        ("Demand SD", "CV (%)", 20, "demand_sd", 442.2),
        ("Demand SD", "CV (%)", 0.2, "demand_sd", 442.2),
        ("Demand SD", "CV (daily)", 0.7, "demand_sd", 0.7 * 2211 / math.sqrt(7)),
        (None, "Min service %", 95, "min_service", 0.95),
        (None, "Min fill rate (%)", 0.95, "min_fill_rate", 0.95),
        (None, "Min fill rate (percent)", "95%", "min_fill_rate", 0.95),
        (None, "Max cycle (days)", 28, "max_cycle", 4),
    ],
)
def test_rates_deviations_and_shares(tmp_path, instead, heading, value, key, expected):
    item = read(tmp_path, with_column("Items", heading, value, instead)).problem.items[0]
    assert getattr(item, key) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("instead", "heading", "value", "cell", "words"),
    [
        ("Demand", "Demand (per year)", 5000, "F1", "over one year or over one week"),
        ("Demand", "Demand (last 12 months)", 5000, "C1", "a total over that time, or a mean"),
        ("Order cost", "Order cost (per year)", 5, "D1", "cannot be"),
        ("Holding cost", "Holding cost (% per year)", 25, "E1", "use Holding rate"),
        ("Holding cost", "Holding cost", "25%", "E2", "use Holding rate"),
        ("Demand SD", "Demand SD (%)", 25, "F1", "Demand CV"),
        ("Demand SD", "CV (%)", 2, "F1", "2% or 200%"),
        (None, "Max cycle (working days)", 20, "H1", "five such days or six"),
        (None, "Current cycle (per week)", 2, "H1", "a length of time"),
        (None, "Max cycle", "2 moons", "H2", "not a number"),
    ],
)
def test_what_cannot_be_converted_is_refused(tmp_path, instead, heading, value, cell, words):
    sheets = with_column("Items", heading, value, instead)
    sheets["Settings"].append(["Format version", 2])
    with pytest.raises(InputError, match=f"^Items!{cell}: .*{words}"):
        read(tmp_path, sheets)


def test_a_row_of_units_and_settings_with_units(tmp_path):
    sheets = with_column("Retailers", "Lead time", 14)
    sheets["Retailers"].insert(1, [None, "$", "days"])
    sheets["Settings"][0].append("Unit")
    sheets["Settings"] += [
        ["Warehouse lead time (days)", 21],
        ["Warehouse cycle", "28 days"],
        ["Current cycle", 35, "days"],
        ["Min fill rate (%)", 97],
    ]
    workbook = read(tmp_path, sheets)
    problem, settings = workbook.problem, workbook.settings
    found = problem.retailers[0].lead_time, problem.warehouse_lead_time, settings.cycle
    found += settings.current_cycle, settings.min_fill_rate
    assert found == pytest.approx((2, 3, 4, 5, 0.97))


def test_a_matrix_takes_the_unit_in_its_title(tmp_path):
    sheets, found = books.example_rows(), books.matrices()
    sheets["Settings"].append(["Time unit", "week"])
    found["Demand SD (per day)"] = found.pop("Demand SD")
    sheets["Items"] = [row for name, rows in found.items() for row in ([name], *rows, [])]
    assert read(tmp_path, sheets).problem.items[0].demand_sd == pytest.approx(221.1 * 7**0.5)


def test_without_a_time_unit_only_the_demand_can_tell_it(tmp_path):
    sheets = with_column("Retailers", "Lead time (days)", 14, unit=None)
    workbook = read(tmp_path, sheets)
    assert workbook.problem.retailers[0].lead_time == 14
    assert "by the day, as in 'Lead time (days)'. Set Time unit" in workbook.warnings[0]
    with_column("Products", "Lead time (weeks)", 1, sheets=sheets)
    with pytest.raises(InputError, match="Set Time unit"):
        read(tmp_path, sheets)
    sheets["Items"][0][2] = "Demand per week"
    assert read(tmp_path, sheets).problem.retailers[0].lead_time == pytest.approx(2)


def test_a_shortage_factor_beside_a_converted_holding_cost_is_explained(tmp_path):
    sheets = with_column("Items", "Holding cost (per year)", YEAR, "Holding cost")
    workbook = read(tmp_path, sheets)
    assert workbook.problem.items[0].shortage_cost == pytest.approx(5)
    assert workbook.warnings[0].startswith("Items!G1: Shortage factor multiplies the holding cost")
    for heading, cost in (("Shortage factor (weeks)", 5), ("Shortage factor (years)", 5 * YEAR)):
        sheets["Items"][0][6] = heading
        workbook = read(tmp_path, sheets)
        assert workbook.problem.items[0].shortage_cost == pytest.approx(cost)
        assert workbook.warnings == ()


@pytest.mark.parametrize(
    ("sheet", "heading", "words"),
    [
        ("Products", "MOQ", "Min order on Products"),
        ("Items", "Min. order qty", "Min order on Products"),
        ("Items", "Target service level (%)", "Min service"),
        ("Products", "Fill rate", "Min fill rate"),
        ("Items", "CasePack", "Pack size"),
        ("Products", "Shelf life (days)", "Max cycle"),
        ("Items", "Lead time", "on Products and Retailers only"),
        ("Products", "Supplier lead time", "Lead time"),
        ("Retailers", "Ordering days", "Order days"),
        ("Retailers", "Storage capacity", "no such limit"),
        ("Items", "Safety stock", "Current safety stock"),
        ("Items", "Days of cover", "Current safety stock"),
        ("Retailers", "Lead time SD", "as fixed"),
        ("Retailers", "Service centre", None),
        ("Items", "Description", None),
        ("Products", "Unit price", None),
        ("Retailers", "Region", None),
        ("Items", "Demand (last year)", None),
    ],
)
def test_an_unused_column_that_looks_like_a_parameter(tmp_path, sheet, heading, words):
    warnings = read(tmp_path, with_column(sheet, heading, 5)).warnings
    assert [f"{heading!r} is not used" in w and words in w for w in warnings] == [True] * bool(
        words
    )
    assert not read(tmp_path, with_column(sheet, heading, None)).warnings


def test_the_account_of_what_was_taken(tmp_path):
    sheets = with_column("Items", "Max cycle (days)", 28)
    with_column("Items", "Notes", "x", sheets=sheets)
    sheets["Items"] = [["Spring plan"], *sheets["Items"], ["Total", None, 9023]]
    sheets["Items"][3][2] = 0
    account = sources_of(read(tmp_path, sheets)).accounts[-1].to_dict()
    assert (account["source"], account["header_row"], account["rows"]) == ("Items", 2, 5)
    assert account["columns"]["Max cycle"] == "'Max cycle (days)' (H)"
    assert account["totals"] == {"demand per week": 9023 - 1222}
    left_out = {rows["reason"]: rows["rows"] for rows in account["rows_left_out"]}
    assert left_out == {"totals": ["9"], "without demand": ["4"]}
    assert account["columns_left_out"] == ["'Notes' (I)"]
    assert "multiplied by 0.142857" in account["notes"][0]
