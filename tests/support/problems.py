"""Small random problems and policies, with zeros and gaps among them."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies

from xl_owmr import Item, Policy, Problem, Product, Retailer

seeds = strategies.integers(0, 2**32)
models = strategies.sampled_from(["corrected", "thesis"])


def small_problem(seed, retailers=2, products=3, most_items=5):
    random = np.random.default_rng(seed)

    def amount(low, high, zero=0.2):
        size = float(np.exp(random.uniform(np.log(low), np.log(high))))
        return 0.0 if random.random() < zero else round(size, 4)

    goods = [Product(f"P{n}", amount(0.02, 2), amount(0.1, 40)) for n in range(products)]
    shops = [Retailer(f"M{n}", amount(1, 500), amount(0.05, 3, 0.5)) for n in range(retailers)]
    pairs = [(good.name, shop.name) for good in goods for shop in shops]
    items = []
    for n in random.permutation(len(pairs))[: random.integers(1, most_items + 1)]:
        demand = amount(5, 3000, 0)
        deviation = demand * amount(0.05, 1.5, 0.15 if items else 0)
        minimum = float(random.choice([0, 0, 0.72, 0.9]))
        costs = amount(1, 800), amount(0.1, 3, 0)
        items.append(Item(*pairs[n], demand, *costs, deviation, amount(0.2, 60, 0.1), minimum))
    free = not any(item.order_cost for item in items)
    return Problem(goods, shops, items, amount(1, 8000, 0 if free else 0.2), amount(0.05, 2, 0.5))


def any_policy(problem, seed):
    """A stochastic policy that may well be infeasible."""
    random = np.random.default_rng(seed)
    items = len(problem.items)
    return Policy(
        f=[
            Fraction(int(random.integers(1, 7))) ** int(random.choice([1, -1]))
            for _ in problem.retailers
        ],
        cte=random.choice([1, 1, 2, 3, 4, 6], items).tolist(),
        t0=float(random.uniform(0.2, 4)),
        service=random.choice([0.6, 0.75, 0.9, 0.95, 0.97], items).tolist(),
        warehouse_service=random.choice([0.8, 0.8, 0.85], len(problem.products)).tolist(),
    )
