"""Whatever a legal chain combines, its orders keep every rule and show a sum that adds up."""

import json
from datetime import date, timedelta
from random import Random

import numpy as np
import pytest

from xl_owmr import Holiday, Item, Problem, Product, Retailer, Settings, Supplier, solve
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.minimums import Minimum
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.ordering.orders import point_names
from xl_owmr.planning.ordering import plan_orders
from xl_owmr.planning.projection import project

START = date(2027, 3, 3)


def drawn_chain(random):
    def sometimes(**options):
        return {name: random.choice(values) for name, values in options.items() if chance(0.3)}

    def chance(share):
        return random.random() < share

    def day():
        return START + timedelta(random.randrange(-10, 40))

    calendar = random.choice(["periods", "weekdays"])
    unit = random.choice(["day", "week"] + ["month"] * (calendar == "periods"))
    week = {"day": 7, "week": 1, "month": 0.25}[unit]
    days = {"order_days": ["Tue", "Mon, Thu"], "delivery_days": ["Mon-Fri", "Sat"]}
    days = days | {"working_days": [True]} if calendar == "weekdays" else {}
    leads = [0, 0.3 * week, week, 6 * week]
    suppliers = [
        Supplier(name, 40, random.choice(leads), **sometimes(min_order_value=[50, 900], **days))
        for name in "AB"
    ]
    products = [
        Product(name, 0.02 / week, 2, supplier=random.choice("AB"), unit_cost=3, **sometimes(
            pack_size=[6, 500], min_order=[10, 300], lead_time=leads, on_sale_until=[day()]
        ))
        for name in "PQR"
    ]  # fmt: skip
    retailers = [Retailer(name, 8, random.choice(leads[:3]), **sometimes(**days)) for name in "XY"]
    items = [
        Item(p, r, d / week, 1, 0.1 / week, random.choice([0, 0.4, 2]) * d / week**0.5, 4,
             **sometimes(pack_size=[1, 6], min_stock=[3], skew=[1.5]))
        for p in "PQR" for r in "XY" for d in [random.choice([0.05, 2, 40, 3000])]
    ]  # fmt: skip
    holidays = [
        Holiday(first, first + timedelta(random.randrange(12)), **where)
        for first, where in zip([day(), day()], [{"retailer": "X"}, {}], strict=True)
        if chance(0.5)
    ]
    settings = Settings(
        calendar=calendar,
        time_unit=unit,
        start_date=START,
        shortages=random.choice(["backorder", "lost"]),
        warehouse_shortages=random.choice(["expedite", "wait", "either"]),
        whole_units=chance(0.5),
    )
    return Problem(products, retailers, items, 0, suppliers=suppliers, holidays=holidays), settings


@pytest.mark.parametrize("seed", range(14))
def test_orders_of_any_chain(seed):
    random = Random(seed)
    problem, settings = drawn_chain(random)
    plan, places = solve(problem, settings).plan, point_names(problem)
    for number in random.sample(range(30), 5):
        today = START + timedelta(number)
        stock = np.array([random.choice([0, 0, 4, 70, 9000]) for _ in places], float)
        coming = [OpenOrder(*random.choice(places), 12, today + timedelta(n)) for n in (-3, 2, 90)]
        count = Counts(stock, 0 * stock, 0 * stock)
        orders = plan_orders(plan, today, count, open_orders=coming)
        json.dumps(orders.to_dict(), allow_nan=False)
        units, bought, pack = orders.quantity, ~orders.shipped, orders.rule.pack[orders.point]
        assert (units >= 0).all() and (orders.level >= -1e-9).all()
        need = (orders.level - orders.position).clip(0)
        assert (orders.needed >= need - 1e-5).all() and (orders.needed <= need + pack + 1e-5).all()
        plain = (orders.minimum == Minimum.NONE) & (
            bought | (settings.warehouse_shortages == "expedite")
        )
        assert (units[plain] == orders.needed[plain]).all()
        packs = units[pack > 0] / pack[pack > 0]
        assert packs == pytest.approx(packs.round())
        for supplier in problem.suppliers:
            value = orders.value[np.array(orders.suppliers, object) == supplier.name].sum()
            assert value == 0 or value > (supplier.min_order_value or 0) - 1e-6
        least = np.array([product.min_order or 0 for product in problem.products])[orders.product]
        assert ((units == 0) | (units > least - 1e-6))[bought].all()
        for point, arrives in zip(
            orders.point[units > 0], np.array(orders.arrival_days)[units > 0], strict=True
        ):
            for holiday in problem.holidays:
                if holiday.retailer in (None, places[point][1]):
                    assert not holiday.start <= arrives <= holiday.end
        if settings.warehouse_shortages == "wait":
            assert np.nanmax(orders.expedite, initial=0) < 1e-6
        assert all(finding.value >= 0 for finding in orders.attention)
    ahead = project(orders)
    assert np.isfinite(ahead.stock).all() and (ahead.spent >= 0).all()
