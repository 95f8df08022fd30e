"""Goods with a sharp season, for which what sold a season ago beats any level times an index."""

import numpy as np

from xl_owmr.forecasting.pooling import Products, ratio
from xl_owmr.model.arrays import Floats

#: What is left after a season of the sales that are remembered, and of the evidence
KEPT = 0.6
#: A weight is used from its estimate less so many standard errors, and stretched from this range
#: to that from 0 to 1.
SURE, RANGE = 2.0, (0.1, 0.7)


class LastSeason:
    """Moves a forecast towards the mean sales at that place in earlier seasons.

    How far is a regression of the forecast's errors on the distance between the two, for the item
    and for its product (Bates and Granger, 1969). Most items stay where they are.
    """

    def __init__(self, products: Products, season: int) -> None:
        self._products, self._season, self._periods = products, season, 0
        items = len(products.of_item)
        self._sold, self._seen = np.zeros((2, max(season, 1), items))
        #: The sums of distance², of distance·error, and of the variance of the second
        self._own, self._pooled = np.zeros((3, items)), np.zeros((3, products.count))
        self._weight = np.zeros(items)

    def corrected(self, forecast: Floats) -> Floats:
        """A forecast by coming period and item, moved as far as has paid so far."""
        if not (items := np.flatnonzero(self._weight)).size:
            return forecast
        cells = (self._periods + np.arange(len(forecast)))[:, None] % self._season, items
        forecast, plain = forecast.copy(), forecast[:, items]
        earlier = ratio(self._sold[cells], self._seen[cells], plain)
        forecast[:, items] += self._weight[items] * (earlier - plain)
        return forecast

    def learn(self, sales: Floats, forecast: Floats) -> None:
        """Take the next period's sales, and their plain forecast. NaN is unknown."""
        if not self._season:
            return
        place, known = self._periods % self._season, ~np.isnan(sales)
        self._periods += 1
        if self._periods > self._season:
            earlier = ratio(self._sold[place], self._seen[place], forecast)
            gaps = np.where(known, [earlier - forecast, sales - forecast], 0)
            for sums, (distance, error) in (
                (self._own, gaps),
                (self._pooled, self._products.total(gaps)),
            ):
                sums *= KEPT ** (1 / self._season)
                miss = np.minimum(np.abs(error), np.abs(error - distance))
                sums += distance * [distance, error, distance * miss**2]
        if self._periods >= 1.5 * self._season:
            pooled = self._products.by_item(_weight(self._pooled))
            agrees = self._own[1] > self._own[0] / 2
            self._weight = np.maximum(_weight(self._own), pooled * agrees)
        kept = np.where(known, KEPT, 1)
        self._sold[place] = kept * self._sold[place] + np.nan_to_num(sales)
        self._seen[place] = kept * self._seen[place] + known


def _weight(sums: Floats) -> Floats:
    squares, moment, variance = sums
    least = ratio(moment - SURE * np.sqrt(variance), squares)
    return ((least - RANGE[0]) / (RANGE[1] - RANGE[0])).clip(0, 1)
