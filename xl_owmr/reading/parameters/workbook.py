"""The parameter sheets as a problem and its settings, or every fault in them at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from xl_owmr.cells.book import Book
from xl_owmr.layout.tables import ITEMS, PRODUCTS, RETAILERS, SETTINGS
from xl_owmr.model.arrays import where
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.limits import LimitError, check_limits
from xl_owmr.model.problem import Problem
from xl_owmr.model.settings import Settings
from xl_owmr.planning.account import Account
from xl_owmr.reading.parameters.accounts import accounts_of
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.clashes import Locator
from xl_owmr.reading.parameters.finding import find_tables
from xl_owmr.reading.parameters.items import ItemTable, product_records, retailer_records
from xl_owmr.reading.parameters.qualifiers import measure_in
from xl_owmr.reading.parameters.records import NameTable
from xl_owmr.reading.parameters.settings import Overrides, SettingsSheet, clock_of, read_settings
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.parameters.unused import unused_warnings
from xl_owmr.reading.values.numbers import Numbers


@dataclass(frozen=True)
class Sources:
    """The cells behind a problem. The tables are in the problem's order."""

    settings: SettingsSheet
    products: Table
    retailers: Table
    items: Table
    #: The pairs that have a row, but no demand
    idle: Table
    numbers: Numbers
    #: What was taken from each sheet
    accounts: tuple[Account, ...]
    locator: Locator


@dataclass(frozen=True)
class Workbook:
    """What a workbook's parameter sheets say."""

    problem: Problem
    settings: Settings
    warnings: tuple[str, ...]
    _sources: Sources = field(repr=False, compare=False)


def sources_of(workbook: Workbook) -> Sources:
    """Return the cells behind a workbook. They are no part of the public API."""
    return workbook._sources


@contextmanager
def naming_cells(workbook: Workbook) -> Iterator[None]:
    """Give the cells to a refusal of limits that cannot hold together."""
    try:
        yield
    except LimitError as error:
        raise sources_of(workbook).locator.refusal(error) from None


def read_parameters(book: Book, overrides: Overrides | None = None) -> Workbook:
    """Read a workbook's problem and settings."""
    tables = find_tables(book)
    numbers = Numbers(value for table in tables.found.values() for value in table.number_cells())
    demand = tables.found[ITEMS.name].columns["demand"] if ITEMS.name in tables.found else None
    clock = clock_of(tables.found.get(SETTINGS.name), demand)
    measure = measure_in(demand.heading, demand.field) if demand else ""
    checker = Checker(numbers, tables.faults, tables.warnings, clock, measure=measure)
    for layout in (PRODUCTS, RETAILERS, ITEMS):
        if layout.name in tables.found:
            checker.warnings += unused_warnings(tables.found[layout.name], layout)
    sheet = settings = None
    if SETTINGS.name in tables.found:
        sheet = read_settings(tables.found[SETTINGS.name], checker)
        settings = _settings(sheet, overrides or {}, checker)
        checker.version = sheet.values.get("format_version")
    products = NameTable(PRODUCTS, tables, checker) if PRODUCTS.name in tables.found else None
    retailers = NameTable(RETAILERS, tables, checker) if RETAILERS.name in tables.found else None
    items = None
    if ITEMS.name in tables.found:
        items = ItemTable(tables.found[ITEMS.name], products, retailers, checker)
        items.read_numbers(sheet.get("default_cv") if sheet else None, settings)
    product_rows = product_records(products, items) if products else []
    retailer_rows = retailer_records(retailers, items) if retailers else []
    if checker.faults:
        order = {table.sheet: n for n, table in enumerate(tables.found.values())}
        raise InputError(*sorted(dict.fromkeys(checker.faults), key=lambda f: _place(f, order)))
    assert sheet and settings and products and retailers and items
    try:
        problem = Problem(
            product_rows,
            retailer_rows,
            items.records(products, retailers),
            sheet.get("warehouse_order_cost"),
            sheet.get("warehouse_lead_time"),
        )
    except InputError as error:  # What is left to refuse is the lack of any order cost.
        faults = (sheet.fault("warehouse_order_cost", fault.message) for fault in error.faults)
        raise InputError(*faults) from None
    kept = {
        "products": products.keep({p.name for p in problem.products}),
        "retailers": retailers.keep({r.name for r in problem.retailers}),
        "items": items.table.without(set(where(~items.carried)), "without demand"),
    }
    idle = items.table.take(where(~items.carried))
    accounts = accounts_of(sheet, *kept.values(), problem=problem, clock=checker.clock)
    locator = Locator(sheet, kept, overrides or ())
    sources = Sources(sheet, **kept, idle=idle, numbers=numbers, accounts=accounts, locator=locator)
    warnings = (*checker.clock.warnings, *checker.warnings)
    workbook = Workbook(problem, settings, warnings, sources)
    with naming_cells(workbook):
        check_limits(problem, settings)
    return workbook


def _place(fault: Fault, order: dict[str, int]) -> tuple[int, str, int, int, str]:
    column = (fault.cell or "").rstrip("0123456789")
    row = int((fault.cell or "0")[len(column) :])
    return order.get(fault.sheet or "", -1), fault.sheet or "", row, len(column), column


def _settings(sheet: SettingsSheet, overrides: Overrides, checker: Checker) -> Settings | None:
    required = sheet.cells.get("warehouse_order_cost")
    told = required and any(
        f.cell == required.cell(0) and f.sheet == required.sheet for f in checker.faults
    )
    if sheet.get("warehouse_order_cost") is None and not told:
        text = "Warehouse order cost is missing. Give it a row and a value, which may be 0."
        checker.faults.append(sheet.fault("warehouse_order_cost", text))
    try:
        return sheet.engine(overrides)
    except InputError as error:
        checker.faults += error.faults
        return None
