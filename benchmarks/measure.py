"""One method on one instance, in a process of its own so that its peak memory is its own."""

import json
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from xl_owmr import Item, Problem, Product, Retailer, Settings, read_workbook
from xl_owmr.model.settings import resolved
from xl_owmr.search.solver import quiet, search
from xl_owmr.search.space import Space
from xl_owmr.study.instances import draw_instance


def instance(name: str) -> Problem:
    """``RxP/seed`` is drawn as in the thesis. With one retailer the warehouse is free.

    With `` stocked`` after it, the warehouse orders so dearly and holds so cheaply that it keeps
    stock for the retailers. With `` mixed`` it does so too, for fast and slow movers alike.
    """
    if name.endswith(" mixed"):
        return mixed(instance(name.removesuffix(" mixed")))
    if name.endswith(" stocked"):
        drawn = instance(name.removesuffix(" stocked"))
        return replace(
            drawn,
            products=[Product(p.name, 0.03, 0.3) for p in drawn.products],
            warehouse_order_cost=10_000 * len(drawn.items),
            warehouse_lead_time=1,
        )
    if name == "coffee chain":
        return read_workbook(Path(__file__).parent.parent / "examples/coffee_chain.xlsx").problem
    if name == "Silver 1976":
        rows = zip((1736, 656, 558, 170, 142), (1.87, 5.27, 7.94, 8.19, 8.87), strict=True)
        items = [Item(f"P{n}", "M", d, k, 0.2) for n, (d, k) in enumerate(rows)]
        return Problem([Product(i.product, 0) for i in items], [Retailer("M", 10)], items, 0)
    retailers, products, seed = map(int, name.replace("/", "x").split("x"))
    problem = draw_instance(retailers, products, 0.2, seed)
    if retailers > 1:
        return problem
    return replace(
        problem, products=[Product(p.name, 0) for p in problem.products], warehouse_order_cost=0
    )


def mixed(drawn: Problem) -> Problem:
    """Demand over four orders of magnitude, cheap order lines, and lead times: the hardest kind."""
    random = np.random.default_rng(len(drawn.items))
    demands = np.exp(random.normal(5, 2, len(drawn.items))).round(2) + 0.02
    items = [
        item._replace(
            demand=demand,
            demand_sd=round(demand * random.uniform(0.1, 0.9), 4),
            order_cost=round(random.uniform(2, 15), 2),
            holding_cost=round(random.uniform(0.12, 1), 3),
        )
        for item, demand in zip(drawn.items, demands.tolist(), strict=True)
    ]
    products = [Product(p.name, 0.09, round(random.uniform(0.2, 3), 2)) for p in drawn.products]
    retailers = [retailer._replace(lead_time=0.1) for retailer in drawn.retailers]
    return Problem(products, retailers, items, 300 * len(items), 0.3)


def measure(name: str, method: str, version: str, model: str, t0: float | None) -> dict:
    problem, own = instance(name), method in ("exact", "tabu", "original")
    # Silver's heuristic knows no limit on its multiples, so the others get a wide one.
    limit = 200 if len(problem.retailers) == 1 else 50
    settings = Settings(
        model=model, method=method if own else "exact", cycle="optimal", max_ratio=limit
    )
    if own:
        began = time.perf_counter()
        plan = search(problem, settings, version, quiet)
        seconds = time.perf_counter() - began
        return {
            "cost": plan.cost.total,
            "seconds": seconds,
            "bound": plan.lower_bound,
            "t0": plan.t0,
        }
    import peers

    space = Space(problem, resolved(settings), version == "stochastic")
    if method == "highs":
        return dict(zip(("cost", "seconds"), peers.highs(space, t0), strict=True))
    if method == "silver":
        peers.silver(space)  # Once for its import
    began = time.perf_counter()
    with np.errstate(invalid="ignore"):
        return {"cost": getattr(peers, method)(space), "seconds": time.perf_counter() - began}


if __name__ == "__main__":
    print(json.dumps(measure(*json.loads(sys.argv[1]))))
