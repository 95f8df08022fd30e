"""Forecasts on real sales against the mean and against AutoETS, and the time that they take.

The variable OWMR_SALES names a folder with the sales, and a sets.json that describes them.
"""

import csv
import json
import math
import os
import random
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from timing import header, row, run

HERE, OWMR = Path(__file__).parent, ("-m", "xl_owmr")
COSTS = (
    *("--order-cost", 2, "--joint-cost", 20, "--warehouse-order-cost", 500),
    *("--shortage-factor", 25, "--lead-time", 0.5, "--warehouse-lead-time", 1),
)
ITEMS, WEEKS = 10_000, 156


def numbered_lines(source: Path, about: dict) -> Iterator[tuple[object, ...]]:
    """The items that sell before the held-out periods. An unknown one of those sells the mean."""
    sold = defaultdict(lambda: defaultdict(float))
    with source.open(encoding="utf-8", newline="") as file:
        for line in csv.DictReader(file):
            product, retailer, period, units = (line[name] for name in about["columns"].values())
            sold[product, retailer][period.zfill(10)] += float(units)
    periods = sorted({period for each in sold.values() for period in each})
    before = len(periods) - about["holdout"]
    yield "product", "retailer", "period", "quantity"
    for item, units in sold.items():
        if any(early := [max(units[p], 0) for p in periods[:before] if p in units]):
            mean = statistics.fmean(early)
            for n, period in enumerate(periods):
                if period in units or n >= before:
                    yield *item, n + 1, max(units.get(period, mean), 0)


def backtests(source: Path, about: dict, work: Path) -> tuple[list[dict], float]:
    """The outcomes in the order of the table's columns, and the seconds of the last."""
    sales, mean, ours = work / "sales.csv", work / "mean.xlsx", work / "ours.xlsx"
    with sales.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(numbered_lines(source, about))
    holding, held = about["holding_cost"], about["holdout"]
    history = (
        *(*OWMR, "history", sales, "--unit", about["unit"], "--absent", "unknown", *COSTS),
        *("--holdout", held, "--holding-cost", holding, "--warehouse-holding-cost", holding / 2),
    )
    run(*history, "-o", mean)
    run(*history, "--into", mean, "-o", rushing := work / "rushing.xlsx", "--forecast")
    run(*history, "-o", ours, "--forecast")
    runs = [
        run(*OWMR, "backtest", mean, sales, "--json"),
        run(*OWMR, "backtest", mean, sales, "--json", "--refresh", 1),
        run(HERE / "autoets.py", mean, sales, held),
        run(*OWMR, "backtest", rushing, sales, "--json", "--refresh", 1),
        run(*OWMR, "backtest", ours, sales, "--json", "--refresh", 1),
    ]
    return [json.loads(output) for output, _, _ in runs], runs[-1][1]


def real_sales() -> None:
    if not (folder := os.environ.get("OWMR_SALES")):
        return
    header(
        "Sales",
        "Mean",
        "Mean, refreshed",
        "AutoETS",
        "`--forecast`",
        "and `either`",
        "Its backtest",
    )
    ratios = []
    for name, about in json.loads(Path(folder, "sets.json").read_text("utf-8")).items():
        with tempfile.TemporaryDirectory() as work:
            found, seconds = backtests(Path(folder, about["file"]), about, Path(work))
        costs = [each["achieved"]["cost"]["total"] for each in found]
        ratios.append([cost / costs[0] for cost in costs])
        cells = (
            f"**{cost / costs[0]:.2f}**, {cost / each['promised']['cost']['total']:.2f}, "
            f"{100 * (each['achieved']['service'] - each['promised']['service']):+.1f}"
            for cost, each in zip(costs, found, strict=True)
        )
        row(name, *cells, f"{seconds:.1f} s")
    means = map(statistics.geometric_mean, zip(*ratios, strict=True))
    row("Geometric mean", *(f"**{mean:.3f}**" for mean in means), "")


def forecast_time() -> None:
    chance = random.Random(1)
    sizes = [chance.lognormvariate(3, 1) for _ in range(ITEMS)]
    header(f"{ITEMS:,} items, {WEEKS} weeks", "Without", "With `--forecast`", "Added ÷ without")
    with tempfile.TemporaryDirectory() as work:
        sales = Path(work, "sales.csv")
        with sales.open("w", encoding="utf-8") as file:
            file.write("Product,Store,Period,Units\n")
            for week in range(WEEKS):
                for n, size in enumerate(sizes):
                    season = 1 + 0.3 * math.sin(2 * math.pi * week / 52 + n // 50)
                    units = round(size * season * chance.gammavariate(8, 1 / 8))
                    file.write(f"SKU-{n // 50},Store {n % 50},{week + 1},{units}\n")
        for name in "A new workbook", "Into it again":
            runs = [
                run(*OWMR, "history", sales, "--unit", "week", "-o", Path(work, book), *flags)[1:]
                for book, *flags in (("mean.xlsx",), ("ours.xlsx", "--forecast"))
            ]
            cells = ("{:.1f} s, {:.0f} MB".format(*figures) for figures in runs)
            row(name, *cells, f"{runs[1][0] / runs[0][0] - 1:.1f}")


if __name__ == "__main__":
    {"real_sales": real_sales, "forecast_time": forecast_time}[sys.argv[1]]()
