"""Where a day's orders fall short of a minimum, or the buyer's own figures break a limit."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from xl_owmr.model.arrays import Bools, is_whole, where
from xl_owmr.model.problem import Problem
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.model.wording import units
from xl_owmr.ordering.minimums import Minimum
from xl_owmr.ordering.orders import Finding, Orders, Place, point_names
from xl_owmr.planning.cautions import named


def waiting(orders: Orders) -> Iterator[Finding]:
    """The purchases that wait for a minimum. Their value is that of what was needed."""
    data = orders.rule.data
    worth = orders.needed * data.unit_cost_by_product[orders.product]
    for line in where((orders.minimum == Minimum.WAITS_FOR_MIN_ORDER) & (orders.quantity == 0)):
        least = units(data.min_order_by_product[orders.product[line]])
        text = (
            f"Only {units(orders.needed[line])} are needed, and the Min order is {least}. Waiting "
            "for the next order costs less. To buy now, type a Final."
        )
        yield orders.finding("below_minimum", orders.point[line], worth[line], text)
    waits = (orders.minimum == Minimum.WAITS_FOR_MIN_VALUE) & (orders.quantity == 0)
    for lines, name, minimum in _by_supplier(orders, waits):
        text = (
            f"The order from {name} would come to {worth[lines].sum():,.2f}, and its minimum is "
            f"{minimum:,.2f}. Waiting for the next costs less than filling it up. To buy now, type "
            "a Final on its lines."
        )
        largest = int(np.argmax(np.where(lines, worth, -1)))
        yield orders.finding("below_minimum", orders.point[largest], worth[lines].sum(), text)


def broken(orders: Orders) -> Iterator[Finding]:
    """The Finals that break a pack, a minimum or the warehouse's stock. They are kept."""
    data, quantity = orders.rule.data, orders.quantity
    typed, worth = quantity != orders.suggested, np.nan_to_num(orders.value)
    pack = orders.rule.pack[orders.point]
    for line in where(
        typed & (quantity > 0) & (pack > 0) & ~is_whole(quantity / (pack + (pack == 0)))
    ):
        nearest = (
            units(pack[line] * way(quantity[line] / pack[line])) for way in (np.floor, np.ceil)
        )
        text = (
            f"The Final of {units(quantity[line])} is not whole packs of {units(pack[line])}, and "
            f"is kept. The nearest are {' and '.join(nearest)}."
        )
        yield orders.finding("broken_pack", orders.point[line], worth[line], text)
    least, bought = data.min_order_by_product[orders.product], ~orders.shipped
    for line in where(typed & bought & (quantity > 0) & (quantity < least)):
        text = (
            f"The Final of {units(quantity[line])} is below the Min order of {units(least[line])}"
        )
        yield orders.finding(
            "below_minimum", orders.point[line], worth[line], f"{text}, and is kept."
        )
    for lines, name, minimum in _by_supplier(orders, bought):
        if (typed & lines).any() and 0 < (total := worth[lines].sum()) < minimum * (1 - ROUNDING):
            text = (
                f"With the Finals, which are kept, the order from {name} comes to {total:,.2f}. "
                f"Its minimum is {minimum:,.2f}."
            )
            yield orders.finding(
                "below_minimum", orders.point[int((typed & lines).argmax())], total, text
            )
    if orders.rule.evaluation.rules.warehouse_waits:
        lack = np.nan_to_num(orders.by_product(orders.expedite))[orders.product]
        for line in where(typed & orders.shipped & (quantity > 0) & (lack > ROUNDING * quantity)):
            text = (
                f"With the Final of {units(quantity[line])}, which is kept, the transfers are "
                f"{units(lack[line])} more than the warehouse has."
            )
            yield orders.finding("not_in_stock", orders.point[line], worth[line], text)


def broken_by(
    problem: Problem, quantities: Mapping[Place, float], typed: Collection[Place]
) -> Iterator[str]:
    """The packs and minimums that Finals break as they are sent, with no orders worked out."""
    sizes = [*(i.pack_size for i in problem.items), *(p.pack_size for p in problem.products)]
    packs = dict(zip(point_names(problem), sizes, strict=True))
    products = {product.name: product for product in problem.products}
    values = defaultdict[str | None, float](float)
    for place, quantity in quantities.items():
        pack, product = packs[place], products[place[0]]
        start = f"{named([place])}: the Final of {units(quantity)} is sent, though it is"
        if place in typed and pack and not is_whole(quantity / pack):
            yield f"{start} not whole packs of {units(pack)}."
        if not place[1]:
            values[product.supplier] += quantity * (product.unit_cost or 0)
            if place in typed and quantity < (product.min_order or 0):
                yield f"{start} below the Min order of {units(product.min_order or 0)}."
    for supplier in problem.suppliers:
        value, least = values[supplier.name], supplier.min_order_value or 0
        if 0 < value < least * (1 - ROUNDING):
            yield f"{supplier.name} is sent {value:,.2f}, below its minimum of {least:,.2f}."


def _by_supplier(orders: Orders, chosen: Bools) -> Iterator[tuple[Bools, str, float]]:
    """Some purchase lines for each supplier that has a Min order value, with its name and that."""
    data, suppliers = orders.rule.data, orders.rule.evaluation.problem.suppliers
    supplier = data.supplier_by_product[orders.product]
    for number in np.unique(supplier[chosen]).tolist():
        if least := float(data.min_value_by_supplier[number]):
            yield chosen & (supplier == number), suppliers[number].name, least
