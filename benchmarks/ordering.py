"""The whole of ``owmr orders``, against openpyxl's load and save of the same solved workbook."""

import csv
import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from measure import instance
from process import LOAD_AND_SAVE
from timing import header, row, run

from xl_owmr import Problem, Settings, write_workbook

#: Retailers by products
SHAPES = "10x10", "50x30", "100x100"


def packed(shape: str) -> Problem:
    """Fast and slow movers, with each product in packs of three sizes."""
    problem, random = instance(f"{shape}/1 mixed"), np.random.default_rng(0)
    sizes = random.choice([6.0, 12, 20], len(problem.items)).tolist()
    items = [item._replace(pack_size=size) for item, size in zip(problem.items, sizes, strict=True)]
    return replace(problem, items=items)


def write_stock(path: Path, problem: Problem, at_warehouse: dict[str, float]) -> None:
    rows = [(item.product, item.retailer, round(item.demand / 10)) for item in problem.items]
    rows += [(product, None, units) for product, units in at_warehouse.items()]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("Product", "Retailer", "On hand"), *rows])


def main() -> None:
    header("Retailers x products", "`owmr orders`", "Every product short", "openpyxl load and save")
    with tempfile.TemporaryDirectory() as folder:
        book, out, stock = (Path(folder, name) for name in ("in.xlsx", "out.xlsx", "stock.csv"))
        command = "-m", "xl_owmr", "orders", book, "--stock", stock, "-o", out, "--json"
        for shape in SHAPES:
            problem = packed(shape)
            write_workbook(book, problem, Settings(calendar="periods", time_unit="week"))
            run("-m", "xl_owmr", "solve", book, "-o", book)
            halves = {product.name: 0.0 for product in problem.products}
            write_stock(stock, problem, dict.fromkeys(halves, 1e12))
            said, *ample = run(*command)
            for line in json.loads(said)["orders"]:
                halves[line["product"]] += line["from_stock"] / 2
            write_stock(stock, problem, halves)
            figures = ample, run(*command)[1:], run("-c", LOAD_AND_SAVE, book, out)[1:]
            row(shape, *("{:.2f} s, {:.0f} MB".format(*each) for each in figures))


if __name__ == "__main__":
    main()
