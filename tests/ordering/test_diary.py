"""Holidays, delivery days and working days, against a walk through the calendar."""

from datetime import timedelta
from itertools import pairwise
from random import Random

import pytest
from support import deli
from support.deli import day

from xl_owmr import Holiday
from xl_owmr.model.calendar import DAYS
from xl_owmr.ordering.orders import point_names


def test_two_working_days_after_a_thursday_is_a_monday():
    def arrives(**terms):
        plan = deli.plan(Pans={"lead_time": 2 / 7} | terms)
        return deli.lines(deli.orders(plan, 3))["Salt", None]["arrives"]

    assert arrives() == str(day(5))
    assert arrives(lead_time=0.2857) == str(day(5))
    assert arrives(working_days=True) == arrives(delivery_days="Mon-Fri") == str(day(7))
    assert arrives(delivery_days="Wed") == str(day(9))


def test_the_order_before_a_closed_week_covers_it():
    usual = deli.quantities(deli.orders(deli.plan(), 7, depot=1e4))
    plan = deli.plan(holidays=[Holiday(day(14), day(20), retailer="Dock")])
    before = deli.quantities(deli.orders(plan, 7, depot=1e4))
    assert usual["Rice", "Dock"] == 160 and before["Rice", "Dock"] == 300
    assert not deli.lines(deli.orders(plan, 14, depot=1e4))
    assert ("Rice", "Hill") in deli.lines(deli.orders(plan, 16, depot=1e4))
    assert deli.quantities(deli.orders(plan, 21, depot=1e4)) == usual


def test_a_holiday_with_no_name_closes_all_and_a_suppliers_closes_no_shop():
    def placed(**where):
        plan = deli.plan(holidays=[Holiday(day(7), day(13), **where)])
        return {place for n in range(7, 14) for place in deli.lines(deli.orders(plan, n))}

    assert not placed()
    everywhere = set(point_names(deli.plan().problem))
    assert everywhere - placed(supplier="Mill") == {("Rice", None), ("Figs", None)}


@pytest.mark.parametrize("seed", range(12))
def test_each_order_lasts_until_the_next_one_really_arrives(seed):
    random = Random(seed)
    starts = [random.randrange(5, 50) for _ in range(3)]
    holidays = [Holiday(day(n), day(n + random.randrange(9)), retailer="Dock") for n in starts]
    may_order = {0, *random.sample(range(7), 2)}
    may_come, lead, working = set(random.sample(range(7), 3)), random.randrange(5), seed % 2
    plan = deli.plan(
        holidays=holidays,
        Dock={
            "lead_time": lead / 7,
            "working_days": bool(working),
            "order_days": [DAYS[n] for n in sorted(may_order)],
            "delivery_days": [DAYS[n] for n in sorted(may_come)],
        },
    )

    def first(since, weekdays):
        while since.weekday() not in weekdays or any(h.start <= since <= h.end for h in holidays):
            since += timedelta(1)
        return since

    def arrival(placed):
        for _ in range(lead):
            placed += timedelta(1)
            placed = first(placed, range(5)) if working else placed
        return first(placed, may_come)

    turns = sorted({first(day(7 * week), may_order) for week in range(14)})
    found = {}
    for number in range(63):
        if line := deli.lines(deli.orders(plan, number, depot=1e4)).get(("Rice", "Dock")):
            found[day(number)] = line["arrives"], round(line["quantity"], 6)
    assert found == {
        placed: (str(arrival(placed)), 20 * (arrival(following) - placed).days)
        for placed, following in pairwise(turns)
        if placed < day(63)
    }
