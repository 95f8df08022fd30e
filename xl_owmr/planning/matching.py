"""Lining up two lists of items, such as those of the sales and those of a workbook."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.model.arrays import Ints
from xl_owmr.model.names import ItemIndex
from xl_owmr.model.wording import item_name

Pair = tuple[str, str]


def rows_of(wanted: Sequence[Pair], among: Sequence[Pair]) -> Ints:
    """For each of some different items its place among others, or -1. No place is given twice."""
    exact = {item: n for n, item in enumerate(among)}
    rows = np.array([exact.pop(item, -1) for item in wanted], np.intp)
    if exact and (rows < 0).any():
        index = ItemIndex(wanted)
        for item, n in exact.items():
            if (found := index.find(*item)) >= 0 and rows[found] < 0:
                rows[found] = n
    return rows


def item_names(items: Sequence[Pair], rows: Sequence[int] | Ints) -> list[str]:
    """Some of the items, as a message names them."""
    return [item_name(*items[row]) for row in rows]
