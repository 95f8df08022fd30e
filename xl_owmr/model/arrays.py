"""Names for the array types that the numerical code passes around."""

import numpy as np
from numpy.typing import NDArray

from xl_owmr.model.tolerances import ROUNDING

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def where(chosen: Bools) -> list[int]:
    """Return the positions that are true, for indexing lists."""
    return np.flatnonzero(chosen).tolist()


def dot(left: Floats, right: Floats) -> float:
    """The dot product. BLAS's depends on its number of threads, in the last digit."""
    return float((left * right).sum())


def runs(starts: Ints, lengths: Ints) -> Ints:
    """Return ``start, start + 1, …`` for each start and length, end to end."""
    ends = np.cumsum(lengths)
    return np.arange(lengths.sum()) + np.repeat(starts - (ends - lengths), lengths)


def first_minima(values: Floats, starts: Ints) -> Ints:
    """Return where each run of ``values`` is least; the runs begin at ``starts``."""
    lengths = np.diff(starts, append=len(values))
    least = np.flatnonzero(values == np.repeat(np.minimum.reduceat(values, starts), lengths))
    return least[np.searchsorted(least, starts)]


def is_whole(values: Floats | float) -> Bools:
    """Tell which values are whole numbers from 1 up, but for rounding."""
    return np.abs(values - np.maximum(np.rint(values), 1)) <= ROUNDING * np.maximum(values, 1)


def sums(groups: Ints, values: Floats | Bools, count: int = 0) -> Floats:
    """Add up the values of each group. There are at least ``count`` groups, numbered from 0."""
    return np.bincount(groups, values, count).astype(float, copy=False)
