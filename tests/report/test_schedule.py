"""The Plan and the Schedule, against the days and weeks of the PLAN."""

from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import openpyxl
import pytest
from support import books
from support.chains import chain, solved

from xl_owmr import solve_workbook, write_workbook
from xl_owmr.report import schedule

START = date(2027, 1, 6)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.xlsx"


def shown(path):
    """The Schedule's figures by owner, kind and date."""
    rows = books.rows_of(path, "Schedule")
    top, owner, found = books.find(rows, "Retailer"), None, {}
    for row in rows[top + 1 :]:
        owner = row[0] or owner
        pairs = zip(rows[top][2:], row[2:], strict=True)
        found |= {(owner, row[1], day): value for day, value in pairs if value}
    return found


def add(expected, owner, days, units):
    day = START + timedelta(days)
    expected[owner, "lines", f"{day.day} {day:%b}"] += 1
    expected[owner, "units", f"{day.day} {day:%b}"] += units


@pytest.mark.parametrize("unit", ["week", "day"])
def test_the_schedule_is_the_plan_day_by_day(path, monkeypatch, unit):
    monkeypatch.setattr(schedule, "MOST_COLUMNS", 200)
    week = 7 if unit == "day" else 1
    result = solved(path, ("leads", "cycles"), unit=unit, cycle=2 * week)
    plan, expected = result.stochastic.to_dict(), Counter()
    weeks = int(books.rows_of(path, "Schedule")[2][0].split()[4])
    names = [f"{START + timedelta(n):%a}" for n in range(7)]
    for item, planned in zip(result.problem.items, plan["items"], strict=True):
        assert weeks % planned["weeks"] == 0
        days = [
            n
            for n in range(14 * weeks)
            if names[n % 7] in planned["days"] and n // 7 % planned["weeks"] == 0
        ]
        for day, following in pairwise(days[: len(days) // 2 + 1]):
            for owner in (item.retailer, "Warehouse ships"):
                add(expected, owner, day, item.demand * week * (following - day) / 7)
    for product in result.problem.products:
        units = sum(i.demand for i in result.problem.items if i.product == product.name) * 2 * week
        lead = int(7 / week * (0.5 * week if product.lead_time is None else product.lead_time))
        for day in range(names.index(plan["warehouse_day"]), 7 * weeks, 14):
            add(expected, "Warehouse buys", day, units)
            add(expected, "Warehouse receives", (day + lead) % (7 * weeks), units)
    found = shown(path)
    orders = {key[2]: found.pop(key) for key in list(found) if key[1] == "orders"}
    assert found == pytest.approx(expected)
    assert orders == Counter(d for o, kind, d in expected if kind == "lines" and " " not in o)


def test_whole_periods_fit_on_one_page_and_a_long_pattern_is_cut(path, monkeypatch):
    monkeypatch.setattr(schedule, "MOST_COLUMNS", 3)
    result = solved(path, (), calendar="periods", cycle=2)
    expected = Counter()
    for item, planned in zip(
        result.problem.items, result.stochastic.to_dict()["items"], strict=True
    ):
        for period in range(0, 3, round(planned["cycle"])):
            add(expected, item.retailer, 7 * period, planned["quantity"])
    assert {k: v for k, v in shown(path).items() if " " not in k[0]} == pytest.approx(expected)
    sheet = openpyxl.load_workbook(path)["Schedule"]
    assert "this is its beginning" in sheet["A3"].value
    assert sheet.page_setup.fitToHeight == 1


def test_the_plan_reads_days_whole_packs_and_a_level_for_each_day(path):
    result = solved(path, cycle=2)
    plan = result.stochastic.to_dict()
    head, *rows = books.rows_of(path, "Plan")[5:]
    rows = [dict(zip(head, row, strict=True)) for row in rows]
    assert rows[0]["Order days"] == "Mon, Thu"
    assert rows[-1]["Order days"] == f"{plan['warehouse_day']}, every 2 weeks"
    for row, item, planned in zip(rows, result.problem.items, plan["items"], strict=False):
        levels = {
            k[-3:]: v for k, v in row.items() if k.startswith("Order-up-to") and v is not None
        }
        assert levels == {order["day"]: order["order_up_to"] for order in planned["orders"]}
        assert row["Fill rate"] == planned["fill_rate"]
        most = max(order["gap"] for order in planned["orders"]) * item.demand
        packs = max(round(most / 12), 1)
        words = f"{packs} pack{'s' * (packs > 1)} of 12" if item.pack_size else "any amount"
        assert row["Usual order"].endswith(words)
    retailers = zip(result.problem.retailers, plan["retailers"], strict=True)
    shared = 120 / 2 + sum(r.joint_order_cost / planned["cycle"] for r, planned in retailers)
    assert sum(row["Cost per week"] for row in rows) + shared == pytest.approx(
        plan["cost"]["total"]
    )


def test_a_schedule_of_the_users_own_stays_and_long_tables_repeat_their_header(path):
    write_workbook(path, *chain((), "periods"))
    book = openpyxl.load_workbook(path)
    book.create_sheet("Schedule")["A1"] = "Shifts"
    book.save(path)
    for _ in range(2):
        solve_workbook(path, path)
    book = openpyxl.load_workbook(path)
    assert [name for name in book.sheetnames if "Sched" in name] == ["Schedule", "Schedule (OWMR)"]
    assert books.rows_of(path, "Schedule") == [["Shifts"]]
    for name in ("Policy", "Plan", "Cost formulas", "Schedule (OWMR)"):
        last = int(book[name].print_title_rows.rpartition("$")[2])
        assert book[name].cell(last, 1).value in ("Product", "Retailer")
