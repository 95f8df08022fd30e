"""Which columns hold the periods, their years and the quantities, where each sale has a line."""

import re
from dataclasses import replace
from pathlib import PurePath

from xl_owmr.cells.grid import Value
from xl_owmr.model.names import name_of
from xl_owmr.model.problem import LARGEST
from xl_owmr.reading.exports.coding import Cells, coded, count, is_number
from xl_owmr.reading.exports.columns import (
    candidates,
    option,
    same_figures,
    splits,
    two_readings,
)
from xl_owmr.reading.exports.headings import WEAK, measure_of, span_of, words_of
from xl_owmr.reading.exports.packs import is_in_packs
from xl_owmr.reading.exports.store import CsvGrid
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.numbers import readings


def _is_date(value: Value) -> bool:
    found = dates.readings(value).values()
    return any(moment.span == "date" for moment in found) or bool(dates.only_day(found))


def period_column(table: ExportTable, named: str | None) -> Cells | None:
    """The column of periods. Without their times of day, few of its values differ."""
    if cells := _best_period(table, named):
        values, codes = coded(dates.day_and_time(value)[0] for value in cells.values)
        return replace(cells, values=values, codes=codes[cells.codes])
    return None


def _best_period(table: ExportTable, named: str | None) -> Cells | None:
    """The column that tells the time most finely. A date comes before a week or a month."""
    found = candidates(table, "period", dates.readings)
    if named:
        return table.cells(found[0][1]) if found else None
    dated = [(rank, n) for rank, n in found if rank < WEAK and table.mostly(n, _is_date)]
    if not dated:
        dated = [(WEAK, n) for n in table.strangers() if table.mostly(n, _is_spelt_date)]
        coarse = [cells for rank, n in found if rank < WEAK and (cells := table.cells(n))]
        if coarse:  # A stranger must lie within the periods, to be the date of the sale.
            dated = [(r, n) for r, n in dated if not splits(coarse[0], table.cells(n), table)]
        if not dated:
            return _finest(table, coarse)
    # Week start stands for a whole week, so it gives way to the date of the sale.
    days = [(rank, n) for rank, n in dated if span_of(table.heading(n)) in (None, "day")]
    if not days:
        return _finest(table, [table.cells(n) for _, n in dated])
    (rank, column), *others = days
    first = table.cells(column)
    for other in (table.cells(n) for other_rank, n in others if other_rank == rank):
        if splits(other, first, table) and splits(first, other, table):
            raise two_readings(table, "period", first, other)
    return first


def _is_spelt_date(value: Value) -> bool:
    return not is_number(value) and _is_date(value)


def _finest(table: ExportTable, columns: list[Cells]) -> Cells | None:
    """Days of the month and weeks of the month come round again, so they cannot stand alone."""
    month = next((c for c in columns if span_of(table.heading(c.column)) == "month"), None)
    alone = [c for c in columns if not (month and c is not month and _within(table, c, month))]
    return max(alone, key=lambda cells: count(cells.codes), default=None)


def _within(table: ExportTable, cells: Cells, month: Cells) -> bool:
    most = 31 if span_of(table.heading(cells.column)) == "day" else 6
    numbers = [m.number for value in cells.values for m in dates.readings(value).values()]
    return max(numbers, default=0) <= most and splits(month, cells, table)


def day_column(table: ExportTable, period: Cells) -> Cells | None:
    """The day of the month, beside a column of months."""
    if not period.columns or span_of(table.heading(period.column)) != "month":
        return None
    found = (n for _, n in table.header.found["period"] if span_of(table.heading(n)) == "day")
    days = (table.cells(n) for n in found if table.mostly(n, is_number))
    return next((c for c in days if len(c.values) > 8 and _within(table, c, period)), None)


def year_column(table: ExportTable, product: Cells | None) -> Cells | None:
    """The column of years, by its heading, or else by its values."""
    if found := candidates(table, "year", lambda value: dates.year_of(value, short=True)):
        return table.cells(found[0][1])
    for cells in table.categories():
        column = cells.column
        plain = column in table.strangers() and not dates.readings(table.header.cells[column])
        years = plain and table.sample(column) and all(map(dates.year_of, table.sample(column)))
        if years and product and splits(cells, product, table):
            return cells
    return None


def with_quantity(table: ExportTable) -> ExportTable:
    """Find the column of units sold. One that is only headed Sales may be money."""
    found = candidates(table, "quantity", is_number)
    if not (cells := same_figures(table, "quantity", found)):
        return table.serving("quantity", _value_column(table))
    (rank, column), *others = found
    table = table.serving("quantity", cells)
    if rank < 0:
        return table
    rivals = [
        n for _, n in others if is_in_packs(table.heading(column)) and not _is_money(table, n)
    ]
    if rank >= WEAK:
        unknown = (n for n in table.strangers() if not measure_of(table.heading(n)))
        rivals += [n for n in unknown if _is_multiple(table, column, n)]
    if rivals:
        raise two_readings(table, "quantity", cells, table.cells(rivals[0]))
    if _is_money(table, column, by_cents=rank >= WEAK):
        return table.warning(
            f"{cells.name} was taken as the units sold, but looks like money. Export the units, "
            f"or confirm the column with {option('quantity')}.",
            column,
        )
    return table


def _value_column(table: ExportTable) -> Cells | None:
    """A column headed Value holds whatever another, such as Measure, says."""
    for cells in table.categories():
        if {"quantity", "money"} <= set(map(measure_of, cells.values)):
            values = (
                n for n in table.unused() if words_of(table.heading(n)) in (("value",), ("valor",))
            )
            return next(map(table.cells, values), None)
    return None


def _is_money(table: ExportTable, column: int, by_cents: bool = True) -> bool:
    def has_cents(value: Value) -> bool:
        cents = 100 * _worth(value)
        return abs(cents - round(cents)) < 1e-6 and round(cents) % 100 > 0

    signed = table.mostly(column, lambda value: "$" in words_of(value))
    return signed or (by_cents and table.mostly(column, has_cents))


def _worth(value: Value) -> float:
    return min(min(map(abs, readings(name_of(value)).values()), default=0.0), LARGEST)


def _is_multiple(table: ExportTable, money: int, column: int) -> bool:
    """Whether a column holds counts, of which the money is a few prices' worth."""
    rows = [
        row for row in map(table.row, range(min(table.size, 200))) if len(row) > max(money, column)
    ]
    pairs = {(_worth(row[money]), _worth(row[column])) for row in rows}
    prices = [round(worth / n, 2) for worth, n in pairs if 1 < n < worth and n.is_integer()]
    return 2 * len(prices) > len(pairs) > 8 and len(set(prices)) < 0.4 * len(prices)


def source_name(table: ExportTable) -> str:
    """The name of the sheet, or that of the file without its ending."""
    return PurePath(table.grid.name).stem if isinstance(table.grid, CsvGrid) else table.grid.name


def period_in(name: str) -> str | None:
    """The longest part of a name that is a period, as in Sales Jan 2025."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<!\d)(20\d\d)(0[1-9]|1[0-2])(?!\d)", r"\1 \2", name))
    parts = (
        " ".join(words[n : n + size]) for size in (3, 2, 1) for n in range(len(words) - size + 1)
    )
    return next(
        (p for p in parts if any(m.span != "number" for m in dates.readings(p).values())), None
    )


def year_in(name: str) -> int | None:
    """The one year that a name or a title has in it."""
    years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name))
    return int(years.pop()) if len(years) == 1 else None
