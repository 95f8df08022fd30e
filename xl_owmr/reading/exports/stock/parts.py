"""Several rows of one item. They are added up only where they are shown to be parts."""

from datetime import date

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import some
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.arithmetic import agree
from xl_owmr.reading.exports.coding import count, firsts, groups, is_first, is_word
from xl_owmr.reading.exports.mapping import RULE
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.dating import are_spans
from xl_owmr.reading.exports.stock.table import StockTable
from xl_owmr.reading.exports.totals import TOTALS, is_bare_total

ADD, ONCE, LATEST, LAST = "add up", "once", "latest date", "last row"
BOUGHT, EACH, EARLIER = "warehouse only", "each site", "counts before the latest"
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


def _is_equal(key: Ints, rows: Bools, values: Floats | Ints) -> bool:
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
    table: StockTable, name: str, options: tuple[str, ...], doubt: str | None, rows: Bools
) -> tuple[StockTable, str]:
    """Take some rows by the first of the options, or as the planner has answered."""
    taken = table.answers.get(RULE, name, options) or options[0]
    question = table.question(doubt, 0, int(rows.argmax())) if doubt else None
    choice = Choice(RULE, name, taken, "The file shows it", question, options)
    return table.choosing(choice), taken


def _with_latest(table: StockTable) -> StockTable:
    """Where an item has counts of several dates, the latest is its stock."""
    point = table.point + 1
    several = _shared(point, table.kept)
    if table.taken_as(h.ON_ORDER) and _is_equal(point, several, _stock(table)):
        return table  # A row for each order, with its date
    today = (table.occasion.day or date.max).toordinal()
    kinds = {n: table.taken.get(n) or table.hints[n].kind for n in table.days}
    known = [n for n, kind in kinds.items() if kind == h.COUNTED]
    past = [n for n, kind in kinds.items() if kind == h.UNKNOWN and table.days[n].max() <= today]
    for column in (*known, *past):
        if not _is_equal(point, several, table.days[column]):
            return _by_date(table, column, column in known)
    return table


def _by_date(table: StockTable, column: int, known: bool) -> StockTable:
    kept, point, days = table.kept, table.point + 1, table.days[column]
    today, several = (table.occasion.day or date.max).toordinal(), _shared(point, kept)
    # A count of a later day serves only for want of another. A month's is dated at its end.
    rank = np.where(days > today + 31 * are_spans(table, column), -days, days)
    latest = _most(point, kept, rank)
    whole = count(point[kept & (rank == rank[kept].max())]) >= 0.8 * count(point[kept])
    whole &= count(point[several]) >= 0.5 * count(point[kept])
    if not ((repeats := _shared(_part(table), kept).any()) or whole):
        return table  # Each lot has its date.
    level = table.taken_as(h.ON_HAND)[0]
    balances = table.kind(level) in (h.ON_HAND, h.AVAILABLE) or table.answer(level)
    moves = not balances and (_stock(table)[several] < 0).mean() > 0.1
    typed = [n for n in table.hints if n not in table.days and table.mostly(n, is_word)]
    typed = [n for n in typed if not _is_equal(point, several, table.cells(n).codes)]
    if typed and not (balances or moves or table.answers.get(RULE, DATED)):
        text = (
            f"An item has rows of several dates, which differ in {table.name(typed[0])} too. They "
            "may be movements, and not counts. Export the balances, or say how to take the rows."
        )
        choice = Choice(RULE, DATED, "", options=(LATEST, ADD))
        raise table.unanswered(table.fault(text, column, int(several.argmax())), choice)
    outcome = (
        "They look like movements, and were added up."
        if moves
        else "The latest was taken, which is wrong if they are movements or lots."
    )
    doubt = f"An item has rows of several dates in {table.name(column)}. {outcome}"
    sure = whole and repeats and known and balances
    table, taken = _ruling(
        table, DATED, (ADD, LATEST) if moves else (LATEST, ADD), None if sure else doubt, several
    )
    if taken == ADD:
        return table.taking(column, h.LOT, "It tells an item's rows apart")
    if (old := kept & (latest < rank[kept].max())).any() and sure:
        names = some(
            [table.occasion.points.label(n) for n in dict.fromkeys(table.point[old].tolist())]
        )
        text = f"These have no row on the latest date, so an older count was taken: {names}."
        table = table.warning(text, column, int(old.argmax()))
    return table.taking(column, h.COUNTED, "It tells counts apart").without(rank < latest, EARLIER)


def _most(key: Ints, rows: Bools, values: Ints) -> Ints:
    """For each row, the highest value among some rows of its key."""
    most = np.full(key.max() + 1, values.min())
    np.maximum.at(most, key[rows], values[rows])
    return most[key]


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
    parent = rows & (-length == _most(point, rows, -length))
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
    same, name = _shared(part, rows), table.name(columns[0])
    if not stock[same].any():  # All are parts, but a report may show the item's total on each.
        part, same = table.point + 1, _shared(table.point + 1, table.kept & (stock != 0))
        if (stock[same] == 1).all() or not _is_equal(part, same, stock):
            return table
        total = count(part[same]) >= CONVINCING and table.kind(columns[0]) == h.ON_HAND
        taken = ONCE if total else ADD
        doubt = f"An item's lots or bins all repeat one figure in {name}. {_DONE[taken]}."
    elif _is_equal(part, same, stock):
        orders = groups(_key(table, h.ORDER, h.ARRIVES, h.PLACED), part)
        taken, doubt = ONCE, f"An item's rows repeat the same figure in {name}. {_DONE[ONCE]}."
        doubt *= not by_order or bool(_shared(orders, same).any())
    else:
        table, taken, doubt = _told_apart(table, part, same)
    options = (taken, *(option for option in (ADD, ONCE, LAST) if option != taken))
    table, taken = _ruling(table, SEVERAL, options, doubt, same)
    if taken == LAST:
        return table.without(_later(part[::-1], same[::-1])[::-1], EARLIER)
    return _once(table, columns, _later(part, same)) if taken == ONCE else table


def _told_apart(table: StockTable, part: Ints, same: Bools) -> tuple[StockTable, str, str]:
    """Rows differ, and are not known to be parts. Return how to take them, and the doubt."""
    row, words = int(_later(part, same).argmax()), [n for n in table.titles if n not in table.units]
    own = same & (part == part[row])
    for column in sorted(words, key=lambda n: table.taken.get(n) != h.STATE):
        cells = table.cells(column)
        if _shared(groups(part, cells.keys), same).any():
            continue
        if table.taken.get(column) == h.STATE:  # An unknown status is a question already.
            return table, ADD, ""
        taken = LAST if column in table.days else ADD
        values = some([repr(name_of(value) or str(value)) for value in cells.among(own)])
        doubt = (
            f"{table.occasion.points.label(table.point[row])} has several rows, which only "
            f"{cells.name} tells apart: {values}. "
        )
        if taken == LAST:
            return table, taken, f"{doubt}The last row was taken as the latest count."
        if column in table.hints:
            table = table.taking(column, h.LOT, "It tells an item's rows apart")
        risk = "which is wrong if any is an earlier count, or cannot be sold"
        return table, taken, f"{doubt}They were added up, {risk}."
    if table.answers.get(RULE, SEVERAL):
        return table, ADD, ""
    text = (
        f"Row {table.on_sheet[own.argmax()] + 1} has this item's stock too, and no lot or bin "
        "tells them apart. Keep only the latest count, or say that they add up."
    )
    choice = Choice(RULE, SEVERAL, "", options=(ADD, ONCE, LAST))
    raise table.unanswered(table.fault(text, 0, row), choice)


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
    stock = table.choices.get((RULE, key_of(SEVERAL)))
    doubt *= of_order or stock is None or stock.taken != ONCE  # Else the stock is repeated too.
    options, name = (
        (ADD, ONCE) if taken == ADD else (ONCE, ADD),
        f"Rows that repeat {table.label(column)}",
    )
    table, taken = _ruling(table, name, options, doubt, rows)
    return _once(table, [column], _later(key, rows)) if taken == ONCE else table


def with_purchases_once(table: StockTable) -> StockTable:
    """What is on order may be the product's purchases, and stand again at each of its sites."""
    points = table.occasion.points
    product, depot = points.product[table.point], points.site[table.point] == points.warehouse
    for column in table.taken_as(h.ON_ORDER):
        values = table.values(column)
        rows = table.kept & (np.bincount(product, values != 0)[product] > 0)
        shops = rows & ~depot
        bought = (np.bincount(product, rows & depot)[product] > 0)[rows].all()
        if shops.sum() > 1 and bought and _is_equal(product, rows, values):
            doubt = (
                f"Each product has the same figure in {table.name(column)} at all its sites. It "
                "was taken for the warehouse's purchases alone."
            )
            name = f"{table.label(column)} is the same at all sites"
            table, taken = _ruling(table, name, (BOUGHT, EACH), doubt, rows)
            table = _once(table, [column], shops) if taken == BOUGHT else table
    return table
