"""What becomes of a shelf's stock while an order is on its way, when shortages are lost."""

from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, runs
from xl_owmr.model.distributions import distribution
from xl_owmr.model.lost_sales import left_after
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.diary import Turns
from xl_owmr.ordering.inventory import Inventory, Pipeline
from xl_owmr.ordering.margins import Margins

#: The most deliveries in one lead time that are followed one by one
MOST_DELIVERIES = 8
#: The most parts into which units with no date are shared
MOST_PARTS = 100


class LeadTime(NamedTuple):
    """By turn, from the count until the order arrives."""

    #: The sales that the shelf is expected to miss
    missed: Floats
    #: What that takes off the variance of the sales, since an empty shelf stays at 0
    forgotten: Floats


def lead_time(margins: Margins, turns: Turns, stock: Inventory) -> LeadTime:
    """Follow each shelf from delivery to delivery. No point may have two of the turns.

    The first step is exact. After it the stock is uncertain, and is replaced by a known stock less
    a demand with the same mean and variance.
    """
    rules, items, size = margins.evaluation.rules, turns.point, len(turns)
    if not rules.lost_sales:
        return LeadTime(np.zeros(size), np.zeros(size))
    times, units = _deliveries(margins, turns, stock)
    left = np.nan_to_num(stock.net[items])
    missed, variance, sold, varied = np.zeros((4, size))
    for end, delivered in zip(times, units, strict=True):
        total = margins.flow.between(items, turns.counted, end)
        if (rows := np.flatnonzero(total > sold)).size:
            whole = margins.spread(items[rows], turns.counted[rows], end[rows]) ** 2
            sales, own = (total - sold)[rows], (whole - varied[rows]).clip(0)
            shift = variance[rows] / np.maximum(whole / total[rows], 1)
            both, skew = variance[rows] + own, margins.data.skew[items[rows]]
            demand = distribution(sales + shift, np.sqrt(both), skew, 0 * skew, rules.whole_units)
            opening = left[rows].clip(0)
            mean, variance[rows] = left_after(opening + shift, demand, both)
            used = opening - np.minimum(mean, opening)
            missed[rows] += (sales - used).clip(0)
            left[rows] -= used
            sold[rows], varied[rows] = total[rows], varied[rows] + own
        left += delivered
    return LeadTime(missed, (varied - variance).clip(0))


def _deliveries(margins: Margins, turns: Turns, stock: Inventory) -> tuple[Floats, Floats]:
    """The times and units of what comes before each turn's own order, by rank and turn.

    Each turn ends with an empty delivery when that order arrives.
    """
    line = np.full(len(stock.on_hand), -1)
    line[turns.point] = np.arange(len(turns))
    coming = stock.coming._replace(point=line[stock.coming.point])
    coming = coming.only(coming.point >= 0)
    undated = np.isnan(coming.arrives)
    if undated.any():
        coming = coming.only(~undated).joined(_dated(margins, turns, coming.only(undated)))
    coming = coming.only(coming.arrives < turns.arrives[coming.point] - INSTANT)
    coming = coming.only(np.lexsort((coming.arrives, coming.point)))
    if np.bincount(coming.point).max(initial=0) > MOST_DELIVERIES:
        coming = _critical(margins, turns, coming)
    lines, arrives, quantity = coming
    rank = _ranks(lines)
    units = np.zeros((rank.max(initial=-1) + 2, len(turns)))
    times = units + turns.arrives
    times[rank, lines], units[rank, lines] = arrives, quantity
    return np.maximum(times, turns.counted), units


def _critical(margins: Margins, turns: Turns, coming: Pipeline) -> Pipeline:
    """Each shelf's first delivery, and those that it is likeliest to run out before.

    The others are taken to come with the one before them.
    """
    lines, arrives, quantity = coming
    span = turns.point[lines], turns.counted[lines], arrives
    earlier = quantity.cumsum() - quantity
    earlier -= earlier[np.searchsorted(lines, lines)]
    lack = margins.flow.between(*span) + margins.spread(*span) - earlier
    lack[_ranks(lines) == 0] = np.inf
    kept = np.sort(np.lexsort((-lack, lines))[_ranks(lines) < MOST_DELIVERIES])
    return Pipeline(lines[kept], arrives[kept], np.add.reduceat(quantity, kept))


def _ranks(lines: Ints) -> Ints:
    """Number the entries of each line from 0. They are in the order of their lines."""
    return np.arange(len(lines)) - np.searchsorted(lines, lines)


def _dated(margins: Margins, turns: Turns, undated: Pipeline) -> Pipeline:
    """Share what has no date among the earlier turns whose deliveries are still to come.

    If there is none, it is due now.
    """
    mine = turns[undated.point]
    cycle = margins.evaluation.cycle[mine.point]
    earlier = (np.ceil((mine.arrives - mine.counted - INSTANT) / cycle) - 1).clip(1)
    parts: Ints = np.minimum(earlier, MOST_PARTS).astype(np.intp)
    which = np.arange(len(parts)).repeat(parts)
    back = (runs(0 * parts, parts) + 0.5) * (earlier / parts)[which] + 0.5
    arrives = np.maximum(mine.arrives[which] - back * cycle[which], mine.counted[which])
    return Pipeline(undated.point[which], arrives, (undated.quantity / parts)[which])
