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
        #: The fading sums of an item's periods, its sales, and its squared errors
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
        products = self._groups[0]
        common, expected = products.by_item(products.total(np.array([error, forecast])))
        own = error - forecast * ratio(common - error, expected)
        self._squares = kept**2 * self._squares + np.minimum(error**2, own**2)
        if (counted := selling & (self._sold > 0)).any():
            apart, noise = self._apart(counted), ratio(self._squares, self._sold**2) * counted
            noise = noise.clip(max=1)
            variance = max(float((apart**2 - noise).sum()), 0) + PRIOR_ITEMS * PRIOR_VARIANCE
            variance /= int(counted.sum()) + PRIOR_ITEMS
            self.factor = np.exp(-apart * noise / (noise + variance))

    def _apart(self, counted: Bools) -> Floats:
        """The logarithm of each item's level, over what the others of its groups suggest."""
        level = np.log(np.where(counted, ratio(self._sold, self._periods), 1))
        apart = (level - quantile(level[counted], 0.5)).clip(-FURTHEST, FURTHEST) * counted
        for group in self._groups:
            total, count = group.by_item(group.total(np.array([apart, counted])))
            apart = apart - counted * ratio(total - apart, count)
        return apart.clip(-MOST_APART, MOST_APART)
