"""The sheets that an import adds when it forecasts."""

from dataclasses import replace

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Page
from xl_owmr.layout import results
from xl_owmr.planning.history import Estimates
from xl_owmr.reading.saved.forecast import read_forecast
from xl_owmr.report.forecast import forecast_page
from xl_owmr.report.forecast_chart import chart_page
from xl_owmr.tasks.importing.overtypes import renewed


def forecast_pages(book: Book, found: Estimates) -> tuple[list[Page], tuple[str, ...]]:
    """The pages, with what was typed on the book's last forecast, and warnings."""
    if not (seen := found.foresight):
        return [], ()
    label, unit = found.ledger.calendar.label, found.unit or "period"
    forecasts = renewed(
        read_forecast(book), seen.items, seen.outlook.periods, lambda n: label(found.used.stop + n)
    )
    labels = [*map(label, found.used), *forecasts.labels[: seen.outlook.periods.shape[1]]]
    pages = (
        forecast_page(forecasts, [", ".join(item.flags) for item in found.items], unit),
        chart_page(list(seen.series()), labels, unit),
    )
    return [replace(p, name=results.name_in(book, p.name)) for p in pages], forecasts.warnings
