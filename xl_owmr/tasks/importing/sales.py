"""From sales to a workbook's demand."""

from dataclasses import replace
from pathlib import Path

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Content
from xl_owmr.layout import results
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import LARGEST
from xl_owmr.planning.history import Estimates, estimate
from xl_owmr.reading.exports.sales.ledger import read_ledger
from xl_owmr.reading.exports.sales.options import Costs, SalesOptions, options_among
from xl_owmr.reading.exports.sheets import named_sheets
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.parameters.table import find_sheet
from xl_owmr.report.history import history_page
from xl_owmr.tasks.exports import sales_file
from xl_owmr.tasks.files import given
from xl_owmr.tasks.importing.destination import Destination
from xl_owmr.tasks.importing.forecast_sheets import forecast_pages
from xl_owmr.tasks.importing.rows import records_of


def import_sales(
    book: Book,
    sales: Export,
    options: SalesOptions,
    costs: Costs,
    holdout: int = 0,
    forecast: bool | None = None,
) -> Estimates:
    """Estimate demand, and put it on the parameter sheets, which are added where missing.

    Unless ``forecast`` says otherwise, the workbook's setting decides whether to forecast.
    """
    for name, value in given(**vars(costs)).items():
        if not 0 <= value <= LARGEST:
            raise InputError(f"The {name.replace('_', ' ')} must be a number, 0 or more.")
    results.claim(book, [results.HISTORY])
    destination = Destination(book)
    options = replace(options, unit=destination.time_unit(options.unit))
    as_set = destination.settings is not None and destination.settings.get("forecast") == "yes"
    forecast = as_set if forecast is None else forecast
    ledger = read_ledger(sales, options, costs.needs_price, destination.only_retailer())
    found = estimate(ledger, options.absent, holdout, forecast, options.unit)
    settings: dict[str, Content] = given(
        warehouse_order_cost=costs.warehouse_order_cost,
        warehouse_lead_time=costs.warehouse_lead_time,
        forecast=None if forecast == as_set else "yes" if forecast else "no",
    )
    warnings = destination.merge(records_of(found, costs), settings, found.unit)
    pages, notes = forecast_pages(book, found)
    found = replace(found, warnings=(*found.warnings, *warnings, *notes))
    report = history_page(found, options)
    book.draw([*destination.write(), report, *pages])
    return found


def import_by_settings(book: Book) -> Estimates:
    """The same, with every option taken from the Settings sheet."""
    sheet = settings_in(book)
    options, costs = options_among(sheet.values)
    costs = replace(costs, warehouse_order_cost=None, warehouse_lead_time=None)  # They are set.
    source = sheet.get("source")
    if (path := Path(source.strip('"'))).is_absolute():
        pattern = "*" in path.name and sorted(path.parent.glob(path.name))
        sales = sales_file(pattern or path, options)
    elif options.sheet or find_sheet(book, [source]):
        options = replace(options, sheet=options.sheet or source)
        sales = named_sheets(book, options.sheet or source)
    else:
        text = f"There is no sheet {source!r}. Paste the sales on one, or give a file's full path."
        raise InputError(sheet.fault("source", text))
    return import_sales(book, sales, options, costs)
