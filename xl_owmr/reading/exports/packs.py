"""Quantities that count cases, boxes or the like, and the pieces in them."""

import math
import re
from collections.abc import Collection

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Floats
from xl_owmr.model.names import name_of
from xl_owmr.model.problem import LARGEST
from xl_owmr.model.wording import some
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.coding import Cells, coded, groups, is_first, is_word
from xl_owmr.reading.exports.headings import vocabulary, words_of
from xl_owmr.reading.exports.mapping import UNIT
from xl_owmr.reading.exports.table import ExportTable, T
from xl_owmr.reading.values.numbers import readings

_ONE = vocabulary(
    "each ea piece pieces pc pcs pce unit units un und unid ud uds u unidad unidades pieza piezas "
    "pz pza single item st stk nos jar jars bottle bottles btl can cans tin tins tub tube bar "
    "loose frasco botella lata"
)
_PACK = vocabulary(
    "box boxes bx case cases cs ca carton cartons ctn ctns pack packs pk pallet pallets tray trays "
    "crate crates bag outer outers bundle multipack sleeve caja cajas cj paquete paq bulto display "
    "karton"
)
_SIZES = {"dozen": 12, "dozens": 12, "doz": 12, "dz": 12, "docena": 12, "pair": 2, "par": 2}
#: The words of a heading that counts many pieces as one
_MULTIPLES = dict.fromkeys(("000", "thousand", "thousands", "miles"), "thousands")
_MULTIPLES |= dict.fromkeys(("dozen", "dozens", "docenas"), "dozens")
_SIZES["thousands"] = 1000
#: A message names the products of a unit one by one only if they are no more than this.
MOST_ASKED = 200


def pieces_in(value: Value) -> float:
    """How many pieces a unit holds, as in "Box of 12". NaN if it does not say."""
    words = set(words_of(value)) - {"x"}
    numbers = re.findall(r"\d+", name_of(value))
    if len(numbers) == 1 and words - set(numbers) <= _PACK | _ONE and int(numbers[0]):
        return float(numbers[0])
    if words and words <= _ONE:
        return 1.0
    return _SIZES.get(words.pop(), np.nan) if len(words) == 1 else np.nan


def is_in_packs(label: Value) -> bool:
    """Whether a heading or a unit speaks of cases, boxes or the like."""
    return not _PACK.isdisjoint(words_of(label))


def pack_in(heading: Value) -> str:
    """The pack that a heading counts in, as in "cases 12" for Stock (cases of 12). Or nothing."""
    words = words_of(heading)
    if multiple := next((w for w in words if w in _MULTIPLES), ""):
        return _MULTIPLES[multiple]
    return " ".join(w for w in words if w in _PACK or w.isdigit()) if is_in_packs(heading) else ""


def is_unit(value: Value) -> bool:
    """Whether a cell names a piece or a pack."""
    words = {word for word in words_of(value) if not word.isdigit()} - {"x"}
    return bool(words) and is_word(value) and words <= _ONE | _PACK | _SIZES.keys()


def are_units(values: Collection[Value]) -> bool:
    """Whether a column's different values are units, whatever it is headed."""
    units = [value for value in values if is_unit(value)]
    few = len(values) < 4 and any(map(is_in_packs, units))
    return bool(units) and (few or len(units) > 0.7 * len(values))


def unit_column(table: ExportTable) -> Cells | None:
    """The column of units, by its heading or else by its values."""
    unused = table.unused()
    headed = [n for _, n in table.header.found.get("unit", ()) if table.mostly(n, is_word)]
    known = [n for n in unused if are_units(set(table.sample(n)))]
    return next((table.cells(n) for n in (*headed, *known) if n in unused), None)


def in_pieces(
    table: T, units: Cells, sizes: Floats | None = None, lone: str = "stays"
) -> tuple[T, Floats]:
    """What to multiply each row by. ``sizes`` are by row, for packs that do not say their own.

    A product that has one unit throughout "stays" in it, "may" be converted if its size is known,
    or "must" be. One that has several needs the size of each.
    """
    products, rows = table.roles["product"], np.flatnonzero(table.kept & ~units.blank)
    stated = np.array([pieces_in(value) for value in units.values])
    names = (words_of(v) if np.isnan(n) else n for v, n in zip(units.values, stated, strict=True))
    product, unit = products.keys[rows], units.codes[rows]
    kinds = np.bincount(product[is_first(groups(product, coded(names)[1][unit]))])
    factor, choices = np.ones(table.size), []
    for code in units.used(table.kept & ~units.blank):
        name, own = name_of(units.values[code]), rows[unit == code]
        mixed = kinds[products.keys[own]] > 1
        pack = stated[code] > 1 or is_in_packs(name)
        wanted = mixed | (pack and lone != "stays")
        size = np.full(len(own), stated[code])
        if math.isnan(stated[code]) and pack and sizes is not None:
            size = np.where(sizes[own] > 0, sizes[own], np.nan)
        if answer := _answer(table, name):
            size, wanted = np.full(len(own), answer), np.ones(len(own), bool)
        by_product = []
        if math.isnan(stated[code]) and wanted.any():
            labels = {n: f"{name}: {name_of(products.values[n])}" for n in set(products.codes[own])}
            each = {n: _answer(table, label) for n, label in sorted(labels.items())}
            told = np.array([each[n] or np.nan for n in products.codes[own]])
            size = np.where(np.isnan(told), size, told)
            by_product = [
                Choice(UNIT, labels[n], f"{each[n] or ''}".removesuffix(".0")) for n in each
            ]
        choices += [_choice(table, units, name, own, size, wanted), *by_product[:MOST_ASKED]]
        if (lacking := np.isnan(size) & (mixed | (lone == "must"))).any():
            raise _no_size(table.choosing(*choices), units, name, int(own[lacking.argmax()]))
        factor[own] = np.where(wanted & ~np.isnan(size), size, 1.0)
    table = table.serving("unit of measure", units) if (factor != 1).any() else table
    return table.choosing(*choices), factor


def _answer(table: ExportTable, name: str) -> float | None:
    if (text := table.answers.get(UNIT, name)) is None:
        return None
    if not 0 < (size := min(readings(text).values(), default=0)) <= LARGEST:
        raise table.answers.refusal(UNIT, name, "Type how many pieces it holds, as in 12.")
    return size


def _choice(
    table: ExportTable, units: Cells, name: str, own: np.ndarray, size: Floats, wanted: np.ndarray
) -> Choice:
    sizes = set(np.where(wanted, np.nan_to_num(size, nan=1.0), 1.0).tolist())
    taken = f"{max(sizes):g}" if len(sizes) == 1 or not math.isnan(pieces_in(name)) else ""
    unknown, converted = wanted & np.isnan(size), wanted & (size > 1)
    rows = own[unknown if unknown.any() else converted]
    if not len(rows) or (not unknown.any() and math.isnan(pieces_in(name))):
        return Choice(UNIT, name, taken, "Pieces in each")
    goods = some(
        [name_of(v) for v in table.roles["product"].among(np.isin(np.arange(table.size), rows))]
    )
    what = f"Among the units of measure in {units.name} is {name!r}, for {goods}."
    outcome = (
        "Its size is not known, so each was counted as one piece. Give its size."
        if unknown.any()
        else f"Such lines were converted to pieces, {taken} to each."
    )
    question = table.question(f"{what} {outcome}", units.column, int(rows[0]))
    return Choice(UNIT, name, taken, "Pieces in each", question)


def _no_size(table: ExportTable, units: Cells, name: str, row: int) -> Exception:
    products = table.roles["product"]
    own = units.among(table.kept & ~units.blank & (products.keys == products.keys[row]))
    names = " and ".join(repr(name_of(value)) for value in own)
    what = "has several units of measure" if len(own) > 1 else "is counted in packs"
    text = (
        f"{name_of(products.at(row))} {what} in {units.name}: {names}. Give each its size, as in "
        "'Box of 12', or export pieces."
    )
    return table.unanswered(table.fault(text, units.column, row), Choice(UNIT, name, ""))
