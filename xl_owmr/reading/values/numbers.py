"""Numbers that were saved as text: ``0,087``, ``$ 459``, ``1 234,5``, ``95%``, ``5-``."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.names import key_of

_CURRENCY_CODES = re.compile(
    r"^(usd|eur|gbp|cop|mxn|chf|us(?=\$)|r(?=\$))|(usd|eur|gbp|cop|mxn|chf)$"
)
_SPELLINGS = {
    decimal: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}(?P<gap>[{group} '’])\d{{3}}((?P=gap)\d{{3}})*)"
        rf"([{decimal}]\d*)?(e[-+]?\d+)?",
        re.ASCII,
    )
    for decimal, group in (".,", ",.")
}
#: A ledger's minus follows the number, or is CR for a credit. DR, a debit, is its plus.
_SIGN_BEHIND = re.compile(r"([\d.,][^-]*?) ?(-|cr|dr|db)\.?")
MARKS = {"point": ".", "comma": ","}


class NotANumber(ValueError):
    """Says what a cell holds in place of a number, and how to mend it."""


@lru_cache(maxsize=1 << 16)
def readings(text: str) -> dict[str, float]:
    """What a text is worth under each decimal mark that makes sense of it."""
    if any(unicodedata.category(c) == "No" for c in text):  # 10² and 1½ are not 102 and 11/2.
        return {}
    # An apostrophe in front keeps a spreadsheet from taking a minus for a formula.
    bare = _CURRENCY_CODES.sub("", re.sub("[−–]", "-", key_of(text)).removeprefix("'"))
    signs = [c for c in bare if unicodedata.category(c) == "Sc"]
    if signs and not re.search(r"\d\s*" + re.escape(signs[0]) + r"\s*\d", bare):
        bare = bare.replace(signs[0], "", 1)
    bare = re.sub(r"^\s*([-+])\s+", r"\1", bare).strip()
    if bare.startswith("(") and bare.endswith(")"):  # An accountant's minus
        bare = "-" + bare[1:-1].strip()
    elif behind := _SIGN_BEHIND.fullmatch(bare):
        price = behind[1].endswith((".", ","))  # 12,- is a round price.
        bare = ("-" if behind[2] in ("-", "cr") and not price else "") + behind[1]
    scale = 100 if bare.endswith("%") else 1
    bare, found = bare.removesuffix("%").strip(), {}
    for decimal, spelling in _SPELLINGS.items():
        if (match := spelling.fullmatch(bare)) and re.match(r"[-+]?[.,]?\d", bare):
            digits = bare.replace(match["gap"], "") if match["gap"] else bare
            found[decimal] = float(digits.replace(",", ".")) / scale
    return found


class Numbers:
    """Reads numbers in the one style that a file's other numbers show it to have.

    ``decimal`` overrides that. ``likely_point`` lets ``1.222`` be read with a decimal point when
    nothing contradicts it, as in a file whose fields are separated by commas.
    """

    def __init__(
        self, values: Iterable[Value], decimal: str | None = None, likely_point: bool = False
    ) -> None:
        texts = {value for value in values if isinstance(value, str)}
        marks = {mark for text in texts if len(readings(text)) == 1 for mark in readings(text)}
        self._decimal = decimal or (next(iter(marks)) if len(marks) == 1 else None)
        self._likely_point = likely_point and not marks
        self.mend = "Type it as a number, not as text."

    def read(self, value: Value) -> float:
        """Return a cell's finite number, or raise `NotANumber`."""
        if isinstance(value, str):
            value = self._read_text(value)
        if isinstance(value, float) and math.isfinite(value):
            return value
        if isinstance(value, Unreadable):
            raise NotANumber(value.complaint())
        if isinstance(value, datetime):
            raise NotANumber(
                f"The cell holds the date {value:%Y-%m-%d}, not a number. "
                "Give it a number format, and type the number again."
            )
        raise NotANumber(f"{value} is not a finite number. Type one.")

    def _read_text(self, text: str) -> float:
        found = readings(text)
        if not found:
            raise NotANumber(f"{text.strip()[:60]!r} is not a number. Type a number alone.")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if self._decimal or (self._likely_point and "." in text):
            return found[self._decimal or "."]
        low, high = sorted(found.values(), key=abs)
        raise NotANumber(
            f"{text.strip()!r} is ambiguous: it may be {low:g} or {high:g}. {self.mend}"
        )
