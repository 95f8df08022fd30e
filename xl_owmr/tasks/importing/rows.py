"""Putting estimates and costs on the parameter sheets, around what is there already."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from xl_owmr.cells.grid import Grid, Value
from xl_owmr.cells.page import Content
from xl_owmr.layout.settings import ROWS
from xl_owmr.layout.tables import ITEMS, PRODUCTS, RETAILERS, TableLayout
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.names import key_of
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.planning.history import Estimate, Estimates
from xl_owmr.reading.exports.sales.options import Costs
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.text import is_blank

Record = dict[str, Content]
Cells = dict[tuple[int, int], Content]


def records_of(found: Estimates, costs: Costs) -> Mapping[TableLayout, Sequence[Record]]:
    """The rows that each table should have, by their fields' keys."""
    items, by_product = found.items, defaultdict[str, list[Estimate]](list)
    for item in items:
        by_product[item.product].append(item)

    def price(among: list[Estimate]) -> float | None:
        prices = [(i.price, i.demand or ROUNDING) for i in among if i.price is not None]
        total = sum(weight for _, weight in prices)
        return sum(price * weight for price, weight in prices) / total if prices else None

    def holding(cost: float | None, rate: float | None, among: list[Estimate]) -> float | None:
        return cost if rate is None or (mean := price(among)) is None else rate * mean

    products: list[Record] = [
        {
            "product": name,
            "holding_cost": holding(
                costs.warehouse_holding_cost, costs.warehouse_holding_rate, among
            ),
            "shortage_factor": costs.shortage_factor,
        }
        for name, among in by_product.items()
    ]
    if found.ledger.priced:
        for record, among in zip(products, by_product.values(), strict=True):
            record["price"] = None if (mean := price(among)) is None else float(f"{mean:.6g}")
    records: list[Record] = [
        {
            "product": item.product,
            "retailer": item.retailer,
            "order_cost": costs.order_cost,
            "holding_cost": holding(costs.holding_cost, costs.holding_rate, [item]),
            "shortage_factor": costs.shortage_factor,
        }
        for item in items
    ]
    demands = found.demands
    _fill(records, demands.by_item, found.rows)
    if demands.product is not None:
        _fill(
            products, demands.by_product, list(dict.fromkeys(demands.product[found.rows].tolist()))
        )
    retailers: list[Record] = [
        {"retailer": name, "joint_order_cost": costs.joint_cost, "lead_time": costs.lead_time}
        for name in dict.fromkeys(item.retailer for item in items)
    ]
    return {PRODUCTS: products, RETAILERS: retailers, ITEMS: records}


def _fill(records: list[Record], columns: Mapping[str, Floats], rows: Sequence[int] | Ints) -> None:
    for key, values in columns.items():
        for record, value in zip(records, values[rows].tolist(), strict=True):
            record[key] = None if value != value else value


def columns_of(records: Sequence[Record]) -> dict[str, list[Content]]:
    """The same, column by column."""
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def keys_of(table: Table, layout: TableLayout) -> dict[tuple[str, ...], int]:
    """The sheet row of each record, by the keys of its names."""
    names = [table.columns[field.key] for field in layout.fields if field.kind == "name"]
    keys = zip(*(map(key_of, column.values) for column in names), strict=True)
    return dict(zip(keys, names[0].rows, strict=True))


@dataclass(frozen=True)
class Merge:
    """The cells to set on a sheet."""

    cells: Cells
    #: How many of its rows no record matched
    untouched: int
    #: How many rows of the example a record matched, and left a cost to
    inherited: int


def merge_table(
    grid: Grid,
    table: Table,
    layout: TableLayout,
    records: Sequence[Record],
    example: Set[int],
    barred: Set[str] = frozenset(),
) -> Merge:
    """Update the rows that are there, and add the others, and any column needed, at the end.

    An estimate replaces what a cell holds, and anything else only fills an empty one. The rows
    of the ``example`` are emptied and used again. The ``barred`` keys get no column.
    """
    header, places, rows = table.header or 0, dict(table.places), keys_of(table, layout)
    names = [field.key for field in layout.fields if field.kind == "name"]
    estimated = {field.key for field in layout.fields if field.estimated}
    # A forecast's errors would be wrong beside a new estimate that is no forecast.
    outdated = {key: None for key in estimated & set(places) if layout[key].since > 1}
    required = [field.key for field in layout.fields if field.required]
    matched = [rows.pop(tuple(key_of(record[key]) for key in names), None) for record in records]
    vacant = example - set(matched)
    cells: Cells = {(row, column): None for row in vacant for column in places.values()}
    free_rows = itertools.chain(sorted(vacant), itertools.count(_last_row(grid, table) + 1))
    used = {n for row, line in grid.rows.items() if row >= header for n in _filled(line)}
    free_columns = (n for n in itertools.count(max(places.values())) if n not in used)
    inherited = 0
    for record, found in zip(records, matched, strict=True):
        row = next(free_rows) if found is None else found
        values = _in_the_sheets_terms(record, table, None if found is None else grid.rows[row])
        inherited += found in example and not all(key in values for key in required)
        for key, value in (outdated | values).items():
            if key not in places:
                if key in barred:
                    continue
                places[key] = next(free_columns)
                cells[header, places[key]] = layout[key].header
            held = None if found is None else grid.at(row, places[key])
            if held == value and found not in example:
                continue
            empty = is_blank(held)
            if (key in estimated or empty or found in example) and not (empty and value is None):
                cells[row, places[key]] = value
    untouched = sum(all(key) and row not in example for key, row in rows.items())
    return Merge(cells, untouched, inherited)


def _filled(cells: Sequence[Value]) -> list[int]:
    return [n for n, value in enumerate(cells) if value is not None]


def _last_row(grid: Grid, table: Table) -> int:
    """The last row with anything in the table's columns. Notes beside it may go further."""
    columns = slice(min(table.places.values()), max(table.places.values()) + 1)
    return next(row for row in reversed(grid.rows) if _filled(grid.rows[row][columns]))


def _in_the_sheets_terms(record: Record, table: Table, cells: Sequence[Value] | None) -> Record:
    """A record's values for the columns that a table prefers, and in their units."""
    values: Record = {key: value for key, value in record.items() if value is not None}
    places, demand, deviation = table.places, values.get("demand"), values.get("demand_sd")
    if "demand_cv" in places and isinstance(demand, float) and isinstance(deviation, float):
        values["demand_cv"] = deviation / demand if demand else 0.0
        if "demand_sd" not in places:
            del values["demand_sd"]
    at = places.get("shortage_cost")
    if cells and at is not None and at < len(cells) and not is_blank(cells[at]):
        values.pop("shortage_factor", None)
    for key, column in table.columns.items():
        if column.factor != 1 and isinstance(value := values.get(key), float | int):
            values[key] = value / column.factor
    return values


def merge_settings(sheet: SettingsSheet, values: Mapping[str, Content]) -> Cells:
    """Set these settings, in new rows if they have none."""
    table, cells = sheet.table, Cells()
    places, last_row = table.places, max([table.header or 0, *table.columns["value"].rows])
    for key, value in values.items():
        if key in sheet.cells:
            cell = sheet.cells[key]
            typed = value / cell.factor if isinstance(value, float) else value
            cells[cell.rows[0], places["value"]] = typed
        elif value != ROWS[key].default:
            last_row += 1
            cells[last_row, places["setting"]] = ROWS[key].label
            cells[last_row, places["value"]] = value
    return cells
