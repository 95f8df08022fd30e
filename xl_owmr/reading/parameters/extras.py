"""Which sheets and columns with the names of format 3 are ours, and which are the user's own.

Suppliers, Price and Min stock are everyday names, which workbooks had before we read them. So:

- In a workbook that states format 1 or 2 they are the user's, unless a new setting needs them.
- In any other they are ours if they have our shape, and most of their cells can be what we read.
- If no format is stated, and nothing shows the workbook to be written for format 3, they are
  read tentatively: with a warning if they bind the plan, and not if the settings would refuse them.
"""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

from xl_owmr.cells.book import Book, same_name
from xl_owmr.cells.grid import Unreadable, Value, address
from xl_owmr.layout.results import spare_names
from xl_owmr.layout.settings import ROWS
from xl_owmr.layout.tables import HOLIDAYS, MOST_ROWS, PRODUCTS, SUPPLIERS, TableLayout
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import some
from xl_owmr.reading.header import MOST_TITLE_ROWS
from xl_owmr.reading.parameters.checks import READERS, Checker
from xl_owmr.reading.parameters.converting import converted, figure_in, is_empty
from xl_owmr.reading.parameters.finding import Tables
from xl_owmr.reading.parameters.qualifiers import doubt_about
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Column, Table, find_header, read_table
from xl_owmr.reading.values.dates import readings as date_readings
from xl_owmr.reading.values.numbers import readings
from xl_owmr.reading.values.text import fold

#: These describe a product, and by themselves change no plan.
DESCRIPTIVE = ("description", "unit_cost", "price")
_OPT_IN = "set Format version to 3 on Settings"
#: The columns of a list of holidays that do not make it a list of something else
_REMARKS = re.compile(r"notes?|comments?|remarks?|reason|description|days|country|region")


def optional_sheet(book: Book, name: str) -> str | None:
    """The sheet of this name, or the one that was added beside a user's own of this name."""
    sheets = book.sheet_names()
    names = [*itertools.islice(spare_names(name), len(sheets) + 1)][::-1]
    return next(filter(None, (same_name(sheets, name) for name in names)), None)


def misshapen(book: Book, sheet: str, layout: TableLayout) -> str:
    """Why a sheet is not a layout's table, as the end of a sentence; nothing if it may be."""
    try:
        found = find_header(book.top(sheet, MOST_TITLE_ROWS), layout.fields)[1]
    except InputError:  # It has one of the columns twice, which reading it will say.
        return ""
    absent = [item.header for item in layout.fields if item.required and item.key not in found]
    return f"has no column {absent[0]!r}" if absent else ""


class Extras:
    """Adds to a workbook's tables the sheets and columns of format 3 that are ours."""

    def __init__(
        self, book: Book, tables: Tables, settings: SettingsSheet | None, checker: Checker
    ) -> None:
        self._book, self._tables, self._checker = book, tables, checker
        self._values = settings.values if settings else {}
        self._version = self._values.get("format_version")
        self._older = self._version is not None and self._version < 3
        #: Whether the workbook shows that it was written for format 3
        self._meant = not self._older and (
            self._version is not None
            or any(ROWS[k].since == 3 and v != ROWS[k].default for k, v in self._values.items())
        )
        #: What was read tentatively: a table's name in small letters, and a key or ""
        self.tentative: set[tuple[str, str]] = set()
        #: Whether Products has a filled Supplier column, and why no Suppliers sheet is used
        self.names_suppliers, self.no_suppliers = False, ""

    def adopt(self, refused: Collection[tuple[str, str]] = ()) -> None:
        """Decide on each. ``refused`` are tentative ones that have turned out not to fit."""
        found = self._tables.found
        usual = dict(found)
        self._adopt_suppliers()
        for name, table in usual.items():
            offered = {
                at: column
                for at, column in table.extras.items()
                if (name.lower(), column.field.key) not in refused
            }
            found[name] = table.adopting(list(self._ours(name, table, offered)))
        if ("holidays", "") not in refused:
            self._adopt_holidays()

    def _adopt_suppliers(self) -> None:
        products = self._tables.found.get(PRODUCTS.name)
        extras = products.extras.values() if products is not None else ()
        self.names_suppliers = any(c.field.key == "supplier" and _filled(c) for c in extras)
        if not (sheet := optional_sheet(self._book, SUPPLIERS.name)):
            self.no_suppliers = "there is no Suppliers sheet. `owmr new --with suppliers` adds it"
        elif why := misshapen(self._book, sheet, SUPPLIERS):
            self.no_suppliers = f"the sheet {sheet} {why}"
        elif self._older:
            self.no_suppliers = f"this workbook is of format {self._version}. To use it, {_OPT_IN}"
            self._warn(sheet, None, f"This sheet is not used: {self.no_suppliers}.")
        elif self.names_suppliers:
            self._meant = True
            self._read(sheet, SUPPLIERS)
        elif self._meant:
            self._read(sheet, SUPPLIERS)
        else:
            self._warn(sheet, None, "This sheet is not used: no product names a Supplier.")

    def _adopt_holidays(self) -> None:
        if not (sheet := optional_sheet(self._book, HOLIDAYS.name)):
            return
        if why := misshapen(self._book, sheet, HOLIDAYS):
            self._warn(sheet, None, f"This sheet is not used: it {why}.")
        elif self._older:
            text = f"this workbook is of format {self._version}. To use it, {_OPT_IN}"
            self._warn(sheet, None, f"This sheet is not used: {text}.")
        elif self._read(sheet, HOLIDAYS):
            table = self._tables.found[HOLIDAYS.name]
            if why := self._not_holidays(table):
                self._warn(sheet, None, f"This sheet is not used: {why}.")
                del self._tables.found[HOLIDAYS.name]
            elif len(table) and not self._meant:
                self.tentative.add(("holidays", ""))
                self._warn(sheet, None, f"This sheet is used. {_IF_OWN}")

    def _not_holidays(self, table: Table) -> str:
        """Why a sheet of dates may be another list, such as that of the staff's leave."""
        if why := self._foreign(table.columns["start"]):
            return why
        placed = "retailer" in table.columns or "supplier" in table.columns
        others = [text for text in table.unused().values() if not _REMARKS.fullmatch(fold(text))]
        if others and not placed:
            return (
                f"with the column {others[0]!r} it may be a list of your own. To use it, add a "
                "column Retailer, which may be empty"
            )
        return ""

    def _read(self, sheet: str, layout: TableLayout) -> bool:
        try:
            self._tables.found[layout.name] = read_table(self._book.grid(sheet, MOST_ROWS), layout)
        except InputError as error:
            self._checker.faults += error.faults
        return layout.name in self._tables.found

    def _ours(self, name: str, table: Table, offered: dict[int, Column]) -> Iterator[int]:
        """The places of the extras to use, with a warning about each other that is filled."""
        filled = {at: column for at, column in offered.items() if _filled(column)}
        exact = {c.field.key for c in filled.values() if fold(c.heading) == fold(c.field.header)}
        chosen = {
            at: column
            for at, column in filled.items()
            if column.field.key not in exact or fold(column.heading) == fold(column.field.header)
        }
        counts, later = Counter(column.field.key for column in chosen.values()), []
        for at, column in chosen.items():
            key = column.field.key
            if self._older and key not in self._needed():
                later.append(column)
            elif why := (
                f"there are two of {column.field.header}. Rename one"
                if counts[key] > 1
                else self._objection(column)
            ):
                text = f"The column {column.heading!r} is not used: {why}."
                self._warn(table.sheet, column.heading_cell, text)
            else:
                if not self._meant and not self._older:
                    self.tentative.add((name.lower(), key))
                    if key not in DESCRIPTIVE:
                        text = f"The column {column.heading!r} is used. {_IF_OWN}"
                        self._warn(table.sheet, column.heading_cell, text)
                yield at
        if later:
            text = (
                f"Not used, since this workbook is of format {self._version}: "
                f"{some([column.heading for column in later])}. If they mean what the manual says, "
                f"{_OPT_IN}."
            )
            self._warn(table.sheet, later[0].heading_cell, text)
        # One that is empty is still the place to type what turns out to be missing.
        empty = {c.field.key: at for at, c in offered.items() if not self._older}
        yield from (at for key, at in empty.items() if key not in counts)

    def _needed(self) -> set[str]:
        """The columns that a new setting asks for."""
        if self._values.get("shortages") == "lost":
            return {"unit_cost", "price"}
        return {"unit_cost"} if "carrying_rate" in self._values else set()

    def _objection(self, column: Column) -> str:
        item, checker = column.field, self._checker
        if item.key == "supplier":
            return "" if SUPPLIERS.name in self._tables.found else self.no_suppliers
        if item.is_number and (doubt := doubt_about(column.heading, item, checker.measure)):
            return f"{doubt}. To use it, head it {item.header!r}"
        faults: list[Fault] = []
        unconverted = column if not self._meant else column.take([])
        converted(unconverted, replace(checker.clock, warnings=[]), checker.numbers, faults)
        return faults[0].message.removesuffix(".") if faults else self._foreign(column)

    def _foreign(self, column: Column) -> str:
        """Why its cells show a column to be another thing. One such cell may be a slip."""
        filled, item = _filled(column), column.field
        products = self._tables.keys(PRODUCTS.name, "product") if item.key == "like" else None
        strict = item.key in DESCRIPTIVE and not self._meant and item.key not in self._needed()
        foreign = {value for value in set(filled) if not _may_be(column, value, products, strict)}
        count = sum(value in foreign for value in filled) if foreign else 0
        if not (count and (strict or (count > 1 and 2 * count > len(filled)))):
            return ""
        record, example = next((n, v) for n, v in enumerate(column.values) if v in foreign)
        shown = repr(name_of(example)) if name_of(example) else "the value"
        what = "product" if products is not None else item.header if item.is_number else ""
        what = what or {"date": "date", "days": "list of days"}.get(item.kind, "text")
        return f"{shown} at {column.cell(record)} is no {what}. Rename it if it is your own"

    def _warn(self, sheet: str, cell: str | None, text: str) -> None:
        self._checker.warnings.append(str(Fault(text, sheet, cell or address(0, 0))))


_IF_OWN = f"If it is your own, rename it. If not, {_OPT_IN}, and this note goes."


def _filled(column: Column) -> list[Value]:
    return [value for value in column.values if value is not None and not is_empty(value)]


def _may_be(column: Column, value: Value, products: set[str] | None, strict: bool) -> bool:
    item = column.field
    if isinstance(value, Unreadable):
        return not strict
    if products is not None:
        return key_of(value) in products
    if item.is_number:
        if isinstance(value, str):
            figures = readings(figure_in(value, item)[0])
            return bool(figures) and not (strict and "-" in value)
        return isinstance(value, float) and (not strict or 0 <= value <= item.limits[1])
    try:
        READERS[item.kind](value)
    except ValueError:
        return item.kind == "date" and any(m.span == "date" for m in date_readings(value).values())
    return True
