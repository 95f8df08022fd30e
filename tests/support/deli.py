"""Two shops and two suppliers on a fixed timetable, for following orders from day to day.

Dock orders on Mondays and Hill on Wednesdays. Rice and Figs come from Mill, which takes orders on
Tuesdays, and Salt from Pans, on Thursdays.
"""

from datetime import date, timedelta

import numpy as np

from xl_owmr import Item, Policy, Problem, Product, Retailer, Settings, Supplier
from xl_owmr.model.plan import at_best_service, cost
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.orders import point_names
from xl_owmr.planning.ordering import plan_orders

START = date(2027, 3, 1)  # A Monday
#: Weekly sales at each shop, the unit cost and the supplier
GOODS = {"Rice": (140, 2.0, "Mill"), "Figs": (70, 5.0, "Mill"), "Salt": (35, 1.0, "Pans")}


def day(number):
    return START + timedelta(number)


def plan(sd=0.0, holidays=(), settings=None, **changes):
    """``sd`` is a share of the demand. Other words change a record, as in ``Mill={...}``."""

    def changed(record, name):
        return record._replace(**changes.get(name, {}))

    suppliers = [
        changed(Supplier(name, 5, lead / 7, order_days=days), name)
        for name, lead, days in (("Mill", 3, "Tue"), ("Pans", 7, "Thu"))
    ]
    products = [
        changed(Product(name, 0.02, 1, supplier=source, unit_cost=price), name)
        for name, (_, price, source) in GOODS.items()
    ]
    retailers = [
        changed(Retailer(name, 3, 1 / 7, order_days=days), name)
        for name, days in (("Dock", "Mon"), ("Hill", "Wed"))
    ]
    items = [
        changed(Item(name, shop.name, sales, 0.5, 0.1, sd * sales, 3), "items")
        for name, (sales, _, _) in GOODS.items()
        for shop in retailers
    ]
    problem = Problem(products, retailers, items, 0, suppliers=suppliers, holidays=holidays)
    chosen = Settings(calendar="weekdays", time_unit="week", start_date=START, **settings or {})
    policy = Policy(
        [1, 1], [1] * 6, days=["Mon", "Wed"], supplier_cycles=[1, 1], supplier_days=["Tue", "Thu"]
    )
    return (at_best_service if sd else cost)(problem, policy, chosen)


def orders(plan, number, shelf=0.0, depot=0.0, stock=None, on_order=None, **more):
    """A day's orders. ``stock`` and ``on_order`` give single places figures of their own."""
    places = point_names(plan.problem)
    on_hand = [(stock or {}).get(place, shelf if place[1] else depot) for place in places]
    coming = [(on_order or {}).get(place, 0) for place in places]
    count = Counts(np.array(on_hand, float), np.array(coming, float), np.zeros(len(places)))
    return plan_orders(plan, day(number), count, **more)


def lines(orders):
    """The JSON's lines that have a quantity, by product and retailer."""
    rows = orders.to_dict()["orders"]
    return {(row["product"], row["retailer"]): row for row in rows if row["quantity"]}


def quantities(orders):
    return {place: round(row["quantity"], 6) for place, row in lines(orders).items()}
