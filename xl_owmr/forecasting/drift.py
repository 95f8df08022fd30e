"""Whether the mean of the past misleads: a quick test for drift and for a season."""

import numpy as np

from xl_owmr.forecasting.pooling import Products, ratio
from xl_owmr.forecasting.seasons import rhythm_of
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.tolerances import PRECISION

#: A correlation counts if it is this many standard errors from 0, and at least this strong.
SURE, STRONG = 3.5, 0.3
#: With fewer sales than this, two that happen to be neighbours would pass for a pattern.
FEWEST_SALES = 8


def unsteady(sold: Floats, product: Ints, unit: str | None) -> Bools:
    """Tell which items drift or have a season, alone or in their product's total.

    Steady sales correlate neither with time, nor with those a period or a season before.
    """
    known, products = ~np.isnan(sold.T), Products(product)
    sales = np.nan_to_num(sold.T).clip(0)
    sales = np.where(known, sales, ratio(sales.sum(axis=0), known.sum(axis=0)))
    season = rhythm_of(unit).season
    totals = _patterned(products.total(sales), products.total(1.0 * known) > 0, season)
    return _patterned(sales, known, season) | totals[product]


def _patterned(sales: Floats, known: Bools, season: int) -> Bools:
    roots = np.sqrt(sales)  # A single promotion weighs less so.
    time = np.broadcast_to(np.arange(len(sales), dtype=float)[:, None], sales.shape)
    found = np.abs(_evidence(roots, time, known)) > SURE
    for lag in {1, season} - {0}:
        found |= _evidence(roots[lag:], roots[:-lag], known[lag:] & known[:-lag]) > SURE
    return found & ((known & (sales > 0)).sum(axis=0) >= FEWEST_SALES)


def _evidence(first: Floats, second: Floats, known: Bools) -> Floats:
    """Each column's correlation in standard errors, by Fisher's transformation; 0 if weak."""
    count = known.sum(axis=0)
    a, b = ((x - ratio((x * known).sum(axis=0), count)) * known for x in (first, second))
    size = np.sqrt((a * a).sum(axis=0) * (b * b).sum(axis=0))
    varies = size > PRECISION * (first * second * known).sum(axis=0)
    r = ratio((a * b).sum(axis=0), size * varies).clip(-0.999, 0.999)
    return np.arctanh(r) * np.sqrt((count - 3).clip(0)) * (np.abs(r) >= STRONG)
