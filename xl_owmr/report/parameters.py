"""The parameter sheets, ready to fill: styled, validated and explained."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from xl_owmr.cells.grid import LAST_ROW, Area
from xl_owmr.cells.page import Content, Page, Validation, day_number
from xl_owmr.layout.settings import FOLDED_GROUPS, GROUPS, Setting
from xl_owmr.layout.tables import (
    HOLIDAYS,
    ITEMS,
    PRODUCTS,
    RETAILERS,
    SETTINGS,
    STOCK,
    SUPPLIERS,
    Field,
    TableLayout,
)
from xl_owmr.model.calendar import parse_days, write_days
from xl_owmr.model.problem import LARGEST, Item, Problem, Product
from xl_owmr.model.settings import Settings, mend_for
from xl_owmr.model.units import span_named
from xl_owmr.report import look

Columns = Mapping[str, Sequence[Content]]
_MENDS = {
    "positive": "Type a number above 0.",
    "share": "Type a level below 100%, such as 95%.",
}
#: The header of a column that may be left empty
_OPTIONAL = replace(look.HEADER, colour=look.NAVY, fill="D9E1F2")
_HOLIDAY = ("start", "end", "retailer", "supplier")
_MONEY = ("unit_cost", "price", "min_order_value")
_FORMATS = {"share": "0.00%", "date": "yyyy-mm-dd"}


def problem_pages(problem: Problem, settings: Settings) -> list[Page]:
    """The sheets that hold a problem: the four, and Suppliers and Holidays if it has any."""
    values = {key: _content(value) for key, value in vars(settings).items() if value is not None}
    values["warehouse_order_cost"] = problem.warehouse_order_cost
    values["warehouse_lead_time"] = problem.warehouse_lead_time
    unit = settings.time_unit
    products, items = (
        _columns(PRODUCTS, problem.products, unit),
        _columns(ITEMS, problem.items, unit),
    )
    for columns, records in ((products, problem.products), (items, problem.items)):
        del columns["shortage_cost"]
        columns |= _shortage(records)
    items["min_service"] = [item.min_service or None for item in problem.items]
    pages = parameter_pages(values, products, _columns(RETAILERS, problem.retailers, unit), items)
    if problem.suppliers:
        pages.append(table_page(SUPPLIERS, _columns(SUPPLIERS, problem.suppliers, unit), unit))
    if problem.holidays:
        days = {key: [_content(vars(h)[key]) for h in problem.holidays] for key in _HOLIDAY}
        pages.append(table_page(HOLIDAYS, days, unit))
    return pages


def blank_pages() -> list[Page]:
    """The four sheets, with the usual columns and no rows."""
    return parameter_pages({}, {}, {}, {})


def _columns(
    layout: TableLayout, records: Sequence[Any], unit: str
) -> dict[str, Sequence[Content]]:
    """The records' attributes, by the keys of their fields."""
    keys = (layout.fields[0].key, *records[0]._fields[1:])
    columns: dict[str, Sequence[Content]] = dict(zip(keys, zip(*records, strict=True), strict=True))
    for key in {key for record in records for key in vars(record)}:
        columns[key] = [_content(getattr(record, key)) for record in records]
    if columns.pop("working_days", None) and (span := span_named(unit)):
        columns["lead_time"] = [
            record.lead_time
            and f"{record.lead_time * span.days:.12g} {'working ' * bool(record.working_days)}days"
            for record in records
        ]
    return columns


def _content(value: Any) -> Content:
    """A date, a list of days or a choice, as a planner would type it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return day_number(value)
    return write_days(parse_days(value)) if isinstance(value, tuple | list) else value


def stock_page(problem: Problem, name: str = STOCK.name) -> Page:
    """The Stock sheet, with a row to fill for each product at the warehouse and for each item."""
    products = [product.name for product in problem.products]
    columns: dict[str, Sequence[Content]] = {}
    columns["product"] = [*products, *(item.product for item in problem.items)]
    columns["retailer"] = [*[None] * len(products), *(item.retailer for item in problem.items)]
    return replace(table_page(STOCK, columns, ""), name=name)


def _shortage(records: Sequence[Product | Item]) -> Columns:
    """Shortage factors if they are round numbers, as the thesis's are; or else the costs."""
    factors = [round(r.shortage_cost / r.holding_cost, 4) if r.holding_cost else 0 for r in records]
    pairs = zip(factors, records, strict=True)
    if all(math.isclose(f * r.holding_cost, r.shortage_cost, rel_tol=1e-14) for f, r in pairs):
        return {"shortage_factor": factors}
    return {"shortage_cost": [record.shortage_cost for record in records]}


def parameter_pages(
    settings: Mapping[str, Content], products: Columns, retailers: Columns, items: Columns
) -> list[Page]:
    """The four sheets, from settings and columns by key. None leaves a cell to be filled."""
    unit = str(settings.get("time_unit", Settings.time_unit))
    tables = (PRODUCTS, products), (RETAILERS, retailers), (ITEMS, items)
    priced = {"holding_cost"} if settings.get("carrying_rate") else set()
    priced |= {"shortage_factor"} if priced and settings.get("shortages") == "lost" else set()
    return [_settings_page(settings), *(table_page(*table, unit, priced) for table in tables)]


def _settings_page(values: Mapping[str, Content]) -> Page:
    page = Page(SETTINGS.name, widths={0: 36, 1: 24, 2: 72}, frozen=(1, 0), repeated=range(1))
    look.header(page, 0, 0, [SETTINGS["setting"].header, SETTINGS["value"].header, "Help"])
    row = 1
    for title, group in GROUPS.items():
        # A setting that has been changed is never hidden.
        changed = any(values.get(s.key, s.default) != s.default for s in group)
        folded = title in FOLDED_GROUPS and not changed
        page.across(row, 0, [title, None], look.TOTAL)
        hint = " The + in the left margin shows these." if folded else None
        page.put(row, 2, hint, replace(look.NOTE, fill=look.TOTAL.fill))
        for n, setting in enumerate(group, row + 1):
            _setting_row(page, n, setting, values.get(setting.key, setting.default))
        row += len(group) + 1
        if folded:
            page.folded.append(range(row - len(group), row))
    return page


def _setting_row(page: Page, row: int, setting: Setting, value: Content) -> None:
    page.put(row, 0, setting.label, look.LABEL)
    page.put(row, 1, value, replace(look.INPUT, align="right", number=_FORMATS.get(setting.kind)))
    page.put(row, 2, f" {setting.help}", look.NOTE)
    cell, mend = Area(row, 1), mend_for(None, setting.words, setting.limits) or ""
    if setting.words:
        page.validations.append(Validation(cell, mend, setting.words, strict=not setting.limits))
    elif setting.limits:
        page.validations.append(Validation(cell, mend, None, setting.limits[:2], setting.limits[2]))
    elif setting.key == "time_unit":
        page.validations.append(Validation(cell, "", ("day", "week", "month"), strict=False))


def table_page(
    layout: TableLayout, columns: Columns, unit: str, needless: Collection[str] = ()
) -> Page:
    """A table's sheet, with these columns, and those offered but for the ``needless``.

    ``unit`` is the time unit.
    """
    page = Page(layout.name, heights={0: 48}, repeated=range(1))
    needless = {*needless, *["shortage_factor"] * ("shortage_cost" in columns)}
    offered = {field.key for field in layout.fields if field.offered}.difference(needless)
    fields = [field for field in layout.fields if field.key in columns or field.key in offered]
    page.frozen = 1, sum(field.kind == "name" for field in fields)
    for at, field in enumerate(fields):
        add_column(page, at, field, columns.get(field.key, ()), unit)
    return page


def add_column(page: Page, at: int, field: Field, values: Sequence[Content], unit: str) -> None:
    """Put a column on a table's page, with its look, its validation and its help."""
    below = Area(1, at, LAST_ROW)
    style = look.INPUT.showing(look.PERCENT) if field.kind == "share" else look.INPUT
    if field.estimated:  # An import writes these with all their digits.
        style = style.showing("#,##0.0##")
    elif field.key in _MONEY:
        style = style.showing("#,##0.00##")
    elif field.is_time:  # Such as "2 days", which would else run into the figure on its left
        style = replace(style, align="right")
    page.widths[at] = max(16, len(field.header) + 2)
    if field.kind == "date":
        style = replace(style, number=_FORMATS["date"], align="center")
    elif field.is_number:
        low, high = field.limits
        span = f" from {low:g} to {high:g}" if high < LARGEST else ", 0 or more"
        mend = _MENDS.get(field.kind, f"Type a number{span}.")
        page.validations.append(
            Validation(below, mend, limits=field.limits, strict=not field.is_time)
        )
    else:
        style = replace(style, number="@", align="center" if field.kind == "days" else None)
        look.widen(page, at, max(len(field.unit) + 4, look.name_width(values)))
    if field.refers_to:
        page.validations.append(Validation(below, "", _names_on(field), strict=False))
    header = look.HEADER if field.required else _OPTIONAL
    page.put(0, at, field.header, header.showing(_caption(field, unit)))
    page.block(1, at, [values], style)
    page.column_styles[at] = style
    if field.help:
        page.hints[0, at] = field.help


def _caption(field: Field, unit: str) -> str:
    """A number format that shows the symbol and unit, so the header's own text stays exact."""
    plain = "".join(c for c in unit if c.isalnum() or c == " ")[:20].removesuffix("s")
    parts = [part for part in (field.symbol, field.unit.format(time=plain)) if part]
    return f'@" \n({", ".join(parts)})"' if parts else "@"


def _names_on(field: Field) -> str:
    sheet = field.refers_to
    return f"OFFSET({sheet}!$A$2,0,0,MAX(1,COUNTA({sheet}!$A:$A)-1),1)"
