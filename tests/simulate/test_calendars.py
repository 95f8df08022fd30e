"""The replay against the formula, on set days, in whole packs, and with shaped errors."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies
from scipy import stats
from support.problems import ADDITIONS, CALENDARS, packed_case, planning_case, seeds, some_additions

from xl_owmr import (
    Item,
    Policy,
    Problem,
    Product,
    Retailer,
    Settings,
    cost,
    read_workbook,
    solve,
    write_workbook,
)
from xl_owmr.model.draws import draw_demand
from xl_owmr.model.plan import evaluation_of
from xl_owmr.model.problem import data_of
from xl_owmr.search.solver import quiet, search
from xl_owmr.simulate.demand import shaped
from xl_owmr.simulate.monte_carlo import compare
from xl_owmr.simulate.simulation import follow, follow_drawn
from xl_owmr.simulate.surprises import Surprises

ON_CALENDAR = CALENDARS[1:]


@pytest.fixture(scope="module")
def chain(root):
    return read_workbook(root / "examples" / "coffee_weekdays.xlsx")


def assert_kept(plan, settings, within=0.02):
    done = follow_drawn(plan, "normal", settings)
    assert done.cost.total == pytest.approx(plan.cost.total, rel=within)
    assert done.replay.items.fill_rate == pytest.approx(evaluation_of(plan).fill_rate, abs=0.005)
    return done


@given(seeds, strategies.sampled_from(ON_CALENDAR))
def test_steady_demand_on_a_calendar_costs_what_the_formula_says(seed, calendar):
    problem, settings = planning_case(seed, calendar, ["lead times"], most_items=5)
    plan = search(problem, replace(settings, simulations=60), "deterministic", quiet)
    done = follow_drawn(plan, "steady", replace(settings, simulations=720))
    assert done.cost.to_dict() == pytest.approx(plan.cost.to_dict(), abs=2e-3 * plan.cost.total)


def test_a_ledger_of_mondays_and_thursdays_in_packs():
    """Sales of 30 and 40 by turns come in packs of 20, so 30 is met by 40 and 20 by turns."""
    item = Item("P", "M", 10, 3, 1, pack_size=20)
    problem = Problem([Product("P", 0)], [Retailer("M", 7)], [item], 14)
    policy = Policy([2], [1], 7, days=["Mon, Thu"], warehouse_day="Mon")
    plan = cost(problem, policy, Settings(calendar="weekdays", time_unit="day"))
    seen = follow(plan, lambda items, times: 10 * (times - times[0])[None], 28).replay
    times, stock = seen.traces["retailer"]
    assert times[::5] == pytest.approx([0, 3, 7, 10, 14, 17, 21, 24])
    deliveries = stock[5::5] - stock[4:-1:5]
    assert deliveries == pytest.approx([40, 40, 40, 20, 40, 40, 40])


@pytest.mark.parametrize("calendar", ON_CALENDAR)
def test_a_chain_whose_every_pack_is_a_cycles_demand_keeps_its_cost_and_fill_rates(chain, calendar):
    settings = replace(chain.settings, calendar=calendar, simulations=100)
    items = [i._replace(demand_sd=i.demand / 10, max_cycle=None) for i in chain.problem.items]
    loose = evaluation_of(solve(replace(chain.problem, items=items), settings).stochastic)
    bought = loose.data.by_product(loose.data.demand) * loose.t0
    problem = replace(
        chain.problem,
        items=[i._replace(pack_size=q) for i, q in zip(items, loose.quantity.round(), strict=True)],
        products=[
            product._replace(pack_size=pack)
            for product, pack in zip(chain.problem.products, bought.round(), strict=True)
        ],
    )
    result = solve(problem, settings)
    assert assert_kept(result.stochastic, settings).replay.items.fill_rate.min() > 0.975
    steady = follow_drawn(result.deterministic, "steady", settings).cost
    assert steady.total == pytest.approx(result.deterministic.cost.total, rel=0.02)
    assert steady.shortage == steady.safety_stock == 0


@pytest.mark.parametrize("calendar", ON_CALENDAR)
def test_small_chains_in_large_packs_hold_the_stock_that_the_formula_charges(calendar):
    """A delivery with no line is charged and not made, so ordering may cost less than planned."""
    for seed in range(12):
        problem, settings = packed_case(seed, calendar)
        plan = solve(problem, settings).stochastic
        done = follow_drawn(plan, "normal", replace(settings, simulations=400))
        planned, seen = (each.total - each.ordering for each in (plan.cost, done.cost))
        assert seen == pytest.approx(planned, abs=0.02 * plan.cost.total)
        assert done.cost.ordering < 1.005 * plan.cost.ordering
        assert (done.replay.items.fill_rate > evaluation_of(plan).fill_rate - 0.005).all()


def test_a_solved_policy_is_priced_as_solved_where_a_level_is_one_half():
    problem, settings = planning_case(1403, "weekdays", some_additions(1403))
    plan = solve(problem, settings).stochastic
    assert cost(problem, plan.policy, settings).cost.total == pytest.approx(plan.cost.total, 1e-9)


@pytest.mark.parametrize(("growth", "skew"), [(0.35, 0), (0.5, 1), (0.8, 0), (0.7, 0.8), (1, 0)])
def test_surprises_have_the_deviations_and_the_skew_asked_for(growth, skew):
    shops = [Retailer(name, 1, 1.0) for name in "ABC"]
    items = [Item("P", s.name, 50, 1, 1, 4, error_growth=growth, skew=skew) for s in shops]
    data = data_of(Problem([Product("P", 1, demand_sd=10)], shops, items, 1))
    times, ones = np.arange(60_000.0), np.ones(3)
    paths = np.array([Surprises(data, ones, 4 * ones, times[-1], 0).of(n, times) for n in range(3)])

    def over(span):
        return paths[:, span:] - paths[:, :-span]

    for span in (1, 2, 4):
        assert over(span).std(axis=1) == pytest.approx(4 * span**growth, rel=0.04)
    assert stats.skew(over(2), axis=1) == pytest.approx(skew, abs=0.15)
    assert over(4).sum(axis=0).std() == pytest.approx(10 * 4**growth, rel=0.04)


def test_a_plan_keeps_its_promise_under_the_errors_that_it_was_told_of(chain):
    """And the plan that was not told of them does not."""
    items = [i._replace(error_growth=0.8, skew=1) for i in chain.problem.items]
    products = [
        p._replace(demand_sd=0.8 * sum(i.demand_sd for i in items if i.product == p.name), skew=1)
        for p in chain.problem.products
    ]
    problem = replace(chain.problem, items=items, products=products)
    settings = replace(chain.settings, simulations=200)
    plan = solve(problem, settings).stochastic
    done = assert_kept(plan, settings)
    assert done.replay.products.service == pytest.approx(plan.policy.warehouse_service, abs=0.025)
    untold = solve(chain.problem, settings).stochastic
    evaluation = evaluation_of(plan)
    surprises = Surprises(evaluation.data, evaluation.cycle, evaluation.timetable.exposure, 2000, 0)
    met = follow(untold, shaped(evaluation.data, surprises), 2000).cost
    assert met.total > 1.1 * untold.cost.total


@pytest.mark.parametrize("calendar", CALENDARS)
def test_monte_carlo_prices_the_plan_and_lets_the_cycle_stock_follow_the_draws(calendar):
    problem, settings = planning_case(4, calendar, ("lead times", "growth", "skew"))
    problem = replace(problem, items=[i._replace(demand_sd=i.demand / 5) for i in problem.items])
    result = solve(problem, settings)
    found = compare(result.deterministic, result.stochastic, 5, seed=1).stochastic
    (draws,) = draw_demand(data_of(problem), 5, 1)
    for total, rates in zip(found.totals, draws, strict=True):
        items = [i._replace(demand=d) for i, d in zip(problem.items, rates, strict=True)]
        drawn = cost(replace(problem, items=items), result.stochastic.policy, settings)
        assert total == pytest.approx(drawn.cost.total)


@pytest.mark.parametrize(("calendar", "demand"), [("periods", "gamma"), ("weekdays", "normal")])
def test_the_command_simulates_a_solved_workbook_with_everything(owmr, tmp_path, calendar, demand):
    problem, settings = planning_case(2, calendar, set(ADDITIONS) - {"max cycle"})
    book = tmp_path / "a.xlsx"
    write_workbook(book, problem, replace(settings, simulations=50))
    plan = owmr("solve", book, "-o", book, "--json").json["stochastic"]
    found = owmr("simulate", book, "-o", book, "--demand", demand, "--json").json
    assert found["monte_carlo"]["stochastic"]["mean"] == pytest.approx(plan["cost"]["total"], 0.1)
    promised = [item["promised_fill_rate"] for item in found["replay"]["items"]]
    assert promised == pytest.approx([item["fill_rate"] for item in plan["items"]])
    cells = [str(c) for row in openpyxl.load_workbook(book)["Simulation"].values for c in row]
    assert any("whole packs" in cell for cell in cells)
    assert any("demand leaves out" in cell for cell in cells) == (demand == "gamma")


def test_the_examples_plan_reads_in_days_and_whole_packs(owmr, root, tmp_path):
    owmr("solve", root / "examples" / "coffee_weekdays.xlsx", "-o", tmp_path / "a.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "a.xlsx")["Plan"].values
    assert any("Mon, Thu" in row and "3 packs of 4" in row for row in rows)
