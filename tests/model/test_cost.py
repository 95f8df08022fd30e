from dataclasses import astuple, replace
from fractions import Fraction

import pytest
from hypothesis import given
from support import reference
from support.problems import any_policy, models, seeds, small_problem

from xl_owmr import InputError, Item, Policy, Problem, Product, Retailer, Settings, cost
from xl_owmr.model.example import example_1

THESIS = Settings(model="thesis")
TABLE_5_6 = Policy(f=[1, 1, 0.5], cte=[4, 3, 1, 2, 1, 1])


def test_the_thesis_deterministic_policy():
    plan = cost(example_1(), TABLE_5_6, THESIS)
    assert plan.t0 == pytest.approx(2.16205, abs=5e-6)
    assert astuple(plan.cost) == pytest.approx((8149.69, 4074.84, 0, 0), abs=0.005)
    assert plan.violations == ("M1: no item has Cte = 1.",)  # The thesis breaks its constraint (5).
    cycles = [item["cycle"] for item in plan.to_dict()["items"]]
    assert cycles == pytest.approx([0.541, 0.721, 4.324, 1.081, 2.162, 4.324], abs=5e-4)  # Table 7


def test_the_thesis_deterministic_policy_under_variable_demand():
    policy = replace(TABLE_5_6, service=[0.5] * 6, warehouse_service=[0.5] * 2)
    parts = astuple(cost(example_1(), policy, THESIS).cost)
    assert parts == pytest.approx((8149.69, 4074.84, 0, 1379.38), abs=0.005)


def test_the_thesis_stochastic_policy_breaks_its_own_constraint():
    service = [0.95, 0.95, 0.95, 0.95, 0.6, 0.95]
    plan = cost(
        example_1(), Policy([1, 1, 0.5], [7, 5, 3, 3, 2, 3], 4.154, service, [0.75] * 2), THESIS
    )
    assert astuple(plan.cost) == pytest.approx((7818.25, 3850.22, 1060.91, 131.65), abs=0.005)
    assert plan.violations == tuple(f"M{j}: no item has Cte = 1." for j in (1, 2, 3))


def test_the_thesis_formula_is_six_percent_above_the_minimum():
    best = cost(example_1(), TABLE_5_6, replace(THESIS, cycle="optimal")).cost.total
    assert cost(example_1(), TABLE_5_6, THESIS).cost.total / best == pytest.approx(1.0607, abs=5e-5)


@given(seeds, models)
def test_any_policy_costs_what_plain_python_says(seed, model):
    problem = small_problem(seed)
    policy = any_policy(problem, seed)
    parts = astuple(cost(problem, policy, Settings(model=model)).cost)
    assert parts == pytest.approx(reference.price(problem, model, policy, policy.t0), rel=1e-9)


@given(seeds, models)
def test_no_nearby_cycle_beats_the_optimal_one(seed, model):
    problem = small_problem(seed)
    policy = replace(any_policy(problem, seed), t0=None)
    plan = cost(problem, policy, Settings(model=model, cycle="optimal"))
    for factor in (0.5, 0.999, 1.001, 2):
        assert sum(reference.price(problem, model, policy, plan.t0 * factor)) > plan.cost.total


@given(seeds, models)
def test_a_warehouse_without_levels_gets_the_cheapest(seed, model):
    problem, settings = small_problem(seed), Settings(model=model)
    policy = replace(any_policy(problem, seed), warehouse_service=None)
    best = cost(problem, policy, settings).cost.total
    for level in (0.6, 0.75, 0.95):
        other = replace(policy, warehouse_service=[level] * len(problem.products))
        assert best <= sum(reference.price(problem, model, other, policy.t0)) * (1 + 1e-12)


@given(seeds)
def test_ratios_are_feasible_exactly_when_enumeration_lists_them(seed):
    problem = small_problem(seed, most_items=3)
    drawn = any_policy(problem, seed)
    listed = (list(drawn.f), list(drawn.cte)) in reference.feasible_ratios(problem, 4)
    assert listed == (
        not cost(problem, Policy(drawn.f, drawn.cte), Settings(max_ratio=4)).violations
    )


def test_a_third_is_exact_and_its_rounding_is_not():
    assert Policy([1 / 3], [1]).f == (Fraction(1, 3),)
    (violation,) = cost(example_1(), Policy([1, 1, 0.333], [1] * 6)).violations
    assert violation.startswith("M3: f = 0.333 is not")


def test_service_levels_are_checked_against_range_grid_and_minimum():
    base = example_1()
    problem = replace(base, items=[base.items[0]._replace(min_service=0.9), *base.items[1:]])
    policy = Policy([1] * 3, [1] * 6, 1, [0.85, 0.62, 0.99, 0.6, 0.6, 0.6], [0.6, 0.7])
    found = cost(problem, policy, THESIS).violations
    expected = ("below its minimum of 90%", "62% is not", "99% is not", "several service levels")
    assert all(words in text for words, text in zip(expected, found, strict=True))


def test_the_order_up_to_level_covers_the_cycle_and_the_lead_time():
    problem = Problem(
        [Product("P", 0)], [Retailer("M", 1, 1)], [Item("P", "M", 100, 1, 1, 10, 9)], 1
    )
    (item,) = cost(problem, Policy([2], [1], 6, [0.975])).to_dict()["items"]
    assert item["quantity"] == 300
    assert item["safety_stock"] == pytest.approx(1.959964 * 10 * 2)
    assert item["order_up_to"] == pytest.approx(400 + item["safety_stock"])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda p: replace(p, warehouse_order_cost=float("nan")), "warehouse_order_cost"),
        (lambda p: replace(p, items=[*p.items, p.items[0]]), "twice"),
        (lambda p: replace(p, products=p.products[:1]), "'P2', which is not"),
        (lambda p: replace(p, items=[p.items[0]._replace(demand=-1)]), "demand must be"),
        (lambda p: replace(p, items=[p.items[0]._replace(holding_cost=0)]), "holding_cost"),
        (lambda p: replace(p, items=[]), "No item"),
        (lambda p: cost(p, Policy([1], [1] * 6)), "1 values of f, for 3 retailers"),
        (lambda p: Policy([0], [1]), "above 0"),
        (lambda p: Policy([1], [1], service=[1]), "between 0 and 1"),
        (lambda p: Settings(model="best"), "corrected or thesis"),
        (lambda p: Settings(max_ratio=2.5), "whole number"),
        (lambda p: Settings(model="thesis", min_service=0.97), "above Max service"),
    ],
)
def test_bad_arguments_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make(example_1())
