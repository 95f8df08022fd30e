"""The dates of a stock export: of the count, of expiry, and of orders."""

import itertools
import re
from calendar import monthrange
from dataclasses import replace
from datetime import date, datetime

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Ints, where
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import name_of
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.amounts import is_dash
from xl_owmr.reading.exports.coding import parsed
from xl_owmr.reading.exports.headings import AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import IGNORE, RULE
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.table import NOTHING, StockTable
from xl_owmr.reading.exports.tidying import TEXT
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import is_blank

_IN_TITLE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{2,4}|\d\d?\w{0,2}[ -][^\W\d]{3,}[ -]\d{4}"
    r"|[^\W\d]{3,} \d\d?,? \d{4}"
)
#: Systems write a year before this where they have no date.
FIRST_YEAR = 1990
EXPIRED = "Expired lots"
#: In days
LONG_AGO = 30
_CHANGED = AnyOf("updated? modified changed? sync* refreshed")


def with_days(table: StockTable) -> StockTable:
    """Read the columns of dates, and take those whose headings say what they are."""
    days = {}
    for column in table.days:
        role = table.taken.get(column) or table.hints[column].kind
        if role == IGNORE:
            table = _by_last_change(table, column).taking(column, IGNORE, "It changes no stock")
            continue
        table, days[column] = _ordinals(table, column, role)
        if table.occasion.orders_only and role == h.COUNTED:
            role = h.UNKNOWN
        if role in (h.EXPIRES, h.ARRIVES, h.PLACED) and not table.taken_as(role):
            table = table.taking(column, role, "Its heading")
    return replace(table, days=days)


def _by_last_change(table: StockTable, column: int) -> StockTable:
    """If nothing has moved for weeks, the file is most likely old."""
    if not (day := table.occasion.day) or not _CHANGED.found_in(phrase_of(table.titles[column])):
        return table
    latest = int(_ordinals(table, column, IGNORE)[1].max(initial=0))
    if not latest or (age := day.toordinal() - latest) <= LONG_AGO:
        return table
    text = (
        f"The latest date in {table.name(column)} is {date.fromordinal(latest)}, {age:,} days "
        "before the orders. If the file is out of date, export it again."
    )
    return table.warning(text, column)


def _ordinals(table: StockTable, column: int, role: str) -> tuple[StockTable, Ints]:
    cells = table.cells(column)

    def read(order: str) -> tuple[list[int], dict[int, str]]:
        def ordinal(value: Value) -> int:
            if is_blank(value) or is_dash(value) or not re.search("[1-9]", str(value)):
                return 0
            day = _span_end(value) or dates.read_date(value, order)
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


def _span_end(value: Value) -> date | None:
    """The last day of a month or a week, as in 2026-03."""
    moment = dates.readings(value).get("dmy")
    if not moment or not moment.year or moment.span not in ("month", "pair", "week"):
        return None
    if moment.span == "week" or moment.number > 12:
        return date.fromisocalendar(moment.year, moment.number, 7)
    return date(moment.year, moment.number, monthrange(moment.year, moment.number)[1])


def without_expired(table: StockTable) -> StockTable:
    """Lots that expired before the day are not usable."""
    today = (table.occasion.day or date.today()).toordinal()
    for column in table.taken_as(h.EXPIRES):
        expired = table.kept & (table.days[column] > 0) & (table.days[column] < today)
        if (units := table.figures()[0] * expired).any():
            text = f"Lots that have expired were not counted: {table.would_change(units)}"
            more = f", and {units.sum():,.10g} units in all" * bool(np.count_nonzero(units) > 1)
            question = table.question(f"{text}{more}.", column, int((units != 0).argmax()))
            options = (h.UNUSABLE, "counts")
            taken = table.answers.get(RULE, EXPIRED, options) or h.UNUSABLE
            table = table.choosing(Choice(RULE, EXPIRED, taken, "", question, options))
            if taken == h.UNUSABLE:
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
            counted = date.fromordinal(min(latest, today) if are_spans(table, column) else latest)
            return replace(_with_laggards(table, column), counted=counted)
    return replace(table, counted=_in_titles(table, today))


def are_spans(table: StockTable, column: int) -> bool:
    """Whether a column names months or weeks, and not days."""
    return table.mostly(column, lambda value: any(m.year for m in dates.readings(value).values()))


def _with_laggards(table: StockTable, column: int) -> StockTable:
    """Name a site whose counts are all far older than the others'."""
    points, days = table.occasion.points, table.days[column] * table.kept
    site, latest = points.site[table.point], np.zeros(points.warehouse + 1, np.intp)
    np.maximum.at(latest, site, days)
    for n in where((latest > 0) & (latest < latest.max() - LONG_AGO)):
        text = (
            f"The counts of {[*points.retailer_names, 'the warehouse'][n]} are older than the "
            f"others: the latest is of {date.fromordinal(latest[n])}. Export them again."
        )
        table = table.warning(text, column, int((table.kept & (site == n)).argmax()))
    return table


def _in_titles(table: StockTable, today: int) -> date | None:
    """A title or a footer may name a span of days, and then the count is that of the last."""
    found = []
    above = itertools.takewhile(lambda row: row[0] <= table.header.row, table.grid.rows.items())
    rows = [cells for _, cells in above] + [table.row(n) for n in where(table.gone(TEXT))[-3:]]
    for value in (value for cells in rows for value in cells):
        for part in [value] if isinstance(value, datetime) else _IN_TITLE.findall(name_of(value)):
            ways = dates.readings(part).items()
            days = [
                m.number for o, m in ways if m.span == "date" and table.occasion.dates in (None, o)
            ]
            found += sorted(days, key=lambda day: abs(day - today))[:1]
    past = [day for day in found if day <= today] or found
    return date.fromordinal(max(past)) if past else None
