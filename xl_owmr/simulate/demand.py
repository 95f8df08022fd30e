"""Demand as it adds up over time: steady, drawn, or as it was recorded."""

from collections.abc import Callable

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.problem import Data

#: Given items and ascending times, the units that each item has sold since the first of them.
#: A replay asks once for each item, so a drawn path need not be remembered.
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


def recorded(data: Data, sales: Floats) -> Demand:
    """Sales by item and period, spread evenly within each period.

    The planned rate stands in where a period is unknown (NaN), and outside the record.
    """
    periods = sales.shape[1]
    excess = np.nan_to_num(sales - data.demand[:, None])
    ahead = np.pad(excess.cumsum(axis=1), ((0, 0), (1, 0)))

    def sold(items: Ints, times: Floats) -> Floats:
        within = times.clip(0, periods)
        period = np.minimum(within.astype(np.intp), periods - 1)
        total = ahead[items][:, period] + excess[items][:, period] * (within - period)
        total += data.demand[items, None] * times
        return total - total[:, :1]

    return sold
