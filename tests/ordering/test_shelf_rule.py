"""The order rule on real shelves, against exact optima, enumeration and worked examples."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats
from support.shelves import LOST, MONDAY, WAIT, WHOLE, ExactShelf, every_week, shelves, weekly

from xl_owmr import Item, Policy, Problem, Product, Retailer, solve
from xl_owmr.model.plan import at_best_service, evaluation_of
from xl_owmr.ordering.clock import clock_of
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.inventory import NOTHING_COMING, Inventory, Pipeline
from xl_owmr.ordering.orders import orders_on
from xl_owmr.ordering.rule import OrderRule


def ordered(plan, on_shelf, at_warehouse=1e6, coming=NOTHING_COMING, forecast=None, final=None):
    """The orders of the first day, by point. A point with no line has NaN."""
    evaluation = evaluation_of(plan)
    on_hand = np.full(len(evaluation.safety_stock), float(at_warehouse))
    on_hand[evaluation.items] = on_shelf
    rule = OrderRule(evaluation, forecast, clock=clock_of(plan.settings, MONDAY))
    orders = orders_on(MONDAY, rule, Inventory(on_hand, 0 * on_hand, coming), overrides=final)
    figures = {}
    for name in "quantity", "expected", "missed", "buffer", "needed":
        figures[name] = np.full(len(on_hand), np.nan)
        figures[name][orders.point] = getattr(orders, name)
    return figures


def undated(units):
    return Pipeline(np.arange(len(units)), np.full(len(units), np.nan), 1.0 * units)


def test_the_exact_shelf_has_zipkins_optimum():
    """Zipkin (2008), Old and new methods for lost-sales inventory systems."""
    assert ExactShelf(5, 5, 4, even=False).cost() == pytest.approx(4.40, abs=0.006)


@pytest.mark.parametrize(
    ("mean", "variance", "shortage_cost"),
    [
        (5, 5, 4),
        (4, 4, 19),
        (3, 18, 9),
        (1, 1.5, 9),
        (0.3, 0.45, 45),
        (0.2, 0.3, 40),
        (0.1, 0.6, 9),
    ],
)
def test_lost_sales_cost_little_more_than_the_best_rule(mean, variance, shortage_cost):
    exact = ExactShelf(mean, variance, shortage_cost)
    count, (on_hand, coming) = len(exact.states), exact.states.T
    plan = every_week(shelves(count, mean, variance**0.5, shortage_cost, 2), **LOST, **WHOLE)
    real = exact.cost(ordered(plan, on_hand, coming=undated(coming))["quantity"][:count])
    assert real <= 1.015 * exact.cost()
    assert plan.cost.total / count == pytest.approx(real, rel=0.04)


def test_the_sales_missed_are_those_of_an_enumeration():
    exact = ExactShelf(2, 5, 9)
    count, (on_hand, coming) = len(exact.states), exact.states.T
    plan = every_week(shelves(count, 2, 5**0.5, 9, 2), **LOST, **WHOLE)
    after_one = exact.left @ np.arange(exact.top + 1)
    left = [exact.left[x, : x + 1] @ after_one[q : q + x + 1] for x, q in exact.states]
    missed = ordered(plan, on_hand, coming=undated(coming))["missed"][:count]
    assert missed == pytest.approx(4 - (on_hand + coming - left), abs=0.05)


def test_a_late_delivery_saves_no_sale_before_it():
    """100 a week are certain. 30 on hand last 0.3 of the three weeks, and 150 come after two."""
    plan = every_week(shelves(sd=0, lead=3), **LOST)
    line = ordered(plan, 30, coming=Pipeline(np.array([0]), np.array([2.0]), np.array([150.0])))
    assert [line[name][0] for name in ("expected", "missed", "quantity")] == [400, 170, 50]


def test_a_long_lead_time_takes_its_many_deliveries_together():
    plan = every_week(shelves(sd=0, lead=52), **LOST)
    weekly_arrivals = Pipeline(np.zeros(51, int), np.arange(1.0, 52), np.full(51, 100.0))
    for coming in weekly_arrivals, undated(np.array([5100])):
        assert ordered(plan, 100, coming=coming)["quantity"][0] == pytest.approx(100, abs=1)


@pytest.mark.parametrize("chosen", [WHOLE, WHOLE | LOST, WHOLE | WAIT])
def test_orders_are_whole_units(chosen):
    quantity = ordered(every_week(shelves(3, 99.147, 21.3), **chosen), [0, 7, 150], 40)["quantity"]
    assert quantity.min() > 0 and (quantity % 1 == 0).all()


def test_with_no_calendar_the_plan_keeps_its_proof_and_a_slow_mover_is_ordered_as_a_count():
    problem = shelves(mean=0.4, sd=0.4**0.5, lead=1)
    plain, whole = (solve(problem, weekly(calendar="none", cycle=1, **c)).plan for c in ({}, WHOLE))
    assert whole == plain and whole.gap < 1e-4
    (item,) = whole.to_dict()["items"]
    level = stats.poisson(0.4 * (item["cycle"] + 1)).ppf(item["service"])
    assert ordered(whole, 0)["quantity"][0] == level != round(item["order_up_to"], 2)


@pytest.mark.parametrize("chosen", [{}, LOST, LOST | WHOLE])
@pytest.mark.parametrize("rate", [10, 100, 500])
def test_the_limits_on_stock_hold_whatever_is_forecast(chosen, rate):
    plan = every_week(shelves(40, lead=0, pack_size=6, min_stock=45, max_stock=170), **chosen)
    on_hand, forecast = np.arange(40.0), Flow(np.full((40, 1), float(rate)))
    stock = on_hand + ordered(plan, on_hand, forecast=forecast)["quantity"][:40]
    assert stock.max() <= 170
    assert stock.mean() >= min(rate + 45, 164) - 1


def test_a_margin_fades_with_the_sales():
    plan = every_week(shelves())
    usual, faded, gone = (
        ordered(plan, 0, 0, forecast=Flow(np.array([[rate]])))["quantity"] for rate in (100, 0.7, 0)
    )
    assert usual == pytest.approx(ordered(plan, 0, 0)["quantity"])
    assert 1.4 < faded[0] < 8 and faded[1] < 8
    assert gone.tolist() == [0, 0]


def test_an_event_widens_only_the_margins_that_cover_it():
    plan, rates = every_week(shelves(2)), np.full((2, 5), 100.0)
    extra = np.array([[0, 2400.0, 0, 0, 0], [0, 0, 0, 2400, 0]])
    usual, wider = (ordered(plan, 0, forecast=Flow(rates, 0, v))["buffer"] for v in (None, extra))
    assert wider[:2] / usual[:2] == pytest.approx([2, 1])  # 2·20² + 2,400 is four times 2·20².


@pytest.mark.parametrize("chosen", [{}, LOST | WAIT | WHOLE])
@pytest.mark.parametrize(
    "dates", [{"on_sale_until": -1}, {"on_sale_until": 5}, {"on_sale_from": 28}]
)
def test_nothing_is_ordered_that_comes_while_it_is_not_on_sale(chosen, dates):
    product = {name: MONDAY + timedelta(days) for name, days in dates.items()}
    plan = every_week(shelves(product=product, min_stock=10, pack_size=6), **chosen)
    assert ordered(plan, 0, 0)["quantity"].tolist() == [0, 0]


def test_the_last_order_covers_only_the_days_that_are_left():
    plan = every_week(shelves(sd=0, lead=0, product={"on_sale_until": MONDAY + timedelta(2)}))
    assert ordered(plan, 0, 0)["quantity"] == pytest.approx([300 / 7] * 2)


@pytest.mark.parametrize(("name", "day"), [("on_sale_until", 1), ("on_sale_from", 5)])
def test_a_margin_is_for_the_days_on_sale(name, day):
    week, two_days = (
        ordered(every_week(shelves(lead=0, product=dates)), 0)["buffer"][0]
        for dates in ({}, {name: MONDAY + timedelta(day)})
    )
    assert two_days == pytest.approx(week * (2 / 7) ** 0.5)


def two_shops(**chosen):
    """North orders on Monday and South on Tuesday. The next purchase comes on Friday."""
    problem = Problem(
        [Product("Tea", 0.05, 1)],
        [Retailer("North", 1), Retailer("South", 1)],
        [Item("Tea", shop, 50, 0, 0.1, 8, 2) for shop in ("North", "South")],
        10,
        1 / 7,
    )
    policy = Policy([1, 1], [1, 1], 1, days=["Mon", "Tue"], warehouse_day="Thu")
    return at_best_service(problem, policy, weekly(calendar="weekdays", **WHOLE, **chosen))


@pytest.mark.parametrize("chosen", [WAIT, WAIT | LOST])
def test_the_last_units_are_kept_for_an_empty_shop_that_orders_tomorrow(chosen):
    line = ordered(two_shops(**chosen), [5, 0], 60)
    assert line["needed"][0] > 55 and 20 <= line["quantity"][0] <= 32


def test_nothing_is_kept_for_a_shop_that_is_full_or_will_be_supplied():
    plan, tonight = two_shops(**WAIT), Pipeline(np.array([2]), np.array([0.1]), np.array([200.0]))
    assert ordered(plan, [5, 200], 50)["quantity"][0] == 50
    assert ordered(plan, [5, 0], 50, tonight)["quantity"][0] == 50


def test_a_purchase_with_no_lead_time_is_sent_on_at_once():
    line = ordered(every_week(shelves(), **WAIT), 0, 0)
    assert line["quantity"][0] == pytest.approx(line["needed"][0])
    late = replace(shelves(), warehouse_lead_time=1)
    assert ordered(every_week(late, **WAIT), 0, 0)["quantity"][0] == 0
