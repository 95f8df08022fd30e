"""The dip after a peak, which a smoothed level mistakes for a rise."""

from collections import deque

import numpy as np

from xl_owmr.forecasting.pooling import Products, ratio, tamed
from xl_owmr.model.arrays import Floats

#: So many coming periods have coefficients of their own. Later ones take the last's, which fade.
LEADS, FADING = 4, 0.8
#: What is left after a period of the evidence, and of the smoothed surprise
KEPT, SMOOTHED = 0.99, 0.7
#: Holds the coefficients near 0 until there is evidence
RIDGE = 100.0
#: The most that a surprise counts, as a share of the forecast; and an error, in usual ones
MOST_SURPRISE, MOST_ERROR = 3.0, 10.0
#: The least and the most by which a forecast is multiplied
LIMITS = 0.5, 1.25


class Rebound:
    """A ridge regression of all items' errors on their product's latest surprises.

    It is used only where it runs against the surprise. Following one would gain a little on the
    shelf, and lose more at the warehouse, which has to supply every revision of the forecast.
    """

    def __init__(self, products: Products) -> None:
        self._products = products
        #: By product: the last surprise, its smoothed mean, the one before, and the last if above 0
        self._surprises = np.zeros((terms := 4, products.count))
        self._squares, self._moments = np.zeros((LEADS, terms, terms)), np.zeros((LEADS, terms))
        self._coefficients = np.zeros((LEADS, terms))
        self._past = deque[tuple[Floats, Floats]](maxlen=LEADS)

    def corrected(self, forecast: Floats) -> Floats:
        """A forecast by coming period and item, with the rebound."""
        lead = np.arange(len(forecast))
        coefficients = self._coefficients[lead.clip(max=LEADS - 1)]
        change = np.einsum("lt,tp->lp", coefficients, self._surprises)
        change *= FADING ** (lead[:, None] + 1 - LEADS).clip(0)
        return forecast * self._products.by_item((1 + change).clip(*LIMITS))

    def learn(self, sales: Floats, usual: Floats, forecast: Floats) -> None:
        """Take a period's sales, their ``usual`` error, and the plain forecast made after them."""
        if self._past:
            expected, total = self._past[0][0][0], self._products.total
            known = ~np.isnan(sales) & (expected > 0) & (usual > 0)
            if known.any():
                self._fit(np.where(known, sales, 0), usual * known)
            above, size = total(np.where(known, [sales - expected, expected + usual], 0))
            new, (last, smoothed, *_) = ratio(above, size).clip(max=MOST_SURPRISE), self._surprises
            self._surprises = np.array([new, new + SMOOTHED * (smoothed - new), last, new.clip(0)])
        self._past.appendleft((forecast[:LEADS], self._surprises))

    def _fit(self, sales: Floats, usual: Floats) -> None:
        # Items share their surprises, so n of them count as √n observations.
        weight = ratio(tamed(usual, usual > 0), usual**2) / np.sqrt(np.count_nonzero(usual))
        for lead, (forecast, surprises) in enumerate(self._past):
            error = np.minimum(sales - forecast[lead], MOST_ERROR * usual)
            size, miss = self._products.total(weight * forecast[lead] * [forecast[lead], error])
            squares = np.einsum("sp,tp->st", surprises * size, surprises)
            self._squares[lead] = KEPT * self._squares[lead] + squares
            self._moments[lead] = KEPT * self._moments[lead] + (surprises * miss).sum(axis=1)
        squares = self._squares * (1 + 1e-6 * (unit := np.eye(len(self._surprises)))) + RIDGE * unit
        found = np.linalg.solve(squares, self._moments[..., None])[..., 0]
        self._coefficients = found * ((found * self._squares[0, 0]).sum(axis=1) < 0)[:, None]
