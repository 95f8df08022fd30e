"""The whole of ``owmr morning``, against the least that pandas and openpyxl would have to do."""

import compileall
import datetime
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from timing import header, row, run

#: Retailers by products, and how many runs the median is taken of
SHAPES = {"10x100": 5, "20x500": 3}
WEEKS, MONDAY = 104, datetime.date(2027, 1, 4)
#: It is told the columns, checks nothing, and works nothing out.
FLOOR = """
import sys, openpyxl, pandas as pd
lines = pd.read_csv(sys.argv[1], parse_dates=["Date"])
lines.groupby(["Product", "Retailer", "Date"]).Quantity.sum().unstack(fill_value=0)
openpyxl.load_workbook(sys.argv[2]).save(sys.argv[3])
"""
COSTS = (
    *("--order-cost", 2, "--joint-cost", 40, "--warehouse-order-cost", 500, "--holding-cost", 0.1),
    *("--warehouse-holding-cost", 0.04, "--shortage-factor", 25, "--lead-time", 1),
)


def owmr(*arguments: object) -> tuple[float, float]:
    return run("-m", "xl_owmr", *arguments)[1:]


def write_exports(folder: Path, shape: str, week: int) -> datetime.date:
    """Seasonal sales of fast and slow movers up to a week's Monday, and the stock on that day."""
    retailers, products = map(int, shape.split("x"))
    random, day = np.random.default_rng(1), MONDAY + datetime.timedelta(weeks=week)
    items = [f"SKU-{p},Store {r}" for p in range(products) for r in range(retailers)]
    means = np.outer(random.lognormal(3, 1, products), random.lognormal(0, 0.4, retailers)).ravel()
    season = 1 + 0.2 * np.sin(np.arange(WEEKS + 2) * 2 * np.pi / 52)
    sold = random.poisson(np.outer(season, means) * random.gamma(25, 0.04, (WEEKS + 2, len(means))))
    with (folder / "sales.csv").open("w", encoding="utf-8") as file:
        file.write("Date,Product,Retailer,Quantity\n")
        for n, units in enumerate(sold[week : week + WEEKS].tolist()):
            first = day - datetime.timedelta(weeks=WEEKS - n)
            file.writelines(f"{first},{item},{q}\n" for item, q in zip(items, units, strict=True))
    shelves = np.random.default_rng(week).poisson(means * random.uniform(1, 2.5, len(means)))
    stock = [f"{item},{units}" for item, units in zip(items, shelves, strict=True)]
    stock += [f"SKU-{p},,{5 * m:.0f}" for p, m in enumerate(means.reshape(products, -1).sum(1))]
    (folder / "stock.csv").write_text("\n".join(["Product,Retailer,On hand", *stock]), "utf-8")
    return day


def prepare(folder: Path, shape: str) -> None:
    """solved.xlsx is imported and solved. used.xlsx has had a morning and a send too."""
    solved, used, day = (
        folder / "solved.xlsx",
        folder / "used.xlsx",
        write_exports(folder, shape, 0),
    )
    owmr("history", folder / "sales.csv", "-o", solved, "--forecast", *COSTS)
    settings = {"Calendar": "periods", "Start date": day}
    settings |= {"Sales files": "sales.csv", "Stock file": "stock.csv"}
    book = openpyxl.load_workbook(solved)
    for label, value, *_ in book["Settings"].iter_rows():
        if label.value in settings:
            value.value = settings.pop(label.value)
    for setting in settings.items():
        book["Settings"].append(setting)
    book.save(solved)
    owmr("solve", solved, "-o", solved)
    owmr("morning", solved, "--date", day, "-o", used)
    owmr("send", used, "--to", folder / "sent")


def main() -> None:
    compileall.compile_dir(Path(__file__).parent.parent / "xl_owmr", quiet=1)  # As pip does
    header("Retailers x products", "Workbook", "`owmr morning`", "pandas and openpyxl", "Ratio")
    for shape in sys.argv[1:] or SHAPES:
        with tempfile.TemporaryDirectory() as name:
            folder, out = Path(name), Path(name, "out.xlsx")
            prepare(folder, shape)
            day = write_exports(folder, shape, 1)
            for state, file in ("just solved", "solved.xlsx"), ("in use", "used.xlsx"):
                rounds = []
                for _ in range(SHAPES.get(shape, 1)):
                    out.unlink(missing_ok=True)
                    ours = owmr("morning", folder / file, "--date", day, "-o", out)
                    rounds.append(
                        (ours, run("-c", FLOOR, folder / "sales.csv", folder / file, out)[1:])
                    )
                ours, floor = (sorted(runs)[len(runs) // 2] for runs in zip(*rounds, strict=True))
                cells = ("{:.2f} s, {:.0f} MB".format(*figures) for figures in (ours, floor))
                row(shape, state, *cells, f"{ours[0] / floor[0]:.2f}")


if __name__ == "__main__":
    main()
