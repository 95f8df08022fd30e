from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, strategies
from support import reference
from support.problems import models, seeds, small_problem

from xl_owmr import Policy, Settings, cost, solve
from xl_owmr.model.example import example_1
from xl_owmr.model.settings import resolved
from xl_owmr.search import solver
from xl_owmr.search.original import OriginalSearch
from xl_owmr.search.space import Space
from xl_owmr.search.tabu.moves import Neighbourhood
from xl_owmr.search.tabu.walk import TabuSearch
from xl_owmr.study.instances import draw_instance

cycles = strategies.sampled_from(["optimal", "formula", 1.3])


@given(
    seeds,
    models,
    cycles,
    strategies.sampled_from(["exact", "tabu", "original"]),
    strategies.sampled_from([1, 2, 50]),
)
def test_every_policy_is_feasible_and_costs_what_is_reported(seed, model, cycle, method, limit):
    cycle = "optimal" if (method, cycle) == ("exact", "formula") else cycle
    settings = Settings(
        model=model, method=method, cycle=cycle, iterations=12, max_ratio=limit, simulations=20
    )
    problem = small_problem(seed, retailers=3, most_items=8)
    result = solve(problem, settings)
    for plan in (result.deterministic, result.stochastic):
        again = cost(problem, replace(plan.policy, t0=None), settings)
        assert not again.violations
        assert again.t0 == pytest.approx(plan.t0, rel=1e-8)
        expected = reference.price(problem, model, plan.policy, plan.t0)
        assert astuple(plan.cost) == pytest.approx(expected, rel=1e-9)


def test_tabu_reaches_the_best_under_the_thesis_formula_without_exact(monkeypatch):
    monkeypatch.delattr(solver, "ExactSearch")
    result = solve(example_1(), Settings(model="thesis"))
    assert result.deterministic.cost.total == pytest.approx(12056.7, abs=0.05)
    assert result.deterministic.lower_bound is None


@pytest.mark.parametrize("model", ["corrected", "thesis"])
def test_tabu_is_near_the_optimum_on_a_drawn_instance(model):
    problem = draw_instance(20, 10, 0.2, seed=1)
    exact, tabu = (
        solve(problem, Settings(model=model, method=m, cycle="optimal")) for m in ("exact", "tabu")
    )
    for version in solver.VERSIONS:
        bound = getattr(exact, version).lower_bound
        assert bound <= getattr(tabu, version).cost.total <= 1.005 * bound


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("model", ["corrected", "thesis"])
def test_tabu_under_the_formula_is_near_enumeration(model, seed):
    problem = small_problem(seed, most_items=4)
    settings = Settings(model=model, method="tabu", cycle="formula", max_ratio=4, iterations=120)
    best = reference.optimum(problem, model, 4, True, "formula")
    assert solve(problem, settings).stochastic.cost.total == pytest.approx(best, rel=0.005)


def started(method, problem, stochastic=False, **values):
    settings = Settings(method="tabu", **values)
    return method(
        Space(problem, resolved(settings), stochastic), settings, np.random.default_rng(0)
    )


def test_tabu_climbs_out_of_an_optimum_and_does_not_fall_straight_back():
    search, seen, totals = started(TabuSearch, example_1()), [], []
    for _ in range(14):
        assert search.step()
        seen.append((*search.now.f, *search.now.cte))
        totals.append(search.now.total)
    assert np.diff(totals).max() > 0
    assert all(a != b for a, b in zip(seen, seen[2:], strict=False))
    assert search.best.total == min(totals)


def test_a_tabu_move_is_made_only_if_it_gives_the_best_policy_yet():
    for best_so_far, moves in ((np.inf, True), (0, False)):
        search = started(TabuSearch, example_1())
        search._f_barred[:], search._cte_barred[:] = 99, 99
        search.best = replace(search.best, total=min(search.best.total, best_so_far))
        assert search.step() is moves


@given(seeds, models, cycles)
def test_incremental_costs_are_the_full_costs(seed, model, cycle):
    stochastic = cycle == 1.3  # When t0 moves too, the stochastic part is a first-order estimate.
    search = started(TabuSearch, small_problem(seed), stochastic, model=model, cycle=cycle)
    search.step()
    around = Neighbourhood(search.space, search.now)
    for moves in (around.item_moves(), around.nearby_retailer_moves(around.liked_cycles())):
        for move in np.flatnonzero(np.isfinite(moves.total)):
            f, cte = search.now.f.copy(), search.now.cte.copy()
            moves.apply(move, f, cte)
            assert moves.total[move] == pytest.approx(
                search.space.candidate(f, cte).total, rel=1e-7
            )


@pytest.mark.parametrize("method", ["tabu", "original"])
def test_a_seed_repeats_a_run(method):
    problem, settings = draw_instance(6, 5, 0.2, seed=2), Settings(method=method, iterations=4)
    first, again, other = (solve(problem, replace(settings, seed=s)).to_dict() for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("method", ["tabu", "original"])
def test_a_time_limit_ends_a_search_and_progress_is_told(method):
    told = []
    settings = Settings(method=method, iterations=10**9, time_limit=0.05)
    solve(example_1(), settings, progress=lambda stage, done: told.append((stage, done)))
    assert told[0] == ("Finding the deterministic policy", 0)
    assert told[-1] == ("Finding the stochastic policy", 1)


def test_original_is_pseudocode_1_move_for_move():
    problem, settings = draw_instance(3, 3, 0, seed=4), Settings(model="thesis", max_ratio=6)
    random, f, cte = np.random.default_rng(0), [1.0] * 3, [1] * 9

    def total(f, cte):
        plan = cost(problem, Policy(f, cte), settings)
        return np.inf if plan.violations else plan.cost.total

    for _ in range(25):
        retailer, value = random.integers(3), random.integers(6) + 1
        trial = f.copy()
        trial[retailer] = float(value if random.random() < 0.5 else 1 / value)
        f = trial if total(trial, cte) < total(f, cte) else f
        for item, value in zip(
            random.integers(9, size=10), random.integers(1, 7, size=10), strict=True
        ):
            trial = [*cte[:item], value, *cte[item + 1 :]]
            cte = trial if total(f, trial) < total(f, cte) else cte
    search = started(
        OriginalSearch, problem, model="thesis", max_ratio=6, iterations=25, inner_iterations=10
    )
    found = search.run(lambda done: None)
    assert (found.schedule.f.tolist(), found.cte.tolist()) == (f, cte)
    assert cte != [1] * 9


@given(seeds, models, cycles)
def test_original_screens_out_no_move_that_it_would_keep(seed, model, cycle):
    search = started(OriginalSearch, small_problem(seed), True, model=model, cycle=cycle)
    items, values = np.indices((len(search.cte), 8)).reshape(2, -1)
    hopeful = set(search._hopeful(items, values + 1))
    assert not any(
        search._try_cte(items[n], values[n] + 1) for n in range(len(items)) if n not in hopeful
    )


def test_original_moves_service_levels_to_the_best_on_the_grid():
    settings = Settings(model="thesis", method="original", cycle=2.0, iterations=50)
    plan = solve(example_1(), settings).stochastic
    for item in range(6):
        for level in np.linspace(0.6, 0.95, 8):
            service = [*plan.policy.service[:item], level, *plan.policy.service[item + 1 :]]
            other = reference.price(
                example_1(), "thesis", replace(plan.policy, service=service), 2.0
            )
            assert sum(other) >= plan.cost.total * (1 - 1e-12)
