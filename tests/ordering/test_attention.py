"""What needs a person today, and the stock that is expected from here on."""

import numpy as np
import pandas as pd
import pytest
from support import deli
from support.deli import day

from xl_owmr import Item, Policy, Problem, Product, Retailer, Settings
from xl_owmr import orders as order_today
from xl_owmr.model.plan import at_best_service, evaluation_of
from xl_owmr.ordering.clock import clock_of
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.ordering.orders import point_names
from xl_owmr.ordering.rule import OrderRule
from xl_owmr.planning.projection import project, stock_value
from xl_owmr.simulate.running import Run

#: On a Tuesday, enough for every place and too much for none
SOUND = {
    (name, place): sales * weeks
    for name, (sales, _, _) in deli.GOODS.items()
    for place, weeks in (("Dock", 1), ("Hill", 0.5), (None, 4))
}


def said(orders):
    return {(f.kind, f.product, f.retailer): f for f in orders.attention}


def test_a_chain_that_is_on_plan_needs_nobody():
    assert not deli.orders(deli.plan(), 8, stock=SOUND).attention


@pytest.mark.parametrize(("shortages", "top_up"), [("backorder", 140), ("lost", 120)])
def test_an_empty_shelf_gets_the_top_up_that_lasts_until_its_delivery(shortages, top_up):
    """Dock sells 20 a day, and its next delivery is in seven. A top-up takes one."""
    plan, stock = deli.plan(settings={"shortages": shortages}), SOUND | {("Rice", "Dock"): 0}
    ((key, finding),) = said(deli.orders(plan, 8, stock=stock)).items()
    assert key == ("runs_out", "Rice", "Dock") and finding.value == 140 * 3
    assert f"Send {top_up} today." in finding.message and "2027-03-16" in finding.message
    after = said(deli.orders(plan, 8, stock=stock, final={("Rice", "Dock"): top_up}))
    assert "short of about 20 before a delivery can come" in after[key].message


def test_a_delivery_that_comes_after_the_shelf_is_empty_does_not_hide_it():
    def lack(due):
        coming = [OpenOrder("Rice", "Dock", 500, day(due))]
        orders = deli.orders(
            deli.plan(), 8, stock=SOUND | {("Rice", "Dock"): 40}, open_orders=coming
        )
        return sum(f.value for f in orders.attention if f.kind == "runs_out") / 3

    assert [lack(due) for due in (9, 10, 12, 30)] == [0, 0, 40, 100]


def test_a_top_up_says_when_the_warehouse_cannot_spare_it():
    stock = SOUND | {("Rice", "Dock"): 0, ("Rice", None): 30}
    findings = said(deli.orders(deli.plan(), 8, stock=stock))
    assert "the warehouse can spare 30" in findings["runs_out", "Rice", "Dock"].message
    # Hill orders 110 tomorrow, and today's purchase comes on Friday.
    assert "short of about 80" in findings["runs_out", "Rice", None].message
    assert "Rush that many from Mill" in findings["runs_out", "Rice", None].message


def test_the_most_money_comes_first():
    late = [OpenOrder("Figs", None, 12, day(2), order="P-7")]
    stock = SOUND | {("Salt", None): 7000, ("Salt", "Hill"): 0}
    findings = deli.orders(deli.plan(), 8, stock=stock, open_orders=late).attention
    assert [f.kind for f in findings] == ["excess", "runs_out", "overdue"]
    assert "100 weeks" in findings[0].message and "P-7" in findings[2].message
    assert findings[0].value > findings[1].value > findings[2].value


def test_a_doubtful_count_is_not_called_an_excess():
    point = point_names(deli.plan().problem).index(("Rice", "Dock"))
    stock = SOUND | {("Rice", "Dock"): 5e12}
    orders = deli.orders(deli.plan(), 8, stock=stock, doubts=[(point, "Count it again.")])
    assert set(said(orders)) == {("count_doubtful", "Rice", "Dock")}


@pytest.mark.parametrize("sd", [0, 0.2])
def test_the_projection_is_what_happens_if_all_sells_as_expected(sd):
    plan = deli.plan(sd, Rice={"pack_size": 50}, Mill={"min_order_value": 1200})
    rule = OrderRule(evaluation_of(plan), clock=clock_of(plan.settings, deli.START))
    run = Run(rule, np.tile(rule.data.demand[:, None], 6), 0.0)
    for week in range(6):
        run.through(week, rule)
    log, places = run.log(), point_names(plan.problem)
    opening = np.isnan(log.placed)
    coming = [
        OpenOrder(*places[point], units, day(round(7 * time)))
        for point, units, time in zip(
            log.point[opening], log.quantity[opening], log.arrives[opening], strict=True
        )
        if time > 0
    ]
    here = opening & (log.arrives <= 0)
    stock = dict(zip(places, np.bincount(log.point[here], log.quantity[here]), strict=True))
    ahead = project(deli.orders(plan, 0, stock=stock, open_orders=coming), 6)
    ordered = np.zeros((9, 6))
    weeks = (log.placed[~opening] + 1e-9).astype(int)
    np.add.at(ordered, (log.point[~opening], weeks), log.quantity[~opening])
    assert ahead.ordered == pytest.approx(ordered) and ahead.days[1] == day(7)
    assert ahead.spent == pytest.approx(np.array([[2, 5, 0], [0, 0, 1]]) @ ordered[6:])
    change = ahead.received[:6] - rule.data.demand[:, None]
    assert np.diff(ahead.stock[:6]) == pytest.approx(change, abs=1e-3)


def test_the_stocks_value():
    assert stock_value(deli.orders(deli.plan(), 8, 10, 100)) == (160, 800)


def test_a_warehouse_that_waits_sends_on_what_comes_at_once_and_rushes_nothing():
    plan = deli.plan(0.2, settings={"warehouse_shortages": "wait"}, Mill={"lead_time": 0})
    orders = deli.orders(plan, 8, every=True)
    dock = deli.lines(orders)["Rice", "Dock"]
    assert dock["from_stock"] == dock["quantity"] > 140
    assert ("Salt", "Dock") not in deli.lines(orders) and "Rush" not in " ".join(orders.warnings)


def test_a_line_that_is_due_again_this_week_has_to_last_only_until_then():
    problem = Problem(
        [Product("Tea", 0.05, 1)], [Retailer("Hill", 1)], [Item("Tea", "Hill", 70, 0, 0.1, 7, 2)], 9
    )
    plan = at_best_service(problem, Policy([4], [1], 1), Settings(time_unit="week"))
    stock = pd.DataFrame({"product": "Tea", "retailer": ["Hill", None], "on_hand": [3, 90]})
    today = order_today(plan, stock, date=day(0))
    assert 0 < today.quantity[-1] < 30 and not today.attention
