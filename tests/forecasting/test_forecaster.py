"""The forecaster, on sales drawn from a process whose truth is known."""

import numpy as np
import pytest
from scipy import stats
from support.ledgers import ledger

from xl_owmr.forecasting.drift import unsteady
from xl_owmr.forecasting.forecaster import Forecaster
from xl_owmr.model.problem import LARGEST, RANGES
from xl_owmr.planning.charting import series_of
from xl_owmr.planning.forecasting import forecast
from xl_owmr.planning.noticing import drift_warnings

ITEMS = 120
PRODUCT = np.arange(ITEMS) // 6
NAMES = [(f"P{n // 6}", f"R{n % 6}") for n in range(ITEMS)]


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def outlook(sold, unit="week"):
    return Forecaster(PRODUCT[: len(sold)], unit).learn(np.array(sold, float)).outlook()


def figures(found):
    return [found.periods, found.demand, *found.items, *found.products]


def test_steady_sales_give_the_textbook_figures(rng):
    found = outlook(rng.normal(100, 20, (ITEMS, 100)))
    assert found.demand == pytest.approx(100, rel=0.1)
    assert found.items.demand_sd.mean() == pytest.approx(20, rel=0.1)
    assert found.items.error_growth.mean() == pytest.approx(0.5, abs=0.08)
    assert found.items.skew.mean() < 0.4
    assert found.products.demand_sd.mean() == pytest.approx(20 * 6**0.5, rel=0.15)


def test_stores_that_peak_together_add_up_at_the_warehouse(rng):
    found = outlook(rng.normal(100, 20, (ITEMS // 6, 100))[PRODUCT])
    assert found.products.demand_sd.mean() == pytest.approx(20 * 6, rel=0.2)


def test_the_errors_of_a_wandering_level_grow_faster_than_the_root(rng):
    found = outlook(1000 + rng.normal(0, 20, (ITEMS, 100)).cumsum(axis=1))
    assert found.items.error_growth.min() > 0.9


def test_skewed_sales_get_the_stock_that_their_tail_needs(rng):
    truth = stats.lognorm(0.8, scale=50)
    found = outlook(truth.rvs((ITEMS, 150), rng))
    spread, growth, skew = (each.mean() for each in found.items)
    assert skew > 1.5
    cv = 2 * np.sinh(np.arcsinh(skew / 2) / 3)
    shape = stats.lognorm(np.sqrt(np.log1p(cv**2)))
    z = (shape.ppf(0.95) - shape.mean()) / shape.std()
    level = 2 * found.demand.mean() + z * spread * 2**growth
    assert (truth.rvs((2, 100_000), rng).sum(axis=0) < level).mean() == pytest.approx(
        0.95, abs=0.015
    )


def test_a_new_level_is_followed(rng):
    found = outlook(rng.poisson(np.repeat([100, 200], [40, 10]), (ITEMS, 50)))
    assert found.periods[:, 0].mean() == pytest.approx(200, rel=0.05)


def test_a_trend_goes_on_but_never_below_zero(rng):
    rising = outlook(rng.poisson(100 + 5 * np.arange(60), (ITEMS, 60))).periods.mean(axis=0)
    assert rising[[0, 3]] == pytest.approx([400, 415], rel=0.03)
    assert rising[3] > rising[0] + 3
    assert outlook(rng.poisson(300 - 5 * np.arange(60), (ITEMS, 60))).periods.min() >= 0


@pytest.mark.parametrize(
    ("unit", "season", "periods"), [("day", 7, 60), ("week", 52, 130), ("month", 12, 40)]
)
def test_a_season_is_foreseen(rng, unit, season, periods):
    place = np.arange(periods + 42) % season / season
    mean = 100 * (1 + 0.5 * np.sin(2 * np.pi * place))
    coming = outlook(rng.poisson(mean[:periods], (ITEMS, periods)), unit).periods.mean(axis=0)
    assert coming == pytest.approx(mean[periods:][: len(coming)], rel=0.12)


def test_one_year_of_noise_is_not_taken_for_a_season(rng):
    sold = rng.normal(100, 30, (ITEMS, 52))
    assert outlook(sold).periods.std(axis=1).mean() < 4
    sold[:, 10] *= 3
    assert outlook(sold).periods[:, 10].mean() > 170


def test_slow_movers_keep_their_rate_and_are_not_taken_to_have_stopped(rng):
    forecaster = Forecaster(PRODUCT, "week").learn(1.0 * rng.poisson(0.15, (ITEMS, 120)))
    assert forecaster.outlook().demand.mean() == pytest.approx(0.15, rel=0.15)
    assert forecaster.stopped.mean() < 0.02


def test_new_stopped_and_unsold_items(rng):
    sold = 1.0 * rng.poisson(50, (ITEMS, 80))
    sold[0, :72], sold[1, 60:], sold[2], sold[3, 60:] = 0, 0, 0, np.nan
    forecaster = Forecaster(PRODUCT, "week").learn(sold)
    found = forecaster.outlook()
    assert found.demand[[0, 3]] == pytest.approx(50, rel=0.25)
    assert np.flatnonzero(forecaster.stopped).tolist() == [1]
    assert not found.periods[1:3].any()
    assert 0 == found.demand[2] < found.demand[1] < 2.5
    assert forecaster.learn(np.full((ITEMS, 3), 50.0)).outlook().periods[1, 0] > 10


def test_later_sales_change_no_earlier_forecast(rng):
    sold = 1.0 * rng.poisson(rng.lognormal(2, 1, (ITEMS, 1)), (ITEMS, 40))
    other = np.hstack([sold[:, :30], 3 * sold[:, 30:]])
    pasts = [forecast(ledger(each, "month")).past.expected for each in (sold, other)]
    assert (pasts[0][:, :31] == pasts[1][:, :31]).all()
    assert (pasts[0][:, 31] != pasts[1][:, 31]).any()
    then = forecast(ledger(sold[:, :30], "month")).mean[:, 0]
    assert pasts[0][:, 30] == pytest.approx(then, rel=0.01)


@pytest.mark.parametrize("absent", [0, np.nan])
def test_items_that_sell_only_later_change_nothing(rng, absent):
    sold = 1.0 * rng.poisson(rng.lognormal(2, 1, (15, 1)), (15, 40))
    alone, beside = outlook(sold, "month"), outlook([*sold, *np.full((9, 40), absent)], "month")
    for ours, theirs in zip(figures(alone), figures(beside), strict=True):
        assert ours == pytest.approx(theirs[: len(ours)], rel=1e-9)


def test_the_unit_of_measure_does_not_matter(rng):
    sold = rng.gamma(2, 5, (12, 30))
    grams, kilos = outlook(1000 * sold, "month"), outlook(sold, "month")
    assert grams.demand == pytest.approx(1000 * kilos.demand, rel=1e-3)
    assert grams.items.demand_sd == pytest.approx(1000 * kilos.items.demand_sd, rel=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_any_sales_give_figures_that_a_workbook_takes(seed):
    rng, unit = np.random.default_rng(seed), ["day", "quarter", None][seed % 3]
    kinds = rng.choice([0, np.nan, -3, 1e-9, 1, 2, 40, 1e12], 3)
    sold = rng.choice(kinds, (rng.integers(1, 8), rng.integers(1, 20)), p=[0.7, 0.2, 0.1])
    sold[:, 0] = np.nan_to_num(sold[:, 0])
    seen = forecast(ledger(sold, unit, dated=False))
    for columns in seen.demands.by_item, seen.demands.by_product, {"mean": seen.mean}:
        for name, each in columns.items():
            assert (each.clip(*RANGES.get(name, (0, LARGEST))) == each).all()
    assert all((series.low <= series.high).all() for series in series_of(seen))
    assert len(list(drift_warnings(seen.items, sold, unit))) <= 1


@pytest.mark.parametrize("wander", [0, 5])
def test_the_band_holds_four_periods_in_five(rng, wander):
    sold = 300 + rng.normal(0, wander, (60, 110)).cumsum(axis=1) + rng.gamma(4, 5, (60, 110))
    series = {each.name: each for each in series_of(forecast(ledger(sold[:, :97], None)))}
    inside = [
        (series[name].low <= later) & (later <= series[name].high)
        for name, later in zip(map(" at ".join, NAMES), sold[:, 97:], strict=False)
    ]
    assert np.mean(inside) == pytest.approx(0.8, abs=0.07)


@pytest.mark.parametrize("periods", [12, 26, 156])
def test_steady_sales_are_seldom_taken_to_drift(rng, periods):
    shape = 600, periods
    for sold in rng.poisson(0.3, shape), rng.lognormal(3, 1, shape), np.full(shape, 0.1):
        assert unsteady(1.0 * sold, np.arange(600), "week").mean() < 0.02


@pytest.mark.parametrize(
    ("mean", "unit"),
    [
        (np.linspace(50, 80, 52), "week"),
        (np.repeat([50, 80, 50], 20), None),
        (np.tile([50, 50, 50, 50, 50, 120, 20], 8), "day"),
        (np.tile([50] * 11 + [200], 3), "month"),
    ],
)
def test_drift_and_seasons_are_found(rng, mean, unit):
    assert unsteady(1.0 * rng.poisson(mean, (ITEMS, len(mean))), PRODUCT, unit).mean() > 0.9


@pytest.mark.parametrize(("unit", "season", "selling"), [("month", 12, 2), ("week", 52, 9)])
@pytest.mark.parametrize("years", [2, 3])
def test_goods_for_november_and_december_are_forecast_in_full(rng, unit, season, selling, years):
    mean = np.tile(100.0 * (np.arange(season) < selling), years)
    sold = rng.poisson(np.vstack([np.tile(mean, (6, 1)), np.full((12, len(mean)), 50)]))
    coming = outlook(sold, unit).periods[:6].mean(axis=0)
    assert coming[:selling] == pytest.approx(100, rel=0.1)
    assert coming[selling:].max() < 5


def test_slow_movers_borrow_the_season_of_all_sales(rng):
    season = np.where(np.arange(152) % 52 >= 49, 4.0, 1.0)
    sold = 1.0 * rng.poisson(0.5 * season[:-4], (ITEMS, 148))
    coming = Forecaster(np.arange(ITEMS), "week").learn(sold).outlook().periods
    peak, after = coming[:, 5:8].mean(axis=1), coming[:, 8:14].mean(axis=1)
    assert np.median(peak) == pytest.approx(2, rel=0.2)
    assert after.mean() == pytest.approx(0.5, rel=0.15)
    assert coming.max() < 6


def test_the_rhythm_of_the_month_is_found_in_weeks(rng):
    mean = 200 * (1 + 0.3 * np.cos(2 * np.pi * np.arange(50) * 7 / 30.44))
    coming = outlook(rng.poisson(mean[:44], (24, 44))).periods[:, :6].mean(axis=0)
    assert coming == pytest.approx(mean[44:], rel=0.06)


def test_a_peak_that_is_always_given_back_lowers_the_next_forecast(rng):
    peaks = rng.random((ITEMS // 6, 120)) < 0.15
    peaks[:, -2:] = False
    peaks[::2, -1] = True
    mean = 100 * np.where(peaks, 2.5, np.where(np.roll(peaks, 1, axis=1), 0.4, 1))
    coming = outlook(rng.poisson(mean[PRODUCT]), None).periods[:, 0].reshape(-1, 6)
    assert coming[::2].mean() < 0.8 * coming[1::2].mean()


def test_errors_follow_the_season(rng):
    def found(periods):
        mean = 200 * (1.1 + np.cos(2 * np.pi * np.arange(periods) / 52))
        return outlook(mean * rng.gamma(25, 0.04, (30, periods))).items.demand_sd.mean()

    assert found(154) == pytest.approx(0.2 * 420, rel=0.35)
    assert found(180) < 0.4 * found(154)


def test_a_faded_item_leaves_its_level_and_its_errors_behind(rng):
    mean = np.r_[np.full(66, 100), 60, 30, 12, 4, np.full(10, 0.7)]
    found = outlook(rng.poisson(np.vstack([np.tile(mean, (6, 1)), np.full((12, 80), 100)])))
    assert found.periods[:6, 0].max() < 3
    assert found.items.demand_sd[:6].max() < 4


def test_an_item_a_million_times_larger_leaves_the_others_errors_alone(rng):
    sold = 1.0 * rng.poisson(20, (24, 40))
    large = np.vstack([sold, rng.lognormal(17, 1, (1, 40))])
    alone, beside = outlook(sold), outlook(large)
    assert beside.demand[:24] == pytest.approx(alone.demand, rel=0.05)
    assert beside.items.demand_sd[:24] == pytest.approx(alone.items.demand_sd, rel=0.25)


def test_the_items_that_seem_slowest_are_not_forecast_too_low(rng):
    """Their own means are, since it takes bad luck to be among the slowest."""
    count, rate = 1200, rng.lognormal(0.5, 0.6, (1200, 1))
    sold = rng.poisson(rate * rng.gamma(0.25, 4, (count, 24)))
    found = Forecaster(np.arange(count) // 40, "month").learn(1.0 * sold).outlook()
    selling = np.flatnonzero(found.periods[:, 0] > 0)
    ours, own = found.periods[selling, 0], sold[selling].mean(axis=1)
    for means, least, most in (ours, 0.8, 1.1), (own, 0, 0.7):
        slowest = np.argsort(means)[: count // 5]
        assert least < means[slowest].sum() / rate[selling][slowest].sum() < most


def test_a_steady_item_is_not_drawn_to_its_peers(rng):
    sold = 1.0 * rng.poisson(50, (ITEMS, 40))
    sold[0] = 3
    assert outlook(sold).periods[0] == pytest.approx(3, rel=0.02)


def test_a_jump_in_one_store_does_not_draw_the_others_to_their_peers(rng):
    sold = 1.0 * rng.poisson(50, (ITEMS, 40))
    sold[0] = 3
    sold[1, -12:] *= 300
    assert outlook(sold).demand[0] == pytest.approx(3, rel=0.05)
