"""Small random problems and policies, with zeros and gaps among them."""

from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

import numpy as np
from hypothesis import strategies

from support.pricing import DAYS
from xl_owmr import Item, Policy, Problem, Product, Retailer, Settings, solve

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


CALENDARS = ("none", "periods", "weekdays")
#: What `planning_case` can add to a problem
ADDITIONS = (
    *("packs", "warehouse packs", "max cycle", "fill rate", "lead times"),
    *("growth", "skew", "own deviation", "service grid", "fixed cycle"),
)


def some_additions(seed):
    """One, all, or any mix."""
    random = np.random.default_rng([seed, 1])
    mix = [name for name in ADDITIONS if random.random() < 0.45]
    return [[str(random.choice(ADDITIONS))], ADDITIONS[:-2], mix, mix][seed % 4]


def planning_case(seed, calendar, additions, most_items=3, harsh=False):
    """A problem whose cycles are days or weeks, with settings. Harsh limits often clash."""
    random = np.random.default_rng(seed)

    def between(low, high, zero=0.0):
        size = float(np.exp(random.uniform(np.log(low), np.log(high))))
        return 0.0 if random.random() < zero else float(f"{size:.3g}")

    def pick(*values):
        return values[random.integers(len(values))]

    def maybe(addition, value, chance=0.7):
        return value if random.random() < chance and addition in additions else None

    def some_days(most):
        days = random.choice(7, random.integers(1, most + 1), replace=False)
        return tuple(DAYS[day] for day in sorted(days))

    def lead_time():
        return pick(0, int(random.integers(1, 16)) * week / 7, between(0.1, 2.5) * week)

    weekly = calendar == "weekdays"
    # The time units in a week, and the length of a typical cycle in them
    week = pick(1, 7) if weekly else 1
    cycle = between(0.3, 2.5) * week * (2 if calendar == "periods" else 1)
    shops = [
        Retailer(
            f"M{n}",
            between(3, 150, 0.15),
            lead_time(),
            order_days=some_days(4) if weekly and (random.random() < 0.9) else None,
        )
        for n in range(pick(1, 2, 2, 3))
    ]
    pairs = [(good, shop.name) for good in ("P0", "P1") for shop in shops]
    items = []
    for n in random.permutation(len(pairs))[: random.integers(2, most_items + 1)]:
        demand, holding = between(20, 900) / cycle, between(0.2, 2) / cycle
        shortest = 0.2 if harsh else 0.75
        items.append(
            Item(
                *pairs[n],
                demand,
                between(3, 200, 0.15),
                holding,
                demand * cycle**0.5 * between(0.05, 1, 0.15 if items else 0),
                between(0.5, 40, 0.5 if "fill rate" in additions else 0.1),
                pick(0, 0, 0, 0.72, 0.9),
                pack_size=maybe("packs", max(round(demand * cycle * between(0.1, 3)), 1)),
                max_cycle=maybe("max cycle", between(shortest, 3) * max(cycle, week), 0.6),
                min_fill_rate=maybe("fill rate", pick(0, 0.9, 0.98, 0.995, 0.9995), 0.6),
                error_growth=maybe("growth", pick(0.3, 0.6, 0.8, 1)),
                skew=maybe("skew", between(0.2, 4)),
            )
        )
    goods = [
        Product(
            name,
            between(0.03, 1, 0.1) / cycle,
            between(0.2, 20, 0.15),
            lead_time=maybe("lead times", lead_time()),
            pack_size=maybe("warehouse packs", round(between(20, 3000))),
            max_cycle=maybe("max cycle", between(0.8 if harsh else 2, 6) * max(cycle, week), 0.3),
            demand_sd=maybe("own deviation", between(10, 400) / cycle**0.5),
            error_growth=maybe("own deviation", pick(0.4, 0.7, 1), 0.5),
            skew=maybe("skew", between(0.2, 3), 0.5),
        )
        for name in ("P0", "P1")
    ]
    fixed = between(0.5, 4) * cycle if calendar == "none" else pick(1, 2, 3, 4, 6) * week
    settings = Settings(
        calendar=calendar,
        time_unit="day" if week == 7 else "week",
        max_ratio=pick(1, 2, 3, 4, 6 if weekly else 4),
        cycle=maybe("fixed cycle", fixed, 1) or "auto",
        start_date=date(2027, 1, 4) + timedelta(int(random.integers(7))),
        warehouse_order_days=some_days(2) if weekly and random.random() < 0.85 else None,
        min_fill_rate=maybe("fill rate", pick(0.95, 0.99), 0.6),
        min_service=pick(None, None, 0.5),
        max_service=pick(0.96, 0.96, None) if harsh else pick(None, None, 0.9999),
        service_step=maybe("service grid", pick(0.03, 0.04, 0.11), 1),
    )
    return Problem(goods, shops, items, between(20, 2500), lead_time()), settings


def packed_case(seed, calendar):
    """A CV of 0.1, fill rates, lead times, and packs of up to a cycle's demand at both levels."""
    problem, settings = planning_case(seed, calendar, ("fill rate", "lead times"), most_items=6)
    random, cheapest = np.random.default_rng(seed), min(i.holding_cost for i in problem.items)
    products = [p._replace(holding_cost=min(p.holding_cost, cheapest)) for p in problem.products]
    items = [item._replace(demand_sd=item.demand / 10) for item in problem.items]
    loose = solve(replace(problem, products=products, items=items), settings).stochastic.to_dict()

    def pack(units):
        return round(units * random.choice([0, 0.3, 0.6, 1, 1])) or None

    flows = [sum(i.demand for i in items if i.product == p.name) for p in products]
    return replace(
        problem,
        products=[
            product._replace(pack_size=pack(flow * loose["t0"]))
            for product, flow in zip(products, flows, strict=True)
        ],
        items=[
            item._replace(pack_size=pack(line["quantity"]))
            for item, line in zip(items, loose["items"], strict=True)
        ],
    ), settings
