"""Giving a workbook optional sheets, columns and settings, around what it has."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.layout.events import EVENTS
from xl_owmr.layout.features import Feature
from xl_owmr.layout.settings import ROWS
from xl_owmr.layout.tables import (
    FORMAT_VERSION,
    HOLIDAYS,
    ITEMS,
    MOST_ROWS,
    PRODUCTS,
    RETAILERS,
    STOCK,
    SUPPLIERS,
    TableLayout,
)
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import some
from xl_owmr.reading.parameters.converting import is_empty
from xl_owmr.reading.parameters.extras import misshapen, optional_sheet
from xl_owmr.reading.parameters.finding import find_tables
from xl_owmr.reading.parameters.non_records import without_furniture
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.report.events import events_page
from xl_owmr.report.parameters import add_column, table_page

_SHEETS = {layout.name: layout for layout in (SUPPLIERS, HOLIDAYS, EVENTS, STOCK)}


@dataclass
class Added:
    """What a workbook was given, in words."""

    sheets: list[str] = field(default_factory=list)
    #: Such as "Price on Products"
    cells: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[str]:
        return iter(self.sheets + self.cells)

    def __str__(self) -> str:
        return f"Added {', '.join(names)}." if (names := list(self)) else ""


def add_features(book: Book, features: Sequence[Feature], drawn: Sequence[Page] = ()) -> Added:
    """Add what the features need to a book that has its four parameter sheets.

    Nothing that is there is replaced. ``drawn`` are the pages of any sheets that the book has just
    been given: they are drawn again, so that their new columns have help and validation too.
    """
    if not features:
        return Added()
    extension = _Extension(book, drawn)
    for layout in (PRODUCTS, RETAILERS, ITEMS):
        keys = {key for feature in features for key in feature.columns.get(layout.name, ())}
        extension.add_columns(layout, keys)
    extension.add_settings([key for feature in features for key in feature.settings])
    for feature in features:
        if feature.sheet:
            extension.add_sheet(feature.sheet)
    if any(feature.columns or feature.sheet == EVENTS.name for feature in features):
        extension.raise_the_format()
    return extension.write()


class _Extension:
    def __init__(self, book: Book, drawn: Sequence[Page]) -> None:
        tables = find_tables(book)
        if tables.faults:
            raise InputError(*tables.faults)
        self._book, self._tables, self._settings = book, tables.found, settings_in(book)
        self._unit = str(self._settings.get("time_unit"))
        self._drawn = {page.name: page for page in drawn}
        self._pages: dict[str, Page] = {}
        self._edits: dict[str, dict[tuple[int, int], Content]] = {}
        self._added = Added()
        self._free_rows = itertools.count(
            max(book.grid(self._settings.table.sheet, MOST_ROWS).rows) + 1
        )

    def add_columns(self, layout: TableLayout, keys: set[str]) -> None:
        table = self._tables[layout.name]
        keys = keys - {column.field.key for column in table.extras.values()}
        if not keys:
            return
        if table.header is None:
            text = "Matrices cannot be given more columns. Put the items in one table."
            raise InputError(Fault(text, table.sheet))
        rows = self._book.grid(table.sheet, MOST_ROWS).rows
        lines = (cells for row, cells in rows.items() if row >= table.header)
        used = {n for cells in lines for n, value in enumerate(cells) if value is not None}
        free = (n for n in itertools.count(max(table.places.values())) if n not in used)
        for item, at in zip((f for f in layout.extras if f.key in keys), free, strict=False):
            self._added.cells.append(f"{item.header} on {table.sheet}")
            if page := self._drawn.get(table.sheet):
                add_column(page, at, item, [None] * len(table), self._unit)
                self._pages[page.name] = page
            else:
                self._edits.setdefault(table.sheet, {})[table.header, at] = item.header

    def add_settings(self, keys: Sequence[str]) -> None:
        for key in dict.fromkeys(keys):
            if key not in self._settings.cells:
                self._set(key, ROWS[key].default)
                self._added.cells.append(f"{ROWS[key].label} on {self._settings.table.sheet}")

    def add_sheet(self, name: str) -> None:
        there = optional_sheet(self._book, name)
        if there and not misshapen(self._book, there, _SHEETS[name]):
            return
        if name == EVENTS.name:
            page = events_page()
        else:
            page = table_page(_SHEETS[name], self._first_rows(name), self._unit)
        page = replace(page, name=results.free_name(self._book, name))
        self._pages[page.name] = page
        self._added.sheets.append(page.name)

    def raise_the_format(self) -> None:
        """Columns that were the user's own in an earlier format are read from now on."""
        if (version := self._settings.values.get("format_version")) == FORMAT_VERSION:
            return
        self._set("format_version", FORMAT_VERSION)
        for table in self._tables.values() if version else ():
            if own := [c for c in table.extras.values() if not all(map(is_empty, c.values))]:
                text = (
                    f"The Format version is now {FORMAT_VERSION}, in which these columns are read: "
                    f"{some([column.heading for column in own])}. Rename any that means another "
                    "thing than the manual says."
                )
                self._added.warnings.append(str(own[0].heading_fault(text)))

    def write(self) -> Added:
        self._book.edit(self._edits)
        self._book.draw(list(self._pages.values()))
        return self._added

    def _set(self, key: str, value: Content) -> None:
        table, cell = self._settings.table, self._settings.cells.get(key)
        edits = self._edits.setdefault(table.sheet, {})
        row = cell.rows[0] if cell else next(self._free_rows)
        edits[row, table.places["value"]] = value
        if not cell:
            edits[row, table.places["setting"]] = ROWS[key].label
            if help_at := next((n for n, text in table.headings.items() if text == "Help"), None):
                edits[row, help_at] = f" {ROWS[key].help}"

    def _first_rows(self, sheet: str) -> dict[str, Sequence[Content]]:
        """The names that the other sheets give to a new one."""
        products = self._tables[PRODUCTS.name]
        if sheet == SUPPLIERS.name:
            named = (c.values for c in products.extras.values() if c.field.key == "supplier")
            names = [name_of(v) for v in next(named, ()) if not is_empty(v)]
            return {"supplier": list({key_of(name): name for name in names if name}.values())}
        if sheet == STOCK.name:
            points = [*_names(products), *_names(self._tables[ITEMS.name])]
            return {"product": [p for p, _ in points], "retailer": [r for _, r in points]}
        return {}


def _names(table: Table) -> Iterator[tuple[str, str | None]]:
    """The product of each record, and its retailer if it has one."""
    table = without_furniture(table, Numbers(()), set())
    retailers = table.columns["retailer"].values if "retailer" in table.columns else ()
    for product, retailer in itertools.zip_longest(table.columns["product"].values, retailers):
        yield name_of(product), name_of(retailer) or None
