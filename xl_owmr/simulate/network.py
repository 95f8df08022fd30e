"""A warehouse and its retailers, which hold stock as time passes."""

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.inventory import NOTHING_COMING, Inventory, Pipeline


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
        lost = self._lost_before(arrived) if self._lost_sales else None
        self.net += np.bincount(arrived.point, arrived.quantity, len(self.net))
        self.net[shelves] -= sold - self._sold
        if lost is not None:
            self.net[shelves] = np.maximum(self.net[shelves] + lost, 0)
        self.now, self._sold = time, sold

    def place(self, orders: Pipeline) -> None:
        """Place some orders. A retailer's leaves the warehouse at once."""
        orders = orders.only(orders.quantity > 0)
        shipped = orders.point < len(self._items)
        np.subtract.at(self.net, self._source[orders.point[shipped]], orders.quantity[shipped])
        self.coming = self.coming.joined(orders)

    def _lost_before(self, arrived: Pipeline) -> Floats:
        """By item: the sales lost until its last arrival, which is the deepest lack before any."""
        arrived = arrived.only(arrived.point < len(self._items))
        item, time, units = arrived.only(np.lexsort((arrived.arrives, arrived.point)))
        earlier = units.cumsum() - units
        earlier -= earlier[np.searchsorted(item, item)]
        sold = self._sales.until(item, np.maximum(time, self.now)) - self._sold[item]
        lost = np.zeros(len(self._items))
        np.maximum.at(lost, item, sold - self.net[item] - earlier)
        return lost
