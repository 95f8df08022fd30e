"""From sales to a workbook's demand."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Content
from xl_owmr.layout import results
from xl_owmr.layout.features import Feature
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import LARGEST
from xl_owmr.planning.forecasting import unit_of
from xl_owmr.planning.history import Estimates, estimate
from xl_owmr.reading.events import read_events
from xl_owmr.reading.exports.sales.options import Costs, SalesOptions, options_among
from xl_owmr.reading.exports.sheets import named_sheets
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.parameters.table import find_sheet
from xl_owmr.reading.saved.forecast import read_forecast
from xl_owmr.report.history import history_page
from xl_owmr.tasks.exports import sales_file, sales_for
from xl_owmr.tasks.extending import add_features
from xl_owmr.tasks.files import given
from xl_owmr.tasks.importing.destination import Destination
from xl_owmr.tasks.importing.event_sheets import effects_pages, show_learnt
from xl_owmr.tasks.importing.forecast_sheets import forecast_pages
from xl_owmr.tasks.importing.outdating import mark_outdated
from xl_owmr.tasks.importing.rows import records_of


def import_sales(
    book: Book,
    sales: Export,
    options: SalesOptions,
    costs: Costs,
    holdout: int = 0,
    forecast: bool | None = None,
    features: Sequence[Feature] = (),
    *,
    before: date | None = None,
    adding: bool = True,
) -> Estimates:
    """Estimate demand, and put it on the parameter sheets, which are added where missing.

    Unless ``forecast`` says otherwise, the workbook's setting decides whether to forecast.
    The book is also given what the ``features`` need. Only periods that end ``before`` a day are
    used, if one is given. Without ``adding``, items that the book lacks are named and left out.
    """
    for name, value in given(**vars(costs)).items():
        if not 0 <= value <= LARGEST:
            raise InputError(f"The {name.replace('_', ' ')} must be a number, 0 or more.")
    results.claim(book, [results.HISTORY])
    destination = Destination(book)
    options = replace(options, unit=destination.time_unit(options.unit))
    as_set = destination.settings is not None and destination.settings.get("forecast") == "yes"
    forecast = as_set if forecast is None else forecast
    with_price = costs.needs_price or bool(options.price)
    ledger = sales_for(book, sales, options, with_price, destination.only_retailer())
    products, retailers = destination.names()
    ledger = ledger.named_as(products, retailers)
    products += (product for product, _ in ledger.items)
    retailers += (retailer for _, retailer in ledger.items)
    events = read_events(book, destination.settings, products, retailers)
    listings = destination.listings(ledger.items, unit_of(ledger, options.unit))
    if before and (calendar := ledger.calendar).unit:
        holdout = max(calendar.whole.stop - calendar.holding(before), 0)
        if holdout >= len(calendar.whole):
            raise InputError(f"The sales have no whole {calendar.unit} before {before}.")
    old = read_forecast(book) if forecast else None
    found = estimate(
        ledger, options.absent, holdout, forecast, options.unit, events.events, listings
    )
    settings: dict[str, Content] = given(
        warehouse_order_cost=costs.warehouse_order_cost,
        warehouse_lead_time=costs.warehouse_lead_time,
        forecast=None if forecast == as_set else "yes" if forecast else "no",
    )
    used = ledger.sold[:, : len(found.used)]
    if_new = {} if np.nansum(used % 1) else {"whole_units": "yes"}
    if forecast:
        if_new["warehouse_shortages"] = "either"
    records, warnings = records_of(found, costs), list[str]()
    if not adding:
        records, warnings = destination.only_listed(records)
    warnings += destination.merge(records, settings, found.unit, if_new)
    found = replace(found, warnings=(*found.warnings, *warnings, *events.warnings))
    found, pages = forecast_pages(found, old)
    pages = [*pages, *effects_pages(book, found)]
    pages = [replace(page, name=results.name_in(book, page.name)) for page in pages]
    added = destination.write()
    book.draw([*added, history_page(found, options), *pages])
    found = replace(
        found, warnings=(*found.warnings, *add_features(book, features, added).warnings)
    )
    show_learnt(book, events, found)
    if destination.changed:
        mark_outdated(book)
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
