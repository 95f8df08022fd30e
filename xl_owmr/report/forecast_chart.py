"""The Forecast chart sheet: sales, the forecast and its band, for a series that the user picks."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from xl_owmr.cells.grid import Area, address, fixed
from xl_owmr.cells.page import Chart, Content, Page, Validation
from xl_owmr.forecasting.band import COVERAGE
from xl_owmr.layout import results
from xl_owmr.model.arrays import Floats
from xl_owmr.planning.charting import Series
from xl_owmr.report import look

#: The most periods of history that are drawn
SHOWN = 104
_LINES = "Sales", "Forecast at the time", "Forecast", "Low", "High"
_COLOURS = "1F4E79", "A6A6A6", "E08A1E", "E08A1E", "E08A1E"
_CHOICE, _TABLE, _WIDTH = (3, 1), 29, 10
#: The columns of the list of series, and of the first one's figures
_NAMES, _FIGURES = _WIDTH + 1, _WIDTH + 3
_ABOUT = (
    f"Low and High are to hold {COVERAGE:.0%} of single periods. They come from the errors of the "
    "forecasts at the time, each made before its period. Figures typed on the Forecast sheet are "
    "not drawn."
)


def chart_page(series: Sequence[Series], labels: Sequence[str], unit: str) -> Page:
    """The chart draws a table that looks up the chosen series. ``labels`` names every period."""
    page = look.result_page(results.FORECAST_CHART, "Sales and their forecast")
    past, coming = min(len(series[0].sold), SHOWN), len(series[0].coming)
    stacks = [_stacked(each, past) for each in series]
    names = Area(_TABLE + 1, _NAMES, len(series))
    figures = Area(_TABLE + 1, _FIGURES, len(stacks[0]), len(series))
    number, width = look.figures(stacks[0], least=1)
    page.widths = dict.fromkeys(range(_FIGURES + len(series)), max(width, 13))
    look.table(page, _TABLE, {"To choose from": [each.name for each in series]}, column=_NAMES)
    look.header(page, _TABLE, _FIGURES, [f"Figures {n + 1}" for n in range(len(series))])
    page.block(figures.row, figures.column, stacks, look.NOTE.showing(number))

    page.put(_CHOICE[0], 0, "Show", look.LABEL)
    page.put(*_CHOICE, series[0].name, replace(look.INPUT, number="@"))
    page.merged.append(Area(*_CHOICE, 1, 4))
    page.put(_CHOICE[0], 5, f" Pick from the list at {address(names.row, _NAMES)}.", look.NOTE)
    page.validations.append(Validation(Area(*_CHOICE), "Pick from the list.", names.fixed()))
    # MATCH would take a * or a ? in a name for a wildcard, so the names are compared first.
    which = _TABLE - 1, _NAMES
    found = f"IFERROR(MATCH(1,INDEX(1*({names.fixed()}={fixed(*_CHOICE)}),0),0),1)"
    page.put(*which, 1.0, look.NOTE, found)
    look.notes(page, _TABLE - 2, _WIDTH, [_ABOUT])

    look.header(page, _TABLE, 0, [unit.capitalize(), *_LINES])
    page.block(_TABLE + 1, 0, [labels[-past - coming :]], look.NAME)
    start = 0
    for column, (top, height) in enumerate([(0, past)] * 2 + [(past, coming)] * 3, 1):
        values = stacks[0][start : start + height]
        cells = (f"INDEX({figures.fixed()},{start + n + 1},{fixed(*which)})" for n in range(height))
        formulas = [
            None if value is None else f'IF({cell}="",NA(),{cell})'
            for value, cell in zip(values, cells, strict=True)
        ]
        page.block(_TABLE + 1 + top, column, [values], look.VALUE.showing(number), [formulas])
        start += height
    page.charts.append(
        Chart(
            "line",
            f"Units by {unit}",
            Area(_TABLE, 0, 1 + past + coming, 1 + len(_LINES)),
            Area(5, 0, _TABLE - 8, _WIDTH),
            strokes=("line", "line", "line", "dashed", "dashed"),
            colours=_COLOURS,
            y_format=look.WHOLE if min(s.coming.max() for s in series) > 10 else "General",
            y_limits=(0, None),
        )
    )
    page.printed, page.one_page = Area(0, 0, _TABLE - 1, _WIDTH), True
    return page


def _stacked(series: Series, past: int) -> list[Content]:
    """The five lines, one under another."""
    lines: list[Floats] = [series.sold[-past:], series.past[-past:], *series[3:]]
    cells: list[Content] = [None if math.isnan(v) else float(f"{v:.5g}") for v in chain(*lines)]
    return cells
