"""The search over suppliers' and retailers' cycles, against trying every policy."""

import itertools
import math
from dataclasses import replace

import pytest
from support.problems import planning_case
from support.suppliers import SupplierEnumeration, at_most, supplied_case

from xl_owmr import InputError, Policy, Settings, Supplier, solve
from xl_owmr.model.kept import NOTHING
from xl_owmr.model.plan import at_best_service
from xl_owmr.model.settings import resolved
from xl_owmr.planning.reviewing import review
from xl_owmr.search.solver import VERSIONS, quiet, search
from xl_owmr.search.suppliers.branching import SupplierSearch
from xl_owmr.search.tables.prices import Prices
from xl_owmr.simulate.simulation import follow_drawn

calendars = pytest.mark.parametrize("calendar", ["periods", "weekdays"])


def assert_best(plan, best):
    assert plan.violations == ()
    assert plan.lower_bound <= best * (1 + 1e-9)
    assert plan.cost.total == pytest.approx(best, rel=1e-5)
    assert plan.gap < 5e-4


@calendars
@pytest.mark.parametrize("seed", range(4))
def test_the_plan_and_its_bound_are_those_of_full_enumeration(calendar, seed):
    problem, settings = supplied_case(seed, calendar)
    problem = at_most(problem, 4)
    for version in VERSIONS:
        best = SupplierEnumeration(problem, settings, version == "stochastic", 4).optimum()
        assert_best(search(problem, settings, version, quiet), best)


@pytest.mark.parametrize("seed", range(4))
def test_with_no_longest_cycle_no_policy_of_up_to_twelve_weeks_is_better(seed):
    problem, settings = supplied_case(seed, "periods", suppliers=3)
    best = SupplierEnumeration(problem, settings, True, 12).optimum()
    assert_best(search(problem, settings, "stochastic", quiet), best)


@pytest.mark.parametrize(
    "shelf",
    [
        {"shortages": "lost"},
        {"warehouse_shortages": "wait"},
        {"shortages": "lost", "warehouse_shortages": "wait", "whole_units": True},
    ],
    ids=lambda shelf: "+".join(shelf),
)
def test_it_finds_the_best_cycles_for_a_real_shelf(shelf):
    problem, settings = supplied_case(3, "periods", 2, 1, extras=False, **shelf)
    tea, jam = problem.items
    items = [tea._replace(min_stock=20), jam._replace(max_stock=4 * jam.demand)]
    problem, best = at_most(replace(problem, items=items), 3), math.inf
    for *bought, visits, a, b in itertools.product(range(1, 4), repeat=5):
        if max(a, b) * visits <= 3:
            policy = Policy([max(bought) / visits], [a, b], supplier_cycles=bought)
            plan = at_best_service(problem, policy, settings)
            best = best if plan.violations else min(best, plan.cost.total)
    assert_best(search(problem, settings, "stochastic", quiet), best)


@calendars
@pytest.mark.parametrize("seed", range(3))
def test_one_supplier_with_the_same_figures_gives_the_same_plan(calendar, seed):
    plain, settings = planning_case(seed, calendar, ("packs", "growth"))
    supplier = Supplier("Alder", plain.warehouse_order_cost, plain.warehouse_lead_time)
    products = [product._replace(supplier="Alder") for product in plain.products]
    named = replace(plain, products=products, suppliers=[supplier], warehouse_order_cost=1e6)
    assert solve(named, settings).plan == solve(plain, settings).plan


@pytest.mark.parametrize("seed", range(4))
def test_with_one_supplier_both_searches_reach_the_same_cost(seed):
    problem, settings = supplied_case(seed, "periods", suppliers=1, extras=False)
    plan = search(problem, settings, "stochastic", quiet)
    found, bound = SupplierSearch(Prices(problem, resolved(settings), True), NOTHING).run(id)
    assert found.cost.total == pytest.approx(plan.cost.total, rel=1e-5)
    assert bound <= plan.cost.total and plan.lower_bound <= found.cost.total


@calendars
def test_the_replay_confirms_the_cost(calendar):
    problem, settings = supplied_case(2, calendar, suppliers=3, extras=False)
    problem = replace(problem, items=[i._replace(demand_sd=i.demand / 5) for i in problem.items])
    result = solve(problem, settings)
    assert len(set(result.plan.policy.supplier_cycles)) > 1
    for plan, demand in (result.deterministic, "steady"), (result.stochastic, "normal"):
        replayed = follow_drawn(plan, demand, settings, quiet)
        assert replayed.cost.total == pytest.approx(plan.cost.total, rel=0.01)


def test_a_delivery_day_is_priced_as_the_lead_time_that_it_makes():
    problem, settings = supplied_case(0, "weekdays", extras=False)

    def cost(lead_days, **given):
        times = {"order_days": "Thu", "lead_time": lead_days / 7, **given}
        shops, sources = (
            [r._replace(**times) for r in rs] for rs in (problem.retailers, problem.suppliers)
        )
        return solve(replace(problem, retailers=shops, suppliers=sources), settings).plan.cost.total

    on_monday = pytest.approx(cost(4))
    assert cost(2, delivery_days="Mon-Fri") == on_monday
    assert cost(2, working_days=True) == on_monday
    assert cost(2) != on_monday


@calendars
def test_a_minimum_that_takes_years_to_sell_gives_a_plan_and_a_warning(calendar):
    problem, settings = supplied_case(0, calendar, extras=False)
    slow, other = problem.suppliers
    result = solve(
        replace(problem, suppliers=[slow._replace(min_order_value=3e5), other]), settings
    )
    sold = sum(2 * item.demand for item in problem.items if item.product != "P1")
    assert 3e5 <= result.plan.policy.supplier_cycles[0] * sold < 6e5
    assert result.plan.violations == ()
    assert any(text.startswith("V0: the Min order value") for text in result.warnings)


def test_with_no_calendar_one_supplier_s_cycle_just_reaches_its_minimum():
    problem, _ = supplied_case(0, "none", suppliers=1, extras=False)
    cycle = 3 * solve(problem).plan.t0
    least = cycle * 2 * sum(item.demand for item in problem.items)
    plan = solve(
        replace(problem, suppliers=[problem.suppliers[0]._replace(min_order_value=least)])
    ).plan
    assert plan.violations == () and plan.t0 >= cycle * (1 - 1e-9)
    assert plan.cost.total <= solve(problem, Settings(cycle=cycle)).plan.cost.total * (1 + 1e-6)


def test_tabu_says_that_it_has_no_suppliers():
    with pytest.raises(InputError, match="The tabu method has no Supplier on Products"):
        solve(*supplied_case(0, "periods", method="tabu"))


@calendars
def test_a_review_keeps_the_cycles_and_tells_what_a_new_solve_would_save(calendar):
    problem, settings = supplied_case(2, calendar, extras=False)
    standing = solve(problem, settings).plan
    assert review(problem, standing.policy, settings).advice is None
    items = [i._replace(demand=9 * i.demand, demand_sd=3 * i.demand_sd) for i in problem.items]
    reviewed = review(grown := replace(problem, items=items), standing.policy, settings)
    for name in ("f", "cte", "supplier_cycles", "days", "supplier_days"):
        assert getattr(reviewed.plan.policy, name) == getattr(standing.policy, name)
    best = solve(grown, settings).plan.cost.total
    assert reviewed.share == pytest.approx(1 - best / reviewed.plan.cost.total, abs=0.003)
    assert f"{reviewed.share:.1%}" in reviewed.advice
