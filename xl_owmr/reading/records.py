"""The rows of Products, Retailers and Items, and the rules that tie their cells together."""

from collections.abc import Sequence, Set
from typing import Any, TypeVar

import numpy as np

from xl_owmr.cells.grid import address
from xl_owmr.layout.tables import ITEMS, TableLayout
from xl_owmr.model.arrays import Bools, Floats, where
from xl_owmr.model.errors import Fault
from xl_owmr.model.problem import LARGEST, SMALLEST, Item, Product, Retailer
from xl_owmr.model.records import Options
from xl_owmr.model.service import SLACK
from xl_owmr.model.settings import Settings, rules_of
from xl_owmr.reading.checks import Checker
from xl_owmr.reading.table import Table
from xl_owmr.reading.tables import Tables
from xl_owmr.reading.text import is_blank, is_total, key_of, name_of, suggestion
from xl_owmr.reading.units import stated
from xl_owmr.search.advice import some

#: Suggesting the nearest name is slow among thousands, and the first few faults need it most.
MOST_SUGGESTIONS = 20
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


class ItemTable(NumberTable):
    """The Items sheet."""

    def __init__(
        self,
        table: Table,
        products: NameTable | None,
        retailers: NameTable | None,
        checker: Checker,
    ) -> None:
        real = {key for names in (products, retailers) if names for key in names.keys}
        self.table, self.checker = checker.prepared(table, real), checker
        self.keys = {
            "product": self._known("product", products),
            "retailer": self._known("retailer", retailers),
        }
        seen: dict[tuple[str, ...], int] = {}
        column = self.table.columns["product"]
        for record, pair in enumerate(zip(*self.keys.values(), strict=True)):
            if (first := seen.setdefault(pair, record)) != record and all(pair):
                text = f"This item is also in row {column.rows[first] + 1}. Merge the two rows."
                checker.faults.append(column.fault(record, text))

    def _known(self, key: str, names: NameTable | None) -> list[str]:
        column = self.table.columns[key]
        keys = self.checker.keys(column)
        unknown = [n for n, k in enumerate(keys) if k and k not in names.index] if names else []
        for count, record in enumerate(unknown):
            assert names
            name = name_of(column.values[record])
            hint = suggestion(name, names.names) if count < MOST_SUGGESTIONS else ""
            text = (
                f"{name!r} is not on the {names.table.sheet} sheet. Add it there, or mend it here."
            )
            self.checker.faults.append(column.fault(record, text + hint))
        return keys

    def read_numbers(self, default_cv: float | None, settings: Settings | None) -> None:
        table, checker = self.table, self.checker
        cells = table.columns["demand"]
        if table.header is None:  # In a matrix, an empty cell is a pair that is not carried.
            demand = np.nan_to_num(checker.column(table, "demand"))
        else:
            demand = self.required("demand", np.ones(len(table), bool))
        self.carried = carried = demand > 0
        if not carried.any():
            text = "No item has any demand. Give each carried pair a row, with a demand above 0."
            checker.faults.append(
                Fault(
                    text,
                    table.sheet,
                    cells.cell(0) if len(table) else address((table.header or 0) + 1, 0),
                )
            )
        order, holding = (
            self.required("order_cost", carried),
            self.required("holding_cost", carried),
        )
        checker.flag(
            cells,
            carried & (demand < SMALLEST),
            "Demand is too small. Type 0, or use smaller units.",
        )
        checker.flag(
            table.columns["holding_cost"],
            carried & (holding < SMALLEST),
            "Holding cost must be above 0 at a retailer, or it would order once and for ever.",
        )
        self._mind_the_deviation()
        deviation = self.either("demand_sd", "demand_cv", demand)
        deviation = np.where(np.isnan(deviation), (default_cv or 0) * demand, deviation)
        self.varies = carried & (deviation > 0)
        self._options = self.options(Item)
        fill_rate = settings.min_fill_rate if settings else None
        #: The items whose safety stock only a price of shortage can set
        self.unbound = self.varies & np.array(
            [not row.get("min_fill_rate", fill_rate) for row in self._options], bool
        )
        shortage = self.shortage_cost(holding, self.unbound)
        minimum = np.nan_to_num(checker.column(table, "min_service"))
        if settings and self.varies.any() and "min_service" in table.columns:
            top = rules_of(settings).service.top
            checker.flag(
                table.columns["min_service"],
                carried & (minimum > top + SLACK),
                f"The highest level allowed is {top:.2%}. Lower this, or raise Max service.",
            )
        self.numbers = np.array(
            [demand, order, holding, np.minimum(deviation, LARGEST), shortage, minimum]
        )

    def _mind_the_deviation(self) -> None:
        """Beside a demand in another unit, a deviation that states none may be in either."""
        demand, deviation = self.table.columns["demand"], self.table.columns.get("demand_sd")
        ours, theirs = self.checker.clock.span, stated(demand.heading).span
        if not (deviation and ours and theirs and demand.factor != 1):
            return
        plain = (v for v in deviation.values if not (isinstance(v, str) and v in deviation.meant))
        if not stated(deviation.heading).span and not all(map(is_blank, plain)):
            text = (
                f"Beside {demand.heading!r}, this may be the deviation over one {theirs.name} or "
                f"over one {ours.name}. Head it 'Demand SD (per {theirs.name})' or "
                f"'Demand SD (per {ours.name})'."
            )
            self.checker.faults.append(deviation.heading_fault(text))

    def names_where(self, key: str, chosen: Bools) -> set[str]:
        return {self.keys[key][record] for record in where(chosen)}

    def records(self, products: NameTable, retailers: NameTable) -> list[Item]:
        names = (
            [side.names[side.index[key]] for key in self.keys[side.key]]
            for side in (products, retailers)
        )
        return _records(Item, self._options, *names, *self.numbers.tolist())


def _records(kind: type[R], options: list[dict[str, Any]], *columns: Sequence[Any]) -> list[R]:
    rows = zip(zip(*columns, strict=True), options, strict=True)
    return [kind(*row, **given) if given else kind._make(row) for row, given in rows]


def product_records(products: NameTable, items: ItemTable | None) -> list[Product]:
    sold = products.among(items.names_where("product", items.carried) if items else set())
    varies = products.among(items.names_where("product", items.unbound) if items else set())
    holding = products.required("holding_cost", sold)
    # A factor on a holding cost of 0 would be 0 whatever it was.
    shortage = products.shortage_cost(holding, varies & (holding > 0))
    return _records(
        Product, products.options(Product), products.names, holding.tolist(), shortage.tolist()
    )


def retailer_records(retailers: NameTable, items: ItemTable | None) -> list[Retailer]:
    selling = retailers.among(items.names_where("retailer", items.carried) if items else set())
    joint = retailers.required("joint_order_cost", selling)
    lead = np.nan_to_num(retailers.checker.column(retailers.table, "lead_time"))
    return _records(
        Retailer, retailers.options(Retailer), retailers.names, joint.tolist(), lead.tolist()
    )
