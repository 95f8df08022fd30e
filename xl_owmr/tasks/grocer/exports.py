"""What the chain's systems export: sales up to yesterday, this morning's stock, and open orders.

The stock is in good order but for three things, which are there for Attention to find.
"""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from operator import itemgetter

import numpy as np

from xl_owmr.cells.page import Content
from xl_owmr.model.arrays import Floats
from xl_owmr.report.csv_lines import csv_file
from xl_owmr.tasks.grocer import chain
from xl_owmr.tasks.grocer.chain import GOODS, NEW, SHOPS, SUPPLIERS, Good, Shop

NEARLY_OUT, TOO_MUCH, OVERDUE = ("Honey", "Riverside"), "Black tea", "Olive oil"
#: The shares of a week's sales, from Monday on
_WEEK = np.array([12, 12, 13, 14, 17, 20, 12]) / 100
#: A discount multiplies the sales by (1 - discount) to the power of minus this.
_PRICE_ELASTICITY = 2.2
#: The shape of the gamma factor by which an item's weeks differ: they vary by 10%.
_STEADINESS = 100

Line = Sequence[Content | date]


def sales(today: date, seed: int = 20) -> bytes:
    """A line for each day on which an item sold, or on which its shelf was empty."""
    random, count = np.random.default_rng(seed), 7 * chain.PAST_WEEKS + today.weekday()
    days = [today - timedelta(count - n) for n in range(count)]
    lines: list[Line] = []
    for good in GOODS:
        usual = _daily(good, days)
        for shop in SHOPS:
            weeks = random.gamma(_STEADINESS, 1 / _STEADINESS, chain.PAST_WEEKS + 1)
            wanted = random.poisson(shop.size * usual * weeks.repeat(7)[:count]).tolist()
            empty = {
                int(start) + n for start in random.integers(0, count - 30, 2) for n in range(4)
            }
            lines += [
                (day, shop.name, good.name, *((0, "no") if n in empty else (units, "yes")))
                for n, (day, units) in enumerate(zip(days, wanted, strict=True))
                if units or n in empty
            ]
    return _file(
        ("Date", "Store", "Product", "Units sold", "In stock"),
        sorted(lines, key=itemgetter(0, 1, 2)),
    )


def stock(today: date) -> bytes:
    """A line for each product at the warehouse, and for each item."""
    lines: list[Line] = []
    for good in GOODS:
        weekly = _weekly(good, today)
        weeks = 30 if good.name == TOO_MUCH else 2.6 if _is_imported(good) else 1.9
        held = _in_packs(24 + weeks * weekly * sum(shop.size for shop in SHOPS), good.packs[1])
        lines.append((today, "Warehouse", good.name, held))
        lines += [(today, shop.name, good.name, _on_the_shelf(good, shop, today)) for shop in SHOPS]
    lines.append((today, "Warehouse", NEW.name, 7 * NEW.packs[0]))
    lines += [(today, shop.name, NEW.name, 0) for shop in SHOPS]
    return _file(("Date", "Location", "Product", "On hand"), lines)


def open_orders(today: date) -> bytes:
    """The importer's last order, one line of which is late."""
    lines: list[Line] = []
    for good in filter(_is_imported, GOODS):
        weekly = _weekly(good, today) * sum(shop.size for shop in SHOPS)
        number, placed = ("PO-1041", -19) if good.name == OVERDUE else ("PO-1046", -12)
        days = today + timedelta(placed), today + timedelta(placed + 14)
        units = _in_packs(3 * weekly, good.packs[0])
        lines.append((number, *days, good.supplier, good.name, units))
    return _file(("Order", "Placed", "Arrives", "Supplier", "Product", "Quantity"), lines)


def item_list() -> bytes:
    """The ERP system's list, in which the roastery has raised its prices by 4%."""
    lines: list[Line] = []
    for good in (*GOODS, NEW):
        cost = round(good.unit_cost * (1.04 if good.supplier == chain.ROASTERY else 1), 2)
        lines.append((*good[:3], cost, good.price, good.packs[0], good.min_order))
    headers = "Item", "Description", "Vendor", "Purchase price", "Sales price", "Case size", "MOQ"
    return _file(headers, lines)


def _is_imported(good: Good) -> bool:
    return good.supplier == SUPPLIERS[-1].name


def _weekly(good: Good, day: date) -> float:
    """What a shop of size 1 sells in a week at this time of year, with no event."""
    return good.rate * (1 + good.winter * math.cos(math.tau * (day.timetuple().tm_yday - 15) / 365))


def _daily(good: Good, days: Sequence[date]) -> Floats:
    """The same by day, with the leaflets. The days run up to yesterday."""
    rates = np.array([_weekly(good, day) * _WEEK[day.weekday()] for day in days])
    for event in chain.events(days[-1] + timedelta(1)):
        if event.product == good.name and event.discount:
            first, last = ((day - days[0]).days for day in (event.start, event.end))
            rates[first : last + 1] *= (1 - event.discount) ** -_PRICE_ELASTICITY
    return rates


def _on_the_shelf(good: Good, shop: Shop, today: date) -> int:
    """Enough until its next delivery, and some days more."""
    if (good.name, shop.name) == NEARLY_OUT:
        return 2
    return 1 + round(shop.size * _weekly(good, today) * (shop.order_days[0] + 6) / 7)


def _in_packs(units: float, pack: int) -> int:
    return pack * math.ceil(units / pack)


def _file(headers: Sequence[str], lines: Sequence[Line]) -> bytes:
    return csv_file(dict(zip(headers, zip(*lines, strict=True), strict=True)))
