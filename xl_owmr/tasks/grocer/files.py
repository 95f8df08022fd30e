"""The chain's folder: a workbook as a planner who knows only prices fills it in, and exports."""

from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

from xl_owmr.cells.page import Content, Page, day_number
from xl_owmr.layout.tables import HOLIDAYS, SUPPLIERS
from xl_owmr.model.calendar import as_names, write_days
from xl_owmr.report.events import events_page
from xl_owmr.report.parameters import parameter_pages, table_page
from xl_owmr.tasks.grocer import chain, exports
from xl_owmr.tasks.importing.rows import Record, columns_of
from xl_owmr.xlsx.book import FileBook
from xl_owmr.xlsx.disk import make_folder, write_file

WORKBOOK = "plan.xlsx"
#: Each export's setting, its path from the workbook's folder, and what makes it
_EXPORTS = (
    ("sales_files", "exports/sales.csv", exports.sales),
    ("stock_file", "exports/stock.csv", exports.stock),
    ("open_orders_file", "exports/open_orders.csv", exports.open_orders),
)
_SETTINGS: dict[str, Content] = {
    "time_unit": "week",
    "calendar": "weekdays",
    "default_cv": 0.25,
    "forecast": "yes",
    "shortages": "lost",
    "warehouse_shortages": "wait",
    "whole_units": "yes",
    "carrying_rate": "30% per year",
    "send_to": "sent",
}
#: What it costs to pick one line for a shop
_LINE_COST = 0.15


def write_grocer(folder: Path, today: date) -> None:
    """Write the workbook and its exports, as they would be on the morning of a day."""
    make_folder(folder / "exports")
    for _, name, make in _EXPORTS:
        write_file(folder / name, make(today))
    write_file(folder / "exports" / "items.csv", exports.item_list())
    FileBook.new(_pages(today)).save(folder / WORKBOOK)


def _pages(today: date) -> list[Page]:
    def day(offset: int) -> Content:
        return day_number(today + timedelta(offset))

    def weekdays(offsets: Sequence[int]) -> str:
        return write_days(as_names(sum(1 << (today.weekday() + n) % 7 for n in offsets)))

    goods = (*chain.GOODS, chain.NEW)
    products: list[Record] = [
        {
            "product": good.name,
            "description": good.description,
            "supplier": good.supplier,
            "unit_cost": good.unit_cost,
            "price": good.price,
            "pack_size": good.packs[0],
            "min_order": good.min_order,
        }
        for good in goods
    ]
    products[-1] |= {"on_sale_from": day(chain.NEW_FROM), "like": chain.NEW_IS_LIKE}
    shops: list[Record] = [
        {
            "retailer": shop.name,
            "joint_order_cost": shop.delivery_cost,
            "lead_time": "1 day",
            "order_days": weekdays(shop.order_days),
            "delivery_days": "Mon-Sat",
            "current_cycle": "1 week",
        }
        for shop in chain.SHOPS
    ]
    items: list[Record] = [
        {
            "product": good.name,
            "retailer": shop.name,
            "demand": max(round(good.rate * shop.size), 1),
            "order_cost": _LINE_COST,
            "pack_size": good.packs[1],
        }
        for good in goods
        for shop in chain.SHOPS
    ]
    suppliers: list[Record] = [
        {
            "supplier": source.name,
            "order_cost": source.order_cost,
            "lead_time": f"{source.lead_time} working days",
            "order_days": weekdays([source.order_day]),
            "min_order_value": source.min_order_value,
            "current_cycle": f"{source.current_weeks} week{'s' * (source.current_weeks > 1)}",
        }
        for source in chain.SUPPLIERS
    ]
    first, last = map(day, chain.STOCKTAKING)
    shut = {"start": first, "end": last, "supplier": chain.ROASTERY, "holiday": "Stocktaking"}
    settings = _SETTINGS | {"start_date": day(0)} | {key: name for key, name, _ in _EXPORTS}
    return [
        *parameter_pages(settings, *map(columns_of, (products, shops, items))),
        table_page(SUPPLIERS, columns_of(suppliers), "week"),
        table_page(HOLIDAYS, columns_of([shut]), "week"),
        events_page(chain.events(today)),
    ]
