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
    return np.where(some, above / np.where(some, below, 1.0), otherwise)


def tamed(sizes: Floats, counted: Bools) -> Floats:
    """Weights in proportion to some sizes, with a mean of 1, of which no few outweigh the rest."""
    most = MOST_WEIGHT * np.quantile(sizes[counted], 0.9, method="lower")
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

    def total(self, values: Floats) -> Floats:
        """Add up each product's items."""
        rows = values.reshape(-1, len(self.of_item))
        totals = [np.bincount(self.of_item, row, self.count) for row in rows]
        return np.array(totals, float).reshape(*values.shape[:-1], self.count)

    def by_item(self, values: Floats) -> Floats:
        """Give each item its product's value."""
        return values.take(self.of_item, axis=-1)
