"""One table of sales: a line for each sale, or a row for each item with the periods across."""

from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import NameIndex
from xl_owmr.reading.exports import headings
from xl_owmr.reading.exports.amounts import Amounts, read_amounts
from xl_owmr.reading.exports.coding import constant, is_number
from xl_owmr.reading.exports.columns import (
    candidates,
    no_column,
    option,
    with_name_column,
    with_names,
)
from xl_owmr.reading.exports.mapping import COLUMN, Answers
from xl_owmr.reading.exports.packs import in_pieces
from xl_owmr.reading.exports.sales import extras, roles
from xl_owmr.reading.exports.sales.across import Across, Heading, choose_columns, find_across
from xl_owmr.reading.exports.sales.kinds import keep_sales
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.exports.sales.signs import signed
from xl_owmr.reading.exports.sales.table import SalesTable
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.exports.tidying import tidy
from xl_owmr.reading.header import Meaning
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import fold


def meaning_for(options: SalesOptions, answers: Answers | None = None) -> Meaning:
    """What headings mean, given those that the user has named in an option or an answer."""
    named = {role: getattr(options, role) for role in ("product", "retailer", "period", "price")}
    named |= {"quantity": options.quantity, "year": options.year_column}
    given = answers.given if answers else {}
    told = {fold(role): name for (kind, name), (role, _) in given.items() if kind == COLUMN}
    return with_names(
        headings.meaning, {role: name or told.get(role) for role, name in named.items()}
    )


def read_lines(
    table: ExportTable, options: SalesOptions, with_price: bool, several: bool, known: NameIndex
) -> SalesTable:
    """Read a table. One of ``several`` may have its period in the name of its sheet or file.

    The ``known`` products are those of the workbook.
    """
    table = _with_labels(table, options)
    across, columns = _across(table, options), list[Heading]()
    if across:
        table, columns = choose_columns(table.serving("period", None), across, options.quantity)
        block = table.block([head.column for head in columns])
        table = table.serving("quantity", replace(block, name=_span_of_columns(table, columns)))
    else:
        table = roles.with_quantity(table)
    lacking = [role for role in ("product", "retailer", "period") if role not in table.roles]
    lacking = [role for role in lacking if not (across and role == "period")]
    prices = candidates(table, "price", is_number) if with_price else []
    absent = ["quantity"] * ("quantity" not in table.roles) + ["price"] * (
        with_price and not prices
    )
    absent += ["year"] * bool(options.year_column and "year" not in table.roles)
    if absent:
        raise no_columns(table, options, [r for r in lacking if r != "retailer"] + absent)
    others = [n for role in ("price", "money") for _, n in table.header.found.get(role, ())]
    amounts = read_amounts(table, table.roles["quantity"], options.decimal, others)
    unnamed = tuple(role for role in lacking if not getattr(options, role))
    table = tidy(table, amounts, unnamed + ("year",) * _may_lack_year(table))
    name = roles.period_in(roles.source_name(table)) if several and "period" in unnamed else None
    if name and "period" not in table.roles:
        table = table.serving("period", constant(name, table.size, f"the name {name!r}"))
    needed = [r for r in lacking if r not in table.roles and (r != "retailer" or options.retailer)]
    if needed:
        raise no_columns(table, options, needed)
    price = None
    if prices:
        table = table.serving("price", cells := table.cells(prices[0][1]))
        price = read_amounts(
            table, cells, options.decimal, [*amounts.cells.columns, *others], np.nan
        )
    table = extras.with_roles(table, known, bool(across))
    lines = _with_figures(table, amounts, price, options)
    if across:
        return _without_sums(replace(lines, across=columns, span=across.span))
    spans = (headings.span_of(table.heading(n)) for n in table.roles["period"].columns)
    return replace(lines, span=next(spans, None))


def _with_labels(table: ExportTable, options: SalesOptions) -> ExportTable:
    """Find the columns that say what was sold, where and when."""
    table = with_name_column(with_name_column(table, "product"), "retailer")
    table = table.serving("period", period := roles.period_column(table, options.period))
    if _may_lack_year(table) and options.year == options.year_column:
        table = table.serving("year", year := roles.year_column(table, table.roles.get("product")))
        return table.serving("day", year and period and roles.day_column(table, period))
    if options.year_column and (found := table.header.found.get("year")):
        return table.serving("year", table.cells(found[0][1]))
    return table


def _may_lack_year(table: ExportTable) -> bool:
    def has_year(value: Value) -> bool:
        return any(m.year or m.span == "date" for m in dates.readings(value).values())

    labels = table.labels
    columns = labels["period"].columns if "period" in labels else ()
    return "year" not in labels and not any(table.mostly(n, has_year) for n in columns)


def _across(table: ExportTable, options: SalesOptions) -> Across | None:
    counted = bool(candidates(table, "quantity", is_number))
    if "period" in table.roles and (counted or options.period):
        return None
    across = find_across(table)
    least = 3 if "period" in table.roles else 2 if counted else 1
    return across if len(across.periods) >= least else None


def _span_of_columns(table: ExportTable, columns: list[Heading]) -> str:
    first, last = (table.cells(columns[n].column).name for n in (0, -1))
    return f"{len(columns):,} columns of periods, {first} to {last}"


def no_columns(table: ExportTable, options: SalesOptions, absent: list[str]) -> InputError:
    """The refusal of a table that lacks some roles."""
    return InputError(
        *(
            no_column(table, role, getattr(options, role), f"Name the column with {option(role)}.")
            for role in absent
        )
    )


def _with_figures(
    table: ExportTable, amounts: Amounts, price: Amounts | None, options: SalesOptions
) -> SalesTable:
    """Leave out what is no sale, and give the rest one sign and one unit."""
    table, returns = keep_sales(table, options.keep, options.quantity)
    read = [found for found in (amounts, price) if found]
    if faults := [fault for found in read for fault in table.faults(found.cells, found.errors)]:
        raise InputError(*faults)
    table = replace(
        table, warnings=(*(w for found in read for w in found.warnings), *table.warnings)
    )
    table, quantity = signed(table, amounts.numbers.reshape(table.size, -1), returns, options.minus)
    if back := table.roles.get(extras.RETURNS):
        returned = read_amounts(table, back, options.decimal, amounts.cells.columns)
        if faults := table.faults(back, returned.errors):
            raise InputError(*faults)
        quantity = quantity - np.abs(np.nan_to_num(returned.numbers))[:, None]
    prices = price.numbers if price else None
    if units := table.roles.get(extras.UNIT):
        table, pieces = in_pieces(table.serving(extras.UNIT, None), units)
        quantity, prices = quantity * pieces[:, None], None if prices is None else prices / pieces
    return SalesTable.extending(table, across=[], quantity=quantity, price=prices, span=None)


def _without_sums(lines: SalesTable) -> SalesTable:
    """Drop empty rows, the empty columns at either end, and a month's total among its weeks."""
    lines = lines.without(np.isnan(lines.quantity).sum(axis=1) == len(lines.across), "empty rows")
    figures = lines.quantity[lines.kept]
    filled = np.flatnonzero(~np.isnan(figures).all(axis=0)).tolist()
    wanted, spans = (
        list(range(filled[0], filled[-1] + 1)) if filled else [],
        [h.span for h in lines.across],
    )
    usual = max(spans, key=spans.count)
    running = np.nancumsum(np.pad(figures, ((0, 0), (1, 0))), axis=1)
    for n in (n for n in wanted.copy() if spans[n] != usual):
        sums = running[:, [n]] - running[:, : max(n - 1, 0)]
        if np.isclose(sums, np.nan_to_num(figures[:, [n]])).all(axis=0).any():
            wanted.remove(n)
    across = [lines.across[n] for n in wanted]
    if across:
        columns, name = tuple(head.column for head in across), _span_of_columns(lines, across)
        lines = lines.serving(
            "quantity", replace(lines.roles["quantity"], columns=columns, name=name)
        )
    return replace(lines, across=across, quantity=lines.quantity[:, wanted])
