"""The cost of real shelves: defaults spelt out, limits on stock, and extreme figures."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from support.chains import chain
from support.shelves import EITHER, LOST, WAIT, WHOLE, every_week, shelves, weekly

from xl_owmr import InputError, Item, Policy, Problem, Product, Retailer, cost, solve
from xl_owmr.model.gap_costs import gap_costs
from xl_owmr.model.plan import at_best_service, evaluation_of
from xl_owmr.model.problem import data_of
from xl_owmr.model.rationed import as_ordered
from xl_owmr.model.settings import resolved
from xl_owmr.model.upstream import warehouse_stocking


@pytest.mark.parametrize(
    "default", [{"skew": 0}, {"error_growth": 0.5}, {"min_stock": 0}, {"pack_size": 1e-6}]
)
def test_a_default_spelt_out_changes_no_cost(default):
    problem, settings = chain((), "periods")
    spelt = replace(problem, items=[item._replace(**default) for item in problem.items])
    plain, other = (solve(each, settings).stochastic for each in (problem, spelt))
    assert (other.t0, other.policy.cte) == (plain.t0, plain.policy.cte)
    assert other.cost.total == pytest.approx(plain.cost.total, rel=1e-6)


def test_tiny_demand_in_packs_has_no_level_below_0():
    plan = every_week(shelves(mean=0.01, sd=0.1, shortage_cost=3, pack_size=12))
    assert plan.to_dict()["items"][0]["order_up_to"] == 0


def test_the_cycles_are_chosen_on_the_cost_with_lost_sales():
    problem = shelves(mean=3, sd=4, shortage_cost=6, lead=3)
    problem = replace(problem, items=[problem.items[0]._replace(order_cost=12)])
    settings = weekly(**LOST, **WHOLE)
    plan = solve(problem, settings).stochastic
    costs = [
        at_best_service(problem, Policy([1], [1], t), settings).cost.total for t in range(1, 13)
    ]
    assert plan.cost.total == pytest.approx(min(costs), rel=1e-5)
    assert plan.lower_bound <= min(costs)
    assert plan.cost.total < 0.95 * solve(problem, weekly(**WHOLE)).stochastic.cost.total


def test_the_limits_on_stock_move_the_level_and_the_service_to_expect():
    free, low, high = (
        evaluation_of(every_week(shelves(lead=0, **limit)))
        for limit in ({}, {"max_stock": 115}, {"min_stock": 60})
    )
    assert [free.levels[0], low.levels[0], high.levels[0]] == pytest.approx([132.4, 115, 160], 1e-3)
    assert low.expected_service[0] == pytest.approx(0.7734, abs=1e-4)  # Φ(15/20)
    assert free.cost.total < min(low.cost.total, high.cost.total)


def test_a_shelf_too_small_for_a_delivery_is_named():
    (violation,) = every_week(shelves(max_stock=80)).violations
    assert "P0 at Shop: its Max stock of 80" in violation


def test_a_warehouse_that_waits_may_hold_less_than_no_safety_stock():
    problem, _ = chain((), "periods")
    dear = [product._replace(holding_cost=0.2) for product in problem.products]
    plan = solve(replace(problem, products=dear), weekly(**WAIT)).stochastic
    assert min(plan.policy.warehouse_service) < 0.5
    assert plan.violations == ()


def test_whole_units_refuse_half_a_unit_in_a_pack():
    with pytest.raises(InputError, match=r"P0 at Shop has a Pack size of 2\.5, but Whole units"):
        every_week(shelves(pack_size=2.5), **WHOLE)


def test_a_waiting_warehouses_cost_is_concave_in_its_variance():
    """The search's bound rests on that."""
    problem, settings = chain(("growth",), "periods", **WAIT, **LOST)
    variance = np.linspace(0, 1e5, 200)
    for product in range(4):
        rows = np.full(200, product)
        warehouse = warehouse_stocking(data_of(problem), resolved(settings), rows, 3.0, variance)
        costs = warehouse.cost(warehouse.best())
        assert (np.diff(costs) > 0).all() and (np.diff(costs, 2) < 1e-9).all()


def extreme_chain(random):
    pick = random.choice

    def rarely(**options):
        return {name: pick(values) for name, values in options.items() if random.random() < 0.3}

    items = [
        Item(p, r, d, pick([0, 50]), pick([0.001, 5]), pick([0, d / 10, d**0.5, 3 * d]),
             pick([0, 0.5, 20, 1e4]),
             **rarely(pack_size=[1, 12, 5000], min_stock=[3], skew=[3], error_growth=[0.8]))
        for p in "AB" for r in "NS" for d in [pick([0.001, 0.4, 3, 40, 1e6])]
    ]  # fmt: skip
    products = [Product(p, pick([0, 1]), pick([0, 2]), **rarely(pack_size=[1200])) for p in "AB"]
    retailers = [Retailer(r, pick([0, 10]), pick([0, 0.3, 1, 52])) for r in "NS"]
    chosen = {k: v for each in (LOST, WAIT, WHOLE) if pick([0, 1]) for k, v in each.items()}
    return Problem(products, retailers, items, 300, pick([0, 2, 52])), weekly(**chosen)


@pytest.mark.parametrize("seed", range(60))
def test_extreme_figures_have_a_finite_cost_and_no_level_below_0(seed):
    problem, settings = extreme_chain(Random(seed))
    plan = at_best_service(problem, Policy([1, 4], [1, 1, 2, 1], 4), settings)
    evaluation = evaluation_of(plan)
    assert 0 < plan.cost.total < np.inf and (evaluation.levels >= 0).all()
    assert cost(problem, plan.policy, settings).cost.total == pytest.approx(plan.cost.total, 1e-4)
    ordered = as_ordered(evaluation_of(cost(problem, plan.policy, replace(settings, **EITHER))))
    assert 0 < ordered.cost.total < np.inf and (ordered.levels >= 0).all()
    assert np.isfinite(ordered.warehouse_buffer).all()


@pytest.mark.parametrize("chosen", [LOST, WHOLE, LOST | WHOLE])
def test_a_range_of_gaps_is_priced_no_higher_than_any_gap_in_it(chosen):
    random, rules = np.random.default_rng(0), resolved(weekly(**chosen))
    items = [
        Item(f"P{n}", "Shop", d, 3, 0.1, np.sqrt(d * random.uniform(1, 4)), random.uniform(0.5, 9))
        for n, d in enumerate(10 ** random.uniform(-1, 2.5, 150))
    ]
    data, rows = data_of(replace(shelves(150), items=items)), np.arange(150)

    def priced(low, high, gap):
        setup, rest = gap_costs(data, rules, rows, np.full(150, low), np.full(150, high), True)
        return setup / gap + data.holding_cost * data.demand * gap / 2 + rest

    for gap in 2.0, 3.0, 4.0:
        assert (priced(2.0, 4.0, gap) <= priced(gap, gap, gap) * (1 + 1e-9)).all()
