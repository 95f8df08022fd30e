"""Text as the file format spells it: ``_x000D_`` stands for a character that XML cannot hold."""

import re
from functools import lru_cache

_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_CODED = re.compile(r"_x([0-9A-Fa-f]{4})_")


def encode(text: str) -> str:
    """Spell out the characters that XML cannot hold."""
    return _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def decode(text: str) -> str:
    """Undo `encode`."""
    return _CODED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def escape(text: str) -> str:
    """Make text fit to stand between XML tags."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


@lru_cache(maxsize=1 << 16)
def content(text: str) -> str:
    """A cell's text, ready to stand between XML tags."""
    return escape(encode(text))


def attribute(text: str) -> str:
    """Make text fit to stand in a quoted XML attribute."""
    return content(text).replace('"', "&quot;").replace("\n", "&#10;")
