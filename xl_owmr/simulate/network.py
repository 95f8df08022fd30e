"""A warehouse and its retailers, which hold stock as time passes."""

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.deciding import Decision, decide
from xl_owmr.ordering.due import moments
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.inventory import NOTHING_COMING, Inventory, Pipeline
from xl_owmr.ordering.rule import OrderRule


class Network:
    """Net stock by point, and what is on its way. ``product`` has each item's product.

    Stock below 0 is owed. With ``lost_sales`` a shelf stays at 0 instead.
    """

    def __init__(
        self,
        product: Ints,
        sales: Flow,
        now: float,
        net: Floats,
        coming: Pipeline = NOTHING_COMING,
        lost_sales: bool = False,
    ) -> None:
        self.now, self.net, self.coming = now, net.copy(), coming
        self._sales, self._lost_sales = sales, lost_sales
        self._items, self._source = np.arange(len(product)), len(product) + product
        self._sold = sales.until(self._items, now)

    @property
    def stock(self) -> Inventory:
        """What a planner would count now."""
        return Inventory(np.maximum(self.net, 0), np.maximum(-self.net, 0), self.coming)

    def advance(self, time: float) -> None:
        """Sell, and take in what arrives, until a time."""
        shelves, sold = slice(len(self._items)), self._sales.until(self._items, time)
        due = self.coming.arrives <= time + INSTANT
        arrived, self.coming = self.coming.only(due), self.coming.only(~due)
        if self._lost_sales:
            lost = deepest_lack(self._sales, self.now, self.net[shelves], arrived, time)
            self.net[shelves] += lost
        self.net += np.bincount(arrived.point, arrived.quantity, len(self.net))
        self.net[shelves] -= sold - self._sold
        if self._lost_sales:  # But for rounding, this changes nothing.
            self.net[shelves] = np.maximum(self.net[shelves], 0)
        self.now, self._sold = time, sold

    def follow(self, rule: OrderRule, end: float, expedite: bool = False) -> list[Decision]:
        """Advance to a later time, and place every order that a rule makes on the way."""
        decisions = []
        for now, due in moments(rule.diary, self.now, end):
            self.advance(now)
            for lines in filter(None, decide(rule, due, self.stock, expedite=expedite)):
                self.place(Pipeline(lines.turns.point, lines.turns.arrives, lines.quantity))
                decisions.append(lines)
        self.advance(end)
        return decisions

    def place(self, orders: Pipeline) -> None:
        """Place some orders. A retailer's leaves the warehouse at once."""
        orders = orders.only(orders.quantity > 0)
        shipped = orders.point < len(self._items)
        np.subtract.at(self.net, self._source[orders.point[shipped]], orders.quantity[shipped])
        self.coming = self.coming.joined(orders)


def deepest_lack(
    sales: Flow, now: float, net: Floats, coming: Pipeline, end: Floats | float
) -> Floats:
    """By item: the most that it owes from ``now`` to its ``end``, or all the sales that it loses.

    That is just before an arrival, or at the end.
    """
    items = np.arange(len(net))
    end = np.broadcast_to(end, len(net))
    coming = coming.only(coming.point < len(net))
    coming = coming.only(coming.arrives <= end[coming.point] + INSTANT)
    item, time, units = coming.only(np.lexsort((coming.arrives, coming.point)))
    earlier = units.cumsum() - units
    earlier -= earlier[np.searchsorted(item, item)]
    lack = sales.between(items, now, end) - net - np.bincount(item, units, len(net))
    np.maximum.at(lack, item, sales.between(item, now, time.clip(now)) - net[item] - earlier)
    return lack.clip(0)
