"""Figures so far above an item's other sales that they are a typing error, or a single order."""

import numpy as np

from xl_owmr.forecasting.pooling import Products
from xl_owmr.model.arrays import Floats

#: A figure is wild above this many times the item's high sales, if so many periods show those.
TIMES, FEWEST = 8.0, 4
#: An item with fewer sales is judged against the largest of any other, by this many times.
TIMES_ANY = 1000.0


def ceilings(sold: Floats, products: Products, season: int) -> Floats:
    """By item and period, what a wild figure counts as. It is infinite for any other.

    An item's high sales are the largest but for its top twentieth. A peak is not wild if the
    product's other retailers had one too, or the item did in the same part of another season.
    """
    sales, limit = np.nan_to_num(sold).clip(0), np.full(sold.shape, np.inf)
    selling, ordered = np.count_nonzero(sales, axis=1), np.sort(sales, axis=1)
    high = ordered[np.arange(len(sales)), (-2 - selling // 20).clip(-sales.shape[1])]
    typical = np.sort(np.where(selling >= FEWEST, high, 0))[-1]
    proven = selling > FEWEST
    bar = np.where(proven, TIMES * high, TIMES_ANY * typical if typical else np.inf)
    for item, period in np.argwhere(sales > bar[:, None]).tolist():
        figure = sales[item, period]
        others = products.of_item == products.of_item[item]
        others[item] = False
        shared = sales[others, period].sum() > max(2 * high[others].sum(), figure / 100)
        again = [t + n for t in (period - season, period + season) for n in (-1, 0, 1)]
        again = [t for t in again if season and 0 <= t < sales.shape[1]]
        if not shared and not (sales[item, again] > figure / 4).any():
            limit[item, period] = high[item] if 0 < high[item] <= bar[item] else np.nan
    return limit
