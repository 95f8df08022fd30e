"""The left half of the Cost formulas sheet: the parameters, read from where the user keeps them.

The formulas point at cells, so they would go quietly wrong if rows were sorted or added. Each row
therefore checks that its names are still beside its numbers, and the totals are #N/A if not. A
term that the workbook does not use has no formulas, and its cells are checked to be still empty.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from xl_owmr.cells.grid import fixed
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout.settings import ROWS
from xl_owmr.model.arrays import Floats
from xl_owmr.model.problem import data_of
from xl_owmr.model.settings import resolved
from xl_owmr.model.stocking import fill_rates
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.parameters.workbook import Sources
from xl_owmr.report import look, totals
from xl_owmr.report.change_checks import all_of, layout_table, unchanged
from xl_owmr.report.formula_shape import add_lognormal
from xl_owmr.report.formula_table import FormulaTable, constant, reading, references
from xl_owmr.search.solver import Solution

_LIMITS = {"pack_size", "max_cycle"}
#: The optional columns that matter only where demand varies
_RISKS = {"lead_time", "min_fill_rate", "demand_sd", "error_growth", "skew"}


class Inputs:
    """The tables of retailers, products and items, with their parameter columns."""

    def __init__(self, page: Page, result: Solution, sources: Sources, lean: bool) -> None:
        self.page, self.sources, self._problem, self._lean = page, sources, result.problem, lean
        self._data, self._stochastic = data_of(result.problem), result.stochastic is not None
        self._rules, given = resolved(result.settings), self._data.first_given
        used = {*given["items"], *given["products"]}
        used |= {"min_fill_rate"} if self._rules.min_fill_rate else set()
        if used & {"demand_sd", "error_growth"}:
            used |= {"demand_sd", "error_growth"}
        terms = _LIMITS | _RISKS if self._stochastic else _LIMITS
        self._used, self._unused = terms & used, terms - used
        self.constants: dict[str, str] = {}
        self.tables: list[FormulaTable] = []
        self._row = self._settings(totals.BELOW)
        self.retailers, self.products = self._retailers(), self._products()
        self.items = self._items()
        watched = ["calendar", *(self._unused & {"min_fill_rate"})]
        self.tables.append(layout_table(page, self.items.end, sources, watched))
        checks = ",".join(table.whole("valid") for table in self.tables)
        amounts = ",".join(self.constants.values())
        #: The formula for whether every input can be priced: 1 or 0
        self.usable = f"IFERROR(MIN({checks})*(MIN({amounts})>=0),0)"

    def _settings(self, top: int) -> int:
        sheet = self.sources.settings
        keys = ["warehouse_order_cost", "warehouse_lead_time", "default_cv"]
        keys += self._used & {"min_fill_rate"}
        for row, key in enumerate(keys, top):
            blank = None if key == keys[0] else "0"
            formula = reading(sheet.cells, key, self.sources.numbers, 1, blank)[0]
            self.page.put(row, 0, ROWS[key].label, look.LABEL)
            self.page.put(row, 1, sheet.get(key) or 0, look.VALUE, formula)
            self.constants["default_fill" if key == "min_fill_rate" else key] = fixed(row, 1)
        return top + len(keys) + 1

    def _read(
        self, source: Table, key: str, if_blank: str | list[str] | None = None, times: str = ""
    ) -> list[str]:
        return reading(source.columns, key, self.sources.numbers, len(source), if_blank, times)

    def _named(self, title: str, source: Table, *keys: str) -> FormulaTable:
        row = self.tables[-1].end if self.tables else self._row
        # Only the items are many enough to be worth the longer formulas.
        lean = self._lean and len(keys) > 1
        self.tables.append(FormulaTable(self.page, row, title, len(source), self.constants, lean))
        for column, key in enumerate(keys):
            names = cast(Sequence[Content], source.columns[key].values)
            self.tables[-1].add(key, key.capitalize(), names, style=look.LABEL)
            look.widen(self.page, column, look.name_width(names))
        if len(keys) == 1:
            self.tables[-1].add("number", "No.", range(1, len(source) + 1))
        return self.tables[-1]

    def _shortage(self, source: Table, needed: str) -> list[str]:
        factor = self._read(source, "shortage_factor", f"IF({needed},NA(),0)", "*{holding_cost}")
        return self._read(source, "shortage_cost", factor)

    def _optional(
        self, table: FormulaTable, source: Table, columns: dict[str, tuple[str, Floats, str]]
    ) -> list[str]:
        """Add those in use, each with its header, values and default. Return their names."""
        keys = [key for key in columns if key in self._used]
        for key in keys:
            header, values, blank = columns[key]
            table.add(key, header, np.nan_to_num(values, posinf=0), self._read(source, key, blank))
        if "skew" in keys:
            add_lognormal(table, columns["skew"][1])
        return keys

    def _validate(
        self, table: FormulaTable, source: Table, amounts: Sequence[str], test: str = "TRUE"
    ) -> None:
        same = [
            list(map("{}={}".format, references(source.columns[key]), table.cells(key)))
            for key in ("product", "retailer")
            if key in source.columns
        ]
        for column in source.labels:  # Each matrix has labels of its own, which may be sorted.
            pairs = zip(references(column), column.values, strict=True)
            same.append([f"{cell}={constant(value)}" if cell else "TRUE" for cell, value in pairs])
        read = {*amounts, *(["demand_sd"] if "sd" in table else [])}
        unused = sorted((self._unused & source.columns.keys()) - read)
        same += [unchanged(source.columns[key]) for key in unused]
        test += f",MIN({','.join(f'{{{key}}}' for key in amounts)})>=0"
        table.add(
            "valid",
            "Inputs valid and in place",
            [1] * table.size,
            all_of([*same, table.each(test)]),
        )

    def _retailers(self) -> FormulaTable:
        source, data = self.sources.retailers, self._data
        table = self._named("Retailers", source, "retailer")
        joint = self._read(source, "joint_order_cost")
        table.add("joint_order_cost", "Joint order cost A", data.joint_cost_by_retailer, joint)
        lead = np.array([retailer.lead_time for retailer in self._problem.retailers], float)
        table.add("lead_time", "Lead time L", lead, self._read(source, "lead_time", "0"))
        self._validate(table, source, ["joint_order_cost", "lead_time"])
        return table

    def _products(self) -> FormulaTable:
        source, data = self.sources.products, self._data
        table = self._named("Products at the warehouse", source, "product")
        holding = self._read(source, "holding_cost")
        table.add("holding_cost", "Holding cost h0", data.holding_cost_by_product, holding)
        shortage = self._shortage(source, "FALSE")
        table.add("shortage_cost", "Shortage cost CF0", data.shortage_cost_by_product, shortage)
        optional = {
            "lead_time": ("Lead time L0", data.lead_time_by_product, "{warehouse_lead_time}"),
            "pack_size": ("Pack size", data.pack_size_by_product, "0"),
            "max_cycle": ("Max cycle, or 0", data.max_cycle_by_product, "0"),
            "error_growth": ("Error growth, or 0", self._of_products("error_growth"), "0"),
            "skew": ("Error skew", data.skew_by_product, "0"),
        }
        amounts = ["holding_cost", "shortage_cost", *self._optional(table, source, optional)]
        self._validate(table, source, amounts)
        return table

    def _of_products(self, name: str) -> Floats:
        return np.array([getattr(product, name) for product in self._problem.products], float)

    def _items(self) -> FormulaTable:
        source, data, products = self.sources.items, self._data, self.products
        table = self._named("Items", source, "product", "retailer")
        table.link("product", data.product)
        table.link("retailer", data.retailer)
        for key, header in (
            ("demand", "Demand d"),
            ("order_cost", "Order cost k"),
            ("holding_cost", "Holding cost h"),
        ):
            table.add(key, header, getattr(data, key), self._read(source, key))
        holding = data.holding_cost_by_product
        table.look_up("upstream", "h0", holding, "product", products, "holding_cost")
        optional = {
            "pack_size": ("Pack size", data.pack_size, "0"),
            "min_fill_rate": ("Min fill rate", fill_rates(data, self._rules), "{default_fill}"),
            "error_growth": ("Error growth", data.error_growth, "0.5"),
            "skew": ("Error skew", data.skew, "0"),
        }
        if "max_cycle" in self._used:
            own = np.array([item.max_cycle for item in self._problem.items], float)
            optional["max_cycle"] = "Max cycle, or 0", own, "0"
            longest = np.nan_to_num(data.max_cycle_by_product, posinf=0)
            table.look_up("longest", "Its product's", longest, "product", products, "max_cycle")
        amounts = ["order_cost", *self._optional(table, source, optional)]
        if self._stochastic:
            amounts += self._variability(table)
            self._upstream(table)
        self._validate(table, source, amounts, "MIN({demand},{holding_cost})>0")
        return table

    def _variability(self, table: FormulaTable) -> list[str]:
        source, data = self.sources.items, self._data
        lead = np.array([retailer.lead_time for retailer in self._problem.retailers], float)
        table.look_up("lead_time", "L", lead, "retailer", self.retailers, "lead_time")
        by_cv = self._read(source, "demand_cv", "{default_cv}*{demand}", "*{demand}")
        table.add("sd", "Demand SD σ", data.demand_sd, self._read(source, "demand_sd", by_cv))
        needed = "AND({sd}>0,{min_fill_rate}=0)" if "min_fill_rate" in table else "{sd}>0"
        shortage = self._shortage(source, needed)
        table.add("shortage_cost", "Shortage cost CF", data.shortage_cost, shortage)
        if table.lean:
            return ["sd", "shortage_cost"]
        minimum, percent = self._read(source, "min_service", "0"), look.VALUE.showing(look.PERCENT)
        table.add("min_service", "Min service", data.min_service, minimum, percent)
        return ["sd", "shortage_cost", "min_service"]

    def _upstream(self, table: FormulaTable) -> None:
        """What the warehouse's spread takes from each item's product."""
        data, products = self._data, self.products
        if "lead_time" in products:
            lead = data.lead_time_by_product
            table.look_up("warehouse_lead_time", "L0", lead, "product", products, "lead_time")
        if self._used.isdisjoint(("pack_size", "error_growth")):
            return
        table.add("variance", "σ²", data.demand_sd**2, "{sd}^2")
        variance = data.by_product(data.demand_sd**2)
        products.add("variance", "Sum of σ²", variance, table.sums("variance", "product"))
        if "error_growth" in table:
            scale = self._of_products("demand_sd") / np.maximum(np.sqrt(variance), 1e-100)
            scale, over = np.nan_to_num(scale, nan=1.0), "/MAX(SQRT({variance}),1E-100)"
            read = self._read(self.sources.products, "demand_sd", "1", over)
            products.add("scale", "Error SD over that of the sum", scale, read)
            table.look_up("scale", "Its product's scale", scale, "product", products, "scale")
            table.derive("upstream_sd", "σ at the warehouse", data.upstream_sd, "{sd}*{scale}")
            growth = np.nan_to_num(self._of_products("error_growth"))
            table.look_up(
                "own", "Its product's growth", growth, "product", products, "error_growth"
            )
            either = "{own}+({own}=0)*{error_growth}"
            table.derive("upstream_growth", "Growth at the warehouse", data.upstream_growth, either)
