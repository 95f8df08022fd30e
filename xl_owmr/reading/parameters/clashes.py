"""Limits that cannot hold together, as faults that name their cells."""

from collections.abc import Collection, Mapping, Sequence

from xl_owmr.layout.settings import ROWS
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.limits import Clash, LimitError, Place
from xl_owmr.model.names import key_of
from xl_owmr.model.records import Holiday
from xl_owmr.reading.parameters.converting import is_empty
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Column, Table


class Locator:
    """Finds the cell of a value. ``overridden`` are the settings whose cells were not used."""

    def __init__(
        self,
        settings: SettingsSheet,
        tables: Mapping[str, Table],
        overridden: Collection[str],
        holidays: Sequence[Holiday] = (),
    ) -> None:
        self._settings, self._tables, self._overridden = settings, tables, overridden
        # A holiday has no name, and is known by its first day.
        firsts: dict[tuple[str, ...], int] = {}
        for n, holiday in enumerate(holidays):
            firsts.setdefault((str(holiday.start),), n)
        self._records: dict[str, dict[tuple[str, ...], int]] = {"holidays": firsts}

    def refusal(self, error: LimitError) -> InputError:
        """A fault for each clash, at the first of its cells and naming the others."""
        return InputError(*map(self._fault, error.clashes))

    def _fault(self, clash: Clash) -> Fault:
        found = [cell for place in dict.fromkeys(clash.places) if (cell := self._cell(place))]
        if not found:
            return Fault(clash.message)
        first, *rest = found
        others = ", ".join(f"{cell.message} at {cell.sheet}!{cell.cell}" for cell in rest)
        return Fault(clash.message + (f" See {others}." if rest else ""), first.sheet, first.cell)

    def _cell(self, place: Place) -> Fault | None:
        """A value's cell, with its label for a message."""
        if place.table == "settings":
            if place.field in self._overridden or place.field not in self._settings.cells:
                return None
            return self._settings.fault(place.field, ROWS[place.field].label)
        if (table := self._tables.get(place.table)) is None or not len(table):
            return None
        if place.table not in self._records:
            names = (c.values for c in _naming(table))
            keys = zip(*(map(key_of, values) for values in names), strict=True)
            self._records[place.table] = {key: n for n, key in enumerate(keys)}
        key = tuple(key_of(part) or str(part) for part in place.key)
        record = self._records[place.table].get(key)
        column = table.columns.get("lead_time" if place.field == "working_days" else place.field)
        if place.table == "holidays" or place.field in ("", "name"):
            record, column = record or 0, column or next(iter(table.columns.values()))
        if place.field == "working_days" and record is not None and self._inherits(column, record):
            return self._cell(Place("settings", "warehouse_lead_time"))
        return None if record is None or not column else column.fault(record, column.field.header)

    @staticmethod
    def _inherits(column: Column | None, record: int) -> bool:
        return column is None or is_empty(column.values[record])


def _naming(table: Table) -> list[Column]:
    """The columns that name a record, in the order of a place's key."""
    named = (table.columns.get(key) for key in ("product", "retailer", "supplier"))
    return [column for column in named if column and column.field.kind == "name"]
