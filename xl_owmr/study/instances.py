"""Random instances, drawn as in section 6.1 of the thesis."""

import numpy as np

from xl_owmr.layout.tables import MOST_ROWS
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Item, Problem, Product, Retailer


def draw_instance(retailers: int, products: int, cv: float, seed: int) -> Problem:
    """Every retailer carries every product. The CV changes nothing but the deviations.

    The thesis gives the ranges. As in its Example 1, holding costs have three decimals, the rest
    are whole, and the warehouse has one h0 and one λ0 for all products.
    """
    if min(retailers, products) < 1 or retailers * products > MOST_ROWS:
        raise InputError(f"Retailers times products must be from 1 to {MOST_ROWS:,}.")
    if not 0 <= cv <= 100:
        raise InputError("The CV must be a number from 0 to 100, such as 0.2.")
    random, count = np.random.default_rng(seed), retailers * products

    def whole(low: float, high: int, size: int) -> list[float]:
        return random.integers(int(low), high, size, endpoint=True).astype(float).tolist()

    (order_cost,), (factor,) = whole(1, 750, 1), whole(1, 10, 1)
    holding = round(random.uniform(0, 0.15), 3)
    goods = [Product(f"P{n + 1}", holding, factor * holding) for n in range(products)]
    shops = [Retailer(f"M{n + 1}", joint) for n, joint in enumerate(whole(1, 1000, retailers))]
    columns = (
        [(good.name, shop.name) for good in goods for shop in shops],
        whole(1, 2500, count),
        whole(order_cost, 3000, count),
        random.uniform(max(holding, 0.001), 1, count).round(3).tolist(),
        whole(1, 10, count),
    )
    items = [
        Item(*pair, d, k, h, round(cv * d, 10), penalty * h)
        for pair, d, k, h, penalty in zip(*columns, strict=True)
    ]
    return Problem(goods, shops, items, order_cost)
