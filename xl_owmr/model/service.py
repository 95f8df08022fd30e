"""Service levels: the chance of no shortage in a cycle, and which one is cheapest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xl_owmr.model import normal
from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.tolerances import ROUNDING

LOWEST, HIGHEST = 0.5, 0.9999


def safety_factors(service: Floats) -> tuple[Floats, Floats]:
    """Return z = Φ⁻¹(service) and the normal loss G(z) = φ(z) − z·(1 − Φ(z))."""
    z = normal.quantile(service)
    return z, normal.density(z) - z * (1 - service)


def cost_ratio(holding: Floats, shortage: Floats) -> Floats:
    """Return h/CF, or infinity where a shortage is free."""
    return np.divide(holding, shortage, out=np.full_like(holding, np.inf), where=shortage > 1e-99)


@dataclass(frozen=True)
class ServiceRange:
    """The levels that may be chosen: ``low``, ``low + step`` … ``high``, or all if step is 0."""

    low: float
    high: float
    step: float

    @cached_property
    def levels(self) -> Floats:
        """The grid. Only for a step above 0."""
        count = int((self.high - self.low) / self.step + ROUNDING) + 1
        return np.round(self.low + self.step * np.arange(count), 12).astype(float)

    @property
    def top(self) -> float:
        """The highest level, which on a grid may lie below ``high``."""
        return float(self.levels[-1]) if self.step else self.high

    def at_least(self, minimum: Floats) -> Floats:
        """Return the lowest level that meets each minimum."""
        if not self.step:
            return np.clip(minimum, self.low, self.high)
        return self.levels[np.searchsorted(self.levels[:-1], minimum - ROUNDING)]

    def at_most(self, maximum: Floats) -> Floats:
        """Return the highest level that is not above each maximum, or else the lowest of all."""
        if not self.step:
            return np.clip(maximum, self.low, self.high)
        return self.levels[np.searchsorted(self.levels[1:], maximum, side="right")]

    def allows(self, service: Floats) -> Bools:
        """Tell which of these levels may be chosen."""
        return np.abs(self.at_least(service) - service) <= ROUNDING

    def best(self, ratio: Floats, floor: Floats | float) -> Floats:
        """Return the level that minimises ratio·z + G(z), where ratio = t·h/CF.

        ``floor`` is a level from :meth:`at_least`. The cost is convex in z, so the best level
        above a floor is the floor or the best of all.
        """
        if not self.step:
            return np.maximum(np.minimum(1 - ratio, self.high), floor)
        return np.maximum(self.levels[np.searchsorted(-self._break_even, -ratio)], floor)

    @cached_property
    def _break_even(self) -> Floats:
        """The ratio below which each next level pays; it falls as the levels rise."""
        z, loss = safety_factors(self.levels)
        return -np.diff(loss) / np.diff(z)
