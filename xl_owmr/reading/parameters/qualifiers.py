"""Words in a used heading that may change what its figures mean, and are not converted."""

import re
import unicodedata

from xl_owmr.layout.fields import Field
from xl_owmr.model.units import CURRENCIES, PER, stated, words_of
from xl_owmr.reading.values.text import fold

_SCALED = re.compile(r"thousands?|000s?|k|millions?|miles|millones|hundreds?|dozens?|cents?|pence")
_WEIGHED = re.compile(r"kgs?|kilos?|g|grams?|ml|cl|l|lit(re|er|ro)s?|oz|lbs?|tons?|tonnes?")
_PACKED = re.compile(r"cases?|cartons?|box(es)?|pallets?|packs?|crates?|cajas?")
_DATED = re.compile(
    r"(19|20)\d\d|fy|q|ytd|total|season|ly|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|"
    r"july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?"
)
#: What a cost or a quantity may well be per
_USUAL = re.compile(
    r"(unit|item|piece|pc|each|ea|u|unidad(es)?|period|periodo|time|tiempo|store|retailer|sku|"
    r"product|order|line|delivery|drop|trip|shipment|truck|po|pedido|orden|entrega|cycle)s?"
)
#: What a length of time may be called, and still be in the workbook's unit
_DESCRIBING = re.compile(
    r"avg|average|mean|typical|normal|standard|planned|quoted|approx|est|estimated|optional|max|"
    r"supplier|vendor|warehouse|dc|periodos?|periods?|units?|in|en|time|de|tiempo|l|j|t|\d+"
)


def measure_in(heading: str, item: Field) -> str:
    """What a heading counts its units in, such as ``case`` or ``kg``, if it says."""
    if not item.unit.startswith(("units", "per unit")):
        return ""
    words = _beyond_name(heading, item)
    for before, word in zip(("", *words), words, strict=False):
        # A holding cost is per case, and "units per case" is in units.
        counts = (before in PER) == item.unit.startswith("per")
        if counts and (_WEIGHED.fullmatch(word) or _PACKED.fullmatch(word)):
            return re.sub(r"(?<=x)es$|s$", "", word)
    return ""


def is_weight(measure: str) -> bool:
    """Whether a measure is one of weight or volume."""
    return bool(_WEIGHED.fullmatch(measure))


def doubt_about(heading: str, item: Field, measure: str) -> str | None:
    """Why a column's figures may not be what they are taken for. ``measure`` is the demand's."""
    words = _beyond_name(heading, item)
    if scale := next(filter(_SCALED.fullmatch, words), None):
        return f"{scale!r} is not converted"
    if (own := measure_in(heading, item)) and own != measure:
        return f"it counts by the {own}, and Demand by the {measure or 'unit'}"
    if item.unit.startswith("units") and _is_money(heading, words):
        return "it seems to be money, and should be units"
    unit = stated(heading, letters=item.is_time)
    if item.key == "demand" and not unit.span and any(map(_DATED.fullmatch, words)):
        return "if it is a total over that time, give its length, as in 'Demand (per year)'"
    for before, word, after in zip(("", *words), words, (*words[1:], ""), strict=False):
        counted = word.isdigit() and stated(after).span  # As in "per 4 weeks"
        if before in ("per", "/", "por") and not counted and not _fits_after_per(word, item):
            return f"'per {word}' is not converted"
    unknown = [word for word in words if word not in PER and not _DESCRIBING.fullmatch(word)]
    if item.is_time and not unit.span and unknown and unknown[0] not in ("from", "to", "incl"):
        return f"{' '.join(unknown)!r} is no unit of time that is known"
    return None


def _beyond_name(heading: str, item: Field) -> list[str]:
    """A heading's words, but for those of the column's own names."""
    names = [fold(name) for name in item.names]
    return [
        word
        for word in words_of(heading)
        if not any(word == name or (len(word) > 3 and word in name) for name in names)
    ]


def _is_money(heading: str, words: list[str]) -> bool:
    signed = any(unicodedata.category(c) == "Sc" for c in heading)
    return signed or not (CURRENCIES | {"value", "revenue"}).isdisjoint(words)


def _fits_after_per(word: str, item: Field) -> bool:
    if item.key.endswith("order_cost") and re.fullmatch(r"(unit|piece|pc|each)s?", word):
        return False
    known = (_USUAL, _WEIGHED, _PACKED)
    return bool(stated(f"per {word}").span) or any(kind.fullmatch(word) for kind in known)
