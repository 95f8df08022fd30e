"""The one place that decides whether two names are the same product, retailer or item.

Case, stray spaces and the type of a number never matter. Nor do the leading zeros that a
spreadsheet drops from a code, unless they are all that tells two known codes apart.
"""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from numbers import Integral, Real

import numpy as np

from xl_owmr.model.arrays import Ints

_UNSEEN = dict.fromkeys(map(ord, "\x00\u00ad\u200b\u200e\u200f\u2060\ufeff"))


@lru_cache(maxsize=1 << 16, typed=True)
def name_of(value: object) -> str:
    """A value as a name: the number 7 is "7", and stray spaces go. Empty if it is no name."""
    if isinstance(value, str):
        return " ".join(unicodedata.normalize("NFC", value.translate(_UNSEEN)).split())
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        return ""
    if isinstance(value, Integral) or float(value).is_integer():
        return str(math.floor(value))
    return f"{value:.15g}"


@lru_cache(maxsize=1 << 16, typed=True)
def key_of(value: object) -> str:
    """What two spellings of one name have in common."""
    return unicodedata.normalize("NFKC", name_of(value)).casefold()


class NameIndex:
    """Finds a name among some known ones.

    >>> known = NameIndex(["Green tea", "00417", "07", "007"])
    >>> known.find(" GREEN  TEA"), known.find(417), known.find("007"), known.find("7")
    (0, 1, 3, -1)
    """

    def __init__(self, names: Iterable[object]) -> None:
        self._exact: dict[str, int] = {}
        for number, key in enumerate(map(key_of, names)):
            self._exact.setdefault(key, number)
        codes = {key: _bare(key) for key in self._exact if key.isdecimal()}
        shared = Counter(codes.values())
        self._codes = {code: self._exact[key] for key, code in codes.items() if shared[code] == 1}

    def find(self, name: object) -> int:
        """The position at which a name first stands among the known ones, or -1."""
        key = key_of(name)
        if (number := self._exact.get(key, self._exact.get(key.removesuffix(".")))) is not None:
            return number
        return self._codes.get(_bare(key), -1) if key.isdecimal() else -1


class ItemIndex:
    """Finds pairs of a product and a retailer among some known ones. None is the warehouse."""

    def __init__(self, items: Iterable[tuple[object, object]]) -> None:
        known = list(items)
        self.products, self.retailers = (NameIndex(item[n] for item in known) for n in (0, 1))
        self._numbers: dict[tuple[int, int], int] = {}
        for number, item in enumerate(known):
            self._numbers.setdefault(self._pair(*item), number)

    def find(self, product: object, retailer: object) -> int:
        """The position of an item among the known ones, or -1."""
        return self._numbers.get(self._pair(product, retailer), -1)

    def find_all(self, items: Iterable[tuple[object, object]]) -> Ints:
        """The same for many."""
        return np.array([self.find(*item) for item in items], np.intp)

    def _pair(self, product: object, retailer: object) -> tuple[int, int]:
        return self.products.find(product), self.retailers.find(retailer)


def _bare(code: str) -> str:
    return code.lstrip("0")
