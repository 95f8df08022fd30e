"""Lines of one product in different units of measure."""

import re

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Floats
from xl_owmr.model.names import name_of
from xl_owmr.reading.exports.body import Body, Cells, coded, groups, is_word
from xl_owmr.reading.exports.headings import vocabulary, words_of
from xl_owmr.reading.values.text import is_blank

_ONE = vocabulary(
    "each ea piece pieces pc pcs pce unit units un und unid ud uds u unidad unidades pieza piezas "
    "pz pza single item st stk"
)
_PACK = vocabulary(
    "box boxes bx case cases cs ca carton cartons ctn pack packs pk pallet tray crate bag caja "
    "cajas cj paquete paq bulto display"
)
_SIZES = {"dozen": 12, "dozens": 12, "doz": 12, "dz": 12, "docena": 12, "pair": 2, "par": 2}


def pieces_in(value: Value) -> float:
    """How many pieces a unit holds, as in "Box of 12". NaN if it does not say."""
    words = set(words_of(value)) - {"x"}
    numbers = re.findall(r"\d+", name_of(value))
    if len(numbers) == 1 and words - set(numbers) <= _PACK | _ONE and int(numbers[0]):
        return float(numbers[0])
    if words and words <= _ONE:
        return 1.0
    return _SIZES.get(words.pop(), np.nan) if len(words) == 1 else np.nan


def is_in_packs(heading: Value) -> bool:
    """Whether a heading says that its figures count cases, boxes or the like."""
    return not _PACK.isdisjoint(words_of(heading))


def unit_column(body: Body) -> Cells | None:
    """The column of units, by its heading or else by its values."""
    headed = [n for _, n in body.header.found.get("unit", ()) if body.mostly(n, is_word)]
    known = [n for n in body.unused() if body.mostly(n, _is_unit)]
    return next((body.cells(n) for n in (*headed, *known) if n in body.unused()), None)


def _is_unit(value: Value) -> bool:
    words = set(words_of(value)) - {"x"}
    return (
        is_word(value)
        and bool(words := {w for w in words if not w.isdigit()})
        and (words <= _ONE | _PACK | _SIZES.keys())
    )


def to_pieces(body: Body, units: Cells, products: Cells) -> Floats:
    """What to multiply each row by. A product with one unit throughout stays in that unit."""
    sizes = np.array([pieces_in(value) for value in units.values])
    names = (words_of(v) if np.isnan(n) else n for v, n in zip(units.values, sizes, strict=True))
    kind, product = coded(names)[1][units.codes], products.keys()
    counted = body.kept & ~units.test(is_blank)
    pair = groups(product, kind)
    firsts = np.flatnonzero(counted)[np.unique(pair[counted], return_index=True)[1]]
    mixed = counted & (np.bincount(product[firsts], minlength=product.max() + 1) > 1)[product]
    if not mixed.any():
        return np.ones(len(mixed))
    size, body.served["unit of measure"] = sizes[units.codes], units
    row = int((unknown if (unknown := mixed & np.isnan(size)).any() else mixed).argmax())
    its = " and ".join(repr(name_of(v)) for v in units.among(counted & (product == product[row])))
    what = f"{name_of(products.at(row))} has several units of measure in {units.name}: {its}."
    if unknown.any():
        text = f"{what} Give each its size, as in 'Box of 12', or export one unit."
        raise body.refusal(text, units.columns[0], row)
    text = f"{what} The lines of such products were converted to pieces."
    body.warn(text, units.columns[0], row)
    return np.where(mixed, size, 1.0)
