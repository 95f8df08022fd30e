"""Formulas that notice a change since Solve, and the Cost formulas sheet that can do no more."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.reading.parameters.table import Column, Table
from xl_owmr.reading.parameters.workbook import Sources
from xl_owmr.report import look, totals
from xl_owmr.report.formula_table import FormulaTable, constant, reading, references
from xl_owmr.report.policy import PolicyCells
from xl_owmr.search.solver import Solution, plans_of

#: The settings that the cost or the constraints of a given policy depend on
_PRICED = (
    *("warehouse_order_cost", "warehouse_lead_time", "default_cv", "time_unit", "calendar"),
    *("start_date", "warehouse_order_days", "min_fill_rate"),
    *("min_service", "max_service", "service_step", "max_ratio"),
    *("shortages", "warehouse_shortages", "whole_units", "holding_rate"),
)


def holds(cell: str | None, value: Value) -> str:
    """A test of whether a cell, if there is one, still has this value."""
    if cell is None or isinstance(value, Unreadable):
        return "TRUE"
    if value is None:
        return f'{cell}=""'
    if isinstance(value, bool):
        return f"{cell}={str(value).upper()}"
    if isinstance(value, datetime):  # Its number depends on the workbook's epoch.
        return f"INT({cell})=DATE({value.year},{value.month},{value.day})"
    if isinstance(value, str) or not value:
        return f"EXACT({cell},{constant(value)})"
    return f"ABS({cell}/{value!r}-1)<1E-12"


def unchanged(column: Column) -> list[str]:
    """That test for each cell of a column."""
    return list(map(holds, references(column), column.values))


def all_of(columns: Iterable[Sequence[str]]) -> list[str]:
    """For each row, 1 if all of its tests hold, and else 0."""
    return [f"IFERROR(1*AND({','.join(row)}),0)" for row in zip(*columns, strict=True)]


def layout_table(page: Page, row: int, sources: Sources, settings: Iterable[str]) -> FormulaTable:
    """Notice a new row or column, a pair that is given a demand, and a change in these settings."""
    tables = [sources.settings.table, sources.products, sources.retailers, sources.items]
    tables += [sources.suppliers] if sources.suppliers else []
    tests = {
        f"{cells} has {count} entries": f'COUNTIF({cells},"?*")+COUNT({cells})={count}'
        for table in tables
        for cells, count in table.edges.items()
    }
    for cell in filter(None, map(sources.settings.cells.get, settings)):
        tests[f"{cell.field.header} is as solved"] = unchanged(cell)[0]
    idle = sources.idle
    demands = reading(idle.columns, "demand", sources.numbers, len(idle), "0")
    for where, demand in zip(references(idle.columns["demand"]), demands, strict=True):
        tests[f"{where} is 0"] = f"{demand}=0"
    table = FormulaTable(page, row, "Nothing has been added since Solve", len(tests), {})
    labels = [text.replace("'", "").replace("$", "") for text in tests]
    table.add("test", "Test", labels, style=look.LABEL)
    table.add("valid", "Holds", [1] * table.size, [f"IFERROR(1*({t}),0)" for t in tests.values()])
    return table


def watching_page(
    result: Solution, sources: Sources, cells: dict[str, PolicyCells], why: str
) -> Page:
    """The costs as solved, for as long as no input has changed; then #N/A, and what to do."""
    page = totals.formulas_start(result, f"{why} These totals turn to #N/A when an input changes.")
    page.portrait = True
    tables = [layout_table(page, totals.BELOW, sources, _PRICED)]
    for kind in ("retailers", "products", "items"):
        source = getattr(sources, kind)
        table = FormulaTable(page, tables[-1].end, kind.capitalize(), len(source), {})
        names = [
            " at ".join(map(str, r[: 1 + (kind == "items")])) for r in getattr(result.problem, kind)
        ]
        table.add("name", "Name", names, style=look.NAME)
        read = (c for key, c in source.columns.items() if not key.startswith("current_"))
        ones = [1] * table.size
        table.add(
            "valid", "Parameters as solved", ones, all_of(map(unchanged, (*read, *source.labels)))
        )
        for version, typed in cells.items():
            if tests := [list(map(holds, *block)) for block in typed.blocks(kind)]:
                table.add(version, f"{results.heading(version)} as solved", ones, all_of(tests))
        tables.append(table)
    if sources.suppliers and len(sources.suppliers):
        tables.append(_suppliers_table(page, tables[-1].end, sources.suppliers))
    tables.append(_purchases_table(page, tables[-1].end, cells))
    for version, plan in plans_of(result).items():
        checks = [t.whole(key) for t in tables for key in ("valid", version) if key in t]
        values: dict[str, Content] = {**plan.cost.to_dict(), "t0": plan.t0}
        values["broken"] = len(plan.violations)
        formulas = {key: f"IF({{usable}},{value!r},NA())" for key, value in values.items()}
        values |= dict.fromkeys(("setup", "carrying"), "not used")
        formulas["usable"] = f"IFERROR(MIN({','.join(checks)}),0)"
        # The Policy sheet joins the versions' messages, and needs this one once.
        first = totals.names("deterministic")["usable"]
        told = "{usable}" if version == "deterministic" else f"OR({{usable}},{first}=0)"
        changed = constant(f"Changed since Solve. {why} {totals.HOW_TO_PRICE}")
        formulas["message"] = f'IF({told},"",{changed})'
        totals.write(page, version, values | {"usable": 1, "message": ""}, formulas)
    for table in tables:
        table.finish()
    page.repeated = range(tables[3].top - 1, tables[3].top)
    return page


def _suppliers_table(page: Page, row: int, source: Table) -> FormulaTable:
    table = FormulaTable(page, row, "Suppliers", len(source), {})
    table.add("name", "Name", list(map(str, source.columns["supplier"].values)), style=look.NAME)
    read = (column for key, column in source.columns.items() if key != "current_cycle")
    table.add("valid", "Parameters as solved", [1] * table.size, all_of(map(unchanged, read)))
    return table


def _purchases_table(page: Page, row: int, cells: dict[str, PolicyCells]) -> FormulaTable:
    """Watch the warehouse's cycles and days on the Policy sheet."""
    tests = {version: [holds(*c) for c in typed.purchases()] for version, typed in cells.items()}
    table = FormulaTable(page, row, "The warehouse's orders", len(tests["deterministic"]), {})
    table.add("number", "No.", range(1, table.size + 1), style=look.LABEL)
    for version, each in tests.items():
        header = f"{results.heading(version)} as solved"
        table.add(version, header, [1] * table.size, all_of([each]))
    return table
