"""Limits that cannot hold together, as faults that name their cells."""

from collections.abc import Collection, Mapping

from xl_owmr.layout.settings import ROWS
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.limits import Clash, LimitError, Place
from xl_owmr.model.names import key_of
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Table


class Locator:
    """Finds the cell of a value. ``overridden`` are the settings whose cells were not used."""

    def __init__(
        self, settings: SettingsSheet, tables: Mapping[str, Table], overridden: Collection[str]
    ) -> None:
        self._settings, self._tables, self._overridden = settings, tables, overridden
        self._records: dict[str, dict[tuple[str, ...], int]] = {}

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
        table = self._tables[place.table]
        if place.table not in self._records:
            names = (table.columns[k].values for k in ("product", "retailer") if k in table.columns)
            keys = zip(*(map(key_of, values) for values in names), strict=True)
            self._records[place.table] = {key: n for n, key in enumerate(keys)}
        record = self._records[place.table].get(tuple(map(key_of, place.key)))
        column = table.columns.get(place.field)
        return None if record is None or not column else column.fault(record, column.field.header)
