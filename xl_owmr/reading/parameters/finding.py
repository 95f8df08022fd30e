"""Finding the four parameter tables in a workbook."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from xl_owmr.cells.book import Book
from xl_owmr.layout.tables import ITEMS, MOST_ROWS, PRODUCTS, RETAILERS, SETTINGS
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of
from xl_owmr.reading.parameters.matrices import read_matrices
from xl_owmr.reading.parameters.settings import missing_sheet, table_in
from xl_owmr.reading.parameters.table import Table, read_table, sheet_of


@dataclass
class Tables:
    """The tables that could be found, by their layout's name, and why the others could not."""

    found: dict[str, Table] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def keys(self, table: str, column: str) -> set[str]:
        """The keys in a column of names, or none if it is missing."""
        cells = self.found[table].columns.get(column) if table in self.found else None
        return set(map(key_of, cells.values if cells else ())) - {""}


def find_tables(book: Book) -> Tables:
    """Look for all four, so that one that is missing does not hide the faults of the others."""
    tables = Tables()
    readers: dict[str, Callable[[], Table]] = {
        layout.name: partial(table_in, book, layout) for layout in (SETTINGS, PRODUCTS, RETAILERS)
    }
    readers[ITEMS.name] = partial(_items, book, tables)
    for name, read in readers.items():
        try:
            tables.found[name] = read()
        except InputError as error:
            tables.faults += [fault for fault in error.faults if fault not in tables.faults]
    return tables


def _items(book: Book, tables: Tables) -> Table:
    name = sheet_of(book, ITEMS)
    grid = book.grid(name, MOST_ROWS) if name else None
    try:
        if grid is None:
            raise missing_sheet(book, ITEMS)
        return read_table(grid, ITEMS)
    except InputError:
        known = tables.keys(PRODUCTS.name, "product"), tables.keys(RETAILERS.name, "retailer")
        if (table := read_matrices(book, grid, *known, tables.warnings)) is None:
            raise
        return table
