"""Sparse tables: figures for the few pairs, such as of an event and a product, that have any."""

from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Floats, Ints


class Keyed(NamedTuple):
    """``values`` has one entry, or one column, for each of the ``keys``, which are in order."""

    keys: Ints
    values: Floats

    @classmethod
    def empty(cls, *rows: int) -> "Keyed":
        return cls(np.empty(0, np.intp), np.empty((*rows, 0)))

    @classmethod
    def summed(cls, keys: Ints, *rows: Floats) -> "Keyed":
        """Add up, row by row, the entries that share a key."""
        found, place = np.unique(keys, return_inverse=True)
        return cls(found, np.array([np.bincount(place, row, len(found)) for row in rows], float))

    def plus(self, other: "Keyed", kept: float) -> "Keyed":
        """The other's sums, and this share of ours."""
        values = np.hstack([kept * self.values, other.values])
        return Keyed.summed(np.append(self.keys, other.keys), *values)

    def get(self, keys: Ints, otherwise: Floats | float) -> Floats:
        """The entries of some keys."""
        if not len(self.keys):
            return np.zeros(len(keys)) + otherwise
        place = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[place] == keys, self.values[place], otherwise)
