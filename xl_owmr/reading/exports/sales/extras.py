"""The other columns of sales that could change a demand. Each is used, or named in a question."""

from dataclasses import replace

import numpy as np

from xl_owmr.model.names import NameIndex, name_of
from xl_owmr.model.wording import figure, some
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.amounts import read_amounts
from xl_owmr.reading.exports.coding import is_number
from xl_owmr.reading.exports.columns import splits
from xl_owmr.reading.exports.headings import MONEY, vocabulary, words_of
from xl_owmr.reading.exports.mapping import COLUMN, IGNORE, LEAVE_OUT, PRODUCT
from xl_owmr.reading.exports.names import VARIANT, is_variant, with_variants
from xl_owmr.reading.exports.packs import unit_column
from xl_owmr.reading.exports.sales import shelf
from xl_owmr.reading.exports.table import ExportTable

UNIT, RETURNS = "unit", "returns"
_MAIN = ("product", "retailer", "period", "year", "quantity", "price")
ROLES = (*_MAIN, VARIANT, UNIT, RETURNS, *shelf.ROLES, IGNORE)
_TAKEN_BACK = vocabulary(
    "returned return returns refunded cancelled canceled voided devueltas devuelta devoluciones"
)


def with_roles(table: ExportTable, known: NameIndex, across: bool) -> ExportTable:
    """Give the columns their roles, and old codes their new ones. ``known`` are the workbook's."""
    told = {n: table.answers.get(COLUMN, table.heading(n), ROLES) for n in table.unused()}
    for column, role in told.items():
        if role and role not in _MAIN:
            table = table.serving(
                f"{role} {column}" if role == IGNORE else role, table.cells(column)
            )
    found = {UNIT: unit_column(table)} | ({} if across else shelf.shelf_columns(table))
    for role, cells in found.items():
        table = table.serving(role, table.roles.get(role, cells))
    if not across:
        used = {cells.column: role for role, cells in table.roles.items() if cells.columns}
        named = (n for n in range(len(table.header.cells)) if table.heading(n))
        roles = {n: used[n] if used.get(n) in ROLES else IGNORE for n in named}
        table = table.choosing(
            *(Choice(COLUMN, table.heading(n), role, options=ROLES) for n, role in roles.items())
        )
    for column in table.unused():
        table = _variants(table, column, known) if is_variant(table.heading(column)) else table
        table = table if across else _returns(table, column)
    if variants := table.roles.get(VARIANT):
        table = table.serving("product", with_variants(table.roles["product"], variants))
    roles_kept = {r: cells for r, cells in table.roles.items() if not r.startswith(IGNORE)}
    return _with_new_codes(replace(table, roles=roles_kept))


def _variants(table: ExportTable, column: int, known: NameIndex) -> ExportTable:
    """Each size is a product, unless the workbook already plans them as one."""
    products, cells = table.roles["product"], table.cells(column)
    if VARIANT in table.roles or not splits(cells, products, table):
        return table
    names = with_variants(products, cells).among(table.kept & ~cells.blank)
    merged = any(known.find(v) >= 0 for v in products.among(table.kept & ~cells.blank))
    merged &= all(known.find(name) < 0 for name in names)
    outcome = (
        "They were added up, as the workbook has the product as one, so no variant can be ordered"
        if merged
        else "Each was taken as a product of its own"
    )
    text = f"{cells.name} tells variants apart: {some(list(map(name_of, names)))}. {outcome}."
    choice = Choice(
        COLUMN,
        table.heading(column),
        IGNORE if merged else VARIANT,
        "",
        table.question(text, column),
        ROLES,
    )
    return table.serving(VARIANT, None if merged else cells).choosing(choice)


def _returns(table: ExportTable, column: int) -> ExportTable:
    """The quantity may be net of a column of returns already, which only the planner knows."""
    words, quantity = set(words_of(table.heading(column))), table.roles["quantity"]
    if not words & _TAKEN_BACK or words & MONEY or not table.mostly(column, is_number):
        return table
    back = np.nansum(np.abs(read_amounts(table, table.cells(column), None).numbers[table.kept]))
    if not back or {"net", "netas", "neta"} & {*words_of(table.heading(quantity.column))}:
        return table
    text = (
        f"{table.name(column)} was left out. If {quantity.name} is not net of it, the sales are "
        f"{figure(back)} too high, of {figure(table.figure[table.kept].sum())}."
    )
    question = table.question(text, column)
    return table.choosing(Choice(COLUMN, table.heading(column), IGNORE, "", question, ROLES))


def _with_new_codes(table: ExportTable) -> ExportTable:
    products = table.roles["product"]
    new = [table.answers.get(PRODUCT, value) for value in products.values]
    if not any(new):
        return table
    pairs = list(zip(products.values, new, strict=True))
    gone = np.array([code in (IGNORE, LEAVE_OUT) for code in new])[products.codes]
    table = table.serving("product", replace(products, values=[code or old for old, code in pairs]))
    table = table.choosing(*(Choice(PRODUCT, name_of(old), code) for old, code in pairs if code))
    return table.without(gone, "products that the mapping leaves out")
