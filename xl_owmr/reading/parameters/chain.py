"""The rows of Products, Retailers, Suppliers and Holidays, and what each asks of the others."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Bools, where
from xl_owmr.model.errors import Fault
from xl_owmr.model.names import key_of
from xl_owmr.model.records import Holiday, Product, Retailer, Supplier
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.converting import is_empty
from xl_owmr.reading.parameters.items import ItemTable
from xl_owmr.reading.parameters.prices import Prices
from xl_owmr.reading.parameters.records import NameTable, records_of
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.text import is_blank

Rows = list[dict[str, Any]]
#: In days. A longer holiday than the first gets a warning, and than the second is refused.
_LONG_HOLIDAY, _LONGEST_HOLIDAY = 92, 365


def product_options(products: NameTable, suppliers: NameTable | None) -> Rows:
    """Each product's optional attributes, with the names in them checked."""
    rows, columns = products.options(Product), products.table.columns
    if suppliers and "supplier" in columns:
        suppliers.respell(columns["supplier"], rows)
    if "like" in columns:
        products.respell(columns["like"], rows)
        _check_circles(products, rows)
    return rows


def _check_circles(products: NameTable, rows: Rows) -> None:
    """Following Like from any product must come to one that has none."""
    column, walk_of = products.table.columns["like"], dict[int, int]()
    for start in range(len(rows)):
        path, at = list[int](), start
        while at not in walk_of and "like" in rows[at]:
            walk_of[at] = start
            path.append(at)
            at = products.index[key_of(rows[at]["like"])]
        if path and walk_of.get(at) == start:
            circle = path[path.index(at) :]
            names = " is like ".join(repr(products.names[n]) for n in [*circle[:5], at])
            text = f"Like goes in a circle: {names}. Name a product that has sales of its own."
            products.checker.faults.append(column.fault(at, text))


def check_seasons(products: NameTable, rows: Rows, items: ItemTable) -> None:
    """An item is on sale while its own dates and its product's allow, so the two must overlap."""
    for own, other in ("on_sale_from", "on_sale_until"), ("on_sale_until", "on_sale_from"):
        ours, theirs = items.table.columns.get(own), products.table.columns.get(other)
        if not (ours and theirs):
            continue
        for n, (key, item) in enumerate(zip(items.keys["product"], items.given, strict=True)):
            if own in item and key in products.index and other in rows[at := products.index[key]]:
                days = {own: item[own], other: rows[at][other]}
                if days["on_sale_until"] < days["on_sale_from"]:
                    text = (
                        f"With its product's {theirs.field.header} at {theirs.sheet}!"
                        f"{theirs.cell(at)}, this item is never on sale. Change one of the two."
                    )
                    products.checker.add_new([ours.fault(n, text)])


def with_demand(table: NameTable, items: ItemTable | None) -> Bools:
    """Which products or retailers an item with demand names."""
    return table.among(items.names_where(table.key, items.carried) if items else set())


def product_records(
    products: NameTable,
    rows: Rows,
    items: ItemTable | None,
    prices: Prices,
    waits: bool,
) -> list[Product]:
    """A warehouse that ``waits`` needs no price for a shortage."""
    holding = products.holding_cost(with_demand(products, items), prices)
    varies = products.among(items.names_where("product", items.unbound) if items else set())
    # A factor on a holding cost of 0 would be 0 whatever it was.
    needed = varies & (holding > 0) & (not waits)
    shortage = products.shortage_cost(
        holding, needed, replace(prices, lost=prices.lost and not waits)
    )
    return records_of(Product, rows, products.names, holding.tolist(), shortage.tolist())


def retailer_records(retailers: NameTable, items: ItemTable | None) -> list[Retailer]:
    joint = retailers.required("joint_order_cost", with_demand(retailers, items))
    lead = np.nan_to_num(retailers.checker.column(retailers.table, "lead_time"))
    return records_of(
        Retailer, retailers.options(Retailer), retailers.names, joint.tolist(), lead.tolist()
    )


def supplier_records(
    suppliers: NameTable, products: NameTable, sold: Sequence[tuple[int, Product]], lead: "LeadTime"
) -> list[Supplier]:
    """``sold`` are the products with demand, each with its place among the rows of Products."""
    used = suppliers.among({key_of(product.supplier) for _, product in sold})
    cost, rows = suppliers.required("order_cost", used), suppliers.options(Supplier)
    leads = suppliers.checker.column(suppliers.table, "lead_time")
    for n in where(np.isnan(leads)):
        leads[n] = lead["lead_time"]
        rows[n]["working_days"] = lead.get("working_days")
    faults = []
    for record, product in sold:
        at = suppliers.index.get(key_of(product.supplier))
        if at is not None and rows[at].get("min_order_value") and not product.unit_cost:
            minimum = suppliers.table.columns["min_order_value"]
            text = (
                f"{product.name!r} needs a Unit cost above 0, since {product.supplier!r} has a Min "
                f"order value at {minimum.sheet}!{minimum.cell(at)}. Type one on Products."
            )
            columns = products.table.columns
            faults.append(columns.get("unit_cost", columns["product"]).fault(record, text))
    products.checker.add_new(faults)
    return records_of(Supplier, rows, suppliers.names, cost.tolist(), leads.tolist())


#: A lead time as a record's attributes: ``lead_time``, and ``working_days`` if it counts those
LeadTime = dict[str, Any]


def warehouse_lead_time(sheet: SettingsSheet | None) -> LeadTime:
    """The lead time on Settings."""
    if sheet is None:
        return {"lead_time": 0.0}
    cell = sheet.cells.get("warehouse_lead_time")
    working = {"working_days": True} if cell and cell.working else {}
    return {"lead_time": sheet.get("warehouse_lead_time"), **working}


def holiday_records(
    table: Table, retailers: NameTable | None, suppliers: NameTable | None, checker: Checker
) -> tuple[Table, list[Holiday]]:
    """The holidays, and their rows. One that names a retailer and a supplier is at both."""
    keys = [key for key in ("start", "end", "retailer", "supplier") if key in table.columns]
    cells = zip(*(table.columns[key].values for key in keys), strict=True)
    table = table.without({n for n, row in enumerate(cells) if all(map(is_blank, row))}, "notes")
    values = zip(*(checker.optional(table, key) for key in keys), strict=True)
    rows: Rows = [dict(zip(keys, row, strict=True)) for row in values]
    for key, names in (("retailer", retailers), ("supplier", suppliers)):
        if (column := table.columns.get(key)) and names:
            names.respell(column, rows)
        elif column and key == "supplier":
            text = "No Suppliers sheet is in use. Add one, or clear this cell."
            checker.flag(column, np.array([not is_empty(v) for v in column.values], bool), text)
            rows = [row | {key: None} for row in rows]
    start, end = table.columns["start"], table.columns["end"]
    faults: list[Fault] = []
    for n, row in enumerate(rows):
        row["end"] = row["end"] or row["start"]
        if is_empty(start.values[n]):
            faults.append(start.fault(n, "From is missing. Type the first day, or clear the row."))
        elif row["start"] and row["end"] < row["start"]:
            text = f"This holiday ends before it starts, at {start.cell(n)}. Change one of the two."
            faults.append(end.fault(n, text))
        elif row["start"] and (days := (row["end"] - row["start"]).days + 1) > _LONG_HOLIDAY:
            text = (
                f"This holiday lasts {days:,} days, and the order before it would cover them all. "
                "Check its dates. For an end of sales, use On sale until."
            )
            if days > _LONGEST_HOLIDAY:
                faults.append(end.fault(n, text))
            else:
                checker.warnings.append(str(end.fault(n, text)))
    checker.faults += faults
    return table, [Holiday(**row) for row in rows]
