"""Demand over some time, in units, as a stock position meets it.

An order of whole packs leaves the position anywhere in one pack above its order-up-to level, all
equally likely (Hadley and Whitin, 1963). So a *position* here is the middle of that range, and
each figure is its mean over the range.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.shape import Shape, Tail
from xl_owmr.model.tolerances import ROUNDING, TINY

#: In whole units, demand is a count where its mean is below ``SLOW``. From there to ``FAST`` its
#: skew goes over from the count's to the item's own, so that no cost jumps as a cycle grows.
SLOW, FAST = 30.0, 120.0
#: A count whose variance is less than this share above its mean is Poisson.
POISSON = 1e-6
#: For so many counts at once it is quicker to add up their probabilities, up to these levels.
MANY, SUMMED = 400, (0, 8, 48)


class Distribution(Protocol):
    """The demand of some stocking points. Every argument and result has a value for each."""

    @property
    def mean(self) -> Floats: ...

    @property
    def overshoot(self) -> Floats:
        """How far the position lies above the order-up-to level."""

    def __getitem__(self, rows: Ints) -> "Distribution": ...

    def tail(self, position: Floats) -> Tail:
        """The chance that demand is above the position, and the mean of the units above it."""

    def squared_loss(self, position: Floats) -> Floats:
        """The mean square of the units above the position, with no pack."""

    def reach(self, service: Floats) -> tuple[Floats, Floats]:
        """The least position that demand stays within with this chance, and the loss there."""


@dataclass(frozen=True, eq=False)
class Continuous:
    """Normal demand, or a shifted lognormal where it has a ``skew``. ``sd`` may be 0."""

    mean: Floats
    sd: Floats
    skew: Floats
    pack: Floats

    def __getitem__(self, rows: Ints) -> "Continuous":
        return Continuous(self.mean[rows], self.sd[rows], self.skew[rows], self.pack[rows])

    @property
    def overshoot(self) -> Floats:
        return np.where(self.sd > 0, self.pack / 2, 0)

    def tail(self, position: Floats) -> Tail:
        varies, lack = self.sd > 0, self.mean - position
        density, chance, loss = self.shape.tail(-lack / self._unit)
        return Tail(
            varies * density / self._unit,
            np.where(varies, chance, lack > ROUNDING * self.mean),
            np.where(varies, loss * self.sd, lack.clip(0)),
        )

    def squared_loss(self, position: Floats) -> Floats:
        lack = self.mean - position
        squared = self.shape.squared_loss(-lack / self._unit) * self.sd**2
        return np.where(self.sd > 0, squared, lack.clip(0) ** 2)

    def reach(self, service: Floats) -> tuple[Floats, Floats]:
        z, loss = self.shape.factors(service)
        return self.mean + z * self.sd, loss * self.sd

    @cached_property
    def shape(self) -> Shape:
        """The same in standard deviations from the mean."""
        return Shape(self.skew, self.pack / self._unit * (self.sd > 0))

    @cached_property
    def _unit(self) -> Floats:
        return np.where(self.sd > 0, self.sd, 1.0)


@dataclass(frozen=True, eq=False)
class Count:
    """Whole units: Poisson, or negative binomial where the variance is above the mean.

    ``dispersion`` is the variance over the mean, from 1 up, and ``pack`` a whole number from 1 up.
    """

    mean: Floats
    dispersion: Floats
    pack: Floats

    def __getitem__(self, rows: Ints) -> "Count":
        return Count(self.mean[rows], self.dispersion[rows], self.pack[rows])

    @property
    def overshoot(self) -> Floats:
        return (self.pack - 1) / 2

    def tail(self, position: Floats) -> Tail:
        """The density is the chance of one unit more than the position."""
        level = position - self.overshoot
        low = self._moments(level)
        if (rows := np.flatnonzero(self.pack > 1)).size:
            # Each row of the moments is the sum of the one before, over the levels from there up.
            pack = self.pack[rows]
            sums = low[:, rows] - self[rows]._moments(level[rows] + pack)
            low[:3, rows] = np.array([sums[1], sums[2], (sums[2] + sums[3]) / 2]) / pack
        return Tail(*low[:3])

    def squared_loss(self, position: Floats) -> Floats:
        return self._moments(position)[3]

    def reach(self, service: Floats) -> tuple[Floats, Floats]:
        level = self.least_level(1 - service)
        return level + self.overshoot, self.tail(level + self.overshoot).loss

    def least_level(self, risk: Floats, less: "tuple[Count, Floats] | None" = None) -> Floats:
        """The least whole level, from 0 up, that demand exceeds with no more than this chance.

        With ``less``, the chance that another count exceeds it is taken off, times a weight. The
        search starts from a lognormal's level, doubles its steps, and then halves what is left.
        """
        sd = np.sqrt(self.mean * self.dispersion)
        skew = np.minimum((2 * self.dispersion - 1) / np.maximum(sd, TINY), 6)
        near = self.mean + sd * Shape(skew, 0 * skew).quantile(1 - risk) - risk * (self.pack - 1)
        probe, rows, step = np.rint(near).clip(0), np.arange(len(risk)), 1.0
        low, high = np.full(len(risk), -1.0), np.full(len(risk), 2.0**52)
        while rows.size:
            position = probe + self.overshoot[rows]
            chance = self[rows].tail(position).chance
            if less:
                chance -= less[1][rows] * less[0][rows].tail(position).chance
            meets = chance <= risk[rows] * (1 + ROUNDING)
            high[rows[meets]], low[rows[~meets]] = probe[meets], probe[~meets]
            middle = (low[rows] + high[rows]) // 2
            probe = np.where(
                meets, np.maximum(probe - step, middle), np.minimum(probe + step, middle)
            )
            going = high[rows] - low[rows] > 1
            rows, probe, step = rows[going], probe[going], 2 * step
        return high

    def none(self) -> Floats:
        """The chance that nothing is asked for."""
        extra = np.maximum(self.dispersion - 1, POISSON**2)
        return np.exp(-self.mean * np.log1p(extra) / extra)

    def _moments(self, level: Floats) -> Floats:
        """With no pack: P(D = ⌊level⌋ + 1), P(D > level), and the loss and its mean square."""
        above = np.maximum(np.floor(level + ROUNDING) + 1, 0)
        mean, ratio = np.maximum(self.mean, TINY), self.dispersion
        chance, exactly = np.ones((2, len(level)))
        limits = SUMMED if len(level) >= MANY else SUMMED[:1]
        group = np.searchsorted(limits, above)
        for n in range(1, len(limits) + 1):
            if (rows := np.flatnonzero(group == n)).size:
                work = _summed if n < len(limits) else _by_scipy
                chance[rows], exactly[rows] = work(self[rows], above[rows])
        # The recursion of the probabilities gives the moments of the tail from its first term.
        edge = ratio * above * exactly
        total = edge + mean * chance
        square = (ratio + mean) * total + (above - 1) * edge
        loss = total - level * chance
        exactly = np.where(above > 0, exactly, self.none() * (level > -1 - ROUNDING))
        return np.array([exactly, chance, loss, square - level * (total + loss)]).clip(0)


def _summed(count: Count, units: Floats) -> tuple[Floats, Floats]:
    """The chances of at least these units, from 1 up, and of just so many."""
    term, below = count.none(), np.zeros(len(units))
    first, further = count.mean / count.dispersion, 1 - 1 / count.dispersion
    for k in range(int(units.max())):
        going = k < units
        below += term * going
        np.multiply(term, (first + k * further) / (k + 1), out=term, where=going)
    return 1 - below, term


def _by_scipy(count: Count, units: Floats) -> tuple[Floats, Floats]:
    """The same for any number of units."""
    from scipy.special import betainc, betaln, gammainc, gammaln

    mean, (chance, exactly) = np.maximum(count.mean, TINY), np.empty((2, len(units)))
    plain = count.dispersion < 1 + POISSON
    k, m = units[plain], mean[plain]
    chance[plain], exactly[plain] = gammainc(k, m), np.exp(k * np.log(m) - m - gammaln(k + 1))
    k, extra = units[~plain], count.dispersion[~plain] - 1
    size, failure = mean[~plain] / extra, extra / (1 + extra)
    chance[~plain] = betainc(k, size, failure)
    exactly[~plain] = np.exp(k * np.log(failure) - size * np.log1p(extra) - betaln(k, size)) / k
    return chance, exactly


@dataclass(frozen=True, eq=False)
class Mixed:
    """Counts where ``counted``, and continuous demand elsewhere. Both have a row for each point."""

    continuous: Continuous
    count: Count
    counted: Bools

    def __getitem__(self, rows: Ints) -> "Mixed":
        return Mixed(self.continuous[rows], self.count[rows], self.counted[rows])

    @property
    def mean(self) -> Floats:
        return self.continuous.mean

    @property
    def overshoot(self) -> Floats:
        return np.where(self.counted, self.count.overshoot, self.continuous.overshoot)

    def tail(self, position: Floats) -> Tail:
        return Tail(*self._each("tail", position, 3))

    def squared_loss(self, position: Floats) -> Floats:
        return self._each("squared_loss", position, 1)[0]

    def reach(self, service: Floats) -> tuple[Floats, Floats]:
        position, loss = self._each("reach", service, 2)
        return position, loss

    def _each(self, method: str, values: Floats, results: int) -> Floats:
        figures = np.empty((results, len(values)))
        for kind, chosen in (self.continuous, ~self.counted), (self.count, self.counted):
            if chosen.all():
                figures[:] = getattr(kind, method)(values)
            elif (rows := np.flatnonzero(chosen)).size:
                figures[:, rows] = getattr(kind[rows], method)(values[rows])
        return figures


def is_count(mean: Floats, sd: Floats) -> Bools:
    """Tell which demands in whole units are counts: the slow ones, unless they are too regular."""
    return (mean < SLOW) & (sd**2 >= mean / 2) & (sd > 0)


def distribution(
    mean: Floats,
    sd: Floats,
    skew: Floats,
    pack: Floats,
    whole: bool,
    counted: Bools | None = None,
) -> Mixed:
    """The demand with this mean, deviation and skew, for stock that comes in packs of this size.

    In ``whole`` units the rows that are ``counted``, by default those of `is_count`, are counts.
    """
    if not whole:
        counts = Count(mean, np.ones_like(mean), np.ones_like(mean))
        return Mixed(Continuous(mean, sd, skew, pack), counts, np.zeros(len(mean), bool))
    dispersion = np.maximum(sd**2 / np.maximum(mean, TINY), 1)
    fading = np.log(FAST / mean.clip(SLOW, FAST)) / np.log(FAST / SLOW) * (sd**2 >= mean / 2)
    skew = skew + fading * ((2 * dispersion - 1) / np.maximum(sd, 1) - skew)
    return Mixed(
        Continuous(mean, sd, skew, np.maximum(pack, mean < SLOW)),
        Count(mean, dispersion, np.maximum(np.rint(pack), 1)),
        is_count(mean, sd) if counted is None else counted,
    )
