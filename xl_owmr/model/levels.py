"""The order-up-to levels that give a cover."""

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.stocking import Cover, Stocking
from xl_owmr.model.tolerances import ROUNDING


def covered_sales(points: Stocking) -> Floats:
    """The sales that a level has to cover. With lost sales, they start when the order arrives."""
    return points.sales if points.lost else points.sales + points.lead_sales


def order_up_to(points: Stocking, cover: Cover, lift: Floats | float = 0.0) -> Floats:
    """The level that the fewest packs or units have to reach, with ``lift`` units on top.

    It is a level of the stock position or, with lost sales, of the stock expected when the order
    arrives. Rounding up adds half a pack on average, which the level leaves out.
    """
    shelf = points.shelf(cover.service)
    demand, position = shelf.covered, cover.position.copy()
    stocked = demand.counted & (position > demand.overshoot)
    if points.lost and (rows := np.flatnonzero(stocked)).size:
        position[rows] -= shelf[rows].spare(position[rows], cover.service[rows])
    level, most = position - demand.overshoot, points.max_stock - points.pack
    if points.lost:
        # A count's level is the one for the lowest position in its pack.
        single = np.where(demand.counted, level, position)
        level = shelf.opening(single) - ~demand.counted * demand.overshoot
    else:
        most = most + points.lead_sales + (points.whole & (points.pack > 0))
    if points.whole:
        level -= 0.5 * (~demand.counted & (demand.continuous.pack == 0) & (points.spread > 0))
    level = np.maximum(np.minimum(level + lift * (level > 0), most), 0)
    if points.whole and not points.lost:
        return np.minimum(np.ceil(level * (1 - ROUNDING)), np.floor(most + ROUNDING).clip(0))
    return level
