"""The Forecast sheet, on which a planner may type over any period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page, Validation
from xl_owmr.layout import results
from xl_owmr.layout.tables import FORMAT_VERSION, PRODUCT, RETAILER
from xl_owmr.model.arrays import Floats
from xl_owmr.model.problem import LARGEST
from xl_owmr.reading.saved.forecast import COMPUTED, Forecasts
from xl_owmr.report import look

_NOTICE = f"{results.MARK} (format {FORMAT_VERSION}). The next import keeps the figures you type."
_HELP = (
    "Type over a figure, for a promotion or from your own system, and the orders follow. "
    "Empty the cell to go back to the computed one, which stands on the far right."
)
_TYPED = replace(look.INPUT, bold=True, fill="FFD966")
_FADED = replace(look.VALUE, colour="808080")
_HEADER, _FIRST = 4, 3


def forecast_page(forecasts: Forecasts, notes: Sequence[str], unit: str) -> Page:
    """Each item's coming periods. ``notes`` has a word on each of the first items, or none."""
    page, (count, periods) = Page(results.FORECAST), forecasts.typed.shape
    page.put(0, 0, f"Forecast: units to be sold in each {unit}", look.TITLE)
    page.put(1, 0, _NOTICE, look.NOTE)
    page.put(2, 0, _HELP, look.PLAIN)
    page.heights[0] = 26
    products, retailers = zip(*forecasts.items, strict=True)
    notes = [*notes, *["no sales"] * (count - len(notes))]
    look.table(page, _HEADER, {PRODUCT.header: products, RETAILER.header: retailers, "Note": notes})

    figures, typed = forecasts.figures, ~np.isnan(forecasts.typed)
    number, width = look.figures([*figures[:, 0].tolist(), float(np.nanmax(figures))], least=0)
    right = _FIRST + periods
    page.widths |= dict.fromkeys(range(_FIRST, right + periods), max(width, 13))
    look.header(page, _HEADER, _FIRST, forecasts.labels)
    look.header(page, _HEADER, right, [COMPUTED + label for label in forecasts.labels])
    page.block(_HEADER + 1, _FIRST, _columns(figures), look.INPUT.showing(number))
    for row, column in np.argwhere(typed).tolist():
        figure = float(figures[row, column])
        page.put(_HEADER + 1 + row, _FIRST + column, figure, _TYPED.showing(number))
    # A typed figure that happens to be the computed one has to be known for typed next time too.
    computed = np.where(forecasts.typed == forecasts.computed, np.nan, forecasts.computed)
    page.block(_HEADER + 1, right, _columns(computed), _FADED.showing(number))

    inputs = Area(_HEADER + 1, _FIRST, count, periods)
    page.validations.append(Validation(inputs, "Type units, 0 or more.", limits=(0, LARGEST)))
    page.frozen, page.filtered = (_HEADER + 1, 2), Area(_HEADER, 0, count + 1, right + periods)
    page.printed = Area(0, 0, _HEADER + 1 + count, _FIRST + min(periods, 13))
    return page


def _columns(table: Floats) -> list[list[Content]]:
    cells = table.T.astype(object)
    cells[np.isnan(table.T)] = None
    columns: list[list[Content]] = cells.tolist()
    return columns
