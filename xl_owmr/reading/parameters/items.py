"""The rows of Items."""

from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import address
from xl_owmr.layout.tables import ITEMS
from xl_owmr.model.arrays import Bools, where
from xl_owmr.model.errors import Fault
from xl_owmr.model.problem import LARGEST, SMALLEST, Item
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.model.units import stated
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.prices import Prices
from xl_owmr.reading.parameters.records import NameTable, NumberTable, records_of
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.text import is_blank


class ItemTable(NumberTable):
    """The Items sheet."""

    layout = ITEMS

    def __init__(
        self,
        table: Table,
        products: NameTable | None,
        retailers: NameTable | None,
        checker: Checker,
    ) -> None:
        real = {key for names in (products, retailers) if names for key in names.keys}
        self.table, self.checker = checker.prepared(table, real), checker
        self._products = products.index if products else {}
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
        if names:
            names.check_known(column, keys)
        return keys

    def read_numbers(
        self, default_cv: float | None, settings: Settings | None, prices: Prices
    ) -> None:
        table, checker = self.table, self.checker
        prices = replace(prices, records=[self._products.get(k, -1) for k in self.keys["product"]])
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
            self.holding_cost(carried, prices),
        )
        checker.flag(
            cells,
            carried & (demand < SMALLEST),
            "Demand is too small. Type 0, or use smaller units.",
        )
        checker.flag(
            table.columns.get("holding_cost", table.columns["product"]),
            carried & (holding < SMALLEST),
            "Holding cost must be above 0 at a retailer, or it would order once and for ever.",
        )
        self._mind_the_deviation()
        deviation = self.either("demand_sd", "demand_cv", demand)
        deviation = np.where(np.isnan(deviation), (default_cv or 0) * demand, deviation)
        self.varies = carried & (deviation > 0)
        #: Each row's optional attributes
        self.given = self.options(Item)
        fill_rate = settings.min_fill_rate if settings else None
        #: The items whose safety stock only a price of shortage can set
        self.unbound = self.varies & np.array(
            [not row.get("min_fill_rate", fill_rate) for row in self.given], bool
        )
        shortage = self.shortage_cost(holding, self.unbound, prices)
        minimum = np.nan_to_num(checker.column(table, "min_service"))
        if settings and self.varies.any() and "min_service" in table.columns:
            top = resolved(settings).service.top
            checker.flag(
                table.columns["min_service"],
                carried & (minimum > top + ROUNDING),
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
        return records_of(Item, self.given, *names, *self.numbers.tolist())
