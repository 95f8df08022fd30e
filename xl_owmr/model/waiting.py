"""A warehouse that cannot expedite: what it lacks, its retailers go without.

As in Clark and Scarf (1960) and Diks and de Kok (1998), the warehouse orders on the whole chain's
stock, and a shortfall is shared so that all retailers keep the same chance of a shortage. They
then act as one stocking point, whose deviation is the sum of theirs, and whose level is raised by
a *lift* until they have their planned service again. The warehouse's shortage cost is what that
costs them. docs/shelf.md has the formula.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_owmr.model import normal
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import Calendar
from xl_owmr.model.problem import Data
from xl_owmr.model.tolerances import TINY

#: The warehouse's safety stocks to choose from, in its own deviations
CHOICES = np.r_[-2.5:-0.9:0.5, -0.8:0.9:0.2, 1:3.6:0.5]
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

    def __getitem__(self, rows: Ints) -> "Downstream":
        return Downstream(*(values[rows] for values in vars(self).values()))

    @classmethod
    def of(cls, data: Data, usual: Usual, products: Ints, cycle: Floats) -> "Downstream":
        """The retailers of products that are bought on these cycles."""
        spread = np.maximum(usual.spread, TINY)
        total = data.by_product(spread)
        holding, risk, mean_gap = (
            (data.by_product(spread * values) / total)[products]
            for values in (data.holding_cost, usual.risk, usual.gap)
        )
        # The last order of a cycle is exposed, and those before it less and less.
        span = np.maximum(cycle - mean_gap, 0) + data.lead_time_by_product[products]
        variance = data.by_product((usual.passed_up * data.upstream_sd) ** 2)
        upstream = np.sqrt(variance[products] * span)
        between = data.by_product(data.demand)[products] * mean_gap / np.maximum(upstream, TINY)
        orders = -1 / np.expm1(-DECAY * between)
        return cls(total[products], holding, risk, np.minimum(orders * mean_gap / cycle, 1))

    def shortfall(self, z: Floats, spread: Floats) -> Shortfall:
        """For a safety stock of z times the warehouse's ``spread``. Leading axes of z are kept.

        The retailers' cost is exact for a small spread and for a large one. Between them it is a
        hyperbola, and so concave in the warehouse's variance.
        """
        share, risk = self.exposed, self.risk
        chance = normal.tail(z)
        loss = normal.density(z) - z * chance
        variance = np.maximum(share * (chance - z * loss) - (share * loss) ** 2, TINY)
        # With no deviation of their own, they would hold stock up to this z against the shortfall.
        enough = normal.quantile(1 - np.minimum(risk / share, 1 - 1e-9))
        beyond = normal.density(enough) - enough * np.minimum(risk / share, 1)
        steep = np.where(enough > z, enough - z + share * beyond / risk, share * loss / risk)
        steep = np.maximum(steep - share * loss, TINY)
        flat = normal.density(normal.quantile(1 - risk)) / risk * variance
        bend = self.spread * steep / flat
        passed_on = self.holding_cost * steep * spread**2 / (np.hypot(bend, spread) + bend)
        return Shortfall(loss * spread, np.maximum(z + share * loss, 0) * spread, passed_on)

    def best(self, spread: Floats, holding_cost: Floats) -> Floats:
        """The cheapest z of `CHOICES`, at the warehouse's own holding cost."""
        _, stock, passed_on = self.shortfall(CHOICES[:, None], spread)
        return np.where(spread > 0, CHOICES[(holding_cost * stock + passed_on).argmin(axis=0)], 0)

    def lift(self, z: Floats, spread: Floats) -> Floats:
        """What the retailers' levels need on top to keep their service, in their deviations."""
        nodes, weights = np.polynomial.legendre.leggauss(24)
        width = (np.maximum(z, 0) + 5 - z) / 2
        beyond = width * (nodes[:, None] + 1)
        chances = self.exposed * weights[:, None] * width * normal.density(z + beyond)
        chances = np.vstack([1 - chances.sum(axis=0), chances])
        lacks = np.vstack([0 * z, beyond * spread / self.spread])
        own = normal.quantile(1 - self.risk)
        low, high = 0 * z, lacks[-1]
        for _ in range(20):
            middle = (low + high) / 2
            enough = (chances * normal.tail(own + middle - lacks)).sum(axis=0) <= self.risk
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high
