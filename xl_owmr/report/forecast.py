"""The Forecast sheet: the last sales, and the coming periods, over which a planner may type."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page, Style, Validation
from xl_owmr.layout import results
from xl_owmr.layout.tables import FORMAT_VERSION, PRODUCT, RETAILER
from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.problem import LARGEST
from xl_owmr.planning.forecasting import Forecast
from xl_owmr.reading.saved.forecast import COMPUTED, USUAL
from xl_owmr.report import look

#: How many past periods are shown, and how many coming ones are printed
PAST, PRINTED = 6, 8
_NOTICE = f"{results.MARK} (format {FORMAT_VERSION}). The next import keeps the figures you type."
_HELP = (
    "Type units over a forecast, or a change such as +50%, and the orders follow. Empty the cell "
    "to go back to ours, which stands on the far right."
)
# These have no number format: only then does every spreadsheet keep the sign of a typed percentage.
_SOLD, _FADED = look.VALUE, replace(look.VALUE, colour="808080")
_TYPED = replace(look.INPUT, bold=True, fill="FFD966")
_EVENT, _EMPTY, _OFF = "C6E0B4", "F8CBAD", "D9D9D9"
_KEY = {"Event": _EVENT, "Empty shelf": _EMPTY, "Not on sale": _OFF, "Typed": _TYPED.fill}
_HEADER, _NAMES = 4, 3


def forecast_page(ahead: Forecast, notes: Sequence[str]) -> Page:
    """``notes`` has a word on each item of the forecast. Its table may have more, and be wider."""
    page, table, past = Page(results.FORECAST), ahead.table, ahead.past
    (count, periods), shown = table.usual.shape, min(PAST, len(past.labels))
    page.put(0, 0, f"Forecast: units to be sold in each {ahead.unit or 'period'}", look.TITLE)
    page.put(1, 0, _NOTICE, look.NOTE)
    page.put(2, 0, _HELP, look.PLAIN)
    page.heights[0] = 26
    products, retailers = zip(*table.items, strict=True)
    notes = [*notes, *["no sales"] * (count - len(notes))]
    look.table(page, _HEADER, {PRODUCT.header: products, RETAILER.header: retailers, "Note": notes})

    computed, (known, width) = table.usual.copy(), ahead.mean.shape
    computed[:known, :width] = ahead.mean
    typed, change = (np.nan * computed if x is None else x for x in (table.typed, table.change))
    in_event = ~np.isnan(computed) & (computed != table.usual)
    # A typed figure that happens to be the computed one has to be known for typed next time too.
    hidden = typed == computed
    usual = np.flatnonzero((in_event | hidden).any(axis=0))
    headers = [f"Sold\n{label}" for label in past.labels[-shown:]] + table.labels
    headers += [COMPUTED + label for label in table.labels]
    headers += [USUAL + table.labels[n] for n in usual]
    top, first = _HEADER + 1, _NAMES + shown
    widest = len(f"{np.nanmax(np.fmax(computed, typed), initial=0):.0f}")
    page.widths |= dict.fromkeys(range(_NAMES, _NAMES + len(headers)), max(widest + 3, 13))
    page.widths |= dict.fromkeys(range(first + periods, _NAMES + len(headers)), max(widest + 3, 23))
    look.header(page, _HEADER, _NAMES, headers)
    page.across(_HEADER, _NAMES, headers[:shown], replace(look.HEADER, fill="7F7F7F"))
    for column, (text, fill) in enumerate(_KEY.items(), _NAMES):
        page.put(_HEADER - 1, column, text, replace(look.NOTE, fill=fill, align="center"))

    sold = past.sold[:, -shown:].round(3)
    page.block(top, _NAMES, _columns(sold), _SOLD)
    _mark(page, _NAMES, sold, past.in_event[:, -shown:], replace(_SOLD, fill=_EVENT))
    _mark(page, _NAMES, sold, past.empty[:, -shown:], replace(_SOLD, fill=_EMPTY))
    page.block(top, first, _columns(computed), look.INPUT)
    _mark(page, first, computed, in_event, replace(look.INPUT, fill=_EVENT))
    _mark(page, first, computed, ahead.off_sale, replace(look.INPUT, fill=_OFF))
    _mark(page, first, typed, ~np.isnan(typed), _TYPED)
    _mark(page, first, change, ~np.isnan(change), _TYPED.showing("+0%;-0%;0%"))
    page.block(top, first + periods, _columns(np.where(hidden, np.nan, computed)), _FADED)
    without = np.where(in_event | hidden, table.usual, np.nan)[:, usual]
    page.block(top, first + 2 * periods, _columns(without), _FADED)

    text = "Type units, 0 or more, or a change such as +50%."
    page.validations.append(
        Validation(Area(top, first, count, periods), text, limits=(-1, LARGEST))
    )
    page.frozen, page.filtered = (top, 2), Area(_HEADER, 0, count + 1, _NAMES + len(headers))
    page.printed = Area(0, 0, top + count, first + min(periods, PRINTED))
    return page


def _mark(page: Page, left: int, values: Floats, chosen: Bools, style: Style) -> None:
    """Write the chosen cells of a table again in another style, run by run."""
    for column in np.flatnonzero(chosen.any(axis=0)).tolist():
        (cells,) = _columns(values[:, column : column + 1])
        edges = np.flatnonzero(np.diff(chosen[:, column], prepend=False, append=False))
        for start, end in edges.reshape(-1, 2).tolist():
            page.block(_HEADER + 1 + start, left + column, [cells[start:end]], style)


def _columns(table: Floats) -> list[list[Content]]:
    cells = table.T.astype(object)
    cells[np.isnan(table.T)] = None
    columns: list[list[Content]] = cells.tolist()
    return columns
