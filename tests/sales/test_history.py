"""From sales to a workbook, and from its plan back to the sales."""

import numpy as np
import pytest
from support import books

from xl_owmr import Item, read_workbook

COSTS = "--order-cost 5 --joint-cost 40 --warehouse-order-cost 90 --shortage-factor 20"
RATES = "--holding-rate 0.02 --warehouse-holding-rate 0.01"


def sales(tmp_path, *rows):
    path = tmp_path / "sales.csv"
    path.write_text("\n".join(["SKU,Store,Week,Units,Price", *rows]))
    return path


@pytest.fixture
def three_weeks(tmp_path):
    rows = "p1,M1,1,10,5", "p1,M1,2,30,9", "p1,M1,3,20,2", "007,M9,2,6,50"
    return sales(tmp_path, *rows)


def test_a_new_workbook_has_costs_from_the_price(owmr, tmp_path, three_weeks):
    out = tmp_path / "a.xlsx"
    found = owmr("history", three_weeks, "-o", out, "--json", *f"{COSTS} {RATES}".split()).json
    first = {"product": "p1", "retailer": "M1", "demand": 20, "demand_sd": 10, "periods": 3}
    assert (found["absent"], found["items"][0] | first) == ("zero", found["items"][0])
    problem = read_workbook(out).problem
    assert problem.items[0] == pytest.approx(Item("p1", "M1", 20, 5, 0.12, 10, 2.4))
    assert (*problem.products[1][:3], problem.products[1].price) == ("007", 0.5, 10, 50)


def test_without_costs_it_says_what_is_left_to_fill(owmr, tmp_path, three_weeks):
    run = owmr("history", three_weeks, "-o", tmp_path / "a.xlsx")
    assert "taken as zero sales" in run.out
    assert "Before it can be solved:\nSettings!B3: Warehouse order cost is missing" in run.out


@pytest.mark.parametrize("variability", ["Demand SD", "Demand CV", "Comment"])
def test_a_merge_keeps_the_costs_and_everything_else(owmr, tmp_path, three_weeks, variability):
    sheets = books.example_rows() | {"Mine": [["keep"]]}
    sheets["Items"][0][5] = variability
    sheets["Items"].append(["Total", None, 9023])
    own, out = books.save(tmp_path / "own.xlsx", sheets), tmp_path / "out.xlsx"
    before, content = read_workbook(own).problem, own.read_bytes()
    run = owmr("history", three_weeks, "--into", own, "-o", out, *f"{COSTS} {RATES}".split())
    after = read_workbook(out).problem
    assert after.items[0] == before.items[0]._replace(demand=20, demand_sd=10)
    assert after.items[1:6] == before.items[1:]
    assert after.items[6] == pytest.approx(Item("007", "M9", 2, 5, 1, 12**0.5, 20))
    assert (after.retailers[:3], after.warehouse_order_cost) == (before.retailers, 90)
    assert "5 items have no sales" in run.out
    assert (own.read_bytes(), books.rows_of(out, "Mine")) == (content, [["keep"]])
    owmr("history", three_weeks, "-o", out)
    assert read_workbook(out).problem == after


def test_a_merge_refuses_a_formula_and_another_time_unit(owmr, tmp_path, three_weeks):
    sheets = books.example_rows()
    sheets["Items"][1][2] = "=2000+211"
    sheets["Settings"].append(["Time unit", "Semanas"])
    content = (own := books.save(tmp_path / "a.xlsx", sheets, formulas=True)).read_bytes()
    assert (
        "Items!C2: A new value belongs here" in owmr("history", three_weeks, "-o", own, code=2).err
    )
    refusal = owmr("history", three_weeks, "-o", own, "--unit", "month", code=2).err
    assert "Settings!B3: This workbook's rates are per week" in refusal
    assert own.read_bytes() == content


@pytest.mark.parametrize("growth", [1, 1.5])
def test_a_backtest_confirms_a_right_plan_and_exposes_a_wrong_one(owmr, tmp_path, growth):
    sold = np.random.default_rng(0).normal(100, 15, (12, 600)) * np.repeat([1, growth], 300)
    path = sales(
        tmp_path, *(f"P{n % 3},M{n // 3},{week},{q:.2f},4" for (n, week), q in np.ndenumerate(sold))
    )
    book = tmp_path / "a.xlsx"
    found = owmr(
        "history", path, "-o", book, "--holdout", 300, "--json", *f"{COSTS} {RATES}".split()
    )
    assert found.json["items"][0]["demand"] == pytest.approx(sold[0, :300].mean(), abs=0.01)
    owmr("solve", book, "-o", book, "--cycle", 3)
    test = owmr("backtest", book, path, "--json").json
    promised, achieved = test["promised"], test["achieved"]
    assert (test["periods"], len(test["items"])) == (300, 12)
    if growth == 1:
        assert achieved["service"] == pytest.approx(promised["service"], abs=0.04)
        assert achieved["cost"]["total"] == pytest.approx(promised["cost"]["total"], rel=0.03)
    else:
        assert achieved["service"] < 0.05
        assert achieved["cost"]["total"] > 3 * promised["cost"]["total"]
    assert (
        books.rows_of(tmp_path / "a.backtest.xlsx", "Backtest")[10][2] == achieved["cost"]["total"]
    )


def test_a_backtest_never_replays_the_periods_that_were_estimated_from(owmr, tmp_path, three_weeks):
    book = books.save(tmp_path / "a.xlsx")
    assert "--holdout" in owmr("backtest", book, three_weeks, code=2).err
    owmr("history", three_weeks, "-o", book)
    assert "no whole period after" in owmr("backtest", book, three_weeks, code=2).err


def test_a_time_unit_that_is_already_plural(owmr, tmp_path, three_weeks):
    sheets = books.example_rows()
    sheets["Settings"].append(["Time unit", "weeks"])
    book = books.save(tmp_path / "a.xlsx", sheets)
    owmr("history", three_weeks, "-o", book, "--holdout", 1, *f"{COSTS} {RATES}".split())
    assert "later weeks," in owmr("backtest", book, three_weeks, "--cycle", 0.5).out


def test_a_forecast_follows_the_level_and_the_workbook_keeps_the_choice(owmr, tmp_path):
    noise = np.random.default_rng(1).normal(0, 3, 60)
    path = sales(tmp_path, *(f"P,M,{n},{50 + 100 * (n > 29) + noise[n]:.0f},4" for n in range(60)))
    book = tmp_path / "a.xlsx"
    for flags, demand in ((["--forecast"], 150), ([], 150), (["--no-forecast"], 100), ([], 100)):
        owmr("history", path, "-o", book, *flags, *f"{COSTS} {RATES}".split())
        problem = read_workbook(book).problem
        assert problem.items[0].demand == pytest.approx(demand, rel=0.1)
        for record in (problem.items[0], problem.products[0]):
            assert (record.error_growth is not None) == (demand == 150)
