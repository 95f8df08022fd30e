"""What Solve writes, on the Policy sheet and as JSON, is read back as the same plan."""

import json

import pytest
from support import books
from support.chains import solved

from xl_owmr import Policy, cost


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def priced(owmr, path, plan, code=0):
    file = path.with_suffix(".json")
    file.write_text(json.dumps(plan))
    return owmr("cost", path, "--policy", file, "--json", code=code)


def places(path):
    """Where the stochastic policy has t0, the warehouse's day, North's days, and Milk at North."""
    rows = books.rows_of(path, "Policy")
    top = books.find(rows, "Stochastic policy")
    labels = "Warehouse cycle t0", "Warehouse order day", "Days", "Milk"
    return [(books.find(rows, label, top), 1) for label in labels]


@pytest.mark.parametrize(
    ("calendar", "unit"),
    [("none", "week"), ("periods", "week"), ("weekdays", "week"), ("weekdays", "day")],
)
def test_the_sheet_and_the_json_cost_what_solve_said(owmr, path, calendar, unit):
    result = solved(path, calendar=calendar, unit=unit, cycle=14 if unit == "day" else 2)
    for version in ("deterministic", "stochastic"):
        plan = getattr(result, version)
        same = {"t0": plan.t0, "cost": pytest.approx(plan.cost.to_dict()), "violations": []}
        assert owmr("cost", path, "--json", "--version", version).json == same
        assert priced(owmr, path, plan.to_dict()).json == same


@pytest.mark.parametrize("dropped", [("f", "cte"), ("weeks",)])
def test_a_plan_needs_its_weeks_or_its_ratios(owmr, path, dropped):
    plan = solved(path).stochastic.to_dict()
    assert {item["weeks"] for item in plan["items"]} > {1}
    for entry in plan["retailers"] + plan["items"]:
        for key in dropped:
            entry.pop(key, None)
    assert priced(owmr, path, plan).json["cost"] == pytest.approx(plan["cost"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"days": ["Mon"]}, 'North has "f"'),
        ({"days": None}, 'North has no "days"'),
        ({"days": ["Moon"]}, "is not a list of days"),
        ({"days": 3}, "Give days"),
        ({"weeks": 1.5}, "whole number"),
        ({"t0": 1.5}, "whole weeks"),
        ({"warehouse_day": "Mon, Tue"}, "one day"),
    ],
)
def test_bad_days_in_a_plan(owmr, path, change, words):
    plan = solved(path, ()).stochastic.to_dict()
    (plan if set(change) <= set(plan) else plan["retailers"][0]).update(change)
    assert words in priced(owmr, path, plan, code=2).err


def test_overtyped_days_are_priced_and_the_items_follow_their_retailer(owmr, path):
    result = solved(path, ())
    t0, day, north, _ = places(path)
    rows = books.rows_of(path, "Policy")
    assert rows[north[0]][1] == "Mon, Thu"
    first = books.find(rows, "Items: order days", t0[0]) + 2
    every = {(first + p, r): "all" for p in range(4) for r in (1, 2, 3) if (p, r) != (3, 3)}
    days = {north: "tue", (north[0], 2): "Mon-Wed", (north[0], 3): "Sat, every 2 weeks"}
    books.overtype(path, "Policy", {t0: 2, day: "Friday"} | days | every)
    was = result.stochastic.policy
    policy = Policy(
        *([2, 6, 1], [1] * 11, 2, was.service, was.warehouse_service),
        days=["Tue", "Mon, Tue, Wed", "Sat"],
        warehouse_day="Fri",
    )
    found = owmr("cost", path, "--json").json
    assert found["cost"] == pytest.approx(
        cost(result.problem, policy, result.settings).cost.to_dict()
    )
    assert "North may not order on Tue." in found["violations"]


def test_each_bad_cell_of_days_is_named(owmr, path):
    solved(path, ())
    cells = places(path)
    books.overtype(path, "Policy", dict(zip(cells, [1.5, "Mon-Fri", "all", 2], strict=True)))
    err = owmr("cost", path, code=2).err
    assert all(f"Policy!B{row + 1}: " in err for row, _ in cells)


def test_a_policy_is_not_priced_under_the_other_kind_of_calendar(owmr, path):
    plan = solved(path, ()).stochastic.to_dict()
    row = [row[0] for row in books.rows_of(path, "Settings")].index("Calendar")
    books.overtype(path, "Settings", {(row, 1): "none"})
    assert "the Calendar is now none. Solve again" in owmr("cost", path, code=2).err
    assert "the Calendar is none" in priced(owmr, path, plan, code=2).err
