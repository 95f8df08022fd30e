"""The columns that no stage has taken. Each is shown not to matter, or becomes a question."""

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.names import name_of
from xl_owmr.model.wording import some
from xl_owmr.ordering.counts import Counts
from xl_owmr.reading.exports.arithmetic import agree
from xl_owmr.reading.exports.coding import count, firsts
from xl_owmr.reading.exports.mapping import IGNORE
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.table import StockTable

_LEVELS = (h.ON_HAND, h.AVAILABLE, h.POSITION)


def with_the_rest(table: StockTable) -> StockTable:
    """Leave out all other columns, and ask about those that could change a position."""
    for column, hint in table.hints.items():
        if column in table.units:
            why = why_harmless(table, column)
            question = None if why else _of_figures(table, column, hint.kind)
        else:
            why = "Its heading" if hint.kind == IGNORE else _why_label(table, column)
            question = None if why else _of_labels(table, column)
        table = table.taking(column, IGNORE, why or "Not understood", question)
    return table


def why_harmless(table: StockTable, column: int) -> str | None:
    """What shows that a column of numbers holds no units that are still to be counted."""
    values = table.values(column)[table.kept]
    if not values.any():
        return "It is empty or 0"
    counted = {n: table.values(n)[table.kept] for n in table.taken_as(*h.EFFECTS)}
    point = table.point[table.kept]
    for other, theirs in counted.items():
        if agree(np.bincount(point, values), np.bincount(point, theirs)).all():
            return f"The same as {table.label(other)}"
    position = Counts(*table.figures()).position[table.kept]
    if counted and agree(values, position).all():
        return "It is the position"
    product = table.occasion.points.product[point]
    for other, theirs in counted.items():
        if agree(values, theirs > 0).all():
            return f"It says whether there is any {table.label(other)}"
        if agree(values, np.bincount(product, theirs)[product]).all():
            return f"It is {table.label(other)} at all sites together"
        if _is_multiple(values, theirs, product):
            return f"It is {table.label(other)} in other units"
    if table.hints[column].kind in _LEVELS:
        return None
    if column == 0 and len(values) > 3 and (np.diff(values) == 1).all():
        return "It numbers the rows"
    if values.all() and values.min() < values.max() and (what := describes(table, values)):
        return f"It describes the {what}"
    if counted and not (position % 1).any() and (values[values != 0] % 1 != 0).mean() > 0.5:
        return "It has fractions, and the stock has none"
    return None


def describes(table: StockTable, values: Floats | Ints) -> str | None:
    """Whether the values of the kept rows go with the product, or with the site."""
    points, point = table.occasion.points, table.point[table.kept]
    for what, owner in (("product", points.product[point]), ("site", points.site[point])):
        if count(point) >= count(owner) + 2 and (values == values[firsts(owner)[owner]]).all():
            return what
    return None


def _is_multiple(values: Floats, units: Floats, product: Ints) -> bool:
    """Whether each product has one factor between two columns, as a price or a weight is."""
    if ((values != 0) != (held := units != 0)).any() or held.sum() < count(product[held]) + 2:
        return False
    factor, product = values[held] / units[held], product[held]
    return bool(np.allclose(factor, factor[firsts(product)[product]], rtol=1e-3))


def _of_figures(table: StockTable, column: int, kind: str) -> str:
    values, used = table.values(column), table.taken_as(h.ON_HAND) or table.taken_as(h.ON_ORDER)
    if kind in _LEVELS:
        position = Counts(*table.figures()).position
        gap = table.would_change(
            values - (position if kind == h.POSITION else table.values(used[0]))
        )
        return (
            f"was left out. It differs from what {table.name(used[0])} gives by {gap}, and no "
            "column says why."
        )
    return (
        "was left out, as it is not clear what it counts. If it is on order, owed or not usable, "
        f"it changes positions by up to {table.would_change(values)}."
    )


def _why_label(table: StockTable, column: int) -> str | None:
    cells = table.cells(column)
    codes = cells.codes[table.kept]
    if count(codes) <= 1:
        return "It is the same on every row"
    if what := describes(table, codes):
        return f"It describes the {what}"
    if column not in table.days and count(codes) == len(codes) > 3:
        return "It names the rows"
    return None


def _of_labels(table: StockTable, column: int) -> str:
    cells = table.cells(column)
    rows = table.kept & ~cells.blank
    if column in table.days:
        return (
            "was left out, as it is not clear what its dates are. If they are those of the count, "
            "of an expiry or of an arrival, some units may not count."
        )
    values = some([repr(name_of(value)) for value in cells.among(rows)])
    return (
        f"was left out, and rows with {values} were all counted. If it is a status, some may not "
        "be usable."
    )
