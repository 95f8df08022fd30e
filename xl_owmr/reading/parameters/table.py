"""A table found on a sheet: its columns, and the cell that each value came from."""

import dataclasses
import itertools
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import datetime
from operator import itemgetter

from xl_owmr.cells.book import Book, Sheets
from xl_owmr.cells.grid import LAST_COLUMN, Area, Grid, Value, address, column_name, letters, quoted
from xl_owmr.layout.tables import MOST_ROWS, Field, TableLayout
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import name_of
from xl_owmr.planning.account import Account, LeftOut
from xl_owmr.reading.header import locate
from xl_owmr.reading.parameters.captions import completed, titles_above, units_near
from xl_owmr.reading.parameters.naming import field_named, names_of
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.reading.values.text import fold, is_blank, nearest


@dataclass(frozen=True)
class Column:
    """One field's cells, record by record. A row of -1 is a cell that does not exist."""

    field: Field
    sheet: str
    rows: Sequence[int]
    columns: Sequence[int]
    values: Sequence[Value]
    #: Its header as it is spelt, with what a row of units adds, and the header's cell
    heading: str = ""
    heading_cell: str | None = None
    #: A number is multiplied by this, to be in the workbook's units.
    factor: float = 1.0
    #: The same for each text that states a unit of its own: what it is worth in the workbook's
    meant: Mapping[str, float] = dataclasses.field(default_factory=dict)
    #: By sheet row, a unit of time or a % that stands beside the cell or in its number format
    units: Mapping[int, str] = dataclasses.field(default_factory=dict)
    #: The values of a lead time that count Monday to Friday alone
    working: Set[Value] = frozenset()

    def number(self, record: int, numbers: Numbers) -> float:
        """One record's number in the workbook's units. Raises `NotANumber`."""
        value = self.values[record]
        if isinstance(value, str) and value in self.meant:
            return self.meant[value]
        return numbers.read(value) * self.factor

    def texts(self) -> set[str]:
        """The values that are text."""
        if str not in set(map(type, self.values)):
            return set()
        return {value for value in self.values if isinstance(value, str)}

    def heading_fault(self, message: str) -> Fault:
        """A fault at the header."""
        return Fault(message, self.sheet, self.heading_cell)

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
    #: The values of the unused columns, for the records as they were first read
    spare: Mapping[int, Sequence[Value]] = field(default_factory=dict)
    #: By cell, the texts above the header that name a rate, such as "Sales per month"
    titles: Mapping[str, str] = field(default_factory=dict)
    #: By the sheet's column, those headed as one of the layout's extras. They are unused until
    #: they are adopted, since they may be the user's own.
    extras: Mapping[int, Column] = field(default_factory=dict)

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

    def adopting(self, places: Iterable[int]) -> "Table":
        """The table as it was first read, with these of its extras in use."""
        keys = {self.extras[at].field.key: at for at in places}
        columns = {key: self.extras[at] for key, at in keys.items()}
        return replace(self, columns=self.columns | columns, places=self.places | keys)

    def absence(self, item: Field, otherwise: str = "") -> Fault:
        """The fault of a column that is needed, and is not there."""
        if self.header is None:
            return Fault(f"There is no matrix of {item.header}. Add one{otherwise}.", self.sheet)
        strangers = {text: n for n, text in self.unused().items() if n not in self.extras}
        alike = nearest(item.header, strangers)
        column = strangers[alike] if alike else max(self.headings, default=-1) + 1
        mend = f"Rename {alike!r}, if that is it" if alike else "Add it to the header row"
        text = f"There is no {item.header!r} column. {mend}{otherwise}."
        return Fault(text, self.sheet, address(self.header, column))

    def unused(self) -> dict[int, str]:
        """The headings of the columns that serve as nothing."""
        return {n: text for n, text in self.headings.items() if n not in self.places.values()}

    def account(self) -> Account:
        """What was taken."""
        served = {
            self.columns[key].field.header: column_name(self.headings[n], n)
            for key, n in self.places.items()
        } or {
            column.field.header: f"the matrix at {column.sheet}!{column.heading_cell}"
            for column in self.columns.values()
            if column.heading_cell
        }
        unused = [column_name(text, n) for n, text in self.unused().items()]
        return Account(self.sheet, self.header, served, len(self), self.left_out, unused)

    def number_cells(self) -> Iterable[Value]:
        """The text that should be numbers."""
        return (text for c in self.columns.values() if c.field.is_number for text in c.texts())


def find_sheet(book: Sheets, names: Sequence[str]) -> str | None:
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
        found = field_named(value, known)  # "Demand" wins over "Demand (last year)".
        return (found[0].key, found[1]) if found else None

    header = locate(grid, meaning, most_rows)
    row, faults, chosen = header.row, [], {}
    for key, places in header.found.items():
        if len(places) > 1:  # One that was left empty gives way.
            places = [place for place in places if _is_filled(grid, row, place[1])] or places[:1]
        if len(places) > 1 and places[0][0] == places[1][0]:
            first, second = (address(row, column) for _, column in places[:2])
            text = f"This column means the same as the one at {first}. Rename or remove one."
            faults.append(Fault(text, grid.name, second))
        chosen[key] = places[0][1]
    if faults:
        raise InputError(*faults)
    return row, chosen


def _is_filled(grid: Grid, header: int, column: int) -> bool:
    below = (cells for row, cells in grid.rows.items() if len(cells) > column and row > header)
    return not all(map(is_blank, map(itemgetter(column), below)))


def read_table(grid: Grid, layout: TableLayout) -> Table:
    """Find a layout's table on a sheet, and return its records that are not blank."""
    usual = [item for item in layout.fields if item not in layout.extras]
    header, places = find_header(grid, usual, MOST_ROWS)
    heads = grid.rows.get(header, [])
    headings = {column: text for column, value in enumerate(heads) if (text := name_of(value))}
    absent = [item for item in usual if item.required and item.key not in places]
    if not all(item.derivable for item in absent):
        bare = Table(grid.name, {}, header, places=places, headings=headings)
        raise InputError(*map(bare.absence, absent))
    wanted = list(places.values())
    first, width, names = wanted[0], max(wanted) + 1, [heads[column] for column in wanted]
    rows, records, again = list[int](), list[list[Value]](), list[int]()
    for row, cells in grid.rows.items():
        if row > header:
            cells = cells if len(cells) >= width else cells + [None] * (width - len(cells))
            # A header that is repeated further down, as on each printed page, is no record.
            if cells[first] == names[0] and [cells[c] for c in wanted] == names:
                again.append(row)
            elif not (is_blank(cells[first]) and all(is_blank(cells[c]) for c in wanted)):
                rows.append(row)
                records.append(cells)

    def column_at(at: int, item: Field, values: Sequence[Value]) -> Column:
        heading, units = headings[at], dict[int, str]()
        if item.is_number:
            units, beside = units_near(grid, header, at, rows, item)
            heading = completed(grid, header, at, units, item)
            if beside and beside not in wanted:
                headings.pop(beside, None)
        cell = address(header, at)
        return Column(item, grid.name, rows, [at] * len(rows), values, heading, cell, units=units)

    columns = {
        key: column_at(at, layout[key], list(map(itemgetter(at), records)))
        for key, at in places.items()
    }
    edges = edges_of(grid, header, places[layout.fields[0].key])
    left_out = (LeftOut("the header again", again),) if again else ()
    spare = {
        n: [cells[n] if n < len(cells) else None for cells in records]
        for n in headings
        if n not in wanted
    }
    known = names_of(layout.extras)
    named = ((at, field_named(headings[at], known)) for at in spare)
    extras = {at: column_at(at, found[0], spare[at]) for at, found in named if found}
    timed = [at for key, at in places.items() if layout[key].power]
    titles = dict(titles_above(grid, header, timed))
    return Table(
        grid.name, columns, header, edges, places, (), headings, left_out, spare, titles, extras
    )
