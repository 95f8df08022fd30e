"""From the rows of a report to its records: without titles, totals and footers, and with the
labels that it shows only once."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.arrays import Bools, where
from xl_owmr.model.names import key_of
from xl_owmr.reading.exports import groups, totals
from xl_owmr.reading.exports.amounts import Amounts, is_dash
from xl_owmr.reading.exports.coding import is_number, is_word
from xl_owmr.reading.exports.groups import Labels
from xl_owmr.reading.exports.store import CsvGrid
from xl_owmr.reading.exports.table import ExportTable, T
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import is_blank

TEXT, UNNAMED = "text", "lines with no product"


def tidy(
    table: T, amounts: Amounts, lacking: tuple[str, ...] = (), optional: str | None = None
) -> T:
    """Leave out the rows that are no records, and complete the labels of the others.

    Headings of groups may supply the roles that are ``lacking``. A blank is a value of the
    ``optional`` role.
    """
    table = replace(table, figure=np.nansum(amounts.numbers.reshape(table.size, -1), axis=1))
    text = _text_rows(table, table.labels, amounts, optional)
    if table.labels:
        table = totals.drop_labelled(table, optional)
    table = groups.from_headings(table, text & table.kept, lacking).without(text, TEXT)
    if "product" not in (labels := table.labels):
        return table
    _check_fields(table)
    needed = sorted((r for r in labels if r != optional), key=lambda role: labels[role].columns)
    blank = [labels[role].blank for role in needed]
    heads = _outline_heads(table, blank)
    table = totals.drop_running(table, _all_blank(labels) if optional else blank[-1] & ~heads)
    if _any(table, blank):
        table = groups.fill_down(table, optional).without(heads, totals.TOTALS)
        for _, column in table.header.found.get("document", [])[:1]:
            table = groups.fill_documents(table, table.cells(column))
    for role in sorted(labels.keys() & {"product", "retailer"}):
        table = totals.drop_crossing(table, role, blanks=role != optional)
    return _drop_unnamed(table)


def _any(table: ExportTable, masks: list[Bools]) -> bool:
    return any((mask & table.kept).any() for mask in masks)


def _all_blank(labels: Labels) -> Bools:
    return np.asarray(np.all([cells.blank for cells in labels.values()], axis=0))


def _is_void(value: Value) -> bool:
    """Whether a label is blank, or part of a line that is drawn across the page."""
    return is_blank(value) or (isinstance(value, str) and bool(re.fullmatch(r"[-=_+ ]{3,}", value)))


def _text_rows(table: ExportTable, labels: Labels, amounts: Amounts, optional: str | None) -> Bools:
    """Titles, units and footers. A row that may be a record with a fault in it is none of them."""
    rows = table.size

    def has(holds: Callable[[Value], object]) -> Bools:
        return np.asarray(amounts.cells.test(holds).reshape(rows, -1).any(axis=1))

    number = has(lambda v: is_number(v) or isinstance(v, Unreadable))
    if number.all() and not any(cells.test(_is_void).any() for cells in labels.values()):
        return ~number
    number |= has(is_dash) & ~_all_blank(labels)
    word = has(lambda v: not _is_void(v)) & ~number
    void = {role: cells.test(_is_void) for role, cells in labels.items() if role != optional}
    whole = ~np.any([np.zeros(rows, bool), *void.values()], axis=0)
    named = ~void.get("product", np.ones(rows, bool))
    timed = "period" in labels
    dated = labels["period"].test(dates.readings) if timed else np.full(rows, bool(optional))
    records = np.flatnonzero(table.kept & number & (dated if timed else named))
    order = np.arange(rows)
    before, after = (order < records[0], order > records[-1]) if len(records) else (False, False)
    text = ~number & ~whole & ~(word & dated & named)
    text |= ~number & ~dated & ((word & (before | after)) | (~word & timed))
    if "product" in labels:  # A row of units under the header
        text |= word & before & labels["product"].test(lambda v: key_of(v)[:1] in "([")
    if timed:  # A count of the rows, or a page's number
        text |= after & ~whole & labels["period"].test(is_word) & ~dated
    for row in where(table.kept & ~number & ~text & ~dated):  # A line of text in the first column
        text[row] = sum(not is_blank(value) for value in table.row(row)) == 1
    return text & table.kept


def _outline_heads(table: ExportTable, blank: list[Bools]) -> Bools:
    """In outline form, a pivot puts each name and its total on a row above the details."""
    heads, kept = np.zeros(table.size, bool), np.flatnonzero(table.kept)
    if not blank[-1].any():
        return heads
    for outer in blank[:-1]:
        heads[kept[:-1]] |= (~outer & blank[-1])[kept[:-1]] & outer[kept[1:]]
    # Every group has one, so that no row of details names the outermost label.
    return heads if not (table.kept & ~blank[0] & ~blank[-1]).any() else heads & False


def _check_fields(table: ExportTable) -> None:
    if isinstance(table.grid, CsvGrid):
        width = len(table.header.cells)
        for row in where(table.kept & (table.widths > width)):
            if not all(map(is_blank, table.row(row)[width:])):
                raise table.refusal(
                    "This row has more fields than the header. "
                    f"Put quotes around a value that has {table.grid.separator!r} in it.",
                    width,
                    row,
                )


def _drop_unnamed(table: T) -> T:
    """Shipping and discounts have a description, but no product. Any other such line is a fault."""
    products = table.roles["product"]
    if not (blank := products.blank & table.kept).any():
        return table
    for cells in map(table.cells, table.unused()):
        known = np.isin(cells.codes, cells.codes[table.kept & ~blank])
        rows = blank & table.kept & ~known & cells.test(is_word) & ~cells.blank
        if rows.any() and cells.column not in _documents(table):
            table = table.without(rows, UNNAMED)
            examples = ", ".join(repr(value) for value in cells.among(rows)[:3])
            table = table.warning(
                f"Left out for want of a product: {table.left_out(UNNAMED)}, such as {examples}. "
                "If any is a product, give it its code.",
                products.column,
                int(rows.argmax()),
            )
    return table


def _documents(table: ExportTable) -> list[int]:
    return [column for _, column in table.header.found.get("document", ())]
