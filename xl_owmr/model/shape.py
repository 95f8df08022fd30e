"""What a safety stock has to cover, in standard deviations of demand.

That is the surprise in demand, less the rounding of the last order. An order of whole packs
leaves the stock position anywhere in one pack above its order-up-to level, all equally likely
(Hadley and Whitin, 1963), so each figure is the mean over a pack of the figure without one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_owmr.model import normal
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.tolerances import ROUNDING, TINY

#: Below these a skew or a pack changes less than rounding would in the formulas that allow for it.
LEAST_SKEW, LEAST_PACK = 0.01, 1e-4


class Tail(NamedTuple):
    """What lies beyond a level of stock. Each figure is how fast the next one falls."""

    density: Floats
    #: That demand is above the level
    chance: Floats
    #: The mean of the demand above it, G(z) for a standard normal
    loss: Floats


@dataclass(frozen=True, eq=False)
class Shape:
    """Demand that is normal, or a shifted lognormal with this ``skew``; ``pack`` is Q/s."""

    skew: Floats
    pack: Floats

    def __getitem__(self, rows: Ints) -> "Shape":
        return Shape(self.skew[rows], self.pack[rows])

    def tail(self, z: Floats) -> Tail:
        """The density at z, the chance of a shortage, and the mean shortage."""
        packed = self.pack > LEAST_PACK
        if not packed.any():
            return Tail(*_moments(z, self.skew)[:3])
        pack = np.where(packed, self.pack, 1.0)
        figures = (_moments(z - pack / 2, self.skew) - _moments(z + pack / 2, self.skew))[1:] / pack
        if not packed.all():
            figures[:, ~packed] = _moments(z[~packed], self.skew[~packed])[:3]
        return Tail(*figures)

    def squared_loss(self, z: Floats) -> Floats:
        """The mean square of the shortage, whatever the pack."""
        return 2 * _moments(z, self.skew)[3]

    def factors(self, service: Floats) -> tuple[Floats, Floats]:
        """The z that gives each service level, and G(z)."""
        z = self.quantile(service)
        rows = np.flatnonzero(self.pack > LEAST_PACK)
        if rows.size:
            pack, near = self.pack[rows], z[rows]
            start = np.minimum(
                near * np.sqrt(1 + pack**2 / 12), near + (service[rows] - 0.5) * pack
            )
            z[rows] = self[rows]._reach(
                1, 1 - service[rows], near - pack / 2, near + pack / 2, start
            )
        # Skewed demand is mostly below its mean, but no plan holds less than no safety stock.
        z = np.where(service >= 0.5 - ROUNDING, np.maximum(z, 0), z)
        if rows.size or self.skew.any():
            return z, self.tail(z).loss
        return z, normal.density(z) - z * (1 - service)

    def for_loss(self, loss: Floats, least: Floats) -> Floats:
        """The z above ``least`` at which G(z) has fallen to ``loss``."""
        most = self.quantile(np.full(len(loss), 1 - ROUNDING)) + self.pack / 2
        return self._reach(2, loss, least, most, least)

    def quantile(self, service: Floats) -> Floats:
        """The z that demand stays below with these chances, whatever the pack."""
        z = normal.quantile(service)
        if (skewed := self.skew > LEAST_SKEW).any():
            cv, width = _lognormal(self.skew[skewed])
            z[skewed] = np.expm1(width * z[skewed] - width**2 / 2) / cv
        return z

    def _reach(self, row: int, target: Floats, low: Floats, high: Floats, z: Floats) -> Floats:
        """Where a figure of `tail` equals ``target``, by Newton's method on its logarithm.

        The one before is its slope. A step that would leave the bracket halves it instead.
        """
        found, rows, shape = z.copy(), np.arange(len(z)), self
        for _ in range(100):
            slope, value = np.maximum(shape.tail(z)[row - 1 : row + 1], TINY)
            low, high = np.where(value > target, z, low), np.where(value > target, high, z)
            step = np.log(value / target) * value / slope
            inside = (z + step >= low) & (z + step <= high)
            found[rows] = z = np.where(inside, z + step, (low + high) / 2)
            # Newton's next step would be about the square of this one.
            going = np.flatnonzero(np.where(inside, np.abs(step) > 1e-6, high - low > 1e-11))
            if not going.size:
                break
            rows, shape, z, target = rows[going], shape[going], z[going], target[going]
            low, high = low[going], high[going]
        return found


def _lognormal(skew: Floats) -> tuple[Floats, Floats]:
    """The CV of the lognormal whose skewness, CV³ + 3·CV, is this, and the σ of its logarithm."""
    cv = 2 * np.sinh(np.arcsinh(skew / 2) / 3)
    return cv, np.sqrt(np.log1p(cv**2))


def _moments(z: Floats, skew: Floats) -> Floats:
    """Four rows, each the integral from z up of the one before: the density comes first."""
    skewed = skew > LEAST_SKEW
    figures = np.empty((4, len(z)))
    kinds: tuple[tuple[bool, Callable[[Floats, Floats], Floats]], ...]
    kinds = (False, _normal_moments), (True, _lognormal_moments)
    for kind, moments in kinds:
        if (rows := skewed == kind).all():
            return moments(z, skew)
        if rows.any():
            figures[:, rows] = moments(z[rows], skew[rows])
    return figures


def _normal_moments(z: Floats, _: Floats) -> Floats:
    density, tail = normal.density(z), normal.tail(z)
    loss = density - z * tail
    return np.array([density, tail, loss, (tail - z * loss) / 2])


def _lognormal_moments(z: Floats, skew: Floats) -> Floats:
    cv, width = _lognormal(skew)
    level = 1 + cv * z  # On the lognormal's own scale, where its mean is 1
    above = np.maximum(level, 1e-200)
    x = np.log(above) / width + width / 2
    tail, mean, square = (normal.tail(x - power * width) for power in range(3))
    second = ((1 + cv**2) * square - 2 * level * mean + level**2 * tail) / (2 * cv**2)
    return np.array(
        [normal.density(x) * cv / width / above, tail, (mean - level * tail) / cv, second]
    )
