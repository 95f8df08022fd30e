"""The native formulas, recalculated by LibreOffice, against the engine."""

import re
from dataclasses import replace

import pytest
from support import books
from support.office import assert_same_cells, cell, rows_in, save_as
from support.problems import any_policy, small_problem

from xl_owmr import Policy, Settings, cost, solve_workbook, write_workbook
from xl_owmr.report import policy_blocks

COLUMN = {"deterministic": 1, "stochastic": 2}


def native(document, version="stochastic"):
    document.calculateAll()
    return {row[0]: row[COLUMN[version]] for row in rows_in(document, "Cost formulas")[4:15]}


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("model", ["corrected", "thesis"])
def test_saved_values_are_what_the_formulas_give(
    office, tmp_path, monkeypatch, owmr, model, listed
):
    problem, path = small_problem(11, retailers=3, products=4, most_items=9), tmp_path / "a.xlsx"
    if listed:
        monkeypatch.setattr(policy_blocks, "LAST_COLUMN", 1)
    write_workbook(path, problem, Settings(model=model, method="exact"))
    result = solve_workbook(path, path)
    assert owmr("cost", path, "--json").json["cost"] == pytest.approx(
        result.stochastic.cost.to_dict()
    )
    with office.open(path) as document:
        document.calculateAll()
        for sheet in ("Policy", "Cost formulas"):
            assert_same_cells(books.rows_of(path, sheet), rows_in(document, sheet))


@pytest.mark.parametrize("model", ["corrected", "thesis"])
@pytest.mark.parametrize("seed", [3, 11])
def test_random_policies_cost_the_same_and_break_as_much(office, tmp_path, model, seed):
    problem, path = small_problem(seed, retailers=3, products=4, most_items=12), tmp_path / "a.xlsx"
    settings = Settings(model=model, method="exact", max_ratio=5)
    write_workbook(path, problem, settings)
    solve_workbook(path, path)
    rows = books.rows_of(path, "Policy")
    with office.open(path) as document:
        for trial in range(16):
            version, policy = list(COLUMN)[trial % 2], any_policy(problem, trial)
            if version == "deterministic":
                policy = Policy(policy.f, policy.cte, policy.t0)
            for name, places in books.policy_places(rows, problem, version).items():
                values = [policy.t0] if name == "t0" else getattr(policy, name)
                for place, value in zip(places, values, strict=True):
                    cell(document, "Policy", *place).Value = float(value)
            plan, found = cost(problem, policy, settings), native(document, version)
            assert list(found.values())[:5] == pytest.approx(
                list(plan.cost.to_dict().values()), rel=1e-9
            )
            assert bool(found["Broken constraints"]) == bool(plan.violations)
            if version == "deterministic":  # A retailer or item that breaks two counts once.
                assert found["Broken constraints"] == len(
                    {v.split(":")[0] for v in plan.violations}
                )
            panel = [row[COLUMN[version]] for row in rows_in(document, "Policy")[3:6]]
            assert panel[1:] == pytest.approx([plan.cost.total, plan.cost.total / panel[0] - 1])


@pytest.mark.parametrize("name", ["{product}", 'Ben\'s "{demand}"', "x" * 300], ids=lambda n: n[:9])
def test_a_matrix_label_stays_text_inside_a_formula(office, tmp_path, name):
    sheets = books.example_rows() | books.matrices()
    del sheets["Items"]
    sheets["{demand}"] = sheets.pop("Demand")
    for row in (row for rows in sheets.values() for row in rows):
        row[:] = [name if value == "P1" else value for value in row]
    path = books.save(tmp_path / "a.xlsx", sheets)
    solve_workbook(path, path)
    assert not any(re.search(rb"<f>[^<]*x{256}", part) for part in books.parts(path).values())
    with office.open(path) as document:
        assert native(document)["Total"] == pytest.approx(12700.72, abs=0.005)


def untidy_rows():
    sheets = books.example_rows()
    sheets["Settings"] += [["Demand CV", "20%"]]
    sheets["Products"][1][1] = "0,087"
    sheets["Items"][1][5] = None
    sheets["Items"][6][2] = 0
    sheets["Items"] = [["Our items"], [], *sheets["Items"], ["Total", None, 8483]]
    return sheets


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value"),
    [
        ("Settings", 1, 1, 900),
        ("Settings", 2, 1, 0.4),
        ("Products", 1, 1, 0.3),
        ("Products", 2, 2, 30),
        ("Retailers", 3, 1, 77),
        ("Items", 3, 2, 5000),
        ("Items", 3, 5, 12),
        ("Items", 4, 5, ""),
        ("Items", 4, 4, 2.5),
    ],
)
def test_an_overtyped_parameter_is_followed(office, tmp_path, owmr, sheet, row, column, value):
    path = books.save(tmp_path / "a.xlsx", untidy_rows())
    solved = solve_workbook(path, path, model="thesis", method="exact").stochastic.cost.total
    with office.open(path) as document:
        assert native(document)["Total"] == pytest.approx(solved, rel=1e-9)
        cell(document, sheet, row, column).Formula = str(value)
        found = native(document)["Total"]
        saved = save_as(document, tmp_path / "b.xlsx")
    assert found == pytest.approx(owmr("cost", saved, "--json").json["cost"]["total"], rel=1e-9)
    assert found != pytest.approx(solved)


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value"),
    [
        ("Items", 3, 1, "M2"),  # As after sorting
        ("Items", 11, 0, "P3"),
        ("Items", 8, 2, 540),  # A pair that was not carried
        ("Items", 3, 2, 0),
        ("Items", 3, 3, -1),
        ("Items", 3, 4, ""),
        ("Products", 1, 1, "dear"),
        ("Retailers", 0, 2, "Lead time"),
        ("Settings", 3, 0, "Warehouse lead time"),
    ],
)
def test_what_the_formulas_cannot_follow_is_an_error_not_a_number(
    office, tmp_path, sheet, row, column, value
):
    path = books.save(tmp_path / "a.xlsx", untidy_rows())
    solve_workbook(path, path)
    with office.open(path) as document:
        cell(document, sheet, row, column).Formula = str(value)
        assert native(document)["Total"] == "#"
        assert "Solve again" in rows_in(document, "Policy")[7][0]


def test_a_broken_constraint_is_named_and_an_empty_t0_follows_the_rule(office, tmp_path):
    path = books.save(tmp_path / "a.xlsx")
    result = solve_workbook(path, path)
    places = books.policy_places(books.rows_of(path, "Policy"), result.problem, "deterministic")
    policy = replace(result.deterministic.policy, f=[1, 1, 0.333], t0=None)
    with office.open(path) as document:
        cell(document, "Policy", *places["f"][2]).Value = 0.333
        cell(document, "Policy", *places["t0"][0]).Formula = ""
        total = native(document, "deterministic")["Total"]
        assert total == pytest.approx(cost(result.problem, policy).cost.total, rel=1e-9)
        assert rows_in(document, "Policy")[7][0].startswith("Deterministic: M3: f is not one of")
