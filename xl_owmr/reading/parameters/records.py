"""The rows of a parameter table, and the rules that tie their cells together."""

from collections.abc import Sequence, Set
from typing import Any, TypeVar

import numpy as np

from xl_owmr.cells.grid import address
from xl_owmr.layout.tables import ITEMS, TableLayout
from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.errors import Fault
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.problem import LARGEST, Item, Product, Retailer
from xl_owmr.model.records import Options
from xl_owmr.model.wording import some
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.finding import Tables
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.text import is_blank, is_total
from xl_owmr.reading.values.units import stated

R = TypeVar("R", Product, Retailer, Item)


class NumberTable:
    """A table whose columns are read with the same few rules."""

    table: Table
    checker: Checker

    def required(self, key: str, needed: Bools) -> Floats:
        values, column = self.checker.column(self.table, key), self.table.columns[key]
        self.checker.flag(
            column, needed & np.isnan(values), f"{column.field.header} is missing. Type a number."
        )
        return np.nan_to_num(values, nan=1.0)

    def options(self, kind: type[Options]) -> list[dict[str, Any]]:
        """For each row, the optional attributes of its record that it gives."""
        rows: list[dict[str, Any]] = [{} for _ in range(len(self.table))]
        for key in (key for key in kind.options if key in self.table.columns):
            for row, value in zip(rows, self.checker.optional(self.table, key), strict=True):
                if value is not None:
                    row[key] = value
        return rows

    def either(self, direct: str, relative: str, base: Floats) -> Floats:
        """A value given outright, or else as a multiple of another; NaN if it is neither."""
        first = self.checker.column(self.table, direct)
        second = self.checker.column(self.table, relative) * base
        for record in np.flatnonzero(np.abs(first - second) > 0.05 * first)[:1].tolist():
            used, other = self.table.columns[direct], self.table.columns[relative].field
            text = f"{used.field.header} and {other.header} disagree. {used.field.header} is used."
            self.checker.warnings.append(str(used.fault(record, text)))
        return np.where(np.isnan(first), second, first)

    def shortage_cost(self, holding: Floats, needed: Bools) -> Floats:
        cost = self.either("shortage_cost", "shortage_factor", holding)
        table, lacking = self.table, needed & np.isnan(cost)
        why = "Demand varies, so a shortage needs a price."
        self._mind_the_factor()
        if column := table.columns.get("shortage_factor") or table.columns.get("shortage_cost"):
            mend = f"Type the {column.field.header}, or give a Min fill rate."
            self.checker.flag(column, lacking, f"{why} {mend}")
        elif lacking.any():
            width = max(max(column.columns) for column in table.columns.values())
            text = f"{why} Add a 'Shortage factor' or a 'Shortage cost', or give a Min fill rate."
            self.checker.faults.append(
                Fault(text, table.sheet, address(table.header or 0, width + 1))
            )
        return np.minimum(np.nan_to_num(cost), LARGEST)

    def _mind_the_factor(self) -> None:
        """A factor could as well multiply the holding cost as it was typed."""
        holding, factor = (self.table.columns.get(k) for k in ("holding_cost", "shortage_factor"))
        plain = factor and not stated(factor.heading).span and not all(map(is_blank, factor.values))
        if holding and factor and plain and holding.factor != 1 and self.checker.clock.span:
            unit = self.checker.clock.span.name
            text = (
                f"Shortage factor multiplies the holding cost per {unit}, not {holding.heading!r}. "
                f"If that is right, head it 'Shortage factor ({unit}s)'. If not, give a "
                "Shortage cost."
            )
            self.checker.warnings.append(str(factor.heading_fault(text)))


class NameTable(NumberTable):
    """The Products or the Retailers sheet."""

    def __init__(self, layout: TableLayout, tables: Tables, checker: Checker) -> None:
        self.key, self.checker = layout.fields[0].key, checker
        items = tables.found.get(ITEMS.name)
        real = set() if items is None else _used_names(items, self.key)
        self.table = checker.prepared(tables.found[layout.name], real)
        column = self.table.columns[self.key]
        self.keys, self.names = checker.keys(column), list(map(name_of, column.values))
        self.index: dict[str, int] = {}
        for record, key in enumerate(self.keys):
            if key and (first := self.index.setdefault(key, record)) != record:
                text = (
                    f"{self.names[record]!r} is also at {column.cell(first)}. Remove or rename one."
                )
                checker.faults.append(column.fault(record, text))

    def among(self, keys: Set[str]) -> Bools:
        return np.array([key in keys for key in self.keys], dtype=bool)

    def keep(self, names: Set[str]) -> Table:
        """The rows of these names, with a warning about the rest."""
        if unused := [name for name in self.names if name not in names]:
            self.checker.warnings.append(
                f"No item with demand names the {self.key} {some(unused)}, so it is left out."
            )
        idle = {n for n, name in enumerate(self.names) if name not in names}
        return self.table.without(idle, "without demand")


def _used_names(items: Table, key: str) -> set[str]:
    """The keys in one column of Items, but for those in its own totals rows."""
    own = items.columns[key].values
    other = items.columns["product" if key == "retailer" else "retailer"].values
    used: set[str] = set()
    for name, beside in zip(map(key_of, own), other, strict=True):
        if name and name not in used:
            partner = key_of(beside)
            if partner and not (is_total(name) and is_total(partner)):
                used.add(name)
    return used


def records_of(kind: type[R], options: list[dict[str, Any]], *columns: Sequence[Any]) -> list[R]:
    """Records, from their columns and each one's optional attributes."""
    rows = zip(zip(*columns, strict=True), options, strict=True)
    return [kind(*row, **given) if given else kind._make(row) for row, given in rows]
