"""Tables as CSV files, for another system to read."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from xl_owmr.cells.page import Content
from xl_owmr.model.arrays import Floats

#: A spreadsheet would run a name that begins with one of these, quoted or not.
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def cells(values: Floats) -> list[Content]:
    """Figures, with nothing in place of NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def csv_file(columns: Mapping[str, Sequence[Content]]) -> bytes:
    """Text is always quoted, and numbers never. None is an empty field.

    The file is UTF-8, with the mark that tells Excel so only where it is not plain ASCII.
    """
    rows = zip(*(map(_field, values) for values in columns.values()), strict=True)
    text = "".join(f"{','.join(row)}\r\n" for row in (columns, *rows))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _field(value: Content) -> str:
    if isinstance(value, str):
        guard = "'" if value.startswith(_FORMULA) else ""
        return '"' + guard + value.replace('"', '""') + '"'
    if value is None:
        return ""
    text = f"{value + 0.0:.15g}"
    return np.format_float_positional(float(text), trim="-") if "e" in text else text
