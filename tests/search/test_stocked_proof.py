"""The proof where the warehouse holds stock of too many products to split."""

import numpy as np
import pytest

from xl_owmr import Item, Problem, Product, Retailer, Settings, solve


def stocking(seed, retailers=8, products=12):
    """Stock is cheap at the warehouse, and its orders are dear."""
    random = np.random.default_rng(seed)
    shops = [Retailer(f"M{n}", *random.uniform([20, 0], [90, 0.5])) for n in range(retailers)]
    goods, items = [], []
    for n, holding in enumerate(random.uniform(0.2, 1, products)):
        goods.append(Product(f"P{n}", *holding * random.uniform([0.15, 3], [0.5, 10])))
        for shop, demand in zip(shops, random.lognormal(4.5, 0.9, retailers), strict=True):
            figures = random.uniform([1, 1, 0.15, 8], [12, 1.4, 0.5, 25])
            items.append(Item(f"P{n}", shop.name, demand, *figures * [1, holding, demand, holding]))
    return Problem(goods, shops, items, 3000, random.uniform(0, 2))


@pytest.mark.parametrize("seed", range(3))
def test_the_gap_is_small_and_another_search_stays_above_the_bound(seed):
    problem = stocking(seed)
    plan = solve(problem).stochastic
    assert min(plan.policy.f) > 1
    assert plan.gap <= 2e-4
    other = solve(problem, Settings(method="tabu", iterations=100)).stochastic
    assert other.cost.total >= plan.lower_bound
