"""The stages that a table of stock or of open orders goes through."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce

from xl_owmr.model.arrays import Floats
from xl_owmr.reading.exports.coding import constant
from xl_owmr.reading.exports.mapping import Answers
from xl_owmr.reading.exports.packs import in_pieces, pack_in
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.exports.stock import dating, records
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.figures import with_figures
from xl_owmr.reading.exports.stock.naming import stock_tables
from xl_owmr.reading.exports.stock.parts import with_parts, with_purchases_once
from xl_owmr.reading.exports.stock.running import with_last_balances
from xl_owmr.reading.exports.stock.statuses import with_statuses
from xl_owmr.reading.exports.stock.table import Occasion, StockTable
from xl_owmr.reading.exports.stock.unexplained import with_the_rest


def with_pieces(table: StockTable) -> StockTable:
    """Convert what is counted in cases, as a column of units or a heading says."""
    sizes = next((table.units[n] for n in table.taken_as(h.PACK_SIZE)), None)
    factors: dict[int, Floats] = {}
    for column in table.taken_as(*h.EFFECTS):
        of_orders = table.taken[column] in (h.ON_ORDER, h.RECEIVED)
        units = table.taken_as(h.ORDER_UNIT) * of_orders + table.taken_as(h.UNIT)
        if pack := pack_in(table.titles[column]):
            cells = replace(constant(pack, table.size, table.name(column)), columns=(column,))
            table, factor = in_pieces(table, cells, sizes, "must")
        elif not units or not table.values(column).any():
            continue
        else:
            if units[0] not in factors:
                table, factors[units[0]] = in_pieces(table, table.cells(units[0]), sizes, "may")
            factor = factors[units[0]]
        table = table.with_units(column, table.units[column] * factor)
    return table.serving("unit of measure", None)


STAGES: tuple[Callable[[StockTable], StockTable], ...] = (
    records.with_hints,
    records.with_records,
    records.with_points,
    dating.with_days,
    with_last_balances,
    with_figures,
    with_statuses,
    dating.without_expired,
    with_parts,
    with_purchases_once,
    dating.with_day_of_count,
    with_the_rest,
    with_pieces,
    StockTable.with_roles,
)


def read_tables(export: Export, occasion: Occasion, answers: Answers) -> Iterator[StockTable]:
    """Each table of an export, with every column accounted for."""
    for grid in export.grids:
        for table in stock_tables(grid, occasion, answers):
            if table.size or "product" not in table.header.found:
                yield reduce(lambda table, stage: stage(table), STAGES, table)
