"""The Item chart sheet: one item's sales, forecast, and projected stock with its deliveries.

The planner picks any item from a list, with no macro. So that ten thousand of them stay a small
sheet, each item's figures are packed into one text, from which the chart's table cuts them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xl_owmr.cells.grid import Area, fixed
from xl_owmr.cells.page import Chart, Page, Stroke, Validation, day_number
from xl_owmr.layout import results
from xl_owmr.model.arrays import Floats
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.model.wording import item_name
from xl_owmr.ordering.orders import Orders
from xl_owmr.planning.history import Estimates
from xl_owmr.planning.matching import rows_of
from xl_owmr.planning.projection import Projection
from xl_owmr.report import look

#: The cell of the chosen item
CHOICE = 3, 1
#: The periods of sales that are drawn, by their unit
_PAST = {"day": 42, "week": 13}
_TABLE, _WIDTH, _DIGITS = 29, 10, 4
_NAMES = _WIDTH + 1
#: Of the sales, the forecast, the stock and the deliveries
_STROKES: tuple[Stroke, ...] = "line", "dashed", "line", "points"
_COLOURS = "1F4E79", "E08A1E", "4C9F70", "C0504D"


class _Series(NamedTuple):
    name: str
    x: Floats
    #: By point and x. NaN is not drawn.
    y: Floats


def item_names(orders: Orders) -> list[str]:
    """What the list calls each point."""
    return [item_name(product, retailer) for product, retailer in orders.names]


def item_page(
    orders: Orders, ahead: Projection, imported: Estimates | None, unit: str, wanted: Sequence[str]
) -> Page:
    """``imported`` has the past sales. It opens at the first ``wanted`` item that it has."""
    page = look.result_page(results.ITEM_CHART, "One item: its sales, and where its stock goes")
    names, series = item_names(orders), _series(orders, ahead, imported, unit)
    shown = next((names.index(name) for name in wanted if name in names), 0)
    texts, scales, figures = _packed(np.hstack([each.y for each in series]))
    page.widths = dict.fromkeys(range(_WIDTH), 14.0) | {_NAMES: look.name_width(names)}
    look.header(page, _TABLE, _NAMES, ["To choose from", "Scale", "Figures, packed"])
    page.widths |= dict.fromkeys(range(_NAMES + 1, _NAMES + 3), 0.0)
    page.block(_TABLE + 1, _NAMES, [names], look.NAME)
    page.block(_TABLE + 1, _NAMES + 1, [scales.tolist()], look.NOTE)
    page.block(_TABLE + 1, _NAMES + 2, [texts], look.NOTE.showing("@"))
    lists = [Area(_TABLE + 1, _NAMES + n, len(names)).fixed() for n in range(3)]

    page.put(CHOICE[0], 0, "Show", look.LABEL)
    page.put(*CHOICE, names[shown], replace(look.INPUT, number="@"))
    page.merged.append(Area(*CHOICE, 1, 4))
    page.put(CHOICE[0], 5, " Pick an item from the list, or type its name.", look.NOTE)
    page.validations.append(Validation(Area(*CHOICE), "Pick from the list.", lists[0]))
    which = fixed(_TABLE - 2, _NAMES + 1)
    scale, text = (fixed(_TABLE - 1, _NAMES + n) for n in (1, 2))
    match = f"MATCH(1,INDEX(1*({lists[0]}={fixed(*CHOICE)}),0),0)"
    page.put(_TABLE - 2, _NAMES + 1, shown + 1.0, look.NOTE, match)
    page.put(_TABLE - 1, _NAMES + 1, scales[shown].item(), look.NOTE, f"INDEX({lists[1]},{which})")
    page.put(_TABLE - 1, _NAMES + 2, texts[shown], look.NOTE, f"INDEX({lists[2]},{which})")

    look.header(page, _TABLE, 0, ["Date" if orders.clock else "Period", *(s.name for s in series)])
    x = np.concatenate([each.x for each in series])
    page.block(
        _TABLE + 1, 0, [x.tolist()], look.VALUE.showing(look.DATE if orders.clock else "0.0")
    )
    start = 0
    for column, each in enumerate(series, 1):
        at = range(start, start := start + len(each.x))
        cuts = (f"MID({text},{n * (_DIGITS + 1) + 1},{_DIGITS + 1})" for n in at)
        formulas = [f'IF(LEFT({cut})="x",NA(),VALUE({cut})*{scale})' for cut in cuts]
        values = figures[shown, at].tolist()
        page.block(
            _TABLE + 1 + at.start, column, [values], look.VALUE.showing("#,##0.0"), [formulas]
        )
    about = (
        "The stock is what will be left if all sells as forecast, today's orders are sent and the "
        "plan is followed. Below 0 it is owed. At the warehouse, sales are those of all retailers."
    )
    look.notes(page, _TABLE - 2, _WIDTH, [about + " Morning adds past sales." * (not imported)])
    page.charts.append(
        Chart(
            "scatter",
            "Sales, forecast and stock, in units",
            Area(_TABLE, 0, 1 + len(x), 1 + len(series)),
            Area(5, 0, _TABLE - 8, _WIDTH),
            strokes=_STROKES[-len(series) :],
            colours=_COLOURS[-len(series) :],
            x_format="d mmm" if orders.clock else "0",
            y_format="General",
            x_limits=(float(np.floor(x.min())), float(np.ceil(x.max()))),
        )
    )
    page.printed, page.one_page = Area(0, 0, _TABLE - 1, _WIDTH), True
    return page


def _series(
    orders: Orders, ahead: Projection, imported: Estimates | None, unit: str
) -> list[_Series]:
    rule, clock, edges = orders.rule, orders.clock, ahead.edges
    items = np.arange(len(rule.data.demand))

    def x(times: Floats) -> Floats:
        if not clock:
            return times
        return np.array([day_number(clock.day(time)) for time in times.tolist()], float)

    def by_point(table: Floats) -> Floats:
        sums = [rule.data.by_product(column) for column in np.nan_to_num(table).T]
        return np.vstack([table, np.transpose(sums)])

    first = rule.flow.origin + np.floor(edges[0] - rule.flow.origin + INSTANT)
    starts = first + np.arange(max(np.ceil(edges[-1] - first - INSTANT), 2))
    coming = np.transpose([rule.flow.between(items, t, t + 1) for t in starts.tolist()])
    series = [
        _Series(f"Forecast per {unit}", x(starts + 0.5), by_point(coming)),
        _Series("Stock", x(edges), ahead.stock),
        _Series("Delivery", x(edges[:-1]), np.where(ahead.received > 0, ahead.received, np.nan)),
    ]
    if imported:
        ledger, used = imported.ledger, len(imported.used)
        count = min(_PAST.get(imported.unit or "", 12), used)
        rows = rows_of([item[:2] for item in rule.evaluation.problem.items], ledger.items)
        sold = np.where(rows[:, None] >= 0, ledger.sold[rows, used - count : used], np.nan)
        end = first
        if clock and ledger.calendar.unit:
            end = clock.period(ledger.calendar.first_day(imported.used.stop))
        times = end - count + 0.5 + np.arange(count)
        series.insert(0, _Series(f"Sales per {unit}", x(times), by_point(sold)))
    return series


def _packed(table: Floats) -> tuple[list[str], Floats, Floats]:
    """Each row as a text of signs and digits, the worth of 1 in it, and the figures that it holds.

    Whole numbers read the same whatever the spreadsheet's decimal mark. An unknown one has an x.
    """
    largest = np.nan_to_num(np.abs(table)).max(axis=1).clip(1)
    scales = 10.0 ** (np.floor(np.log10(largest * 1.001)) + 1 - _DIGITS)
    whole = np.rint(np.nan_to_num(table) / scales[:, None]).astype(np.int16)
    letters = np.empty((*table.shape, _DIGITS + 1), np.uint8)
    letters[..., 0] = np.where(np.isnan(table), ord("x"), np.where(whole < 0, ord("-"), ord("0")))
    for n in range(_DIGITS):
        letters[..., _DIGITS - n] = ord("0") + np.abs(whole) // 10**n % 10
    texts = [row.tobytes().decode() for row in letters]
    return texts, scales, np.where(np.isnan(table), np.nan, whole * scales[:, None])
