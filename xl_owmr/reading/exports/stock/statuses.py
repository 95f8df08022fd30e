"""Words that change what a row counts as: quarantined, in transit, cancelled, discontinued."""

import re
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Bools
from xl_owmr.model.names import name_of
from xl_owmr.model.wording import listed, some
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.coding import Cells, firsts
from xl_owmr.reading.exports.headings import AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import IGNORE, STATUS
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.table import NOTHING, StockTable
from xl_owmr.reading.exports.stock.unexplained import describes
from xl_owmr.reading.values.text import is_blank, yes_or_no

COUNTS, DEAD, ENDED = "counts", "will not come", "discontinued"
ANSWERS = (COUNTS, h.UNUSABLE, h.ON_ORDER, h.BACKORDERS, DEAD)
ENDING = (
    "discontinu* delisted obsolete inactive archived end_of_life eol phas(e|ed|ing)_out run_out "
    "(do_not|no)_(re_)?(order|buy|stock) clearance superseded replaced_by retired withdrawn "
    "descontinuad* descatalogad* inactiv[oa] auslauf*"
)
#: In the order in which they decide
_WORDS = {
    ENDED: ENDING,
    "part": "part(ial)?(ly)?_(received|delivered|shipped)? to_receive* not_(yet_)?received",
    h.UNUSABLE: f"{h.UNFIT} returns rma",
    DEAD: "cancel* void* closed complete* (fully_)?received delivered done draft rfq quot* deleted "
    "declined anulad* cerrad* recibid* borrador storn* annul*",
    h.ON_ORDER: f"{h.TRANSIT} on_order incoming inbound ordered",
    h.BACKORDERS: "back_order* backlog owed",
    h.RESERVED: h.PROMISED,
    h.ON_HAND: "on_hand physical",
    COUNTS: "ok good avail* active released unrestricted sellable saleable usable normal new free "
    "own* core "
    "(in|low|no|out_of|over)_stock low out stock current live open confirmed approved sent placed "
    "accepted shipped issued submitted passed disponible activ[oa] libre liberad[oa] "
    "abiert[oa] frei",
}
_RULES = {kind: AnyOf(words) for kind, words in _WORDS.items()}
_TELLING = AnyOf(" ".join(_WORDS[kind] for kind in (ENDED, h.UNUSABLE, h.ON_ORDER)))
_OF_ORDERS = AnyOf("po order purchase line delivery shipment transfer pedido")
_ON_SHELF = AnyOf("in_stock stock stocked")
_NOT = AnyOf("not no non un")
#: A column with more different values than this is searched only for the plainest words.
MOST_STATUSES = 30


def with_statuses(table: StockTable) -> StockTable:
    """Find the columns of words that say what a row's units are."""
    words = [n for n in table.hints if n not in table.units and n not in table.days]
    for column in (*table.taken_as(h.STATE), *words):
        table = _read(table, column)
    for column, hint in table.hints.items():
        if hint.kind in (h.LOT, h.ORDER) and column in words:
            table = table.taking(column, hint.kind, "Its heading")
    return table


def has_measures(table: StockTable, column: int) -> bool:
    """Whether a column says which figure each row holds, as in On hand or On order."""
    phrases = map(phrase_of, set(table.sample(column)))
    return any(_RULES[h.ON_HAND].is_all_of(phrase) for phrase in phrases)


def _kind(value: Value, heading: str) -> str:
    """A flag says what its heading does, or the opposite."""
    if is_blank(value):
        return COUNTS
    flag = yes_or_no(value)
    if flag is None and _RULES[ENDED].found_in(heading):  # Replaced by, with the new code
        return ENDED
    phrase = phrase_of(value) if flag is None else heading
    kind = next((kind for kind, rule in _RULES.items() if rule.found_in(phrase)), h.UNKNOWN)
    if flag is not None and _ON_SHELF.found_in(heading) and kind in (COUNTS, h.UNKNOWN):
        return COUNTS
    if flag is False and kind != h.UNKNOWN:
        return COUNTS if kind != COUNTS else ENDED if "activ" in heading else h.UNUSABLE
    if flag and "deleted" in heading and "order" not in heading:
        return h.UNUSABLE
    if flag is not None and kind in (h.ON_ORDER, h.BACKORDERS, h.RESERVED, h.ON_HAND):
        return h.UNKNOWN if kind == h.RESERVED else COUNTS
    denied = _NOT.found_in(_RULES[kind].cut_from(phrase)) if kind in _RULES else None
    return h.UNKNOWN if denied else COUNTS if kind == "part" else kind


def _read(table: StockTable, column: int) -> StockTable:
    hint = table.hints.get(column, h.Hint(h.STATE))
    heading = phrase_of(table.titles[column])
    if hint.kind == IGNORE and len(set(table.sample(column))) > MOST_STATUSES:
        return table
    cells = table.cells(column)
    if len(cells.values) <= 3 * MOST_STATUSES:  # Two spellings are one status.
        cells = replace(cells, codes=cells.codes[firsts(cells.keys)[cells.keys]])
    used = cells.used(table.kept & ~cells.blank)
    if many := len(used) > MOST_STATUSES:
        wordy = (n for n in used if re.search(r"[^\W\d]{4}|^q[aci]", str(cells.values[n]).lower()))
        used = [n for n in wordy if _TELLING.found_in(phrase_of(cells.values[n]))]
    kinds = {n: _kind(cells.values[n], heading) for n in used}
    if hint.kind != h.STATE:
        if not (kinds := _plain(table, cells, kinds, hint.kind)):
            return table
    elif not hint.sure and {*kinds.values()} <= {COUNTS, h.UNKNOWN}:
        known = h.UNKNOWN not in kinds.values()
        return table.taking(column, IGNORE, "A flag that takes nothing away") if known else table
    if hint.kind not in (h.LOT, h.ORDER) or not many:
        table = table.taking(
            column, h.STATE, "Its heading" if hint.kind == h.STATE else "Its values"
        )
    gross = h.ON_HAND in kinds.values()
    strange = np.isin(cells.codes, [n for n, kind in kinds.items() if kind == h.UNKNOWN])
    for code, kind in kinds.items():
        rows = table.kept & (cells.codes == code)
        alike = table.kept & strange if kind == h.UNKNOWN else rows
        table = _with_status(table, cells, rows, alike, kind, gross)
    return table


def _plain(table: StockTable, cells: Cells, kinds: dict[int, str], headed: str) -> dict[int, str]:
    """Under another heading, only short and telling words make a status. A brand may be Hold."""
    telling = {
        n: kind
        for n, kind in kinds.items()
        if kind not in (COUNTS, h.UNKNOWN) and len(phrase_of(cells.values[n]).split()) < 4
    }
    if describes(table, cells.codes[table.kept]) == "product" and headed == IGNORE:
        telling = {n: k for n, k in telling.items() if k == ENDED}
    elif headed in (IGNORE, h.UNKNOWN):  # A remark such as "all damaged by water"
        telling = {n: h.UNKNOWN for n, k in kinds.items() if k == h.UNUSABLE} | telling
        kinds = {n: telling.get(n, h.UNKNOWN if k != COUNTS else k) for n, k in kinds.items()}
    if headed in (h.LOT, h.ORDER):
        telling = {
            n: k for n, k in telling.items() if k == (h.UNUSABLE if headed == h.LOT else DEAD)
        }
    if headed == h.UNKNOWN and (telling or h.UNKNOWN not in kinds.values()):
        return kinds
    return telling


def _with_status(
    table: StockTable, cells: Cells, rows: Bools, alike: Bools, kind: str, gross: bool
) -> StockTable:
    """Apply one status to its rows. Those that are ``alike`` share one question.

    ``gross`` is whether other rows give all that is on hand.
    """
    name, figures = f"{table.label(cells.column)}: {_said(cells, rows)[0]}", table.figures() * alike
    heading = phrase_of(table.titles[cells.column])
    of_orders = table.occasion.orders_only or _OF_ORDERS.found_in(heading)
    taken, doubt = _taken(kind, gross, of_orders, bool(figures[1].any()))
    units = figures[1] if of_orders or taken == DEAD else figures[0] + figures[1]
    if (rows == table.kept).all():  # What every row has tells none apart.
        doubt = taken != COUNTS
    said, text = listed(list(map(repr, _said(cells, alike)))), ""
    if kind == ENDED:
        products = some([name_of(v) for v in table.roles["product"].among(rows)])
        text = (
            f"{cells.name} marks {products} as discontinued, with {said}, and it is still "
            "ordered. To stop that, give it an On sale until, or remove its items."
        )
    elif doubt and units.any():
        outcome = "were counted" if taken == COUNTS else f"were taken as {taken!r}"
        text = f"Rows with {said} in {cells.name} {outcome}. They hold {table.would_change(units)}."
    question = table.question(text, cells.column, int(alike.argmax())) if text else None
    taken = table.answers.get(STATUS, name, ANSWERS) or taken
    table = table.choosing(Choice(STATUS, name, taken, "Its words", question, ANSWERS))
    if taken == DEAD or (taken == h.UNUSABLE and table.occasion.orders_only):
        return replace(table, coming=table.coming & ~rows)
    counts_as = {h.UNUSABLE: NOTHING, h.ON_ORDER: 1, h.BACKORDERS: 2}.get(taken, 0)
    return replace(table, counts_as=np.maximum(table.counts_as, counts_as * rows))


def _said(cells: Cells, rows: Bools) -> list[str]:
    return [name_of(value) or str(value) for value in cells.among(rows)]


def _taken(kind: str, gross: bool, of_orders: bool, has_orders: bool) -> tuple[str, bool]:
    """What a kind of status is taken as, and whether that is in doubt."""
    if of_orders:
        return DEAD if kind in (DEAD, h.UNUSABLE) else COUNTS, kind in (h.UNUSABLE, h.UNKNOWN)
    if kind == DEAD:
        return (DEAD, False) if has_orders else (COUNTS, True)
    if kind == h.RESERVED:
        return h.BACKORDERS if gross else h.UNUSABLE, False
    if kind == COUNTS and gross:  # What is available is a part of what is on hand.
        return h.UNUSABLE, True
    if kind in (h.ON_ORDER, h.BACKORDERS) and has_orders:
        return COUNTS, kind == h.BACKORDERS
    if kind in (h.UNUSABLE, h.ON_ORDER, h.BACKORDERS):
        return kind, gross and kind == h.UNUSABLE
    return COUNTS, kind == h.UNKNOWN
