"""Write the example files beside this script, or into the folder given."""

import csv
import datetime
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from xl_owmr import Item, Problem, Product, Retailer, Settings, write_workbook
from xl_owmr.model.example import example_1

WEEKDAYS = Settings(
    time_unit="week",
    calendar="weekdays",
    start_date=datetime.date(2026, 1, 5),
    warehouse_order_days="Mon, Wed",
    min_fill_rate=0.98,
)


def coffee_chain() -> Problem:
    """An invented chain of coffee shops, in cases and weeks.

    An import shipment is dear and warehouse space is cheap, so the warehouse holds stock.
    """
    # name: value of a case, cases a week in an average shop
    goods = {
        "House blend 1 kg": (96, 14),
        "Espresso roast 1 kg": (110, 22),
        "Decaf 500 g": (64, 4),
        "Oat drink 12 x 1 l": (19, 38),
        "Breakfast tea": (42, 5),
        "Cocoa powder": (58, 3),
        "Paper cups 12 oz": (47, 11),
        "Vanilla syrup": (36, 2),
    }
    # name: size, cost of a delivery, lead time
    shops = {
        "Harbour Street": (1.6, 18, 0.2),
        "Central Station": (2.4, 24, 0.2),
        "University": (1.1, 20, 0.2),
        "Old Market": (0.8, 22, 0.3),
        "Airport": (1.9, 65, 0.4),
        "Lakeside": (0.4, 90, 0.6),
    }
    not_carried = {("Cocoa powder", "Airport"), ("Vanilla syrup", "Lakeside")}
    random = np.random.default_rng(7)
    items = []
    for good, (value, rate) in goods.items():
        for shop, (size, _, _) in shops.items():
            demand = round(rate * size * random.uniform(0.8, 1.25), 1)
            deviation = round(demand * random.uniform(0.15, 0.3), 1)
            holding = round(0.01 * value + 0.2, 2)  # Capital, and the shop's scarce shelves.
            minimum = 0.98 if good.startswith("Espresso") else 0
            if (good, shop) not in not_carried:
                items.append(Item(good, shop, demand, 4, holding, deviation, value / 2, minimum))
    return Problem(
        products=[Product(g, round(0.003 * v, 3), v / 4) for g, (v, _) in goods.items()],
        retailers=[Retailer(shop, joint, lead) for shop, (_, joint, lead) in shops.items()],
        items=items,
        warehouse_order_cost=1400,
        warehouse_lead_time=2,
    )


def coffee_weekdays() -> Problem:
    """The same chain as it really has to order: on set days, in packs, and to fill rates."""
    # name: the shops' pack, the supplier's pack, and the supplier's lead time
    supply = {
        "House blend 1 kg": (4, 48, 2),
        "Espresso roast 1 kg": (4, 48, 2),
        "Decaf 500 g": (2, 24, 2),
        "Oat drink 12 x 1 l": (6, 120, 1),
        "Breakfast tea": (2, 24, 3),
        "Cocoa powder": (1, 12, 3),
        "Paper cups 12 oz": (5, 50, 1),
        "Vanilla syrup": (1, 12, 1),
    }
    # name: its order days, and how often it orders today
    rounds = {
        "Harbour Street": ("Mon, Thu", 0.5),
        "Central Station": ("Mon-Fri", 0.5),
        "University": ("Mon, Thu", 0.5),
        "Old Market": ("Tue, Fri", 1),
        "Airport": ("Mon, Thu", 0.5),
        "Lakeside": ("Wed", 1),
    }
    chain, shelf_life = coffee_chain(), {"Oat drink 12 x 1 l": 6}
    products = [
        product._replace(
            pack_size=supply[product.name][1],
            lead_time=supply[product.name][2],
            max_cycle=shelf_life.get(product.name),
        )
        for product in chain.products
    ]
    shops = [
        shop._replace(order_days=rounds[shop.name][0], current_cycle=rounds[shop.name][1])
        for shop in chain.retailers
    ]
    items = [
        item._replace(
            min_service=0,
            pack_size=supply[item.product][0],
            # The busy shops have room for no more than four days of oat drink.
            max_cycle=0.6 if item.product.startswith("Oat") and item.demand > 50 else None,
            min_fill_rate=0.998 if item.product.startswith("Espresso") else None,
            current_safety_stock=round(item.demand / 2),
        )
        for item in chain.items
    ]
    return replace(chain, products=products, retailers=shops, items=items)


def coffee_stock(path: Path) -> None:
    """An invented count on the first Monday, with too little decaf at the warehouse."""
    random, chain = np.random.default_rng(9), coffee_weekdays()
    with path.open("w", newline="", encoding="utf-8") as file:
        lines = csv.writer(file, lineterminator="\n")
        lines.writerow(["Product", "Retailer", "On hand", "On order", "Backorders"])
        for product in chain.products:
            items = [item for item in chain.items if item.product == product.name]
            weekly = sum(item.demand for item in items)
            weeks = 0.3 if product.name.startswith("Decaf") else random.uniform(2, 3.5)
            coming = product.pack_size * round(weekly / product.pack_size) * (product.lead_time > 1)
            lines.writerow([product.name, "", round(weeks * weekly), coming, 0])
            for item in items:
                net = round(item.demand * random.uniform(-0.08, 0.9))
                lines.writerow([*item[:2], max(net, 0), 0, max(-net, 0)])


def coffee_sales(path: Path) -> None:
    """A year of invented weekly sales for the chain, drawn around its planned demand."""
    random, monday = np.random.default_rng(8), datetime.date(2025, 1, 6)
    with path.open("w", newline="", encoding="utf-8") as file:
        lines = csv.writer(file, lineterminator="\n")
        lines.writerow(["Product", "Store", "Date", "Units", "Price"])
        for item in coffee_chain().items:
            for week, units in enumerate(random.normal(item.demand, item.demand_sd, 52).round()):
                if units > 0:
                    day = monday + datetime.timedelta(weeks=week)
                    lines.writerow([*item[:2], day, int(units), int(2 * item.shortage_cost)])


def main(folder: Path) -> None:
    write_workbook(folder / "example_1.xlsx", example_1())
    write_workbook(folder / "example_1_thesis.xlsx", example_1(), Settings(model="thesis"))
    write_workbook(folder / "coffee_chain.xlsx", coffee_chain(), Settings(time_unit="week"))
    write_workbook(folder / "coffee_weekdays.xlsx", coffee_weekdays(), WEEKDAYS)
    coffee_stock(folder / "coffee_stock.csv")
    coffee_sales(folder / "coffee_sales.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
