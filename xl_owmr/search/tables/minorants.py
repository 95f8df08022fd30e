"""The warehouse's safety stock, which ties retailers together, as lines that leave them apart."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.tolerances import ROUNDING, TINY
from xl_owmr.model.upstream import warehouse_stocking
from xl_owmr.search.tables.prices import OVERHEAD, WORKING_OUT, Prices
from xl_owmr.search.tables.table import Choice, Table

#: The pieces of a close fit
PIECES = 32
#: Where there are packs: the steps of all the staircases together, and the least in a piece
STEPS, LEAST_STEPS = 2048, 8


@dataclass(frozen=True, eq=False)
class Minorants:
    """By piece and product. Each line is below the cost for every s0² in its piece."""

    knots: Floats
    slope: Floats
    offset: Floats

    @classmethod
    def under(
        cls,
        cost_of: Callable[[Floats], Floats],
        packed: Bools,
        low: Floats,
        high: Floats,
        pieces: int,
        tilted: bool = False,
    ) -> "Minorants":
        """Lines for s0² from ``low`` to ``high``, in pieces of equal width in s0.

        The cost is concave, and so above its chords, unless the product is ``packed``. Then it is
        only known to rise, and the chord is lowered until it is under a staircase. If
        ``tilted``, it is first turned about its lower end, where it then stays close to the cost.
        """
        steps = max(STEPS // (pieces * len(low)), LEAST_STEPS) if packed.any() else 1
        points = np.linspace(np.sqrt(low), np.sqrt(high), pieces * steps + 1) ** 2
        cost = cost_of(points)
        knots, at_knots = points[::steps], cost[::steps]
        width = np.diff(knots, axis=0)
        slope = np.diff(at_knots, axis=0).clip(0) / np.where(width > ROUNDING * high, width, np.inf)
        if tilted and steps > 1:
            rises, runs = (
                part.reshape(pieces, steps, -1)[:, 1:] - start[:-1, None]
                for part, start in ((cost[:-1], at_knots), (points[1:], knots))
            )
            least = (rises.clip(0) / np.maximum(runs, TINY)).min(axis=1)
            slope = np.where(packed, np.minimum(slope, least), slope)
        stairs = cost[:-1] - np.repeat(slope, steps, axis=0) * points[1:]
        lowered = stairs.reshape(pieces, steps, -1).min(axis=1)
        return cls(knots, slope, np.where(packed, lowered, at_knots[:-1] - slope * knots[:-1]))

    def tangent(self, variance: Floats) -> Floats:
        """The slope of the piece that holds each product's s0²."""
        piece = (variance > self.knots[1:-1]).sum(axis=0)
        return self.slope[piece, np.arange(len(variance))]


def warehouse_cost(
    prices: Prices, cycle: Floats | float, variance: Floats, products: Ints | None = None
) -> Floats:
    """What products' safety stock and shortages cost at the best level. They are the last axis."""
    data, shape = prices.data, variance.shape
    products = np.arange(shape[-1]) if products is None else products
    if not prices.stochastic:
        return (data.holding_cost_by_product * data.pack_size_by_product)[
            products
        ] / 2 + 0 * variance
    products, cycles = (np.broadcast_to(each, shape).ravel() for each in (products, cycle))
    harder = 1 + 3 * prices.rules.warehouse_waits
    prices.work += (OVERHEAD // 2 + WORKING_OUT * variance.size) * harder
    warehouse = warehouse_stocking(data, prices.rules, products, cycles, variance.ravel())
    return warehouse.cost(warehouse.best()).reshape(shape)


def certify(table: Table, choice: Choice, lines: Minorants) -> tuple[float, Floats]:
    """Return a bound on every policy in the table, and the slopes that look more promising.

    The warehouse's cost is above the least of its lines, but a choice was made for one slope
    only. So each product now takes any of its lines, and its items any patterns, at the *regret*
    of leaving the choice. A retailer's own regret is shared out among its items, which lets every
    product pretend that the retailer would change for it alone. That can only cost less.
    """
    prices, menu = table.prices, table.menu
    prices.work += 3 * (table.cost.size + OVERHEAD) + menu.effort
    retailer, product, variance = prices.retailer, prices.product, table.variance
    stake = choice.slope[product] * np.ptp(variance, axis=0) + TINY
    share = stake / np.add.reduceat(stake, prices.starts)[retailer]
    entry = (choice.totals - choice.totals.min(axis=0))[:, retailer] * share - choice.least
    regret = menu.least_allowing(entry)
    # The item that takes Cte = 1 was paid for in the retailer's total, so it gets that back.
    regret[menu.offered] = np.minimum(regret[menu.offered], entry - choice.anchor[:, retailer])
    regret = np.maximum(regret + choice.charged, 0)
    totals, slopes = best_lines(regret, variance, choice.items, product, choice.slope, lines)
    return choice.value + float(totals.sum()), slopes


def best_lines(
    regret: Floats, variance: Floats, chosen: Ints, product: Ints, slope: Floats, lines: Minorants
) -> tuple[Floats, Floats]:
    """By product: the least cost of a line with its items' regrets, and that line's slope.

    ``regret`` and ``variance`` are by pattern and item. The ``chosen`` patterns have no regret,
    and have been charged at each product's ``slope``, which the cost leaves out.
    """
    everything = np.arange(len(product))
    regret[chosen, everything] = 0
    change = (lines.slope - slope)[:, product]
    moved = variance - variance[chosen, everything]
    could_gain = np.maximum(-change.min(axis=0) * moved, -change.max(axis=0) * moved)
    item, pattern = np.nonzero((regret <= could_gain).T)
    starts = np.flatnonzero(np.diff(item, prepend=-1))
    regret, variance = regret[pattern, item], variance[pattern, item]
    least = (np.minimum.reduceat(regret + each[item] * variance, starts) for each in change)
    totals = lines.offset + np.array([np.bincount(product, each) for each in least])
    best = totals.argmin(axis=0), np.arange(len(slope))
    return totals[best], lines.slope[best]
