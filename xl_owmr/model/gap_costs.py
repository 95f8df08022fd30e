"""What an item costs at its retailer in a gap between two orders: all that a search asks."""

from dataclasses import replace

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.distributions import FAST
from xl_owmr.model.packs import order_chance
from xl_owmr.model.problem import Data
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.stocking import Cover, Stocking
from xl_owmr.model.tolerances import ROUNDING


def gap_costs(
    data: Data,
    rules: ResolvedSettings,
    items: Ints,
    low: Floats,
    high: Floats,
    stochastic: bool,
    delay: Floats | float = 0.0,
) -> tuple[Floats, Floats]:
    """P and R by entry, where any gap t from low to high costs at least P/t + h·d·t/2 + R.

    That is the cost itself where ``low`` equals ``high``. R is never below 0, and is infinite where
    a fill rate or Max stock bars the gaps. ``delay`` is added to the lead time.

    A range has the spread of its shortest gap, as seldom as its longest has it. With lost sales and
    slow movers it rests on this instead: a longer cycle never costs less *per cycle*.
    """
    fits = low <= longest_gap(data)[items] * (1 + ROUNDING)
    chance = order_chance(data, items, low, stochastic)
    if not stochastic:
        rest = data.holding_cost[items] * (data.pack_size[items] / 2 + data.min_stock[items])
        return data.order_cost[items] * chance, np.where(fits, rest, np.inf)
    demand, ranged = data.demand[items], low < high
    slow = rules.whole_units & (demand * (low + data.lead_time[items] + delay) < FAST)
    by_cycle = ranged & (slow | rules.lost_sales)
    shelves = Stocking.items(data, rules, items, np.where(by_cycle, low, high), low, delay)
    shelves = replace(
        shelves,
        max_stock=np.where(ranged, np.inf, shelves.max_stock),
        most_short=shelves.most_short * high / shelves.gap,
    )
    cover = shelves.best()
    rest, rate = shelves.cost(cover), shelves.holding_cost * demand / 2
    rest = np.where(by_cycle, np.maximum((rest + rate * low) * low / high - rate * high, 0), rest)
    setup = data.order_cost[items] * orders_placed(shelves, cover, chance)
    return setup, np.where(fits & ~shelves.misses(cover), rest, np.inf)


def longest_gap(data: Data) -> Floats:
    """By item: the gap whose sales fill Max stock, on top of Min stock and a pack."""
    return (data.max_stock - data.min_stock - data.pack_size) / data.demand


def orders_placed(shelves: Stocking, cover: Cover, chance: Floats) -> Floats:
    """The chance of an order after each gap, given that of `order_chance`.

    Counts have their own, and no order replaces a sale that was lost.
    """
    if not (shelves.lost or shelves.whole):
        return chance
    shelf, chance = shelves.shelf(cover.service), chance.copy()
    if (rows := np.flatnonzero(shelf.covered.counted)).size:
        demand = shelf.during[rows]
        chance[rows] = 1 - demand.none()
        packed = np.flatnonzero(demand.pack > 1)
        chance[rows[packed]] = demand[packed].tail(demand.overshoot[packed]).chance
    sold = (shelves.sales - shelves.lost * cover.short).clip(0)
    pack = np.maximum(shelves.pack, shelves.whole * (shelves.spread > 0))
    return np.where(pack > 0, np.minimum(chance, sold / np.where(pack > 0, pack, 1)), chance)
