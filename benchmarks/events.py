"""What lost sales, whole units and 50 events add to the time of an import, a Solve and orders."""

import datetime
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from timing import header, row, run

RETAILERS, WEEKS, EVENTS, MONDAY = 20, 104, 50, datetime.date(2027, 1, 4)
#: AutoETS takes as long for each item, so it is timed on this many.
SAMPLE = 100
PEER = f"""
import sys, time, pandas as pd
from statsforecast.models import AutoETS
sold = pd.read_csv(sys.argv[1]).pivot(index=["Product", "Retailer"], columns="Date", values="Units")
series = sold.sample({SAMPLE} + 1, random_state=1).to_numpy(float)
AutoETS(season_length=52).forecast(series[0], 26)
began = time.perf_counter()
for each in series[1:]:
    AutoETS(season_length=52).forecast(each, 26)
print((time.perf_counter() - began) * len(sold) / {SAMPLE})
"""


def write_inputs(folder: Path, products: int) -> None:
    """Fast and slow movers with a season. A fifth of the events are for all, and a tenth ahead."""
    random = np.random.default_rng(1)
    days = [MONDAY + datetime.timedelta(weeks=n - WEEKS) for n in range(WEEKS + 12)]
    names = [f"SKU-{p}" for p in range(products)], [f"Store {r}" for r in range(RETAILERS)]
    items = [(product, retailer) for product in names[0] for retailer in names[1]]
    size = np.outer(random.lognormal(2, 1.2, products), random.lognormal(0, 0.4, RETAILERS))
    mean = (1 + 0.2 * np.sin(np.arange(len(days)) * 2 * np.pi / 52))[:, None, None] * size
    events = [["Event", "From", "To", "Product", "Discount"]]
    for n, week in enumerate(np.linspace(8, len(days) - 1, EVENTS).astype(int).tolist()):
        product = int(random.integers(products))
        mean[week, product if n % 5 else slice(None)] *= 2.5 if n % 5 else 1.3
        what = ("Flyer", names[0][product], 0.2) if n % 5 else ("Fair", None, None)
        events.append([what[0], days[week], days[week] + datetime.timedelta(6), *what[1:]])
    with (folder / "sales.csv").open("w", encoding="utf-8") as file:
        file.write("Date,Product,Retailer,Units\n")
        for day, usual in zip(days[:WEEKS], mean, strict=False):
            sold = random.poisson(usual * random.gamma(25, 0.04, size.shape)).ravel().tolist()
            file.writelines(f"{day},{p},{r},{q}\n" for (p, r), q in zip(items, sold, strict=True))
    shelves = zip(items, random.poisson(2 * size).ravel().tolist(), strict=True)
    stock = ["Product,Retailer,On hand", *(f"{p},{r},{units}" for (p, r), units in shelves)]
    stock += [f"{p},,{5 * units:.0f}" for p, units in zip(names[0], size.sum(1), strict=True)]
    (folder / "stock.csv").write_text("\n".join(stock), "utf-8")

    settings = [["Setting", "Value"], ["Time unit", "week"], ["Calendar", "periods"]]
    settings += [["Start date", MONDAY], ["Warehouse order cost", 500]]
    columns = "Product", "Retailer", "Demand", "Order cost", "Holding cost", "Shortage cost"
    plain = {
        "Settings": settings,
        "Products": [["Product", "Holding cost", "Shortage cost"]]
        + [[name, 0.04, 1] for name in names[0]],
        "Retailers": [["Retailer", "Joint order cost", "Lead time"]]
        + [[name, 40, 1] for name in names[1]],
        "Items": [columns, *([*item, 1, 2, 0.1, 2.5] for item in items)],
    }
    shelf = {"Settings": [*settings, ["Shortages", "lost"], ["Whole units", "yes"]]}
    for name, sheets in ("without", plain), ("with", plain | shelf | {"Events": events}):
        book = openpyxl.Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for cells in rows:
                sheet.append(cells)
        book.save(folder / f"{name}.xlsx")


def main(products: int = 500) -> None:
    header(f"{products * RETAILERS:,} items, {WEEKS} weeks", "Import", "Solve", "Orders", "In all")
    with tempfile.TemporaryDirectory() as name:
        folder, totals = Path(name), []
        write_inputs(folder, products)
        cases = {"without": "Without", "with": f"With lost sales, whole units and {EVENTS} events"}
        for case, label in cases.items():
            book = folder / f"{case}.xlsx"
            steps = (
                ("history", folder / "sales.csv", "--forecast"),
                ("solve", book),
                ("orders", book, "--stock", folder / "stock.csv", "--date", MONDAY),
            )
            runs = [run("-m", "xl_owmr", *step, "-o", book)[1:] for step in steps]
            seconds, memory = np.transpose(runs)
            totals.append(seconds.sum())
            whole = f"{totals[-1]:.1f} s, {memory.max():.0f} MB: {totals[-1] / totals[0]:.2f}"
            row(label, *(f"{each:.1f} s" for each in seconds), whole)
        peer = float(run("-c", PEER, folder / "sales.csv")[0])
        row(f"AutoETS alone, from {SAMPLE} of the items", f"{peer:.0f} s", "", "", "")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
