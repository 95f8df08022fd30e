"""Empty shelves, events, launches and wild figures, on sales whose true demand is known."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from support.ledgers import MONDAY, in_week, ledger

from xl_owmr import (
    Event,
    InputError,
    Item,
    Problem,
    Product,
    Retailer,
    Settings,
    backtest,
    forecast,
    solve,
)


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def chain(products, shops, demand=100):
    retailers = [Retailer(f"R{n}", 5, 1) for n in range(shops)]
    items = [Item(p.name, r.name, demand, 1, 0.1, 20, 2) for p in products for r in retailers]
    return Problem(products=products, retailers=retailers, items=items, warehouse_order_cost=20)


def products(count):
    return [Product(f"P{n}", 0.05, 1) for n in range(count)]


def test_demand_is_found_behind_shelves_that_sold_out(rng):
    demand, shelf = rng.poisson(30, (60, 80)), rng.integers(22, 40, (60, 80))
    sold = np.minimum(demand, shelf)
    ahead = forecast(ledger(sold, sold_out=demand >= shelf))
    assert sold.mean() < 28
    assert ahead.mean[:, 0].mean() == pytest.approx(30, rel=0.03)
    assert ahead.demands.by_item["demand_sd"].mean() == pytest.approx(30**0.5, rel=0.25)


def test_days_out_of_stock_do_not_lower_the_forecast(rng):
    share = rng.choice([1, 1, 0.5, 0], (30, 60))
    share[:, -5:] = 0
    ahead = forecast(ledger(rng.poisson(80 * share), in_stock=share))
    assert ahead.mean[:, 0].mean() == pytest.approx(80, rel=0.03)
    assert not ahead.stopped.any()


def test_past_events_leave_the_level_and_come_back_with_their_own_error(rng):
    weeks, mean = np.array([-50, -37, -24, -11, -2, -1]), np.full((12, 70), 100.0)
    mean[:6, weeks] *= 3
    events = [in_week("Flyer", week, product="P0") for week in (*weeks, 2)]
    ahead = forecast(ledger(rng.poisson(mean)), events=events)
    assert ahead.mean[:6, :4].mean(axis=0) == pytest.approx([100, 100, 300, 100], rel=0.06)
    assert ahead.mean[6:, 2].mean() == pytest.approx(100, rel=0.06)
    assert ahead.demands.by_item["demand_sd"].max() < 16
    width = np.subtract(*ahead.band(np.array([0]))[::-1])
    assert width[2] > 2 * width[1]


def test_a_discount_not_yet_seen_follows_the_elasticity_of_those_that_were(rng):
    mean, events = np.full((24, 90), 200.0), []
    for product in range(4):
        for week in rng.choice(np.arange(-80, 0), 14, replace=False):
            discount = float(rng.choice([0.1, 0.2, 0.3]))
            mean[6 * product : 6 * product + 6, week] *= (1 - discount) ** -3
            events.append(in_week("Deal", week, product=f"P{product}", discount=discount))
    ahead = forecast(ledger(rng.poisson(mean)), events=[*events, in_week("Deal", 1, discount=0.4)])
    assert ahead.mean[:, 1].mean() == pytest.approx(200 * 0.6**-3, rel=0.15)


def test_typed_changes_count_by_the_day_and_an_unknown_event_is_named():
    closed = Event("Closed", MONDAY, MONDAY + timedelta(1), retailer="R1", change=-1)
    events = [closed, in_week("Fair", 1, change=0.5), in_week("Parade", 2)]
    ahead = forecast(ledger(np.full((2, 30), 70)), events=events)
    assert ahead.mean[:, :3].tolist() == [[70, 105, 70], [50, 105, 70]]
    assert "they change nothing: Parade" in ahead.warnings[0]


def test_promotions_that_the_sales_mark_teach_the_typed_ones(rng):
    weeks, mean = (-30, -20, -9, -1), np.full((6, 50), 100.0)
    mean[:, weeks] = 250
    sales = ledger(rng.poisson(mean), events=tuple(in_week("Promotion", week) for week in weeks))
    ahead = forecast(sales, events=[in_week("Promotion", 1)])
    assert ahead.mean[:, :2].mean(axis=0) == pytest.approx([100, 250], rel=0.06)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ({"to": "2026-01-01"}, "ends before it starts"),
        ({"product": "Tea"}, "There is no product 'Tea'"),
        ({"change": -2}, "change must be a share"),
    ],
)
def test_bad_events_in_a_frame_are_refused(row, said):
    events = pd.DataFrame([{"event": "Fair", "from": "2027-01-04", **row}])
    with pytest.raises(InputError, match=said):
        forecast(ledger(np.full((2, 10), 5)), events=events)


def test_a_launch_estimate_gives_way_to_sales_gradually():
    def after(weeks):
        new = Product("P1", 0.05, 1, on_sale_from=MONDAY - timedelta(weeks=weeks))
        problem = chain([*products(1), new], 1, 128)
        sold = np.array([[50.0] * 40, [0] * (40 - weeks) + [30] * weeks])
        return forecast(ledger(sold, shops=1), problem).mean[1, 0]

    path = [after(weeks) for weeks in (1, 2, 4, 8, 14)]
    assert path == sorted(path, reverse=True)
    assert path[0] > 85
    assert path[-1] == pytest.approx(30, rel=0.05)


def test_a_new_product_takes_the_shares_and_the_season_of_the_one_that_it_is_like(rng):
    season = np.where(np.arange(130) % 52 >= 32, 2.0, 1.0)
    sold = rng.poisson(np.outer([300, 100], season))
    problem = chain([*products(1), Product("New", 0.05, 1, like="P0", on_sale_from=MONDAY)], 2, 40)
    new = forecast(ledger(sold), problem).mean[2:]
    assert new[:, 0] == pytest.approx([60, 20], rel=0.1)
    assert new[:, 12] == pytest.approx([120, 40], rel=0.2)


@pytest.mark.parametrize("figure", [2000, 5012345678900])
def test_one_wild_figure_is_named_and_changes_no_other_item(rng, figure):
    sold = 1.0 * rng.poisson(20, (4, 40))
    usual = forecast(ledger(sold, shops=2))
    sold[0, 30] = figure
    wild = forecast(ledger(sold, shops=2))
    for name in "demand", "demand_sd":
        assert wild.demands.by_item[name] == pytest.approx(usual.demands.by_item[name], rel=0.1)
    assert f"{figure:,} of P0 at R0 in {MONDAY - timedelta(weeks=10)}" in wild.warnings[0]


def test_a_backtest_knows_the_dates_of_events_and_not_their_sales(rng):
    weeks, mean = np.array([-50, -41, -30, -22, -8, -3]), np.full((6, 64), 100.0)
    mean[:, weeks] *= 3
    sold, events = rng.poisson(mean), [in_week("Flyer", week) for week in weeks]
    settings = Settings(time_unit="week", calendar="periods", shortages="lost")

    def tally(sold, events):
        ahead = forecast(ledger(sold), events=events, holdout=12)
        plan = solve(ahead.applied_to(chain(products(1), 6)), settings).plan
        trial = backtest(plan, ledger(sold), holdout=12, refresh=1, events=events)
        assert ("had 2 events. The planned cost" in " ".join(trial.warnings)) == bool(events)
        return trial.plan.tally

    known, later = tally(sold, events), tally(sold * np.where(np.arange(64) >= 56, 2, 1), events)
    assert known.cost.total < 0.7 * tally(sold, []).cost.total
    early = [each.log.quantity[~(each.log.placed > 4)].tolist() for each in (known, later)]
    assert early[0] == early[1]


def flyers(rng, error, products=8, periods=110):
    """Each product doubles its sales every third week, with this relative error in all shops."""
    lift, events = np.ones((products, periods)), []
    for product in range(products):
        for week in range(product % 3 + 9 - periods, 9, 3):
            events.append(in_week("Flyer", week, product=f"P{product}"))
            if week < 0:
                lift[product, week] = 2 * rng.lognormal(-(error**2) / 2, error)
    return 1.0 * rng.poisson(100 * lift.repeat(6, axis=0)), events


@pytest.mark.parametrize("lead", [0, 1])
def test_the_backtest_promises_the_cost_of_its_events(rng, lead):
    sold, events = flyers(rng, 0.25, products=20)
    ahead = forecast(ledger(sold), events=events, holdout=45)
    settings = Settings(time_unit="week", calendar="periods")
    problem = replace(chain(products(20), 6), warehouse_lead_time=lead)
    plan = solve(ahead.applied_to(problem), settings).plan
    said = backtest(plan, ledger(sold), holdout=45, refresh=3, events=events).to_dict()
    achieved = said["achieved"]["cost"]["total"]
    assert achieved > 1.4 * plan.cost.total
    assert said["promised"]["cost"]["total"] == pytest.approx(achieved, rel=0.05)


def test_an_events_luck_does_not_come_back_as_a_season(rng):
    sold, events = flyers(rng, 0.5, periods=53)
    assert forecast(ledger(sold), events=events).table.usual.std(axis=1).mean() < 1


def test_one_freak_promotion_does_not_become_the_rule(rng):
    sold, events = flyers(rng, 0.1, periods=45)
    sold[:6, -18] *= 20
    assert forecast(ledger(sold), events=events).mean[:6, 0].mean() < 300
