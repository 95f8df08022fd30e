"""An invented shop's sales, its workbook, and its stock as a log of orders has it."""

import csv
from datetime import date, timedelta

import numpy as np
import openpyxl

MONDAY = date(2026, 1, 5)
ITEMS = [(p, r) for p in ("Milk", "007", "Tea") for r in ("North", "Mall")]
COSTS = (
    *("--order-cost", 3, "--joint-cost", 8, "--warehouse-order-cost", 90, "--holding-cost", 0.1),
    *("--warehouse-holding-cost", 0.04, "--shortage-factor", 25, "--lead-time", 0.5),
)


def drawn_sales(periods, seed=0):
    """Growing sales by item and period, with peaks that a product's retailers share."""
    random = np.random.default_rng(seed)
    means = np.array([400, 150, 60, 30, 6, 2])[:, None] * np.linspace(1, 1.6, periods)
    return random.poisson(means * random.lognormal(0, 0.3, (3, periods)).repeat(2, 0)) * 1.0


def first_day(period, unit="week"):
    """Period 0 is the first one held out."""
    if unit == "month":
        return date(2026 + period // 12, period % 12 + 1, 1)
    return MONDAY + timedelta(period * (7 if unit == "week" else 1))


def write_csv(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def read_csv(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def write_sales(path, sold, past, unit="week", dated=True, items=ITEMS):
    """A line for each sale. The first ``past`` periods come before period 0."""
    rows = [
        (*items[item], first_day(n - past, unit) if dated else n + 1, units)
        for (item, n), units in np.ndenumerate(sold)
        if units
    ]
    return write_csv(path, ["Product", "Retailer", "Date" if dated else "Period", "Quantity"], rows)


def write_stock(path, rows):
    header = ["Product", "Retailer", "On hand", "On order", "Backorders"]
    return write_csv(path, header, [(*row, 0, 0)[:5] for row in rows])


def amend(path, settings=(), **columns):
    """Type settings by label, and fill a column of a sheet, as in ``Items={"Pack size": 6}``."""
    book = openpyxl.load_workbook(path)
    rows = {row[0].value: row[1] for row in book["Settings"].iter_rows()}
    for label, value in dict(settings).items():
        rows[label].value = value
    for name, values in columns.items():
        sheet = book[name]
        for header, value in values.items():
            headers = [cell.value for cell in sheet[1]]
            column = [*headers, header].index(header) + 1
            sheet.cell(1, column, header)
            for row in range(2, sheet.max_row + 1):
                sheet.cell(row, column, value)
    book.save(path)


def stock_at(now, rows, sold):
    """The rows of a stock file at a time, after these rows of a log and these sales."""
    net, coming = {}, {}
    for row in rows:
        point, units = (row["product"], row["retailer"]), float(row["quantity"])
        where = net if float(row["arrives"]) <= now + 1e-6 else coming
        where[point] = where.get(point, 0) + units
        if row["retailer"] and row["placed"] != "":
            net[row["product"], ""] -= units
    for item, units in zip(ITEMS, sold, strict=False):
        if item in net:
            net[item] -= np.interp(now, np.arange(len(units) + 1), [0, *units.cumsum()])
    return [(*point, max(n, 0), coming.get(point, 0), max(-n, 0)) for point, n in net.items()]
