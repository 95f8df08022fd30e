"""Units that are sold, or expected to be, as they add up over time."""

from copy import copy

import numpy as np

from xl_owmr.model.arrays import Floats, Ints

_NEVER = 1e9


class Flow:
    """Rates by item and period, even within each. The first period begins at ``origin``.

    The first rate also holds before that, and the last one goes on. ``extra_variance``, by item
    and period too, is what events add to the variance of the forecast's usual error.
    """

    def __init__(
        self, rates: Floats, origin: float = 0.0, extra_variance: Floats | None = None
    ) -> None:
        self.rates, self.origin, self.extra_variance = rates, origin, extra_variance
        self._before = rates.cumsum(axis=1) - rates
        self._window: tuple[Floats, Floats] | None = None
        self._variance = None if extra_variance is None else Flow(extra_variance, origin)

    def within(self, first: Floats, last: Floats) -> "Flow":
        """The same, with nothing before and nothing after these times, which are by item."""
        flow = copy(self)
        flow._window = first.clip(max=_NEVER), last.clip(max=_NEVER)
        flow._variance = self._variance and self._variance.within(first, last)
        return flow

    def _clipped(self, items: Ints, times: Floats | float) -> Floats:
        if not self._window:
            return np.asarray(times)
        return np.minimum(np.maximum(times, self._window[0][items]), self._window[1][items])

    def time_on_sale(self, items: Ints, start: Floats, end: Floats) -> Floats:
        """The part of the time from one moment to another that is `within` its limits."""
        return (self._clipped(items, end) - self._clipped(items, start)).clip(0)

    def until(self, items: Ints, times: Floats | float) -> Floats:
        """The units from the origin to these times."""
        since = self._clipped(items, times) - self.origin
        period = since.clip(0, self.rates.shape[1] - 1).astype(np.intp)
        return self._before[items, period] + self.rates[items, period] * (since - period)

    def between(self, items: Ints, start: Floats | float, end: Floats | float) -> Floats:
        """The units from one time to a later one."""
        return self.until(items, end) - self.until(items, start)

    def variance_between(self, items: Ints, start: Floats, end: Floats) -> Floats:
        """What events add to the variance of those units."""
        if self._variance is None:
            return np.zeros(len(items))
        return self._variance.between(items, start, end).clip(0)
