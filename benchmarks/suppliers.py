"""Many suppliers: the time beside one, the proof, and what planning them together saves."""

import time
from dataclasses import replace

import numpy as np
from timing import header, row

from xl_owmr import Item, Plan, Problem, Product, Retailer, Settings, Supplier, solve
from xl_owmr.model.problem import data_of
from xl_owmr.search.solver import quiet, search

RUNS, SUPPLIERS, RETAILERS = 3, 50, 10
ROUNDS = ("Mon-Fri", "Mon, Thu", "Tue, Fri", "Mon, Wed, Fri", "Mon-Sat")


def chain(products: int) -> Problem:
    """Fast and slow movers, from large and small suppliers. Costs grow with the range."""
    random, scale = np.random.default_rng(0), products / 1000
    suppliers = [
        Supplier(f"V{s}", scale * 10 ** random.uniform(1.8, 4.2), int(random.integers(0, 4)))
        for s in range(SUPPLIERS)
    ]
    sizes = random.dirichlet(np.full(SUPPLIERS, 1.5))
    whose = np.append(range(SUPPLIERS), random.choice(SUPPLIERS, products - SUPPLIERS, p=sizes))
    goods = [Product(f"P{i}", 0.08, 2.4, supplier=f"V{s}") for i, s in enumerate(whose)]
    shops = [
        Retailer(f"S{j}", scale * random.uniform(500, 6000), 1, order_days=ROUNDS[j % 5])
        for j in range(RETAILERS)
    ]
    items = [
        Item(good.name, shop.name, demand, random.uniform(2, 20), holding, demand / 4, 25 * holding)
        for good in goods
        for shop in shops
        for demand, holding in [(10 ** random.uniform(0.7, 2.6), random.uniform(0.15, 0.6))]
    ]
    return Problem(goods, shops, items, 0, suppliers=suppliers)


def by_the_day(problem: Problem) -> Problem:
    """The same chain with its rates by the day, which allows seven times the cycles."""
    return replace(
        problem,
        products=[p._replace(holding_cost=p.holding_cost / 7) for p in problem.products],
        retailers=[r._replace(lead_time=7 * r.lead_time) for r in problem.retailers],
        suppliers=[s._replace(lead_time=7 * s.lead_time) for s in problem.suppliers],
        items=[
            i._replace(
                demand=i.demand / 7, holding_cost=i.holding_cost / 7, demand_sd=i.demand_sd / 7**0.5
            )
            for i in problem.items
        ],
    )


def as_one(problem: Problem) -> Problem:
    """One shared cycle, on which every supplier is paid. The lead times stay."""
    lead = {supplier.name: supplier.lead_time for supplier in problem.suppliers}
    goods = [p._replace(supplier=None, lead_time=lead[p.supplier]) for p in problem.products]
    paid = sum(supplier.order_cost for supplier in problem.suppliers)
    return replace(problem, products=goods, suppliers=(), warehouse_order_cost=paid)


def alone(problem: Problem, settings: Settings) -> float:
    """The cost if each supplier is planned by itself, with its share of the deliveries' cost.

    The plans are then run together: a retailer pays once for all that it orders at one time.
    """
    data, total, busy = data_of(problem), 0.0, {r.name: set() for r in problem.retailers}
    value = data.demand * data.holding_cost
    for s, supplier in enumerate(problem.suppliers):
        mine = data.supplier_by_product[data.product] == s
        shares = data.by_retailer(value * mine) / data.by_retailer(value)
        shops = [
            shop._replace(joint_order_cost=shop.joint_order_cost * share)
            for shop, share in zip(problem.retailers, shares.tolist(), strict=True)
        ]
        items = [item for item, own in zip(problem.items, mine, strict=True) if own]
        part = replace(problem, retailers=shops, items=items)
        assert part.suppliers == (supplier,)
        plan = search(part, settings, "stochastic", quiet)
        total += plan.cost.total
        for shop, line in zip(shops, plan.to_dict()["retailers"], strict=True):
            total -= shop.joint_order_cost / line["cycle"]
            weeks = line.get("weeks") or round(line["cycle"])
            busy[shop.name] |= {(day, weeks) for day in line.get("days", [None])}
    weeks = np.arange(55_440)  # A multiple of every cycle up to 12, and of most up to 50
    for shop in problem.retailers:
        for day in {day for day, _ in busy[shop.name]}:
            due = [weeks % every == 0 for on, every in busy[shop.name] if on == day]
            total += shop.joint_order_cost * np.any(due, axis=0).mean()
    return total


def timed(problem: Problem, settings: Settings, runs: int) -> tuple[Plan, float]:
    """The plan, and the least processor time of `solve`."""
    seconds = []
    for _ in range(runs):
        began = time.process_time()
        plan = solve(problem, settings).plan
        seconds.append(time.process_time() - began)
    return plan, min(seconds)


def main() -> None:
    times = "One supplier", f"{SUPPLIERS} suppliers"
    header("Calendar", "Products", *times, "Proven gap", "Saving over one cycle", "Over each alone")
    for calendar, unit in ("periods", "week"), ("weekdays", "week"), ("periods", "day"):
        settings = Settings(calendar=calendar, time_unit=unit)
        for products, runs in (1000, RUNS), (10_000, 1):
            problem = by_the_day(chain(products)) if unit == "day" else chain(products)
            (shared, before), (plan, after) = (
                timed(each, settings, runs) for each in (as_one(problem), problem)
            )
            savings = (
                1 - plan.cost.total / c for c in (shared.cost.total, alone(problem, settings))
            )
            seconds = f"{before:.2f} s", f"{after:.2f} s (×{after / before:.1f})"
            shares = f"{plan.gap:.3%}", *(f"{saving:.2%}" for saving in savings)
            row(f"`{calendar}`, by the {unit}", f"{products:,}", *seconds, *shares)


if __name__ == "__main__":
    main()
