"""Rows that add up others. A shop may be called Total, so a name alone seldom decides."""

import re

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Bools, Ints, where
from xl_owmr.model.names import name_of
from xl_owmr.reading.exports.coding import count, groups
from xl_owmr.reading.exports.headings import vocabulary, words_of
from xl_owmr.reading.exports.table import T
from xl_owmr.reading.values.text import is_blank

TOTALS = "totals"
_TOTAL = vocabulary(
    "total totals totales subtotal subtotals subtotales sum suma result resultado gesamt summe "
    "gesamtergebnis ergebnis totale totaal all todos todas overall * ytd acumulado"
)
_MAY_BE = re.compile("|".join([*map(re.escape, _TOTAL), r"[^ -~]"]), re.IGNORECASE)
_BESIDE = vocabulary(
    "sub grand gran general los las products items skus stores shops locations retailers sites "
    "branches productos articulos tiendas sucursales"
)
#: The share of a name's rows that must add up, since a report may round or filter a few
MOSTLY = 0.8


def total_words(value: Value) -> tuple[str, ...] | None:
    """The other words of a label that speaks of a total, or None if it does not."""
    if not isinstance(value, str) or not _MAY_BE.search(value):
        return None
    words = ("*",) if set(name_of(value)) == {"*"} else words_of(value)
    if _TOTAL.isdisjoint(words):
        return None
    return tuple(word for word in words if word not in _TOTAL and word not in _BESIDE)


def speaks_of_total(value: Value) -> bool:
    """Whether a label has a word such as Total in it."""
    return total_words(value) is not None


def is_bare_total(value: Value) -> bool:
    """Whether a label says Total, All stores or the like, and no more."""
    return total_words(value) == ()


def drop_labelled(table: T, optional: str | None) -> T:
    """Leave out the rows whose labels show them to be totals."""
    labels = table.labels
    worded = {role: cells.test(speaks_of_total) for role, cells in labels.items()}
    blank = {role: cells.blank for role, cells in labels.items()}
    if not any(rows.any() for rows in (*worded.values(), *blank.values())):
        return table
    times, gaps = np.sum(list(worded.values()), axis=0), np.sum(list(blank.values()), axis=0)
    for row in where(table.kept & (gaps == len(labels))):
        times[row] = 2 * any(map(speaks_of_total, table.row(row)))
    if not times.any():
        return table
    names = {words_of(value) for cells in labels.values() for value in cells.values}
    bare = np.sum([cells.test(is_bare_total) for cells in labels.values()], axis=0)
    total = (
        (bare > 1)
        | ((times > 1) & (gaps > 0))
        | worded.get("period", False)
        | worded.get("year", False)
    )
    for role, cells in labels.items():
        total |= cells.test(is_bare_total) & (gaps > 0)
        if "period" not in labels:
            total |= cells.test(lambda value: is_bare_total(value) and len(words_of(value)) < 2)
        if not optional:  # Colgate Total may be in the warehouse, where Colgate is too.
            total |= cells.test(lambda value: total_words(value) in names) & (gaps > 0)
        if role != optional and not (blank[role] & table.kept & (times == 0)).any():
            total |= blank[role] & (times > 0)
    return table.without(total, TOTALS)


def drop_running(table: T, suspects: Bools) -> T:
    """Leave out suspects that are the sum of the rows since an earlier break in the table."""
    labels = table.labels
    for cells in labels.values():
        suspects = suspects | cells.test(speaks_of_total)
    if not (suspects := suspects & table.kept).any():
        return table
    figure, plain = np.nan_to_num(table.figure), table.kept & ~suspects
    running, rows = np.cumsum(figure * plain), np.cumsum(plain)
    breaks = {0.0: 0} | {round(running[n], 4): rows[n] for n in where(~plain)[::-1]}
    # For each suspect, how many rows it is the sum of
    summed = np.zeros(len(figure), np.intp)
    for n in where(suspects):
        summed[n] = rows[n] - breaks.get(round(running[n] - figure[n], 4), rows[n])
    # Rows of one kind stand or fall together, since one alone may add up by chance.
    kind = groups(
        *(np.where(c.test(speaks_of_total), c.codes + 2, c.blank) for c in labels.values())
    )
    adds_up = _mostly(kind, suspects & (figure != 0), summed > 0)
    several = np.bincount(kind, summed * suspects)[kind] > 1
    return table.without(suspects & adds_up & several, TOTALS)


def drop_crossing(table: T, role: str, blanks: bool) -> T:
    """Leave out a name whose rows are the sum of the other names' beside the same labels."""
    cells, others = table.roles[role], [c for r, c in table.labels.items() if r != role]
    suspects = cells.test(lambda v: speaks_of_total(v) or (blanks and is_blank(v))) & table.kept
    figure = table.figure * table.kept
    by_name = np.bincount(cells.codes, figure)
    largest = int(by_name.argmax())
    half = np.count_nonzero(by_name) > 2 and np.isclose(2 * by_name[largest], by_name.sum())
    if not (suspects.any() or half):
        return table
    group = groups(np.zeros(len(figure), np.intp), *(other.keys for other in others))

    def matches(rows: Bools, tolerance: float = 1e-6) -> Bools:
        rest = np.bincount(group, figure * ~rows)[group]
        own = np.bincount(both := groups(group, cells.codes), figure)[both]
        return rows & _mostly(cells.codes, rows & (own != 0), np.isclose(own, rest, tolerance))

    table = table.without(matches(suspects), TOTALS)
    rows = matches(cells.test(is_bare_total) & suspects & table.kept, 0.3)
    if half and not suspects.any():
        rows = matches((cells.codes == largest) & table.kept)
    if count(group[rows]) > 3 or (rows & suspects).any():
        name = name_of(cells.at(int(rows.argmax()))) or "The row without a name"
        text = f"{name} is about the sum of the others. If it is a subtotal, remove its rows."
        return table.warning(text, cells.column, int(rows.argmax()))
    return table


def _mostly(kind: Ints, counted: Bools, holds: Bools) -> Bools:
    """For each row, whether something holds of most of the rows of its kind that count."""
    hits = np.bincount(kind, counted & holds)
    return ((hits > 0) & (hits >= MOSTLY * np.bincount(kind, counted)))[kind]
