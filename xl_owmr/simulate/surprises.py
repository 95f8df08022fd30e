"""Demand that errs as a forecast does: in runs, mostly upwards, and at many retailers at once."""

import math

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.problem import Data
from xl_owmr.model.tolerances import ROUNDING

#: Steps in a product's shortest gap. It is irrational, so that orders fall anywhere in a step.
STEPS, MOST_STEPS = 2 * math.pi, 1 << 22
#: Errors are forgotten after about this many times the longest span that the plan has to cover.
#: A memory without end would keep a replay of any length from settling.
MEMORY = 5
MOST_SHARED = 0.99


def is_shaped(data: Data) -> Bools:
    """Tell the products whose errors are not all normal and independent."""
    odd = (data.error_growth != 0.5) | (data.skew > 0)
    odd |= (data.upstream_sd != data.demand_sd) | (data.upstream_growth != 0.5)
    return data.by_product(odd * data.demand_sd) > 0


class Surprises:
    """Each item's sales above its planned rate, added up over time.

    Random shocks are filtered into fractional noise (Mandelbrot and Van Ness, 1968), whose sum over
    any span τ has the deviation σ·τᵇ. Skew fades in a sum, so it can be right for one span only:
    that is the item's gap with its lead time. A product's retailers share such a part of their
    shocks that their sum has the product's own deviation over the warehouse's ``exposure``.
    """

    def __init__(
        self, data: Data, gap: Floats, exposure: Floats, horizon: float, seed: int
    ) -> None:
        from scipy.fft import next_fast_len

        self.data, self.seed, span = data, seed, gap + data.lead_time
        shortest, longest = np.full(len(data.skew_by_product), np.inf), 0 * data.skew_by_product
        np.minimum.at(shortest, data.product, gap)
        np.maximum.at(longest, data.product, np.maximum(span, exposure))
        length = np.maximum(horizon, 8 * MEMORY * longest)
        #: By product: the length of a step, and the memory and the whole path in steps
        self._step = np.maximum(shortest / STEPS, length / MOST_STEPS)
        self._memory = MEMORY * longest / self._step
        self._size = [next_fast_len(math.ceil(steps), True) for steps in length / self._step]

        own = data.demand_sd * exposure**data.error_growth
        apart, together = data.by_product(own**2), data.by_product(own) ** 2
        wanted = data.by_product((data.upstream_sd * exposure**data.upstream_growth) ** 2)
        room = np.where(together > apart * (1 + ROUNDING), together - apart, np.inf)
        self._shared = ((wanted - apart) / room).clip(0, MOST_SHARED)

        self._skew = data.skew.copy()
        for item in np.flatnonzero(data.skew).tolist():
            self._skew[item] /= self._skew_kept(item, span[item])
        self._shared_skew = data.by_product(self._skew) / np.bincount(data.product)

    def of(self, item: int, times: Floats) -> Floats:
        """An item's total from the first of these times to each."""
        data, product = self.data, self.data.product[item]
        step, size, shared = self._step[product], self._size[product], self._shared[product]
        skew = max(self._skew[item] - shared * self._shared_skew[product], 0) / (1 - shared)
        shocks = _shocks([self.seed, 4, item], size, 1 - shared, skew)
        if shared:
            shocks += _shocks([self.seed, 5, product], size, shared, self._shared_skew[product])
        path = np.append(0, self._filtered(item, shocks).cumsum())
        rounds, at = np.divmod(np.rint(times / step).astype(np.intp), size)
        total = rounds * path[-1] + path[at]
        return data.demand_sd[item] * step ** data.error_growth[item] * (total - total[0])

    def _filtered(self, item: int, shocks: Floats) -> Floats:
        """Give independent shocks, taken as a circle, the covariance of the item's steps."""
        size, power = len(shocks), 2 * self.data.error_growth[item]
        if power == 1:
            return shocks
        memory = self._memory[self.data.product[item]]
        lag = np.arange(min(4 * memory, size // 2))
        covariance = np.diff(np.abs(np.arange(-1, len(lag) + 1)) ** power, 2) / 2
        spectrum = 2 * np.fft.rfft(covariance * np.exp(-((lag / memory) ** 2)), size).real - 1
        return np.fft.irfft(np.fft.rfft(shocks) * np.sqrt(spectrum.clip(0)), size)

    def _skew_kept(self, item: int, span: float) -> float:
        """The share of the shocks' skewness that is left in the item's sum over a span."""
        product = self.data.product[item]
        steps: Ints = np.arange(1 << math.ceil(math.log2(8 * self._memory[product] + 2)))
        within = steps < max(span / self._step[product] - 0.5, 1)
        weights = self._filtered(item, within.astype(float))
        return float((weights**3).sum() / (weights**2).sum() ** 1.5)


def _shocks(seed: list[int], size: int, variance: float, skew: float) -> Floats:
    """A share of shocks whose variance is 1 and whose skewness is this: a shifted lognormal."""
    normal, deviation = np.random.default_rng(seed).standard_normal(size), math.sqrt(variance)
    if skew < 0.01:
        return deviation * normal
    cv = 2 * math.sinh(math.asinh(skew / deviation / 2) / 3)  # The skewness is CV³ + 3·CV.
    width = math.sqrt(math.log1p(cv**2))
    return np.expm1(width * normal - width**2 / 2) * deviation / cv
