"""Which column holds the stock itself. All the others are then read in relation to it."""

import numpy as np

from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.arithmetic import Identity, agree
from xl_owmr.reading.exports.columns import no_column
from xl_owmr.reading.exports.headings import AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import COLUMN, IGNORE
from xl_owmr.reading.exports.packs import is_in_packs
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.headings import Hint
from xl_owmr.reading.exports.stock.table import StockTable
from xl_owmr.reading.exports.stock.unexplained import describes, why_harmless
from xl_owmr.reading.values import dates

#: What a column of each kind does to a position
SIGNS = dict.fromkeys((h.ON_ORDER, h.ORDERED, h.OUTSTANDING), 1)
SIGNS |= dict.fromkeys((h.BACKORDERS, h.RESERVED, h.UNUSABLE), -1)
#: The headings that may be the stock's, the likeliest first
_LIKELY = [Hint(kind) for kind in (h.ON_HAND, h.AVAILABLE, h.QUANTITY)]
_LIKELY += [Hint(kind, False) for kind in (h.ON_HAND, h.AVAILABLE)]
_LIKELY += [Hint(h.POSITION), Hint(h.QUANTITY, False)]
_LOOSE = AnyOf("loose singles odd sueltas")
_CONFIRM = "was taken as the stock on hand. Confirm that it is."


def terms_of(identity: Identity, column: int) -> dict[int, int]:
    """The signs with which the other columns of an identity add up to one of them."""
    return {n: -sign * identity[column] for n, sign in identity.items() if n != column}


def total_in(identity: Identity) -> int | None:
    """The column that is the plain sum of the others, if one is."""
    return next((n for n in identity if min(terms_of(identity, n).values()) > 0), None)


def spelt(table: StockTable, identity: Identity, column: int | None = None) -> str:
    """An identity as a planner would write it, with a column on the left."""
    left = next(n for n in (column, total_in(identity), max(identity)) if n is not None)
    terms = sorted(terms_of(identity, left).items(), key=lambda term: -term[1])
    right = " ".join(f"{'+' if sign > 0 else '-'} {table.label(n)}" for n, sign in terms)
    return f"{table.label(left)} = {right.removeprefix('+ ')}"


def with_level(table: StockTable, found: list[Identity]) -> StockTable:
    """Take one column as on hand, unless the planner or a running balance has named it."""
    if table.taken_as(h.ON_HAND):
        return table
    columns = [n for n in table.hints if n in table.units]
    cases = [n for n in columns if is_in_packs(table.titles[n]) and table.kind(n) != h.OTHER_FIGURE]
    loose = [n for n in columns if _LOOSE.found_in(phrase_of(table.titles[n]))]
    if len(cases) == len(loose) == 1 and len(columns) == 2 and cases != loose:
        why = "Whole cases and loose pieces"
        return table.taking(cases[0], h.ON_HAND, why).taking(loose[0], h.ON_HAND, why)
    filled = [n for n in columns if not np.isnan(table.units[n][table.kept]).all()]
    counting = [n for n in filled if not np.isin(table.values(n), (0, 1)).all()]
    for among in (counting, filled, columns):  # A column of 0 and 1 may be a mere flag.
        for hint in _LIKELY:
            if rivals := [n for n in among if table.hints[n] == hint]:
                doubt = None if hint.sure and hint.kind != h.POSITION else _CONFIRM
                if among is counting or not _has_stranger(table, counting):
                    return table.taking(
                        _one_of(table, rivals, found), h.ON_HAND, "Its heading", doubt
                    )
                if hint.kind == h.ON_HAND and hint.sure:
                    return table.taking(rivals[0], h.ON_HAND, "Its heading")
    days = {n: dates.only_day(dates.readings(table.titles[n]).values()) for n in filled}
    if dated := sorted((day, n) for n, day in days.items() if day):  # A column for each count
        for _, column in dated[:-1]:
            table = table.taking(column, IGNORE, "An earlier count")
        return table.taking(dated[-1][1], h.ON_HAND, "The latest date", _CONFIRM)
    for identity in found:
        if (shown := _shown_by(table, identity)) is not None:
            return table.taking(shown, h.ON_HAND, spelt(table, identity, shown), _CONFIRM)
    strangers = [n for n in table.hinted(h.UNKNOWN) if n in counting]
    if len(strangers) > 1:
        strangers = [n for n in strangers if not why_harmless(table, n)]
    if len(strangers) == 1:
        return table.taking(strangers[0], h.ON_HAND, "No other column can be", _CONFIRM)
    may = f"It may be {' or '.join(map(table.name, strangers))}. " * bool(strangers)
    sums = "".join(f"The file shows that {spelt(table, identity)}. " for identity in found[:1])
    mend = f"{may}{sums}Add it to the header row, or say which column it is."
    raise table.unanswered(
        no_column(table, h.ON_HAND, None, mend), *_open(table, strangers or columns)
    )


def _has_stranger(table: StockTable, columns: list[int]) -> bool:
    return any(table.hints[n].kind == h.UNKNOWN for n in columns)


def _open(table: StockTable, columns: list[int]) -> list[Choice]:
    return [Choice(COLUMN, table.label(n), "", options=h.ROLES) for n in columns]


def _one_of(table: StockTable, rivals: list[int], found: list[Identity]) -> int:
    """Of columns with equally good headings, the one that holds the others."""
    rivals = [n for n in rivals if not is_in_packs(table.titles[n])] or rivals
    rivals = [
        n for n in rivals if describes(table, table.values(n)[table.kept]) != "product"
    ] or rivals
    first = rivals[0]
    others = [n for n in rivals if not agree(table.values(n), table.values(first)).all()]
    for identity in found if others else ():
        if (total := total_in(identity)) is not None and total in rivals:
            return total
        if identity.keys() >= {first, *others}:
            return next((n for n in rivals if _is_gross(table, identity, n)), first)
    if not others:
        return first
    text = (
        f"The stock on hand may be in {table.name(first)} or in {table.name(others[0])}, and they "
        "differ. Say which it is, or that both count."
    )
    raise table.unanswered(table.fault(text, others[0]), *_open(table, [first, *others]))


def _is_gross(table: StockTable, identity: Identity, column: int) -> bool:
    """Whether an identity leads from a column to another by what is on order and owed."""
    terms = terms_of(identity, column)
    known = [n for n in terms if table.kind(n) in SIGNS]
    rest = [terms[n] for n in terms if n not in known]
    return rest == [1] and all(terms[n] == -SIGNS[table.kind(n)] for n in known)


def _shown_by(table: StockTable, identity: Identity) -> int | None:
    """The stock, under an unknown heading: a closing balance, or what a position starts from."""
    strangers = [n for n in table.hinted(h.UNKNOWN) if n in identity]
    if opening := [n for n in identity if table.kind(n) == h.OPENING]:
        closing = [n for n in strangers if identity[n] != identity[opening[0]]]
        return closing[0] if len(closing) == 1 else None
    return next((n for n in strangers if _is_gross(table, identity, n)), None)
