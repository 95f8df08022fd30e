from dataclasses import replace
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, strategies
from support import reference
from support.problems import models, seeds, small_problem

from xl_owmr import InputError, Item, Policy, Problem, Product, Retailer, Settings, cost, solve
from xl_owmr.model.example import example_1
from xl_owmr.model.settings import resolved
from xl_owmr.search.closed_form import cycles, profiles, retailers
from xl_owmr.search.closed_form.chords import Chords
from xl_owmr.search.closed_form.items import Items
from xl_owmr.search.space import Space
from xl_owmr.study.instances import draw_instance


@pytest.mark.parametrize(
    ("model", "deterministic", "stochastic", "f"),
    [
        ("thesis", 11367.16, 12308.71, (2, 1, 1)),
        ("corrected", 11887.06, 12700.72, (1, 1, Fraction(1, 3))),
    ],
)
def test_the_optima_of_example_1(model, deterministic, stochastic, f):
    result = solve(example_1(), Settings(model=model, method="exact"))
    assert result.deterministic.cost.total == pytest.approx(deterministic, abs=0.005)
    assert result.stochastic.cost.total == pytest.approx(stochastic, abs=0.005)
    assert result.deterministic.policy.f == f
    assert 0 <= result.stochastic.gap < 1e-6


def joint_replenishment(joint, order_costs, holding, demands):
    items = [
        Item(f"P{n}", "M", d, k, holding)
        for n, (k, d) in enumerate(zip(order_costs, demands, strict=True))
    ]
    return Problem([Product(item.product, 0) for item in items], [Retailer("M", joint)], items, 0)


SILVER = joint_replenishment(10, [1.87, 5.27, 7.94, 8.19, 8.87], 0.2, [1736, 656, 558, 170, 142])


@pytest.mark.parametrize(
    ("problem", "published", "digits"),
    [
        (SILVER, 218.2516, 4),
        (joint_replenishment(40, [15] * 4, 0.24, [86000, 12500, 1400, 3000]), 2067.651, 3),
        (joint_replenishment(300, [50] * 4, 10, [5000, 1000, 700, 100]), 8082.90, 2),
        (
            Problem([Product("P", 0.24)], [Retailer("M", 0)], [Item("P", "M", 1000, 15, 1.2)], 10),
            240,
            6,
        ),
    ],
    ids=["Silver", "Silver, Pyke and Peterson", "Axsater", "two stages"],
)
def test_published_cases(problem, published, digits):
    result = solve(problem)
    assert round(result.deterministic.cost.total, digits) == published
    assert result.stochastic is None


def test_silvers_own_heuristic_policy():
    assert cost(SILVER, Policy([1], [1, 1, 1, 3, 3])).cost.total == pytest.approx(218.686, abs=5e-4)


@given(
    seeds, models, strategies.sampled_from(["optimal", "optimal", 0.7]), strategies.integers(1, 4)
)
def test_it_finds_what_enumeration_finds(seed, model, cycle, limit):
    problem = small_problem(seed, most_items=4)
    with mock.patch.object(retailers, "MANY_RETAILERS", 1 if seed % 2 else 9):
        result = solve(problem, Settings(model=model, method="exact", cycle=cycle, max_ratio=limit))
    for plan, stochastic in ((result.deterministic, False), (result.stochastic, True)):
        best = reference.optimum(problem, model, limit, stochastic, cycle)
        assert plan.cost.total == pytest.approx(best, rel=2e-6)
        assert best * (1 - 1e-5) <= plan.lower_bound <= best


@given(seeds, models)
def test_the_zones_lose_no_cte(seed, model):
    """At the full Max ratio, and with charges that make some costs fall for ever."""
    space = Space(small_problem(seed), resolved(Settings(model=model)), stochastic=True)
    items, random = Items(space), np.random.default_rng(seed)
    rows, starts = space.rows(np.array([0]))
    waiting = space.retail_rate[rows] * random.uniform(0, 2)
    for f in random.integers(35, 70, 10):
        t0, ratio = (
            np.full(len(rows), np.exp(random.uniform(-3, 3))),
            np.full(len(rows), space.ratios.f[f]),
        )
        every = []
        for cte in np.flatnonzero(space.ratios.allows[f]):
            m = space.model.orders(ratio, cte)
            every.append(
                items.own_cost(rows, t0 / m) + waiting * t0 * space.model.warehouse_share(ratio, m)
            )
        least = np.min(every, axis=0)
        found, _ = items.choose(rows, starts, t0, np.full(len(rows), f), waiting)
        assert found.sum() == pytest.approx(least.sum() + (every[0] - least).min(), rel=1e-12)
        assert np.all(items.floor[rows] <= least * (1 + 1e-12))


@given(seeds, models, strategies.booleans())
def test_no_bound_on_a_retailer_is_above_its_true_cost(seed, model, stochastic):
    """For every f at the full Max ratio, with the profiles and the bound on f above 1."""
    problem = small_problem(seed, retailers=2, products=8, most_items=16)
    space = Space(problem, resolved(Settings(model=model)), stochastic)
    search = retailers.Retailers(space)
    t0 = space.all_ones().t0 * np.exp(np.random.default_rng(seed).uniform(-3, 3, 4))
    _, charge = Chords.widest(space).terms(t0)
    bound = search.rough(t0)
    search.raise_frequent(t0, bound, charge)
    assert np.all(bound <= every_cost(search, t0, charge) * (1 + 1e-12))


def every_cost(search, t0, charge):
    shape = len(t0), len(search.floor), len(search.space.ratios.f)
    return search._price(t0, charge, *np.indices(shape).reshape(3, -1)).reshape(shape)


@given(seeds, strategies.booleans(), strategies.sampled_from([2, 3, 12, 50]))
def test_pricing_many_f_together_agrees_with_pricing_each(seed, stochastic, limit):
    problem = small_problem(seed, retailers=3, products=5, most_items=15)
    space = Space(problem, resolved(Settings(max_ratio=limit)), stochastic)
    search, random = retailers.Retailers(space), np.random.default_rng(seed)
    t0 = space.all_ones().t0 * np.exp(random.uniform(-4, 4, 3))
    _, charge = Chords.widest(space).terms(t0)
    true, columns = every_cost(search, t0, charge), slice(limit, limit + random.integers(1, limit))
    cycles, shops = np.indices(true.shape[:2]).reshape(2, -1)
    together = search._price_frequent(t0, charge, cycles, shops, columns)
    assert together == pytest.approx(true[cycles, shops, columns], rel=1e-12)
    f = search.tighten(t0, search.rough(t0), charge)
    assert true[cycles, shops, f.ravel()] == pytest.approx(true.min(axis=2).ravel(), rel=1e-12)


@given(seeds, strategies.booleans(), strategies.sampled_from([1, 2, 50]))
def test_screening_agrees_with_pricing_every_f(seed, stochastic, limit):
    problem = small_problem(seed, retailers=6, products=4, most_items=24)
    space = Space(problem, resolved(Settings(max_ratio=limit)), stochastic)
    search = retailers.Retailers(space)
    for t0 in space.all_ones().t0 * np.exp(np.random.default_rng(seed).uniform(-6, 4, (4, 1))):
        _, charge = Chords.widest(space).terms(t0)
        (true,) = every_cost(search, t0, charge)
        with mock.patch.multiple(retailers, MANY_RETAILERS=1, FEW=1):
            bound, unsolved = search.screen(t0.item(), charge, enough=0)
            total, f = search.screen(t0.item(), charge, enough=np.inf)
        assert unsolved is None and bound <= total * (1 + 1e-12)
        assert total == pytest.approx(true.min(axis=1).sum(), rel=1e-12)
        assert true[np.arange(len(f)), f] == pytest.approx(true.min(axis=1), rel=1e-12)


def test_the_size_of_a_block_changes_nothing(monkeypatch):
    problem = small_problem(5, retailers=6, products=8, most_items=48)
    whole = solve(problem).to_dict()
    monkeypatch.setattr(retailers, "BLOCK", 7)
    assert solve(problem).to_dict() == whole


def test_saving_memory_on_many_retailers_keeps_the_optimum_and_the_proof(monkeypatch):
    problem = draw_instance(12, 6, 0.2, 0)
    usual = solve(problem)
    monkeypatch.setattr(cycles, "MOST_KEPT_ENTRIES", 0)
    monkeypatch.setattr(profiles, "MOST_CELLS", 1)
    lean = solve(problem)
    assert lean.stochastic.cost.total == pytest.approx(usual.stochastic.cost.total, rel=2e-7)
    assert lean.stochastic.lower_bound == pytest.approx(usual.stochastic.lower_bound, rel=1e-4)
    best = usual.deterministic.cost.total
    assert best * (1 - 2e-7) <= lean.deterministic.lower_bound <= best


def test_units_of_money_do_not_matter():
    base = example_1()
    for scale in (1e-8, 1e9):
        scaled = Problem(
            [
                Product(p.name, p.holding_cost * scale, p.shortage_cost * scale)
                for p in base.products
            ],
            [Retailer(r.name, r.joint_order_cost * scale) for r in base.retailers],
            [
                i._replace(**{k: getattr(i, k) * scale for k in i._fields if k.endswith("cost")})
                for i in base.items
            ],
            base.warehouse_order_cost * scale,
        )
        assert solve(scaled).stochastic.cost.total / scale == pytest.approx(12700.72, abs=0.005)


def test_the_formula_cycle_is_refused():
    with pytest.raises(InputError, match="formula"):
        solve(example_1(), Settings(cycle="formula"))


def test_warnings_name_a_ratio_at_its_limit_and_lumpy_demand():
    base = example_1()
    assert not solve(base).warnings
    assert "f is at its limit for M3" in solve(base, Settings(max_ratio=3)).warnings[0]
    lumpy = replace(base, items=[base.items[0]._replace(demand_sd=3000), *base.items[1:]])
    assert any("normal distribution in 1 of 6 items (P1 at M1)" in w for w in solve(lumpy).warnings)
