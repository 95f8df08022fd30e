"""Several views of the season, each an index by which a period sells more or less than usual."""

from collections import deque
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.pooling import Products, ratio
from xl_owmr.model.arrays import Bools, Floats, Ints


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


RHYTHMS = {
    "day": Rhythm(7, 0.95, 42, 14, 56),
    "week": Rhythm(52, 0.8, 26, 4, 13),
    "month": Rhythm(12, 0.8, 12, 4, 6),
    "quarter": Rhythm(4, 0.8, 8, 4, 4),
}
NO_SEASON = Rhythm(0, 0.0, 13, 4, 13)
#: None; the product's in all stores; that, smoothed; the item's own; that of all sales
VIEWS = 5
#: No index is 0, since a sale in such a period would then mean an infinite level.
LEAST_INDEX = 0.03
#: A season that is within this many standard errors of noise starts this far behind in score.
SURE, DOUBT = 2.0, 3.0


def rhythm_of(unit: str | None) -> Rhythm:
    """The rhythm of a time unit. One of unknown length has no season."""
    return RHYTHMS.get(unit or "", NO_SEASON)


class Seasons:
    """Compares each period with the mean of the whole season around it, once that has passed."""

    def __init__(self, products: Products, rhythm: Rhythm) -> None:
        self._products, self._length, self._kept = products, rhythm.season, rhythm.kept
        shape = max(rhythm.season, 1), len(products.of_item)
        self._recent = deque[Floats](maxlen=rhythm.season)
        self._periods = 0
        #: The sales at each place in the season, and the usual sales around them
        self._own = np.zeros((2, *shape))
        self._pooled = np.zeros((2, shape[0], products.count))
        self._index = np.ones((shape[0], VIEWS, shape[1]))
        self._window = np.array([1.0, 2, 3, 2, 1] if rhythm.season > 20 else [1.0, 2, 1])
        #: By product, what to hold against its season: everything, until a whole one has been seen
        self.doubt = np.full(products.count, np.inf)

    def coming(self, periods: int) -> Floats:
        """The indices by coming period, view and item."""
        return self._index[(self._periods + np.arange(periods)) % len(self._index)]

    def at(self, periods: Ints, items: Ints) -> Floats:
        """The indices by period, item and view. Each item has a column of ``periods``."""
        return self._index[periods % len(self._index), :, items]

    def learn(self, sales: Floats) -> None:
        """Take the next period. NaN is unknown."""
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
        self._look_again(np.unique(self._around(places)))
        if self._periods % self._length == 0:
            self.doubt = np.where(self._more_than_noise(), 0, DOUBT)

    def _more_than_noise(self) -> Bools:
        """By product: whether its stores agree on the season, or neighbouring periods do.

        A first season has to be judged so, as no forecast has yet put it to the test.
        """
        own = self._own[0] - self._own[1]
        pooled = self._products.total(own)
        squares, sure = (pooled**2).sum(axis=0), SURE / np.sqrt(self._length)
        agreed = squares > (1 + np.sqrt(2) * sure) * self._products.total((own**2).sum(axis=0))
        return agreed | ((pooled[1:] * pooled[:-1]).sum(axis=0) > min(sure, 0.5) * squares)

    def _around(self, places: Ints) -> Ints:
        reach = len(self._window) // 2
        return (places[:, None] + np.arange(-reach, reach + 1)) % self._length

    def _look_again(self, places: Ints) -> None:
        def index(sums: Floats, otherwise: Floats | float = 1.0) -> Floats:
            return ratio(sums[0], sums[1], otherwise)

        pooled, by_item = self._pooled[:, places], self._products.by_item
        smoothed = (self._pooled[:, self._around(places)] * self._window[:, None]).sum(axis=2)
        product = by_item(index(pooled))
        own, overall = index(self._own[:, places], product), index(pooled.sum(2, keepdims=True))
        for view, found in enumerate((product, by_item(index(smoothed)), own, overall), 1):
            self._index[places, view] = LEAST_INDEX + (1 - LEAST_INDEX) * found
