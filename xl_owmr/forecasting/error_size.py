"""The usual size of a series' errors, and how it follows the forecast."""

import numpy as np

from xl_owmr.forecasting.pooling import Products, quantile, ratio
from xl_owmr.model.arrays import Bools, Floats

#: Each law has errors grow by a power of the level, which is the forecast with a share of the
#: long-run size mixed in. The first suits a forecast that moves with noise, the last a season.
POWERS, MIXED = np.array([[0.2], [0.5], [0.85]]), np.array([[0.5], [0.05], [0.02]])
#: What is left after a period of an error, and of the evidence for a law
KEPT, SCORE_KEPT = 0.99, 0.98
#: The score with which each law starts, and what a series' own evidence and its family's count
PRIOR, OWN, SHARED = np.array([[1.0], [0.0], [0.0]]), 0.5, 1.5
#: A law is judged by the cost of a margin of so many usual errors, if a unit of it costs this share
#: of a unit short. No one period counts more than the third figure, in usual errors.
MARGIN, RISK, MOST_COST = 1.8, 0.08, 6.0
#: From one series to another errors grow by this power of the level. The others' count as so many
#: of its own, and those of all as so many of a family's.
POWER_ACROSS, BORROWED, BORROWED_BY_FAMILY = 0.8, 4.0, 20.0
#: To its family, a series' errors are at most this many times the typical ones.
MOST_TIMES = 3.0
#: Errors fall faster once both forecast and size are about so many times below what they were.
SHRUNK = 1.5
#: With no errors at all, the usual one is taken as this share of the level.
FIRST_ERROR = 0.5
#: An error of more times the forecast shows that the level was wrong, not that errors are so large.
MOST_TIMES_LEVEL = 20


class ErrorSize:
    """The mean absolute error of one period: a blend of three laws, by what each would cost."""

    def __init__(self, families: Products) -> None:
        self._families, series = families, len(families.of_item)
        self.count, self._error, self._across = np.zeros((3, series))
        self._exposure, self._score = np.zeros((2, len(POWERS), series))
        #: What multiplies each law, with its weight; and what multiplies the power across series
        self._own, self._borrowed = np.zeros_like(self._score), np.zeros(series)

    def at(self, forecast: Floats, size: Floats) -> Floats:
        """The usual error at a forecast, of series whose long-run level is ``size``."""
        if not self.count.any():
            return FIRST_ERROR * forecast
        own = np.einsum("ls,ls->s", self._own, _laws(forecast, size))
        # An item that has shrunk for good has left the errors of its best days behind.
        across = forecast**POWER_ACROSS
        now = self.count * np.maximum(across, size**POWER_ACROSS)
        own *= ratio(SHRUNK * now, self._across, 1.0).clip(max=1)
        return (self.count * own + BORROWED * self._borrowed * across) / (self.count + BORROWED)

    def learn(self, error: Floats, known: Bools, forecast: Floats, size: Floats) -> None:
        """Take a period's sales less their ``forecast``, and the size that went with it."""
        self._judge(error, known & (self.count > BORROWED), _laws(forecast, size))
        forecast = np.maximum(forecast, np.abs(error) / MOST_TIMES_LEVEL)
        kept = np.where(known, KEPT, 1.0)
        self.count = kept * self.count + known
        self._error = kept * self._error + known * np.abs(error)
        self._exposure = kept * self._exposure + known * _laws(forecast, size)
        self._across = kept * self._across + known * forecast**POWER_ACROSS
        self._own = self._weights() * ratio(self._error, self._exposure)
        self._borrowed = self._of_others()

    def _judge(self, error: Floats, judged: Bools, laws: Floats) -> None:
        margins = MARGIN * ratio(self._error, self._exposure) * laws
        cost = RISK * margins + (error - margins).clip(0)
        cost = (cost - cost.mean(axis=0)) * ratio(self.count * judged, self._error)
        self._score = SCORE_KEPT * self._score - cost.clip(-MOST_COST, MOST_COST)

    def _weights(self) -> Floats:
        families = self._families
        shared = ratio(families.total(self._score), families.total(np.sign(self.count)))
        score = PRIOR + OWN * self._score + SHARED * families.by_item(shared)
        weights = np.exp(score - score.max(axis=0))
        return weights / weights.sum(axis=0)

    def _of_others(self) -> Floats:
        """The family's mean factor, drawn towards the median of all, which no one series moves."""
        own, families = ratio(self._error, self._across), self._families
        typical = quantile(own[self.count >= self.count.max() / 2], 0.5)
        own = np.minimum(own, MOST_TIMES * typical) if typical else own
        count, total = families.total(np.array([self.count, self.count * own]))
        shrunk = (total + BORROWED_BY_FAMILY * typical) / (count + BORROWED_BY_FAMILY)
        return families.by_item(shrunk)


def _laws(forecast: Floats, size: Floats) -> Floats:
    return (forecast + MIXED * (size - forecast)) ** POWERS
