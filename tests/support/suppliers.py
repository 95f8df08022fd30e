"""Small chains with several suppliers, and their best policy by trying every one."""

import itertools
import math
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np

from support.enumeration import nested, subsets
from support.pricing import DAYS, Pricing
from xl_owmr import Item, Problem, Product, Retailer, Settings, Supplier


def supplied_case(seed, calendar, products=3, retailers=2, suppliers=2, extras=True, **chosen):
    """Cycles of one to a few weeks. The ``extras`` are packs, minimums and a forecast's errors."""
    random, weekly = np.random.default_rng(seed), calendar == "weekdays"

    def between(low, high):
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    def maybe(value):
        return value if random.random() < 0.3 and extras else None

    def days():
        return (
            tuple(DAYS[d] for d in sorted(random.choice(7, 2, replace=False))) if weekly else None
        )

    def lead_time():
        return int(random.integers(0, 12)) / 7 if weekly else int(random.integers(0, 3))

    sources = [
        Supplier(f"V{s}", between(10, 900), lead_time(), order_days=days(),
                 min_order_value=maybe(between(200, 900)))
        for s in range(suppliers)
    ]  # fmt: skip
    goods = [
        Product(f"P{i}", between(0.03, 0.3), between(0.5, 9), supplier=f"V{i % suppliers}",
                unit_cost=2, pack_size=maybe(120), min_order=maybe(between(100, 500)))
        for i in range(products)
    ]  # fmt: skip
    shops = [
        Retailer(f"M{j}", between(2, 200), lead_time(), order_days=days()) for j in range(retailers)
    ]
    items = [
        Item(good.name, shop.name, demand, between(1, 60), between(0.15, 1),
             demand * between(0.1, 0.5), between(2, 20), pack_size=maybe(24),
             error_growth=maybe(0.7), min_fill_rate=maybe(0.98))
        for good in goods for shop in shops for demand in [between(40, 400)]
    ]  # fmt: skip
    start = date(2027, 1, 4) + timedelta(int(random.integers(7)))
    settings = Settings(calendar=calendar, time_unit="week", start_date=start, **chosen)
    return Problem(goods, shops, items, 0, suppliers=sources), settings


def at_most(problem, weeks):
    """The same with a Max cycle on every product, which makes the policies few."""
    return replace(problem, products=[p._replace(max_cycle=weeks) for p in problem.products])


class SupplierEnumeration(Pricing):
    """Every policy with no cycle above ``longest`` weeks. It shares no code with the engine."""

    def __init__(self, problem, settings, stochastic, longest):
        super().__init__(problem, settings, stochastic)
        self.weekly, self.cycles = settings.calendar == "weekdays", range(1, longest + 1)
        self.sources = {supplier.name: supplier for supplier in problem.suppliers}
        self.item_line = cache(self.item_line)

    def supplier_time(self, product):
        return self.sources[product.supplier].lead_time

    def rhythms(self, retailer):
        """A rhythm is some days, and the weeks between them."""
        days = retailer.order_days if self.weekly else [None]
        return [(on, n) for on in subsets(days) for n in self.cycles if n == 1 or len(on) == 1]

    def item_line(self, item, rhythm, bought, day):
        if self.weekly:
            return self.weekly_line(item, *rhythm, bought, day)
        span = math.lcm(rhythm[1], bought)
        return self.line(item, list(range(0, span, rhythm[1])), span, bought, 0)

    def product_cost(self, product, cycle, day, theirs):
        """The least cost of a product, given its supplier's orders and its retailers' rhythms."""
        items = [item for item in self.problem.items if item.product == product.name]
        bought = cycle * max(math.ceil((product.min_order or 0) / sold(items) / cycle), 1)
        if bought > (product.max_cycle or math.inf):
            return math.inf
        choices = []
        for item in items:
            days, weeks = theirs[item.retailer]
            lines = [
                self.item_line(item, (on, n), bought, day)
                for on, n in self.rhythms(self.retailers[item.retailer])
                if set(on) <= set(days) and n % weeks == 0 and nested(n, cycle)
            ]
            choices.append([line for line in lines if line.allowed])
        return min(
            (
                sum(line.parts.sum() for line in lines)
                + self.warehouse(product, bought, sum(line.variance for line in lines)).sum()
                for lines in itertools.product(*choices)
            ),
            default=math.inf,
        )

    def supplier_cost(self, supplier, theirs):
        goods = [product for product in self.problem.products if product.supplier == supplier.name]
        value = sum(
            p.unit_cost * sold(i for i in self.problem.items if i.product == p.name) for p in goods
        )
        return min(
            (
                supplier.order_cost / cycle
                + sum(self.product_cost(p, cycle, day, theirs) for p in goods)
                for cycle in self.cycles
                for day in (supplier.order_days if self.weekly else [None])
                if cycle * value >= (supplier.min_order_value or 0)
            ),
            default=math.inf,
        )

    def optimum(self):
        best, retailers = math.inf, self.problem.retailers
        for rhythms in itertools.product(*map(self.rhythms, retailers)):
            theirs = dict(zip(self.retailers, rhythms, strict=True))
            cost = sum(
                r.joint_order_cost * len(theirs[r.name][0]) / theirs[r.name][1] for r in retailers
            )
            best = min(
                best, cost + sum(self.supplier_cost(s, theirs) for s in self.sources.values())
            )
        return best


def sold(items):
    return sum(item.demand for item in items)
