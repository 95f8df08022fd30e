"""The shape of the errors, fitted where safety stock lives: in the upper tail."""

from functools import cache
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Floats, dot
from xl_owmr.model.shape import Shape

#: The spans over which errors are added up, with the weight of each in the fit.
#: Most cycles and their lead time last a few periods.
SPANS = {1: 0.3, 2: 1.0, 4: 1.0, 8: 0.3}
#: The chance of a shortage at which the fitted shape is exact
RISK = 0.12
#: The edges of the histogram's bins, and the most that one error counts, in usual errors
EDGES, MOST = np.append(0, np.geomspace(0.3, 8, 24)), 10.0
#: The share of the histogram that is given up in a period with so many series. With fewer it is
#: less in proportion, since their few errors would otherwise make a noisy shape.
FORGETTING, MANY = 0.085, 100
#: Until there are more errors than this, they are taken to be mildly skewed.
PRIOR_COUNT, PRIOR_SKEW, PRIOR_DEVIATION = 20.0, 1.0, 1.35
SKEWS = np.linspace(0, 20, 201)


class Fit(NamedTuple):
    """Errors divided by what was expected have this skew, and deviation·span^growth."""

    deviation: float
    growth: float
    skew: float


class Tail:
    """For each span, a histogram of errors divided by the size that was expected of them.

    A sample's skewness rests on its one largest error. So the fit matches two steadier figures, the
    ones that a promise is made of: the stock that gives a service level, and the units then short.
    """

    def __init__(self) -> None:
        #: By span, the weight in each bin and the weighted sum of its errors
        self._bins = {span: np.zeros((2, len(EDGES) + 1)) for span in SPANS}

    def add(self, span: int, errors: Floats, weights: Floats) -> None:
        """Count a period's errors, which are above 0 where sales beat the forecast."""
        kept = 1 - FORGETTING * min(int(np.count_nonzero(weights)) / MANY, 1)
        self._bins[span] = kept * self._bins[span] + _histogram(errors, weights)

    def fit(self) -> Fit:
        """The shape of all spans together, and how the cost of covering it grows with the span."""
        shares, spans = np.array(list(SPANS.values())), np.log(list(SPANS))
        each = np.array(list(self._bins.values()))
        pooled = np.einsum("s,sfb->fb", shares, each) + PRIOR_COUNT * _prior()
        pooled /= pooled[0].sum()
        stock, cost = _cover(pooled)
        z, loss = _factors()
        skew = float(np.interp(cost / stock - RISK, loss / z, SKEWS))
        middle = np.average(spans, weights=shares)
        costs = np.log([_cover(bins + PRIOR_COUNT * pooled)[1] for bins in each])
        growth = dot(shares, (spans - middle) * costs) / dot(shares, (spans - middle) ** 2)
        return Fit(stock / np.interp(skew, SKEWS, z) / np.exp(growth * middle), growth, skew)


def _cover(bins: Floats) -> tuple[float, float]:
    """The stock that runs out with the chance RISK, and its cost: units short + RISK·stock."""
    above, mass = (bins[:, ::-1].cumsum(axis=1)[:, ::-1] / bins[0].sum())[:, 1:]
    stock = max(float(np.interp(-RISK, -above, EDGES)), EDGES[1] / 3)
    # That stock is the cheapest, and so the cost is flat there: the best edge will do.
    return stock, max(float((mass - above * EDGES + RISK * EDGES).min()), RISK * stock)


def _histogram(errors: Floats, weights: Floats) -> Floats:
    bins, errors = np.searchsorted(EDGES, errors), errors.clip(0, MOST)
    return np.array([np.bincount(bins, w, len(EDGES) + 1) for w in (weights, weights * errors)])


@cache
def _factors() -> tuple[Floats, Floats]:
    return Shape(SKEWS, 0 * SKEWS).factors(np.full_like(SKEWS, 1 - RISK))


@cache
def _prior() -> Floats:
    levels = (np.arange(400) + 0.5) / 400
    z, _ = Shape(np.full_like(levels, PRIOR_SKEW), 0 * levels).factors(levels)
    return _histogram(PRIOR_DEVIATION * z, np.full_like(levels, 1 / len(levels)))
