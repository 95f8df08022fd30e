"""Lost sales, when each order lifts the stock expected at its arrival to a level.

That rule is the projected inventory level of van Jaarsveld and Arts (2024). No formula gives its
cost. But an empty shelf forgets what was asked of it, so the stock at a delivery varies less than
the demand in the lead time does. Such a shelf behaves much like one with backorders and a shorter
lead time, and `remembered` is the share of the lead time that is left.
"""

from typing import NamedTuple

import numpy as np

from xl_owmr.model import normal
from xl_owmr.model.arrays import Floats
from xl_owmr.model.distributions import Distribution
from xl_owmr.model.tolerances import ROUNDING, TINY

#: With y the odds of a shortage in a cycle times the cycles in the lead time, the share is
#: 1/(1 + LINEAR·y + ROOT·√y). Both are fitted to simulations with lead times of 1 to 8 cycles.
LINEAR, ROOT = 1.3, 0.4
#: Demand that varies much is forgotten sooner, unless it comes a unit at a time. These are fitted
#: to exact costs, by dynamic programming.
VARIED, SINGLE = 1.3, 2.0
#: The powers in `passed_up`, fitted to replays with lead times of 0 to 3 cycles
OWN_CYCLE, EACH_CYCLE = 0.9, 0.6


def lead_cycles(sales: Floats, spread: Floats, lead_sales: Floats) -> Floats:
    """The lead time in cycles, weighted by how much the ``sales`` of a cycle vary."""
    sales = np.maximum(sales, ROUNDING * lead_sales + TINY)
    varied = np.minimum(spread / sales, 1) * (sales / (sales + SINGLE)) ** 2
    return lead_sales / sales * (1 + VARIED * varied)


def remembered(risk: Floats, cycles: Floats) -> Floats:
    """The share of a lead time of so many cycles that counts, at this chance of a shortage."""
    odds = cycles * risk / (1 - risk)
    return 1 / (1 + LINEAR * odds + ROOT * np.sqrt(odds))


def passed_up(risk: Floats, cycles: Floats) -> Floats:
    """The share of the demand's deviation that is left in a shelf's orders.

    More demand changes an order only if the shelf does not run out before that order comes.
    """
    return (1 - risk) ** (OWN_CYCLE + EACH_CYCLE * cycles)


def best_risk(ratio: Floats, cycles: Floats) -> Floats:
    """The cheapest chance of a shortage, where ``ratio`` is t·h/CF.

    With backorders it is the ratio. Here it is higher, since a unit more also makes the shelf
    remember more of its lead time. This solves the first-order condition for normal demand.
    """
    ratio = risk = ratio.clip(1e-6, 0.5)
    for _ in range(3):
        z, odds = normal.quantile(1 - risk), cycles * risk / (1 - risk)
        density, share = normal.density(z), remembered(risk, cycles)
        rise = share**2 * (LINEAR * odds + ROOT * np.sqrt(odds) / 2) * density / risk / (1 - risk)
        widening = cycles * rise / (1 + cycles * share) / 2
        loss = density - z * risk
        risk = np.minimum((risk + ratio + (ratio * z + loss) * widening) / 2, 0.5)
    return risk


class Stock(NamedTuple):
    """Stock on hand at a time to come."""

    mean: Floats
    variance: Floats


def left_after(stock: Floats, demand: Distribution, variance: Floats) -> Stock:
    """What is left of a known stock after this demand, whose variance that is."""
    loss, margin = demand.tail(stock).loss, stock - demand.mean
    mean = np.minimum(np.maximum(margin + loss, 0), stock)
    # The first form keeps its digits where the stock is large beside the demand.
    spread = variance - demand.squared_loss(stock) - loss * (loss + 2 * margin)
    return Stock(mean, np.minimum(spread.clip(0), np.maximum(mean * (stock - mean), TINY)))
