"""From sales to a workbook's demand."""

from dataclasses import replace
from pathlib import Path

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Grid
from xl_owmr.cells.page import Content
from xl_owmr.layout import results
from xl_owmr.layout.tables import ITEMS, MOST_ROWS, SETTINGS
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.problem import LARGEST
from xl_owmr.reading.sales.ledger import read_ledger
from xl_owmr.reading.sales.options import Costs, Reading, options_among
from xl_owmr.reading.settings import SettingsSheet, settings_in
from xl_owmr.reading.table import find_sheet
from xl_owmr.reading.tables import find_tables
from xl_owmr.reading.text import fold
from xl_owmr.report.history import history_page
from xl_owmr.report.parameters import parameter_pages
from xl_owmr.sales import merging
from xl_owmr.sales.estimates import Estimates, estimate
from xl_owmr.tasks.exports import sales_file, sales_sheet
from xl_owmr.tasks.files import given
from xl_owmr.tasks.starting import missing_tables

_SPANISH_UNITS = {"dia": "day", "dias": "day", "semana": "week", "semanas": "week"}
_SPANISH_UNITS |= {"mes": "month", "meses": "month", "periodo": "period", "periodos": "period"}


def import_sales(
    book: Book, sales: Grid, reading: Reading, costs: Costs, holdout: int = 0
) -> Estimates:
    """Estimate demand, and put it on the parameter sheets, which are added where missing."""
    for name, value in given(**vars(costs)).items():
        if not 0 <= value <= LARGEST:
            raise InputError(f"The {name.replace('_', ' ')} must be a number, 0 or more.")
    results.claim(book, [results.HISTORY])
    missing, tables = missing_tables(book), find_tables(book)
    if ITEMS.name in tables.found and tables.found[ITEMS.name].header is None:
        text = "Estimates cannot be merged into matrices. Write them to a new workbook."
        raise InputError(Fault(text, tables.found[ITEMS.name].sheet))
    if faults := [fault for fault in tables.faults if fault.sheet not in missing]:
        raise InputError(*faults)
    sheet = None if SETTINGS.name in missing else settings_in(book)
    reading = replace(reading, unit=_time_unit(sheet, reading.unit))
    found = estimate(read_ledger(sales, reading, costs.needs_price), reading.absent, holdout)

    settings: dict[str, Content] = given(
        warehouse_order_cost=costs.warehouse_order_cost,
        warehouse_lead_time=costs.warehouse_lead_time,
    )
    notes, edits = [], {}
    unit = found.ledger.calendar.unit or reading.unit
    if unit and not (sheet and _named_unit(sheet)):
        settings["time_unit"] = unit
        if ITEMS.name not in missing:
            notes.append(f"Time unit is now {unit}. Check that costs and lead times are by {unit}.")
    if sheet:
        edits[sheet.table.sheet] = merging.merge_settings(sheet, settings)
    records = merging.records_of(found.items, costs)
    for layout, rows in records.items():
        if table := tables.found.get(layout.name):
            merge = merging.merge_table(book.grid(table.sheet, MOST_ROWS), table, layout, rows)
            edits[table.sheet] = merge.cells
            if merge.untouched and layout is ITEMS:
                notes.append(f"{merge.untouched:,} items have no sales, and are as they were.")
    found = replace(found, warnings=(*found.warnings, *notes))
    products, retailers, items = (
        {k: [r[k] for r in rows] for k in rows[0]} for rows in records.values()
    )
    pages = parameter_pages(settings, products, retailers, items) if missing else []
    book.edit({name: cells for name, cells in edits.items() if cells})
    book.draw([*(page for page in pages if page.name in missing), history_page(found, reading)])
    return found


def import_by_settings(book: Book) -> Estimates:
    """The same, with every option taken from the Settings sheet."""
    sheet = settings_in(book)
    reading, costs = options_among(sheet.values)
    costs = replace(costs, warehouse_order_cost=None, warehouse_lead_time=None)  # They are set.
    source = sheet.get("source")
    if find_sheet(book, [source]):
        sales, reading = sales_sheet(book, source), replace(reading, sheet=source)
    elif (path := Path(source.strip('"'))).is_absolute():
        sales = sales_file(path, reading)
    else:
        text = f"There is no sheet {source!r}. Paste the sales on one, or give a file's full path."
        raise InputError(sheet.fault("source", text))
    return import_sales(book, sales, reading, costs)


def _named_unit(sheet: SettingsSheet) -> str | None:
    """The workbook's time unit, unless it still has the default name."""
    word = fold(sheet.get("time_unit"))
    unit = _SPANISH_UNITS.get(word, word.removesuffix("s"))
    return None if unit == "period" else unit


def _time_unit(sheet: SettingsSheet | None, asked: str | None) -> str | None:
    """The unit to estimate in: the costs that the workbook has are per its own."""
    named = _named_unit(sheet) if sheet else None
    if sheet and named and asked and named != asked:
        text = f"This workbook's rates are per {named}, not per {asked}. Change one of the two."
        raise InputError(sheet.fault("time_unit", text))
    return asked or named
