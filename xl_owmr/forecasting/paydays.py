"""The rhythm of the month in daily or weekly sales, which wages and benefits give them."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from xl_owmr.forecasting.pooling import Products, ratio
from xl_owmr.model.arrays import Floats

Waves = NDArray[np.complex128]
#: Waves that go round once and twice in a month
HARMONICS = np.array([[1], [2]])
#: What is left of the evidence after a month, and how many months it takes to be used
KEPT, FEWEST_MONTHS = 0.96, 6
#: A wave counts if its square is above so many times what noise would give it.
SURE = 4.0
LEAST_INDEX = 0.3


class Paydays:
    """Fits waves to sales over their mean in the month around them. A ``month`` is in periods.

    Each product's wave is shrunk towards that of all sales, and each item's towards its product's
    (James and Stein, 1961). Where there is only noise, the index is 1.
    """

    def __init__(self, products: Products, month: float) -> None:
        self._products, self._month, self._periods = products, month, 0
        reach = int(month / 2 + 0.5)
        self._window = (month / 2 + 0.5 - np.abs(np.arange(-reach, reach + 1))).clip(0, 1)
        self._recent = deque[Floats](maxlen=len(self._window))
        self._groups = Products(0 * products.of_item), products, None
        sizes = 1, products.count, len(products.of_item)
        #: For each level: the sums of surprise·wave, and those of the mean and of surprise²
        self._waves = [np.zeros((len(HARMONICS), size), complex) for size in sizes]
        self._sums = [np.zeros((2, size)) for size in sizes]
        self._wave = np.zeros_like(self._waves[-1])

    def coming(self, periods: int) -> Floats:
        """The index by coming period and item."""
        if not self._wave.any():
            return np.ones((periods, 1))
        turns = self._turns(self._periods + np.arange(periods)).T
        return (1 + np.einsum("ph,hi->pi", turns, self._wave).real).clip(LEAST_INDEX)

    def learn(self, sales: Floats) -> None:
        """Take the next period. NaN is unknown."""
        self._recent.append(sales)
        self._periods += 1
        if not self._month or len(self._recent) < len(self._window):
            return
        middle, kept = len(self._window) // 2, KEPT ** (1 / self._month)
        mean = np.nan_to_num(np.average(self._recent, axis=0, weights=self._window))
        surprise = np.where(mean > 0, np.minimum(self._recent[middle] - mean, mean), 0)
        turn = self._turns(np.array([self._periods - 1 - middle])).conj()
        for group, waves, sums in zip(self._groups, self._waves, self._sums, strict=True):
            above, usual = group.total(np.array([surprise, mean])) if group else (surprise, mean)
            waves[:] = kept * waves + turn * above
            sums[:] = kept * sums[0] + usual, kept**2 * sums[1] + above**2
        if self._periods >= FEWEST_MONTHS * self._month and self._periods % int(self._month) == 0:
            self._fit()

    def _fit(self) -> None:
        self._wave = wave = np.zeros_like(self._wave)
        for group, waves, sums in zip(self._groups, self._waves, self._sums, strict=True):
            scale = ratio(np.full_like(sums[0], 2), sums[0])
            own, noise = waves * scale, sums[1] * scale**2
            if group:
                own, noise = own[:, group.of_item], group.by_item(noise)
            apart = own - wave
            wave += apart * (1 - ratio(SURE * noise, np.abs(apart) ** 2, 1.0)).clip(0) * (noise > 0)

    def _turns(self, periods: NDArray[np.intp]) -> Waves:
        return np.exp(2j * np.pi * HARMONICS * periods / self._month)
