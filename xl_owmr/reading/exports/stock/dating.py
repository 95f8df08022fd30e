"""The dates of a stock export: of the count, of expiry, and of orders."""

import re
from dataclasses import replace
from datetime import date, datetime

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import name_of
from xl_owmr.reading.exports.amounts import is_dash
from xl_owmr.reading.exports.coding import parsed
from xl_owmr.reading.exports.mapping import IGNORE
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.table import NOTHING, StockTable
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import is_blank

_IN_TITLE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{2,4}|\d\d?\w{0,2}[ -][^\W\d]{3,}[ -]\d{4}"
    r"|[^\W\d]{3,} \d\d?,? \d{4}"
)
#: Systems write a year before this where they have no date.
FIRST_YEAR = 1990


def with_days(table: StockTable) -> StockTable:
    """Read the columns of dates, and take those whose headings say what they are."""
    days = {}
    for column in table.days:
        role = table.taken.get(column) or table.hints[column].kind
        if role == IGNORE:
            table = table.taking(column, IGNORE, "A date that changes no stock")
            continue
        table, days[column] = _ordinals(table, column, role)
        if table.occasion.orders_only and role == h.COUNTED:
            role = h.UNKNOWN
        if role in (h.EXPIRES, h.ARRIVES, h.PLACED) and not table.taken_as(role):
            table = table.taking(column, role, "Its heading")
    return replace(table, days=days)


def _ordinals(table: StockTable, column: int, role: str) -> tuple[StockTable, Ints]:
    cells = table.cells(column)

    def read(order: str) -> tuple[list[int], dict[int, str]]:
        def ordinal(value: Value) -> int:
            if is_blank(value) or is_dash(value) or not re.search("[1-9]", str(value)):
                return 0
            day = dates.read_date(value, order)
            return day.toordinal() * (day.year >= FIRST_YEAR)

        return parsed(cells.values, ordinal, 0)

    told, today = table.occasion.dates, (table.occasion.day or date.today()).toordinal()
    found = {order: read(order) for order in ([told] if told else ["dmy", "mdy"])}
    ranked = sorted(
        found, key=lambda o: (len(found[o][1]), sum(abs(n - today) for n in found[o][0] if n))
    )
    days, errors = found[ranked[0]]
    if role in (h.EXPIRES, h.ARRIVES):
        if faults := table.faults(cells, errors):
            raise InputError(*faults)
        other, wrong = found[ranked[-1]]
        if other != days and len(wrong) == len(errors):
            first = "day" if ranked[0] == "dmy" else "month"
            text = (
                f"The dates in {cells.name} were read with the {first} first, which the file does "
                "not show. Say which with the setting Date order."
            )
            table = table.warning(text, column)
    return table, np.array(days, np.intp)[cells.codes]


def without_expired(table: StockTable) -> StockTable:
    """Lots that expired before the day are not usable."""
    today = (table.occasion.day or date.today()).toordinal()
    for column in table.taken_as(h.EXPIRES):
        expired = table.kept & (table.days[column] > 0) & (table.days[column] < today)
        if (units := table.figures()[0] * expired).any():
            text = f"Lots that have expired were not counted: {table.would_change(units)}"
            more = f", and {units.sum():,.10g} units in all" * bool(np.count_nonzero(units) > 1)
            table = table.warning(f"{text}{more}.", column, int((units != 0).argmax()))
            table = replace(table, counts_as=np.where(expired, NOTHING, table.counts_as))
    return table


def with_day_of_count(table: StockTable) -> StockTable:
    """The latest date of the count in a column, or else the date in a title."""
    today = (table.occasion.day or date.today()).toordinal()
    ordered = table.figures()[1] != 0
    for column in (n for n in table.hints if n in table.days):
        kind, days = table.hints[column].kind, table.days[column] * table.kept
        if not days.any():
            continue
        beside_orders = not days[~ordered].any() and not ordered[table.kept].all()
        if kind in (h.COUNTED, h.UNKNOWN) and (beside_orders or table.occasion.orders_only):
            role = h.ARRIVES if days.max() > today else h.PLACED
            doubt = (
                f"was taken as the {role} of what is on order."
                if role == h.ARRIVES or kind == h.UNKNOWN
                else None
            )
            if not table.taken_as(role):
                table = table.taking(column, role, "Only orders have it", doubt)
        elif kind == h.COUNTED or (days.max() == days[table.kept].min() <= today):
            if not table.taken_as(h.COUNTED):
                table = table.taking(
                    column, h.COUNTED, "Its heading" if kind == h.COUNTED else "One date"
                )
        elif kind != h.UNKNOWN:
            table = table.taking(column, IGNORE, f"Another column has the {kind}")
    for column in table.taken_as(h.COUNTED):
        if latest := int((table.days[column] * table.kept).max(initial=0)):
            return replace(table, counted=date.fromordinal(latest))
    return replace(table, counted=_in_titles(table, today))


def _in_titles(table: StockTable, today: int) -> date | None:
    """A title may name a span of days, and then the count is that of the last."""
    found = []
    above = (cells for row, cells in table.grid.rows.items() if row <= table.header.row)
    for value in (value for cells in above for value in cells):
        for part in [value] if isinstance(value, datetime) else _IN_TITLE.findall(name_of(value)):
            ways = dates.readings(part).items()
            days = [
                m.number for o, m in ways if m.span == "date" and table.occasion.dates in (None, o)
            ]
            found += sorted(days, key=lambda day: abs(day - today))[:1]
    past = [day for day in found if day <= today] or found
    return date.fromordinal(max(past)) if past else None
