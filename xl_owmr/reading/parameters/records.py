"""The rows of a parameter table, and the rules that tie their cells together."""

from collections.abc import Sequence, Set
from typing import Any, TypeVar

import numpy as np

from xl_owmr.cells.grid import address
from xl_owmr.layout.tables import ITEMS, PRODUCTS, SUPPLIERS, TableLayout
from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.errors import Fault
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.problem import LARGEST, Item, Product, Retailer
from xl_owmr.model.records import Options, Supplier
from xl_owmr.model.units import stated
from xl_owmr.model.wording import some
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.converting import is_empty, stands_for_none
from xl_owmr.reading.parameters.finding import Tables
from xl_owmr.reading.parameters.prices import Prices
from xl_owmr.reading.parameters.table import Column, Table
from xl_owmr.reading.values.text import is_blank, is_total, suggestion

R = TypeVar("R", Product, Retailer, Supplier, Item)
#: Suggesting the nearest name is slow among thousands, and the first few faults need it most.
MOST_SUGGESTIONS = 20


class NumberTable:
    """A table whose columns are read with the same few rules."""

    layout: TableLayout
    table: Table
    checker: Checker

    def required(self, key: str, needed: Bools) -> Floats:
        values, column = self.checker.column(self.table, key), self.table.columns[key]
        self.checker.flag(
            column, needed & np.isnan(values), f"{column.field.header} is missing. Type a number."
        )
        return np.nan_to_num(values, nan=1.0)

    def holding_cost(self, needed: Bools, prices: Prices) -> Floats:
        """As typed, or else from the Holding rate."""
        values, derived = self.checker.column(self.table, "holding_cost"), prices.holding_cost()
        if derived is not None:
            values = np.where(np.isnan(values), np.minimum(derived, LARGEST), values)
        lacking, column = needed & np.isnan(values), self.table.columns.get("holding_cost")
        mend = "" if derived is None else ", or give Products a Unit cost"
        if derived is None and (prices.unit_cost > 0).any():
            mend = ", or give Settings a Holding rate, which takes it from the Unit cost"
        if derived is not None and (faults := prices.blame(lacking, "Holding cost")):
            self.checker.add_new(faults)
        elif column:
            self.checker.flag(column, lacking, f"Holding cost is missing. Type a number{mend}.")
        elif derived is None or lacking.any():
            mend = mend or ", or give Products a Unit cost and Settings a Holding rate"
            self.checker.faults.append(self.table.absence(self.layout["holding_cost"], mend))
        return np.nan_to_num(values, nan=1.0)

    def options(self, kind: type[Options]) -> list[dict[str, Any]]:
        """For each row, the optional attributes of its record that it gives."""
        rows: list[dict[str, Any]] = [{} for _ in range(len(self.table))]
        for key in (key for key in kind.options if key in self.table.columns):
            for row, value in zip(rows, self.checker.optional(self.table, key), strict=True):
                if value is not None:
                    row[key] = value
        if (lead := self.table.columns.get("lead_time")) and lead.working:
            for row, value in zip(rows, lead.values, strict=True):
                if value in lead.working and not is_empty(value):
                    row["working_days"] = True
        self._check_order(rows, "on_sale_from", "on_sale_until", "before")
        self._check_order(rows, "min_stock", "max_stock", "below")
        return rows

    def _check_order(self, rows: list[dict[str, Any]], low: str, high: str, word: str) -> None:
        first, last = self.table.columns.get(low), self.table.columns.get(high)
        if first and last:
            self.checker.add_new(
                last.fault(
                    n,
                    f"{last.field.header} is {word} the {first.field.header} at "
                    f"{first.sheet}!{first.cell(n)}. Change or clear one of them.",
                )
                for n, row in enumerate(rows)
                if low in row and high in row and row[high] < row[low]
            )

    def either(self, direct: str, relative: str, base: Floats) -> Floats:
        """A value given outright, or else as a multiple of another; NaN if it is neither."""
        first = self.checker.column(self.table, direct)
        second = self.checker.column(self.table, relative) * base
        for record in np.flatnonzero(np.abs(first - second) > 0.05 * first)[:1].tolist():
            used, other = self.table.columns[direct], self.table.columns[relative].field
            text = f"{used.field.header} and {other.header} disagree. {used.field.header} is used."
            self.checker.warnings.append(str(used.fault(record, text)))
        return np.where(np.isnan(first), second, first)

    def shortage_cost(self, holding: Floats, needed: Bools, prices: Prices) -> Floats:
        """As typed, or else, if sales are lost, the margin that a lost sale forgoes."""
        cost, margin = self.either("shortage_cost", "shortage_factor", holding), prices.margin()
        if margin is not None:
            cost = np.where(np.isnan(cost), margin, cost)
        table, lacking = self.table, needed & np.isnan(cost)
        why, other = "Demand varies, so a shortage needs a price.", "a Min fill rate"
        if margin is not None:
            other += ", or give Products a Unit cost and a Price"
        elif (prices.price > prices.unit_cost).any():
            other += ", or set Shortages to lost on Settings, which takes it from the prices"
        self._mind_the_factor()
        if margin is not None and (faults := prices.blame(lacking, "Shortage cost")):
            self.checker.add_new(faults)
        elif column := table.columns.get("shortage_factor") or table.columns.get("shortage_cost"):
            mend = f"Type the {column.field.header}, or give {other}."
            self.checker.flag(column, lacking, f"{why} {mend}")
        elif lacking.any():
            width = max(max(column.columns) for column in table.columns.values())
            text = f"{why} Add a 'Shortage factor' or a 'Shortage cost', or give {other}."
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
    """The Products, the Retailers or the Suppliers sheet."""

    def __init__(self, layout: TableLayout, tables: Tables, checker: Checker) -> None:
        self.layout, self.key, self.checker = layout, layout.fields[0].key, checker
        if layout is SUPPLIERS:
            real = tables.keys(PRODUCTS.name, self.key)
        else:
            items = tables.found.get(ITEMS.name)
            real = set() if items is None else _used_names(items, self.key)
        self.table = checker.prepared(tables.found[layout.name], real, layout.since)
        column = self.table.columns[self.key]
        self.keys, self.names = checker.keys(column), list(map(name_of, column.values))
        self.index: dict[str, int] = {}
        for record, key in enumerate(self.keys):
            if key and (first := self.index.setdefault(key, record)) != record:
                text = (
                    f"{self.names[record]!r} is also at {column.cell(first)}. Remove or rename one."
                )
                checker.faults.append(column.fault(record, text))

    def check_known(self, column: Column, keys: Sequence[str]) -> None:
        """Add a fault for each of another column's keys that is neither empty nor here."""
        unknown = [n for n, key in enumerate(keys) if key and key not in self.index]
        for count, record in enumerate(unknown):
            name = name_of(column.values[record])
            hint = suggestion(name, self.names) if count < MOST_SUGGESTIONS else ""
            text = (
                f"{name!r} is not on the {self.table.sheet} sheet. Add it there, or mend it here."
            )
            self.checker.faults.append(column.fault(record, text + hint))

    def respell(self, column: Column, rows: Sequence[dict[str, Any]]) -> None:
        """Spell as here the names that another column gave to its rows, which must be known."""
        field = column.field.key
        keys = [key_of(row.get(field)) for row in rows]
        keys = ["" if key not in self.index and stands_for_none(key) else key for key in keys]
        self.check_known(column, keys)
        for row, key in zip(rows, keys, strict=True):
            row.pop(field, None)
            if key in self.index:
                row[field] = self.names[self.index[key]]

    def among(self, keys: Set[str]) -> Bools:
        return np.array([key in keys for key in self.keys], dtype=bool)

    def keep(self, names: Set[str]) -> Table:
        """The rows of these names, with a warning about the rest."""
        if unused := [name for name in self.names if name not in names]:
            user = "product" if self.layout is SUPPLIERS else "item"
            self.checker.warnings.append(
                f"No {user} with demand names the {self.key} {some(unused)}, so it is left out."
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
