"""What each column of numbers does to a position: by the file's sums first, then by its heading."""

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.errors import InputError
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.arithmetic import Identity, agree, identities
from xl_owmr.reading.exports.columns import no_column
from xl_owmr.reading.exports.headings import AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import COLUMN, IGNORE
from xl_owmr.reading.exports.stock import headings as h
from xl_owmr.reading.exports.stock.level import SIGNS, spelt, terms_of, total_in, with_level
from xl_owmr.reading.exports.stock.table import StockTable

_ROLES = dict.fromkeys((h.ON_ORDER, h.ORDERED, h.OUTSTANDING), h.ON_ORDER)
_ROLES |= {h.BACKORDERS: h.BACKORDERS, h.RESERVED: h.BACKORDERS, h.UNUSABLE: h.UNUSABLE}
_LEVELS = (h.POSITION, h.AVAILABLE, h.ON_HAND, h.QUANTITY)
_SOLD = AnyOf("sold sales usage consum* ventas?")
_OUTFLOW = AnyOf("sold sales usage consum* ventas? issue* out outwards? salidas? abgang")
_OF_ORDERS = AnyOf("orders? po purchas* receive recibir come")
_USABLE = AnyOf("unrestricted good frei_verwendbar")
_HEADING = "Its heading"


def with_figures(table: StockTable) -> StockTable:
    """Account for the columns of numbers that the sums or the headings explain."""
    table = _with_plain_signs(table)
    found = identities(_distinct(table))
    if table.occasion.orders_only:
        for identity in found:
            table = _by_total(table, identity)
        return _checked(_with_receipts(_with_quantity(table)))
    table = with_level(table, found)
    level = table.taken_as(h.ON_HAND)[0]
    twins = [n for n in table.units if agree(table.values(n), table.values(level)).all()]
    told = set(table.taken)
    for identity in (i for i in found if i.keys().isdisjoint(twins)):
        table = _by_total(table, identity)
    spent = set(table.taken_as(IGNORE)) - told
    for identity in (i for i in found if i.keys().isdisjoint(spent)):
        for twin in identity.keys() & twins:
            table = _by_level(table, level, terms_of(identity, twin), spelt(table, identity, twin))
    table = _with_receipts(_with_orders(table))
    return _checked(_without_history(_with_deductions(table, level, twins)))


def _with_plain_signs(table: StockTable) -> StockTable:
    """A report may show with a minus all that goes out."""
    for column in table.units:
        values = table.values(column)
        outgoing = table.kind(column) in (h.BACKORDERS, h.RESERVED, h.UNUSABLE, h.MOVED)
        if outgoing and (values < 0).any() and not (values > 0).any():
            table = table.with_units(column, -table.units[column])
    return table


def _distinct(table: StockTable) -> dict[int, Floats]:
    """The columns for `identities`. Of equal ones, that with a known heading stands for all."""
    columns: dict[int, Floats] = {}
    order = {h.UNKNOWN: 1, h.OTHER_FIGURE: 2, h.PACK_SIZE: 3}
    rows = table.kept
    for column in table.hinted(h.AVAILABLE):  # Many systems show no less than 0 as available.
        if (rows & (table.units[column] != 0)).sum() > 2:
            rows = rows & (table.units[column] != 0)
    for column in sorted(table.units, key=lambda n: order.get(table.kind(n), 0)):
        values = table.values(column)[rows]
        if values.any() and not any(agree(values, other).all() for other in columns.values()):
            columns[column] = values
    return columns


def _take(table: StockTable, roles: dict[int, str], why: str) -> StockTable:
    for column, role in roles.items():
        table = table.taking(column, role, why) if column in table.hints else table
    return table


def _by_total(table: StockTable, identity: Identity) -> StockTable:
    """Of a total and its parts, only one side may count."""
    if (total := total_in(identity)) is None:
        return table
    kind, parts = table.kind(total), {n: table.kind(n) for n in identity if n != total}
    why, kinds = spelt(table, identity), set(parts.values())
    rest = [n for n in parts if parts[n] != h.RECEIVED]
    coming = [n for n in rest if parts[n] == h.OUTSTANDING]
    of_orders = table.occasion.orders_only or not _ROLES.keys().isdisjoint({kind, *kinds})
    if h.RECEIVED in kinds and len(rest) == 1 and of_orders:
        coming = rest
    if coming and (kind != h.ON_ORDER or h.RECEIVED in kinds):
        roles = {n: _ROLES.get(kind, h.ON_ORDER) if n in coming else IGNORE for n in identity}
        return _take(table, roles, why)
    if kind in (h.UNKNOWN, h.QUANTITY) and kinds <= _ROLES.keys():
        return _take(table, {total: IGNORE}, why)
    alike = all(k == h.UNKNOWN or SIGNS.get(k) == SIGNS.get(kind) for k in kinds)
    if kind in _ROLES and alike and not (kind == h.ORDERED and h.UNKNOWN in kinds):
        return _take(table, dict.fromkeys(parts, IGNORE), why)
    return table


def _by_level(table: StockTable, level: int, terms: dict[int, int], why: str) -> StockTable:
    """Read the columns whose signed sum, by ``terms``, is the stock."""
    kinds = {n: table.kind(n) for n in terms}
    strangers = [n for n in terms if kinds[n] == h.UNKNOWN]
    results = [n for kind in _LEVELS for n in terms if kinds[n] == kind and terms[n] > 0]
    own = table.kind(level)
    if h.OPENING in kinds.values():
        return _take(table, dict.fromkeys(terms, IGNORE), why)
    if results and own != h.POSITION and kinds[results[0]] in {h.POSITION, h.AVAILABLE} - {own}:
        net = kinds[results[0]]
        roles = {n: _toward(net, kinds[n], -terms[n]) for n in terms if n != results[0]}
        return _take(table, roles | {results[0]: IGNORE}, why)
    if len(strangers) > 1 or (strangers and (results or terms[strangers[0]] < 0)):
        return table
    outflows = (n for n in terms if _OUTFLOW.found_in(phrase_of(table.titles[n])))
    if any(kinds[n] == h.MOVED and terms[n] > 0 for n in outflows):  # The stock is the opening one.
        return table
    roles = dict.fromkeys(terms, IGNORE)
    for column in (n for n in terms if kinds[n] in SIGNS):
        if terms[column] != SIGNS[kinds[column]]:  # The stock does not allow for it yet.
            roles[column] = _ROLES[kinds[column]]
        elif results and kinds[column] == h.ON_ORDER and own != h.POSITION:
            roles[column] = h.WITHIN
    return _take(table, roles, why)


def _toward(net: str, kind: str, sign: int) -> str:
    """The role of a column that, with this sign, leads from the stock to a ``net`` figure."""
    if kind == h.OTHER_FIGURE:
        return IGNORE
    if sign > 0:
        return h.ON_ORDER
    if kind in (h.UNUSABLE, h.RECEIVED, h.ON_ORDER):
        return h.WITHIN if kind == h.ON_ORDER else kind
    return h.UNUSABLE if kind == h.UNKNOWN and net == h.AVAILABLE else h.BACKORDERS


def _adding(table: StockTable, column: int, role: str, sure: bool = True) -> StockTable:
    """Take a column by its heading, and ask if that is vague or another may hold it already."""
    values, doubt = table.values(column), None
    for other in table.taken_as(role):
        theirs = table.values(other)
        if values.any() and agree(values, theirs).all():
            return table.taking(column, IGNORE, f"The same as {table.label(other)}")
        if values.any() and theirs.any() and ((values <= theirs).all() or (theirs <= values).all()):
            doubt = f"was added to {table.name(other)}, which may overlap it"
    if not doubt and values.any() and not (sure and table.hints[column].sure):
        doubt = f"was taken as {role}"
    return table.taking(
        column, role, _HEADING, doubt and f"{doubt}. It comes to {table.would_change(values)}."
    )


def _with_orders(table: StockTable) -> StockTable:
    ordered = table.hinted(h.ORDERED)
    of_orders = bool(ordered) or any(hint.kind == h.ORDER for hint in table.hints.values())
    for column in table.hinted(h.OUTSTANDING):
        said = of_orders or _OF_ORDERS.found_in(phrase_of(table.titles[column]))
        table = _adding(table, column, h.ON_ORDER, said)
        whole = [n for n in ordered if (table.values(column) <= table.values(n)).all()]
        past = dict.fromkeys((*whole, *table.hinted(h.RECEIVED)), IGNORE)
        table = _take(table, past, f"{table.label(column)} is what is still to come")
    for column in table.hinted(h.ON_ORDER, h.ORDERED):
        table = _adding(table, column, h.ON_ORDER)
    return table


def _with_quantity(table: StockTable) -> StockTable:
    """In a list of orders, one column is what is to come."""
    for kind in (h.OUTSTANDING, h.ON_ORDER, h.ORDERED, h.QUANTITY, h.UNKNOWN):
        found = sorted(table.hinted(kind), key=lambda n: not table.hints[n].sure)
        if found and not table.taken_as(h.ON_ORDER) and (kind != h.UNKNOWN or len(found) == 1):
            doubt = "was taken as the quantity to come. Confirm that it is." * (kind == h.UNKNOWN)
            table = table.taking(found[0], h.ON_ORDER, _HEADING, doubt or None)
            if kind == h.OUTSTANDING:
                past = table.hinted(h.ORDERED, h.QUANTITY, h.RECEIVED)
                table = _take(
                    table, dict.fromkeys(past, IGNORE), "Only what is still to come counts"
                )
    if not table.taken_as(h.ON_ORDER):
        fault = no_column(table, "quantity", None, "Add it, or say which column is on order.")
        asked = (Choice(COLUMN, table.label(n), "", options=h.ROLES) for n in table.units)
        raise table.unanswered(fault, *asked)
    return _take(
        table, dict.fromkeys(table.hinted(h.ON_HAND, h.AVAILABLE, h.OTHER_FIGURE), IGNORE), _HEADING
    )


def _with_receipts(table: StockTable) -> StockTable:
    """What was received is part of an order if it stands only beside orders."""
    orders = table.taken_as(h.ON_ORDER)
    ordered = np.any([table.values(n) > 0 for n in orders], axis=0)
    gross = any(h.figure_hint(table.titles[n]).kind in (h.ORDERED, h.QUANTITY) for n in orders)
    for column in table.hinted(h.RECEIVED):
        values = table.values(column)
        if not table.hints[column].sure and values.any() and not (values * ordered).any():
            continue
        if not (values * ordered).any():
            table = table.taking(column, IGNORE, "It is in the stock already")
        elif not (values * ~ordered).any():
            most = table.would_change(values)
            doubt = f"was taken off {table.name(orders[0])}, as that came in part: {most}."
            table = table.taking(
                column, h.RECEIVED, "It stands beside orders", None if gross else doubt
            )
    return table


def _with_deductions(table: StockTable, level: int, twins: list[int]) -> StockTable:
    net = table.kind(level) in (h.AVAILABLE, h.POSITION)
    usable = net or _USABLE.found_in(phrase_of(table.titles[level]))
    usable |= any(table.kind(n) == h.AVAILABLE for n in twins)
    for column in table.hinted(h.BACKORDERS, h.RESERVED):
        if net and table.hints[column] == h.Hint(h.RESERVED):
            table = table.taking(column, IGNORE, f"{table.label(level)} is net of it")
        else:
            table = _adding(table, column, h.BACKORDERS)
    for column in table.hinted(h.UNUSABLE):
        values = table.values(column)
        if table.hints[column].sure and (usable or (values > table.values(level).clip(0)).any()):
            table = table.taking(column, IGNORE, f"It is no part of {table.label(level)}")
        elif not usable:
            table = _adding(table, column, h.UNUSABLE, sure=False)
    return table


def _without_history(table: StockTable) -> StockTable:
    opening, moved = table.hinted(h.OPENING), table.hinted(h.MOVED, h.RECEIVED)
    past = opening + [n for n in moved if opening or _SOLD.found_in(phrase_of(table.titles[n]))]
    table = _take(table, dict.fromkeys(past, IGNORE), "It is about the past")
    return _take(table, dict.fromkeys(table.hinted(h.OTHER_FIGURE), IGNORE), "It is no stock")


def _checked(table: StockTable) -> StockTable:
    """Refuse the cells that count and are no quantity."""
    faults = []
    for column in table.taken_as(*h.EFFECTS):
        found, role, below = table.amounts[column], table.taken[column], table.values(column) < 0
        errors = dict(found.errors)
        if below.any() and role == h.ON_ORDER:
            text = (
                f"{table.name(column)} is below zero, as when more was received than ordered. "
                "Nothing more was taken to be coming."
            )
            table = table.warning(text, column, int(below.argmax()))
            table = table.with_units(column, table.units[column].clip(0))
        elif role not in (h.ON_HAND, h.RECEIVED):
            text = f"{table.label(column)} has figures above and below zero. Give them one sign."
            errors |= dict.fromkeys(found.cells.used(below), text)
        faults += table.faults(found.cells, errors)
        table = table.telling(found.warnings)
    if faults:
        raise InputError(*faults)
    return table
