"""The saving, against costs worked out apart from `search.baselines`."""

from dataclasses import replace

import openpyxl
import pytest
from support import books
from support.chains import chain, solved

from xl_owmr import Policy, Problem, Settings, cost, solve, solve_workbook, write_workbook
from xl_owmr.model.plan import at_best_service
from xl_owmr.planning.comparing import compare
from xl_owmr.report.summary import headline


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def beside(rows, label):
    return rows[books.find(rows, label, 16)][1:4]


def with_items(problem, **options):
    items = [item._replace(**options) for item in problem.items]
    return Problem(problem.products, problem.retailers, items, 120, 0.5)


def test_the_headline_is_the_saving_over_every_period_with_safety_stock(owmr, path):
    problem, settings = chain((), "none")
    write_workbook(path, problem, settings)
    run = owmr("solve", path, "-o", path, "--json").json
    weekly = at_best_service(problem, Policy([1] * 3, [1] * 11, 1), settings).cost.total
    total = run["stochastic"]["cost"]["total"]
    assert run["comparison"]["against"] == "every_period"
    assert run["comparison"]["saving"] == pytest.approx(1 - total / weekly)
    assert [account["source"] for account in run["read"]][-1] == "Items"
    rows = books.rows_of(path, "Summary")
    lead = f"The plan saves {1 - total / weekly:.1%} over ordering everything every week with"
    assert rows[3][0].startswith(lead) and lead in owmr("solve", path).out
    assert rows[10][1:4] == pytest.approx([run["deterministic"]["cost"]["total"], total, weekly])
    steady = solve(problem, settings).deterministic.policy
    bare = cost(problem, replace(steady, service=[0.5] * 11, warehouse_service=[0.5] * 4))
    assert beside(rows, "Deterministic, with no")[:2] == pytest.approx(
        [bare.cost.total, 1 - total / bare.cost.total]
    )
    buffered = at_best_service(problem, steady, settings).cost.total
    assert beside(rows, "Deterministic, with its")[0] == pytest.approx(buffered)


def test_current_practice_leads_where_it_is_given_and_is_on_the_chart(path):
    problem, settings = chain((), "periods", current_cycle=2, cycle=4)
    write_workbook(path, with_items(problem, current_safety_stock=0), settings)
    plan = solve_workbook(path, path).stochastic
    policy = Policy([2] * 3, [1] * 11, 4, [0.5] * 11)
    today = cost(problem, policy, settings)
    items = list(zip(problem.items, today.to_dict()["items"], strict=True))
    met = sum(i.demand * p["fill_rate"] for i, p in items) / sum(i.demand for i, _ in items)
    rows, saving = books.rows_of(path, "Summary"), 1 - plan.cost.total / today.cost.total
    assert rows[3][0].startswith(f"The plan saves {saving:.1%} over current practice")
    assert beside(rows, "Current practice") == pytest.approx([today.cost.total, saving, met])
    free = solve(problem, replace(settings, calendar="none")).stochastic.cost.total
    assert f"calendar costs about {plan.cost.total / free - 1:.1%}" in rows[3][0]
    *curve, ours, theirs = rows[books.find(rows, "The figures of") + 2 :]
    assert theirs[:4] == pytest.approx([met, None, None, today.cost.total])
    assert min(row[1] for row in curve) == pytest.approx(ours[2]) == plan.cost.total
    assert [row[0] for row in curve] == sorted(row[0] for row in curve)
    assert openpyxl.load_workbook(path)["Summary"]._charts[1].tagname == "scatterChart"


def test_a_cheaper_practice_that_breaks_a_limit_is_not_called_a_saving():
    problem, settings = chain((), "periods", min_fill_rate=0.999, current_cycle=1)
    result = solve(with_items(problem, current_safety_stock=0, shortage_cost=0), settings)
    lead, _ = headline(result, compare(result))
    assert "more than current practice, which breaks Min fill rate for 11 of 11 items" in lead


@pytest.mark.parametrize(
    ("today", "broken"),
    [({"current_safety_stock": 0}, "Min service"), ({"current_cycle": 0.05}, "Calendar")],
)
def test_a_practice_is_held_to_the_settings_too(today, broken):
    problem, settings = chain((), cycle=1)
    (breaks,) = compare(solve(with_items(problem, **today), settings)).usual[0].breaks
    assert breaks == f"{broken} for 11 of 11 items"


@pytest.mark.parametrize(
    ("gap", "words"),
    [(None, "no proof"), (0.000701, "more than 0.071% cheaper"), (0, "within 0.001%")],
)
def test_the_proof_is_never_overstated(gap, words):
    result = solve(*chain((), "periods"))
    plan = result.stochastic
    bound = None if gap is None else plan.cost.total * (1 - gap)
    result = replace(result, stochastic=replace(plan, lower_bound=bound))
    assert words in headline(result, compare(result))[1]


def test_steady_demand_has_its_cost_in_b11_alone(path):
    write_workbook(path, with_items(chain(())[0], demand_sd=0), Settings())
    total = solve_workbook(path, path).deterministic.cost.total
    rows = books.rows_of(path, "Summary")
    assert rows[10][1:4] == [total, None, None]
    assert rows[3][0].startswith("The plan saves")


def test_a_later_solve_marks_what_it_outdates(owmr, path):
    solved(path, (), calendar="periods", simulations=20)

    def titles():
        return [books.rows_of(path, sheet)[0][0] for sheet in ("Simulation", "Schedule")]

    owmr("simulate", path, "-o", path)
    simulation, schedule = titles()
    before = books.rows_of(path, "Simulation")[2:]
    for _ in range(2):
        solve_workbook(path, path)
        assert titles() == [f"OUT OF DATE. {simulation}", schedule]
    assert books.rows_of(path, "Simulation")[2:] == before
    row = [row[0] for row in books.rows_of(path, "Settings")].index("Calendar")
    books.overtype(path, "Settings", {(row, 1): "none"})
    owmr("simulate", path, "-o", path, "--method", "exact")
    assert titles() == [simulation, f"OUT OF DATE. {schedule}"]
