"""What an item's product and store say of its level, where its own sales say little."""

import numpy as np

from xl_owmr.forecasting.pooling import Products, quantile, ratio
from xl_owmr.model.arrays import Bools, Floats

#: What is left of an item's sales and errors after a period
KEPT = 0.99
#: Until there are more items than this, the logarithms of their levels are taken to have this
#: variance, so that a few items are left to themselves.
PRIOR_ITEMS, PRIOR_VARIANCE = 10.0, 2.0
#: In logarithms, no item is taken to be further than this from the median, and from its peers.
FURTHEST, MOST_APART = 5.0, 2.0


class Peers:
    """Draws each level towards what its product and its store would suggest, by empirical Bayes.

    The items that seem slowest have mostly had bad luck. They get the longest cycles, and would
    run short in them far more often than was promised.
    """

    def __init__(self, products: Products, retailers: Products) -> None:
        self._groups = products, retailers
        self._periods, self._sold, self._squares = np.zeros((3, len(products.of_item)))
        #: By item: what its level is to be multiplied by
        self.factor = np.ones_like(self._sold)

    def learn(self, sales: Floats, forecast: Floats, selling: Bools) -> None:
        """Take a period's sales, their forecast, and which items still sell. NaN is unknown."""
        known = ~np.isnan(sales)
        kept = np.where(known, KEPT, 1)
        self._periods = kept * self._periods + known
        self._sold = kept * self._sold + np.where(known, sales, 0)
        error, forecast = np.where(known & (forecast > 0), [sales - forecast, forecast], 0)
        # A peak in all of a product's stores leaves no doubt about how they compare.
        common, expected = self._groups[0].by_item(
            self._groups[0].total(np.array([error, forecast]))
        )
        error -= forecast * ratio(common - error, expected)
        self._squares = kept**2 * self._squares + error**2
        counted = selling & (self._sold > 0)
        if not (count := np.count_nonzero(counted)):
            return
        level = np.log(np.where(counted, ratio(self._sold, self._periods), 1))
        apart = (level - quantile(level[counted], 0.5)).clip(-FURTHEST, FURTHEST) * counted
        for group in self._groups:
            others = group.by_item(group.total(apart)) - apart
            apart = apart - counted * others / group.by_item(
                group.total(counted.astype(float))
            ).clip(1)
        apart = apart.clip(-MOST_APART, MOST_APART)
        noise = ratio(self._squares, self._sold**2).clip(max=1) * counted
        variance = max(float((apart**2 - noise).sum()), 0) + PRIOR_ITEMS * PRIOR_VARIANCE
        self.factor = np.exp(-apart * noise / (noise + variance / (count + PRIOR_ITEMS)))
