"""The candidates: each item's level out of season, with memories from years to one period."""

import numpy as np

from xl_owmr.forecasting.pooling import ratio
from xl_owmr.forecasting.seasons import VIEWS
from xl_owmr.forecasting.tracking_signal import TrackingSignal
from xl_owmr.model.arrays import Floats
from xl_owmr.model.tolerances import TINY

#: The share of its memory that each candidate gives up in a period. The last also has a trend.
FORGETTING = np.array([0.003, 0.03, 0.08, 0.2, 0.45, 0.8, 0.06])
#: The candidates that forget at once when the level jumps, and the memory that it is judged by
LONG, USUAL = slice(4), 1
#: A jump is judged on the logarithm of the sales plus this share of the usual ones.
FLOOR = 0.1
#: What is left of a trend one period later
DAMPING = 0.9
#: Pulls a slope towards 0 until a handful of periods have shown it
SLOPE_DOUBT = 20.0


class Levels:
    """Exponentially weighted means of sales ÷ index, and one such least-squares line.

    A period counts in proportion to its index, so an idle season neither tells nor forgets much of
    the level, and an unknown period nothing. Arrays are by candidate, view of the season and item.
    """

    def __init__(self, items: int) -> None:
        self._sales, self._weight = np.zeros((2, len(FORGETTING), VIEWS, items))
        #: For the line: the sums of weight·age, weight·age² and sales·age
        self._moments = np.zeros((3, VIEWS, items))
        self._signal, self._usual = TrackingSignal((VIEWS, items)), np.zeros((2, items))
        self.level, self._scratch = np.zeros((2, *self._sales.shape))
        self.slope = np.zeros((VIEWS, items))

    @property
    def usual(self) -> Floats:
        """A slow level with no season: the size of an item, whatever it sells just now."""
        return ratio(*self._usual)

    def learn(self, sales: Floats, index: Floats, slow_start: Floats) -> None:
        """Take the next period. NaN is unknown, as are the periods before an item's first sale.

        The longest memory counts ``slow_start`` of those as periods with no sale.
        """
        known = ~np.isnan(sales)
        age, square, aged_sales = self._moments
        square += 2 * age + self._weight[-1]
        age += self._weight[-1]
        aged_sales += self._sales[-1]
        kept = np.multiply(-FORGETTING[:, None, None], known * index.clip(max=1), out=self._scratch)
        kept += 1
        self._moments *= kept[-1]
        expected, floor = self.level[USUAL] * index, FLOOR * self.usual + TINY
        surprise = np.log((np.where(known, sales, 0) + floor) / (expected + floor))
        jumped = 1 - self._signal.learn(surprise, known & (expected > 0))
        # A silence may be a gap in supply, and says nothing yet of the item's size.
        self._usual *= kept[USUAL, 0] * np.where(sales > 0, jumped[0], 1)
        self._usual += [np.where(known, sales, 0), known]
        kept[LONG] *= jumped
        self._sales *= kept
        self._sales += np.where(known, sales, 0)
        self._weight *= kept
        self._weight += index * known

        np.divide(self._sales, np.maximum(self._weight, TINY, out=self._scratch), out=self.level)
        self.level[0] = self._sales[0] / np.maximum(self._weight[0] + slow_start, TINY)
        mean_age = ratio(age, self._weight[-1])
        slope = (mean_age * self._sales[-1] - aged_sales) / (square - mean_age * age + SLOPE_DOUBT)
        self.level[-1] = (self.level[-1] + slope * mean_age).clip(0)
        self.slope = np.maximum(slope, -self.level[-1] * (1 - DAMPING))  # It never falls below 0.

    def totals(self, indices: Floats) -> Floats:
        """Each candidate's forecast of the coming periods together."""
        totals = self.level * indices.sum(axis=0)
        totals[-1] += self.slope * np.einsum("p,pvi->vi", _rise(len(indices)), indices)
        return totals

    def blended(self, weights: Floats, indices: Floats) -> Floats:
        """The weighted forecast by coming period and item."""
        level, slope = np.einsum("cvi,cvi->vi", weights, self.level), weights[-1] * self.slope
        pairs = zip(_rise(len(indices)), indices, strict=True)
        return np.array([np.einsum("vi,vi->i", level + rise * slope, each) for rise, each in pairs])


def _rise(periods: int) -> Floats:
    return np.cumsum(DAMPING ** np.arange(1.0, periods + 1))
