"""A long CSV file, split with arrays. No cell becomes a Python object until it is asked for.

It gives what the `csv` module would, and declines a file whose quotes or line ends are irregular.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Ints
from xl_owmr.reading.exports.coding import coded

Words = NDArray[np.uint64]
_QUOTE, _LINE = b'"\n'
#: Cells are compared eight bytes at a time, unless one is longer than this.
LONGEST = 128
_MASKS = np.array([(1 << 8 * n) - 1 for n in range(9)], np.uint64)
#: 2⁶⁴ over the golden ratio, for multiplicative hashing (Knuth, volume 3, section 6.4)
_GOLDEN = 0x9E3779B97F4A7C15


class LongText:
    """A `Store` of UTF-8 text. ``ends`` has the place of the byte after each cell, behind a -1."""

    def __init__(self, content: bytes, ends: Ints, separator: bytes) -> None:
        self._content, self._ends = content, ends
        data = np.frombuffer(content, np.uint8)
        last = np.flatnonzero(data[ends[1:]] == _LINE) + 1
        first = np.append(0, last[:-1])
        starts, filled = ends[first] + 1, np.ones(len(first), bool)
        quoted = data[starts] == _QUOTE
        for n in np.flatnonzero(np.isin(data[starts + quoted], [*separator, *b'"\n '])).tolist():
            if not content[starts[n] : ends[last[n]]].strip(separator + b'" '):
                filled[n] = any(self._cells(first[n], last[n]))
        self.on_sheet: Ints = np.flatnonzero(filled)
        self.widths: Ints = (last - first)[filled]
        self._first = first[filled]

    @classmethod
    def split(cls, content: bytes, separator: bytes) -> "LongText | None":
        """Find the cells, or return None if the text is irregular."""
        if b"\r" in content:
            content = content.replace(b"\r\n", b"\n")
        if len(separator) != 1 or b"\r" in content or b"\0" in content:
            return None
        content += b"\n" * (not content.endswith(b"\n")) + bytes(LONGEST + 8)
        data = np.frombuffer(content, np.uint8)
        ends = np.flatnonzero((data == separator[0]) | (data == _LINE))
        if b'"' in content:
            quotes, edges = np.flatnonzero(data == _QUOTE), [0, _QUOTE, _LINE, *separator]
            beside = np.append(data[quotes[::2] - 1], data[quotes[1::2] + 1])
            if len(quotes) % 2 or not np.isin(beside, edges).all():
                return None
            ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
        return cls(content, np.append(-1, ends), separator)

    def row(self, n: int) -> list[Value]:
        return self._cells(self._first[n], self._first[n] + self.widths[n])

    def block(self, columns: Sequence[int], start: int) -> tuple[list[Value], Ints]:
        wanted = np.array(columns)
        cell = (self._first[start:, None] + wanted).ravel()
        begin = self._ends.take(cell, mode="clip") + 1
        size = self._ends[1:].take(cell, mode="clip") - begin
        if self.widths[start:].min(initial=max(columns) + 1) <= max(columns):
            size[(self.widths[start:, None] <= wanted).ravel()] = 0
        twin = self._twins(begin, size)
        new = twin == np.arange(len(twin))
        spans = zip(begin[new].tolist(), (begin[new] + size[new]).tolist(), strict=True)
        values, codes = coded(_value(self._content[a:b]) for a, b in spans)
        by_cell = np.empty(len(twin), np.intp)
        by_cell[new] = codes
        return values, by_cell[twin]

    def _cells(self, first: int, last: int) -> list[Value]:
        ends = self._ends[first : last + 1].tolist()
        return [_value(self._content[a + 1 : b]) for a, b in pairwise(ends)]

    def _twins(self, begin: Ints, size: Ints) -> Ints:
        """For each cell, the first with the same bytes; or for very long cells, itself."""
        if not len(size) or (longest := int(size.max())) > LONGEST:
            return np.arange(len(size))
        eights = np.ndarray((len(self._content) - 7,), "<u8", self._content, strides=(1,))
        words = [
            eights[n:][begin] & _MASKS.take(size - n, mode="clip")
            for n in range(0, longest or 1, 8)
        ]
        twin, factor = _first_in_slot(words, _GOLDEN), _GOLDEN
        left = np.flatnonzero(np.any([word != word[twin] for word in words], axis=0))
        while len(left):  # These shared a slot with other bytes, and try again.
            factor = factor * _GOLDEN % 2**64
            twin[left] = left[_first_in_slot([word[left] for word in words], factor)]
            left = left[np.any([word[left] != word[twin[left]] for word in words], axis=0)]
        return twin


def _first_in_slot(words: list[Words], factor: int) -> Ints:
    """Hash each cell's words to a slot, and return the first cell in that slot."""
    key = words[0] * np.uint64(factor)
    for word in words[1:]:
        key = (key ^ (key >> np.uint64(32)) ^ word) * np.uint64(factor)
    bits = min(len(key).bit_length() + 1, 20)
    slot = (key >> np.uint64(64 - bits)).view(np.int64)
    first = np.full(1 << bits, len(key))
    np.minimum.at(first, slot, np.arange(len(key)))
    return first[slot]


def _value(cell: bytes) -> Value:
    text = cell.decode()
    return (text[1:-1].replace('""', '"') if text[:1] == '"' else text.lstrip(" ")) or None
