"""The table finder: which row of a sheet is the header, and which columns it names."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

from xl_owmr.cells.book import too_many_rows
from xl_owmr.cells.grid import Grid, Value

#: How many rows with anything in them may stand above a header
MOST_TITLE_ROWS = 50
#: Gives what a heading stands for, and its rank among the headings for that: 0 is the surest.
Meaning = Callable[[Value], tuple[str, int] | None]


@dataclass(frozen=True)
class Header:
    """A header row."""

    row: int
    cells: list[Value]
    #: For each meaning, the rank and the column of the headings that have it, the surest first
    found: dict[str, list[tuple[int, int]]]


def locate(grid: Grid, meaning: Meaning, most_rows: int) -> Header:
    """Find the row whose headings have the most meanings. Only rows below it count as data."""
    best, above = Header(next(iter(grid.rows), 0), [], {}), 1
    for n, (row, cells) in enumerate(itertools.islice(grid.rows.items(), MOST_TITLE_ROWS), 1):
        found: dict[str, list[tuple[int, int]]] = {}
        for column, value in enumerate(cells):
            if match := meaning(value):
                found.setdefault(match[0], []).append((match[1], column))
        if n == 1 or len(found) > len(best.found):
            best, above = Header(row, cells, {k: sorted(v) for k, v in found.items()}), n
    if len(grid.rows) - above > most_rows:
        raise too_many_rows(grid.name, most_rows)
    return best
