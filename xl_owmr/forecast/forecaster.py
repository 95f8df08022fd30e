"""Sales in, one period after another, and forecasts out."""

import numpy as np

from xl_owmr.forecast.outlook import Errors, Outlook
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.problem import SMALLEST

SMOOTHING, HORIZON = 0.15, 26


class Forecaster:
    """Learns from sales in their order, so that it cannot see what comes later.

    ``product`` numbers each item's product from 0. ``unit`` is day, week or month, if known.
    """

    def __init__(self, product: Ints, unit: str | None) -> None:
        self.product, self.unit = product, unit
        self._level, self._weight, self._square = np.zeros((3, len(product)))
        self._total_square = np.zeros(product.max() + 1)

    def learn(self, sold: Floats) -> "Forecaster":
        """Take the next periods' sales, by item and period. NaN is unknown."""
        for sales in sold.T:
            known = ~np.isnan(sales)
            error = np.where(known, sales.clip(0) - self._level, 0)
            self._weight += known * (1 - SMOOTHING * self._weight)
            self._level += error / np.maximum(self._weight, 1)
            self._square += 0.05 * known * (error**2 - self._square)
            total = np.bincount(self.product, error)
            self._total_square += 0.05 * (total**2 - self._total_square)
        return self

    def outlook(self) -> Outlook:
        """Forecast the periods after those learnt."""
        demand = np.where(self._level > 0, np.maximum(self._level, 1e3 * SMALLEST), 0)
        items, products = (
            Errors(np.sqrt(square), np.full_like(square, 0.6), np.zeros_like(square))
            for square in (self._square, self._total_square)
        )
        return Outlook(np.repeat(demand[:, None], HORIZON, axis=1), demand, items, products)
