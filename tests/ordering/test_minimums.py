"""A purchase that is short of a minimum is filled up or waits, whichever costs less."""

from random import Random

import numpy as np
import pytest
from support import deli
from support.deli import day

from xl_owmr import Holiday
from xl_owmr.model.plan import evaluation_of
from xl_owmr.ordering.clock import clock_of
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.minimums import Minimum
from xl_owmr.ordering.rule import OrderRule
from xl_owmr.simulate.running import Run

RICE, FIGS, SALT = (("Rice", None), ("Figs", None), ("Salt", None))
PACKS = {name: {"pack_size": 10} for name in deli.GOODS}


def outcome(orders, place):
    return orders.minimum[orders.point.tolist().index(orders.names.index(place))]


@pytest.mark.parametrize("seed", range(10))
def test_an_order_is_filled_with_the_packs_that_are_needed_soonest(seed):
    random = Random(seed)
    least, stock = random.randrange(2500, 6000), {FIGS: random.uniform(0, 500)}
    plain = deli.orders(deli.plan(**PACKS), 1, 150, stock=stock)
    need = {
        name: level - stock.get(name, 0)
        for name, level in zip((RICE, FIGS), plain.level, strict=True)
    }
    wanted = {RICE: 0, FIGS: 0} | deli.quantities(plain)
    while 2 * wanted[RICE] + 5 * wanted[FIGS] < least:  # A pack at a time, to what runs out first
        wanted[min(wanted, key=lambda p: (wanted[p] - need[p]) / deli.GOODS[p[0]][0])] += 10
    filled = deli.orders(deli.plan(Mill={"min_order_value": least}, **PACKS), 1, 150, stock=stock)
    assert {RICE: 0, FIGS: 0} | deli.quantities(filled) == wanted
    assert outcome(filled, RICE) == Minimum.RAISED_TO_MIN_VALUE


def test_a_small_need_waits_for_a_large_minimum_and_says_so():
    plan = deli.plan(Mill={"min_order_value": 5000})
    level = deli.orders(plan, 1, 150).level[0]
    orders = deli.orders(plan, 1, 150, 1e4, {RICE: level - 2})
    assert not deli.lines(orders) and outcome(orders, RICE) == Minimum.WAITS_FOR_MIN_VALUE
    (said,) = (f for f in orders.attention if f.kind == "below_minimum")
    assert (said.product, said.value) == ("Rice", 4) and "Mill" in said.message


def test_it_waits_just_where_the_shortage_costs_less_than_the_stock():
    """With steady demand, a unit short costs 1 and one left over costs 0.02 for the week."""
    plan = deli.plan(Salt={"min_order": 60})
    level = deli.orders(plan, 3, 40).level[0]
    for need in (0.5, 1, 1.3, 5, 59):
        bought = deli.quantities(deli.orders(plan, 3, 40, stock={SALT: level - need}))
        assert bought == ({SALT: 60} if need > 0.02 * (60 - need) else {}), need


def test_what_will_never_sell_is_not_bought_to_reach_a_minimum():
    ending = {"on_sale_until": day(9), "min_order": 65}
    plan = deli.plan(Salt=ending)
    level = deli.orders(plan, 3, 20).level[0]
    assert level > 5 and not deli.lines(deli.orders(plan, 3, 20, stock={SALT: level - 5}))


def test_a_final_that_breaks_a_pack_or_a_minimum_is_kept_and_named():
    plan = deli.plan(Mill={"min_order_value": 900}, Rice={"pack_size": 10, "min_order": 100})
    orders = deli.orders(plan, 1, 150, final={RICE: 25, FIGS: 0})
    assert deli.quantities(orders) == {RICE: 25}
    said = " ".join(orders.warnings)
    assert "20 and 30" in said and "Min order of 100" in said and "comes to 50.00" in said


@pytest.mark.parametrize("shortages", ["backorder", "lost"])
def test_a_backtest_keeps_every_minimum_and_holiday(shortages):
    holidays = [
        Holiday(day(20), day(31), supplier="Mill"),
        Holiday(day(56), day(57), retailer="Dock"),
        Holiday(day(100), day(103)),
    ]
    plan = deli.plan(
        0.3,
        holidays,
        {"shortages": shortages},
        Mill={"min_order_value": 1200, "delivery_days": "Mon-Fri"},
        Salt={"min_order": 65},
    )
    rule = OrderRule(evaluation_of(plan), clock=clock_of(plan.settings, deli.START))
    sales = np.random.default_rng(1).gamma(4, rule.data.demand[:, None] / 4, (6, 30))
    run = Run(rule, sales, 0.0)
    for week in range(30):
        run.through(week, rule)
    log = run.log()
    real = (log.quantity > 0) & ~np.isnan(log.placed)
    point, units = log.point[real], log.quantity[real]
    placed, arrives = (np.rint(7 * times[real]).astype(int) for times in (log.placed, log.arrives))
    mill = np.isin(point, [6, 7])
    values = np.bincount(placed[mill], units[mill] * np.where(point[mill] == 6, 2, 5))
    assert 15 < np.count_nonzero(values) < 28 and values[values > 0].min() > 1200 - 1e-6
    assert units[point == 8].min() > 65 - 1e-6 and (arrives[mill] % 7 < 5).all()
    for days in (placed, arrives):
        assert not np.isin(days[mill], range(20, 32)).any()
        assert not np.isin(days[np.isin(point, [0, 2, 4])], [56, 57]).any()
        assert not np.isin(days, range(100, 104)).any()
    # It buys what it sells, give or take a few orders.
    sold = Flow(sales).between(np.arange(6), 0, 30).reshape(3, 2).sum(axis=1)
    assert np.bincount(point, units)[6:] == pytest.approx(sold, rel=0.15)
