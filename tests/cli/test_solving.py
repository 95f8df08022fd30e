import json
import subprocess
import sys

import pytest
from support import books

from xl_owmr import solve_workbook
from xl_owmr.cli import common

COST = ["ordering", "holding", "safety_stock", "shortage", "total"]


@pytest.fixture
def book(tmp_path):
    return books.save(tmp_path / "a.xlsx")


def table_5_6(**changes):
    ctes = {"P1": [4, 3, 1], "P2": [2, 1, 1]}
    return {
        "retailers": [{"retailer": f"M{j}", "f": f} for j, f in ((3, "1/2"), (1, 1), (2, 1))],
        "items": [
            {"product": p, "retailer": f"M{j}", "cte": c}
            for p in ctes
            for j, c in enumerate(ctes[p], 1)
        ],
    } | changes


def priced(owmr, book, plan, *flags, code=0):
    (path := book.with_name("plan.json")).write_text(json.dumps(plan))
    return owmr("cost", book, "--policy", path, "--json", *flags, code=code)


def test_the_json_has_the_promised_shape_and_is_the_same_on_every_run(book):
    command = [sys.executable, "-m", "xl_owmr", "solve", str(book), "--json"]
    first, second = (
        subprocess.run(command, capture_output=True, check=True).stdout for _ in range(2)
    )
    assert first == second
    result = json.loads(first)
    assert list(result) == [
        *("model", "method", "deterministic", "stochastic", "warnings", "comparison", "read")
    ]
    plan = result["deterministic"]
    assert list(plan) == ["t0", "cost", "lower_bound", "retailers", "products", "items"]
    assert list(plan["cost"]) == COST
    assert plan["retailers"][2] == {
        "retailer": "M3",
        "f": 1 / 3,
        "cycle": pytest.approx(3 * 1.4379, abs=1e-3),
    }
    assert plan["products"][0] == {"product": "P1", "service": None, "safety_stock": 0}
    assert list(plan["items"][0]) == [
        "product",
        "retailer",
        "cte",
        "cycle",
        "quantity",
        "service",
        "safety_stock",
        "order_up_to",
        "fill_rate",
    ]


def test_flags_override_settings_and_the_policy_sheet_remembers_them(owmr, book):
    result = owmr(
        "solve", book, "--json", "--model", "Thesis", "--method", "exact", "--cycle", "2.5"
    ).json
    assert (result["model"], result["method"], result["stochastic"]["t0"]) == (
        "thesis",
        "exact",
        2.5,
    )
    solved = book.with_name("a.solved.xlsx")
    for version in ("deterministic", "stochastic"):
        again = owmr("cost", solved, "--json", "--version", version).json
        assert again == {
            "t0": 2.5,
            "cost": pytest.approx(result[version]["cost"]),
            "violations": [],
        }
    assert priced(owmr, book, result).json["cost"] == pytest.approx(result["stochastic"]["cost"])


def test_a_plan_needs_only_names_and_ratios(owmr, book):
    found = priced(owmr, book, table_5_6(), "--model", "thesis").json
    assert found["t0"] == pytest.approx(2.162, abs=5e-4)
    assert [found["cost"][part] for part in COST[:2]] == pytest.approx(
        [8149.69, 4074.84], abs=0.005
    )
    assert found["violations"] == ["M1: no item has Cte = 1."]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ([], "no such plan"),
        (table_5_6(retailers=[]), 'M1 has no "f"'),
        (table_5_6(retailers=[{"retailer": "M9", "f": 1}]), "M9 is not in the workbook"),
        (table_5_6(items=3), "list of objects"),
        (table_5_6(t0="soon"), "t0 is 'soon'"),
        (table_5_6(t0=0), "above 0"),
        (table_5_6(t0=True), "Give a number"),
    ],
)
def test_bad_plans(owmr, book, plan, words):
    run = priced(owmr, book, plan, code=2)
    assert words in run.err
    assert not run.out


def test_an_overtyped_policy_is_priced_or_refused_by_cell(owmr, book):
    assert "Solve it first" in owmr("cost", book, code=2).err
    problem = solve_workbook(book, book).problem
    places = books.policy_places(books.rows_of(book, "Policy"), problem, "stochastic")
    books.overtype(book, "Policy", {places["cte"][0]: 77})
    assert "Violation: P1 at M1: Cte = 77" in owmr("cost", book).out
    books.overtype(book, "Policy", {places["service"][0]: 95})
    assert f"Policy!B{places['service'][0][0] + 1}: Type a level" in owmr("cost", book, code=2).err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--model", "x"], "corrected or thesis"),
        (["--cycle", "nan"], "above 0"),
        (["--cycle", "formula"], "exact method cannot"),
        (["--seed", "-1"], "whole number"),
    ],
)
def test_bad_flags(owmr, book, flags, words):
    assert words in owmr("solve", book, *flags, code=2).err
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_stays_out_of_the_json(owmr, book, monkeypatch, terminal):
    monkeypatch.setattr(common, "PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    run = owmr("solve", book, "--json")
    assert run.json["method"] == "exact"
    assert terminal or "Reading the parameters: 0%" in run.err


def test_the_examples_are_what_their_script_makes_and_they_solve(owmr, root, tmp_path):
    subprocess.run([sys.executable, root / "examples" / "make_examples.py", tmp_path], check=True)
    for name in ("coffee_sales.csv", "coffee_stock.csv"):
        assert (tmp_path / name).read_text() == (root / "examples" / name).read_text()
    made = sorted(tmp_path.glob("*.xlsx"))
    assert len(made) == 4
    for path in made:
        assert books.parts(path) == books.parts(root / "examples" / path.name)
        assert "Total" in owmr("solve", path).out
