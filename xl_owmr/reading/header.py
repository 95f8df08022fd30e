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
#: For each meaning, the rank and the column of the headings that have it, the surest first
Found = dict[str, list[tuple[int, int]]]


@dataclass(frozen=True)
class Header:
    """A header row."""

    row: int
    cells: list[Value]
    found: Found


def meanings(cells: list[Value], meaning: Meaning) -> Found:
    """What a row would name as a header."""
    found: Found = {}
    for column, value in enumerate(cells):
        if match := meaning(value):
            found.setdefault(match[0], []).append((match[1], column))
    return {key: sorted(places) for key, places in found.items()}


def locate(
    grid: Grid, meaning: Meaning, most_rows: int, score: Callable[[Found], float] = len
) -> Header:
    """Find the first row whose meanings score highest. Only the rows below it count as data."""
    best, above = Header(next(iter(grid.rows), 0), [], {}), 1
    for n, (row, cells) in enumerate(itertools.islice(grid.rows.items(), MOST_TITLE_ROWS), 1):
        found = meanings(cells, meaning)
        if n == 1 or score(found) > score(best.found):
            best, above = Header(row, cells, found), n
    if len(grid.rows) - above > most_rows:
        raise too_many_rows(grid.name, most_rows)
    return best
