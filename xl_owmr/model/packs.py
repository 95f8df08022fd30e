"""What packs do to the number of orders, and to the warehouse's stock."""

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, is_whole
from xl_owmr.model.problem import Data
from xl_owmr.model.shape import Shape
from xl_owmr.model.tolerances import TINY

#: A pack that the warehouse lacks is missing for about this share of its cycle. The figure is the
#: replay's, on small chains whose packs are as large as a cycle's demand.
TIME_SHORT = 2 / 3
#: What holds only for packs fades out below this share of a deviation, so that a tiny pack is none.
SMALL_PACK = 0.005


def remnants(data: Data, whole_units: bool) -> Floats:
    """By item: the mean stock that a short warehouse cannot send, as it is less than a pack.

    There is none if it buys whole numbers of the item's packs.
    """
    bought = np.maximum(data.pack_size_by_product, whole_units)[data.product]
    fits = (bought > 0) & is_whole(bought / data.pack_size.clip(TINY))
    return data.pack_size / 2 * ~fits


def time_short(data: Data) -> Floats:
    """By product: for how much of its cycle the warehouse lacks each unit that is short.

    Holding is charged on net stock, but no stock is below 0. The textbook leaves the difference
    out. Packs make it large, since the warehouse then runs short early and by a whole pack.
    """
    packs = data.pack_size_by_product + data.by_product(data.pack_size)
    return TIME_SHORT * _weight(packs, np.sqrt(data.by_product(data.demand_sd**2)))


def floor_cost(data: Data) -> Floats:
    """By product: the holding cost per time unit that goes with each unit short in a cycle."""
    return data.holding_cost_by_product * time_short(data)


def order_chance(data: Data, items: Ints, gap: Floats, stochastic: bool) -> Floats:
    """The chance that an order is needed after this gap. Without a pack it is taken to be 1.

    Demand D uses up what is left of a pack with the chance min(D/Q, 1).
    """
    chance = np.ones(len(items))
    rows = np.flatnonzero(data.pack_size[items] > 0)
    items, gap = items[rows], gap[rows]
    pack, mean = data.pack_size[items], data.demand[items] * gap
    chance[rows] = np.minimum(mean / pack, 1)
    if stochastic and (vary := np.flatnonzero(data.demand_sd[items] > 0)).size:
        items, pack, mean = items[vary], pack[vary], mean[vary]
        spread = data.demand_sd[items] * gap[vary] ** data.error_growth[items]
        needed = Shape(data.skew[items], pack / spread).tail((pack / 2 - mean) / spread).chance
        needed += (1 - needed) * (1 - _weight(pack, data.demand_sd[items]))
        chance[rows[vary]] = np.minimum(chance[rows[vary]], needed)
    return chance


def _weight(pack: Floats, deviation: Floats) -> Floats:
    return np.minimum(pack / np.maximum(SMALL_PACK * deviation, TINY), 1)
