"""What sales say beside their quantities: whether the shelf was empty, and what was promoted."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.names import name_of
from xl_owmr.model.records import Event
from xl_owmr.planning.periods import Periods
from xl_owmr.reading.exports.coding import Cells
from xl_owmr.reading.exports.headings import vocabulary, words_of
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.values.numbers import readings
from xl_owmr.reading.values.text import fold, is_blank, yes_or_no

IN_STOCK, OUT_OF_STOCK, ON_HAND = "in stock", "out of stock", "on hand"
PROMOTION, DISCOUNT = "promotion", "discount"
ROLES = (IN_STOCK, OUT_OF_STOCK, ON_HAND, PROMOTION, DISCOUNT)
_NAMES = {
    IN_STOCK: "instock availability onshelf onshelfavailability osa disponibilidad",
    OUT_OF_STOCK: "outofstock outstock oos stockout soldout agotado quiebre rotura",
    ON_HAND: "onhand stock soh stockonhand inventory inventoryonhand existencia existencias "
    "inventario saldo bestand",
    PROMOTION: "promotion promo onpromotion onpromo promoted deal ondeal offer onoffer campaign "
    "event promocion oferta campana aktion",
    DISCOUNT: "discount disc markdown off descuento dto rabatt",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_BESIDE = vocabulary(
    "is was flag name type share rate pct percent % qty quantity units closing ending end final eop"
)
_NO_PROMOTION = vocabulary("none regular normal base nopromo nopromotion ninguna na")
#: A period is promoted if at least this share of its lines are.
PROMOTED = 0.25


def shelf_role(heading: Value) -> str | None:
    """Which of these columns a heading names."""
    words = words_of(heading)
    if words[:2] == ("stock", "out") or "instock" not in fold(heading):
        return _ROLES.get("".join(word for word in words if word not in _BESIDE))
    return IN_STOCK if {*words} - _BESIDE <= {"stock", "instock"} else None


def shelf_columns(table: ExportTable) -> dict[str, Cells]:
    """The columns by role. In stock with counts in it is On hand, and a discount may be money."""
    found: dict[str, Cells] = {}
    for column in table.unused():
        if role := shelf_role(table.heading(column)):
            cells = table.cells(column)
            most = max((n for n in _shares(table, cells) if not math.isnan(n)), default=0)
            flags = any(yes_or_no(v) is not None and math.isnan(_number(v)) for v in cells.values)
            if role in (IN_STOCK, ON_HAND):
                role = IN_STOCK if flags else ON_HAND if most > 1 else role
            if role in (ON_HAND, PROMOTION) or most <= 1:
                found.setdefault(role, cells)
    return {role: cells for role, cells in found.items() if role != DISCOUNT or PROMOTION in found}


def shelf_figures(table: ExportTable) -> dict[str, Floats]:
    """By row: the share in stock, the stock on hand and the discount. NaN where it is not said."""
    served, found = table.roles, {}
    for role in served.keys() & {IN_STOCK, OUT_OF_STOCK, DISCOUNT}:
        shares = _shares(table, served[role])[served[role].codes]
        found[IN_STOCK if role == OUT_OF_STOCK else role] = (
            1 - shares if role == OUT_OF_STOCK else shares
        ).clip(0, 1)
    if cells := served.get(ON_HAND):
        found[ON_HAND] = np.array(list(map(_number, cells.values)))[cells.codes]
    return found


def _number(value: Value) -> float:
    if isinstance(value, str):
        return min(readings(value).values(), key=abs, default=math.nan)
    return value if isinstance(value, float) else math.nan


def _shares(table: ExportTable, cells: Cells) -> Floats:
    flags = map(yes_or_no, cells.values)
    numbers = np.array(
        [_number(v) if flag is None else flag for v, flag in zip(cells.values, flags, strict=True)],
        dtype=float,
    )
    words = set(words_of(heading := table.heading(cells.column)))
    percent = bool(words & {"%", "pct", "percent"}) or (
        shelf_role(heading) == DISCOUNT and not np.nan_to_num(numbers % 1).any()
    )
    return numbers / 100 if percent and (numbers > 1).any() else numbers


def promotion_name(value: Value, heading: str) -> str:
    """The event that a cell names, which for a mere flag is its heading. Empty for none."""
    flag, number = yes_or_no(value), _number(value)
    if is_blank(value) or flag is False or number <= 0 or fold(value) in {"", *_NO_PROMOTION}:
        return heading if flag else ""
    return heading if flag or number > 0 else name_of(value)


def promotions(
    names: Sequence[str],
    name: Ints,
    discount: Floats,
    mean: Callable[[Floats], Floats],
    items: Sequence[tuple[str, str]],
    calendar: Periods,
) -> Iterator[Event]:
    """Events from each line's place in ``names``. ``mean`` averages lines by item and period.

    One that is the same at all of a product's retailers is given once, for the product.
    """
    sites = defaultdict(list)
    for product, retailer in items:
        sites[product].append(retailer)
    found = defaultdict(list)
    for number, label in enumerate(names):
        if not label:
            continue
        on = mean(1.0 * (name == number)) >= PROMOTED
        off = np.nan_to_num(mean(np.where(name == number, discount, np.nan))).round(2)
        state = np.pad(np.where(on, off, -1), ((0, 0), (1, 1)), constant_values=-1)
        rows, edges = np.nonzero(np.diff(state, axis=1))
        for row, start, end in zip(rows.tolist(), edges.tolist(), edges[1:].tolist(), strict=False):
            if (cut := float(state[row, start + 1])) >= 0:
                found[start, end, label, items[row][0], cut].append(items[row][1])
    for (start, end, label, product, cut), retailers in sorted(found.items()):
        days = calendar.first_day(calendar.whole[start]), calendar.last_day(calendar.whole[end - 1])
        for site in [None] if retailers == sites[product] else retailers:
            yield Event(label, *days, product, site, discount=cut or None)
