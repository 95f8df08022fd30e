"""`owmr orders`, as a planner uses it."""

import math
from dataclasses import replace
from datetime import date, timedelta

import openpyxl
import pytest
from support import books, chains, trading
from support.buyer import table

from xl_owmr import Item, Problem, Product, Retailer, Settings, solve_workbook, write_workbook
from xl_owmr.model.calendar import DAYS
from xl_owmr.ordering.clock import Clock

START = date(2027, 1, 6)  # A Wednesday


class Desk:
    """A solved workbook, with its plan as JSON."""

    def __init__(self, owmr, folder, problem, settings):
        self.owmr, self.folder, self.book = owmr, folder, folder / "book.xlsx"
        write_workbook(self.book, problem, settings)
        result = solve_workbook(self.book, self.book)
        self.plan = (result.stochastic or result.deterministic).to_dict()
        self.stock = {item[:2]: (3, 2, 1) for item in problem.items}
        self.stock |= {(product.name, None): (1e6,) for product in problem.products}

    def run(self, day=START, *flags, code=0):
        rows = [(*point, *units) for point, units in self.stock.items()]
        file = trading.write_stock(self.folder / "stock.csv", rows)
        return self.owmr("orders", self.book, "--stock", file, "--date", day, *flags, code=code)

    def lines(self, day=START, *flags):
        self.said = self.run(day, "--json", *flags).json
        self.warnings = " ".join(self.said["warnings"])
        return {(line["product"], line["retailer"]): line for line in self.said["orders"]}


@pytest.fixture
def desk(owmr, tmp_path):
    return lambda *made: Desk(owmr, tmp_path, *made)


def tea(names=("North", "Mall"), product="Tea", pack=10, **settings):
    """Two shops that order every week, in steady demand. A shortage is dearer in the second."""
    items = [
        Item(product, name, 100, 1, 1, 0, shortage, pack_size=pack)
        for name, shortage in zip(names, (2, 5), strict=True)
    ]
    retailers = [Retailer(name, 1, 0.5) for name in names]
    problem = Problem([Product(product, 0.1, pack_size=144)], retailers, items, 50, 1)
    chosen = {"calendar": "periods", "time_unit": "week", "start_date": START, "cycle": 2}
    return problem, Settings(**chosen | settings)


def test_a_week_worked_by_hand(desk, tmp_path):
    desk = desk(*tea())
    desk.stock = {
        ("Tea", "North"): (20, 15, 0),
        ("Tea", "Mall"): (0, 50, 8),
        ("Tea", None): (175, 40, 10),
    }
    lines = desk.lines(START + timedelta(9), "--csv", tmp_path / "erp.csv")
    # Each shop covers a week and a half. The warehouse covers this week's 230, and 400 more.
    assert desk.said["date"] == "2027-01-15"
    keys = ["product", "retailer", "position", "order_up_to", "quantity", "from_stock"]
    assert [[line[key] for key in (*keys, "arrives")] for line in lines.values()] == [
        ["Tea", None, 205, 630, 432, 0, "2027-01-20"],
        ["Tea", "North", 35, 150, 120, 50, "2027-01-16"],
        ["Tea", "Mall", 42, 150, 110, 110, "2027-01-16"],
    ]
    assert desk.said["warnings"] == ["The warehouse is short. Rush 70 of Tea."]
    assert (tmp_path / "erp.csv").read_text().splitlines() == [
        "date,product,retailer,quantity,packs,from_stock,expedite,arrives",
        '"2027-01-13","Tea",,432,3,0,,"2027-01-20"',
        '"2027-01-13","Tea","North",120,12,50,70,"2027-01-16"',
        '"2027-01-13","Tea","Mall",110,11,110,0,"2027-01-16"',
    ]
    rows = books.rows_of(tmp_path / "book.orders.xlsx", "Orders")
    assert rows[0][0] == "Orders for Wed 2027-01-13 to Tue 2027-01-19"
    north = table(tmp_path / "book.orders.xlsx", "Orders")["Tea", "North"]
    assert {header: value for header, value in north.items() if value is not None} == {
        **{"Action": "Send", "Retailer": "North", "Product": "Tea", "Suggested": 120},
        **{"Rush": 70, "Warehouse left": 0, "Packs": 12, "Pack size": 10},
        **{"Due": START + timedelta(7), "Arrives": START + timedelta(10)},
        **{"Next order": START + timedelta(14)},
        **{"Expected sales": 150, "+ Safety margin": 0, "= Order up to": 150},
        **{"On hand": 20, "+ On order": 15, "− Backorders": 0, "= Position": 35},
    }


@pytest.mark.parametrize("calendar", ["none", "periods", "weekdays"])
def test_what_is_due_and_its_level_are_as_the_plan_says(desk, calendar):
    problem, settings = chains.chain(calendar=calendar, start_date=START)
    desk, packs = desk(problem, settings), {item[:2]: item.pack_size for item in problem.items}
    for days in (0, 1, 5, 10, 40):
        day, week, expected = START + timedelta(days), days // 7, {}
        for item in desk.plan["items"]:
            point = item["product"], item["retailer"]
            if calendar == "weekdays":
                for order in item["orders"]:
                    if order["day"] == DAYS[day.weekday()] and week % item["weeks"] == 0:
                        expected[point] = order["order_up_to"]
            elif math.ceil(week / item["cycle"] - 1e-9) * item["cycle"] < week + 1 - 1e-9:
                expected[point] = item["order_up_to"]
        lines = {point: line for point, line in desk.lines(day).items() if point[1]}
        assert {p: line["order_up_to"] for p, line in lines.items()} == pytest.approx(expected)
        for point, line in lines.items():
            need, pack = max(expected[point] - 4, 0), packs[point]
            quantity = math.ceil(need / pack) * pack if pack else need
            assert line["quantity"] == line["from_stock"] == pytest.approx(quantity)
    assert set(desk.lines(day, "--all")) == set(desk.stock)
    assert not desk.lines(START - timedelta(1)) and "before the Start date" in desk.warnings


def test_the_warehouse_buys_at_the_start_and_then_a_lead_time_ahead_of_each_cycle(desk):
    desk = desk(*tea(cycle=3))
    weeks = [w for w in range(7) if ("Tea", None) in desk.lines(START + timedelta(7 * w))]
    assert weeks == [0, 2, 5]


def test_a_line_that_lasts_less_than_the_week_says_so(desk):
    said = desk(*tea(calendar="none", cycle=0.3)).run().out
    assert "due again within this week" in said and "due on Thu 2027-01-07" in said


def test_missing_stock_is_named_and_never_taken_for_zero(desk, tmp_path):
    desk = desk(*tea())
    desk.stock["Tea", "North"] = (0,)
    empty = desk.lines()["Tea", None]["order_up_to"]
    del desk.stock["Tea", "North"]
    lines = desk.lines()
    assert ("Tea", "North") not in lines and "Tea at North" in desk.warnings
    assert lines["Tea", None]["order_up_to"] < empty
    row = table(tmp_path / "book.orders.xlsx", "Orders")["Tea", "North"]
    assert (row["Suggested"], row["Note"]) == (0, "the stock is not given")
    desk.stock["Tea", None] = (None, 5)
    assert [line["from_stock"] for line in desk.lines().values()] == [None]
    assert "Tea at the warehouse" in desk.warnings and "Rush" not in desk.warnings
    desk.stock = {("Coffee", "North"): (4,)}
    assert "No item of the plan has its stock" in desk.run(code=2).err


def test_names_stay_text(desk, tmp_path):
    desk = desk(*tea(("007", 'Café "Sur", 2'), "=1+1"))
    assert ("=1+1", "007") in desk.lines(START, "--csv", tmp_path / "erp.csv")
    text = (tmp_path / "erp.csv").read_text(encoding="utf-8")
    assert text[0] == "\ufeff" and '"\'=1+1","007"' in text and '"Café ""Sur"", 2"' in text
    sheet = openpyxl.load_workbook(tmp_path / "book.orders.xlsx")["Orders"]
    assert {c.data_type for row in sheet for c in row if c.value in ("=1+1", "007")} == {"s"}


def test_from_no_stock_sheet_to_orders_beside_sheets_of_the_same_names(owmr, tmp_path):
    own = {"Stock": [["Shares", "Price"], ["ACME", 3]], "Orders": [["Mine"]]}
    plain = books.save(tmp_path / "plain.xlsx")
    assert "owmr stock" in owmr("orders", plain, code=2).err
    book = books.save(tmp_path / "book.xlsx", books.example_rows() | own)
    assert "Stock (OWMR)" in owmr("stock", book, "-o", book).out
    rows = books.rows_of(book, "Stock (OWMR)")
    assert len(rows) == 9 and "Fill in On hand" in owmr("orders", book, code=2).err
    books.overtype(book, "Stock (OWMR)", {(row, 2): 10 for row in range(1, 9)})
    assert "has a Stock sheet" in owmr("stock", book, code=2).err
    said = owmr("orders", book, "-o", book, "--json").json
    assert [line["position"] for line in said["orders"]] == [10] * 8
    assert said["date"] == str(date.today()) and "no Start date" in " ".join(said["warnings"])
    assert all(books.rows_of(book, name) == rows for name, rows in own.items())
    assert {"Orders (OWMR)", "Policy"} < set(openpyxl.load_workbook(book).sheetnames)


def test_refusals_change_nothing(desk, tmp_path):
    problem, settings = tea()
    desk = desk(problem, replace(settings, time_unit="period"))
    assert "--all" in desk.run(START + timedelta(7), code=2).err
    assert "year 27" in desk.run("0027-01-04", code=2).err
    for name in ("stock.csv", "book.xlsx", "book.orders.xlsx", "other.xlsx", "nowhere/a.csv"):
        assert name.split("/")[0] in desk.run(START, "--csv", tmp_path / name, code=2).err
    desk.stock = {("Tea", "North"): ("1,234",)}
    refusal = desk.run(code=2).err
    assert "Say which with the setting Decimal mark." in refusal and "C2" in refusal
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.xlsx", "stock.csv"]


def test_the_forecast_is_followed_from_its_own_dates(owmr, tmp_path):
    book, sold = tmp_path / "book.xlsx", trading.drawn_sales(30)
    sales = trading.write_sales(tmp_path / "sales.csv", sold, 30)
    owmr("history", sales, "-o", book, "--forecast", *trading.COSTS)
    trading.amend(book, {"Calendar": "periods", "Start date": trading.first_day(-4)})
    rows = books.rows_of(book, "Forecast")
    row, column = books.find(rows, "Milk"), rows[books.find(rows, "Product")].index("2026-01-26")
    owmr("solve", book, "-o", book)
    stock = trading.write_stock(tmp_path / "stock.csv", [("Milk", "North", 0)])

    def levels():
        flags = "--stock", stock, "--json", "--date"
        said = [owmr("orders", book, *flags, trading.first_day(week)).json for week in range(5)]
        stale = ["Import the sales since" in " ".join(each["warnings"]) for each in said]
        assert stale == [False, False, True, True, True]
        return [each["orders"][0]["order_up_to"] for each in said]

    before = levels()
    books.overtype(book, "Forecast", {(row, column): rows[row][column] + 1000})
    rise = [new - old for new, old in zip(levels(), before, strict=True)]
    # Week 2's order lasts until the middle of week 3.
    assert rise[:2] == [0, 0] and 500 <= rise[2] < 1000 <= rise[3]
    assert rise[4] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("days", [1, 7, 365.25 / 12, 365.25 / 4, 365.25])
@pytest.mark.parametrize("start", [date(2027, 1, 31), date(2028, 2, 1)])
def test_every_date_has_its_time(start, days):
    clock = Clock(start, days)
    dates = [start + timedelta(n) for n in range(-400, 800)]
    assert [clock.day(clock.time(day)) for day in dates] == dates
    if days > 7:
        assert clock.time(start.replace(year=start.year + 3)) == round(3 * 365.25 / days)
