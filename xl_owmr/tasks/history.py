"""From sales to a workbook's demand, and from a workbook's plan to a test on later sales."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Grid
from xl_owmr.cells.page import Content
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.problem import LARGEST
from xl_owmr.sales import merging
from xl_owmr.sales.csv_file import read_csv
from xl_owmr.sales.estimates import Estimates, estimate
from xl_owmr.sales.ledger import MOST_LINES, read_ledger
from xl_owmr.sales.options import Costs, Reading, options_among
from xl_owmr.sales.report import backtest_page, history_page
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.sheets import results
from xl_owmr.sheets.layout import ITEMS, MOST_ROWS, SETTINGS
from xl_owmr.sheets.reading.history import recorded_reading
from xl_owmr.sheets.reading.settings import Overrides, SettingsSheet, settings_in
from xl_owmr.sheets.reading.table import find_sheet
from xl_owmr.sheets.reading.tables import find_tables
from xl_owmr.sheets.reading.text import fold, key_of, suggestion
from xl_owmr.sheets.report.parameters import parameter_pages
from xl_owmr.simulate.backtest import Backtest, backtest
from xl_owmr.tasks.files import given
from xl_owmr.tasks.simulating import current_plans
from xl_owmr.tasks.starting import missing_tables
from xl_owmr.xlsx.book import FileBook
from xl_owmr.xlsx.disk import read_file
from xl_owmr.xlsx.package import OLE_SIGNATURE

_SPANISH_UNITS = {"dia": "day", "dias": "day", "semana": "week", "semanas": "week"}
_SPANISH_UNITS |= {"mes": "month", "meses": "month", "periodo": "period", "periodos": "period"}


def sales_file(path: Path, reading: Reading) -> Grid:
    """The sales in a CSV file, or on a sheet of a workbook."""
    content = read_file(path)
    if content.startswith((b"PK\x03\x04", OLE_SIGNATURE)):
        return sales_sheet(FileBook(content, str(path)), reading.sheet)
    return read_csv(content, path.name, reading.encoding, MOST_LINES)


def sales_sheet(book: Book, name: str | None) -> Grid:
    """The sheet named, or else the one called Sales, or else the first."""
    names = book.sheet_names()
    sheet = find_sheet(book, [name] if name else ["Sales", "Ventas", *names[:1]])
    if sheet is None:
        text = f"There is no sheet of this name.{suggestion(name or '', names)} Mend the name."
        raise InputError(Fault(text, name))
    return book.grid(sheet, MOST_LINES)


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


def backtest_book(
    book: Book, sales: Path, overrides: Overrides, progress: Progress = quiet
) -> tuple[Backtest, str]:
    """Replay the current policy on the periods after its history. Also return the time unit."""
    results.claim(book, [results.BACKTEST])
    options, last = recorded_reading(book)
    reading = Reading(**options)
    ledger = read_ledger(sales_file(sales, reading), reading)
    later = ledger.sold[:, max(last + 1 - ledger.calendar.whole.start, 0) :]
    if not later.size:
        raise InputError(
            f"{sales.name} has no whole period after those that the demand was estimated from. "
            "Give later sales, or run `owmr history` again with --holdout."
        )
    workbook, plans, pages = current_plans(book, overrides, progress)
    index = {tuple(map(key_of, names)): n for n, names in enumerate(ledger.items)}
    rows = np.array(
        [index.get(tuple(map(key_of, item[:2])), -1) for item in workbook.problem.items]
    )
    if (rows < 0).all():
        raise InputError(f"{sales.name} names none of this workbook's items. Check the file.")
    absent = 0.0 if reading.absent == "zero" else np.nan
    _, plan = to_act_on(plans)
    test = backtest(plan, np.where(rows[:, None] < 0, absent, later[rows]), progress)
    notes = []
    if unsold := np.count_nonzero(rows < 0):
        notes.append(f"{unsold:,} items have no line at all, which was taken as {reading.absent}.")
    test = replace(test, warnings=(*ledger.warnings, *notes, *test.warnings))
    book.draw([*pages, backtest_page(test, workbook.settings.time_unit)])
    return test, workbook.settings.time_unit
