"""Filling in Products and Suppliers from an ERP system's list of items."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Content
from xl_owmr.layout.features import Feature
from xl_owmr.layout.tables import (
    FORMAT_VERSION,
    MOST_ROWS,
    PRODUCTS,
    SETTINGS,
    SUPPLIERS,
    TableLayout,
)
from xl_owmr.model.errors import InputError
from xl_owmr.model.example import example_1
from xl_owmr.model.names import NameIndex, key_of, name_of
from xl_owmr.model.problem import LARGEST
from xl_owmr.model.wording import counted, some
from xl_owmr.planning.account import Account
from xl_owmr.reading.exports.sales.options import options_among
from xl_owmr.reading.parameters.converting import figure_in, is_empty
from xl_owmr.reading.parameters.extras import misshapen, optional_sheet
from xl_owmr.reading.parameters.non_records import without_furniture
from xl_owmr.reading.parameters.settings import settings_in, table_in
from xl_owmr.reading.parameters.table import Table, read_table, sheet_of
from xl_owmr.reading.values.numbers import Numbers, readings
from xl_owmr.reading.values.text import fold
from xl_owmr.report.parameters import blank_pages
from xl_owmr.tasks.exports import item_list
from xl_owmr.tasks.extending import add_features
from xl_owmr.tasks.importing.rows import Record, merge_table
from xl_owmr.tasks.starting import missing_tables

#: What a list may say on each product's row of that product's supplier
_OF_SUPPLIERS = ("order_cost", "min_order_value")


@dataclass
class Filled:
    """What a list did to a workbook."""

    #: By sheet: the rows that were added, the empty cells that were filled, and those replaced
    sheets: dict[str, dict[str, int]] = field(default_factory=dict)
    #: The list's products that the workbook does not have
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    accounts: Sequence[Account] = ()

    def to_dict(self) -> dict[str, Any]:
        """The same for JSON."""
        read = [account.to_dict() for account in self.accounts]
        return {
            "read": read,
            "sheets": self.sheets,
            "left_out": self.left_out,
            "warnings": self.warnings,
        }

    def __str__(self) -> str:
        lines = [
            f"{sheet}: {counted(n['added'], 'row')} added, {counted(n['filled'], 'empty cell')} "
            f"filled, {n['replaced']:,} replaced."
            for sheet, n in self.sheets.items()
        ]
        if self.left_out:
            lines.append(
                f"Left out, as Products lacks them: {some(self.left_out)}. --all adds them."
            )
        return "\n".join(lines)


def import_item_list(book: Book, path: Path, every: bool, order_cost: float | None) -> Filled:
    """Read a file with the workbook's Mapping sheet, and do with it what `fill_products` does."""
    if order_cost is not None and not 0 <= order_cost <= LARGEST:
        raise InputError("The order cost must be a number, 0 or more.")
    settings = settings_in(book).values if sheet_of(book, SETTINGS) else {}
    options, _ = options_among(settings)
    listed = item_list(book, path, options.decimal, options.encoding)
    filled = fill_products(book, listed.products, listed.columns, every, order_cost)
    return replace(filled, warnings=[*listed.warnings, *filled.warnings], accounts=listed.accounts)


def fill_products(
    book: Book,
    products: Sequence[str],
    columns: Mapping[str, Sequence[Any]],
    every: bool = False,
    order_cost: float | None = None,
) -> Filled:
    """Put a list's figures on Products and Suppliers. What it leaves empty stays as it is.

    ``columns`` has a value or None for each of the ``products``, by the keys of those sheets'
    fields, and the lead time as ``lead_days``. Products that the workbook lacks are added only
    with ``every``, or if it has none of its own. ``order_cost`` is for suppliers that have none.
    """
    missing = missing_tables(book)
    book.draw(drawn := [page for page in blank_pages() if page.name in missing])
    filled, table = Filled(), table_in(book, PRODUCTS)
    known = _names(table, "product")
    if are_examples := set(known) <= {product.name for product in example_1().products}:
        every = True
    records, spelt = list[Record](), _spellings(products, known)
    for n, name in enumerate(products):
        if name in spelt or every:
            given = {key: values[n] for key, values in columns.items() if values[n] is not None}
            records.append({"product": spelt.get(name, name), **given})
        else:
            filled.left_out.append(name)
    if not records:
        raise InputError(
            f"{table.sheet} has none of the list's products, such as {some(products[:3])}. Say on "
            "Mapping which column has their names, or add them with --all."
        )
    listed = {record["product"] for record in records}
    if not are_examples and (absent := [name for name in known if name not in listed]):
        filled.warnings.append(f"The list lacks these, which are as they were: {some(absent)}.")
    _respell_suppliers(book, records)
    suppliers = _suppliers(records, table, filled.warnings)
    keys = tuple({key for record in records for key in record})
    _refuse_own_columns(book, table, keys)
    feature = Feature(SUPPLIERS.name * bool(suppliers), {PRODUCTS.name: keys})
    filled.warnings += add_features(book, [feature], drawn).warnings
    filled.sheets[table.sheet] = _merge(book, table_in(book, PRODUCTS), PRODUCTS, records)
    if suppliers:
        sheet = optional_sheet(book, SUPPLIERS.name) or SUPPLIERS.name
        table = read_table(book.grid(sheet, MOST_ROWS), SUPPLIERS)
        filled.sheets[sheet] = _merge(book, table, SUPPLIERS, suppliers, {"order_cost": order_cost})
    return filled


def _names(table: Table, key: str) -> list[str]:
    cells = without_furniture(table, Numbers(()), set()).columns[key]
    return [name for value in cells.values if (name := name_of(value))]


def _spellings(names: Sequence[str], known: Sequence[str]) -> dict[str, str]:
    """The known name that each stands for. 417 is not 00417 if both are among the names."""
    index, keys, spelt = NameIndex(known), set(map(key_of, names)), dict[str, str]()
    taken: dict[int, str] = {}
    for name in names:
        if (at := index.find(name)) >= 0:
            owner = key_of(known[at]) if key_of(known[at]) in keys else key_of(name)
            if taken.setdefault(at, owner) == key_of(name):
                spelt[name] = known[at]
    return spelt


def _respell_suppliers(book: Book, records: list[Record]) -> None:
    """Products has to name a supplier as Suppliers does."""
    sheet = optional_sheet(book, SUPPLIERS.name)
    if sheet and not misshapen(book, sheet, SUPPLIERS):
        known = _names(read_table(book.grid(sheet, MOST_ROWS), SUPPLIERS), "supplier")
        named = [record for record in records if "supplier" in record]
        spelt = _spellings([str(record["supplier"]) for record in named], known)
        for record in named:
            record["supplier"] = spelt.get(str(record["supplier"]), record["supplier"])


def _suppliers(records: list[Record], products: Table, warnings: list[str]) -> list[Record]:
    """Take out of the products' records what belongs to their suppliers.

    A lead time does if all of a supplier's products share it. A product that has one of its own
    on the sheet keeps one, since it would win.
    """
    names, own = (products.columns.get(key) for key in ("product", "lead_time"))
    pairs = zip(names.values, own.values, strict=True) if names and own else ()
    has_lead = {key_of(name) for name, value in pairs if not is_empty(value)}
    groups, suppliers = defaultdict[str, list[Record]](list), list[Record]()
    for record in records:
        if (days := record.pop("lead_days", None)) is not None:
            record["lead_time"] = f"{days:g} day{'s' * (days != 1)}"
        groups[key_of(record.get("supplier"))].append(record)
    for key, group in groups.items():
        stated = {name: {r.pop(name, None) for r in group} - {None} for name in _OF_SUPPLIERS}
        if not key:
            continue
        suppliers.append(supplier := {"supplier": group[0]["supplier"]})
        for name, values in stated.items():
            if len(values) > 1:
                warnings.append(
                    f"The list gives {supplier['supplier']} several figures for its "
                    f"{SUPPLIERS[name].header}, so none was taken. Type one on Suppliers."
                )
            elif values:
                supplier[name] = values.pop()
        if len(leads := {record.get("lead_time") for record in group} - {None}) == 1:
            supplier["lead_time"] = leads.pop()
            for record in group:
                if key_of(record["product"]) not in has_lead:
                    record.pop("lead_time", None)
    return suppliers


def _named_plainly(table: Table) -> Table:
    """The table with the extras in use whose headings are just ours, as Price (EUR) is not."""
    extras = table.extras.items()
    return table.adopting(at for at, c in extras if fold(c.heading) == fold(c.field.header))


def _refuse_own_columns(book: Book, table: Table, keys: Sequence[str]) -> None:
    """A column of the user's that happens to have one of our names is never written in."""
    version = settings_in(book).values.get("format_version") or FORMAT_VERSION
    faults = []
    for key, column in _named_plainly(table).columns.items():
        cells = [value for value in column.values if not is_empty(value)] if key in keys else []
        words = sum(
            isinstance(v, str) and not readings(figure_in(v, column.field)[0]) for v in cells
        )
        if cells and version < column.field.since:
            mend = f"Rename it, or set Format version to {FORMAT_VERSION} on Settings."
        elif column.field.is_number and 2 * words > len(cells):
            mend = "Rename it, or clear it."
        else:
            continue
        text = f"The list would write over the column {column.heading!r}, which may be your own."
        faults.append(column.heading_fault(f"{text} {mend}"))
    if faults:
        raise InputError(*faults)


def _merge(
    book: Book,
    table: Table,
    layout: TableLayout,
    records: Sequence[Record],
    defaults: Mapping[str, Content] | None = None,
) -> dict[str, int]:
    """Write records over a table's rows, and ``defaults`` into the cells that are then empty."""
    grid, table, key = (
        book.grid(table.sheet, MOST_ROWS),
        _named_plainly(table),
        layout.fields[0].key,
    )
    names = table.columns[key]
    index, rows = {key_of(name): n for n, name in enumerate(names.values)}, list[Record]()
    for record in records:
        at = index.get(key_of(record[key]), -1)
        typed = {k for k, c in table.columns.items() if at >= 0 and not is_empty(c.values[at])}
        rows.append({k: v for k, v in (defaults or {}).items() if k not in typed} | record)
    # Whatever the list gives replaces what a cell holds, as an import's estimates do.
    fields = tuple(replace(f, estimated=f.key != key, since=1) for f in layout.fields)
    cells = merge_table(grid, table, replace(layout, fields=fields), rows, set()).cells
    book.edit({table.sheet: cells} if cells else {})
    there = set(names.rows)
    held = [grid.at(*place) for place in cells if place[0] in there]
    return {
        "added": len({row for row, _ in cells} - there - {table.header}),
        "filled": sum(map(is_empty, held)),
        "replaced": sum(not is_empty(value) for value in held),
    }
