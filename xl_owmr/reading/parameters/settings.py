"""The Settings sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.layout.settings import ROWS, Setting
from xl_owmr.layout.tables import FORMAT_VERSION, ITEMS, MOST_ROWS, SETTINGS, TableLayout
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.settings import Settings, SettingsError, mend_for
from xl_owmr.reading.parameters.checks import Checker, no_name, read_days
from xl_owmr.reading.parameters.converting import Clock, figure_in
from xl_owmr.reading.parameters.naming import field_named, names_of
from xl_owmr.reading.parameters.non_records import without_furniture
from xl_owmr.reading.parameters.table import Column, Table, read_table, sheet_of
from xl_owmr.reading.values.dates import read_date
from xl_owmr.reading.values.numbers import NotANumber, Numbers, readings
from xl_owmr.reading.values.text import fold, is_blank, nearest, suggestion

#: Values for fields of `Settings` that win over the sheet's
Overrides = Mapping[str, Any]
_KNOWN = {fold(name): row for row in ROWS.values() for name in (row.label, *row.others)}
_FIELDS = {name: row.field for name, row in _KNOWN.items()}
_ENGINE = {field.name for field in fields(Settings)}
_SPANISH = {"tesis": "thesis", "corregido": "corrected", "exacto": "exact", "optimo": "optimal"}
_SPANISH |= {"ninguno": "none", "periodos": "periods", "si": "yes"}
_SIGNS: dict[Value, str] = {",": "comma", ";": "semicolon", ".": "point", "|": "bar"}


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
        chosen["whole_units"] = self.get("whole_units") == "yes"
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


def table_in(book: Book, layout: TableLayout) -> Table:
    """Find a layout's sheet and read its table."""
    if not (name := sheet_of(book, layout)):
        raise missing_sheet(book, layout)
    return read_table(book.grid(name, MOST_ROWS), layout)


def settings_in(book: Book) -> SettingsSheet:
    """Read the Settings sheet alone, whatever state the other sheets are in."""
    table = table_in(book, SETTINGS)
    checker = Checker(Numbers(table.number_cells()), clock=clock_of(table))
    sheet = read_settings(table, checker)
    if checker.faults:
        raise InputError(*checker.faults)
    return sheet


def clock_of(table: Table | None, demand: Column | None = None) -> Clock:
    """The time unit that a table of settings names, which is needed to read its other rows."""
    rows = (
        zip(*(table.columns[k].values for k in ("setting", "value")), strict=True) if table else ()
    )
    names = (name_of(value) for label, value in rows if _row_named(label) is ROWS["time_unit"])
    return Clock.named(next(names, ""), demand)


def read_settings(table: Table, checker: Checker) -> SettingsSheet:
    """Read every row. A label that is unknown and has no value is a heading or a note."""
    known = {key_of(v) for v in table.columns["setting"].values if _row_named(v)}
    records = without_furniture(table, checker.numbers, known)
    labels, cells = records.columns["setting"], records.columns["value"]
    units = records.columns["unit"].values if "unit" in records.columns else [None] * len(records)
    sheet = SettingsSheet(table, {}, {})
    for n, (label, value) in enumerate(zip(labels.values, cells.values, strict=True)):
        if not (row := _row_named(label)):
            if not is_blank(value) or isinstance(label, Unreadable):
                checker.faults.append(labels.fault(n, _unknown(label)))
            continue
        if row.key in sheet.cells and is_blank(value):
            continue
        if row.key in sheet.values:
            text = f"{row.label} is also set at {sheet.cells[row.key].cell(0)}. Remove one."
            checker.faults.append(labels.fault(n, text))
            continue
        near = cells.units.get(cells.rows[n], "")
        unit = name_of(units[n]) or (near if near != "%" or not row.field.in_percent else "")
        heading, at = f"{name_of(label)} {unit}".strip(), labels.cell(n)
        cell = replace(cells.take([n]), field=row.field, heading=heading, heading_cell=at, units={})
        sheet.cells[row.key] = cell
        try:
            if row.limits and _has_unit(row) and _is_figure(value, row):
                before = len(checker.faults)
                sheet.cells[row.key] = checker.converted(cell, row.key == "warehouse_lead_time")
                if len(checker.faults) > before:
                    continue
                value = sheet.cells[row.key].number(0, checker.numbers)
            if (parsed := parse_setting(row, value, checker.numbers)) is not None:
                sheet.values[row.key] = parsed
        except ValueError as error:
            checker.faults.append(cells.fault(n, f"{row.label}: {error}"))
    if sheet.get("format_version") > FORMAT_VERSION:
        raise InputError(
            sheet.fault("format_version", "A later release made this workbook. Upgrade xl_owmr.")
        )
    return sheet


def parse_setting(row: Setting, value: Value, numbers: Numbers) -> Any:
    """Return a setting's value, or None for the default. Raises ValueError with the mend."""
    if isinstance(value, Unreadable):
        raise NotANumber(value.complaint())
    word = _SIGNS.get(name_of(value)) or _SPANISH.get(fold(value), fold(value))
    if isinstance(value, bool) and "yes" in row.words:
        word = "yes" if value else "no"
    if row.kind == "text" and isinstance(value, str):  # A pattern such as auto* is no keyword.
        word = key_of(value)
    if is_blank(value) or word == "auto" or (word == "none" and row.default in (None, "auto")):
        return None
    if row.kind in ("date", "days"):
        return read_date(value) if row.kind == "date" else read_days(value)
    if not row.words and not row.limits:
        return value.strip() if isinstance(value, str) else name_of(value)
    if spelt := next((known for known in row.words if fold(known) == word), None):
        return spelt
    given: object = name_of(value) or value
    if row.limits and not (row.words and isinstance(value, str) and not readings(value)):
        given = numbers.read(value)
    if mend := mend_for(given, row.words, row.limits):
        shown = f"{given:g}" if isinstance(given, float) else repr(str(given))
        raise ValueError(f"{shown} will not do.{suggestion(str(given), row.words)} {mend}")
    assert isinstance(given, float) and row.limits
    return int(given) if row.limits[2] else given


def _row_named(label: Value) -> Setting | None:
    found = field_named(label, _FIELDS)
    return ROWS[found[0].key] if found else None


def _has_unit(row: Setting) -> bool:
    """Whether a unit in its name would change its meaning, as it would not that of a count."""
    return bool(row.power or row.unit) or row.kind != "amount" or row.key.endswith("cost")


def _is_figure(value: Value, row: Setting) -> bool:
    if isinstance(value, str):
        digits, unit = figure_in(value, row.field)
        return bool(unit or readings(digits))
    return isinstance(value, float)


def _unknown(label: Value) -> str:
    if not (name := name_of(label)):
        return no_name(label, "Setting")
    if column := field_named(name, names_of(ITEMS.fields)):
        return f"There is no setting {name!r}. Give it as a column, {column[0].header} on Items."
    labels = [row.label for row in ROWS.values()]
    like_service = "service" in fold(name) and not nearest(name, labels, 0.85)
    hint = suggestion("Min service" if like_service else name, labels)
    return f"There is no setting {name!r}.{hint or ' Clear the row, or move it to another sheet.'}"
