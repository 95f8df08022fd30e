"""Which sheets and columns with the names of format 3 are ours, and which are the user's own.

Suppliers, Price and Min stock are everyday names, which workbooks had before we read them. So:

- In a workbook that states format 1 or 2 they are the user's, unless a new setting needs them.
- In any other they are ours if they have our shape, and most of their cells can be what we read.
- A workbook that states no format may be old or new. Unless something shows it to be new, those
  that bind the plan are read only beside a Calendar, if every cell fits, and with a warning.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from xl_owmr.cells.book import Book, same_name
from xl_owmr.cells.grid import Unreadable, Value, address
from xl_owmr.layout.results import spare_names
from xl_owmr.layout.settings import ROWS
from xl_owmr.layout.tables import HOLIDAYS, MOST_ROWS, PRODUCTS, SUPPLIERS, TableLayout
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.settings import Settings
from xl_owmr.model.wording import listed
from xl_owmr.reading.header import MOST_TITLE_ROWS
from xl_owmr.reading.parameters.checks import Checker, reader_of
from xl_owmr.reading.parameters.converting import converted, figure_in, is_empty
from xl_owmr.reading.parameters.finding import Tables
from xl_owmr.reading.parameters.prices import loses_sales
from xl_owmr.reading.parameters.qualifiers import doubt_about
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Column, Table, find_header, read_table
from xl_owmr.reading.values.dates import readings as date_readings
from xl_owmr.reading.values.numbers import NotANumber, readings
from xl_owmr.reading.values.text import fold

#: These describe a product, and by themselves change no plan.
_DESCRIPTIVE = ("description", "unit_cost", "price")
#: The settings that only a workbook written for format 3 would have changed
_TELLING = ("shortages", "warehouse_shortages", "whole_units", "carrying_rate")
#: The columns of a list of holidays that do not make it a list of something else
_REMARKS = re.compile(r"notes?|comments?|remarks?|reason|description|days|country|region")
_OPT_IN = "set Format version to 3 on Settings"
_EVERYWHERE = "A holiday with no name under Retailer or Supplier is everywhere."
_IF_OWN = f"Rename it if it is your own, or else {_OPT_IN}."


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
        self,
        book: Book,
        tables: Tables,
        sheet: SettingsSheet | None,
        settings: Settings | None,
        checker: Checker,
    ) -> None:
        self._book, self._tables, self._checker = book, tables, checker
        values = sheet.values if sheet else {}
        self._settings, version = settings or Settings(), values.get("format_version")
        self._old = version is not None and version < 3
        self._new = version == 3 or (
            version is None
            and any(values.get(key) not in (None, ROWS[key].default) for key in _TELLING)
        )
        self._age = f"is of format {version}" if self._old else "states no format"
        #: The columns that a new setting asks for
        self._needed = {"unit_cost"} if "carrying_rate" in values else set()
        self._needed |= {"unit_cost", "price"} if loses_sales(sheet, checker) else set()
        #: Why a filled Supplier column is not used, if it is not
        self.why_no_suppliers = ""

    def adopt(self) -> None:
        """Decide on each, with a warning about those that are filled and left unused."""
        usual = dict(self._tables.found)
        self._adopt_suppliers()
        for name, table in usual.items():
            self._tables.found[name] = table.adopting(list(self._ours(table)))
        self._adopt_holidays()

    def _unread(self) -> str:
        return f"this workbook {self._age}. If you mean what the manual does, {_OPT_IN}"

    def _is_read(self, key: str) -> bool:
        """Whether the workbook's age lets an extra be ours. Holidays have the key "holidays"."""
        if self._new or key in self._needed:
            return True
        calendars = ("weekdays",) if key == "delivery_days" else ("periods", "weekdays")
        return not self._old and (key in _DESCRIPTIVE or self._settings.calendar in calendars)

    def _adopt_suppliers(self) -> None:
        products = self._tables.found.get(PRODUCTS.name)
        extras = products.extras.values() if products is not None else ()
        named = any(column.field.key == "supplier" and _filled(column) for column in extras)
        if not (sheet := optional_sheet(self._book, SUPPLIERS.name)):
            why = "there is no Suppliers sheet. `owmr new --with suppliers` adds one"
        elif why := misshapen(self._book, sheet, SUPPLIERS):
            why = f"the sheet {sheet} {why}"
        elif self._old or not (named or self._new):
            why = self._unread() if self._old else "no product names a Supplier"
            self._warn(sheet, "A1", f"This sheet is not used: {why}.")
        else:
            self._new = True
            self._read(sheet, SUPPLIERS)
        self.why_no_suppliers = why if named else ""

    def _adopt_holidays(self) -> None:
        if not (sheet := optional_sheet(self._book, HOLIDAYS.name)):
            return
        if why := misshapen(self._book, sheet, HOLIDAYS):
            why = f"it {why}"
        elif not self._is_read("holidays"):
            why = self._unread()
        elif self._read(sheet, HOLIDAYS):
            if why := self._not_holidays(table := self._tables.found[HOLIDAYS.name]):
                del self._tables.found[HOLIDAYS.name]
            elif len(table) and not self._new:
                self._warn(sheet, "A1", f"This sheet is used. {_IF_OWN}")
            for at, heading in () if why else _strangers(table).items():
                text = f"The column {heading!r} is not used. {_EVERYWHERE}"
                self._warn(sheet, address(table.header or 0, at), text)
        if why:
            self._warn(sheet, "A1", f"This sheet is not used: {why}.")

    def _not_holidays(self, table: Table) -> str:
        """Why a sheet of dates may be another list, such as that of the staff's leave."""
        placed = "retailer" in table.columns or "supplier" in table.columns
        if (others := list(_strangers(table).values())) and not placed:
            return (
                f"with the column {others[0]!r} it may be a list of your own. To use it, add a "
                "column Retailer, which may be empty"
            )
        return self._foreign(table.columns["start"])

    def _read(self, sheet: str, layout: TableLayout) -> bool:
        try:
            self._tables.found[layout.name] = read_table(self._book.grid(sheet, MOST_ROWS), layout)
        except InputError as error:
            self._checker.faults += error.faults
        return layout.name in self._tables.found

    def _ours(self, table: Table) -> Iterator[int]:
        """The places of a table's extras to use."""
        by_key, unread = defaultdict[str, list[int]](list), list[Column]()
        for at, column in table.extras.items():
            by_key[column.field.key].append(at)
        for key, places in by_key.items():
            filled = [at for at in places if _filled(table.extras[at])]
            # "Price" wins over "Price (last year)".
            header = fold(table.extras[places[0]].field.header)
            filled = [at for at in filled if fold(table.extras[at].heading) == header] or filled
            column = table.extras[(filled or places)[0]]
            if not self._is_read(key):
                unread += [column] if filled else []
            elif not filled:  # It is still the place to type what turns out to be missing.
                yield places[0]
            elif why := self._objection(column, len(filled)):
                text = f"The column {column.heading!r} is not used: {why}."
                self._warn(table.sheet, column.heading_cell, text)
            else:
                if not self._new and key not in _DESCRIPTIVE:
                    text = f"The column {column.heading!r} is used. {_IF_OWN}"
                    self._warn(table.sheet, column.heading_cell, text)
                yield filled[0]
        if unread:
            names = listed([repr(column.heading) for column in unread])
            text = f"columns {names} are" if unread[1:] else f"column {names} is"
            self._warn(
                table.sheet, unread[0].heading_cell, f"The {text} not used: {self._unread()}."
            )

    def _objection(self, column: Column, count: int) -> str:
        """Why a filled column, one of ``count`` with its name, is not taken for ours."""
        item, checker = column.field, self._checker
        if count > 1:
            return f"another is headed {item.header} too. Rename one"
        if item.key == "supplier":
            return self.why_no_suppliers
        if item.key in _DESCRIPTIVE and self._settings.model == "thesis":
            return f"the thesis model has no {item.header}"
        if item.is_number and (doubt := doubt_about(column.heading, item, checker.measure)):
            return f"{doubt}. To use it as it stands, head it {item.header!r}"
        faults: list[Fault] = []
        cells = column.take([]) if self._new else column  # In a new one a cell gets its own fault.
        converted(cells, replace(checker.clock, warnings=[]), checker.numbers, faults)
        return faults[0].message.removesuffix(".") if faults else self._foreign(column)

    def _foreign(self, column: Column) -> str:
        """Why its cells show a column to be another thing. In a new workbook a few are slips."""
        filled, item = _filled(column), column.field
        strict = not self._new and item.key not in self._needed
        strict = strict and (item.is_number or item.key in _DESCRIPTIVE)
        products = self._tables.keys(PRODUCTS.name, "product") if item.key == "like" else None
        if products is not None:
            foreign = {value for value in set(filled) if key_of(value) not in products}
        else:
            foreign = {value for value in set(filled) if not self._fits(column, value, strict)}
        count = sum(value in foreign for value in filled) if foreign else 0
        if not (count and (strict or (count > 1 and 2 * count > len(filled)))):
            return ""
        record, example = next((n, v) for n, v in enumerate(column.values) if v in foreign)
        shown = repr(name_of(example)) if name_of(example) else "the value"
        kinds = {"date": "date", "days": "list of days", "text": "product" if products else "text"}
        what = kinds.get(item.kind, item.header)
        return f"{shown} at {column.cell(record)} is no {what}. Mend it, or rename the column"

    def _fits(self, column: Column, value: Value, strictly: bool) -> bool:
        """Whether a value is of a column's kind; ``strictly``, whether it would be accepted."""
        item = column.field
        if isinstance(value, Unreadable):
            return not strictly
        if not item.is_number:
            try:
                reader_of(item)(value)
            except ValueError:  # A date that may be either of two is still a date.
                spans = (moment.span for moment in date_readings(value).values())
                return item.kind == "date" and "date" in spans
            return True
        digits = figure_in(value, item)[0] if isinstance(value, str) else value
        if not strictly:
            return bool(readings(digits)) if isinstance(digits, str) else isinstance(digits, float)
        try:
            return item.limits[0] <= self._checker.numbers.read(digits) <= item.limits[1]
        except NotANumber:
            return False

    def _warn(self, sheet: str, cell: str | None, text: str) -> None:
        self._checker.warnings.append(str(Fault(text, sheet, cell)))


def _strangers(holidays: Table) -> dict[int, str]:
    """The unused columns that may say whose holiday it is, while one of ours for that is absent."""
    if {"retailer", "supplier"} <= holidays.columns.keys():
        return {}
    return {
        at: text for at, text in holidays.unused().items() if not _REMARKS.fullmatch(fold(text))
    }


def _filled(column: Column) -> list[Value]:
    return [value for value in column.values if value is not None and not is_empty(value)]
