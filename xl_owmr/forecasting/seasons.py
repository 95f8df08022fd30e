"""Several views of the season, each an index by which a period sells more or less than usual."""

from collections import deque
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.pooling import Products, ratio
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.tolerances import ROUNDING


class Rhythm(NamedTuple):
    """What follows from the time unit. All but ``kept`` are in periods."""

    season: int
    #: The weight of a season against the next one
    kept: float
    #: How far ahead to forecast, and over how much of that the demand to plan for is the mean
    horizon: int
    planned: int
    #: The shortest silence after which an item may be taken to have stopped
    silence: int
    #: The length of a month, if the periods are short enough to show its rhythm
    month: float = 0.0


RHYTHMS = {
    "day": Rhythm(7, 0.95, 42, 14, 56, 365.25 / 12),
    "week": Rhythm(52, 0.8, 26, 4, 13, 365.25 / 12 / 7),
    "month": Rhythm(12, 0.8, 12, 4, 6),
    "quarter": Rhythm(4, 0.8, 8, 4, 4),
}
NO_SEASON = Rhythm(0, 0.0, 13, 4, 13)
#: None; the product's in all stores; that, smoothed; the item's own; that of all sales; and that,
#: corrected smoothly by product and by store
VIEWS = 6
#: Counts have noise. So the index of a wider group weighs as much as this many units of a narrower
#: one's; and for a smooth correction, as the second figure.
PRIOR_UNITS, PRIOR_UNITS_SMOOTH = 10.0, 30.0
#: No index is 0, since a sale in such a period would then mean an infinite level.
LEAST_INDEX = 0.03
#: A season that is within this many standard errors of noise starts this far behind in score.
SURE, DOUBT = 2.0, 3.7


def rhythm_of(unit: str | None) -> Rhythm:
    """The rhythm of a time unit. One of unknown length has no season."""
    return RHYTHMS.get(unit or "", NO_SEASON)


class Seasons:
    """Compares each period with the mean of the whole season around it, once that has passed."""

    def __init__(self, products: Products, retailers: Products, rhythm: Rhythm) -> None:
        self._retailers = retailers
        self._products, self._length, self._kept = products, rhythm.season, rhythm.kept
        shape = max(rhythm.season, 1), len(products.of_item)
        self._recent = deque[Floats](maxlen=rhythm.season)
        self._periods = 0
        #: The sales at each place in the season, and the usual sales around them: by item, by
        #: product and by store
        self._own = np.zeros((2, *shape))
        self._pooled = np.zeros((2, shape[0], products.count))
        self._local = np.zeros((2, shape[0], retailers.count))
        self._index = np.ones((shape[0], VIEWS, shape[1]))
        self._window = np.bartlett(7 if rhythm.season > 20 else 5)[1:-1]
        #: By view but the first, and by product, what to hold against its season: everything,
        #: until a whole one has been seen
        self.doubt = np.full((VIEWS - 1, products.count), np.inf)

    def coming(self, periods: int) -> Floats:
        """The indices by coming period, view and item."""
        return self._index[(self._periods + np.arange(periods)) % len(self._index)]

    def at(self, periods: Ints, items: Ints) -> Floats:
        """The indices by period, item and view. Each item has a column of ``periods``."""
        return self._index[periods % len(self._index), :, items]

    def learn(self, sales: Floats, grain: float) -> None:
        """Take the next period. NaN is unknown. The ``grain`` is 1 for counts, and else near 0."""
        self._recent.append(sales)
        self._periods += 1
        if not 0 < self._length <= self._periods:
            return
        season, middle = np.array(self._recent), self._length // 2
        seen = ~np.isnan(season)
        season[~seen], count = 0, seen.sum(axis=0)
        usual = np.where(count > middle, ratio(season.sum(axis=0), count), 0)
        # The first half of the first season has nothing before it, and makes do with that season.
        rows = np.arange(0 if self._periods == self._length else middle, middle + 1)
        places = (self._periods + rows) % self._length
        new = np.array([season[rows] * (usual > 0), usual * seen[rows]])
        self._own[:, places] = self._kept * self._own[:, places] + new
        self._pooled[:, places] = self._products.total(self._own[:, places])
        self._local[:, places] = self._retailers.total(self._own[:, places])
        self._look_again(np.unique(self._around(places)), max(grain, ROUNDING))
        if self._periods % self._length == 0:
            self.doubt[:] = DOUBT * ~self._more_than_noise(self._products)
            self.doubt[-2:] *= ~self._more_than_noise(Products(0 * self._products.of_item))

    def _more_than_noise(self, groups: Products) -> Bools:
        """By group: whether its items agree on the season, or neighbouring periods do.

        A first season has to be judged so, as no forecast has yet put it to the test.
        """
        own = self._own[0] - self._own[1]
        pooled = groups.total(own)
        squares, sure = (pooled**2).sum(axis=0), SURE / np.sqrt(self._length)
        agreed = squares > (1 + np.sqrt(2) * sure) * groups.total((own**2).sum(axis=0))
        return agreed | ((pooled[1:] * pooled[:-1]).sum(axis=0) > min(sure, 0.5) * squares)

    def _around(self, places: Ints) -> Ints:
        reach = len(self._window) // 2
        return (places[:, None] + np.arange(-reach, reach + 1)) % self._length

    def _look_again(self, places: Ints, grain: float) -> None:
        def index(sold: Floats, usual: Floats, prior: Floats | float = 1.0) -> Floats:
            return (sold + grain * PRIOR_UNITS * prior) / (usual + grain * PRIOR_UNITS)

        def smooth(table: Floats) -> Floats:
            return np.einsum("pwg,w->pg", table[self._around(places)], self._window)

        def correction(sold: Floats, usual: Floats) -> Floats:
            prior = grain * PRIOR_UNITS_SMOOTH
            return (smooth(sold) + prior) / (smooth(usual * overall) + prior)

        (sold, usual), by_item = self._pooled, self._products.by_item
        overall = index(*self._pooled.sum(axis=2, keepdims=True))
        corrected = overall[places] * correction(sold, usual)
        product = by_item(index(sold[places], usual[places], corrected))
        views = (
            product,
            by_item(index(smooth(sold), smooth(usual), smooth(overall) / self._window.sum())),
            index(self._own[0, places], self._own[1, places], product),
            overall[places],
            by_item(corrected) * self._retailers.by_item(correction(*self._local)),
        )
        for view, found in enumerate(views, 1):
            self._index[places, view] = LEAST_INDEX + (1 - LEAST_INDEX) * found
