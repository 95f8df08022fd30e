"""A warehouse that cannot expedite: what it lacks, its retailers go without.

As in Clark and Scarf (1960) and Diks and de Kok (1998), the warehouse orders on the whole chain's
stock, and a shortfall is shared so that all retailers keep the same chance of a shortage. They
then act as one stocking point, whose deviation is the sum of theirs, and whose level is raised by
a *lift* until they have their planned service again. The warehouse's shortage cost is what that
costs them. docs/shelf.md has the formula.
"""

import itertools
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from xl_owmr.model import normal
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import Calendar
from xl_owmr.model.problem import Data
from xl_owmr.model.tolerances import ROUNDING, TINY

#: The warehouse's safety stocks to choose from, in its own deviations
CHOICES = np.r_[-2.5:-0.9:0.5, -0.75:1.3:0.25, 1.5:3.1:0.5]
#: The knots of a table: the share exposed, the retailers' risk, the ratio of the deviations, and 1
#: more than the remnant in the warehouse's deviations
GRID = (
    *(np.geomspace(0.02, 1, 6), np.geomspace(0.0005, 0.5, 6), np.geomspace(0.1, 8, 7)),
    np.geomspace(1, 2.8, 4),
)
#: The mean shortfall falls by about this power of e with each deviation of stock left.
DECAY = 1.45


class Usual(NamedTuple):
    """What the warehouse assumes of each item: that it is on its own economic cycle.

    That leaves the variance as the only tie between a policy and the warehouse's cost, which the
    search's bound needs.
    """

    gap: Floats
    #: The deviation of its stock before a delivery, and its chance of a shortage
    spread: Floats
    risk: Floats
    #: The share of its demand's deviation that its orders have
    passed_up: Floats
    #: See `packs.remnants`
    remnant: Floats


def economic_gap(data: Data, calendar: Calendar) -> Floats:
    """By item: its EOQ cycle with a share of its retailer's cost, if the calendar allows that."""
    rate = data.holding_cost * data.demand
    joint = (data.joint_cost_by_retailer / data.by_retailer(rate))[data.retailer] * rate
    gap = np.minimum(np.sqrt(2 * (data.order_cost + joint) / rate), data.max_cycle)
    if calendar.weekly:
        days = np.bitwise_count(data.days_by_retailer)[data.retailer]
        gap = np.maximum(gap, calendar.step / days)
    return np.maximum(gap, calendar.shortest or TINY)


class Shortfall(NamedTuple):
    """What a safety stock at the warehouse comes to."""

    #: The units that it lacks as its cycle ends
    short: Floats
    #: Its mean stock on hand, on top of the stock that waits for orders already planned
    stock: Floats
    #: What the retailers pay more, per time unit
    passed_on: Floats


@dataclass(frozen=True, eq=False)
class Downstream:
    """Some products' retailers, taken together."""

    #: The sum of their deviations, and their mean holding cost and chance of a shortage
    spread: Floats
    holding_cost: Floats
    risk: Floats
    #: The share of their orders that can find the warehouse short
    exposed: Floats
    #: What a short warehouse keeps, and they lack, as it is less than a pack
    remnant: Floats
    #: For each of `CHOICES`: their exact cost over `_hyperbola`, at the warehouse's usual spread
    excess: Floats

    def __getitem__(self, rows: Ints) -> "Downstream":
        return Downstream(*(values[rows] for values in vars(self).values()))

    @classmethod
    def of(cls, data: Data, usual: Usual, products: Ints, cycle: Floats) -> "Downstream":
        """The retailers of products that are bought on these cycles."""
        spread = np.maximum(usual.spread, TINY)
        total = data.by_product(spread)
        figures = data.holding_cost, usual.risk, usual.gap, data.upstream_growth, usual.remnant
        holding, risk, gap, growth, remnant = (
            (data.by_product(spread * values) / total)[products] for values in figures
        )
        span = np.maximum(cycle - gap, 0) + data.lead_time_by_product[products]
        variance = data.by_product((usual.passed_up * data.upstream_sd) ** 2)
        upstream = np.maximum(np.sqrt(variance[products]) * span**growth, TINY)
        # The last order of a cycle is exposed, and those before it less and less.
        orders = -1 / np.expm1(-DECAY * data.by_product(data.demand)[products] * gap / upstream)
        exposed = np.minimum(orders * gap / cycle, 1)
        excess = _excess(exposed, risk, upstream / total[products], 1 + remnant / upstream)
        return cls(total[products], holding, risk, exposed, remnant, excess)

    def shortfall(self, z: Floats, spread: Floats) -> Shortfall:
        """For a safety stock of z times the warehouse's ``spread``. Leading axes of z are kept."""
        place = np.interp(z, CHOICES, np.arange(len(CHOICES)))
        below, rows = np.minimum(place.astype(np.intp), len(CHOICES) - 2), np.arange(len(spread))
        low, high = self.excess[rows, below], self.excess[rows, below + 1]
        cost = _hyperbola(z, self.exposed, self.risk, spread / self.spread)
        cost *= (low + (place - below) * (high - low)) * self.holding_cost * self.spread
        loss = _loss(z)
        stock = np.maximum(z + self.exposed * loss, 0) * spread
        stock += self.exposed * normal.tail(z) * self.remnant * (spread > 0)
        return Shortfall(loss * spread, stock, cost)

    def best(self, spread: Floats, holding_cost: Floats) -> Floats:
        """The cheapest z of `CHOICES`, at the warehouse's own holding cost."""
        _, stock, passed_on = self.shortfall(CHOICES[:, None], spread)
        return np.where(spread > 0, CHOICES[(holding_cost * stock + passed_on).argmin(axis=0)], 0)

    def lift(self, z: Floats, spread: Floats) -> Floats:
        """What the retailers' levels need on top to keep their service, in their deviations."""
        remnant = self.remnant * (spread > 0) / self.spread
        return _exactly(z, self.exposed, self.risk, spread / self.spread, remnant)[0]


def _loss(z: Floats) -> Floats:
    return normal.density(z) - z * normal.tail(z)


def _exactly(
    z: Floats, exposed: Floats, risk: Floats, ratio: Floats, remnant: Floats
) -> tuple[Floats, Floats]:
    """The lift, and the stock that would cost the retailers as much as the shortfalls do.

    Both are in their own deviation, as is the ``remnant``. The warehouse's is ``ratio`` times that.
    """
    nodes, weights = np.polynomial.legendre.leggauss(16)
    width = (np.maximum(z, 0) + 4.5 - z) / 2
    beyond = width * (nodes[:, None] + 1)
    chances = exposed * weights[:, None] * width * normal.density(z + beyond)
    chances = np.vstack([1 - chances.sum(axis=0), chances])
    lacks, own = np.vstack([0 * z, beyond * ratio + remnant]), normal.quantile(1 - risk)
    low, high = 0 * z, lacks[-1]
    for _ in range(14):
        middle = (low + high) / 2
        enough = (chances * normal.tail(own + middle - lacks)).sum(axis=0) <= risk
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    costs = high - lacks + (_loss(own + high - lacks) - _loss(own)) / risk
    return high, (chances * costs).sum(axis=0)


def _hyperbola(z: Floats, exposed: Floats, risk: Floats, ratio: Floats) -> Floats:
    """That stock for a small ratio and for a large one, joined so as to be concave in ratio²."""
    chance, loss = normal.tail(z), _loss(z)
    variance = np.maximum(exposed * (chance - z * loss) - (exposed * loss) ** 2, TINY)
    # With no deviation of their own, they would hold stock up to this z against the shortfall.
    tail = np.minimum(risk / exposed, 1 - ROUNDING)
    enough = normal.quantile(1 - tail)
    beyond = normal.density(enough) - enough * tail
    steep = np.where(enough > z, enough - z + exposed * beyond / risk, exposed * loss / risk)
    steep = np.maximum(steep - exposed * loss, TINY)
    bend = steep * risk / (normal.density(normal.quantile(1 - risk)) * variance)
    return steep * ratio**2 / (np.hypot(bend, ratio) + bend)


def _excess(*figures: Floats) -> Floats:
    """`_exactly` over `_hyperbola`, by entry and choice, read off a table between its `GRID`."""
    places = [
        np.interp(np.log(values.clip(TINY)), np.log(knots), np.arange(len(knots)))
        for values, knots in zip(figures, GRID, strict=True)
    ]
    table, excess = _excess_table(bool(places[-1].any())), np.zeros((len(places[0]), len(CHOICES)))
    sizes = np.array(table.shape[:-1])
    for corner in itertools.product(*map(range, sizes.clip(max=2))):
        at = np.minimum(np.array(places, np.intp), (sizes[:, None] - 2).clip(0))
        at += np.array(corner)[:, None]
        excess += (1 - np.abs(places - at)).prod(axis=0)[:, None] * table[tuple(at)]
    return excess


@cache
def _excess_table(remnants: bool) -> Floats:
    grid = GRID if remnants else (*GRID[:-1], GRID[-1][:1])
    *figures, more, z = (each.ravel() for each in np.meshgrid(*grid, CHOICES, indexing="ij"))
    exposed, risk, ratio = figures
    excess = _exactly(z, exposed, risk, ratio, (more - 1) * ratio)[1] / _hyperbola(z, *figures)
    return excess.clip(1).reshape(*map(len, grid), -1)
