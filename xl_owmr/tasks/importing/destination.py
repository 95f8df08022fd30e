"""Putting what an import found on a workbook's parameter sheets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout.tables import (
    FORMAT_VERSION,
    ITEMS,
    MOST_ROWS,
    PRODUCTS,
    RETAILERS,
    SETTINGS,
    TableLayout,
)
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.example import example_1
from xl_owmr.model.names import ItemIndex, name_of
from xl_owmr.model.settings import Settings
from xl_owmr.model.units import span_named
from xl_owmr.planning.cautions import named
from xl_owmr.planning.listings import Listing
from xl_owmr.planning.matching import Pair
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.converting import Clock
from xl_owmr.reading.parameters.extras import Extras
from xl_owmr.reading.parameters.finding import find_tables
from xl_owmr.reading.parameters.non_records import without_furniture
from xl_owmr.reading.parameters.settings import clock_of, settings_in
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.reading.values.text import fold
from xl_owmr.report.parameters import parameter_pages
from xl_owmr.tasks.importing import rows as merging
from xl_owmr.tasks.importing.example import example_rows
from xl_owmr.tasks.importing.listings import listings_in
from xl_owmr.tasks.starting import missing_tables

Records = Mapping[TableLayout, Sequence[merging.Record]]


class Destination:
    """A workbook to import into. One that cannot take an import is refused before the work."""

    def __init__(self, book: Book) -> None:
        self.book, self._missing, tables = book, missing_tables(book), find_tables(book)
        self._tables = tables.found
        if (items := self._tables.get(ITEMS.name)) is not None and items.header is None:
            text = "Estimates cannot be merged into matrices. Write them to a new workbook."
            raise InputError(Fault(text, items.sheet))
        if faults := [fault for fault in tables.faults if fault.sheet not in self._missing]:
            raise InputError(*faults)
        self.settings = None if SETTINGS.name in self._missing else settings_in(book)
        self._checker = Checker(Numbers(v for t in self._tables.values() for v in t.number_cells()))
        self._checker.clock = clock_of(self._tables.get(SETTINGS.name))
        self._version = self.settings.values.get("format_version") if self.settings else None
        Extras(book, tables, self.settings, self._engine(), self._checker).adopt()
        self._checker.faults.clear()  # Those of other sheets are for Solve to name.
        #: Whether `merge` has changed an estimate
        self.changed = False
        self._edits: dict[str, merging.Cells] = {}
        self._pages: list[Page] = []

    def time_unit(self, asked: str | None) -> str | None:
        """The unit to estimate in: the costs that the workbook has are per its own."""
        named = self._named_unit()
        if self.settings and named and asked and named != asked:
            text = f"This workbook's rates are per {named}, not per {asked}. Change one of the two."
            raise InputError(self.settings.fault("time_unit", text))
        return asked or named

    def only_retailer(self) -> str | None:
        """The workbook's retailer, if it has just one."""
        table = self._tables.get(RETAILERS.name)
        names = set(map(name_of, table.columns["retailer"].values)) - {""} if table else set()
        return names.pop() if len(names) == 1 else None

    def names(self) -> tuple[list[str], list[str]]:
        """The products and the retailers, as the workbook spells them."""

        def among(layout: TableLayout, key: str) -> list[str]:
            tables = (self._tables.get(name) for name in (layout.name, ITEMS.name))
            values = (value for table in tables if table for value in table.columns[key].values)
            return list(filter(None, map(name_of, dict.fromkeys(values))))

        return among(PRODUCTS, "product"), among(RETAILERS, "retailer")

    def listings(self, sold: Sequence[Pair], unit: str | None) -> list[Listing]:
        """What is said of each item, for an import of these items in this time unit."""
        tables = {
            layout.name: self._in_units(self._tables[layout.name], unit)
            for layout in (PRODUCTS, ITEMS)
            if layout.name in self._tables
        }
        return listings_in(tables, self._checker, self._example(sold).get(ITEMS, set()))

    def only_listed(self, records: Records) -> tuple[Records, list[str]]:
        """The records of the items that the workbook has, and a warning of the others."""
        if (table := self._tables.get(ITEMS.name)) is None:
            return records, []
        index = ItemIndex(
            zip(*(table.columns[k].values for k in ("product", "retailer")), strict=True)
        )
        pairs = [(str(record["product"]), str(record["retailer"])) for record in records[ITEMS]]
        if not (new := {pair: None for pair in pairs if index.find(*pair) < 0}):
            return records, []
        products, retailers = ({pair[n] for pair in pairs if pair not in new} for n in (0, 1))
        kept = {
            PRODUCTS: [record for record in records[PRODUCTS] if record["product"] in products],
            RETAILERS: [record for record in records[RETAILERS] if record["retailer"] in retailers],
            ITEMS: [r for r, pair in zip(records[ITEMS], pairs, strict=True) if pair not in new],
        }
        text = (
            f"These sell, but are not on {table.sheet}, and are not ordered: {named(list(new))}. "
            "To order them, import the sales, give them their costs, and solve."
        )
        return kept, [text]

    def merge(
        self,
        records: Records,
        settings: Mapping[str, Content],
        unit: str | None,
        if_new: Mapping[str, Content] = {},
    ) -> list[str]:
        """Work out the changes, and return warnings. ``unit`` is the records' time unit.

        The settings ``if_new`` are for a workbook that has none yet, or only the example.
        """
        settings, warnings = dict(settings), []
        example = self._example([(str(r["product"]), str(r["retailer"])) for r in records[ITEMS]])
        older = self._version is not None and self._version < FORMAT_VERSION
        if (example and not older) or not self.settings:
            settings |= if_new
        if unit and not self._named_unit():
            settings["time_unit"] = unit
            if ITEMS.name not in self._missing and not example:
                warnings.append(
                    f"Time unit is now {unit}. Check that costs and lead times are by {unit}."
                )
        if self.settings:
            self._edits[self.settings.table.sheet] = merging.merge_settings(self.settings, settings)
            cost = self.settings.get("warehouse_order_cost")
            stays = "warehouse_order_cost" not in settings
            if example and stays and cost == example_1().warehouse_order_cost:
                text = f"The Warehouse order cost is still the example's, {cost:g}. Type your own."
                warnings.append(str(self.settings.fault("warehouse_order_cost", text)))
        for layout, rows in records.items():
            if layout.name in self._tables:
                table = self._in_units(self._tables[layout.name], unit)
                grid = self.book.grid(table.sheet, MOST_ROWS)
                # A later column's name may be the user's own.
                own = {c.field.key for c in table.extras.values()} - set(table.places)
                barred = {field.key for field in layout.extras} if older else own
                merge = merging.merge_table(
                    grid, table, layout, rows, example.get(layout, set()), barred
                )
                self.changed |= layout is ITEMS and bool(merge.cells)
                self._edits[table.sheet] = merge.cells
                if merge.untouched and layout is ITEMS:
                    warnings.append(
                        f"{merge.untouched:,} items have no sales, and are as they were."
                    )
                if merge.inherited:
                    warnings.append(
                        f"{table.sheet}: {merge.inherited:,} rows have names from the example, and "
                        "keep its costs. Check them."
                    )
        if self._missing:
            columns = (
                merging.columns_of(records[layout]) for layout in (PRODUCTS, RETAILERS, ITEMS)
            )
            pages = parameter_pages(settings, *columns)
            self._pages = [page for page in pages if page.name in self._missing]
        return warnings

    def write(self) -> list[Page]:
        """Change the sheets that are there, and return those that are missing, to be drawn."""
        self.book.edit({name: cells for name, cells in self._edits.items() if cells})
        return self._pages

    def _engine(self) -> Settings | None:
        """The settings for the search, if they are valid. An import does not need them to be."""
        try:
            return self.settings.engine({}) if self.settings else None
        except InputError:
            return None

    def _named_unit(self) -> str | None:
        """The workbook's time unit, unless it still has the default name."""
        name = self.settings.get("time_unit") if self.settings else "period"
        word = span.name if (span := span_named(name)) else fold(name).removesuffix("s")
        return None if word in ("period", "periodo") else word

    def _example(self, items: Sequence[Pair]) -> dict[TableLayout, set[int]]:
        """The rows of a template's example, unless the sales are those of its own items."""
        made_by_us = self.settings and "format_version" in self.settings.cells
        return example_rows(self._tables, items) if made_by_us else {}

    def _in_units(self, table: Table, unit: str | None) -> Table:
        """The table, with the factor of each column whose heading states another unit."""
        checker = Checker(Numbers(table.number_cells()), clock=Clock.named(unit or ""))
        headed = without_furniture(table, checker.numbers, set()).columns
        columns = {}
        for key, column in table.columns.items():
            empty = replace(column, heading=headed[key].heading).take([])
            columns[key] = replace(column, factor=checker.converted(empty).factor)
        if checker.faults:
            raise InputError(*checker.faults)
        return replace(table, columns=columns)
