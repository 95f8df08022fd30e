"""A stock card: a row for each movement, with the balance after it."""

from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.reading.exports.arithmetic import MOST_ROWS, MOSTLY, agree, identities
from xl_owmr.reading.exports.coding import count, groups
from xl_owmr.reading.exports.mapping import IGNORE
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.table import StockTable

_CHANGE = -1


def with_last_balances(table: StockTable) -> StockTable:
    """Keep each item's last row, if a column changes from row to row by what others say."""
    if table.occasion.orders_only or count(table.point[table.kept]) == table.kept.sum():
        return table
    balances = table.taken_as(h.ON_HAND) or table.hinted(
        h.ON_HAND, h.AVAILABLE, h.QUANTITY, h.UNKNOWN
    )
    for rows, card in _orders(table):
        follows = np.flatnonzero(card[1:] == card[:-1])
        pairs = follows[:: len(follows) // MOST_ROWS + 1]
        for column in balances if len(pairs) else ():
            if moves := _movements(table, column, rows[pairs], rows[pairs + 1]):
                first = np.delete(rows, follows + 1)
                opening = table.values(column)[first]
                moves += [
                    n
                    for n in table.hinted(*h.EFFECTS, h.MOVED, h.UNKNOWN)
                    if n != column and agree(table.values(n)[first], opening).all()
                ]
                why = f"{table.label(column)} is the running balance"
                for move in (n for n in dict.fromkeys(moves) if n in table.hints):
                    table = table.taking(move, IGNORE, why)
                for other, hint in table.hints.items():
                    if (
                        other not in table.units
                        and other not in table.days
                        and hint.kind != h.STATE
                    ):
                        table = table.taking(
                            other,
                            h.LOT if hint.kind == h.LOT else IGNORE,
                            "It describes a movement",
                        )
                earlier = np.isin(np.arange(table.size), rows[follows])
                return table.taking(column, h.ON_HAND, why).without(
                    earlier, "movements before the latest"
                )
    return table


def _orders(table: StockTable) -> Iterator[tuple[Ints, Ints]]:
    """The rows, and the card of each, in every order that may be that of time."""
    kept = np.flatnonzero(table.kept)
    own = groups(table.point[kept], table.roles["retailer"].codes[kept])
    lots = [n for n, hint in table.hints.items() if hint.kind == h.LOT] + table.taken_as(h.LOT)
    for card in (own, *(groups(own, table.cells(n).codes[kept]) for n in lots)):
        if count(card) == len(card):
            continue
        for time in (0 * kept, *(days[kept] for days in table.days.values())):
            for way in (1, -1):
                order = np.lexsort((way * kept, time, card))
                yield kept[order], card[order]


def _movements(table: StockTable, column: int, before: Ints, after: Ints) -> list[int]:
    """The columns that add up to the change in a balance between some pairs of rows."""
    balance = np.nan_to_num(table.units[column])
    change = balance[after] - balance[before]
    evidence = np.count_nonzero(change * balance[before])
    if evidence < (1 if table.days and table.kind(column) == h.ON_HAND else 2):
        return []
    others: dict[int, Floats] = {_CHANGE: change}
    for other in (n for n in table.units if n != column and table.kind(n) != h.OTHER_FIGURE):
        values = np.nan_to_num(table.units[other][after])
        if agree(np.abs(values), np.abs(change)).mean() >= MOSTLY:
            return [other]
        if values.any() and not any(agree(values, known).all() for known in others.values()):
            others[other] = values
    found = next((identity for identity in identities(others) if _CHANGE in identity), {})
    return [n for n in found if n != _CHANGE]
