"""Figures that are legal but extreme give a plan, after an amount of work that is counted."""

from dataclasses import replace

import numpy as np
import pytest
from support.extremes import STUBBORN, extreme_case, stubborn_case
from support.problems import small_problem

from xl_owmr import InputError, Settings, cost, solve
from xl_owmr.model.limits import LimitError
from xl_owmr.model.plan import evaluation_of
from xl_owmr.model.problem import data_of
from xl_owmr.search import solver
from xl_owmr.search.tables import prices


@pytest.fixture
def searches(monkeypatch):
    """The prices of every search, each on a quarter of its budget."""
    made, start = [], prices.Prices.__init__
    monkeypatch.setattr(prices, "BUDGETS", [(12_000_000, 0)])
    monkeypatch.setattr(prices.Prices, "__init__", lambda *a: made.append(a[0]) or start(*a))
    return made


def assert_sound(result, searches):
    for plan in solver.plans_of(result).values():
        levels = evaluation_of(plan).levels
        assert plan.violations == () and np.isfinite(levels).all() and levels.min() >= 0
        assert 0 <= plan.lower_bound <= plan.cost.total < np.inf
    assert np.isfinite(result.to_dict()["comparison"]["saving"])
    assert all(each.spent < 6 for each in searches)


@pytest.mark.parametrize("calendar", ["none", "periods", "weekdays"])
@pytest.mark.parametrize("name", STUBBORN)
def test_solve_ends(name, calendar, searches):
    assert_sound(solve(*stubborn_case(name, calendar)), searches)


@pytest.mark.parametrize("seed", range(10))
def test_extreme_figures_give_a_plan_with_no_level_below_zero(seed, searches):
    problem, settings = extreme_case(seed)
    try:
        result = solve(problem, settings)
    except LimitError as error:  # Only a shelf that is too small may stop it.
        assert "no room for" in str(error)
        items = [item._replace(max_stock=None) for item in problem.items]
        result = solve(replace(problem, items=items), settings)
    assert_sound(result, searches)


@pytest.mark.parametrize(
    ("table", "default", "calendar"),
    [
        *(("items", {name: 0}, "none") for name in ("skew", "min_stock", "min_fill_rate")),
        *((table, {"error_growth": 0.5}, "none") for table in ("items", "products")),
        ("products", {"min_order": 0, "skew": 0}, "none"),
        ("retailers", {"delivery_days": "Mon-Sun", "working_days": False}, "weekdays"),
    ],
    ids=str,
)
def test_spelling_out_a_default_changes_neither_the_answer_nor_the_engine(table, default, calendar):
    plain, settings = small_problem(4), Settings(calendar=calendar, time_unit="week", max_ratio=6)
    spelt = replace(plain, **{table: [r._replace(**default) for r in getattr(plain, table)]})
    assert solve(spelt, settings).plan == solve(plain, settings).plan
    assert not data_of(spelt).uses(*default)


@pytest.mark.parametrize("table", ["items", "products"])
@pytest.mark.parametrize("calendar", ["none", "periods"])
def test_a_pack_that_is_next_to_nothing_costs_next_to_nothing(table, calendar):
    plain, settings = small_problem(4), Settings(calendar=calendar)
    packed = replace(plain, **{table: [r._replace(pack_size=1e-6) for r in getattr(plain, table)]})
    best = solve(plain, settings).plan.cost.total
    assert solve(packed, settings).plan.cost.total == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("version", solver.VERSIONS)
@pytest.mark.parametrize("seed", range(2))
def test_the_closed_form_and_the_tables_bound_each_other(seed, version):
    problem, settings = small_problem(seed), Settings(max_ratio=8)
    closed = solver.search(problem, settings, version, solver.quiet)
    tabled = solver._by_tables(problem, settings, version == "stochastic", id, solver.NOTHING)
    assert max(closed.lower_bound, tabled.lower_bound) <= min(
        closed.cost.total, tabled.cost.total
    ) * (1 + 1e-9)
    assert tabled.lower_bound == pytest.approx(closed.lower_bound, rel=2e-4)


def test_a_policy_with_days_is_not_priced_without_them():
    problem, settings = stubborn_case("lead time of 52", "weekdays")
    plan = solve(problem, settings).plan
    assert cost(problem, plan.policy, plan.settings).cost.total == pytest.approx(plan.cost.total)
    with pytest.raises(InputError, match="has days of the week, but the Calendar is none"):
        cost(problem, plan.policy)


@pytest.mark.parametrize("calendar", ["none", "weekdays"])
def test_names_may_be_whole_numbers(calendar):
    problem, settings = stubborn_case("lead time of 52", calendar)
    number = {"Tea": 1, "Jam": 2, "North": 10, "South": 20}
    problem = replace(
        problem,
        products=[p._replace(name=number[p.name]) for p in problem.products],
        retailers=[r._replace(name=number[r.name]) for r in problem.retailers],
        items=[
            i._replace(product=number[i.product], retailer=number[i.retailer], demand_sd=99)
            for i in problem.items
        ],
    )
    result = solve(problem, settings)
    assert any("1 at 10" in text for text in result.warnings)
    assert list(result.to_frame()["retailer"]) == [10, 20, 10, 20]
    assert len(repr(result)) < 400 and "comparison" in result.to_dict()
    careless = replace(result.plan.policy, service=[0.5] * 4)
    assert cost(problem, careless, settings).violations[0].startswith("1 at 10: service 50%")
