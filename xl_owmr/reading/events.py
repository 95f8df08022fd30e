"""The Events sheet. A user's own sheet of that name is left alone, and stops nothing."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Grid, Value
from xl_owmr.layout.events import EVENTS
from xl_owmr.layout.tables import MOST_ROWS, PRODUCTS, RETAILERS, TableLayout
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import NameIndex, name_of
from xl_owmr.model.records import Event
from xl_owmr.planning.given_events import MOST_CHANGE, THESIS_REFUSAL
from xl_owmr.reading.header import MOST_TITLE_ROWS
from xl_owmr.reading.parameters.checks import READERS, no_name
from xl_owmr.reading.parameters.extras import optional_sheet
from xl_owmr.reading.parameters.settings import SettingsSheet, table_in
from xl_owmr.reading.parameters.table import Table, read_table
from xl_owmr.reading.parameters.workbook import Workbook, sources_of
from xl_owmr.reading.values.dates import readings
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.reading.values.text import fold, is_blank, nearest, suggestion

#: A bare number from here up may be a percentage without its sign.
_BARE_CHANGE = 10


@dataclass(frozen=True)
class EventsSheet:
    """What the sheet says. ``table`` has a record for each event, and is None if there is none."""

    events: list[Event] = field(default_factory=list)
    table: Table | None = None
    warnings: list[str] = field(default_factory=list)


def events_of(book: Book, workbook: Workbook) -> EventsSheet:
    """The events of a workbook whose parameters have been read. The thesis model refuses any."""
    problem = workbook.problem
    products, retailers = ([r.name for r in each] for each in (problem.products, problem.retailers))
    sheet = read_events(book, sources_of(workbook).settings, products, retailers)
    if sheet.events and sheet.table and workbook.settings.model == "thesis":
        raise InputError(sheet.table.columns["name"].fault(0, THESIS_REFUSAL))
    return sheet


def read_events(
    book: Book, settings: SettingsSheet | None, products: Iterable[str], retailers: Iterable[str]
) -> EventsSheet:
    """Read the sheet, if it is there and ours. Events may name these, or those on their sheets."""
    if not (name := optional_sheet(book, EVENTS.name)):
        return EventsSheet()
    try:
        read_table(book.top(name, MOST_TITLE_ROWS), EVENTS)
    except InputError as error:
        if all("There is no" in fault.message for fault in error.faults):
            notes = [f"{error.faults[0]} Until then this sheet is not used."]
            return EventsSheet(warnings=notes if len(error.faults) == 1 else [])
    grid = book.grid(name, MOST_ROWS)
    table = read_table(grid, EVENTS)
    if why := _not_ours(table, settings.values.get("format_version") if settings else None):
        return EventsSheet(warnings=[str(Fault(f"This sheet is not used: {why}.", name, "A1"))])
    # A row that has nothing but what an import wrote has been cleared by the planner.
    typed = [column.values for key, column in table.columns.items() if key != "learnt"]
    table = table.take(
        [n for n, row in enumerate(zip(*typed, strict=True)) if not all(map(is_blank, row))]
    )
    rows = _Rows(grid, table)
    known = {
        "product": _Names(book, PRODUCTS, products),
        "retailer": _Names(book, RETAILERS, retailers),
    }
    events = [rows.event(record, known) for record in range(len(table))]
    if rows.faults:
        raise InputError(*rows.faults)
    return EventsSheet(events, table, list(_misspelt(table)))


def _not_ours(table: Table, version: float | None) -> str:
    if version is not None and version < EVENTS.since:
        return f"this workbook is of format {version:g}. To use it, set Format version to 3"
    starts = [value for value in table.columns["start"].values if not is_blank(value)]
    undated = sum(
        not any(m.span == "date" for m in readings(v).values()) and type(v) is not float
        for v in starts
    )
    if undated > max(1, len(starts) / 2):
        return "most of its From cells are no dates"
    others = [text for text in table.unused().values() if not nearest(text, _optional(), 0.8)]
    if (
        len(table.columns) == 3
        and others
        and not any(fold(o).startswith(("note", "comment")) for o in others)
    ):
        return (
            f"with the column {others[0]!r} it may be a list of your own. To use it, add a column "
            "Change, which may be empty"
        )
    return ""


def _optional() -> list[str]:
    return [item.header for item in EVENTS.fields if not item.required]


def _misspelt(table: Table) -> Iterable[str]:
    """An event whose Product column goes unread would count for all products."""
    absent = [item.header for item in EVENTS.fields if item.key not in table.columns]
    for text in table.unused().values():
        if not fold(text).startswith(("note", "comment")):
            yield f"{table.sheet}: the column {text!r} is not used.{suggestion(text, absent)}"


class _Names:
    """Finds a product or a retailer, and gives its known spelling."""

    def __init__(self, book: Book, layout: TableLayout, names: Iterable[str]) -> None:
        self._book, self._layout, self._looked = book, layout, False
        self._names = list(dict.fromkeys(names))
        self._index = NameIndex(self._names)

    def __call__(self, value: Value) -> str:
        kind = self._layout.fields[0]
        if not (name := name_of(value)):
            raise ValueError(no_name(value, "It"))
        if self._index.find(name) < 0 and not self._looked:  # It may have no demand.
            with suppress(InputError):
                self._names += map(
                    name_of, table_in(self._book, self._layout).columns[kind.key].values
                )
            self._index, self._looked = NameIndex(self._names), True
        if (found := self._index.find(name)) < 0:
            raise ValueError(
                f"{name!r} is not on {self._layout.name}.{suggestion(name, self._names)} Type a "
                "name from there, or empty the cell for all of them."
            )
        return self._names[found]


class _Rows:
    """Turns records into events, with a fault for each cell that will not turn."""

    def __init__(self, grid: Grid, table: Table) -> None:
        self._grid, self._table, self.faults = grid, table, list[Fault]()
        self._numbers = Numbers(table.number_cells(), likely_point=True)

    def event(self, record: int, known: dict[str, _Names]) -> Event:
        columns = self._table.columns
        if not (name := name_of(value := columns["name"].values[record])):
            self.faults.append(columns["name"].fault(record, no_name(value, "Event")))
        count = len(self.faults)
        start, end = (self._cell(key, record, READERS["date"]) for key in ("start", "end"))
        if start is None and len(self.faults) == count:
            self.faults.append(
                columns["start"].fault(record, "From is missing. Type its first day.")
            )
        if start and end and end < start:
            text = f"It ends on {end}, before it starts on {start}. Mend one of the two dates."
            self.faults.append(columns["end"].fault(record, text))
        return Event(
            name,
            start or date.min,
            end or start or date.min,
            product=self._cell("product", record, known["product"]),
            retailer=self._cell("retailer", record, known["retailer"]),
            change=self._cell("change", record, lambda value: self._change(value, record)),
            discount=self._cell("discount", record, lambda value: self._discount(value, record)),
        )

    def _cell(self, key: str, record: int, read: Callable[[Value], Any]) -> Any:
        column = self._table.columns.get(key)
        if column is None or is_blank(column.values[record]):
            return None
        try:
            return read(column.values[record])
        except ValueError as error:
            self.faults.append(column.fault(record, f"{column.field.header}: {error}"))
            return None

    def _share(self, key: str, value: Value, record: int) -> tuple[float, bool]:
        """A cell's share, and whether it is said to be in percent."""
        column, number = self._table.columns[key], self._numbers.read(value)
        at = column.columns[record]
        if "%" in f"{value}{self._grid.captions.get(at, {}).get(column.rows[record])}":
            return number, True
        headed = "%" in str(self._grid.at(self._table.header or 0, at))
        return (number / 100, True) if headed else (number, False)

    def _change(self, value: Value, record: int) -> float:
        change, in_percent = self._share("change", value, record)
        if not in_percent and not -1 <= change < _BARE_CHANGE:
            raise ValueError(f"Type it with its % sign, as in {change:+g}%.")
        if not -1 <= change <= MOST_CHANGE:
            raise ValueError(f"It is from -100%, which is no sales, to {MOST_CHANGE:+,.0%}.")
        return change

    def _discount(self, value: Value, record: int) -> float:
        if not 0 <= (discount := self._share("discount", value, record)[0]) <= 1:
            raise ValueError("It is the share taken off the price. Type it as in 20%.")
        return discount
