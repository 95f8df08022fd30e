"""Putting estimates and costs on the parameter sheets, around what is there already."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xl_owmr.cells.grid import Grid
from xl_owmr.cells.page import Content
from xl_owmr.layout.settings import ROWS
from xl_owmr.layout.tables import ITEMS, PRODUCTS, RETAILERS, TableLayout
from xl_owmr.reading.sales.options import Costs
from xl_owmr.reading.settings import SettingsSheet
from xl_owmr.reading.table import Table
from xl_owmr.reading.text import is_blank, key_of
from xl_owmr.sales.estimates import Estimate

Record = dict[str, Content]
Cells = dict[tuple[int, int], Content]
#: These replace what a cell holds. Everything else only fills an empty one.
ESTIMATED = ("demand", "demand_sd", "demand_cv")


def records_of(items: Sequence[Estimate], costs: Costs) -> dict[TableLayout, list[Record]]:
    """The rows that each table should have, by their fields' keys."""
    by_product: dict[str, list[Estimate]] = defaultdict(list)
    for item in items:
        by_product[item.product].append(item)

    def holding(cost: float | None, rate: float | None, among: list[Estimate]) -> float | None:
        if rate is None:
            return cost
        prices = [(i.price, i.demand or 1e-9) for i in among if i.price is not None]
        total = sum(weight for _, weight in prices)
        return rate * sum(price * weight for price, weight in prices) / total if prices else cost

    return {
        PRODUCTS: [
            {
                "product": name,
                "holding_cost": holding(
                    costs.warehouse_holding_cost, costs.warehouse_holding_rate, among
                ),
                "shortage_factor": costs.shortage_factor,
            }
            for name, among in by_product.items()
        ],
        RETAILERS: [
            {"retailer": name, "joint_order_cost": costs.joint_cost, "lead_time": costs.lead_time}
            for name in dict.fromkeys(item.retailer for item in items)
        ],
        ITEMS: [
            {
                "product": item.product,
                "retailer": item.retailer,
                "demand": item.demand,
                "order_cost": costs.order_cost,
                "holding_cost": holding(costs.holding_cost, costs.holding_rate, [item]),
                "demand_sd": item.demand_sd,
                "shortage_factor": costs.shortage_factor,
            }
            for item in items
        ],
    }


@dataclass(frozen=True)
class Merge:
    """The cells to set on a sheet, and how many of its rows no record matched."""

    cells: Cells
    untouched: int


def merge_table(grid: Grid, table: Table, layout: TableLayout, records: list[Record]) -> Merge:
    """Update the rows that are there, and add the others, and any column needed, at the end."""
    header, places = table.header or 0, dict(table.places)
    names = [field.key for field in layout.fields if field.kind == "name"]
    keys = zip(*(map(key_of, table.columns[key].values) for key in names), strict=True)
    rows = dict(zip(keys, table.columns[names[0]].rows, strict=True))
    cells: Cells = {}
    free_row, free_column = max(grid.rows) + 1, max(map(len, grid.rows.values()))
    by_cv_alone = "demand_cv" in places and "demand_sd" not in places
    for record in records:
        row = rows.pop(tuple(key_of(record[key]) for key in names), free_row)
        free_row = max(free_row, row + 1)
        values = {key: value for key, value in record.items() if value is not None}
        demand, deviation = values.get("demand"), values.get("demand_sd")
        if "demand_cv" in places and isinstance(demand, float) and isinstance(deviation, float):
            values["demand_cv"] = deviation / demand if demand else 0.0
        if by_cv_alone:
            values.pop("demand_sd", None)
        if "shortage_cost" in places and not is_blank(grid.at(row, places["shortage_cost"])):
            values.pop("shortage_factor", None)
        for key, value in values.items():
            if key not in places:
                places[key], free_column = free_column, free_column + 1
                cells[header, places[key]] = layout[key].header
            if key in ESTIMATED or is_blank(grid.at(row, places[key])):
                cells[row, places[key]] = value
    return Merge(cells, sum(map(all, rows)))


def merge_settings(sheet: SettingsSheet, values: Mapping[str, Content]) -> Cells:
    """Set these settings, in new rows if they have none."""
    table, cells = sheet.table, Cells()
    places, last_row = table.places, max([table.header or 0, *table.columns["value"].rows])
    for key, value in values.items():
        if key in sheet.cells:
            cells[sheet.cells[key].rows[0], places["value"]] = value
        else:
            last_row += 1
            cells[last_row, places["setting"]] = ROWS[key].label
            cells[last_row, places["value"]] = value
    return cells
