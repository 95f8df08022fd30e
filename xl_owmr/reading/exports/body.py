"""The rows under a header, column by column, and the record of those that are left out.

An export repeats a few values very often. So each column is held as its different values, and
which of them each row has: a value is then parsed once, and all else is arithmetic on arrays.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import TypeVar

import numpy as np

from xl_owmr.cells.grid import Grid, Value, address, column_name
from xl_owmr.model.arrays import Bools, Floats, Ints, where
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.planning.account import Account, LeftOut
from xl_owmr.reading.header import Header
from xl_owmr.reading.values import dates, numbers
from xl_owmr.reading.values.text import is_blank

T = TypeVar("T")
#: A wrong column would give a fault on every line.
FAULTS_PER_COLUMN = 20
#: How many rows, spread over the table, show what kind of values a column has
SAMPLE = 400
MOST_CATEGORIES = 20


@dataclass(frozen=True, eq=False)
class Cells:
    """A column, or several side by side."""

    values: list[Value]
    #: For each row, or each row and column, its place in ``values``
    codes: Ints
    #: The sheet's columns. There are none for values that came from elsewhere.
    columns: tuple[int, ...] = ()
    #: What the account calls it
    name: str = ""

    def test(self, holds: Callable[[Value], object]) -> Bools:
        """Where something holds of the value."""
        return np.array([bool(holds(value)) for value in self.values], dtype=bool)[self.codes]

    def keys(self) -> Ints:
        """A number for each row, which is the same for two spellings of one name."""
        return coded(key_of(v) or (None if is_blank(v) else v) for v in self.values)[1][self.codes]

    def among(self, rows: Bools) -> list[Value]:
        """The different values of some rows."""
        seen = np.bincount(self.codes[rows].ravel(), minlength=len(self.values))
        return [self.values[n] for n in where(seen > 0)]

    def at(self, row: int) -> Value:
        """One row's value."""
        return self.values[self.codes[row]]


def constant(value: Value, rows: int, name: str) -> Cells:
    """A label that every row has, and that no column gave."""
    return Cells([value], np.zeros(rows, np.intp), (), name)


def coded(values: Iterable[T]) -> tuple[list[T], Ints]:
    """The different values in the order of their first use, and the place of each among them."""
    seen: dict[T, int] = defaultdict(itertools.count().__next__)
    codes = np.fromiter(map(seen.__getitem__, values), np.intp)
    return list(seen), codes


def groups(*codes: Ints) -> Ints:
    """Number the different combinations of some columns of codes."""
    joint = np.zeros(len(codes[0]), np.intp)
    for more in codes:
        joint = joint * (int(more.max(initial=0)) + 1) + more
        if joint.max(initial=0) > 4 * len(joint):
            joint = np.unique(joint, return_inverse=True)[1]
    return (np.cumsum(np.bincount(joint) > 0) - 1)[joint]


def count(codes: Ints) -> int:
    """How many different codes there are."""
    return int(np.count_nonzero(np.bincount(codes)))


class Body:
    """A table's rows. They count from 0 at the first under the header."""

    def __init__(self, grid: Grid, header: Header) -> None:
        self.grid, self.header = grid, header
        on_sheet = np.fromiter(grid.rows, np.intp, len(grid.rows))
        above = int(np.searchsorted(on_sheet, header.row, "right"))
        self.on_sheet: Ints = on_sheet[above:]
        self.rows = list(itertools.islice(grid.rows.values(), above, None))
        self.widths: Ints = np.fromiter(map(len, self.rows), np.intp, len(self.rows))
        self.kept: Bools = np.ones(len(self.rows), bool)
        #: Each row's quantity, once it is known, for the account of what is left out
        self.figure: Floats = np.zeros(len(self.rows))
        #: The columns in use, by what they serve as
        self.served: dict[str, Cells] = {}
        #: Whether the user has options that name columns, as for sales
        self.has_options = True
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._left_out: dict[str, Bools] = {}
        self._cells: dict[int, Cells] = {}

    def heading(self, column: int) -> str:
        """A column's heading as it is spelt."""
        return name_of(self.grid.at(self.header.row, column))

    def cells(self, column: int) -> Cells:
        """One column."""
        if column not in self._cells:
            block = self.block([column])
            name = column_name(self.heading(column), column)
            self._cells[column] = replace(block, codes=block.codes[:, 0], name=name)
        return self._cells[column]

    def block(self, columns: Sequence[int]) -> Cells:
        """Several columns, with a row of codes for each row."""
        rows, width = self.rows, max(columns) + 1
        if short := where(self.widths < width):
            rows = rows.copy()
            for n in short:
                rows[n] = rows[n] + [None] * (width - len(rows[n]))
        picked = list(map(itemgetter(*columns), rows))
        flat = picked if len(columns) == 1 else list(itertools.chain.from_iterable(picked))
        values, codes = coded(flat)
        if (True in values or False in values) and bool in set(map(type, flat)):  # TRUE is not 1.
            typed, codes = coded((type(value), value) for value in flat)
            values = [value for _, value in typed]
        return Cells(values, codes.reshape(len(rows), len(columns)), tuple(columns))

    def sample(self, column: int) -> list[Value]:
        """Some of a column's values that are not blank."""
        rows = self.rows[:: max(len(self.rows) // SAMPLE, 1) | 1]
        return [row[column] for row in rows if column < len(row) and not is_blank(row[column])]

    def mostly(self, column: int, holds: Callable[[Value], object]) -> bool:
        """Whether something holds of at least half of a column's values."""
        values = self.sample(column)
        return bool(values) and 2 * sum(bool(holds(value)) for value in values) >= len(values)

    def unused(self) -> list[int]:
        """The columns with a heading that serve as nothing."""
        used = self._used()
        return [n for n, v in enumerate(self.header.cells) if not is_blank(v) and n not in used]

    def _used(self) -> set[int]:
        return {column for cells in self.served.values() for column in cells.columns}

    def strangers(self) -> list[int]:
        """The unused columns whose headings mean nothing that is known."""
        known = {n for found in self.header.found.values() for _, n in found}
        return [n for n in self.unused() if n not in known]

    def categories(self) -> list[Cells]:
        """The unused columns that repeat a few values, as a status or a channel does."""
        headless = [n for n, value in enumerate(self.header.cells) if is_blank(value)]
        words = (n for n in headless if self.mostly(n, is_word))
        samples = {n: self.sample(n) for n in sorted({*self.unused(), *words} - self._used())}
        few = (n for n, found in samples.items() if len(set(found)) <= MOST_CATEGORIES)
        return [cells for n in few if len((cells := self.cells(n)).values) <= 2 * MOST_CATEGORIES]

    def leave_out(self, rows: Bools, reason: str) -> None:
        """Take rows out of the table. The reason completes "left out as ..."."""
        if (rows := rows & self.kept).any():
            self._left_out[reason] = rows | self._left_out.get(reason, False)
            self.kept = self.kept & ~rows

    def gone(self, reason: str) -> Bools:
        """The rows that were left out for a reason."""
        return self._left_out.get(reason, np.zeros(len(self.rows), bool))

    def left_out(self, reason: str) -> LeftOut:
        """The same, for the account."""
        rows = self.gone(reason)
        quantity = float(np.nansum(self.figure[rows]))
        return LeftOut(reason, self.on_sheet[rows].tolist(), quantity or None)

    def fault(self, message: str, column: int | None = None, row: int | None = None) -> Fault:
        """A fault at a cell of the table, or of its header."""
        at = self.header.row if row is None else int(self.on_sheet[row])
        return Fault(message, self.grid.name, address(at, column or 0))

    def refusal(
        self, message: str, column: int | None = None, row: int | None = None
    ) -> InputError:
        """The same, to raise."""
        return InputError(self.fault(message, column, row))

    def warn(self, message: str, column: int | None = None, row: int | None = None) -> None:
        """Warn of a likely fault at a cell."""
        self.warnings.append(str(self.fault(message, column, row)))

    def faults(self, cells: Cells, errors: Mapping[int, str]) -> list[Fault]:
        """A fault at the first cell that is kept and has each of these codes."""
        if not errors:
            return []
        codes = cells.codes.reshape(len(self.rows), -1)
        wrong = np.argwhere(np.isin(codes, list(errors)) & self.kept[:, None])
        firsts = np.sort(np.unique(codes[tuple(wrong.T)], return_index=True)[1])
        return [
            self.fault(errors[codes[row, n]], (cells.columns or (0,))[n], row)
            for row, n in wrong[firsts[:FAULTS_PER_COLUMN]].tolist()
        ]

    def account(self, totals: Mapping[str, float]) -> Account:
        """What was taken, and what was not."""
        return Account(
            self.grid.name,
            self.header.row,
            {role: cells.name for role, cells in self.served.items()},
            int(self.kept.sum()),
            [self.left_out(reason) for reason in self._left_out],
            [column_name(self.heading(n), n) for n in self.unused()],
            totals=totals,
            notes=tuple(self.notes),
        )


def parsed(
    values: Iterable[Value], parse: Callable[[Value], T], stand_in: T
) -> tuple[list[T], dict[int, str]]:
    """Parse each value. Return the results, and why it failed by the place of each that did."""
    results, errors = [], {}
    for n, value in enumerate(values):
        try:
            results.append(parse(value))
        except ValueError as error:
            results.append(stand_in)
            errors[n] = str(error)
    return results, errors


def is_number(value: Value) -> bool:
    """Whether a cell holds a number, under either decimal mark."""
    return isinstance(value, float) or (isinstance(value, str) and bool(numbers.readings(value)))


def is_word(value: Value) -> bool:
    """Whether a cell holds text that is neither a number nor a date."""
    if not isinstance(value, str) or is_number(value):
        return False
    return all(moment.span != "date" for moment in dates.readings(value).values())
