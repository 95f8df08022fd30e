"""A table that the user made on a result sheet is fitted to the new results, and keeps its name."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from xl_owmr.cells.fitting import table_like, without_unit
from xl_owmr.cells.grid import Area, address
from xl_owmr.cells.page import Page, Style
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.xlsx.package import Package
from xl_owmr.xlsx.tables import ExcelTable, formulas_with


@dataclass(frozen=True)
class _Fit:
    table: ExcelTable
    area: Area
    columns: list[str]
    renamed: dict[str, str]


class Refit:
    """A page, with room for the tables on the sheet that it replaces. Refuses before any change.

    ``others`` finds the parts whose formulas may name a table.
    """

    def __init__(
        self,
        package: Package,
        page: Page,
        tables: Sequence[ExcelTable],
        others: Callable[[], list[str]],
    ) -> None:
        self.package, self._others = package, others
        self.page = replace(page, blocks=list(page.blocks))
        self._fits: list[_Fit] = []
        for table in tables:
            if fit := self._fit(table):
                self._fits.append(fit)
        #: The parts of the tables that stay
        self.kept = {fit.table.part for fit in self._fits}

    def apply(self) -> None:
        """Declare each table's new shape, and follow a renamed column in the formulas."""
        for fit in self._fits:
            table = fit.table
            for old, new in fit.renamed.items():
                table.columns[new] = table.columns.pop(old)
                named = re.compile(re.escape(_bracketed(old)), re.IGNORECASE)
                for part in self._others():
                    for formula in formulas_with(self.package, f"{table.name}[", part, edit=True):
                        formula.text = _bracketed(new).join(named.split(formula.text))
            table.show_all()
            table.reshape(fit.area, fit.columns)

    def _fit(self, table: ExcelTable) -> _Fit | None:
        page, found = self.page, None
        if table.has_header:
            found = table_like(page, table.area, table.columns, table.has_totals)
        if found is None and page.extent.height <= table.area.row and table.has_header:
            found = replace(table.area, height=2), list(table.columns)  # The sheet was cleared.
            page.across(found[0].row, found[0].column, found[1], Style(bold=True))
            self._add_totals(table, *found)
            return _Fit(table, replace(found[0], height=2 + table.has_totals), found[1], {})
        if found is None or any(found[0].last in fit.area for fit in self._fits):
            self._refuse_if_named(table, table.name, "has no place among the new results")
            return None
        area, columns = found
        new = {without_unit(name): name for name in columns if name not in table.columns}
        renamed = {}
        for name in [name for name in table.columns if name not in columns]:
            if match := new.pop(without_unit(name), None):
                renamed[name] = match
            elif (formula := table.formula(name)) and "[" in formula:  # A column of the user's
                at, height = area.column + len(columns), area.height - 1
                page.put(area.row, at, name, Style(bold=True, wrap=True))
                page.block(area.row + 1, at, [[None] * height], Style(), [[formula] * height])
                columns.append(name)
            else:
                self._refuse_if_named(table, _bracketed(name), f"would lose its column {name!r}")
        area = replace(area, width=len(columns))
        self._add_totals(
            table, area, [{v: k for k, v in renamed.items()}.get(n, n) for n in columns]
        )
        if page.filtered and page.filtered.row == area.row:  # A table has its own filter.
            page.repeated, page.filtered = page.print_titles, None
        return _Fit(table, replace(area, height=area.height + table.has_totals), columns, renamed)

    def _add_totals(self, table: ExcelTable, area: Area, columns: Sequence[str]) -> None:
        """Write the table's Total Row again, under an area whose columns had these names."""
        for at, name in enumerate(columns if table.has_totals else (), area.column):
            label, formula = table.total(name, Area(area.row + 1, at, area.height - 1))
            self.page.put(area.row + area.height, at, label, Style(bold=True), formula)

    def _refuse_if_named(self, table: ExcelTable, text: str, fate: str) -> None:
        named = re.compile(rf"(?<![\w.]){re.escape(table.name)}(?![\w.(!'])", re.IGNORECASE)
        for part in self._others():
            for formula in formulas_with(self.package, text, part):
                if named.search(formula.text):
                    message = (
                        f"Your table {table.name} {fate}, and the formula ={formula.text} needs "
                        "it. Change the formula, or use Convert to Range on the table."
                    )
                    corner = address(table.area.row, table.area.column)
                    raise InputError(Fault(message, self.page.name, corner))


def _bracketed(column: str) -> str:
    """A column as a formula names it."""
    return "[" + re.sub(r"([\[\]#'])", r"'\1", column) + "]"
