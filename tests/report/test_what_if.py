"""The what-if under calendars, limits and forecasts, in LibreOffice, against the engine."""

from dataclasses import replace

import numpy as np
import pytest
from support import books
from support.chains import TERMS, solved
from support.office import assert_same_cells, cell, rows_in, save_as
from support.suppliers import supplied_case

from xl_owmr import cost, solve_workbook, write_workbook
from xl_owmr.report import formula_table, totals

COLUMN = {"deterministic": 1, "stochastic": 2}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def native(document, version="stochastic"):
    """The five costs, and the number of broken constraints."""
    document.calculateAll()
    column = [row[COLUMN[version]] for row in rows_in(document, "Cost formulas")[4:13]]
    return column[:5], column[8]


def alarms(document):
    return rows_in(document, "Policy")[7][0], rows_in(document, "Plan")[4][0]


def as_saved(document, path, *sheets):
    document.calculateAll()
    for sheet in ("Policy", "Plan", "Cost formulas", *sheets):
        assert_same_cells(books.rows_of(path, sheet), rows_in(document, sheet))
    assert alarms(document) == (None, None)


def parameter(path, sheet, name, row=1):
    """The place of a setting, or of a cell under a header."""
    rows = books.rows_of(path, sheet)
    if sheet == "Settings":
        return sheet, [row[0] for row in rows].index(name), 1
    return sheet, row, [str(head).split(" (")[0] for head in rows[0]].index(name)


def edited(policy, random):
    """The same policy with one kind of its values changed."""
    changes = {
        "t0": policy.t0 * random.choice([0.5, 1.25, 2, 4]),
        "f": [float(f) * random.choice([1, 2]) for f in policy.f],
        "cte": [cte * random.choice([1, 1, 1, 2]) for cte in policy.cte],
    }
    if policy.service:
        changes["service"] = random.uniform(0.6, 0.999, len(policy.service))
        changes["warehouse_service"] = random.uniform(0.6, 0.999, len(policy.warehouse_service))
    name = random.choice(list(changes))
    return replace(policy, **{name: changes[name]})


def assert_edits_are_followed(document, path, result, checked=True):
    rows, random = books.rows_of(path, "Policy"), np.random.default_rng(1)
    shown = {version: getattr(result, version).policy for version in COLUMN}
    for version in ["deterministic"] * 4 + ["stochastic"] * 10:
        policy = edited(getattr(result, version).policy, random)
        for name, places in books.policy_places(rows, result.problem, version).items():
            if getattr(policy, name) == getattr(shown[version], name):
                continue
            values = [policy.t0] if name == "t0" else getattr(policy, name)
            for place, value in zip(places, values, strict=True):
                cell(document, "Policy", *place).Value = float(value)
        shown[version] = policy
        plan = cost(result.problem, policy, result.settings)
        costs, broken = native(document, version)
        assert costs == pytest.approx(list(plan.cost.to_dict().values()), rel=1e-6)
        places = {violation.split(":")[0] for violation in plan.violations}
        assert broken == (len(places) if checked else "not checked")
        same = version == "deterministic" or policy == result.stochastic.policy
        assert alarms(document)[1] == (None if same else totals.CHANGED)


@pytest.mark.parametrize(
    "terms", [("packs",), ("cycles", "fill", "leads"), ("growth",), ("skew",), TERMS], ids="+".join
)
def test_each_term_is_priced_and_checked_as_the_engine_does(office, path, terms):
    result = solved(path, terms, calendar="periods", cycle=2)
    with office.open(path) as document:
        as_saved(document, path, "Schedule")
        assert_edits_are_followed(document, path, result)


def test_new_values_of_the_new_parameters_are_followed(office, path, owmr):
    before = solved(path, calendar="none", cycle=2).stochastic.cost.total
    edits = [
        *(
            ("Items", "Pack size", 1, 50),
            ("Items", "Pack size", 2, ""),
            ("Items", "Demand SD", 3, 0),
        ),
        *(("Items", "Error skew", 1, 2), ("Items", "Error growth", 2, 0.9)),
        *(("Products", "Lead time", 2, 3), ("Products", "Pack size", 1, 500)),
        *(("Products", "Error SD", 1, 300), ("Products", "Error growth", 3, "")),
        *(("Products", "Error skew", 1, 0), ("Items", "Max cycle", 10, 0.1)),
        ("Settings", "Min fill rate", 1, 0.985),
    ]
    with office.open(path) as document:
        for sheet, name, row, value in edits:
            cell(document, *parameter(path, sheet, name, row)).Formula = str(value)
        costs, broken = native(document)
        priced = owmr("cost", save_as(document, path.with_name("b.xlsx")), "--json").json
    assert costs == pytest.approx(list(priced["cost"].values()), rel=1e-6)
    assert costs[-1] != pytest.approx(before)
    assert broken == len({violation.split(":")[0] for violation in priced["violations"]}) > 1


def test_a_term_that_had_no_formulas_is_noticed(office, path):
    solved(path, (), calendar="none")
    edits = [
        *(("Items", "Pack size", 6), ("Items", "Min fill rate", 0.9), ("Products", "Lead time", 2)),
        *(("Settings", "Calendar", "periods"), ("Settings", "Min fill rate", 0.9)),
    ]
    with office.open(path) as document:
        for sheet, name, value in edits:
            target = cell(document, *parameter(path, sheet, name))
            was, target.Formula = target.Formula, str(value)
            assert native(document)[0] == ["#"] * 5
            assert "Solve again" in alarms(document)[0]
            target.Formula = was
            assert "#" not in native(document)[0]


@pytest.mark.parametrize("terms", [(), tuple(set(TERMS) - {"packs"})], ids=len)
def test_the_totals_of_a_large_problem_stay_alive(office, path, monkeypatch, terms):
    monkeypatch.setattr(totals, "MOST_LIVE_ITEMS", 5)
    result = solved(path, terms, calendar="periods", cycle=2)
    with office.open(path) as document:
        as_saved(document, path)
        assert_edits_are_followed(document, path, result, checked=False)
        cell(document, "Items", 1, 1).Formula = "Mall"  # As after sorting
        assert native(document)[0] == ["#"] * 5


@pytest.mark.parametrize(("few", "model"), [(1, "corrected"), (30, "thesis")])
def test_large_totals_follow_a_parameter_in_any_order_of_rows(
    office, path, monkeypatch, owmr, few, model
):
    monkeypatch.setattr(totals, "MOST_LIVE_ITEMS", 5)
    monkeypatch.setattr(formula_table, "_FEW", few)
    sheets = books.example_rows()
    sheets["Items"][1:] = sorted(sheets["Items"][1:], key=lambda row: row[1])
    sheets["Settings"].append(["Warehouse lead time", 0.5])
    solve_workbook(books.save(path, sheets), path, model=model, method="exact")
    with office.open(path) as document:
        as_saved(document, path)
        cell(document, "Items", 2, 5).Value = 700
        cell(document, "Products", 1, 1).Value = 0.2
        costs, _ = native(document)
        priced = owmr("cost", save_as(document, path.with_name("b.xlsx")), "--json").json
    assert costs == pytest.approx(list(priced["cost"].values()))


def test_under_weekdays_any_change_is_noticed_and_never_priced_wrongly(office, path):
    result = solved(path, cycle=2)
    rows = books.rows_of(path, "Policy")
    assert "cannot price days of the week" in rows[8][0] and "OWMR_COST" in rows[8][0]
    top = books.find(rows, "Stochastic policy")

    def under(label, down=0):
        return "Policy", books.find(rows, label, top) + down, 1

    own = [
        *((under("Warehouse cycle t0"), 4), (under("Warehouse order day"), "Sun")),
        *((under("Days"), "Tue, Fri"), (under("Items: order days", 2), "Sun")),
        *((under("Items: service", 2), 0.9), (under("Warehouse: service", 2), 0.9)),
    ]
    shared = [
        *((parameter(path, "Items", "Demand"), 1), (parameter(path, "Items", "Pack size"), 1)),
        (parameter(path, "Retailers", "Order days"), "Sun"),
        (parameter(path, "Products", "Holding cost"), ""),
        *((parameter(path, "Settings", "Start date"), 46400), (("Items", 12, 0), "Tea")),
    ]
    with office.open(path) as document:
        as_saved(document, path, "Schedule")
        for edit in own + shared:
            target = cell(document, *edit[0])
            was, target.Formula = target.Formula, str(edit[1])
            assert native(document) == (["#"] * 5, "#"), edit
            assert ("#" in native(document, "deterministic")[0]) == (edit in shared)
            assert alarms(document)[0].count("owmr cost") == 1
            assert alarms(document)[1] == rows_in(document, "Schedule")[3][0] == totals.CHANGED
            target.Formula = was
            assert native(document)[0][-1] == pytest.approx(result.stochastic.cost.total)


def test_a_change_to_a_supplier_is_noticed(office, path):
    write_workbook(path, *supplied_case(2, "periods"))
    result, rows = solve_workbook(path, path), books.rows_of(path, "Policy")
    places = parameter(path, "Suppliers", "Order cost", 2), ("Policy", books.find(rows, "V1"), 1)
    with office.open(path) as document:
        as_saved(document, path, "Schedule")
        for target in (cell(document, *place) for place in places):
            was, target.Value = target.Value, 77
            assert native(document) == (["#"] * 5, "#")
            target.Value = was
            assert native(document)[0][-1] == pytest.approx(result.plan.cost.total)
