"""A pandas or a Polars frame as an export."""

from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real

from xl_owmr.cells.grid import Grid, Value
from xl_owmr.model.frames import Frame, columns_of
from xl_owmr.reading.exports.source import Export

#: A whole number above this is a code, whose last digits a float would lose.
_EXACT = 2**53


def read_frame(frame: Frame, name: str) -> Export:
    """The names of the columns are row 1, as they would be in a file."""
    columns = columns_of(frame, name)
    cells = (map(_value, column) for column in columns.values())
    rows: list[list[Value]] = [list(columns), *map(list, zip(*cells, strict=True))]
    return Export((Grid(name, dict(enumerate(rows))),))


def _value(cell: object) -> Value:
    if cell is None or isinstance(cell, str | bool | float):
        return cell
    if isinstance(cell, date):
        return datetime(*cell.timetuple()[:6])
    if isinstance(cell, Integral) and abs(int(cell)) > _EXACT:
        return str(cell)
    return float(cell) if isinstance(cell, Real | Decimal) else str(cell)
