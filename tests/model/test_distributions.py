"""Distributions of demand, against sums over SciPy's probabilities."""

import numpy as np
import pytest
from scipy import stats

from xl_owmr.model import distributions
from xl_owmr.model.distributions import FAST, SLOW, Continuous, Count, distribution
from xl_owmr.model.lost_sales import left_after

UNITS = np.arange(4000)
COUNTS = [(0.002, 1), (0.3, 1.5), (5, 1), (5, 6), (28, 1 + 1e-9), (2, 40)]


def chances(mean, dispersion):
    if dispersion < 1.0001:
        return stats.poisson.pmf(UNITS, mean)
    return stats.nbinom.pmf(UNITS, mean / (dispersion - 1), 1 / dispersion)


def counts(size, *figures):
    return Count(*(np.full(size, float(figure)) for figure in figures))


@pytest.mark.parametrize("many", [1, 1000])
@pytest.mark.parametrize("pack", [1, 6])
@pytest.mark.parametrize(("mean", "dispersion"), COUNTS)
def test_a_count_is_short_by_the_mean_over_its_pack(mean, dispersion, pack, many, monkeypatch):
    monkeypatch.setattr(distributions, "MANY", many)
    levels, demand = np.arange(-2.0, 45), counts(47, mean, dispersion, pack)
    over = UNITS - (levels[:, None] + np.arange(pack))[..., None]
    tail, weights = demand.tail(levels + demand.overshoot), chances(mean, dispersion)
    assert tail.chance == pytest.approx(((over > 0) @ weights).mean(axis=1), abs=1e-8)
    assert tail.loss == pytest.approx((over.clip(0) @ weights).mean(axis=1), abs=1e-7)


@pytest.mark.parametrize(("mean", "dispersion"), COUNTS)
def test_a_counts_level_is_its_quantile(mean, dispersion):
    service = np.array([0.5, 0.8, 0.95, 0.9999])
    position, _ = counts(4, mean, dispersion, 1).reach(service)
    assert (
        position.tolist() == np.searchsorted(chances(mean, dispersion).cumsum(), service).tolist()
    )


@pytest.mark.parametrize(("mean", "dispersion"), COUNTS)
def test_what_a_count_leaves_of_any_stock(mean, dispersion):
    stock, weights = np.array([0, 0.4, 1, 3.5, 40]), chances(mean, dispersion)
    left = (stock[:, None] - UNITS).clip(0)
    found = left_after(stock, counts(5, mean, dispersion, 1), np.full(5, mean * dispersion))
    assert found.mean == pytest.approx(left @ weights, abs=1e-7)
    assert found.variance == pytest.approx(left**2 @ weights - (left @ weights) ** 2, abs=1e-5)


def test_continuous_demand_is_in_units_and_may_be_certain():
    demand = Continuous(np.full(3, 100.0), np.array([20.0, 0, 0]), np.zeros(3), np.zeros(3))
    tail, normal = demand.tail(np.array([130.0, 90, 100])), stats.norm(100, 20)
    assert tail.chance == pytest.approx([normal.sf(130), 1, 0])
    assert tail.loss == pytest.approx([normal.expect(lambda d: d - 130, lb=130), 10, 0])


@pytest.mark.parametrize("edge", [SLOW, FAST])
def test_no_shortage_jumps_where_a_count_gives_way(edge):
    mean = edge * np.array([1 - 1e-9, 1 + 1e-9])
    demand = distribution(mean, np.sqrt(3 * mean), np.zeros(2), np.zeros(2), whole=True)
    below, above = demand.tail(np.rint(mean + 1.5 * np.sqrt(3 * mean))).loss
    assert demand.counted.tolist() == [edge == SLOW, False]
    assert below == pytest.approx(above, rel=0.03)
