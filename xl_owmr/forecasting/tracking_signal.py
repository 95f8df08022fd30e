"""Noticing that a level has jumped, which a long memory would take months to follow."""

import numpy as np

from xl_owmr.forecasting.pooling import ratio
from xl_owmr.model.arrays import Bools, Floats

#: What is left after a period of the signal, and of the usual size of an error
SIGNAL_KEPT, SIZE_KEPT = 0.8, 0.97
#: In usual errors: the most that one counts, and the signal that raises the alarm. So it takes
#: three large errors in a row, and a shorter promotion passes.
MOST_ERROR, ALARM = 3.0, 1.5
MOST_FORGOTTEN = 0.8


class TrackingSignal:
    """A tracking signal after Trigg (1964): the recent mean error, over its usual size."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._signal, self._size, self._count = np.zeros((3, *shape))

    def learn(self, error: Floats, judged: Bools) -> Floats:
        """Take a period's errors, and return the share of its memory that each level gives up."""
        error = np.where(judged, error, 0)
        # After no error at all, any is a large one.
        usual = np.maximum(ratio(self._size, self._count), np.abs(error) / MOST_ERROR)
        self._signal += (1 - SIGNAL_KEPT) * judged * (ratio(error, usual) - self._signal)
        self._size += np.abs(error) - (1 - SIZE_KEPT) * judged * self._size
        self._count += judged * (1 - (1 - SIZE_KEPT) * self._count)
        return (2 * (np.abs(self._signal) - ALARM)).clip(0, MOST_FORGOTTEN) * judged
