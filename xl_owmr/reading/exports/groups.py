"""Labels that a report shows once: in a heading above a group, or on the group's first row."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Bools, Ints, where
from xl_owmr.model.names import name_of
from xl_owmr.reading.exports.coding import Cells, coded, count, groups
from xl_owmr.reading.exports.columns import AGAIN
from xl_owmr.reading.exports.headings import meaning
from xl_owmr.reading.exports.table import ExportTable, T
from xl_owmr.reading.exports.totals import is_bare_total
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import is_blank

HEADINGS = "headings of groups"
_CONTINUED = re.compile(r"\s*\((continued|cont\.?|cont'd|continuaci[oó]n)\)$", re.IGNORECASE)
Labels = dict[str, Cells]


def from_headings(table: T, text: Bools, lacking: Collection[str]) -> T:
    """Take labels from the rows of ``text`` that head groups, where the lines have none."""
    data, labels = table.kept & ~text, table.labels
    empty = {r for r, cells in labels.items() if cells.blank[data].sum() > 0.9 * data.sum()}
    if not (empty or lacking) or not data.any():
        return table
    found: dict[str, dict[int, Value]] = {}
    unsure = set[str]()
    for row, line, title in _texts(table, text, data):
        if heading := _heading(line, labels, empty, lacking):
            role, value, sure = heading
            if sure or not title or role not in labels:
                found.setdefault(role, {})[row] = value
                unsure |= set() if sure or role in labels else {role}
    first = int(data.argmax())
    for role in sorted(found, key="product".__ne__):
        heads, labels = found[role], table.labels
        cells = _spread(heads, len(data))
        if min(heads) > first or (role in unsure and not _are_names(role, cells, labels, data)):
            continue
        if own := labels.get(role):
            codes = np.where(own.blank, cells.codes + len(own.values), own.codes)
            cells = replace(own, values=own.values + cells.values, codes=codes)
        rows = np.isin(np.arange(len(data)), list(heads))
        table = table.serving(role, cells).without(rows, HEADINGS)
    return table


def _texts(table: ExportTable, text: Bools, data: Bools) -> Iterator[tuple[int, list[Value], bool]]:
    """The rows of text with data below them, and whether each is a title above a header."""
    titles = [cells for n, cells in table.grid.rows.items() if n < table.header.row][::-1]
    yield from reversed([(-n, cells, True) for n, cells in enumerate(titles, 1)])
    again = table.gone(AGAIN)
    stops = np.flatnonzero(data | again)
    for row in where(text[: where(data)[-1]]):
        yield row, table.row(row), bool(again[stops[np.searchsorted(stops, row)]])


def _heading(
    cells: list[Value], labels: Labels, empty: set[str], lacking: Collection[str]
) -> tuple[str, Value, bool] | None:
    """The role that a row names, its value, and whether the row says so, as in Store: North."""
    filled = {n: value for n, value in enumerate(cells) if not is_blank(value)}
    if not filled or is_bare_total(first := next(iter(filled.values()))):
        return None
    wanted = {*empty, *lacking}
    word, colon, rest = name_of(first).partition(":")
    role = (meaning(word) or ("", 0))[0]
    said = rest.strip() or [*filled.values(), None][1]
    if role in wanted and said is not None and (colon or len(filled) == 2):
        return role, _name(said), True
    if own := [r for r in sorted(empty) if labels[r].column in filled]:
        return own[0], _name(filled[labels[own[0]].column]), False
    if len(filled) > 1 or (colon and role):
        return None
    if dates.year_of(first):
        roles: tuple[str, ...] = ("year",)
    else:
        timed = any(moment.span != "number" for moment in dates.readings(first).values())
        roles = ("period",) if timed else ("product", "retailer")
    return next(((role, _name(first), False) for role in roles if role in wanted), None)


def _name(value: Value) -> Value:
    return _CONTINUED.sub("", value) if isinstance(value, str) else value


def _spread(heads: dict[int, Value], rows: int) -> Cells:
    values, codes = coded([None, *heads.values()])
    below = np.searchsorted(list(heads), np.arange(rows), "right")
    return Cells(values, codes[below], (), "the headings of the groups")


def _are_names(role: str, cells: Cells, labels: Labels, data: Bools) -> bool:
    """Whether headings that do not say what they are stand for this role.

    A title differs from page to page only in its numbers, and a category is no retailer: it
    shares no product with another.
    """
    names = [name_of(value) for value in cells.among(data)]
    if role in ("period", "year"):
        return True
    if len({re.sub(r"(page|p[aá]g\w*|\s\s)\W*\d+.*", "", name.lower()) for name in names}) < 2:
        return False
    if role == "product" or "product" not in labels:
        return True
    products = labels["product"].keys[data]
    return count(groups(products, cells.codes[data])) > count(products)


def fill_down(table: T, optional: str | None) -> T:
    """Repeat the labels that a pivot table leaves blank below their first row.

    In a pivot the blanks of a row are its leftmost labels, and each name shows once under its
    parent. A line that merely lacks a name fits neither, or has a description of its own.
    """
    labels = table.labels
    twins = [table.cells(n) for _, n in table.header.found.get("product", ())]
    roles = sorted((r for r in labels if labels[r].columns), key=lambda r: labels[r].columns)
    left_blank, parent = table.kept.copy(), np.zeros(len(table.kept), np.intp)
    for role in roles:
        cells, keys = labels[role], labels[role].keys
        blank = cells.blank & table.kept
        if role != optional and blank.any():
            stated = table.kept & ~blank
            above = _above(stated)
            fits = not (blank & ~left_blank).any() and bool(stated[above[blank]].all())
            once = count(groups(parent, keys)[stated]) >= 0.9 * stated.sum()
            once |= blank.sum() >= 0.4 * table.kept.sum()  # Too many to be slips
            for twin in twins if role == "product" else ():
                fits &= not (blank & ~twin.blank & (twin.codes != twin.codes[above])).any()
            if fits and once:
                table = _filled(table, role, blank, above, "the row above")
        if not cells.blank[table.kept].all():
            left_blank &= blank
        parent = groups(parent, table.roles[role].keys)
    return table


def fill_documents(table: T, document: Cells) -> T:
    """Give the later lines of an order the retailer and the date that only its first line has."""
    for role in sorted(table.roles.keys() & {"retailer", "period"}):
        cells = table.roles[role]
        if (blank := cells.blank & table.kept).any():
            above = _above(table.kept & ~blank)
            same = document.blank | (document.codes == document.codes[above])
            if (blank := blank & same & ~document.blank[above]).any():
                table = _filled(table, role, blank, above, "the first line of its order")
    return table


def _filled(table: T, role: str, blank: Bools, above: Ints, source: str) -> T:
    cells = table.roles[role]
    filled = replace(cells, codes=np.where(blank, cells.codes[above], cells.codes))
    return table.serving(role, filled).noting(f"An empty {role} was taken from {source}.")


def _above(stated: Bools) -> Ints:
    """For each row, the nearest one at or above it of those that are stated."""
    return np.maximum.accumulate(np.where(stated, np.arange(len(stated)), 0))
