"""Rows of constants, spelt as Excel and most libraries do, read without an XML parser.

The rows of a table differ in little but their values. So a row's markup is studied once, and each
later row that has the same markup only has its values cut out and converted.
"""

import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree

from xl_owmr.cells.grid import LAST_COLUMN, Value, column_of
from xl_owmr.xlsx.text import decode

Convert = Callable[[str], Value]
_CELL = re.compile(
    r'<c r="([A-Z]+)\d+"(?: s="(\d+)")?(?: t="(n|s|inlineStr)")?'
    r'(?: ?/>|></c>|(?<!r")>(\0)[^<\0]*\0</c>|(?<=r")><is>(\0)[^<\0]*\0</is></c>)',
    re.ASCII,
)
_ROW = re.compile(r'<row r="(\d+)"', re.ASCII)
#: These tags stand around values, and each becomes a NUL, which XML cannot hold.
_AROUND = ("<v>", "</v>", '<t xml:space="preserve">', "<t>", "</t>")
_NOT_PLAIN = re.compile(rb"<[f!?]")
_MOST_SHAPES = 4096


class _Shape(NamedTuple):
    """How a row's values are converted, and their columns unless those are all from A on."""

    converts: list[Convert]
    columns: list[int] | None


class PlainRows:
    """Reads the runs of rows of one sheet.

    ``number`` gives what converts a figure of a cell style, of which there are ``styles``.
    ``shared`` gives the shared text of an index.
    """

    def __init__(self, number: Callable[[str], Convert], shared: Convert, styles: int) -> None:
        self._number, self._shared, self._styles = number, shared, styles
        self._shapes: dict[str, _Shape] = {}
        #: The styles of the figures that have been read
        self.styles_met: set[str] = set()

    def read(self, xml: bytes) -> dict[int, list[Value]] | None:
        """The values by row, or None if any cell is spelt another way."""
        if b"\r" in xml or b"\0" in xml or _NOT_PLAIN.search(xml):
            return None
        text, rows = xml.decode(), {}
        for tag in _AROUND:
            text = text.replace(tag, "\0")
        *lines, rest = text.split("</row>")
        try:
            for line in lines:
                number, cells = self._row(line)
                if cells:
                    rows[number] = cells
        except ValueError:
            return None
        return None if "\0" in rest else rows

    def _row(self, line: str) -> tuple[int, list[Value]]:
        if not (start := _ROW.match(line, max(line.rfind("<row"), 0))):
            raise ValueError("The row has no number.")
        pieces, number = line.split("\0"), int(start[1])
        markup = "\0".join(pieces[::2])
        if number > self._styles:  # Else its number might be the end of a style's.
            markup = markup.replace(f'{number}"', '"')
        if not (shape := self._shapes.get(markup)):
            if len(self._shapes) > _MOST_SHAPES:
                self._shapes.clear()
            shape = self._shapes[markup] = self._shape(line, markup)
        cells = values = list(map(operator.call, shape.converts, pieces[1::2]))
        if shape.columns:
            cells = [None] * (max(shape.columns) + 1)
            for column, value in zip(shape.columns, values, strict=True):
                cells[column] = value
        while cells and cells[-1] is None:
            cells.pop()
        return number - 1, cells

    def _shape(self, line: str, markup: str) -> _Shape:
        found, converts, columns = _CELL.findall(line), list[Convert](), []
        for name, style, kind, figure, inline in found:
            if inline or (figure and kind == "s"):
                converts.append(_text if inline else self._shared)
            elif figure:
                converts.append(self._number(style or "0"))
                self.styles_met.add(style)
            else:
                continue
            columns.append(column_of(name))
        whole = (len(found), 2 * len(columns)) == (line.count("<c"), line.count("\0"))
        if not whole or re.search("xmlns|:c[ >]", markup) or max(columns, default=0) > LAST_COLUMN:
            raise ValueError("A cell is not plain.")
        return _Shape(converts, None if columns == list(range(len(columns))) else columns)


@lru_cache(maxsize=1 << 16)
def _text(xml: str) -> str | None:
    return decode(ElementTree.fromstring(f"<t>{xml}</t>").text or "" if "&" in xml else xml) or None
