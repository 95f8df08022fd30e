"""The parameter sheets as a problem and its settings, or every fault in them at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from xl_owmr.cells.book import Book
from xl_owmr.layout.tables import HOLIDAYS, ITEMS, PRODUCTS, RETAILERS, SETTINGS, SUPPLIERS
from xl_owmr.model.arrays import where
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.limits import LimitError, check_limits
from xl_owmr.model.problem import Problem
from xl_owmr.model.records import Holiday, Product
from xl_owmr.model.settings import Settings
from xl_owmr.planning.account import Account
from xl_owmr.reading.parameters import chain
from xl_owmr.reading.parameters.accounts import accounts_of
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.clashes import Locator
from xl_owmr.reading.parameters.converting import is_empty
from xl_owmr.reading.parameters.extras import Extras
from xl_owmr.reading.parameters.finding import find_tables
from xl_owmr.reading.parameters.items import ItemTable
from xl_owmr.reading.parameters.prices import Prices, derived_costs, holding_rate, loses_sales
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
    #: The costs that prices gave to empty cells, such as ``("items", "holding_cost")``
    derived: frozenset[tuple[str, str]] = frozenset()
    suppliers: Table | None = None
    holidays: Table | None = None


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
    workbook = _Reader(book, overrides or {}).workbook()
    with naming_cells(workbook):
        check_limits(workbook.problem, workbook.settings)
    return workbook


class _Reader:
    """Reads as far as it can past each fault, so that one refusal names them all."""

    def __init__(self, book: Book, overrides: Overrides) -> None:
        self._tables = tables = find_tables(book)
        self._overrides, found = overrides, tables.found
        demand = found[ITEMS.name].columns["demand"] if ITEMS.name in found else None
        clock = clock_of(found.get(SETTINGS.name), demand)
        measure = measure_in(demand.heading, demand.field) if demand else ""
        checker = Checker(self._numbers(), tables.faults, tables.warnings, clock, measure=measure)
        self._checker = checker
        self._sheet: SettingsSheet | None = None
        self._settings: Settings | None = None
        if SETTINGS.name in found:
            self._sheet = read_settings(found[SETTINGS.name], checker)
            checker.version = self._sheet.values.get("format_version")
            try:
                self._settings = self._sheet.engine(overrides)
            except InputError as error:
                checker.faults += error.faults
        self._extras = Extras(book, tables, self._sheet, self._settings, checker)
        self._extras.adopt()
        checker.numbers = self._numbers()  # The extras too may show which is the decimal mark.
        for layout in (PRODUCTS, RETAILERS, ITEMS, SUPPLIERS):
            if layout.name in found:
                checker.warnings += unused_warnings(found[layout.name], layout)

    def workbook(self) -> Workbook:
        tables, checker, sheet, settings = self._tables, self._checker, self._sheet, self._settings
        products, retailers, suppliers = (
            NameTable(layout, tables, checker) if layout.name in tables.found else None
            for layout in (PRODUCTS, RETAILERS, SUPPLIERS)
        )
        options = chain.product_options(products, suppliers) if products else []
        lead = chain.warehouse_lead_time(sheet)
        if "working_days" in lead:  # Only a product can say so of the lead time on Settings.
            options = [r if {"supplier", "lead_time"} & set(r) else r | lead for r in options]
        rate = holding_rate(sheet, settings, checker) if sheet else None
        lost = loses_sales(sheet, checker)
        prices = Prices.on(products.table, options, rate, lost) if products else Prices()
        items = None
        if ITEMS.name in tables.found:
            items = ItemTable(tables.found[ITEMS.name], products, retailers, checker)
            items.read_numbers(sheet.get("default_cv") if sheet else None, settings, prices)
        product_rows, sold, supplier_rows = [], [], []
        waits = bool(sheet and sheet.get("warehouse_shortages") == "wait")
        if products:
            product_rows = chain.product_records(products, options, items, prices, waits)
            if items:
                chain.check_seasons(products, options, items)
            sold = [(n, product_rows[n]) for n in where(chain.with_demand(products, items))]
        if products and suppliers:
            supplier_rows = chain.supplier_records(suppliers, products, sold, lead)
        retailer_rows = chain.retailer_records(retailers, items) if retailers else []
        kept, holidays = dict[str, Table](), list[Holiday]()
        if HOLIDAYS.name in tables.found:
            kept["holidays"], holidays = chain.holiday_records(
                tables.found[HOLIDAYS.name], retailers, suppliers, checker
            )
        if not (products and suppliers and _all_name_a_supplier(products, sold)):
            self._require_the_order_cost()
        self._refuse_faults()
        assert sheet and settings and products and retailers and items
        try:
            problem = Problem(
                product_rows,
                retailer_rows,
                items.records(products, retailers),
                sheet.get("warehouse_order_cost") or 0.0,
                sheet.get("warehouse_lead_time"),
                suppliers=supplier_rows,
                holidays=holidays,
            )
        except InputError as error:  # What is left to refuse is the lack of any order cost.
            faults = (sheet.fault("warehouse_order_cost", fault.message) for fault in error.faults)
            raise InputError(*faults) from None
        if "holidays" in kept:
            unused = {n for n, holiday in enumerate(holidays) if holiday not in problem.holidays}
            kept["holidays"] = kept["holidays"].without(unused, "without demand")
        if suppliers:
            kept = {"suppliers": suppliers.keep({s.name for s in problem.suppliers})} | kept
        kept = {
            "products": products.keep({p.name for p in problem.products}),
            "retailers": retailers.keep({r.name for r in problem.retailers}),
            "items": items.table.without(set(where(~items.carried)), "without demand"),
        } | kept
        derived = derived_costs(prices, kept, problem)
        sources = Sources(
            settings=sheet,
            idle=items.table.take(where(~items.carried)),
            numbers=checker.numbers,
            accounts=accounts_of(sheet, kept, problem, checker.clock, derived),
            locator=Locator(sheet, kept, self._overrides, problem.holidays),
            derived=derived,
            **kept,
        )
        warnings = dict.fromkeys((*checker.clock.warnings, *checker.warnings))
        return Workbook(problem, settings, tuple(warnings), sources)

    def _numbers(self) -> Numbers:
        return Numbers(v for table in self._tables.found.values() for v in table.number_cells())

    def _require_the_order_cost(self) -> None:
        if (sheet := self._sheet) and sheet.get("warehouse_order_cost") is None:
            text = "Warehouse order cost is missing. Give it a row and a value, which may be 0"
            if SUPPLIERS.name in self._tables.found:
                text += ", or give every product a Supplier"
            elif why := self._extras.why_no_suppliers:
                text += f". The Supplier column is not used: {why}"
            self._checker.add_new([sheet.fault("warehouse_order_cost", f"{text}.")])

    def _refuse_faults(self) -> None:
        if faults := dict.fromkeys(self._checker.faults):
            order = {table.sheet: n for n, table in enumerate(self._tables.found.values())}
            raise InputError(*sorted(faults, key=lambda fault: _place(fault, order)))


def _all_name_a_supplier(products: NameTable, sold: list[tuple[int, Product]]) -> bool:
    """A name that is unknown counts, since it has a fault of its own."""
    column = products.table.columns.get("supplier")
    return column is not None and not any(
        is_empty(column.values[n]) and not product.supplier for n, product in sold
    )


def _place(fault: Fault, order: dict[str, int]) -> tuple[int, str, int, int, str]:
    column = (fault.cell or "").rstrip("0123456789")
    row = int((fault.cell or "0")[len(column) :])
    return order.get(fault.sheet or "", -1), fault.sheet or "", row, len(column), column
