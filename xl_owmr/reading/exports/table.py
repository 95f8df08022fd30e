"""The rows under a header, and all that has been noticed about them so far.

A reader is a row of stages. Each takes an `ExportTable` and returns another, with rows left out,
columns given a role, or something to tell the planner. None changes the table that it was given.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self, TypeVar

import numpy as np

from xl_owmr.cells.grid import Grid, Value, address, column_name
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.planning.account import Account, Choice, LeftOut
from xl_owmr.reading.exports.coding import Cells, is_first, is_word
from xl_owmr.reading.exports.mapping import ANSWERED, Answers, Unanswered
from xl_owmr.reading.exports.store import Store
from xl_owmr.reading.header import Header
from xl_owmr.reading.values.text import is_blank

#: A wrong column would give a fault on every line.
FAULTS_PER_COLUMN = 20
#: How many rows, spread over the table, show what kind of values a column has
SAMPLE = 400
MOST_CATEGORIES = 20
#: The roles that say what a row is about
LABELS = ("product", "retailer", "period", "year", "day")


class Rows:
    """The cells under a header row, each column coded when it is first asked for."""

    def __init__(self, grid: Grid, store: Store, header: int) -> None:
        self.grid, self.store, self.header = grid, store, header
        self.start = int(np.searchsorted(store.on_sheet, header, "right"))
        self.size = len(store.on_sheet) - self.start
        self.columns: dict[int, Cells] = {}
        step = max(self.size // SAMPLE, 1) | 1
        self.sampled = [store.row(self.start + n) for n in range(0, self.size, step)]


@dataclass(frozen=True, eq=False, kw_only=True)
class ExportTable:
    """Rows count from 0 at the first under the header."""

    rows: Rows
    header: Header
    kept: Bools
    #: Each row's quantity, once it is known, for the account of what is left out
    figure: Floats
    #: The columns in use, by what they serve as
    roles: Mapping[str, Cells] = field(default_factory=dict)
    #: By a reason that completes "left out as ...", the rows that were
    dropped: Mapping[str, Bools] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    choices: Mapping[tuple[str, str], Choice] = field(default_factory=dict)
    answers: Answers = field(default_factory=Answers)

    @classmethod
    def under(cls, header: Header, grid: Grid, store: Store, answers: Answers) -> Self:
        """The table under a header, with nothing noticed yet."""
        rows = Rows(grid, store, header.row)
        kept, figure = np.ones(rows.size, bool), np.zeros(rows.size)
        return cls(rows=rows, header=header, kept=kept, figure=figure, answers=answers)

    @classmethod
    def extending(cls, table: "ExportTable", **more: Any) -> Self:
        """A table as one of a kind that knows ``more``."""
        return cls(**{f.name: getattr(table, f.name) for f in fields(ExportTable)} | more)

    @property
    def grid(self) -> Grid:
        return self.rows.grid

    @property
    def size(self) -> int:
        return self.rows.size

    @property
    def on_sheet(self) -> Ints:
        return self.rows.store.on_sheet[self.rows.start :]

    @property
    def widths(self) -> Ints:
        return self.rows.store.widths[self.rows.start :]

    @property
    def labels(self) -> dict[str, Cells]:
        return {role: cells for role, cells in self.roles.items() if role in LABELS}

    def row(self, row: int) -> list[Value]:
        """One row."""
        return self.rows.store.row(self.rows.start + row)

    def heading(self, column: int) -> str:
        """A column's heading as it is spelt."""
        return name_of(self.header.cells[column]) if column < len(self.header.cells) else ""

    def name(self, column: int) -> str:
        """A column as a message names it."""
        return column_name(name_of(self.grid.at(self.header.row, column)), column)

    def cells(self, column: int) -> Cells:
        """One column."""
        if column not in self.rows.columns:
            values, codes = self.rows.store.block([column], self.rows.start)
            self.rows.columns[column] = Cells(values, codes, (column,), self.name(column))
        return self.rows.columns[column]

    def block(self, columns: Sequence[int]) -> Cells:
        """Several columns, with a row of codes for each row."""
        values, codes = self.rows.store.block(columns, self.rows.start)
        return Cells(values, codes.reshape(self.size, len(columns)), tuple(columns))

    def sample(self, column: int) -> list[Value]:
        """Some of a column's values that are not blank."""
        rows = self.rows.sampled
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
        return {column for cells in self.roles.values() for column in cells.columns}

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

    def serving(self, role: str, cells: Cells | None) -> Self:
        """The table with a column in a role, or with none in it."""
        roles = {**self.roles, role: cells}
        return replace(self, roles={role: cells for role, cells in roles.items() if cells})

    def without(self, rows: Bools, reason: str) -> Self:
        """The table less some rows. The reason completes "left out as ..."."""
        if not (rows := rows & self.kept).any():
            return self
        dropped = {**self.dropped, reason: rows | self.gone(reason)}
        return replace(self, kept=self.kept & ~rows, dropped=dropped)

    def noting(self, note: str) -> Self:
        """The table with a line more in its account."""
        return replace(self, notes=(*self.notes, note))

    def warning(self, message: str, column: int | None = None, row: int | None = None) -> Self:
        """The table with a warning of a likely fault at a cell."""
        return replace(self, warnings=(*self.warnings, str(self.fault(message, column, row))))

    def telling(self, warnings: Sequence[str]) -> Self:
        """The table with warnings that have their cells already."""
        return replace(self, warnings=(*self.warnings, *warnings))

    def choosing(self, *choices: Choice) -> Self:
        """The table with a record of how things were taken. An answered one asks no question."""
        made = dict(self.choices)
        for choice in choices:
            answered = self.answers.get(choice.kind, choice.name)
            made[choice.kind, key_of(choice.name)] = (
                replace(choice, why=ANSWERED, question=None) if answered else choice
            )
        return replace(self, choices=made)

    def gone(self, reason: str) -> Bools:
        """The rows that were left out for a reason."""
        return self.dropped.get(reason, np.zeros(self.size, bool))

    def left_out(self, reason: str) -> LeftOut:
        """The same, for the account."""
        rows = self.gone(reason)
        quantity = float(np.nansum(self.figure[rows]))
        return LeftOut(reason, self.on_sheet[rows].tolist(), quantity or None)

    def fault(self, message: str, column: int | None = None, row: int | None = None) -> Fault:
        """A fault at a cell of the table, or of its header."""
        at = self.header.row if row is None else int(self.on_sheet[row])
        return Fault(message, self.grid.name, address(at, column or 0))

    def question(self, message: str, column: int | None = None, row: int | None = None) -> str:
        """The same, for a `Choice`."""
        return str(self.fault(message, column, row))

    def refusal(
        self, message: str, column: int | None = None, row: int | None = None
    ) -> InputError:
        """The same, to raise."""
        return InputError(self.fault(message, column, row))

    def unanswered(self, fault: Fault, *choices: Choice) -> Unanswered:
        """The refusal to go on without an answer to one of these choices."""
        asked = self.choosing(*(replace(choice, question=str(fault)) for choice in choices))
        return Unanswered(fault, choices=asked.choices.values())

    def faults(self, cells: Cells, errors: Mapping[int, str]) -> list[Fault]:
        """A fault at the first cell that is kept and has each of these codes."""
        if not errors:
            return []
        codes = cells.codes.reshape(self.size, -1)
        wrong = np.argwhere(np.isin(codes, list(errors)) & self.kept[:, None])
        return [
            self.fault(errors[codes[row, n]], (cells.columns or (0,))[n], row)
            for row, n in wrong[is_first(codes[tuple(wrong.T)])][:FAULTS_PER_COLUMN].tolist()
        ]

    def said(self) -> list[str]:
        """The warnings, and the questions."""
        questions = (choice.question for choice in self.choices.values() if choice.question)
        return list(dict.fromkeys((*self.warnings, *questions)))

    def account(self, totals: Mapping[str, float]) -> Account:
        """What was taken, and what was not."""
        return Account(
            self.grid.name,
            self.header.row,
            {role: cells.name for role, cells in self.roles.items()},
            int(self.kept.sum()),
            [self.left_out(reason) for reason in self.dropped],
            list(map(self.name, self.unused())),
            totals=totals,
            notes=self.notes,
            choices=tuple(self.choices.values()),
        )


#: A stage returns a table of the kind that it was given.
T = TypeVar("T", bound=ExportTable)
