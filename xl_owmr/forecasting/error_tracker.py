"""How wrong past forecasts were, and so how wrong the next may be."""

from collections import deque
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.error_size import ErrorSize
from xl_owmr.forecasting.outlook import Errors
from xl_owmr.forecasting.pooling import Products, ratio, tamed
from xl_owmr.forecasting.tail import MOST, SPANS, Tail
from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.tolerances import ROUNDING

LONGEST = max(SPANS)
#: What is left after a period of the errors that show their growth with the span
KEPT = 0.99
#: The growth with no errors at all, its least, and how many errors of its own weigh as much as the
#: others'
FIRST_GROWTH, LEAST_GROWTH, BORROWED = 0.65, 0.35, 100.0
#: A forecast made from this many periods counts half, since early ones are worse than the next.
WARMING = 40.0


class _Expected(NamedTuple):
    """What was expected of a forecast's errors when it was made."""

    #: Of the next period, and in the long run
    forecast: Floats
    size: Floats
    #: The usual error of one period, at the forecast for each span
    usual: dict[int, Floats]
    growth: Floats
    trust: Floats


class ErrorTracker:
    """The errors of some series: each item's sales, or each product's at the warehouse.

    A series has its own usual error, the mean absolute one over a period, and its own growth with
    the span. The shape takes many errors to see, so all share one. It is fitted to errors divided
    by what was expected of them beforehand, and so includes being wrong about their size.
    """

    def __init__(self, families: Products) -> None:
        self._sizes, count = ErrorSize(families), len(families.of_item)
        #: For each longer span, its absolute errors, and the mean of those of its single periods
        self._growth = {span: np.zeros((2, count)) for span in SPANS if span > 1}
        self._expected = deque[_Expected](maxlen=LONGEST)
        self._single = deque[Floats](maxlen=LONGEST)
        self._tail = Tail()

    @property
    def usual(self) -> Floats:
        """The mean absolute error to expect of the next period."""
        return self._expected[0].usual[1] if self._expected else np.zeros_like(self._sizes.count)

    def expect(self, forecast: Floats, size: Floats) -> None:
        """Note a forecast by coming period, of series whose long-run level is ``size``."""
        sizes, ahead = self._sizes, forecast.cumsum(axis=0)
        usual = {span: sizes.at(ahead[span - 1] / span, size) for span in SPANS}
        trust = sizes.count / (sizes.count + WARMING) * (sizes.count > 1.5) * forecast.any(axis=0)
        self._expected.appendleft(_Expected(forecast[0], size, usual, self._exponent(), trust))

    def learn(self, errors: dict[int, tuple[Floats, Bools]]) -> None:
        """Take the error over each span that has just ended, and whether it is known."""
        error, known = errors[1]
        expected = self._expected[0]
        known = known & (expected.size > 0)
        self._single.appendleft(np.abs(error) * known)
        self._sizes.learn(error, known, expected.forecast, expected.size)
        for span, (error, known) in errors.items():
            self._learn_span(span, error, known)

    def errors(self, demand: Floats, size: Floats) -> Errors:
        """The errors to expect at this demand."""
        fit = self._tail.fit()
        spread = fit.deviation * self._sizes.at(demand, size)
        spread[spread < ROUNDING * demand] = 0  # Sales that never vary leave rounding errors.
        growth = (self._exponent() + fit.growth).clip(LEAST_GROWTH, 1)
        return Errors(spread, growth, np.full_like(demand, fit.skew))

    def _learn_span(self, span: int, error: Floats, known: Bools) -> None:
        expected = self._expected[span - 1]
        usual = expected.usual[span]
        trust = expected.trust * known * (usual > ROUNDING * expected.size)
        relative = ratio(error, usual)
        if span > 1:
            singles = ratio(np.mean(list(self._single)[:span], axis=0), usual)
            self._growth[span] *= KEPT
            self._growth[span][0] += trust * np.minimum(np.abs(relative), MOST * span**0.5)
            self._growth[span][1] += trust * np.minimum(singles, MOST)
        if (counted := trust > 0).any():
            # A series costs in proportion to its errors, and the promised cost is their sum.
            self._tail.add(span, relative / span**expected.growth, trust * tamed(usual, counted))

    def _exponent(self) -> Floats:
        """The slope of the errors against the span, both as logarithms."""
        rise, run = np.zeros_like(self._sizes.count), 0.0
        for span, (whole, singles) in self._growth.items():
            overall = (whole.sum() + 10 * span**FIRST_GROWTH) / (singles.sum() + 10)
            times = (whole + BORROWED * overall) / (singles + BORROWED)
            rise += np.log(times) * np.log(span)
            run += np.log(span) ** 2
        return (rise / run).clip(LEAST_GROWTH, 1)
