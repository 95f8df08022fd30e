"""Which columns hold the periods, their years and the quantities, where each sale has a line."""

import re
from dataclasses import replace
from pathlib import PurePath

from xl_owmr.cells.grid import Value
from xl_owmr.model.names import name_of
from xl_owmr.model.problem import LARGEST
from xl_owmr.reading.exports.body import Body, Cells, coded, count, is_number
from xl_owmr.reading.exports.columns import (
    candidates,
    option,
    same_figures,
    splits,
    two_readings,
)
from xl_owmr.reading.exports.csv_file import CsvGrid
from xl_owmr.reading.exports.headings import WEAK, measure_of, span_of, words_of
from xl_owmr.reading.exports.packs import is_in_packs
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.numbers import readings


def _is_date(value: Value) -> bool:
    found = dates.readings(value).values()
    return any(moment.span == "date" for moment in found) or bool(dates.only_day(found))


def period_column(body: Body, named: str | None) -> Cells | None:
    """The column of periods. Without their times of day, few of its values differ."""
    if cells := _best_period(body, named):
        values, codes = coded(dates.day_and_time(value)[0] for value in cells.values)
        return replace(cells, values=values, codes=codes[cells.codes])
    return None


def _best_period(body: Body, named: str | None) -> Cells | None:
    """The column that tells the time most finely. A date comes before a week or a month."""
    found = candidates(body, "period", dates.readings)
    if named:
        return body.cells(found[0][1]) if found else None
    dated = [(rank, n) for rank, n in found if rank < WEAK and body.mostly(n, _is_date)]
    if not dated:
        dated = [(WEAK, n) for n in body.strangers() if body.mostly(n, _is_spelt_date)]
        coarse = [cells for rank, n in found if rank < WEAK and (cells := body.cells(n))]
        if coarse:  # A stranger must lie within the periods, to be the date of the sale.
            dated = [(r, n) for r, n in dated if not splits(coarse[0], body.cells(n), body)]
        if not dated:
            return _finest(body, coarse)
    # Week start stands for a whole week, so it gives way to the date of the sale.
    days = [(rank, n) for rank, n in dated if span_of(body.heading(n)) in (None, "day")]
    if not days:
        return _finest(body, [body.cells(n) for _, n in dated])
    (rank, column), *others = days
    first = body.cells(column)
    for other in (body.cells(n) for other_rank, n in others if other_rank == rank):
        if splits(other, first, body) and splits(first, other, body):
            raise two_readings(body, "period", first, other)
    return first


def _is_spelt_date(value: Value) -> bool:
    return not is_number(value) and _is_date(value)


def _finest(body: Body, columns: list[Cells]) -> Cells | None:
    """Days of the month and weeks of the month come round again, so they cannot stand alone."""
    month = next((c for c in columns if span_of(body.heading(c.columns[0])) == "month"), None)
    alone = [c for c in columns if not (month and c is not month and _within(body, c, month))]
    return max(alone, key=lambda cells: count(cells.codes), default=None)


def _within(body: Body, cells: Cells, month: Cells) -> bool:
    most = 31 if span_of(body.heading(cells.columns[0])) == "day" else 6
    numbers = [m.number for value in cells.values for m in dates.readings(value).values()]
    return max(numbers, default=0) <= most and splits(month, cells, body)


def day_column(body: Body, period: Cells) -> Cells | None:
    """The day of the month, beside a column of months."""
    if not period.columns or span_of(body.heading(period.columns[0])) != "month":
        return None
    found = (n for _, n in body.header.found["period"] if span_of(body.heading(n)) == "day")
    days = (body.cells(n) for n in found if body.mostly(n, is_number))
    return next((c for c in days if len(c.values) > 8 and _within(body, c, period)), None)


def year_column(body: Body, product: Cells | None) -> Cells | None:
    """The column of years, by its heading, or else by its values."""
    if found := candidates(body, "year", lambda value: dates.year_of(value, short=True)):
        return body.cells(found[0][1])
    for cells in body.categories():
        column = cells.columns[0]
        plain = column in body.strangers() and not dates.readings(body.header.cells[column])
        years = plain and body.sample(column) and all(map(dates.year_of, body.sample(column)))
        if years and product and splits(cells, product, body):
            return cells
    return None


def quantity_column(body: Body) -> Cells | None:
    """The column of units sold. One that is only headed Sales may be money."""
    found = candidates(body, "quantity", is_number)
    if not (cells := same_figures(body, "quantity", found)):
        return _value_column(body)
    (rank, column), *others = found
    if rank < 0:
        return cells
    rivals = [n for _, n in others if is_in_packs(body.heading(column)) and not _is_money(body, n)]
    if rank >= WEAK:
        unknown = (n for n in body.strangers() if not measure_of(body.heading(n)))
        rivals += [n for n in unknown if _is_multiple(body, column, n)]
    if rivals:
        raise two_readings(body, "quantity", cells, body.cells(rivals[0]))
    if _is_money(body, column, by_cents=rank >= WEAK):
        body.warn(
            f"{cells.name} was taken as the units sold, but looks like money. Export the units, "
            f"or confirm the column with {option('quantity')}.",
            column,
        )
    return cells


def _value_column(body: Body) -> Cells | None:
    """A column headed Value holds whatever another, such as Measure, says."""
    for cells in body.categories():
        if {"quantity", "money"} <= set(map(measure_of, cells.values)):
            values = (
                n for n in body.unused() if words_of(body.heading(n)) in (("value",), ("valor",))
            )
            return next(map(body.cells, values), None)
    return None


def _is_money(body: Body, column: int, by_cents: bool = True) -> bool:
    def has_cents(value: Value) -> bool:
        cents = 100 * _worth(value)
        return abs(cents - round(cents)) < 1e-6 and round(cents) % 100 > 0

    signed = body.mostly(column, lambda value: "$" in words_of(value))
    return signed or (by_cents and body.mostly(column, has_cents))


def _worth(value: Value) -> float:
    return min(min(map(abs, readings(name_of(value)).values()), default=0.0), LARGEST)


def _is_multiple(body: Body, money: int, column: int) -> bool:
    """Whether a column holds counts, of which the money is a few prices' worth."""
    rows = [row for row in body.rows[:200] if len(row) > max(money, column)]
    pairs = {(_worth(row[money]), _worth(row[column])) for row in rows}
    prices = [round(worth / n, 2) for worth, n in pairs if 1 < n < worth and n.is_integer()]
    return 2 * len(prices) > len(pairs) > 8 and len(set(prices)) < 0.4 * len(prices)


def source_name(body: Body) -> str:
    """The name of the sheet, or that of the file without its ending."""
    return PurePath(body.grid.name).stem if isinstance(body.grid, CsvGrid) else body.grid.name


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
