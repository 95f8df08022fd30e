"""A workbook with suppliers: its sheets, its JSON, its refusals, and the days typed on Policy."""

import json
from dataclasses import replace

import pytest
from support import books
from support.suppliers import supplied_case

from xl_owmr import InputError, read_workbook, solve_workbook, write_workbook
from xl_owmr.model.plan import evaluation_of
from xl_owmr.report.policy import rows_needed
from xl_owmr.tasks.pricing import Pricer
from xl_owmr.xlsx.book import FileBook

calendars = pytest.mark.parametrize("calendar", ["periods", "weekdays"])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def solved(path, calendar, seed=2, **chosen):
    write_workbook(path, *supplied_case(seed, calendar, **chosen))
    return solve_workbook(path, path)


def type_on_policy(path, label, value, column=1, after="Stochastic policy"):
    rows = books.rows_of(path, "Policy")
    row = books.find(rows, label, books.find(rows, after))
    books.overtype(path, "Policy", {(row, column): value})
    return f"Policy!{'ABC'[column]}{row + 1}"


@calendars
def test_the_sheet_the_json_and_the_function_cost_what_solve_said(owmr, path, calendar):
    problem, settings = supplied_case(2, calendar)
    first, *rest = problem.products
    products = [first._replace(min_order=5000), *rest[:-1], rest[-1]._replace(supplier=None)]
    write_workbook(path, replace(problem, products=products, warehouse_order_cost=50), settings)
    plan = solve_workbook(path, path).plan
    assert [row["supplier"] for row in plan.to_dict()["suppliers"]] == ["V0", "V1", None]
    assert rows_needed(plan.problem, settings) == len(books.rows_of(path, "Policy"))
    same = {"t0": plan.t0, "cost": pytest.approx(plan.cost.to_dict()), "violations": []}
    assert owmr("cost", path, "--json").json == same
    (file := path.with_suffix(".json")).write_text(json.dumps(plan.to_dict()))
    assert owmr("cost", path, "--policy", file, "--json").json == same
    assert Pricer(FileBook.open(path)).price(None, {}).cost.total == pytest.approx(plan.cost.total)


@pytest.mark.parametrize(
    ("calendar", "typed"), [("periods", 12), ("weekdays", "{}, every 12 weeks")]
)
def test_overtyping_a_supplier_s_cycle_leaves_the_retailers_cycles(path, calendar, typed):
    plan = solved(path, calendar).plan
    type_on_policy(path, "V1", typed if typed == 12 else typed.format(plan.policy.supplier_days[1]))
    priced = Pricer(FileBook.open(path)).price(None, {})
    assert priced.policy.supplier_cycles == (plan.policy.supplier_cycles[0], 12)
    assert evaluation_of(priced).cycle == pytest.approx(evaluation_of(plan).cycle)
    assert priced.cost.total > plan.cost.total


def test_summary_and_schedule_show_what_is_bought_from_whom(path):
    result = solved(path, "periods", extras=False)
    cycle, items = result.plan.policy.supplier_cycles[1], result.problem.items
    value = 2 * cycle * sum(item.demand for item in items if item.product == "P1")
    rows = books.rows_of(path, "Summary")
    assert "from each of 2 suppliers" in rows[3][0]
    assert rows[books.find(rows, "V1")][1:3] == [cycle, pytest.approx(value)]
    rows = books.rows_of(path, "Schedule")
    bought = rows[books.find(rows, "Buys from V1") + 1]
    assert bought[1] == "value" and max(filter(None, bought[2:])) == pytest.approx(value)


@calendars
def test_current_practice_has_each_supplier_s_current_cycle(owmr, path, calendar):
    problem, settings = supplied_case(2, calendar, extras=False, current_cycle=1)
    costs = []
    for dearer in (0, 60):
        first, second = problem.suppliers
        first = first._replace(current_cycle=6, order_cost=first.order_cost + dearer)
        today = replace(problem, suppliers=[first, second._replace(current_cycle=1)])
        write_workbook(book := path.with_stem(f"a{dearer}"), today, settings)
        found = owmr("solve", book, "--json").json["comparison"]
        assert found["against"] == "current_practice" and found["saving"] > 0
        costs.append(found["baselines"]["current_practice"]["cost"]["total"])
    assert costs[1] - costs[0] == pytest.approx(60 / 6)


@pytest.mark.parametrize(
    ("changes", "settings", "said"),
    [
        (
            {"suppliers": {"order_days": "Sat"}},
            {"warehouse_order_days": "Mon-Fri"},
            r"Suppliers!\w2: V0 takes orders on Sat.* in common. See .* at Settings!B",
        ),
        (
            {"suppliers": {"min_order_value": 9e4}, "products": {"max_cycle": 2}},
            {},
            r"Suppliers!\w2: V0 has a Min order value.*See Max cycle at Products!\w2",
        ),
        (
            {"suppliers": {"min_order_value": 9e4}},
            {"cycle": 1},
            r"Suppliers!\w2: .*See Warehouse cycle at Settings!B",
        ),
        (
            {"products": {"min_order": 9e4, "max_cycle": 2}},
            {},
            r"Products!\w2: P0 has a Min order.*See Max cycle at Products!\w2",
        ),
        (
            {"items": {"max_stock": 30, "min_stock": 20}},
            {},
            r"Items!\w2: P0 at M0 has a Max stock of 30.*See Min stock at Items!\w2",
        ),
        (
            {"items": {"max_stock": 300, "demand": 100, "demand_sd": 90, "min_fill_rate": 0.999}},
            {},
            r"Items!\w2: At no cycle does the Max stock of P0 at M0.*See Min fill rate at Items",
        ),
    ],
)
def test_limits_that_contradict_each_other_name_both_cells(path, changes, settings, said):
    problem, chosen = supplied_case(2, "weekdays", extras=False, **settings)
    for table, fields in changes.items():
        first, *rest = getattr(problem, table)
        problem = replace(problem, **{table: [first._replace(**fields), *rest]})
    write_workbook(path, problem, chosen)
    with pytest.raises(InputError, match=said):
        solve_workbook(path, path)


@pytest.mark.parametrize("suppliers", [1, 2])
def test_solve_keeps_typed_days_until_they_are_cleared(path, suppliers):
    free = solved(path, "weekdays", suppliers=suppliers, extras=False).plan
    assert not any("typed" in text for text in solve_workbook(path, path).warnings)
    both = free.problem.retailers[0].order_days
    (other,) = set(free.problem.suppliers[0].order_days) - {
        (free.policy.supplier_days or [free.policy.warehouse_day])[0]
    }
    label = "V0" if suppliers > 1 else "Warehouse order day"
    assert free.policy.days[0] != both
    type_on_policy(path, "Days", ", ".join(both))
    type_on_policy(path, label, other)
    type_on_policy(path, "P1", "every 4 weeks", 2)
    for _ in range(2):
        result = solve_workbook(path, path)
        policy = result.plan.policy
        assert policy.days[0] == both and evaluation_of(result.plan).cycle[3] == 4
        assert (policy.supplier_days or [policy.warehouse_day])[0] == other
        assert result.plan.violations == () and result.plan.cost.total > free.cost.total
        assert any("kept the days typed on Policy for M0" in text for text in result.warnings)
    for place in ("Days", None), (label, None), ("P1", None, 2):
        type_on_policy(path, *place)
    assert solve_workbook(path, path).plan.policy == free.policy


def test_days_that_cannot_be_kept_are_refused_at_their_cell(path):
    solved(path, "weekdays", extras=False)
    days = read_workbook(path).problem.retailers[0].order_days
    barred = min({"Mon", "Tue", "Wed"} - set(days))
    for typed, said in (
        (barred, f"The Order days do not allow {barred} for M0"),
        ("soon", "Type days"),
        (f"{', '.join(days)}, every 2 weeks", "No policy keeps the days typed here"),
    ):
        cell, before = type_on_policy(path, "Days", typed), path.read_bytes()
        with pytest.raises(InputError, match=f"{cell}: {said}.* clear"):
            solve_workbook(path, path)
        assert path.read_bytes() == before


def test_the_summary_says_what_the_proof_covers_with_lost_sales(path):
    solved(path, "periods", extras=False, shortages="lost")
    assert "at an estimated cost of lost sales" in books.rows_of(path, "Summary")[3][0]
