"""Reading 100,000 rows of stock, start-up included, against the same sums in pandas."""

import compileall
import math
import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import header, row, run

ROWS, SITES, RUNS = 100_000, 10, 5
#: It builds the plan's problem too, finds the columns, and accounts for each.
OURS = """
import sys
from xl_owmr import Item, Problem, Product, Retailer
from xl_owmr.tasks.exports import stock_from
products = [Product(f"SKU-{n}", 1) for n in range(int(sys.argv[2]))]
shops = [Retailer(f"Store {n}", 1) for n in range(1, 10)]
items = [Item(product.name, shop.name, 40, 1, 1) for product in products for shop in shops]
stock = stock_from(sys.argv[1], Problem(products, shops, items, 1))
print(stock.by_point.position.sum(), *stock.warnings)
"""
#: It is told what the columns mean, and checks nothing.
PANDAS = """
import sys, pandas as pd
rows = pd.read_csv(sys.argv[1])
rows = rows[rows.Status == "OK"] if "Status" in rows else rows
sums = rows.groupby(["SKU", "Location"]).sum(numeric_only=True)
print((sums["On hand"] + sums.get("On order", 0) - sums.get("Reserved", 0)).sum())
"""


def item(n: int) -> str:
    return f"SKU-{n // SITES},{f'Store {n % SITES}' if n % SITES else 'Warehouse'}"


def balances(chance: random.Random) -> Iterator[str]:
    """A row for each of 10,000 products at each site."""
    yield "SKU,Location,On hand,Reserved,Available,On order,Unit cost,Value"
    for n in range(ROWS):
        free, held, cost = chance.randrange(500), chance.randrange(9), 1 + n // SITES % 90 / 10
        figures = f"{free + held},{held},{free},{chance.choice([0, 0, 24, 120])}"
        yield f"{item(n)},{figures},{cost:.2f},{cost * (free + held):.2f}"


def lots(chance: random.Random) -> Iterator[str]:
    """Five lots of each of 2,000 products at each site."""
    yield "SKU,Location,Lot,Status,Expiry date,On hand"
    for n in range(ROWS):
        status = "Quarantine" if chance.random() < 0.03 else "OK"
        lot = f"L{n // 50}-{n % 5},{status},2099-{1 + n % 12:02}-28"
        yield f"{item(n // 5)},{lot},{chance.randrange(1, 200)}"


def main() -> None:
    compileall.compile_dir(Path(__file__).parent.parent / "xl_owmr", quiet=1)  # As pip does
    header(f"{ROWS:,} rows of stock", "Read and accounted for", "pandas", "Ratio of times")
    shapes = ("A row for each item", balances, 10_000), ("Lots with statuses", lots, 2_000)
    with tempfile.TemporaryDirectory() as folder:
        for name, lines, products in shapes:
            file = Path(folder, "stock.csv")
            file.write_text("".join(f"{line}\n" for line in lines(random.Random(1))), "utf-8")
            rounds = [
                [run("-c", code, file, products) for code in (OURS, PANDAS)] for _ in range(RUNS)
            ]
            (total, *warnings), (theirs,) = (said.split() for said, _, _ in rounds[0])
            if warnings or not math.isclose(float(total), float(theirs)):
                raise SystemExit(f"{name}: pandas finds {theirs}, and we {total} {warnings}.")
            sides = [
                [statistics.median(each[n] for each in runs) for n in (1, 2)]
                for runs in zip(*rounds, strict=True)
            ]
            cells = ("{:.2f} s, {:.0f} MB".format(*figures) for figures in sides)
            row(name, *cells, f"{sides[0][0] / sides[1][0]:.1f}")


if __name__ == "__main__":
    main()
