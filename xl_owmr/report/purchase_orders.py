"""The Purchase orders sheet: each supplier's order on a printed page of its own."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.model.wording import spelt
from xl_owmr.planning.record import SentLine
from xl_owmr.report import look
from xl_owmr.report.order_files import Catalogue

_TOP = 3
_TEXT, _UNITS, _MONEY = look.WORDS.showing("@"), look.VALUE, look.VALUE.showing("#,##0.00")
#: Each field's header, look and least width
_COLUMNS = {
    "product": ("Product", _TEXT, 16),
    "description": ("Description", _TEXT, 16),
    "quantity": ("Quantity", replace(_UNITS, bold=True), 12),
    "packs": ("Packs", _UNITS, 10),
    "unit_cost": ("Unit cost", look.VALUE.showing("#,##0.00##"), 12),
    "value": ("Value", _MONEY, 16),
    "arrives": ("Deliver on", replace(_TEXT, align="right"), 17),
}


def purchase_orders_page(lines: Sequence[SentLine], catalogue: Catalogue) -> Page:
    """Some purchases, by order. The title and the notice are not printed."""
    page = look.result_page(results.PURCHASE_ORDERS, "Purchase orders, to print: a page for each")
    orders = defaultdict[str, list[dict[str, Content]]](list)
    for line in lines:
        fields = catalogue.fields(line).items()
        row = {key: spelt(value) if isinstance(value, date) else value for key, value in fields}
        orders[line.order or ""].append(row)
    every = [row for rows in orders.values() for row in rows]
    keys = [key for key in _COLUMNS if any(row[key] is not None for row in every)]
    for at, key in enumerate(keys):
        names = look.name_width([row[key] for row in every]) if _COLUMNS[key][1] is _TEXT else 0
        page.widths[at] = max(_COLUMNS[key][2], names)
    top = _TOP
    for number, rows in orders.items():
        page.breaks += [top] * (top > _TOP)
        top = _order(page, top, number, rows, keys) + 1
    page.portrait, page.printed = True, Area(_TOP, 0, top - _TOP - 1, max(len(keys), 3))
    return page


def _order(
    page: Page, top: int, number: str, rows: list[dict[str, Content]], keys: list[str]
) -> int:
    page.put(top, 0, f"Purchase order {number}", look.TITLE)
    page.heights[top] = 26
    facts = [("Supplier", rows[0]["supplier"]), ("Date", rows[0]["date"])]
    labels, values = zip(*(fact for fact in facts if fact[1]), strict=True)
    page.block(top + 1, 0, [labels], look.BOLD)
    page.block(top + 1, 1, [values], look.PLAIN.showing("@"))
    top += len(labels) + 2
    look.header(page, top, 0, [_COLUMNS[key][0] for key in keys])
    for at, key in enumerate(keys):
        page.block(top + 1, at, [[row[key] for row in rows]], _COLUMNS[key][1])
    top += len(rows) + 1
    prices = [row["value"] for row in rows if isinstance(row["value"], float)]
    if len(prices) == len(rows):
        page.across(top, 0, ["Total", *[None] * (len(keys) - 1)], look.TOTAL)
        page.put(top, keys.index("value"), sum(prices), look.TOTAL.showing("#,##0.00"))
    return top + 1
