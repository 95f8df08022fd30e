"""When a header or a keyword means the same as another, and what else a cell's text may be."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TypeVar

from xl_owmr.cells.grid import Value
from xl_owmr.model.names import key_of, name_of

T = TypeVar("T")
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]", re.DOTALL)
_TOTAL = re.compile(r"(^|\s)(sub-?|grand? )?(totals?|totales|sum|suma)( general)?:?($|\s)")
_YES = {"y", "yes", "true", "t", "x", "1", "si", "s", "sim", "ja", "j", "oui", "verdadero"}
_NO = {"n", "no", "false", "f", "0", "nao", "nein", "non", "falso"}


def is_blank(value: Value) -> bool:
    """Whether a cell shows nothing."""
    return value is None or (isinstance(value, str) and not name_of(value))


def yes_or_no(value: Value) -> bool | None:
    """What a flag says, in English, Spanish or their neighbours. None if the cell is no flag."""
    if isinstance(value, bool):
        return value
    word = fold(value) if isinstance(value, str) and value.isalpha() else key_of(value)
    return True if word in _YES else False if word in _NO else None


def is_total(key: str) -> bool:
    """Whether a key reads like the label of a totals row."""
    return bool(_TOTAL.search(key))


@lru_cache(maxsize=1 << 12, typed=True)
def fold(value: Value) -> str:
    """A header or keyword with only its letters and digits, and without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", key_of(value)) if c.isalnum())


def look_up(value: Value, known: Mapping[str, T]) -> tuple[T | None, bool]:
    """Find a header among folded names, and tell whether a unit in brackets had to go first."""
    if not isinstance(value, str):
        return None, False
    if fold(value) in known:
        return known[fold(value)], False
    return known.get(fold(_BRACKETS.sub("", value))), True


def nearest(text: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that the text most resembles, if any does."""
    folded = {fold(choice): choice for choice in choices}
    found = difflib.get_close_matches(fold(text), folded, 1, cutoff)
    return folded[found[0]] if found else None


def suggestion(text: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or nothing."""
    return f" Did you mean {found!r}?" if (found := nearest(text, choices)) else ""
