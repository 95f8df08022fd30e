"""Several rows of one item. They are added up only where they are shown to be parts."""

from datetime import date

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.arithmetic import agree
from xl_owmr.reading.exports.coding import count, firsts, groups, is_first
from xl_owmr.reading.exports.mapping import RULE
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.table import StockTable
from xl_owmr.reading.exports.totals import TOTALS, is_bare_total

ADD, ONCE, LATEST, LAST = "add up", "once", "latest date", "last row"
SEVERAL, DATED = "Several rows of one item", "Rows of several dates"
_DONE = {ADD: "It was added up", ONCE: "It was counted once"}
#: So many items do not each have equal lots by chance.
CONVINCING = 3


def with_parts(table: StockTable) -> StockTable:
    """Leave out earlier counts and subtotals, and count once what rows repeat."""
    if count(table.point[table.kept]) == table.kept.sum():
        return table
    if not table.occasion.orders_only:
        table = _without_subtotals(_with_latest(table))
        table = _with_stock_once(table)
    for column in table.taken_as(*h.EFFECTS):
        if table.taken[column] != h.ON_HAND:
            table = _with_figure_once(table, column)
    if count(table.point[table.kept]) < table.kept.sum():
        return table.noting("The rows of one item, such as its lots or bins, were added up.")
    return table


def _key(table: StockTable, *roles: str) -> Ints:
    """A number for each row, which is the same for one item and equal cells in some roles."""
    return groups(table.point + 1, *(table.cells(n).codes for n in table.taken_as(*roles)))


def _part(table: StockTable) -> Ints:
    """The same for rows that nothing shows to be different parts of an item's stock."""
    names = (table.roles[role].keys for role in ("product", "retailer"))
    return groups(_key(table, h.LOT, h.EXPIRES, h.UNIT), table.counts_as, *names)


def _shared(key: Ints, rows: Bools) -> Bools:
    """Those of some rows whose key another of them has too."""
    return rows & (np.bincount(key, rows)[key] > 1)


def _is_equal(key: Ints, rows: Bools, values: Floats) -> bool:
    """Whether the rows of each key all have one value."""
    key, values = key[rows], values[rows]
    return bool(agree(values, values[firsts(key)[key]]).all())


def _later(key: Ints, rows: Bools) -> Bools:
    """Those of some rows that follow another with their key."""
    later = rows.copy()
    later[rows] = ~is_first(key[rows])
    return later


def _stock(table: StockTable) -> Floats:
    return np.asarray(np.sum([table.values(n) for n in table.taken_as(h.ON_HAND)], axis=0))


def _ruling(
    table: StockTable,
    name: str,
    taken: str,
    options: tuple[str, ...],
    why: str,
    doubt: str | None,
    rows: Bools,
) -> tuple[StockTable, str]:
    """Record how some rows were taken, and return that, or else the planner's answer."""
    taken = table.answers.get(RULE, name, options) or taken
    question = doubt and table.question(doubt, 0, int(rows.argmax()))
    return table.choosing(Choice(RULE, name, taken, why, question, options)), taken


def _with_latest(table: StockTable) -> StockTable:
    """Where an item has counts of several dates, the latest is its stock."""
    kept, point, stock = table.kept, table.point + 1, _stock(table)
    several = _shared(point, kept)
    if table.taken_as(h.ON_ORDER) and _is_equal(point, several, stock):
        return table  # A row for each order, with its date
    open_ = [
        n
        for kind in (h.COUNTED, h.UNKNOWN)
        for n in table.days
        if table.hints.get(n) == h.Hint(kind)
    ]
    for column in (*table.taken_as(h.COUNTED), *open_):
        days, today = table.days[column], (table.occasion.day or date.max).toordinal()
        known = table.hints.get(column, h.Hint(h.COUNTED)).kind == h.COUNTED
        if _is_equal(point, several, 1.0 * days) or not (known or days[kept].max() <= today):
            continue
        rank = np.where(days > today, -days, days)  # A later count serves only for want of another.
        latest = np.full(point.max() + 1, np.iinfo(np.intp).min)
        np.maximum.at(latest, point[kept], rank[kept])
        whole = count(point[kept & (rank == rank[kept].max())]) >= 0.8 * count(point[kept])
        whole &= count(point[several]) >= 0.5 * count(point[kept])
        repeats = _shared(_part(table), kept).any()
        if not (whole or repeats):
            continue
        level = table.taken_as(h.ON_HAND)[0]
        moves = table.kind(level) != h.ON_HAND and (stock[several] < 0).mean() > 0.1
        outcome = "They look like movements, and were added up" if moves else "The latest was taken"
        doubt = f"An item has rows of several dates in {table.name(column)}. {outcome}."
        sure = whole and repeats and known and not moves
        table, taken = _ruling(
            table,
            DATED,
            ADD if moves else LATEST,
            (LATEST, ADD),
            "Each date has its count" if sure else "",
            None if sure else doubt,
            several,
        )
        table = table.taking(
            column, h.COUNTED if taken == LATEST else h.LOT, "It tells an item's rows apart"
        )
        return (
            table.without(rank < latest[point], "counts before the latest")
            if taken == LATEST
            else table
        )
    return table


def _without_subtotals(table: StockTable) -> StockTable:
    """A row that names no lot or bin, and is the sum of an item's others, is their total."""
    stock, point, site = _stock(table), table.point + 1, table.roles["retailer"]
    if not (rows := _shared(point, table.kept & (stock != 0))).any():
        return table
    halves = rows & agree(2 * stock, np.bincount(point, stock)[point])
    if not halves.any():
        return table
    parts = np.bincount(point, rows)[point] - 1
    totals = np.zeros(table.size, bool)
    for cells in map(table.cells, table.taken_as(h.LOT, h.STATE)):
        named = cells.test(is_bare_total)
        bare = cells.blank & (np.bincount(point, rows & cells.blank)[point] == 1)
        everywhere = halves[bare & rows].all() and (parts[bare & rows] > 1).any()
        totals |= halves & (named | (bare & everywhere))
    length = np.array([len(str(value)) for value in site.values])[site.codes]
    shortest = np.full(point.max() + 1, length.max())
    np.minimum.at(shortest, point[rows], length[rows])
    parent = rows & (length == shortest[point])
    parent &= np.bincount(point, parent)[point] == 1
    if halves[parent].all() and (parts[parent] > 1).any():  # WH above WH/Shelf 1 and WH/Shelf 2
        totals |= parent
    return table.without(totals, TOTALS)


def _once(table: StockTable, columns: list[int], again: Bools) -> StockTable:
    for column in columns:
        table = table.with_units(column, np.where(again, 0.0, table.units[column]))
    return table


def _with_stock_once(table: StockTable) -> StockTable:
    stock, columns, part = _stock(table), table.taken_as(h.ON_HAND), _part(table)
    by_order = bool(table.taken_as(h.ON_ORDER, h.BACKORDERS))
    rows = table.kept & (stock != 0) if by_order or table.taken_as(h.ORDER) else table.is_counted()
    options, name = (ADD, ONCE, LAST), table.name(columns[0])
    if not (same := _shared(part, rows)).any() or not stock[same].any():
        part, same = table.point + 1, _shared(table.point + 1, table.kept & (stock != 0))
        if not same.any() or not _is_equal(part, same, stock):
            return table
        taken = ONCE if count(part[same]) >= CONVINCING else ADD
        why, doubt = "", f"An item's lots or bins all repeat one figure in {name}. {_DONE[taken]}."
    elif _is_equal(part, same, stock):
        orders = groups(_key(table, h.ORDER, h.ARRIVES, h.PLACED), part)
        sure = by_order and not _shared(orders, same).any()
        taken, why = ONCE, "A row for each order repeats the stock" * sure
        doubt = (
            "" if sure else f"An item's rows repeat the same figure in {name}. It was counted once."
        )
    else:
        taken, why, doubt = ADD, "", _apart_by(table, part, same)
        if not doubt and not table.answers.get(RULE, SEVERAL):
            row = int(_later(part, same).argmax())
            text = (
                f"Row {table.on_sheet[(same & (part == part[row])).argmax()] + 1} has this item's "
                "stock too, and no lot or bin tells them apart. Keep only the latest count, or say "
                "that they add up."
            )
            raise table.unanswered(
                table.fault(text, 0, row), Choice(RULE, SEVERAL, "", options=options)
            )
    table, taken = _ruling(table, SEVERAL, taken, options, why, doubt or None, same)
    if taken == LAST:
        return table.without(_later(part[::-1], same[::-1])[::-1], "counts before the latest")
    return _once(table, columns, _later(part, same)) if taken == ONCE else table


def _apart_by(table: StockTable, part: Ints, same: Bools) -> str:
    """Name a column that tells rows apart, though it is not known to name parts."""
    for column in (n for n in table.titles if n not in table.units):
        if not _shared(groups(part, table.cells(column).keys), same).any():
            row = int(same.argmax())
            own = table.cells(column).among(same & (part == part[row]))
            return (
                f"{table.occasion.points.label(table.point[row])} has several rows, which only "
                f"{table.name(column)} tells apart: {', '.join(map(repr, own[:4]))}. They were "
                "added up, which is wrong if any is an earlier count, or cannot be sold."
            )
    return ""


def _with_figure_once(table: StockTable, column: int) -> StockTable:
    """What is on order or owed may be the item's, and stand again on each of its rows."""
    values, role = table.values(column), table.taken[column]
    of_order = role in (h.ON_ORDER, h.RECEIVED)
    of_order |= role == h.BACKORDERS and not table.taken_as(h.ON_ORDER)  # Customers' orders
    key = _key(table, h.ORDER, h.ARRIVES, h.PLACED) if of_order else table.point + 1
    rows = _shared(key, table.kept) & (np.bincount(key, values != 0)[key] > 0)
    if not rows.any() or not _is_equal(key, rows, values):
        return table
    taken = ADD if table.occasion.orders_only else ONCE
    doubt = (
        f"An item's rows repeat the same figure in {table.name(column)}. {_DONE[taken]}, which "
        f"makes a difference of {table.would_change(values * _later(key, rows))}."
    )
    name, stock = (
        f"Rows that repeat {table.label(column)}",
        table.choices.get((RULE, SEVERAL.lower())),
    )
    sure = not of_order and stock is not None and stock.taken == ONCE
    why = "So does the stock" * sure
    table, taken = _ruling(table, name, taken, (ONCE, ADD), why, None if sure else doubt, rows)
    return _once(table, [column], _later(key, rows)) if taken == ONCE else table
