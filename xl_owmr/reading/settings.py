"""The Settings sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.layout.settings import ROWS, Setting
from xl_owmr.layout.tables import FORMAT_VERSION, MOST_ROWS, SETTINGS, TableLayout
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.settings import Settings, SettingsError, mend_for
from xl_owmr.reading.checks import Checker, no_name, without_furniture
from xl_owmr.reading.numbers import NotANumber, Numbers, readings
from xl_owmr.reading.table import Column, Table, read_table, sheet_of
from xl_owmr.reading.text import (
    fold,
    is_blank,
    key_of,
    look_up,
    name_of,
    nearest,
    suggestion,
)

#: Values for fields of `Settings` that win over the sheet's
Overrides = Mapping[str, Any]
_KNOWN = {fold(name): row for row in ROWS.values() for name in (row.label, *row.others)}
_ENGINE = {field.name for field in fields(Settings)}
_SPANISH = {"tesis": "thesis", "corregido": "corrected", "exacto": "exact", "optimo": "optimal"}


@dataclass(frozen=True)
class SettingsSheet:
    """The settings that have a value other than ``auto``, and the cell of every one present."""

    table: Table
    values: dict[str, Any]
    cells: dict[str, Column]

    def get(self, key: str) -> Any:
        """A setting's value, or its default; None for ``auto``."""
        default = ROWS[key].default
        return self.values.get(key, None if default == "auto" else default)

    def fault(self, key: str, message: str) -> Fault:
        """A fault at a setting's cell or, if it has none, where one could go."""
        if key in self.cells:
            return self.cells[key].fault(0, message)
        labels = self.table.columns["setting"]
        below = max(labels.rows, default=self.table.header or 0) + 1
        free = Column(labels.field, labels.sheet, [below], labels.columns or [0], [None])
        return free.fault(0, message)

    def engine(self, overrides: Overrides) -> Settings:
        """The engine's settings, with each fault at its cell unless an override is to blame."""
        chosen = {key: value for key, value in self.values.items() if key in _ENGINE}
        try:
            return Settings(**{**chosen, **overrides})
        except SettingsError as error:
            raise InputError(
                *(
                    fault if key in overrides else self.fault(key, fault.message)
                    for key, fault in zip(error.fields, error.faults, strict=True)
                )
            ) from None


def missing_sheet(book: Book, layout: TableLayout) -> InputError:
    """The refusal of a workbook without one of the parameter sheets."""
    alike = nearest(layout.name, book.sheet_names(), 0.7)
    mend = f"Rename {alike!r}, if that is it." if alike else "Add it: `owmr new --into` can."
    return InputError(Fault(f"There is no sheet of this name. {mend}", layout.name))


def table_in(book: Book, layout: TableLayout, warnings: list[str]) -> Table:
    """Find a layout's sheet and read its table."""
    if not (name := sheet_of(book, layout)):
        raise missing_sheet(book, layout)
    return read_table(book.grid(name, MOST_ROWS), layout, warnings)


def settings_in(book: Book) -> SettingsSheet:
    """Read the Settings sheet alone, whatever state the other sheets are in."""
    table = table_in(book, SETTINGS, [])
    checker = Checker(Numbers(table.number_cells()))
    sheet = read_settings(table, checker)
    if checker.faults:
        raise InputError(*checker.faults)
    return sheet


def read_settings(table: Table, checker: Checker) -> SettingsSheet:
    """Read every row. A label that is unknown and has no value is a heading or a note."""
    known = {key_of(v) for v in table.columns["setting"].values if look_up(v, _KNOWN)[0]}
    records = without_furniture(table, checker.numbers, known)
    labels, cells = records.columns["setting"], records.columns["value"]
    sheet = SettingsSheet(table, {}, {})
    for n, (label, value) in enumerate(zip(labels.values, cells.values, strict=True)):
        row, _ = look_up(label, _KNOWN)
        if row and row.key not in sheet.cells:
            sheet.cells[row.key] = cells.take([n])
            try:
                if (parsed := parse_setting(row, value, checker.numbers)) is not None:
                    sheet.values[row.key] = parsed
            except ValueError as error:
                checker.faults.append(cells.fault(n, f"{row.label}: {error}"))
        elif row:
            text = f"{row.label} is also set at {sheet.cells[row.key].cell(0)}. Remove one."
            checker.faults.append(labels.fault(n, text))
        elif not is_blank(value) or isinstance(label, Unreadable):
            checker.faults.append(labels.fault(n, _unknown(label)))
    if sheet.get("format_version") > FORMAT_VERSION:
        raise InputError(
            sheet.fault("format_version", "A later release made this workbook. Upgrade xl_owmr.")
        )
    return sheet


def parse_setting(row: Setting, value: Value, numbers: Numbers) -> str | float | None:
    """Return a setting's value, or None for the default. Raises ValueError with the mend."""
    if isinstance(value, Unreadable):
        raise NotANumber(value.complaint())
    word = _SPANISH.get(fold(value), fold(value))
    if is_blank(value) or word == "auto" or (word == "none" and row.default in (None, "auto")):
        return None
    if not row.words and not row.limits:
        return value.strip() if isinstance(value, str) else name_of(value)
    if word in row.words:
        return word
    given: object = name_of(value) or value
    if row.limits and not (row.words and isinstance(value, str) and not readings(value)):
        given = numbers.read(value)
    if mend := mend_for(given, row.words, row.limits):
        shown = f"{given:g}" if isinstance(given, float) else repr(str(given))
        raise ValueError(f"{shown} will not do.{suggestion(str(given), row.words)} {mend}")
    assert isinstance(given, float) and row.limits
    return int(given) if row.limits[2] else given


def _unknown(label: Value) -> str:
    if not (name := name_of(label)):
        return no_name(label, "Setting")
    hint = suggestion(name, [row.label for row in ROWS.values()])
    return f"There is no setting {name!r}.{hint or ' Clear the row, or move it to another sheet.'}"
