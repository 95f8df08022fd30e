"""The replay beside the plan, with lost sales, whole units, a waiting warehouse and suppliers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from timing import header, row

from xl_owmr import Item, Problem, Product, Retailer, Settings, Supplier, solve
from xl_owmr.model.plan import evaluation_of
from xl_owmr.simulate.simulation import follow_drawn

LOST, WAIT, WHOLE = {"shortages": "lost"}, {"warehouse_shortages": "wait"}, {"whole_units": True}


def shops(size: float, lead: float = 1, suppliers: bool = False) -> Problem:
    """Six products at four shops, which each sell 0.2 to 3 times ``size`` a week."""
    random = np.random.default_rng(0)
    sources = [Supplier(f"S{n}", size * 6 ** (n - 1), n + 1) for n in range(3 * suppliers)]
    products = [
        Product(f"P{n}", 0.05, 1, supplier=f"S{n % 3}" if sources else None) for n in range(6)
    ]
    retailers = [Retailer(f"R{n}", size / 10, lead) for n in range(4)]
    items = [
        Item(product.name, shop.name, mean, size / 100, 0.1, np.sqrt(mean + 0.04 * mean**2), 2)
        for product in products
        for shop, mean in zip(retailers, size * 10 ** random.uniform(-0.7, 0.5, 4), strict=True)
    ]
    return Problem(products, retailers, items, 6 * size, 2, suppliers=sources)


def cases() -> Iterator[tuple[str, Problem, dict[str, Any]]]:
    yield "Lost sales", shops(100), LOST
    yield "and a lead time of three cycles", shops(100, lead=3), LOST
    yield "Whole units, about one a week", shops(1), WHOLE
    yield "and lost sales", shops(1), WHOLE | LOST
    yield "A warehouse that waits", shops(100), WAIT
    yield "and lost sales, in whole units", shops(20), WAIT | LOST | WHOLE
    yield "Three suppliers", shops(100, suppliers=True), {}
    weekly = WAIT | LOST | WHOLE | {"calendar": "weekdays"}
    yield "and all of these, on weekdays", shops(100, 2 / 7, True), weekly


def main() -> None:
    header(
        "Chain", "Replayed over planned cost", "Service promised, achieved", "Fill rate, likewise"
    )
    for name, problem, chosen in cases():
        settings = Settings(**{"calendar": "periods", "time_unit": "week"} | chosen)
        plan = solve(problem, settings).stochastic
        done, promised = follow_drawn(plan, "normal", settings), evaluation_of(plan)
        seen = done.replay.items
        row(
            name,
            f"{done.cost.total / plan.cost.total - 1:+.1%}",
            f"{promised.expected_service[promised.items].mean():.1%}, {seen.service.mean():.1%}",
            f"{promised.fill_rate.mean():.1%}, {seen.fill_rate.mean():.1%}",
        )


if __name__ == "__main__":
    main()
