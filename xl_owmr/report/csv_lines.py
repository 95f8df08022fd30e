"""Tables as CSV files, for another system to read."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from xl_owmr.cells.page import Content
from xl_owmr.model.arrays import Floats

#: A spreadsheet takes a field that begins with one of these for a formula, quoted or not.
_FORMULA = ("=", "+", "-", "@", "\t", "\r")
#: A formula can act only by calling a function or another program, or by reading another file.
#: Without their signs it is at worst a wrong figure or #NAME? on the screen.
_ACTS = re.compile(r"^\s*=|[\w.]\s*\(|[|!\[\\]")
_DATE_PARTS = re.compile("yyyy|yy|mm|dd|m|d", re.IGNORECASE)


@dataclass(frozen=True)
class CsvFormat:
    """How the system that reads a file wants it."""

    separator: str = ","
    decimal: str = "."
    #: With yyyy, yy, mm, m, dd and d, as in dd/mm/yyyy
    dates: str = "yyyy-mm-dd"


def cells(values: Floats) -> list[Content]:
    """Figures, with nothing in place of NaN."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def is_guarded(text: str) -> bool:
    """Whether `csv_file` puts an apostrophe before a text, so that no spreadsheet runs it.

    It does for ``=A1`` or ``+cmd|x``, and not for a code such as ``-18 frozen`` or ``@home``.
    """
    return text.lstrip(" ").startswith(_FORMULA) and bool(_ACTS.search(text))


def csv_file(
    columns: Mapping[str, Sequence[Content | date]], form: CsvFormat | None = None
) -> bytes:
    """Text is always quoted, and None is an empty field. See `is_guarded` for the one change.

    The file is UTF-8, with the mark that tells Excel so only where it is not plain ASCII.
    """
    form = form or CsvFormat()
    heads = [name if re.fullmatch(r"\w[\w ]*", name) else _field(name, form) for name in columns]
    rows = zip(*([_field(v, form) for v in values] for values in columns.values()), strict=True)
    text = "".join(f"{form.separator.join(row)}\r\n" for row in (heads, *rows))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _field(value: Content | date, form: CsvFormat) -> str:
    if isinstance(value, str):
        return '"' + "'" * is_guarded(value) + value.replace('"', '""') + '"'
    if value is None:
        return ""
    if isinstance(value, date):
        text = _dated(value, form.dates)
    else:
        text = f"{value + 0.0:.15g}"
        text = np.format_float_positional(float(text), trim="-") if "e" in text else text
        text = text.replace(".", form.decimal)
    return f'"{text}"' if form.separator in text else text


def _dated(day: date, pattern: str) -> str:
    def part(match: re.Match[str]) -> str:
        number = {"y": day.year, "m": day.month, "d": day.day}[match[0][0].lower()]
        return f"{number % 100 if match[0].lower() == 'yy' else number:0{len(match[0])}}"

    return _DATE_PARTS.sub(part, pattern)
