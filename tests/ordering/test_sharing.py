"""A short warehouse, against every way of sharing it."""

import itertools

import numpy as np
import pytest
from scipy import optimize, stats

from xl_owmr.ordering.rationing import Claims, share


def shortage(claims, line, units):
    """The cost of one line's shortage, from SciPy's distributions."""
    lack, spread, skew = claims.lack[line], claims.spread[line], claims.skew[line]
    if spread == 0:
        return claims.price[line] * np.maximum(lack - units, 0)
    z = (units - lack) / spread
    if skew == 0:
        return claims.price[line] * spread * (stats.norm.pdf(z) - z * stats.norm.sf(z))
    cv = optimize.brentq(lambda c: c**3 + 3 * c - skew, 0, 10)
    width, level = np.sqrt(np.log1p(cv**2)), 1 + cv * z
    x = np.log(np.maximum(level, 1e-300)) / width + width / 2
    excess = stats.norm.sf(x - width) - level * stats.norm.sf(x)
    return claims.price[line] * spread * excess / cv


def drawn(random, sizes, lines, most):
    pack = random.choice(sizes, lines).astype(float)
    quantity = random.integers(0, most + 1, lines) * np.where(pack > 0, pack, 7.3)
    spread = quantity * random.choice([0, 0.02, 0.3, 1], lines)
    lack = quantity * random.uniform(0.2, 1, lines) - spread * random.uniform(0, 1, lines)
    price = random.choice([1.0, 1, 2.5, 9], lines)
    claims = Claims(quantity, pack, lack, spread, random.choice([0.0, 1.5], lines), price)
    return claims, quantity.sum() * random.uniform(0, 1.05)


def total(claims, given):
    return sum(shortage(claims, line, units) for line, units in enumerate(given))


@pytest.mark.parametrize(
    ("sizes", "lines", "most"),
    [
        ([6], 4, 6),
        ([4, 6, 10], 4, 6),
        ([1, 24, 144], 3, 30),
        ([0.75, 1.1, 7], 5, 4),
        ([5, 7], 2, 400),
    ],
)
def test_no_other_sharing_in_whole_packs_costs_less(sizes, lines, most):
    random = np.random.default_rng(lines * most)
    for _ in range(30):
        claims, stock = drawn(random, sizes, lines, most)
        given = share(claims, np.zeros(lines, int), np.array([stock]))
        packs = given / claims.pack
        assert packs == pytest.approx(packs.round())
        assert (
            given.sum() <= stock + 1e-6 and (given >= 0).all() and (given <= claims.quantity).all()
        )
        options = [
            np.arange(0, q + p / 2, p) for q, p in zip(claims.quantity, claims.pack, strict=True)
        ]
        costs = [shortage(claims, line, units) for line, units in enumerate(options)]
        least = sum(np.ix_(*costs))[sum(np.ix_(*options)) <= stock].min()
        assert total(claims, given) == pytest.approx(least, rel=1e-6, abs=1e-5)
        wanting = given < claims.quantity - 1e-9
        assert (claims.pack[wanting] > stock - given.sum()).all()  # No pack is left that would fit.


@pytest.mark.parametrize("sizes", [[0], [0, 6]])
def test_lines_without_a_pack_take_all_that_is_left_and_no_move_saves(sizes):
    random = np.random.default_rng(1)
    for _ in range(12):
        claims, stock = drawn(random, sizes, 4, 8)
        given = share(claims, np.zeros(4, int), np.array([stock]))
        if ((claims.pack == 0) & (given < claims.quantity - 1e-9)).any():
            assert given.sum() == pytest.approx(stock)
        for source, target in itertools.permutations(range(4), 2):
            moved, step = given.copy(), max(*claims.pack[[source, target]], 0.1)
            moved[[source, target]] += -step, step
            if moved[source] >= 0 and moved[target] <= claims.quantity[target]:
                assert total(claims, moved) > total(claims, given) * (1 - 1e-3) - 1e-9


def test_products_are_shared_apart_and_equals_share_equally():
    ones = np.ones(5)
    claims = Claims(6e6 * ones, 6 * ones, 5e6 * ones, 0 * ones, 0 * ones, ones)
    given = share(claims, np.array([0, 2, 0, 2, 1]), np.array([1_200_005, np.inf, 0]))
    assert given.tolist() == [600_000, 0, 600_000, 0, 6e6]
