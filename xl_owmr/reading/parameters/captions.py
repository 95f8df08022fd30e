"""Units that are stated near a column: above its header, beside its cells, or by their format."""

import re
from collections.abc import Iterator, Mapping, Sequence

from xl_owmr.cells.grid import Grid, address
from xl_owmr.layout.fields import Field
from xl_owmr.model.names import name_of
from xl_owmr.model.units import is_unit, stated
from xl_owmr.reading.values.text import fold, is_blank

_OF_UNITS = r"(time)?(units?|unidad(es)?|uom|per|basis)"


def units_near(
    grid: Grid, header: int, column: int, rows: Sequence[int], item: Field
) -> tuple[dict[int, str], int | None]:
    """The unit that each row's cell is given, and the column that gives them, if one does."""
    own = "|".join(re.escape(fold(name)) for name in item.names)
    timed = item.power or item.key == "value"
    if timed and re.fullmatch(rf"|({own}|lt)?{_OF_UNITS}", fold(grid.at(header, column + 1))):
        beside = {row: grid.at(row, column + 1) for row in rows}
        if units := {row: name_of(text) for row, text in beside.items() if is_unit(text)}:
            return units, column + 1
    shown = grid.captions.get(column, {})
    texts = {
        t
        for t in set(shown.values())
        if (timed and is_unit(t)) or (t == "%" and not item.in_percent)
    }
    return {row: shown[row] for row in rows if shown.get(row) in texts} if texts else {}, None


def completed(grid: Grid, header: int, column: int, units: Mapping[int, str], item: Field) -> str:
    """A heading, with the unit that all its cells are given, or else the one above it."""
    heading, above = name_of(grid.at(header, column)), grid.at(header - 1, column)
    if not item.power or "%" in units.values() or stated(heading, letters=item.is_time).span:
        return heading
    if len({stated(text).span for text in set(units.values())}) == 1:
        return f"{heading} ({next(iter(units.values()))})"
    return f"{heading} ({name_of(above)})" if is_unit(above) else heading


def titles_above(grid: Grid, header: int, timed: Sequence[int]) -> Iterator[tuple[str, str]]:
    """The cell and text of each title that names a rate, which may be meant for a column.

    ``timed`` are the columns that depend on time. A unit right above one of them is its own,
    unless it may run on over the next, as a merged cell does.
    """
    for row, cells in grid.rows.items():
        if row >= header:
            return
        for column, text in enumerate(cells):
            runs_on = column + 1 in timed and is_blank(grid.at(row, column + 1))
            taken = row == header - 1 and column in timed and is_unit(text)
            if isinstance(text, str) and stated(text).per and (runs_on or not taken):
                yield address(row, column), name_of(text)
