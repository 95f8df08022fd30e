"""The left half of the Cost formulas sheet: the parameters, read from where the user keeps them.

The formulas point at cells, so they would go quietly wrong if rows were sorted or added. Each row
therefore checks that its names are still beside its numbers, and the totals are #N/A if not.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from xl_owmr.cells.grid import fixed
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout.settings import ROWS
from xl_owmr.model.problem import data_of
from xl_owmr.reading.parameters import Sources
from xl_owmr.reading.table import Table
from xl_owmr.report import look
from xl_owmr.report.formula_table import FormulaTable, constant, reading, references
from xl_owmr.search.solver import Result


class Inputs:
    """The tables of retailers, products and items, with their parameter columns."""

    def __init__(self, page: Page, row: int, result: Result, sources: Sources) -> None:
        self.page, self.sources, self._problem = page, sources, result.problem
        self._data, self._stochastic = data_of(result.problem), result.stochastic is not None
        self.constants: dict[str, str] = {}
        self.tables: list[FormulaTable] = []
        self._row = self._settings(row)
        self.retailers, self.products = self._retailers(), self._products()
        self.items = self._items()
        self._watch()
        checks = ",".join(table.whole("valid") for table in self.tables)
        amounts = ",".join(self.constants.values())
        #: The formula for whether every input can be priced: 1 or 0
        self.usable = f"IFERROR(MIN({checks})*(MIN({amounts})>=0),0)"

    def _settings(self, top: int) -> int:
        sheet = self.sources.settings
        keys = ("warehouse_order_cost", "warehouse_lead_time", "default_cv")
        for row, key in enumerate(keys, top):
            blank = None if key == keys[0] else "0"
            formula = reading(sheet.cells, key, self.sources.numbers, 1, blank)[0]
            self.page.put(row, 0, ROWS[key].label, look.LABEL)
            self.page.put(row, 1, sheet.get(key) or 0, look.VALUE, formula)
            self.constants[key] = fixed(row, 1)
        return top + len(keys) + 1

    def _table(self, title: str, size: int) -> FormulaTable:
        row = self.tables[-1].end if self.tables else self._row
        self.tables.append(FormulaTable(self.page, row, title, size, self.constants))
        return self.tables[-1]

    def _read(
        self, source: Table, key: str, if_blank: str | list[str] | None = None, times: str = ""
    ) -> list[str]:
        return reading(source.columns, key, self.sources.numbers, len(source), if_blank, times)

    def _named(self, title: str, source: Table, *keys: str) -> FormulaTable:
        table = self._table(title, len(source))
        for column, key in enumerate(keys):
            names = cast(Sequence[Content], source.columns[key].values)
            table.add(key, key.capitalize(), names, style=look.LABEL)
            look.widen(self.page, column, look.name_width(names))
        return table

    def _shortage(self, source: Table, needed: str) -> list[str]:
        factor = self._read(source, "shortage_factor", f"IF({needed},NA(),0)", "*{holding_cost}")
        return self._read(source, "shortage_cost", factor)

    def _validate(self, table: FormulaTable, source: Table, keys: Sequence[str], test: str) -> None:
        same = [
            list(map("{}={}".format, references(source.columns[key]), table.cells(key)))
            for key in keys
        ]
        for column in source.labels:  # Each matrix has labels of its own, which may be sorted.
            pairs = zip(references(column), column.values, strict=True)
            same.append([f"{cell}={constant(value)}" if cell else "TRUE" for cell, value in pairs])
        formulas = [
            f"IFERROR(1*AND({','.join(row)}),0)"
            for row in zip(*same, table.each(test), strict=True)
        ]
        table.add("valid", "Inputs valid and in place", [1] * table.size, formulas)

    def _retailers(self) -> FormulaTable:
        source, data = self.sources.retailers, self._data
        table = self._named("Retailers", source, "retailer")
        table.add("number", "No.", range(1, table.size + 1))
        joint = self._read(source, "joint_order_cost")
        table.add("joint_order_cost", "Joint order cost A", data.joint_cost_by_retailer, joint)
        lead = np.array([retailer.lead_time for retailer in self._problem.retailers], float)
        table.add("lead_time", "Lead time L", lead, self._read(source, "lead_time", "0"))
        self._validate(table, source, ["retailer"], "MIN({joint_order_cost},{lead_time})>=0")
        return table

    def _products(self) -> FormulaTable:
        source, data = self.sources.products, self._data
        table = self._named("Products at the warehouse", source, "product")
        table.add("number", "No.", range(1, table.size + 1))
        holding = self._read(source, "holding_cost")
        table.add("holding_cost", "Holding cost h0", data.holding_cost_by_product, holding)
        shortage = self._shortage(source, "FALSE")
        table.add("shortage_cost", "Shortage cost CF0", data.shortage_cost_by_product, shortage)
        self._validate(table, source, ["product"], "MIN({holding_cost},{shortage_cost})>=0")
        return table

    def _items(self) -> FormulaTable:
        source, data = self.sources.items, self._data
        table = self._named("Items", source, "product", "retailer")
        table.add("product_number", "Product no.", (data.product + 1).tolist())
        table.add("retailer_number", "Retailer no.", (data.retailer + 1).tolist())
        for key, header in (
            ("demand", "Demand d"),
            ("order_cost", "Order cost k"),
            ("holding_cost", "Holding cost h"),
        ):
            table.add(key, header, getattr(data, key), self._read(source, key))
        upstream = self.products.cells("holding_cost")
        table.add(
            "upstream",
            "h0",
            data.upstream_holding_cost,
            [upstream[i] for i in data.product.tolist()],
        )
        test = "MIN({demand},{holding_cost})>0,{order_cost}>=0"
        if self._stochastic:
            lead = self.retailers.cells("lead_time")
            table.add("lead_time", "L", data.lead_time, [lead[j] for j in data.retailer.tolist()])
            by_cv = self._read(source, "demand_cv", "{default_cv}*{demand}", "*{demand}")
            table.add("sd", "Demand SD σ", data.demand_sd, self._read(source, "demand_sd", by_cv))
            table.add(
                "shortage_cost",
                "Shortage cost CF",
                data.shortage_cost,
                self._shortage(source, "{sd}>0"),
            )
            minimum = self._read(source, "min_service", "0")
            table.add(
                "min_service",
                "Min service",
                data.min_service,
                minimum,
                look.VALUE.showing(look.PERCENT),
            )
            test += ",MIN({sd},{shortage_cost},{min_service})>=0"
        self._validate(table, source, ["product", "retailer"], test)
        return table

    def _watch(self) -> None:
        """Notice a row or column that is added, and a pair that is given a demand."""
        sources = self.sources
        tables = sources.settings.table, sources.products, sources.retailers, sources.items
        tests = {
            f"{cells} has {count} entries": f'COUNTIF({cells},"?*")+COUNT({cells})={count}'
            for table in tables
            for cells, count in table.edges.items()
        }
        idle = sources.idle
        cells, demands = references(idle.columns["demand"]), self._read(idle, "demand", "0")
        tests |= {
            f"{cell} is 0": f"{demand}=0" for cell, demand in zip(cells, demands, strict=True)
        }
        table = self._table("Nothing has been added since Solve", len(tests))
        labels = [text.replace("'", "").replace("$", "") for text in tests]
        table.add("test", "Test", labels, style=look.LABEL)
        table.add(
            "valid", "Holds", [1] * table.size, [f"IFERROR(1*({t}),0)" for t in tests.values()]
        )
