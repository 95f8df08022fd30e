"""The searches under calendars and limits, against an enumeration with a pricing of its own."""

import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, strategies
from hypothesis import settings as examples
from support.enumeration import Enumeration
from support.problems import ADDITIONS, CALENDARS, planning_case, seeds, some_additions

from xl_owmr import cost, solve
from xl_owmr.model.limits import LimitError, check_limits
from xl_owmr.search.closed_form import warehouse
from xl_owmr.search.solver import VERSIONS, quiet, search
from xl_owmr.search.tables import branching

calendars, versions = strategies.sampled_from(CALENDARS), strategies.sampled_from(VERSIONS)
fewer = examples(max_examples=examples().max_examples // 2)


def searched(problem, settings, version):
    """The plan, once it is seen to be feasible and rightly priced; None if it is refused."""
    try:
        check_limits(problem, settings)
        plan = search(problem, settings, version, quiet)
    except LimitError:
        return None
    parts, allowed = Enumeration(problem, settings, version == "stochastic").price(plan.policy)
    assert allowed and plan.violations == ()
    assert astuple(plan.cost) == pytest.approx(parts, abs=2e-6 * plan.cost.total)
    again = cost(problem, plan.policy, settings)
    assert again.violations == ()
    assert again.cost.total == pytest.approx(plan.cost.total, rel=1e-6)
    return plan


def optimum(problem, settings, version, plan):
    """Cycles of any length cannot all be tried, so these are the plan's and some around it."""
    near = [*np.geomspace(0.25, 4, 9), 0.9, 0.99, 1.01, 1.1]
    cycles = [plan.t0 * factor for factor in near] if plan else np.geomspace(0.05, 20, 15)
    return Enumeration(problem, settings, version == "stochastic").optimum(cycles)


def check_exact(problem, settings, version, splits=True):
    plan = searched(problem, settings, version)
    best = optimum(problem, settings, version, plan)
    if plan is None:
        assert best == math.inf
        return
    assert plan.lower_bound <= best * (1 + 1e-9)
    assert best * (1 - 2e-6) <= plan.cost.total <= best * (1 + max(2e-6, plan.gap))
    assert plan.gap <= (0.005 if splits and settings.calendar != "none" else 0.02)
    if splits and settings.calendar != "none":
        assert plan.cost.total == pytest.approx(best, rel=2e-6)


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("added", [(), *zip(ADDITIONS), ADDITIONS[:-2], ADDITIONS], ids="+".join)
def test_exact_finds_the_optimum_with_each_limit_alone_and_with_all(calendar, added):
    problem, settings = planning_case(len("".join(added)), calendar, added)
    for version in VERSIONS:
        check_exact(problem, settings, version)


@fewer
@given(seeds, calendars, versions)
def test_and_with_any_mix_refusing_only_what_no_policy_meets(seed, calendar, version):
    case = planning_case(seed, calendar, some_additions(seed), harsh=seed % 3 == 0)
    check_exact(*case, version)


@fewer
@given(seeds, calendars, strategies.booleans())
def test_the_bound_for_many_products_is_never_above_the_optimum(seed, calendar, limited):
    """Few products are proven by splitting, so that is switched off."""
    problem, settings = planning_case(seed, calendar, some_additions(seed) if limited else ())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(branching, "MOST_PRODUCTS_TO_SPLIT", 0)
        patch.setattr(warehouse, "MOST_ITEMS_TO_SPLIT", 0)
        check_exact(stocking(problem), settings, "stochastic", splits=False)


def stocking(problem):
    """Dear purchases and shortages, so that the warehouse's safety stock matters."""
    products = [p._replace(shortage_cost=5 * p.shortage_cost + 1) for p in problem.products]
    dearer = 3 * problem.warehouse_order_cost
    return replace(problem, products=products, warehouse_order_cost=dearer)


@fewer
@given(seeds, calendars, versions)
def test_tabu_gives_a_feasible_plan_near_the_optimum(seed, calendar, version):
    problem, settings = planning_case(seed, calendar, some_additions(seed), harsh=seed % 3 == 0)
    found = searched(problem, replace(settings, method="tabu", iterations=10), version)
    best = searched(problem, settings, version)
    assert (found is None) == (best is None)
    if found:
        assert best.lower_bound <= found.cost.total <= 1.05 * best.cost.total


@pytest.mark.parametrize("calendar", ["none", "periods"])
def test_a_fill_rate_that_max_service_makes_dear_is_named(calendar):
    problem, settings = planning_case(1140, "periods", ["fill rate"], harsh=True)
    capped, free = (
        solve(problem, replace(settings, calendar=calendar, max_service=most))
        for most in (0.96, 0.9999)
    )
    assert capped.stochastic.cost.total > 2 * free.stochastic.cost.total
    assert any("P0 at M0: Min fill rate is met only at Max" in w for w in capped.warnings)
    assert not any("Max service" in w for w in free.warnings)
