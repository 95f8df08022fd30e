"""A table found on a sheet: its columns, and the cell that each value came from."""

import itertools
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import datetime

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import LAST_COLUMN, Area, Grid, Value, address, letters, quoted
from xl_owmr.layout.tables import MOST_ROWS, Field, TableLayout
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.reading.account import Account, LeftOut, column_name
from xl_owmr.reading.header import locate
from xl_owmr.reading.text import fold, is_blank, look_up, name_of, nearest


@dataclass(frozen=True)
class Column:
    """One field's cells, record by record. A row of -1 is a cell that does not exist."""

    field: Field
    sheet: str
    rows: Sequence[int]
    columns: Sequence[int]
    values: Sequence[Value]

    def fault(self, record: int, message: str) -> Fault:
        """A fault at one record's cell."""
        return Fault(message, self.sheet, self.cell(record))

    def cell(self, record: int) -> str | None:
        """The address of one record's cell."""
        return address(self.rows[record], self.columns[record]) if self.rows[record] >= 0 else None

    def take(self, records: Sequence[int]) -> "Column":
        """Only these records."""
        if len(records) == len(self.rows):
            return self
        return replace(
            self,
            rows=[self.rows[n] for n in records],
            columns=[self.columns[n] for n in records],
            values=[self.values[n] for n in records],
        )


@dataclass(frozen=True)
class Table:
    """The columns that a sheet has, by key."""

    sheet: str
    columns: dict[str, Column]
    #: The header's row; None for a table that was put together from matrices
    header: int | None
    #: Ranges that grow when a row or column is added, with how many entries each has now
    edges: dict[str, int] = field(default_factory=dict)
    #: The sheet's column for each key; none for matrices
    places: dict[str, int] = field(default_factory=dict)
    #: For matrices, each one's own labels of every record
    labels: tuple[Column, ...] = ()
    #: Every heading as it is spelt, used or not, by column
    headings: dict[int, str] = field(default_factory=dict)
    left_out: tuple[LeftOut, ...] = ()

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())).rows)

    def take(self, records: Sequence[int]) -> "Table":
        """Only these records, in their order on the sheet."""
        columns = {key: column.take(records) for key, column in self.columns.items()}
        return replace(self, columns=columns, labels=tuple(c.take(records) for c in self.labels))

    def without(self, records: Set[int], reason: str) -> "Table":
        """All but these records, which the account then lists as left out."""
        if not records:
            return self
        rows = next(iter(self.columns.values())).rows
        gone = LeftOut(reason, sorted({rows[n] for n in records}))
        kept = self.take([n for n in range(len(self)) if n not in records])
        return replace(kept, left_out=(*self.left_out, gone))

    def unused(self) -> dict[int, str]:
        """The headings of the columns that serve as nothing."""
        return {n: text for n, text in self.headings.items() if n not in self.places.values()}

    def account(self) -> Account:
        """What was taken."""
        served = {
            self.columns[key].field.header: column_name(self.headings[n], n)
            for key, n in self.places.items()
        }
        unused = [column_name(text, n) for n, text in self.unused().items()]
        return Account(self.sheet, self.header, served, len(self), self.left_out, unused)

    def number_cells(self) -> Iterable[Value]:
        """Every value that should be a number."""
        return (v for c in self.columns.values() if c.field.kind != "name" for v in c.values)


def find_sheet(book: Book, names: Sequence[str]) -> str | None:
    """The sheet with the first of these names that the book has, however it is spelt."""
    sheets = book.sheet_names()
    for name in names:
        alike = [sheet for sheet in sheets if fold(sheet) == fold(name)]
        if len(alike) > 1 and name not in alike:
            raise InputError(
                f"The sheets {alike[0]!r} and {alike[1]!r} are both {name}. Rename one."
            )
        if alike:
            return name if name in alike else alike[0]
    return None


def sheet_of(book: Book, layout: TableLayout) -> str | None:
    """A table's sheet, under any of its names."""
    return find_sheet(book, (layout.name, *layout.others))


def names_of(fields: Iterable[Field]) -> dict[str, Field]:
    """Fields by each of their folded names."""
    return {fold(name): item for item in fields for name in item.names}


def edges_of(grid: Grid, row: int, column: int) -> dict[str, int]:
    """A header row and a column of names, as `Table.edges` has them.

    The row ends at its first two empty cells, so that a cell further right may hold a
    formula on the cost without being circular.
    """

    def count(values: Iterable[Value]) -> int:
        return sum(isinstance(value, str | float | datetime) for value in values)

    sheet, name, heads = quoted(grid.name), letters(column), grid.rows[row]
    width = next(n for n in itertools.count(column) if not any(heads[n : n + 2])) + 2
    return {
        sheet + Area(row, 0, 1, min(width, LAST_COLUMN + 1)).fixed(): count(heads[:width]),
        f"{sheet}${name}:${name}": count(grid.at(n, column) for n in grid.rows),
    }


def find_header(
    grid: Grid, fields: Sequence[Field], most_rows: int = MOST_ROWS
) -> tuple[int, dict[str, int]]:
    """Return the row that names the most fields, and the column of each that it names."""
    known = names_of(fields)

    def meaning(value: Value) -> tuple[str, int] | None:
        match, loosely = look_up(value, known)  # "Demand" wins over "Demand (last year)".
        return (match.key, loosely) if match else None

    header = locate(grid, meaning, most_rows)
    row, found = header.row, header.found
    faults = []
    for places in found.values():
        if len(places) > 1 and places[0][0] == places[1][0]:
            first, second = (address(row, column) for _, column in places[:2])
            text = f"This column means the same as the one at {first}. Rename or remove one."
            faults.append(Fault(text, grid.name, second))
    if faults:
        raise InputError(*faults)
    return row, {key: places[0][1] for key, places in found.items()}


def read_table(grid: Grid, layout: TableLayout, warnings: list[str]) -> Table:
    """Find a layout's table on a sheet, and return its records that are not blank."""
    header, places = find_header(grid, layout.fields)
    heads = grid.rows.get(header, [])
    strangers = {
        name_of(value): column
        for column, value in enumerate(heads)
        if isinstance(value, str) and column not in places.values()
    }
    faults = []
    for absent in (item for item in layout.fields if item.key not in places):
        alike = nearest(absent.header, strangers, 0.6 if absent.required else 0.85)
        cell = address(header, strangers[alike] if alike else len(heads))
        if absent.required:
            mend = f"Rename {alike!r}, if that is it." if alike else "Add it to the header row."
            faults.append(Fault(f"There is no {absent.header!r} column. {mend}", grid.name, cell))
        elif alike:
            text = f"The column {alike!r} is not used. If it is {absent.header!r}, rename it."
            warnings.append(str(Fault(text, grid.name, cell)))
    if faults:
        raise InputError(*faults)
    width, wanted = max(places.values()) + 1, list(places.values())
    padded = {
        row: cells if len(cells) >= width else cells + [None] * (width - len(cells))
        for row, cells in grid.rows.items()
        if row > header
    }
    # A header that is repeated further down, as on each printed page, is no record.
    names = [heads[column] for column in wanted]
    rows, again = list[int](), list[int]()
    for row, cells in padded.items():
        if cells[wanted[0]] == names[0] and [cells[c] for c in wanted] == names:
            again.append(row)
        elif not (is_blank(cells[wanted[0]]) and all(is_blank(cells[c]) for c in wanted)):
            rows.append(row)
    columns = {
        key: Column(layout[key], grid.name, rows, [at] * len(rows), [padded[n][at] for n in rows])
        for key, at in places.items()
    }
    edges = edges_of(grid, header, places[layout.fields[0].key])
    headings = {column: text for column, value in enumerate(heads) if (text := name_of(value))}
    left_out = (LeftOut("the header again", again),) if again else ()
    return Table(grid.name, columns, header, edges, places, (), headings, left_out)
