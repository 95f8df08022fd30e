from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from scipy import stats
from support import books

from xl_owmr import Policy, Settings, cost, solve
from xl_owmr.model.draws import draw_demand
from xl_owmr.model.example import example_1
from xl_owmr.model.plan import at_best_service
from xl_owmr.model.problem import data_of
from xl_owmr.simulate.monte_carlo import compare


@pytest.mark.parametrize("model", ["corrected", "thesis"])
def test_each_draw_is_the_cost_of_a_problem_with_that_demand(model):
    problem, settings = example_1(), Settings(model=model, iterations=20)
    result = solve(problem, settings)
    found = compare(result.deterministic, result.stochastic, 12, seed=5)
    (draws,) = draw_demand(data_of(problem), 12, 5)
    bare = replace(result.deterministic.policy, service=[0.5] * 6, warehouse_service=[0.5] * 2)
    for sample, policy in (
        (found.deterministic, bare),
        (found.stochastic, result.stochastic.policy),
    ):
        policy = replace(policy, t0=None) if model == "thesis" else policy
        problems = [
            replace(
                problem,
                items=[i._replace(demand=d) for i, d in zip(problem.items, row, strict=True)],
            )
            for row in draws
        ]
        totals = [cost(drawn, policy, settings).cost.total for drawn in problems]
        assert sample.totals == pytest.approx(totals)
        _, *ends = sample.interval().values()
        assert ends == pytest.approx(stats.t.interval(0.95, 11, np.mean(totals), stats.sem(totals)))
    assert 0 < found.fair.mean.total < found.deterministic.mean.total


def test_the_fair_thesis_policy_keeps_to_one_level_at_the_warehouse():
    dear, cheap = example_1().products
    products = [dear._replace(shortage_cost=50), cheap._replace(shortage_cost=0)]
    problem, settings = replace(example_1(), products=products), Settings(model="thesis", cycle=2)
    plan = cost(problem, Policy([2, 1, 1], [1] * 6), settings)
    best = at_best_service(problem, plan.policy, settings)
    assert best.violations == ()
    fair = compare(plan, None, 2, 0).fair.mean
    assert fair.safety_stock == pytest.approx(best.cost.safety_stock)


def test_the_thesis_policy_comes_near_its_table_10():
    """The thesis prints 8119 and 4059, in the 2:1 ratio of a t0 derived anew for each draw."""
    plan = cost(example_1(), Policy([1, 1, 0.5], [4, 3, 1, 2, 1, 1]), Settings(model="thesis"))
    mean = compare(plan, None, 1000, 0).deterministic.mean
    assert mean.ordering == pytest.approx(2 * mean.holding)
    assert mean.ordering == pytest.approx(8119, rel=0.006)


def test_the_command_gives_the_promised_json_and_the_sheet(owmr, tmp_path):
    book = books.save(tmp_path / "a.xlsx")
    found = owmr("simulate", book, "--json").json
    assert (
        found
        == owmr("simulate", book, "--json").json
        != owmr("simulate", book, "--json", "--seed", 1).json
    )
    carlo, replay = found["monte_carlo"], found["replay"]
    assert carlo["stochastic"]["low"] < 12700.72 < carlo["stochastic"]["high"]
    assert carlo["improvement"] == 1 - carlo["stochastic"]["mean"] / carlo["deterministic"]["mean"]
    assert replay["deterministic"]["total"] == pytest.approx(11887.06, abs=0.005)
    assert replay["stochastic"]["total"] == pytest.approx(12700.72, rel=0.02)
    assert {"product", "retailer", "service", "fill_rate"} <= set(replay["items"][0])
    assert len(openpyxl.load_workbook(tmp_path / "a.simulated.xlsx")["Simulation"]._charts) == 3


def test_it_simulates_an_overtyped_policy_as_it_stands(owmr, tmp_path):
    book = books.save(tmp_path / "a.xlsx")
    owmr("solve", book, "-o", book)
    (t0,) = books.policy_places(books.rows_of(book, "Policy"), example_1(), "deterministic")["t0"]
    books.overtype(book, "Policy", {t0: 3})
    priced = owmr("cost", book, "--version", "deterministic", "--json").json["cost"]
    assert priced["total"] > 15000
    replayed = owmr("simulate", book, "--json").json["replay"]["deterministic"]
    assert replayed == pytest.approx(priced, abs=1e-6)


def test_steady_demand_has_nothing_to_compare(owmr, tmp_path):
    sheets = books.example_rows()
    sheets["Items"] = [row[:5] for row in sheets["Items"]]
    found = owmr("simulate", books.save(tmp_path / "a.xlsx", sheets), "--json").json
    assert found["monte_carlo"]["improvement"] is found["replay"]["stochastic"] is None
    assert found["monte_carlo"]["deterministic"]["mean"] == pytest.approx(11887.06, abs=0.005)
