"""Small problems whose figures are legal, and far from usual."""

import numpy as np

from xl_owmr import Item, Problem, Product, Retailer, Settings, Supplier


def extreme_case(seed):
    """Two products at two shops. Each figure is usual, or now and then extreme."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return values[random.integers(len(values))]

    def odd(usual, *extremes, chance=0.2):
        return pick(*extremes) if random.random() < chance else usual

    calendar = pick("none", "periods", "weekdays")
    several = calendar != "none" and pick(False, True)
    suppliers = [
        Supplier(name, odd(200, 0, 1e-6, 1e7), odd(1, 0, 52), min_order_value=odd(None, 1, 1e5))
        for name in ("A", "B")[: 2 * several]
    ]
    products = [
        Product(
            name, odd(0.05, 0, 1e-6, 50), odd(2, 0, 1e6), unit_cost=3,
            pack_size=odd(None, 1e-6, 1200, 5000), supplier=source if several else None,
            min_order=odd(None, 1, 5000) if several else None,
        )
        for name, source in (("Tea", "A"), ("Jam", "B"))
    ]  # fmt: skip
    shops = [Retailer(name, odd(20, 0, 1e-6, 1e6), odd(0.3, 0, 52)) for name in ("North", "South")]
    usual = odd(20, 0.001, 0.02, 1e6)
    items = [
        Item(
            product.name, shop.name, demand, odd(2, 0, 1e-6, 1e5), odd(0.1, 1e-6, 100),
            odd(demand**0.5, 0, 1e-6 * demand, 10 * demand), odd(3, 0, 1e-6, 1e6),
            pack_size=odd(None, 1e-6, 1, 1200, 5000, chance=0.4), skew=odd(None, 0, 7, 50),
            error_growth=odd(None, 0.05, 1), min_fill_rate=odd(None, 0.5, 0.98, chance=0.1),
            min_stock=odd(None, 1, 1000, chance=0.05), max_stock=odd(None, 1e4, 1e8, chance=0.05),
        )
        for product in products for shop in shops for demand in [odd(usual, 0.001, 1e-6, 1e7)]
    ]  # fmt: skip
    settings = Settings(
        calendar=calendar,
        time_unit=pick("week", "day"),
        whole_units=odd(False, True),
        shortages=odd("backorder", "lost") if calendar != "none" else "backorder",
        warehouse_shortages=odd("expedite", "wait") if calendar != "none" else "expedite",
    )
    if settings.whole_units:  # A pack is then whole too.
        products, items = (
            [r._replace(pack_size=r.pack_size and max(r.pack_size, 1)) for r in records]
            for records in (products, items)
        )
    cost, lead = odd(100, 1e-6, 1e7), odd(1, 0, 52)
    return Problem(products, shops, items, cost, lead, suppliers=suppliers), settings


_ONE_SALE = {"demand": 0.02, "demand_sd": 0.15, "skew": 6, "error_growth": 0.55}
#: Changes to every item of a small chain that make its cost nearly flat in the cycle
STUBBORN = {
    "one unit sold": _ONE_SALE,
    "one unit sold, packs of 5,000": _ONE_SALE | {"pack_size": 5000},
    "packs of 5,000": {"pack_size": 5000},
    "packs of 1,200": {"pack_size": 1200},
    "demand of 0.001": {"demand": 0.001, "demand_sd": 0.03},
    "lead time of 52": {},
}


def stubborn_case(name, calendar):
    """Two products that sell 20 a week at two shops, with one of those changes."""
    lead = 52 if "lead time" in name else 0.3
    products = [Product(good, 0.05, 2) for good in ("Tea", "Jam")]
    shops = [Retailer(shop, 20, lead) for shop in ("North", "South")]
    items = [
        Item(p.name, r.name, 20, 2, 0.1, 4, 3, error_growth=0.6)._replace(**STUBBORN[name])
        for p in products
        for r in shops
    ]
    return Problem(products, shops, items, 100, lead), Settings(calendar=calendar, time_unit="week")
