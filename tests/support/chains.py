"""A small chain of shops, with any of the limits and of a forecast's figures."""

from datetime import date

import numpy as np

from xl_owmr import Item, Problem, Product, Retailer, Settings, solve_workbook, write_workbook

TERMS = ("packs", "cycles", "fill", "leads", "growth", "skew")


def chain(terms=TERMS, calendar="weekdays", seed=0, unit="week", **chosen):
    """A problem and its settings. Each term is on some records only."""
    random, week = np.random.default_rng(seed), 7 if unit == "day" else 1

    def options(n, **given):
        wanted = {k: v for term, pairs in given.items() if term in terms for k, v in pairs.items()}
        return {k: v for m, (k, v) in enumerate(wanted.items()) if (n + m) % 3}

    products = [
        Product(name, random.uniform(0.01, 0.05) / week, 3, **options(
            n, packs={"pack_size": 96}, cycles={"max_cycle": 6 * week},
            leads={"lead_time": 0.4 * week * n},
            growth={"demand_sd": 45 / week**0.5, "error_growth": 0.7}, skew={"skew": 0.6},
        ))
        for n, name in enumerate(["Milk", "Beans", "Cups", "Tea"])
    ]  # fmt: skip
    days = ["Mon, Thu", "Mon-Fri", "Sat"] if calendar == "weekdays" else [None] * 3
    retailers = [
        Retailer(name, cost, week / 7, order_days=allowed)
        for name, cost, allowed in zip(["North", "Mall", "Kiosk"], [9, 4, 150], days, strict=True)
    ]
    items = []
    for n, (p, r) in enumerate((p, r) for p in range(4) for r in range(3) if (p, r) != (3, 2)):
        demand = random.uniform(0.7, 1.4) * [900, 300, 40, 8][p] * [1, 1, 0.1][r] / week
        items.append(
            Item(
                products[p].name, retailers[r].name, demand, random.uniform(0.5, 3),
                random.uniform(0.15, 0.3) / week, 0.2 * demand * week**0.5, 1.5, **options(
                    n, packs={"pack_size": 12}, cycles={"max_cycle": 4 * week},
                    fill={"min_fill_rate": 0.995}, growth={"error_growth": 0.65},
                    skew={"skew": 1.2},
                ),
            )
        )  # fmt: skip
    if "fill" in terms:
        chosen["min_fill_rate"] = 0.97
    if calendar != "none":
        chosen.setdefault("start_date", date(2027, 1, 6))
    settings = Settings(calendar=calendar, time_unit=unit, **chosen)
    return Problem(products, retailers, items, 120, 0.5 * week), settings


def solved(path, *terms, **chosen):
    """Write such a chain to a workbook, and solve it in place."""
    write_workbook(path, *chain(*terms, **chosen))
    return solve_workbook(path, path)
