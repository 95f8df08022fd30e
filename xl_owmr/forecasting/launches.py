"""New items, which start from what was expected of them."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.forecasting.pooling import ratio
from xl_owmr.model.arrays import Bools, Floats, Ints, sums

#: An expectation is wrong by about this share of itself.
LAUNCH_ERROR = 0.4
#: An item that is to sell fewer units a period than this takes longer to show what it sells, by
#: at most the second figure.
SLOW, MOST_PATIENCE = 2.0, 4.0


@dataclass(frozen=True, eq=False)
class Launches:
    """Some of the items. Each array has an entry for each of them."""

    item: Ints
    #: The period in which it is first on sale, counted from the first that is learnt
    start: Ints
    #: Units per period at that time. NaN leaves it to the item that it is like.
    expected: Floats
    #: The item at the same retailer that it is like, or -1
    like: Ints
    #: Whether its product's expected sales are to be shared out as those of ``like`` are
    shared: Bools

    def rates(self, usual: Floats, product: Ints) -> Floats:
        """What each is expected to sell, given every item's usual sales and product."""
        like, product = usual[self.like] * (self.like >= 0), product[self.item]
        shared = self.shared & (like > 0)
        total, likes = (sums(product, np.where(shared, x, 0)) for x in (self.expected, like))
        rates = np.where(shared, like * ratio(total, likes)[product], self.expected)
        return np.where(np.isnan(rates), like, rates)


def belief(expected: Floats, periods: Floats, ramp: int) -> Floats:
    """The weight that is left to an expectation after so many periods of sales.

    It falls fastest at first, as in a mean, and is gone after ``ramp`` periods.
    """
    gone = (periods / ramp * (expected / SLOW).clip(1 / MOST_PATIENCE, 1)).clip(max=1)
    return (expected > 0) * (1 - gone) ** 2 / (1 + 3 * gone)
