"""Arithmetic across items. Throughout this package the items are on an array's last axis."""

from collections.abc import Iterable

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.tolerances import TINY

#: In what all series share, none weighs more than so many times the ninth decile.
MOST_WEIGHT = 3.0


def ratio(above: Floats, below: Floats, otherwise: Floats | float = 0.0) -> Floats:
    """``above``/``below``, and ``otherwise`` where there is nothing below."""
    some = below > TINY
    if some.all():
        return above / below
    return np.where(some, above / np.where(some, below, 1.0), otherwise)


def quantile(values: Floats, share: float) -> float:
    """The value at or just below a quantile. NumPy's own takes several times as long."""
    return float(np.sort(values)[int(share * (len(values) - 1))])


def tamed(sizes: Floats, counted: Bools) -> Floats:
    """Weights in proportion to some sizes, with a mean of 1, of which no few outweigh the rest."""
    most = MOST_WEIGHT * quantile(sizes[counted], 0.9)
    weights = np.minimum(sizes, most) * counted
    return weights / weights[counted].mean()


def numbered(names: Iterable[str]) -> Ints:
    """Number some names from 0, in the order of their first use."""
    seen: dict[str, int] = {}
    return np.array([seen.setdefault(name, len(seen)) for name in names])


class Products:
    """Which product each item is, numbered from 0; or which of any other groups it is in."""

    def __init__(self, of_item: Ints) -> None:
        self.of_item, self.count = of_item, int(of_item.max()) + 1
        starts = np.flatnonzero(np.diff(of_item, prepend=-1))
        #: Where each product's items begin, if they stand together and in order
        self._starts = starts if np.array_equal(of_item[starts], range(self.count)) else None

    def total(self, values: Floats) -> Floats:
        """Add up each product's items."""
        if self._starts is not None:
            return np.add.reduceat(values, self._starts, axis=-1, dtype=float)
        rows = values.reshape(-1, len(self.of_item))
        totals = [np.bincount(self.of_item, row, self.count) for row in rows]
        return np.array(totals, float).reshape(*values.shape[:-1], self.count)

    def by_item(self, values: Floats) -> Floats:
        """Give each item its product's value."""
        return values.take(self.of_item, axis=-1)
