"""The Python API gives what the commands give, with either library of frames."""

import json
from datetime import date

import pandas as pd
import polars as pl
import pytest
from support import deli, trading

from xl_owmr import (
    InputError,
    Item,
    Problem,
    Product,
    Retailer,
    Settings,
    backtest,
    forecast,
    orders,
    read_sales,
    read_workbook,
    solve,
)

LIBRARIES = {"pandas": pd, "polars": pl}
either = pytest.mark.parametrize("library", LIBRARIES)
#: Codes that a frame reads as whole numbers
ITEMS = [(product, shop) for product in (1001, 1002, 77) for shop in (1, 2)]
PAST, HELD = 40, 6


def same(ours, theirs):
    """Compare two pieces of JSON, but for the rounding of what a workbook stores."""
    if isinstance(ours, dict):
        assert ours.keys() == theirs.keys()
        ours, theirs = list(ours.values()), [theirs[key] for key in ours]
    if isinstance(ours, list):
        for pair in zip(ours, theirs, strict=True):
            same(*pair)
    else:
        assert ours == (pytest.approx(theirs, rel=1e-3) if isinstance(theirs, float) else theirs)


@either
def test_the_round_gives_the_commands_orders_and_backtest(library, owmr, tmp_path):
    frames, book = LIBRARIES[library], tmp_path / "book.xlsx"
    sold = trading.drawn_sales(PAST + HELD)
    sales_file = trading.write_sales(tmp_path / "sales.csv", sold, PAST, items=ITEMS)
    rows = [(*item, 9 * n, n % 2 or "") for n, item in enumerate(ITEMS)]
    rows += [(product, "", 300, "") for product, _ in ITEMS[::2]]
    header = ["product", "retailer", "on_hand", "on_order"]
    stock_file = trading.write_csv(tmp_path / "stock.csv", header, rows)
    owmr("history", sales_file, "-o", book, "--forecast", "--holdout", HELD, *trading.COSTS)
    packs = {"Items": {"Pack size": 6}}
    trading.amend(book, {"Calendar": "periods", "Start date": trading.MONDAY}, **packs)
    workbook = read_workbook(book)
    owmr("solve", book, "-o", book)

    sales = read_sales(frames.read_csv(sales_file))
    ahead = forecast(sales, holdout=HELD)
    problem = Problem.from_frames(**ahead.applied_to(workbook.problem).to_frames(library))
    plan = solve(problem, workbook.settings).plan
    today = orders(plan, frames.read_csv(stock_file), date=trading.MONDAY, forecast=ahead)
    trial = backtest(plan, sales, holdout=HELD, refresh=2)

    said = owmr("orders", book, "--stock", stock_file, "--date", trading.MONDAY, "--json").json
    assert sum(line["quantity"] > 0 for line in said["orders"]) > 5
    same(today.to_dict()["orders"], said["orders"])
    said = owmr("backtest", book, sales_file, "--refresh", 2, "--json").json
    same(trial.to_dict() | {"warnings": []}, said | {"warnings": []})
    for result in (sales, ahead, today, trial):
        assert isinstance(result.to_frame(), frames.DataFrame) and len(result.to_frame()) > 5
    for result in (sales, ahead, plan, today, trial):
        assert len(repr(result)) < 300
    assert all(json.dumps(result.to_dict()) for result in (sales, ahead, plan, today, trial))
    assert list(today.to_frame().columns) == list(today.to_dict()["orders"][0])
    assert list(ahead.to_frame().columns)[2:] == ["period", "mean", "low", "high"]


def test_records_may_have_whole_numbers_for_names():
    items = [Item(*item, 30 + 9 * n, 1, 0.1, 8, 2, max_cycle=2) for n, item in enumerate(ITEMS)]
    products = [Product(product, 0.05, 1) for product, _ in ITEMS[::2]]
    problem = Problem(products, [Retailer(1, 9), Retailer(2, 900)], items, 50)
    result = solve(problem, Settings(calendar="periods", time_unit="week"))
    assert result.to_dict()["stochastic"]["items"][0]["product"] == 1001
    stock = pd.DataFrame({"product": [1001, 77], "retailer": [1, None], "on_hand": [0, 1e5]})
    today = orders(result.plan, stock, final={(1001, 1): 7})
    assert today.to_frame()["quantity"].tolist() == [0, 7]
    assert "1002 at 1" in " ".join(today.warnings)
    lines = [(*item, period, 30 + period % 3) for item in ITEMS for period in range(1, 21)]
    sales = read_sales(pd.DataFrame(lines, columns=["product", "retailer", "period", "quantity"]))
    assert forecast(sales).applied_to(problem).items[0].demand == pytest.approx(31, abs=1)
    assert not backtest(result.plan, sales, holdout=5).to_dict()["unplanned"]


@either
def test_open_orders_come_in_a_frame_too(library):
    frame, plan = LIBRARIES[library].DataFrame, deli.plan()
    stock = frame({"product": ["Rice"] * 3, "retailer": [None, "Dock", "Hill"], "on_hand": [9] * 3})
    coming = {
        "product": ["Rice"] * 2,
        "quantity": [50, 600],
        "arrives": [deli.day(9), deli.day(99)],
    }
    plain, then = (
        deli.quantities(orders(plan, stock, date=deli.day(8), open_orders=given))["Rice", None]
        for given in (None, frame(coming))
    )
    assert plain - then == pytest.approx(50)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"plan": solve}, r"Give a plan, such as solve\(...\).plan"),
        ({"date": "next week"}, "The date cannot be 'next week'"),
        ({"final": {("Rice", None): -1}}, "must be a number, 0 or more"),
        ({"final": {("Rice", None): "many"}}, "must be a number, 0 or more"),
        ({"forecast": pd.DataFrame({"mean": [1]})}, r"Give what forecast\(...\) returns"),
    ],
)
def test_a_wrong_argument_is_named(given, message):
    stock = pd.DataFrame({"product": ["Rice"], "retailer": ["Dock"], "on_hand": [9]})
    with pytest.raises(InputError, match=message):
        orders(**{"plan": deli.plan(), "stock": stock, "date": date(2027, 3, 1)} | given)
