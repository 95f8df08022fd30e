"""From what was sold to what would have been, in a usual period with a full shelf."""

import numpy as np

from xl_owmr.forecasting.pooling import ratio
from xl_owmr.model import normal
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.tolerances import ROUNDING

#: A period that could sell less than this share of a usual one tells nothing.
LEAST_SHARE = 0.1
#: Steps of this size around a circle spread evenly, however few they are.
_GOLDEN = (5**0.5 - 1) / 2
#: A shelf that sold out this many deviations above the forecast shows that the forecast was wrong.
_FURTHEST = 4.0


def uncensored(sold: Floats, mean: Floats, deviation: Floats, earlier: Ints) -> Floats:
    """The demand behind sales that an empty shelf cut short: a Tobit model, with a lognormal.

    Demand was forecast at ``mean``, and was at least ``sold``. The mean of what is left of the
    distribution would hide its spread, and the safety stock would shrink with every shortage. So
    this takes a quantile of it, chosen by how many ``earlier`` times the item has sold out.
    """
    width = np.sqrt(np.log1p((deviation / mean) ** 2)).clip(ROUNDING)
    half = 0.5 * (sold == np.rint(sold))  # A count of 3 stands for anything from 2.5 up.
    z = np.log((sold - half) / mean) / width + width / 2
    left = normal.tail(z.clip(max=_FURTHEST)) * (1 - (0.5 + _GOLDEN * earlier) % 1)
    return np.maximum(sold, mean * np.exp(-width * normal.quantile(left) - width**2 / 2))


def as_usual(
    demand: Floats, share: Floats, spread: Floats, usual: Floats, deviation: Floats
) -> Floats:
    """What a period says of usual sales, if it was to sell ``share`` times those. NaN if nothing.

    ``usual`` and ``deviation`` are their forecast and its error, and ``spread`` is how far off
    ``share`` may be. The surprise is scaled down until it is as large as those of usual periods.
    """
    scaled = np.where(share >= LEAST_SHARE, ratio(demand, share), np.nan)
    variance = ratio(deviation**2 * share + (usual * spread) ** 2, share**2)
    trust = np.where(usual > 0, np.sqrt(ratio(deviation**2, variance, 1.0)).clip(max=1), 1)
    return np.where((share == 1) & (spread == 0), demand, usual + trust * (scaled - usual))
