"""The standard normal distribution, for arrays."""

import math
from functools import cache
from statistics import NormalDist

import numpy as np

from xl_owmr.model.arrays import Floats

#: The quantile's table has this many pieces, out to a tail of e^−REACH.
_PIECES, _REACH = 2048, 40.0
_FIRST, _LAST = math.sqrt(math.log(2)), math.sqrt(_REACH)


def density(z: Floats) -> Floats:
    """φ(z)"""
    return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


def tail(z: Floats) -> Floats:
    """1 − Φ(z)"""
    from scipy.special import ndtr  # Slow to import, and only packs, skews and fill rates need it.

    return ndtr(-z)


def quantile(chance: Floats) -> Floats:
    """Φ⁻¹, to within 10⁻¹¹.

    Every Solve needs it, and importing SciPy takes longer than most searches. So this interpolates
    the standard library's, which takes one number at a time.
    """
    place = np.sqrt(-np.log(np.minimum(chance, 1 - chance).clip(math.exp(-_REACH))))
    place = (place - _FIRST) * (_PIECES / (_LAST - _FIRST))
    piece = place.astype(np.intp)
    place -= piece
    a, b, c, d = (coefficient.take(piece) for coefficient in _cubics())
    return np.copysign(a + place * (b + place * (c + place * d)), chance - 0.5)


@cache
def _cubics() -> tuple[Floats, ...]:
    """Hermite's cubics for z against r = √(−ln tail), in which it is nearly straight."""
    step = (_LAST - _FIRST) / _PIECES
    r = _FIRST + step * np.arange(_PIECES + 2)
    tails = np.append(0.5, np.exp(-(r[1:] ** 2)))
    z = -np.array(list(map(NormalDist().inv_cdf, tails.tolist())))
    slope, rise = 2 * r * tails / density(z) * step, np.diff(z)
    left, right = slope[:-1], slope[1:]
    return z[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise
