"""The whole of ``owmr history`` on 2,000,000 lines, against the same sums in pandas."""

import datetime
import json
import math
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import header, row, run

LINES = 2_000_000
MONDAY = datetime.date(2024, 1, 1)
#: It is told the columns, checks nothing and writes no workbook.
PANDAS = """
import sys, pandas as pd
lines = pd.read_csv(sys.argv[1], usecols=["Date", "Store", "SKU", "Qty"], parse_dates=["Date"])
lines["Week"] = lines.Date - pd.to_timedelta(lines.Date.dt.weekday, "D")
weeks = lines.groupby(["SKU", "Store", "Week"]).Qty.sum().unstack(fill_value=0)
print(weeks.mean(axis=1).sum(), weeks.std(axis=1).sum())
"""


def weekly(chance: random.Random) -> Iterator[str]:
    """20,000 items, with a line for each of 100 weeks."""
    yield "Date,Store,SKU,Qty"
    for n in range(LINES):
        day = MONDAY + datetime.timedelta(weeks=n // 20_000)
        yield f"{day},Store {n % 50},SKU-{n // 50 % 400},{chance.randrange(1, 200)}"


def receipts(chance: random.Random) -> Iterator[str]:
    """5,000 items over 52 weeks, line by line as a till records them."""
    yield "Receipt,Date,Store,SKU,Qty,Amount,Status"
    for n in range(LINES):
        day, units = MONDAY + datetime.timedelta(n * 364 // LINES), chance.randrange(1, 4)
        item = f"Store {n // 4 % 20},SKU-{chance.randrange(250)}"
        yield f"R{n // 4},{day},{item},{units},{2.45 * units:.2f},Paid"


def main() -> None:
    header(f"{LINES:,} lines", "`owmr history`", "pandas", "Ratio of times")
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in (("Weekly totals", weekly), ("Lines of receipts", receipts)):
            sales, book = Path(folder, "sales.csv"), Path(folder, f"{name}.xlsx")
            with sales.open("w", encoding="utf-8") as file:
                file.writelines(f"{line}\n" for line in lines(random.Random(1)))
            said, *ours = run("-m", "xl_owmr", "history", sales, "-o", book, "--json")
            sums, *theirs = run("-c", PANDAS, sales)
            items = json.loads(said)["items"]
            for key, figure in zip(("demand", "demand_sd"), sums.split(), strict=True):
                if not math.isclose(sum(item[key] for item in items), float(figure)):
                    raise SystemExit(f"{name}: pandas finds another {key}.")
            cells = ("{:.1f} s, {:.0f} MB".format(*figures) for figures in (ours, theirs))
            row(name, *cells, f"{ours[0] / theirs[0]:.1f}")


if __name__ == "__main__":
    main()
