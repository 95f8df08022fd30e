"""The demand that a workbook expects, for the orders of a day."""

from datetime import date

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.flow import Flow
from xl_owmr.reading.parameters.workbook import Workbook
from xl_owmr.reading.saved.forecast import forecast_is_on, read_forecast

#: A forecast is stale once this many of its periods have passed.
STALE = 2


def coming_demand(
    book: Book, workbook: Workbook, clock: Clock | None, day: date
) -> tuple[Flow | None, list[str]]:
    """The Forecast sheet in the plan's time, if the workbook plans by it; and warnings."""
    if not forecast_is_on(book):
        return None, []
    if not (sheet := read_forecast(book)):
        return None, ["There is no Forecast sheet, so Demand was used. Import the sales again."]
    rates, notes = sheet.rates(workbook.problem)
    now, first = clock.time(day) if clock else 0.0, sheet.labels[0]
    if clock and sheet.first_day:
        origin = clock.period(sheet.first_day)
        if day < sheet.first_day:
            notes.append(f"The forecast begins after this date, in {first}. That was used for it.")
        elif now - origin >= STALE:
            notes.append(f"The forecast was made for {first} on. Import the sales since then.")
    else:
        origin = float(np.floor(now + INSTANT))
        notes.append(
            f"The sales have no dates, so {day} was taken to be in period {first}, the first on "
            f"{sheet.sheet}. If it is later, import the sales since then."
        )
    return Flow(rates, origin), notes
