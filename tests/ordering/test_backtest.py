"""The backtest, against the model where they must agree, and against its own log."""

from dataclasses import replace

import numpy as np
import pytest
from support import books, chains, trading

from xl_owmr import solve
from xl_owmr.planning.refreshing import Estimated
from xl_owmr.planning.trials import trials

PAST, HELD = 30, 12


@pytest.fixture
def backtest(owmr, tmp_path):
    """Plan on the first periods of some sales, and return the JSON and the log of the rest."""

    def run(sold, *flags, settings=(), forecast=True, **columns):
        sales = trading.write_sales(tmp_path / "sales.csv", sold, PAST)
        book, log = tmp_path / "book.xlsx", tmp_path / "log.csv"
        book.unlink(missing_ok=True)
        options = *trading.COSTS, "--warehouse-lead-time", 1, *["--forecast"] * forecast
        owmr("history", sales, "-o", book, "--holdout", HELD, *options)
        trading.amend(book, settings, **columns)
        said = owmr("backtest", book, sales, "--log", log, "--json", *flags).json
        return said, trading.read_csv(log)

    return run


@pytest.mark.parametrize("calendar", ["none", "periods", "weekdays"])
def test_steady_sales_cost_what_the_model_says(calendar):
    problem, settings = chains.chain(("cycles", "leads"), calendar, cycle=2)
    plan = solve(problem, settings).deterministic
    sales = np.array([[item.demand] * 240 for item in problem.items])
    trial, _ = trials(plan, settings, lambda n: None if n else Estimated(problem, None), sales)
    assert trial.tally.cost.to_dict() == pytest.approx(plan.cost.to_dict(), rel=1e-3, abs=1e-6)
    assert (trial.tally.service == 1).all()


@pytest.mark.parametrize("calendar", ["periods", "weekdays"])
def test_the_rule_keeps_the_promise_on_the_demand_that_the_model_assumes(calendar):
    problem, settings = chains.chain(("packs", "leads"), calendar, unit="day", cycle=14)
    items = [item._replace(demand_sd=0.3 * item.demand) for item in problem.items]
    problem = replace(problem, items=items)
    plan = solve(problem, settings).stochastic
    demand = np.array([[item.demand] for item in items])
    sales = demand * np.random.default_rng(0).normal(1, 0.3, (len(items), 2800))
    trial, _ = trials(plan, settings, lambda n: None if n else Estimated(problem, None), sales)
    tally = trial.tally
    assert tally.cost.total == pytest.approx(plan.cost.total, rel=0.02)
    for points in (tally.items, tally.products):
        assert tally.service[points].mean() == pytest.approx(
            trial.promised_service(points), abs=0.03
        )


def test_the_cost_is_that_of_the_log(backtest):
    """Counted again in small steps, a period being 200 of them."""
    sold = trading.drawn_sales(PAST + HELD)
    said, log = backtest(
        sold, "--refresh", 1, settings={"Calendar": "periods"}, Items={"Pack size": 4}
    )
    assert list(log[0]) == ["placed", "arrives", "product", "retailer", "quantity"]
    orders = [row for row in log if row["placed"]]
    cost = 3 * sum(bool(row["retailer"]) for row in orders)
    cost += sum(8 if site else 90 for site, _ in {(r["retailer"], r["placed"]) for r in orders})
    net, expedited = {}, 0
    middles = (np.arange(200 * HELD) + 0.5) / 200
    for row in log:
        point, units = (row["product"], row["retailer"]), float(row["quantity"])
        net[point] = net.get(point, 0) + units * (middles > float(row["arrives"]))
    for item, units in zip(trading.ITEMS, sold[:, PAST:], strict=True):
        steps = units.repeat(200) / 200
        left = net[item] - steps.cumsum()
        cost += (
            0.1 * (left + steps / 2).clip(0).sum() / 200
            + 2.5 * np.minimum(-left, steps).clip(0).sum()
        )
    for product in {product for product, _ in trading.ITEMS}:
        shipped = np.zeros(len(middles))
        for row in (row for row in orders if row["product"] == product and row["retailer"]):
            shipped[round(200 * float(row["placed"]))] += float(row["quantity"])
        left = net[product, ""] - shipped.cumsum()
        expedited += np.minimum(-left, shipped).clip(0).sum()
        cost += 0.04 * left.clip(0).sum() / 200
    assert said["warehouse"]["expedited"] == pytest.approx(expedited)
    assert said["achieved"]["cost"]["total"] == pytest.approx((cost + expedited) / HELD, rel=1e-4)


@pytest.mark.parametrize("forecast", [True, False])
def test_no_order_sees_later_sales(backtest, forecast):
    sold = trading.drawn_sales(PAST + HELD)
    sold[-1] = 0
    other = sold.copy()
    other[:, PAST + 6 :] = 3 * sold[:, PAST + 6 :] + 9  # One item sells only here.
    logs = [backtest(each, "--refresh", 1, forecast=forecast)[1] for each in (sold, other)]
    early = [[row for row in log if float(row["placed"] or 0) <= 6] for log in logs]
    assert early[0] == early[1] and logs[0] != logs[1]


def test_the_headline_shows_an_empty_warehouse_and_new_items_are_counted(backtest, tmp_path):
    sold = trading.drawn_sales(PAST + HELD)
    sold[:, PAST:] *= 3
    sold[-1, :PAST] = 0
    said, _ = backtest(sold, forecast=False)
    rows = books.rows_of(tmp_path / "book.backtest.xlsx", "Backtest")
    expedited = 1 - said["warehouse"]["fill_rate"]
    assert expedited > 0.2 and f"the warehouse had to expedite {expedited:.1%}" in rows[3][0]
    assert said["unplanned"] == [{"product": "Tea", "retailer": "Mall", "quantity": sold[-1].sum()}]
    assert "1 items sell only in these periods" in " ".join(said["warnings"])
    column = rows[5].index("Expedited")
    assert sum(row[column] for row in rows[6 : 6 + HELD]) == pytest.approx(
        said["warehouse"]["expedited"]
    )


def test_refreshing_follows_a_rise_and_the_promise_with_it(backtest):
    sold = trading.drawn_sales(PAST + HELD)
    sold[:, PAST:] *= 3
    never, often = (backtest(sold, *flags)[0] for flags in ((), ("--refresh", 1)))
    assert often["achieved"]["cost"]["total"] < 0.7 * never["achieved"]["cost"]["total"]
    assert often["promised"]["cost"]["total"] > 1.2 * never["promised"]["cost"]["total"]


def test_current_practice_runs_beside_the_plan_and_changes_nothing_in_it(backtest, tmp_path):
    sold = trading.drawn_sales(PAST + HELD)
    alone, log = backtest(sold, "--refresh", 2)
    today = {"Current cycle": 4, "Current safety stock": 2000}
    beside, same = backtest(sold, "--refresh", 2, Items=today)
    assert alone["current"] is None and log == same
    achieved = beside["current"]["achieved"]
    assert achieved["fill_rate"] == 1
    assert achieved["cost"]["safety_stock"] == pytest.approx(6 * 2000 * 0.1, rel=0.1)
    rows = books.rows_of(tmp_path / "book.backtest.xlsx", "Backtest")
    assert (rows[5][3], rows[10][3]) == ("Current practice", achieved["cost"]["total"])


def test_stock_in_a_cycle_that_never_ends_is_not_called_safety_stock(backtest):
    said, _ = backtest(trading.drawn_sales(PAST + HELD), "--cycle", 2000, forecast=False)
    assert "complete no cycle" in " ".join(said["warnings"])
    assert said["achieved"]["cost"]["holding"] > 10 * said["achieved"]["cost"]["safety_stock"]


def test_a_refresh_needs_the_earlier_sales_too(owmr, tmp_path):
    sold, book = trading.drawn_sales(PAST + HELD), tmp_path / "book.xlsx"
    past = trading.write_sales(tmp_path / "past.csv", sold[:, :PAST], PAST)
    later = trading.write_sales(tmp_path / "later.csv", sold[:, PAST:], 0)
    owmr("history", past, "-o", book, "--forecast", *trading.COSTS)
    assert "earlier and the later" in owmr("backtest", book, later, "--refresh", 1, code=2).err
    assert "in use" in owmr("backtest", book, later, "--log", later, code=2).err
    for arguments in ([later], [past, later, "--refresh", 1]):
        assert owmr("backtest", book, *arguments, "--json").json["periods"] == HELD
