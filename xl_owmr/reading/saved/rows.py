"""A table of ours that the planner may have sorted, typed in, or added rows and columns to."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from typing import TypeVar

from xl_owmr.cells.grid import Grid, Unreadable, Value, address
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import name_of
from xl_owmr.model.problem import LARGEST
from xl_owmr.reading.values.dates import read_date
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.reading.values.text import is_blank

T = TypeVar("T")


class Rows:
    """Reads columns by their headers, and gathers the faults in them until `check`."""

    def __init__(self, grid: Grid, needed: Sequence[str], mend: str) -> None:
        """The header is the row with most of the ``needed`` names. ``mend`` is for one it lacks."""
        self.grid, self.faults = grid, list[Fault]()
        top = list(grid.rows)[:30]
        header = max(top, key=lambda row: sum(name in grid.rows[row] for name in needed))
        self.columns: dict[str, int] = {}
        for column, cell in enumerate(grid.rows[header]):
            self.columns.setdefault(name_of(cell), column)
        self.columns.pop("", None)
        if gone := [name for name in needed if name not in self.columns]:
            text = f"The header {gone[0]} is gone. {mend}"
            raise InputError(Fault(text, grid.name, address(header, 0)))
        self.rows = [row for row in grid.rows if row > header]

    def values(self, header: str) -> list[Value]:
        """A column's cells. One that has been deleted is empty."""
        at, lines = self.columns.get(header, -1), map(self.grid.rows.__getitem__, self.rows)
        return [line[at] if 0 <= at < len(line) else None for line in lines]

    def keep(self, headers: Sequence[str]) -> None:
        """Pass over the rows that have nothing under these headers."""
        cells = zip(self.rows, *map(self.values, headers), strict=True)
        self.rows = [row for row, *values in cells if not all(map(is_blank, values))]

    def read(self, header: str, read: Callable[[Value], T]) -> list[T | None]:
        """A column, with None for an empty cell and for one at which ``read`` raises."""

        def each() -> Iterator[T | None]:
            for n, value in enumerate(self.values(header)):
                try:
                    yield None if value is None or is_blank(value) else read(value)
                except ValueError as error:
                    self.refuse(header, n, str(error))
                    yield None

        return list(each())

    def texts(self, header: str) -> list[str | None]:
        return self.read(header, _text)

    def days(self, header: str) -> list[date | None]:
        return self.read(header, day_in)

    def numbers(self, header: str) -> list[float | None]:
        return self.read(header, Numbers(()).read)

    def quantities(self, header: str) -> list[float | None]:
        """Units, which are 0 or more."""
        numbers, column = Numbers(()), self.columns.get(header, -1)

        def quantity(value: Value) -> float:
            if "%" in str(value) or not 0 <= (units := numbers.read(value)) <= LARGEST:
                raise ValueError(f"{header} is a number of units, 0 or more. Type one.")
            return units

        captions = self.grid.captions.get(column, {})
        found = self.read(header, quantity)
        for n, row in enumerate(self.rows if captions else ()):
            if found[n] is not None and "%" in captions.get(row, ""):
                text = f"{header} is in units, not a percentage. Give the cell a number format."
                self.refuse(header, n, text)
        return found

    def refuse(self, header: str, n: int, text: str) -> None:
        """Note a fault in the n-th of the rows."""
        cell = address(self.rows[n], self.columns.get(header, 0))
        self.faults.append(Fault(text, self.grid.name, cell))

    def check(self) -> None:
        if self.faults:
            raise InputError(*self.faults)


def day_in(value: Value) -> date:
    """A cell's date. Raises `ValueError`."""
    return value.date() if isinstance(value, datetime) else read_date(value)


def _text(value: Value) -> str:
    if isinstance(value, Unreadable):
        raise ValueError(value.complaint())
    return f"{value:%Y-%m-%d}" if isinstance(value, datetime) else name_of(value) or str(value)
