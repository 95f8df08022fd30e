"""The parameter sheets, ready to fill: styled, validated and explained."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

from xl_owmr.cells.grid import LAST_ROW, Area
from xl_owmr.cells.page import Content, Page, Validation
from xl_owmr.layout.settings import GROUPS
from xl_owmr.layout.tables import ITEMS, PRODUCTS, RETAILERS, SETTINGS, STOCK, Field, TableLayout
from xl_owmr.model.problem import LARGEST, SMALLEST, Item, Problem, Product
from xl_owmr.model.settings import Settings, mend_for
from xl_owmr.report import look

Columns = Mapping[str, Sequence[Content]]
_LIMITS = {
    "amount": ((0, LARGEST), "Type a number, 0 or more."),
    "positive": ((SMALLEST, LARGEST), "Type a number above 0."),
    "share": ((0, 0.9999), "Type a level below 100%, such as 95%."),
}
_PERCENTAGES = ("min_service", "max_service", "service_step")


def problem_pages(problem: Problem, settings: Settings) -> list[Page]:
    """The four sheets that hold a problem."""
    values = {key: value for key, value in asdict(settings).items() if value is not None}
    values["warehouse_order_cost"] = problem.warehouse_order_cost
    values["warehouse_lead_time"] = problem.warehouse_lead_time
    names, joint, lead = zip(*problem.retailers, strict=True)
    products = dict(
        zip(("product", "holding_cost"), zip(*problem.products, strict=True), strict=False)
    )
    items = dict(zip(Item._fields[:6], zip(*problem.items, strict=True), strict=False))
    minimum = [item.min_service or None for item in problem.items]
    return parameter_pages(
        values,
        {**products, **_shortage(problem.products)},
        {"retailer": names, "joint_order_cost": joint, "lead_time": lead},
        {**items, **_shortage(problem.items), "min_service": minimum},
    )


def blank_pages() -> list[Page]:
    """The four sheets, with the usual columns and no rows."""
    rare = ("demand_cv", "shortage_cost")
    products, retailers, items = (
        {field.key: () for field in layout.fields if field.key not in rare}
        for layout in (PRODUCTS, RETAILERS, ITEMS)
    )
    return parameter_pages({}, products, retailers, items)


def stock_page(problem: Problem, name: str = STOCK.name) -> Page:
    """The Stock sheet, with a row to fill for each product at the warehouse and for each item."""
    products = [product.name for product in problem.products]
    columns: dict[str, Sequence[Content]] = {field.key: () for field in STOCK.fields}
    columns["product"] = [*products, *(item.product for item in problem.items)]
    columns["retailer"] = [*[None] * len(products), *(item.retailer for item in problem.items)]
    return replace(_table_page(STOCK, columns, ""), name=name)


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
    return [_settings_page(settings), *(_table_page(*table, unit) for table in tables)]


def _settings_page(values: Mapping[str, Content]) -> Page:
    page = Page(SETTINGS.name, widths={0: 30, 1: 16, 2: 68}, frozen=(1, 0), repeated=range(1))
    look.header(page, 0, 0, [*(field.header for field in SETTINGS.fields), "Help"])
    row = 1
    for title, group in GROUPS.items():
        page.across(row, 0, [title, None, None], look.TOTAL)
        for row, setting in enumerate(group, row + 1):  # noqa: B020
            style = replace(look.INPUT, align="right")
            page.put(row, 0, setting.label, look.LABEL)
            value = values.get(setting.key, setting.default)
            page.put(
                row, 1, value, style.showing("0.00%") if setting.key in _PERCENTAGES else style
            )
            page.put(row, 2, f" {setting.help}", look.NOTE)
            cell, mend = Area(row, 1), mend_for(None, setting.words, setting.limits) or ""
            if setting.words:
                page.validations.append(
                    Validation(cell, mend, setting.words, strict=not setting.limits)
                )
            elif setting.limits:
                page.validations.append(
                    Validation(cell, mend, None, setting.limits[:2], setting.limits[2])
                )
        row += 1
    return page


def _table_page(layout: TableLayout, columns: Columns, unit: str) -> Page:
    page = Page(layout.name, heights={0: 36}, repeated=range(1))
    fields = [field for field in layout.fields if field.key in columns]
    page.frozen = 1, sum(field.kind == "name" for field in fields)
    for at, field in enumerate(fields):
        values, below = columns[field.key], Area(1, at, LAST_ROW)
        style = look.INPUT.showing(look.PERCENT) if field.kind == "share" else look.INPUT
        if field.kind == "name":
            style, page.widths[at] = (
                style.showing("@"),
                max(16, len(field.unit) + 4, look.name_width(values)),
            )
            if layout is ITEMS:
                page.validations.append(Validation(below, "", _names_on(field), strict=False))
        else:
            limits, mend = _LIMITS[field.kind]
            page.validations.append(Validation(below, mend, limits=limits))
            page.widths[at] = 22
        page.put(0, at, field.header, look.HEADER.showing(_caption(field, unit)))
        page.block(1, at, [values], style)
        page.column_styles[at] = style
    return page


def _caption(field: Field, unit: str) -> str:
    """A number format that shows the symbol and unit, so the header's own text stays exact."""
    plain = "".join(c for c in unit if c.isalnum() or c == " ")[:20].removesuffix("s")
    parts = [part for part in (field.symbol, field.unit.format(time=plain)) if part]
    return f'@" \n({", ".join(parts)})"' if parts else "@"


def _names_on(field: Field) -> str:
    sheet = next(layout.name for layout in (PRODUCTS, RETAILERS) if layout.fields[0] is field)
    return f"OFFSET({sheet}!$A$2,0,0,MAX(1,COUNTA({sheet}!$A:$A)-1),1)"
