"""The distributions, against SciPy's and plain quadrature."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from xl_owmr.model import normal
from xl_owmr.model.shape import Shape

SHAPES = [(skew, pack) for skew in (0, 0.4, 3) for pack in (0, 0.3, 8)]


def standardised(skew):
    if not skew:
        return stats.norm()
    width = optimize.brentq(lambda s: stats.lognorm(s).stats("s") - skew, 0.01, 2, xtol=1e-14)
    mean, deviation = stats.lognorm(width).mean(), stats.lognorm(width).std()
    return stats.lognorm(width, -mean / deviation, 1 / deviation)


def by_quadrature(skew, pack, z):
    """The chance of a shortage and its mean, with the position anywhere in a pack around z."""
    demand, far = standardised(skew), 60 + 600 * bool(skew)
    x = z - pack / 2 + far * np.linspace(0, 1, 400_001) ** 3
    # How much of the pack's range of positions lies below a demand of x
    below = np.minimum((x - x[0]) / pack, 1) if pack else np.ones_like(x)
    return [integrate.trapezoid(f(x) * below, x) for f in (demand.pdf, demand.sf)]


def test_the_quantile_is_scipys():
    tails = np.geomspace(1e-12, 0.5, 5000)
    chances = np.concatenate([tails, 1 - tails])
    assert normal.quantile(chances) == pytest.approx(stats.norm.ppf(chances), abs=1e-10)


@pytest.mark.parametrize(("skew", "pack"), SHAPES)
def test_a_service_level_gets_its_safety_stock_and_its_shortage(skew, pack):
    shape, service = Shape(np.full(3, skew, float), np.full(3, pack, float)), [0.8, 0.95, 0.999]
    z, loss = shape.factors(np.array(service))
    chances, losses = np.transpose([by_quadrature(skew, pack, each) for each in z])
    assert 1 - chances == pytest.approx(service, abs=1e-6)
    assert losses == pytest.approx(loss, rel=1e-4)
    assert shape.for_loss(loss, np.zeros(3)) == pytest.approx(z, abs=1e-7)


def test_shapes_of_all_kinds_are_priced_together_as_alone():
    skew, pack = np.array(SHAPES, float).T
    together, service = Shape(skew, pack), np.linspace(0.7, 0.99, len(skew))
    alone = [together[[n]].factors(service[[n]]) for n in range(len(skew))]
    assert np.hstack(alone) == pytest.approx(np.array(together.factors(service)))


def test_skewed_demand_never_gets_a_safety_stock_below_zero():
    assert standardised(3).median() < 0
    z, _ = Shape(np.array([3.0]), np.zeros(1)).factors(np.array([0.5]))
    assert z == 0
