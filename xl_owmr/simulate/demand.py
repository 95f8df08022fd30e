"""Demand as it adds up over time: steady, or drawn at random."""

from collections.abc import Callable

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.problem import Data
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.simulate.surprises import Surprises, is_shaped

#: Given items and ascending times, the units that each item has sold since the first of them.
#: A replay asks once for each item and time, so a drawn path need not be remembered.
Demand = Callable[[Ints, Floats], Floats]


def drawn(data: Data, kind: str, seed: int) -> Demand:
    """Independent increments, with mean d·τ and variance σ²·τ over any time τ."""
    random = np.random.default_rng([seed, 3])

    def sold(items: Ints, times: Floats) -> Floats:
        rate, deviation = data.demand[items, None], data.demand_sd[items, None]
        spans = np.diff(times, prepend=times[0])
        if kind == "steady":
            return rate * (times - times[0])
        if kind == "normal":
            noise = random.standard_normal((len(items), len(times))) * np.sqrt(spans)
            return rate * (times - times[0]) + deviation * noise.cumsum(axis=1)
        scale = np.where(deviation > 0, deviation**2 / rate, 1)
        steps = np.where(deviation > 0, random.gamma(rate * spans / scale, scale), rate * spans)
        return steps.cumsum(axis=1)

    return sold


def in_whole_units(data: Data, other: Demand, dispersion: Floats, seed: int) -> Demand:
    """Counts where ``dispersion``, the variance over the mean, is 1 or more, and else rounded.

    A count is Poisson at a rate that is gamma, which makes it negative binomial over any time.
    """
    random = np.random.default_rng([seed, 6])

    def sold(items: Ints, times: Floats) -> Floats:
        total, counted = np.empty((len(items), len(times))), dispersion[items] >= 1
        total[~counted] = np.rint(other(items[~counted], times))
        mean = data.demand[items[counted], None] * np.diff(times, prepend=times[0])
        extra = np.maximum(dispersion[items[counted], None] - 1, ROUNDING)
        total[counted] = random.poisson(random.gamma(mean / extra, extra)).cumsum(axis=1)
        return total

    return sold


def shaped(data: Data, surprises: Surprises) -> Demand:
    """Normal demand, but for the products whose errors have a shape of their own."""
    normal, steady = (drawn(data, kind, surprises.seed) for kind in ("normal", "steady"))
    own = is_shaped(data)[data.product]

    def sold(items: Ints, times: Floats) -> Floats:
        total = steady(items, times)
        total[~own[items]] = normal(items[~own[items]], times)
        for row in np.flatnonzero(own[items]):
            total[row] += surprises.of(items[row], times)
        return total

    return sold
