"""From the rows of a report to its records: without titles, totals and footers, and with the
labels that it shows only once."""

import re
from collections.abc import Callable

import numpy as np

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.arrays import Bools, where
from xl_owmr.model.names import key_of
from xl_owmr.reading.exports import groups, totals
from xl_owmr.reading.exports.amounts import Amounts, is_dash
from xl_owmr.reading.exports.body import Body, is_number, is_word
from xl_owmr.reading.exports.csv_file import CsvGrid
from xl_owmr.reading.exports.groups import Labels
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import is_blank

TEXT, UNNAMED = "text", "lines with no product"


def tidy(
    body: Body,
    labels: Labels,
    amounts: Amounts,
    lacking: tuple[str, ...] = (),
    optional: str | None = None,
) -> None:
    """Leave out the rows that are no records, and complete the ``labels`` of the others.

    Headings of groups may supply the roles that are ``lacking``. A blank is a value of the
    ``optional`` role.
    """
    rows = len(body.rows)
    figures = amounts.numbers.reshape(rows, -1)
    body.figure = np.nansum(figures, axis=1)
    text = _text_rows(body, labels, amounts, optional)
    if labels:
        totals.drop_labelled(body, labels, optional)
    groups.from_headings(body, labels, text & body.kept, lacking)
    body.leave_out(text, TEXT)
    if "product" not in labels:
        return
    _check_fields(body)
    needed = sorted((r for r in labels if r != optional), key=lambda role: labels[role].columns)
    blank = [labels[role].test(is_blank) for role in needed]
    heads = _outline_heads(body, blank)
    totals.drop_running(body, labels, (blank[-1] & ~heads) if not optional else _all_blank(labels))
    found = body.header.found
    twins = [body.cells(n) for _, n in found.get("product", ()) if blank and _any(body, blank)]
    groups.fill_down(body, labels, optional, twins)
    body.leave_out(heads, totals.TOTALS)
    if "document" in found and _any(body, blank):
        groups.fill_documents(body, labels, body.cells(found["document"][0][1]))
    for role in labels.keys() & {"product", "retailer"}:
        others = [cells for other, cells in labels.items() if other != role]
        totals.drop_crossing(body, labels[role], others, blanks=role != optional)
    _drop_unnamed(body, labels)


def _any(body: Body, masks: list[Bools]) -> bool:
    return any((mask & body.kept).any() for mask in masks)


def _all_blank(labels: Labels) -> Bools:
    return np.asarray(np.all([cells.test(is_blank) for cells in labels.values()], axis=0))


def _is_void(value: Value) -> bool:
    """Whether a label is blank, or part of a line that is drawn across the page."""
    return is_blank(value) or (isinstance(value, str) and bool(re.fullmatch(r"[-=_+ ]{3,}", value)))


def _text_rows(body: Body, labels: Labels, amounts: Amounts, optional: str | None) -> Bools:
    """Titles, units and footers. A row that may be a record with a fault in it is none of them."""
    rows = len(body.rows)

    def has(holds: Callable[[Value], object]) -> Bools:
        return amounts.cells.test(holds).reshape(rows, -1).sum(axis=1) > 0

    number = has(lambda v: is_number(v) or isinstance(v, Unreadable))
    number |= has(is_dash) & ~_all_blank(labels)
    word = has(lambda v: not _is_void(v)) & ~number
    void = {role: cells.test(_is_void) for role, cells in labels.items() if role != optional}
    whole = ~np.any([np.zeros(rows, bool), *void.values()], axis=0)
    named = ~void.get("product", np.ones(rows, bool))
    timed = "period" in labels
    dated = labels["period"].test(dates.readings) if timed else np.full(rows, bool(optional))
    records = np.flatnonzero(body.kept & number & (dated if timed else named))
    order = np.arange(rows)
    before, after = (order < records[0], order > records[-1]) if len(records) else (False, False)
    text = ~number & ~whole & ~(word & dated & named)
    text |= ~number & ~dated & ((word & (before | after)) | (~word & timed))
    if "product" in labels:  # A row of units under the header
        text |= word & before & labels["product"].test(lambda v: key_of(v)[:1] in "([")
    if timed:  # A count of the rows, or a page's number
        text |= after & ~whole & labels["period"].test(is_word) & ~dated
    for row in where(body.kept & ~number & ~text & ~dated):  # A line of text in the first column
        text[row] = sum(not is_blank(value) for value in body.rows[row]) == 1
    return text & body.kept


def _outline_heads(body: Body, blank: list[Bools]) -> Bools:
    """In outline form, a pivot puts each name and its total on a row above the details."""
    heads, kept = np.zeros(len(body.rows), bool), np.flatnonzero(body.kept)
    for outer in blank[:-1]:
        heads[kept[:-1]] |= (~outer & blank[-1])[kept[:-1]] & outer[kept[1:]]
    # Every group has one, so that no row of details names the outermost label.
    return heads if not (body.kept & ~blank[0] & ~blank[-1]).any() else heads & False


def _check_fields(body: Body) -> None:
    if isinstance(body.grid, CsvGrid):
        width = len(body.header.cells)
        for row in where(body.kept & (body.widths > width)):
            if not all(map(is_blank, body.rows[row][width:])):
                raise body.refusal(
                    "This row has more fields than the header. "
                    f"Put quotes around a value that has {body.grid.separator!r} in it.",
                    width,
                    row,
                )


def _drop_unnamed(body: Body, labels: Labels) -> None:
    """Shipping and discounts have a description, but no product. Any other such line is a fault."""
    if not (blank := labels["product"].test(is_blank) & body.kept).any():
        return
    used = {column for cells in labels.values() for column in cells.columns}
    for cells in (body.cells(n) for n in body.unused() if n not in used):
        known = np.isin(cells.codes, cells.codes[body.kept & ~blank])
        rows = blank & body.kept & ~known & cells.test(is_word) & ~cells.test(is_blank)
        if rows.any() and cells.columns[0] not in _documents(body):
            body.leave_out(rows, UNNAMED)
            examples = ", ".join(repr(value) for value in cells.among(rows)[:3])
            body.warn(
                f"Left out for want of a product: {body.left_out(UNNAMED)}, such as {examples}. "
                "If any is a product, give it its code.",
                labels["product"].columns[0],
                int(rows.argmax()),
            )


def _documents(body: Body) -> list[int]:
    return [column for _, column in body.header.found.get("document", ())]
