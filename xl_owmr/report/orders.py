"""The Orders sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page, Style
from xl_owmr.layout import results
from xl_owmr.model.arrays import Floats, where
from xl_owmr.model.calendar import DAYS
from xl_owmr.ordering.orders import Orders
from xl_owmr.planning.account import Account, describe
from xl_owmr.planning.cautions import units
from xl_owmr.report import look
from xl_owmr.report.csv_lines import cells
from xl_owmr.report.plan import AT_WAREHOUSE

Columns = Mapping[str, Sequence[Content]]
_NAMES, _DATES = ("Retailer", "Product"), ("Due", "Arrives", "Next order")
_HEADERS = (
    *(*_NAMES, "Order (units)", "Packs", "From stock", "To expedite", *_DATES),
    *("Expected sales", "+ Safety margin", "= Order up to"),
    *("On hand", "+ On order", "− Backorders", "= Position", "Pack size"),
)
_HEADER_ROW, _NOT_DUE = 3, "not due"
#: Text spans these first columns, which fit on a small screen.
_TEXT_WIDTH = 9
_METHOD = (
    "Order is Order up to less Position, rounded up to whole packs. Where there is no Pack size "
    "it is not rounded: give a Pack size of 1 for whole units.",
    "Expected sales run until the next order arrives. At the warehouse they are the retailers' "
    "orders until then, with those on this sheet. Safety margin is the safety stock less half a "
    "pack, which rounding up puts back.",
    "From stock is what the warehouse can send now. Where it is short, each pack goes where it "
    "saves most shortage cost.",
)


def orders_findings(orders: Orders) -> str:
    """What there is to do, in a few sentences."""
    wanted = orders.quantity > 0
    lines, bought = (np.count_nonzero(wanted & kind) for kind in (orders.shipped, ~orders.shipped))
    retailers = len({orders.names[point][1] for point in orders.point[wanted & orders.shipped]})
    done = [f"{_count(lines, 'line')} for {_count(retailers, 'retailer')}"] * bool(lines)
    done += [f"{_count(bought, 'product')} for the warehouse"] * bool(bought)
    if done:
        text = f"Order {', and '.join(done)}."
    else:
        text = "All that is due has enough stock." if len(wanted) else "Nothing is to be ordered."
    if short := np.count_nonzero(orders.by_product(orders.expedite) > 0):
        text += f" Expedite {_count(short, 'product')}."
    if unknown := np.count_nonzero(np.isnan(orders.stock.on_hand)):
        text += f" The stock of {_count(unknown, 'item')} is not given."
    if (orders.quantity[orders.rule.pack[orders.point] == 0] % 1).any():
        text += " Without a Pack size, quantities are not rounded."
    if day := _day(orders, orders.next_due):
        text += f" The next orders are due on {day}."
    return text


def orders_title(orders: Orders) -> str:
    """The days that the orders are for."""
    first, end = (orders.clock.day(time) if orders.clock else orders.day for time in orders.span)
    if (end - first).days <= 1:
        return f"Orders for {_spelt(orders.day)}"
    return f"Orders for {_spelt(first)} to {_spelt(end - timedelta(1))}"


def orders_page(orders: Orders, accounts: Sequence[Account]) -> Page:
    """Each line with the steps to its quantity, under its retailer."""
    page, width = look.result_page(results.ORDERS, orders_title(orders)), _TEXT_WIDTH
    columns, short = _columns(orders), _short_products(orders)
    sheet = _Sections(page, orders, columns, short)
    page.paragraph(Area(2, 0, 1, width), orders_findings(orders), look.TOTAL)
    look.header(page, _HEADER_ROW, 0, _HEADERS)
    page.frozen, page.repeated = (_HEADER_ROW + 1, 0), range(_HEADER_ROW, _HEADER_ROW + 1)
    sheet.row = look.notes(page, sheet.row, width, orders.warnings, look.WARNING)
    sheet.add("To expedite at the warehouse", short)
    first = 0
    for retailer, group in groupby(orders.names[point][1] for point in orders.point.tolist()):
        rows = slice(first, first := first + len(list(group)))
        quantity = orders.quantity[rows]
        total = f"{_count(np.count_nonzero(quantity), 'line')}, {units(quantity.sum())} units"
        title = f"{retailer or 'The warehouse buys'}: {total}"
        sheet.add(title, {name: values[rows] for name, values in columns.items()})
    unknown = [orders.names[n] for n in where(np.isnan(orders.stock.on_hand))]
    sheet.add("Not ordered, as their stock is not given", _name_columns(unknown))
    look.notes(page, sheet.row + 1, width, [*_METHOD, *describe(accounts).splitlines()])
    return page


class _Sections:
    """Groups of rows under one header, each with a band that names it."""

    def __init__(self, page: Page, orders: Orders, columns: Columns, short: Columns) -> None:
        self.page, self.row = page, _HEADER_ROW + 1
        self._styles: dict[str, Style] = {}
        names = _name_columns(orders.names)
        # Figures that add up show the same decimals, unless a column has only whole numbers.
        number = look.figures(cells(orders.level), least=1)[0]
        for at, header in enumerate(_HEADERS):
            if header in _NAMES:
                style, width = look.NAME, look.name_width(names[header])
            elif header in _DATES:
                style, width = replace(look.VALUE, align="center", number="@"), 16
            else:
                figures = [
                    v for v in (*columns[header], *short.get(header, ())) if isinstance(v, float)
                ]
                shown = look.WHOLE if all(map(float.is_integer, figures)) else number
                style = look.VALUE.showing(shown)
                width = len(f"{max(map(abs, figures), default=0):,.0f}") + len(shown) - 1
            self._styles[header], page.widths[at] = style, max(width, 13)
        self._styles[_HEADERS[2]] = replace(self._styles[_HEADERS[2]], bold=True, fill="FFF2CC")
        self._styles["To expedite"] = replace(
            self._styles["To expedite"], bold=True, colour="C00000"
        )

    def add(self, title: str, columns: Columns) -> None:
        """Write a group, unless it is empty."""
        if count := len(columns["Product"]):
            band = [title, *[None] * (len(_HEADERS) - 1)]
            self.page.across(self.row, 0, band, look.TOTAL)
            self.page.merged.append(Area(self.row, 0, 1, len(_HEADERS)))
            for header, values in columns.items():
                self.page.block(
                    self.row + 1, _HEADERS.index(header), [values], self._styles[header]
                )
            self.row += count + 1


def _columns(orders: Orders) -> Columns:
    point, rule = orders.point, orders.rule
    pack = rule.pack[point]
    due = [
        day if really else _NOT_DUE
        for day, really in zip(_days(orders, orders.turns.placed), orders.due, strict=True)
    ]
    order = (
        orders.quantity,
        orders.packs,
        np.where(orders.shipped, orders.from_stock, np.nan),
        np.where(orders.expedite > 0, orders.expedite, np.nan),
    )
    steps = (
        *(orders.expected, orders.buffer, orders.level),
        *(orders.stock.on_hand[point], orders.on_order, orders.stock.backorders[point]),
        orders.position,
        np.where(pack > 0, pack, np.nan),
    )
    values = (
        *_name_columns([orders.names[n] for n in point.tolist()]).values(),
        *map(cells, order),
        due,
        _days(orders, orders.turns.arrives),
        _days(orders, np.where(orders.due, orders.turns.following, np.nan)),
        *map(cells, steps),
    )
    return dict(zip(_HEADERS, values, strict=True))


def _short_products(orders: Orders) -> Columns:
    """What the retailers ask of each product that is short, beside the warehouse's stock."""
    lacking = orders.by_product(orders.expedite)
    short = np.flatnonzero(lacking > 0)
    points = len(orders.rule.data.demand) + short
    figures = {
        "From stock": orders.by_product(orders.from_stock)[short],
        "To expedite": lacking[short],
    }
    stock = orders.stock
    coming = np.bincount(stock.coming.point, stock.coming.quantity, len(stock.on_hand))
    counts = (figure[points] for figure in (stock.on_hand, coming.astype(float), stock.backorders))
    figures |= zip(_HEADERS[-5:-2], counts, strict=True)
    names = _name_columns([orders.names[n] for n in points])
    return {**names, **{header: cells(values) for header, values in figures.items()}}


def _name_columns(points: Sequence[tuple[str, str | None]]) -> Columns:
    return {
        "Retailer": [retailer or AT_WAREHOUSE for _, retailer in points],
        "Product": [product for product, _ in points],
    }


def _days(orders: Orders, times: Floats) -> list[Content]:
    different, which = np.unique(times, return_inverse=True)
    days = [None if np.isnan(time) else _day(orders, time) for time in different.tolist()]
    return [days[n] for n in which.tolist()]


def _day(orders: Orders, time: float) -> str | None:
    return _spelt(orders.clock.day(time)) if orders.clock else None


def _spelt(day: date) -> str:
    return f"{DAYS[day.weekday()]} {day.isoformat()}"


def _count(number: int | np.intp, noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"
