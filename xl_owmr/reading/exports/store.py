"""Where the cells of an export are kept: as rows, or as the bytes of a long text file."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Protocol

import numpy as np

from xl_owmr.cells.grid import Grid, Value
from xl_owmr.model.arrays import Ints, where
from xl_owmr.reading.exports.coding import coded


class Store(Protocol):
    """The rows that hold anything. They count from 0, whatever their numbers on the sheet."""

    on_sheet: Ints
    widths: Ints

    def row(self, n: int) -> list[Value]:
        """One row."""

    def block(self, columns: Sequence[int], start: int) -> tuple[list[Value], Ints]:
        """The different values of some columns from a row on, and their codes row by row."""


@dataclass(frozen=True)
class CsvGrid(Grid):
    """Rows are numbered as a spreadsheet would show them."""

    separator: str
    #: All of a long file, of which ``rows`` then has only the top
    store: Store | None = field(default=None, kw_only=True)


class RowStore:
    """The rows of a grid."""

    def __init__(self, grid: Grid) -> None:
        self._rows = list(grid.rows.values())
        self.on_sheet: Ints = np.fromiter(grid.rows, np.intp, len(grid.rows))
        self.widths: Ints = np.fromiter(map(len, self._rows), np.intp, len(self._rows))

    def row(self, n: int) -> list[Value]:
        return self._rows[n]

    def block(self, columns: Sequence[int], start: int) -> tuple[list[Value], Ints]:
        rows, width = self._rows[start:], max(columns) + 1
        for n in where(self.widths[start:] < width):
            rows[n] = rows[n] + [None] * (width - len(rows[n]))
        picked = list(map(itemgetter(*columns), rows))
        flat = picked if len(columns) == 1 else list(itertools.chain.from_iterable(picked))
        values, codes = coded(flat)
        if (True in values or False in values) and bool in set(map(type, flat)):  # TRUE is not 1.
            typed, codes = coded((type(value), value) for value in flat)
            values = [value for _, value in typed]
        return values, codes


def store_of(grid: Grid) -> Store:
    """All of a grid's rows."""
    return grid.store if isinstance(grid, CsvGrid) and grid.store else RowStore(grid)
