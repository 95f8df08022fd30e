"""Sums of items as the chart draws them: past sales, earlier forecasts, and the coming band."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.pooling import numbered
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.wording import item_name
from xl_owmr.planning.forecasting import Forecast

#: The chart offers this many of the largest products, and as many items.
CHARTED = 60


class Series(NamedTuple):
    """Some items added up. NaN is unknown."""

    name: str
    sold: Floats
    #: What was forecast for each of those periods, just before it
    past: Floats
    coming: Floats
    low: Floats
    high: Floats


def series_of(ahead: Forecast) -> Iterator[Series]:
    """All sales, then the largest products, then the largest items."""
    past, names = ahead.past, [product for product, _ in ahead.items]
    product, size = numbered(names), np.nansum(past.sold, axis=1)

    def series(name: str, rows: Ints) -> Series:
        expected = past.expected[rows].sum(axis=0)
        # An item's unknown period is taken as forecast, or a gap would look like a fall in sales.
        sold = past.total(past.sold[rows], past.expected[rows])
        at_the_time = np.where(expected.cumsum() > 0, expected, np.nan)
        return Series(name, sold, at_the_time, ahead.mean[rows].sum(axis=0), *ahead.band(rows))

    yield series("All sales", np.arange(len(size)))
    for number in np.argsort(-np.bincount(product, size), kind="stable")[:CHARTED]:
        if len(rows := np.flatnonzero(product == number)) > 1:
            yield series(f"{names[rows[0]]} at all retailers", rows)
    for row in np.argsort(-size, kind="stable")[:CHARTED].tolist():
        yield series(item_name(*ahead.items[row]), np.array([row]))
