"""How wrong past forecasts were, and so how wrong the next may be."""

from collections import deque
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.outlook import Errors
from xl_owmr.forecasting.pooling import ratio
from xl_owmr.forecasting.tail import MOST, SPANS, Tail
from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.tolerances import ROUNDING

LONGEST = max(SPANS)
#: What is left of an error after a period
KEPT = 0.99
#: Errors grow by this power of the level as one item's changes, and from one item to another.
POWER, POWER_ACROSS = 0.35, 0.8
#: How many errors of its own weigh as much as the others': for their size, and for their growth
BORROWED, BORROWED_GROWTH = 2.0, 100.0
#: What is assumed with no errors at all: the usual error as a share of the level, and its growth
FIRST_ERROR, FIRST_GROWTH = 0.5, 0.65
LEAST_GROWTH, MOST_TIMES_LEVEL = 0.35, 20
#: A forecast made from this many periods counts half, since early ones are worse than the next.
WARMING = 40.0


class _Expected(NamedTuple):
    """What was expected of a forecast's errors when it was made."""

    level: Floats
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

    def __init__(self, count: int) -> None:
        self._count, self._error, self._size, self._size_across = np.zeros((4, count))
        #: For each longer span, its absolute errors, and the mean of those of its single periods
        self._growth = {span: np.zeros((2, count)) for span in SPANS if span > 1}
        self._expected = deque[_Expected](maxlen=LONGEST)
        self._single = deque[Floats](maxlen=LONGEST)
        self._tail = Tail()

    @property
    def deviation(self) -> Floats:
        """That of the next period's error, if it is normal."""
        return np.sqrt(np.pi / 2) * self._expected[0].usual[1]

    def expect(self, forecast: Floats, size: Floats) -> None:
        """Note a forecast by coming period, of series whose long-run level is ``size``."""
        levels = {span: (forecast[:span].mean(axis=0) + size) / 2 for span in SPANS}
        usual = dict(zip(SPANS, self._usual(np.array(list(levels.values()))), strict=True))
        trust = self._count / (self._count + WARMING) * (self._count > 1.5) * forecast.any(axis=0)
        self._expected.appendleft(_Expected(levels[1], usual, self._exponent(), trust))

    def learn(self, errors: dict[int, tuple[Floats, Bools]]) -> None:
        """Take the error over each span that has just ended, and whether it is known."""
        error, known = errors[1]
        level = self._expected[0].level
        known = known & (level > 0)
        self._single.appendleft(np.abs(error) * known)
        # A sale far above its level shows that the level was wrong, not that errors are so large.
        level = np.maximum(level, self._single[0] / MOST_TIMES_LEVEL)
        kept = np.where(known, KEPT, 1.0)
        self._count = kept * self._count + known
        self._error = kept * self._error + self._single[0]
        self._size = kept * self._size + known * level**POWER
        self._size_across = kept * self._size_across + known * level**POWER_ACROSS
        for span, (error, known) in errors.items():
            self._learn_span(span, error, known)

    def errors(self, demand: Floats, size: Floats) -> Errors:
        """The errors to expect at this demand."""
        fit = self._tail.fit()
        spread = fit.deviation * self._usual((demand + size) / 2)
        spread[spread < ROUNDING * demand] = 0  # Sales that never vary leave rounding errors.
        growth = (self._exponent() + fit.growth).clip(LEAST_GROWTH, 1)
        return Errors(spread, growth, np.full_like(demand, fit.skew))

    def _learn_span(self, span: int, error: Floats, known: Bools) -> None:
        expected = self._expected[span - 1]
        usual = expected.usual[span]
        trust = expected.trust * known * (usual > ROUNDING * expected.level)
        relative = ratio(error, usual)
        if span > 1:
            singles = ratio(np.mean(list(self._single)[:span], axis=0), usual)
            self._growth[span] *= KEPT
            self._growth[span][0] += trust * np.minimum(np.abs(relative), MOST * span**0.5)
            self._growth[span][1] += trust * np.minimum(singles, MOST)
        if (counted := trust > 0).any():
            # A series costs in proportion to its errors, and the promised cost is their sum.
            weights = trust * usual / usual[counted].mean()
            self._tail.add(span, relative / span**expected.growth, weights)

    def _usual(self, level: Floats) -> Floats:
        """The mean absolute error of one period at this level."""
        if not self._count.any():
            return FIRST_ERROR * level
        own = self._count * ratio(self._error, self._size) * level**POWER
        others = self._error.sum() / self._size_across.sum() * level**POWER_ACROSS
        return (own + BORROWED * others) / (self._count + BORROWED)

    def _exponent(self) -> Floats:
        """The slope of the errors against the span, both as logarithms."""
        rise, run = np.zeros_like(self._count), 0.0
        for span, (whole, singles) in self._growth.items():
            overall = (whole.sum() + 10 * span**FIRST_GROWTH) / (singles.sum() + 10)
            times = (whole + BORROWED_GROWTH * overall) / (singles + BORROWED_GROWTH)
            rise += np.log(times) * np.log(span)
            run += np.log(span) ** 2
        return (rise / run).clip(LEAST_GROWTH, 1)
