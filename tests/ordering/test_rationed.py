"""A warehouse that expedites only what pays, against enumeration and a simulation of its own."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import books, trading
from support.shelves import EITHER, LOST, MONDAY, WHOLE, every_week, weekly

from xl_owmr import Item, Problem, Product, Retailer, Settings, orders, solve
from xl_owmr.model.plan import evaluation_of
from xl_owmr.model.rationed import as_ordered
from xl_owmr.planning.refreshing import Estimated
from xl_owmr.planning.trials import trials

SHOPS, HOLDING, SHORTAGE = ("North", "South", "Mall"), 1, 25


def chain(products=1, rush=12, upstream=0.5, lead=2, demand=50, sd=15, **options):
    names = [f"P{n}" for n in range(products)]
    return Problem(
        [Product(name, upstream, rush) for name in names],
        [Retailer(shop, products, 1) for shop in SHOPS],
        [
            Item(name, shop, demand, 0, HOLDING, sd, SHORTAGE, **options)
            for name, shop in itertools.product(names, SHOPS)
        ],
        20 * products,
        lead,
    )


def transfers(plan, on_shelves, at_warehouse):
    stock = {
        "product": ["P0"] * 4,
        "retailer": [*SHOPS, None],
        "on_hand": [*on_shelves, at_warehouse],
    }
    today = orders(plan, pd.DataFrame(stock), date=MONDAY)
    return today.quantity[today.shipped], today.expedite[today.shipped], today


@pytest.mark.parametrize(
    ("at_warehouse", "rush"), [(0, 12), (60, 12), (150, 12), (60, 3), (60, 40)]
)
def test_the_transfers_are_the_cheapest_of_an_enumeration(at_warehouse, rush):
    on_shelves = np.array([20, 55, 80])
    plan = every_week(chain(rush=rush, pack_size=5), **EITHER)
    sent, rushed, today = transfers(plan, on_shelves, at_warehouse)

    def cost(units):
        z = (on_shelves + units - 100) / (sd := 15 * 2**0.5)
        short = sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))
        lack = (units.sum(axis=-1) - at_warehouse).clip(0)
        return SHORTAGE * short.sum(axis=-1) + (rush + HOLDING) * lack

    asked = today.needed[today.shipped]
    every = np.array(list(itertools.product(*(np.arange(0, most + 1, 5) for most in asked))))
    assert cost(sent) == pytest.approx(cost(every).min())
    assert rushed.sum() == pytest.approx(max(sent.sum() - at_warehouse, 0))
    assert sent.sum() < asked.sum()


def test_a_min_stock_is_kept_even_if_that_has_to_be_expedited():
    sent, rushed, _ = transfers(
        every_week(chain(rush=40, min_stock=30), **EITHER), [0, 50, 90], 100
    )
    assert sent == pytest.approx([130, 80, 40]) and rushed.sum() == pytest.approx(150)


def test_attention_asks_to_rush_only_what_the_lines_do():
    plan = every_week(chain(), **EITHER)
    for at_warehouse, lack in (250, 0), (60, 80):
        _, rushed, today = transfers(plan, [20, 55, 80], at_warehouse)
        said = [f.message for f in today.attention if f.kind == "runs_out" and not f.retailer]
        assert rushed.sum() == pytest.approx(lack, abs=3)
        assert [f"about {rushed.sum():.0f} " in text for text in said] == [True] * bool(lack)


def simulated(level, least, buffer, surprises):
    """The weekly cost of the `chain`'s stock and shortages, by the levels given on leading axes.

    Equal shops get equal positions, from the ``least`` up to their ``level``.
    """
    shops, total = len(SHOPS), surprises.sum(axis=1)
    there = level + (buffer - total[:-3] - total[1:-2]) / shops
    position, left = np.clip(there, least, level), shops * (there - level).clip(0)
    net = position[..., None] - 100 - surprises[2:-1] - surprises[3:]
    shelves = HOLDING * (net + 25) + SHORTAGE * (-net).clip(0)
    return (shelves.sum(axis=-1) + 0.5 * left + 12 * shops * (least - there).clip(0)).mean(axis=-1)


def test_no_other_levels_of_its_kind_cost_much_less():
    surprises = np.random.default_rng(0).normal(0, 15, (20_000, len(SHOPS)))
    ordered = as_ordered(evaluation_of(every_week(chain(), **EITHER)))
    least = 100 + 15 * 2**0.5 * stats.norm.isf(13 / SHORTAGE)
    ours = simulated(ordered.levels[0], least, ordered.warehouse_buffer[0], surprises)
    buffers = np.arange(-60.0, 100, 10)[:, None]
    best = min(simulated(level, least, buffers, surprises).min() for level in range(130, 170, 4))
    assert ours < 1.003 * best
    assert ordered.cost.total - ordered.cost.ordering == pytest.approx(ours, rel=0.015)


@pytest.mark.parametrize(
    ("figures", "chosen"),
    [
        ({}, {}),
        ({"upstream": 0.1}, {"cycle": 3}),
        ({"upstream": 1, "pack_size": 24}, {}),
        ({"min_stock": 30}, {}),
        ({}, LOST),
        ({"demand": 2, "sd": 2**0.5}, WHOLE),
    ],
)
def test_orders_keep_their_promise_and_cost_less_than_expediting_everything(figures, chosen):
    problem, random = chain(30, **figures), np.random.default_rng(0)
    shape, found = (len(problem.items), 120), []
    sales = random.poisson(2, shape) if chosen == WHOLE else random.normal(50, 15, shape).clip(0)
    for settings in weekly(**chosen), weekly(**chosen, **EITHER):
        plan = solve(problem, settings).plan
        trial, _ = trials(plan, settings, lambda n: None if n else Estimated(problem, None), sales)
        found.append(trial)
    before, tally = found[0].tally, trial.tally
    assert tally.cost.total == pytest.approx(trial.promised_cost.total, rel=0.025)
    assert tally.cost.total < 0.99 * before.cost.total and tally.expedited < before.expedited
    service = tally.service[tally.items].mean()
    assert service == pytest.approx(trial.promised_service(tally.items), abs=0.01)
    assert service > before.service[tally.items].mean() - 0.01


@pytest.mark.parametrize("figures", [{"lead": 0}, {"sd": 0}])
def test_a_warehouse_that_is_never_surprised_orders_as_the_plan_says(figures):
    plan = evaluation_of(every_week(chain(**figures), **EITHER))
    assert as_ordered(plan).levels == pytest.approx(plan.levels)
    assert as_ordered(plan).cost.total == pytest.approx(plan.cost.total)


@pytest.mark.parametrize(
    "settings", [Settings(), weekly(**LOST), Settings(method="tabu", cycle="formula", iterations=5)]
)
def test_the_plan_is_that_of_expediting(settings):
    plans = (solve(chain(2), each).plan for each in (settings, replace(settings, **EITHER)))
    assert next(plans).to_dict() == next(plans).to_dict()


def test_a_new_forecast_workbook_has_it_and_says_what_it_saves(owmr, tmp_path):
    sales = trading.write_sales(tmp_path / "sales.csv", trading.drawn_sales(40), 30)
    options = *trading.COSTS, "--warehouse-lead-time", 1, "--holdout", 10

    def setting(book):
        return next(r[1] for r in books.rows_of(book, "Settings") if r[0] == "Warehouse shortages")

    plain, older, book = (tmp_path / f"{name}.xlsx" for name in ("plain", "older", "book"))
    owmr("history", sales, "-o", plain, *options)
    owmr("history", sales, "--into", plain, "-o", older, *options, "--forecast")
    owmr("history", sales, "-o", book, *options, "--forecast")
    assert list(map(setting, (plain, older, book))) == ["expedite", "expedite", "either"]
    owmr("solve", book)
    said, rushing = (owmr("backtest", each, sales, "--json").json for each in (book, older))
    saving = 1 - said["promised"]["cost"]["total"] / rushing["promised"]["cost"]["total"]
    headline = books.rows_of(tmp_path / "book.solved.xlsx", "Summary")[3][0]
    assert saving > 0.01 and f"should save {saving:.1%} more" in headline
    facts = {row[0]: row[2] for row in books.rows_of(tmp_path / "book.backtest.xlsx", "Backtest")}
    assert facts["Warehouse: units expedited"] == said["warehouse"]["expedited"]
    assert facts["Warehouse: units not sent"] > 0
