"""How much to believe each candidate, learnt from how its forecasts turned out."""

import numpy as np

from xl_owmr.forecasting.levels import FORGETTING
from xl_owmr.forecasting.pooling import Products, ratio
from xl_owmr.forecasting.seasons import VIEWS
from xl_owmr.model.arrays import Floats

#: The size of a step for all items together, for a product, and for one item
STEPS = (1.0, 0.4, 0.2)
#: What is left after a period of a score, and of the sizes by which errors and steps are scaled
SCORE_KEPT, SIZE_KEPT = 0.995, 0.97
#: Keeps the first steps small
CAUTION = 5.0
#: One promotion is no reason to change methods, so an error counts as at most this many usual ones.
MOST_ERROR = 2.0


class Blend:
    """Weights by exponentiated gradient descent on the blend's own error.

    A candidate gains when it lay on the side of the blend on which sales fell. Its score is the sum
    of what it gained among all items, within the product, and with the item itself, so that an
    item with little history borrows from the others.
    """

    def __init__(self, products: Products) -> None:
        self._products = products
        sizes = 1, products.count, len(products.of_item)
        self._scores = [np.zeros((len(FORGETTING), VIEWS, size)) for size in sizes]
        self._squares = [np.zeros(size) for size in sizes]
        self._error, self._count = np.zeros((2, sizes[-1]))
        # Before any evidence, prefer a long memory, no trend and no season.
        seasonal = (np.arange(VIEWS) > 0)[:, None]
        self._prior = -4 * np.sqrt(FORGETTING)[:, None, None] - 0.3 * seasonal
        self._prior[-1] -= 0.5

    def weights(self, doubt: Floats) -> Floats:
        """By candidate, view of the season and item. Each item's add up to 1.

        ``doubt`` is taken from each product's scores for a season.
        """
        overall, product, own = self._scores
        shared = self._prior + overall + product
        shared[:, 1:] -= doubt
        weights = self._products.by_item(shared)
        weights += own
        weights -= weights.max(axis=(0, 1))
        np.exp(weights, out=weights)
        weights /= weights.sum(axis=(0, 1))
        return weights

    def learn(self, candidates: Floats, forecast: Floats, sold: Floats) -> None:
        """Take what the candidates and the blend forecast, and what was sold. NaN is unknown."""
        judged = ~np.isnan(sold) & (forecast > 0)
        error = np.where(judged, sold - forecast, 0)
        self._error = SIZE_KEPT * self._error + np.abs(error)
        self._count = SIZE_KEPT * self._count + judged
        per_usual = ratio(self._count, self._error)
        gain = candidates - forecast
        gain *= per_usual
        gain.clip(-2 * MOST_ERROR, 2 * MOST_ERROR, out=gain)
        gain *= (error * per_usual).clip(-MOST_ERROR, MOST_ERROR)
        pooled = self._products.total(gain)
        gains = pooled.sum(axis=-1, keepdims=True), pooled, gain
        for score, square, found, step in zip(
            self._scores, self._squares, gains, STEPS, strict=True
        ):
            square *= SIZE_KEPT
            square += np.einsum("cvi,cvi->i", found, found) / self._prior.size
            found *= step / np.sqrt(square + CAUTION)
            score *= SCORE_KEPT
            score += found
