"""Which column of an export serves as what."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Grid, Value
from xl_owmr.model.arrays import where
from xl_owmr.model.errors import Fault
from xl_owmr.model.names import name_of
from xl_owmr.reading.exports.coding import (
    Cells,
    count,
    groups,
    is_number,
    is_word,
)
from xl_owmr.reading.exports.headings import WEAK
from xl_owmr.reading.exports.mapping import Answers
from xl_owmr.reading.exports.store import RowStore, store_of
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.header import Found, Header, Meaning, locate, meanings
from xl_owmr.reading.values.text import fold, is_blank, look_up, suggestion

MOST_LINES = 2_000_000
#: The rank of a heading that the user named
NAMED = -2
#: The sheet rows that a header of several rows may take up above its names
HEADER_ROWS = 3
AGAIN = "the header again"


def with_names(meaning: Meaning, named: Mapping[str, str | None]) -> Meaning:
    """The headings that a user names for some roles are the only ones that have those roles."""
    headings = {fold(heading): role for role, heading in named.items() if heading}

    def with_them(value: Value) -> tuple[str, int] | None:
        role, loosely = look_up(value, headings)
        if role:
            return role, NAMED + loosely
        found = meaning(value)
        return None if found and named.get(found[0]) else found

    return with_them


def score(found: Found) -> float:
    """A header names the products, and periods across stand for both a period and a quantity."""
    across = len(found.get("across", ()))
    return len(found.keys() - {"across"}) + ("product" in found) + (2 if across > 2 else across / 2)


def tables_in(
    grid: Grid, meaning: Meaning, answers: Answers, header: Header | None = None
) -> Iterator[ExportTable]:
    """The tables on a sheet. A header that comes again with other headings starts a new one."""
    header, store = header or locate(grid, meaning, MOST_LINES, score), store_of(grid)
    table = ExportTable.under(header, grid, store, answers)
    again, others = np.zeros(table.size, bool), []
    if names := header.found.get("product") or header.found.get("period"):
        cells = table.cells(names[0][1])
        wordy = np.ones(table.size, bool)
        if figures := header.found.get("quantity") or header.found.get("on hand"):
            wordy = ~table.cells(figures[0][1]).test(is_number)
        known = [
            n for n in cells.used(wordy) if (m := meaning(cells.values[n])) and m[0] != "across"
        ]
        for row in where(wordy & np.isin(cells.codes, known)):
            found, at = meanings(table.row(row), meaning), int(table.on_sheet[row])
            if _spelt(table.row(row)) == _spelt(header.cells):
                again[row] = True
            elif score(found) >= score(header.found):
                others.append(Header(at, table.row(row), found))
    if "across" in header.found and again.any():  # Each may stand under a year of its own.
        others += [Header(int(n), header.cells, header.found) for n in table.on_sheet[again]]
    if not others:
        yield table.without(again, AGAIN)
        return
    grid = replace(grid, rows={row: store.row(n) for n, row in enumerate(store.on_sheet.tolist())})
    headers = [header, *sorted(others, key=lambda found: found.row)]
    starts = [0, *(_start(grid, found) for found in headers[1:]), max(grid.rows) + 1]
    for own, (start, end) in zip(headers, itertools.pairwise(starts), strict=True):
        rows = _part(grid, start, end)
        part = ExportTable.under(own, rows, RowStore(rows), answers)
        yield part.without(np.isin(part.on_sheet, table.on_sheet[again]), AGAIN)


def _spelt(cells: list[Value]) -> list[Value]:
    return [fold(value) or value for value in cells if not is_blank(value)]


def _start(grid: Grid, header: Header) -> int:
    """Where a later table begins: its titles and upper headings lack a name, or any figure."""
    row, names = header.row, [n for _, n in header.found.get("product", ())]
    for above in range(header.row - 1, header.row - HEADER_ROWS - 1, -1):
        filled = [value for value in grid.rows.get(above, ()) if not is_blank(value)]
        unnamed = all(is_blank(grid.at(above, n)) for n in names)
        years = all(name_of(value)[:2] in ("19", "20", "FY") for value in filled)
        if len(filled) > 1 and not (unnamed and years):
            break
        row = above
    return row


def _part(grid: Grid, start: int, end: int) -> Grid:
    return replace(grid, rows={n: grid.rows[n] for n in range(start, end) if n in grid.rows})


def candidates(
    table: ExportTable, role: str, fits: Callable[[Value], object] | None = None
) -> list[tuple[int, int]]:
    """The ranks and columns of a role's headings. Of several, only those whose values fit."""
    found = table.header.found.get(role, [])
    fitting = [(rank, n) for rank, n in found if table.mostly(n, fits or (lambda value: True))]
    return fitting or [(rank, n) for rank, n in found[:1] if rank < 2 or not fits]


def same_figures(table: ExportTable, role: str, found: list[tuple[int, int]]) -> Cells | None:
    """The surest of a role's columns. Two that are as sure must hold the same values."""
    if not found:
        return None
    (rank, column), *others = found
    first = table.cells(column)
    for other in (table.cells(n) for other_rank, n in others if other_rank == rank):
        if ((_values(first) != _values(other)) & first.test(is_number)).any():
            raise two_readings(table, role, first, other)
    return first


def _values(cells: Cells) -> np.ndarray:
    return np.array(cells.values, dtype=object)[cells.codes]


def with_name_column(table: ExportTable, role: str) -> ExportTable:
    """Find the column of products or retailers. Another that tells more apart is a rival."""
    if not (found := candidates(table, role)):
        return table
    # A column with no values is the one that the headings of groups fill.
    rank, column = table.header.found[role][0]
    if not table.sample(column) and (found[0][0] >= 8 or rank == NAMED):
        return table.serving(role, table.cells(column))
    (rank, column), *others = found
    table = table.serving(role, first := table.cells(column))
    for other_rank, n in others:
        if other_rank >= 8 or not splits(other := table.cells(n), first, table):
            continue
        if other_rank == rank:
            raise two_readings(table, role, first, other)
        table = table.warning(
            f"The {role}s were taken from {first.name}, but {other.name} tells more of them "
            f"apart. If it is the one, name it with {option(role)}.",
            n,
        )
    if rank >= WEAK and role == "product":
        for other in (table.cells(n) for n in table.strangers() if table.mostly(n, is_word)):
            if splits(other, first, table) and not splits(first, other, table):
                raise two_readings(table, role, first, other)
    return table


def splits(finer: Cells, coarser: Cells, table: ExportTable) -> bool:
    """Whether some name of one column goes with several of another's."""
    both = table.kept & ~finer.blank & ~coarser.blank
    coarse = coarser.keys[both]
    return bool(both.any()) and count(groups(coarse, finer.keys[both])) > count(coarse)


def option(role: str) -> str:
    """The option and the setting that name a role's column."""
    return f"--{role.replace(' ', '-')} (the setting Sales {role} column)"


def two_readings(table: ExportTable, role: str, first: Cells, second: Cells) -> Exception:
    """The refusal to choose between two columns."""
    return table.refusal(
        f"The {role} may be in {first.name} or in {second.name}, and they differ. "
        f"Pick one and name it with {option(role)}, or remove the other.",
        second.column,
    )


def no_column(table: ExportTable, role: str, named: str | None, mend: str) -> Fault:
    """The fault of a column that is not there."""
    heading = named or role.capitalize()
    alike = suggestion(heading, [table.heading(n) for n in table.unused()])
    return table.fault(f"There is no {heading!r} column.{alike} {mend}", len(table.header.cells))
