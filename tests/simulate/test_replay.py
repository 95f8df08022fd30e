"""The replay against the cost formula, and against a ledger kept by hand."""

import ast
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies
from support.problems import any_policy, models, seeds, small_problem

from xl_owmr import InputError, Item, Policy, Problem, Product, Retailer, Settings, cost, solve
from xl_owmr.model.example import example_1
from xl_owmr.model.problem import data_of
from xl_owmr.simulate import demand, replay
from xl_owmr.simulate.simulation import follow, follow_drawn

#: f above and below 1, and Cte that divide f, are multiples of it, and are 1
RATIOS = [4, 1, Fraction(1, 3)], [1, 1, 2, 2, 3, 1]


def with_lead_times(problem, leads=(0.3, 2.6, 0.0), warehouse=1.7):
    retailers = [
        r._replace(lead_time=lead) for r, lead in zip(problem.retailers, leads, strict=True)
    ]
    return replace(problem, retailers=retailers, warehouse_lead_time=warehouse)


def recorded(problem, sales):
    """Sales by item and period, spread evenly within each, and as planned outside them."""
    rates, ends = data_of(problem).demand[:, None], np.arange(sales.shape[1] + 1)
    ahead = np.pad((sales - rates).cumsum(axis=1), ((0, 0), (1, 0)))

    def sold(items, times):
        total = rates[items] * times + [np.interp(times, ends, ahead[item]) for item in items]
        return total - total[:, :1]

    return sold


def test_steady_demand_costs_what_the_formula_says():
    plan = cost(with_lead_times(example_1()), Policy(*RATIOS))
    done = follow_drawn(plan, "steady", Settings())
    assert plan.violations == ()
    assert done.cost.to_dict() == pytest.approx(plan.cost.to_dict(), rel=1e-9, abs=1e-6)
    assert done.replay.products.on_hand.min() > 0
    assert set(done.item_columns()["service"]) == {1}


@given(seeds)
def test_so_does_any_feasible_policy(seed):
    problem, random = small_problem(seed), np.random.default_rng(seed)
    f = [
        Fraction(int(random.choice([1, 2, 4, 8]))) ** int(random.choice([1, -1]))
        for _ in problem.retailers
    ]
    cte = random.choice([1, 2, 4, 16], len(problem.items))
    cte[np.unique(data_of(problem).retailer, return_index=True)[1]] = 1
    plan = cost(problem, Policy(f, cte.tolist()))
    done = follow_drawn(plan, "steady", Settings(simulations=int(random.integers(2, 60))))
    assert done.cost.total == pytest.approx(plan.cost.total, rel=1e-6)


@pytest.mark.parametrize("kind", ["normal", "gamma"])
def test_random_demand_keeps_the_promise(kind):
    problem = with_lead_times(example_1())
    plan = cost(problem, Policy(*RATIOS, service=[0.6, 0.8, 0.9, 0.95, 0.99, 0.7]))
    done = follow_drawn(plan, kind, Settings(simulations=6000))
    assert done.cost.total == pytest.approx(plan.cost.total, rel=0.02)
    assert done.cost.shortage == pytest.approx(plan.cost.shortage, rel=0.15)
    promised, counts = np.array(plan.policy.service), done.replay.items
    error = np.sqrt(promised * (1 - promised) / counts.cycles)
    # Lead times make neighbouring cycles overlap, and a gamma is a little skewed.
    assert np.all(np.abs(counts.service - promised) < 4 * error + 0.01 * (kind == "gamma"))


def test_the_warehouse_keeps_its_promise_too():
    plan = cost(with_lead_times(example_1()), Policy([4, 2, 1], [1] * 6, 2, [0.9] * 6, [0.7, 0.95]))
    done = follow_drawn(plan, "normal", Settings(simulations=8000))
    assert done.replay.products.service == pytest.approx([0.7, 0.95], abs=0.02)


def test_a_thesis_policy_pays_for_its_real_deliveries_and_stock():
    """f = 1 with Cte = 2 is two deliveries a cycle, which the corrected model calls f = 2."""
    theirs = cost(example_1(), Policy([1, 1, 1], [2, 1, 1, 1, 1, 1], 2), Settings(model="thesis"))
    really = cost(example_1(), Policy([2, 1, 1], [1, 1, 1, 2, 1, 1], 2))
    replayed = follow_drawn(theirs, "steady", Settings()).cost.total
    assert replayed == pytest.approx(really.cost.total)
    assert replayed > theirs.cost.total + 474 / 2


def test_a_ledger_kept_by_hand():
    """Up to 10 each period. Sales of 10, 14, 0 and 6 leave 0, -4, 10 and 4."""
    problem = Problem([Product("P", 0)], [Retailer("M", 7)], [Item("P", "M", 10, 3, 1, 0, 5)], 2)
    sales = recorded(problem, np.array([[10.0, 14, 0, 6]]))
    done = follow(cost(problem, Policy([1], [1], 1)), sales, 4)
    on_hand = (5 + 10 * (10 / 14) / 2 + 10 + 7) / 4
    assert done.cost.to_dict() == pytest.approx(
        {
            "ordering": 2 + (7 + 3) * 3 / 4,
            "holding": on_hand - 10 / 4,
            "safety_stock": 10 / 4,
            "shortage": 5 * 4 / 4,
            "total": 9.5 + on_hand + 5,
        }
    )
    assert (done.replay.items.service, done.replay.items.fill_rate) == (0.75, 1 - 4 / 30)


@pytest.mark.parametrize("kind", ["normal", "gamma"])
def test_drawn_demand_has_the_mean_and_variance_asked_for(kind):
    data = data_of(example_1())
    data = replace(data, demand_sd=data.demand * [0, 0.1, 0.5, 1, 2, 0.3])
    steps = np.diff(demand.drawn(data, kind, 1)(np.arange(6), np.arange(100_000) / 4))
    assert steps.mean(axis=1) == pytest.approx(data.demand / 4, rel=0.04)
    assert steps.std(axis=1) == pytest.approx(data.demand_sd / 2, rel=0.06, abs=1e-6)
    assert (steps.min() >= 0) == (kind == "gamma")


def test_the_size_of_a_block_changes_nothing(monkeypatch):
    problem = with_lead_times(example_1())
    plan = solve(problem).stochastic
    sales = np.random.default_rng(0).gamma(1, data_of(problem).demand[:, None], (6, 80))
    whole = follow(plan, recorded(problem, sales), 80).cost
    monkeypatch.setattr(replay, "BLOCK", 1)
    parts = follow(plan, recorded(problem, sales), 80).cost
    assert parts.to_dict() == pytest.approx(whole.to_dict())


@pytest.mark.parametrize(("f", "t0"), [(1e9, 1), (1e-9, 1), (1, 1e-9)])
def test_a_policy_that_would_take_for_ever_is_refused(f, t0):
    plan = cost(with_lead_times(example_1()), Policy([f, 1, 1], [1] * 6, t0))
    with pytest.raises(InputError, match="too many orders"):
        follow_drawn(plan, "steady", Settings())


@given(seeds, models, strategies.sampled_from(["normal", "gamma"]))
def test_any_policy_replays_to_sound_figures(seed, model, kind):
    problem, settings = small_problem(seed), Settings(model=model, simulations=30)
    done = follow_drawn(cost(problem, any_policy(problem, seed), settings), kind, settings)
    assert 0 < done.cost.total < np.inf
    for counts in (done.replay.items, done.replay.products):
        assert np.all(counts.on_hand >= 0) and np.all(counts.short >= 0)
        assert np.all((counts.service >= 0) & (counts.service <= 1) & (counts.fill_rate <= 1))


def test_no_sum_goes_through_blas_whose_last_digit_depends_on_its_threads(root):
    """A menu's products are of noughts and ones, and so are exact."""
    for path in set((root / "xl_owmr").rglob("*.py")) - {root / "xl_owmr/search/tables/menu.py"}:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            assert not isinstance(node, ast.MatMult), path
            assert getattr(node, "attr", None) not in ("dot", "inner", "matmul"), path
