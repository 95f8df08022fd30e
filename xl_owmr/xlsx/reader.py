"""The values of a sheet in a file.

openpyxl would need two passes to tell an unsaved formula from an empty cell, and visits every
row that is merely formatted. This reads a sheet once, and skips rows without values unparsed.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cached_property, lru_cache, partial
from xml.etree import ElementTree

from xl_owmr.cells.book import ROWS_BESIDE_DATA, too_many_rows
from xl_owmr.cells.grid import LAST_COLUMN, Grid, Unreadable, Value, column_of
from xl_owmr.xlsx.formats import Formats
from xl_owmr.xlsx.package import Package, tag
from xl_owmr.xlsx.plain_rows import Convert, PlainRows
from xl_owmr.xlsx.text import decode

CHUNK = 1 << 18
_DATA_BEGINS = re.compile(rb"<(\w+:)?sheetData\b[^>]*?(/?)>")
_ROW, _VALUE, _FORMULA, _INLINE, _TEXT, _RUN = map(tag, ("row", "v", "f", "is", "t", "r"))
_LAST_ROW = re.compile(rb'<row r="(\d+)"')


class SheetReader:
    """Reads the sheets of one package."""

    def __init__(self, package: Package, workbook: str) -> None:
        self.package, self.workbook = package, workbook
        root = package.peek(workbook)
        properties, calculation = root.find(tag("workbookPr")), root.find(tag("calcPr"))
        self.from_1904 = properties is not None and properties.get("date1904") in ("1", "true")
        epoch = datetime(1904, 1, 1) if self.from_1904 else datetime(1899, 12, 30)
        self._dated = lru_cache(maxsize=1 << 12)(partial(_dated, epoch))
        # XlsxWriter's signature. It saves 0 for a formula whose value it was not given.
        self._zero_may_be_unsaved = calculation is not None and dict(calculation.attrib) == {
            "calcId": "124519",
            "fullCalcOnLoad": "1",
        }

    def forget_styles(self) -> None:
        """Read the workbook's styles again when they are next needed, since some were added."""
        vars(self).pop("_formats", None)

    def check_length(self, name: str, part: str, most_rows: int) -> None:
        """Refuse a sheet with too many rows, counting them without parsing any."""
        if self.package.size(part) > 20 * most_rows:
            count = 0
            for _, prefix, chunk in self._chunks(part, CHUNK):
                value, inline = b"</%bv>" % prefix, b"</%bis>" % prefix
                count += sum(value in r or inline in r for r in chunk.split(b"</%brow>" % prefix))
                if count > most_rows + ROWS_BESIDE_DATA:
                    raise too_many_rows(name, most_rows)

    def read(self, name: str, part: str, before_row: int | None = None) -> Grid:
        """Read a sheet, or its first rows."""
        rows: dict[int, list[Value]] = {}
        formulas: list[tuple[list[Value], int]] = []
        number, captions = -1, dict[int, dict[int, str]]()
        size = CHUNK if before_row is None else CHUNK // 32 + 1
        quick = PlainRows(self._converter, self._shared, self._formats.count)
        for head, prefix, chunk in self._chunks(part, size):
            plain = quick.read(chunk) if before_row is None and _is_utf_8(head) else None
            self._formats.note_captions(chunk, captions, quick.styles_met if plain else None)
            if plain:
                rows |= plain
                last = _LAST_ROW.match(chunk, max(chunk.rfind(b"<row"), 0))
                number = int(last[1]) - 1 if last else max(plain)
                continue
            tail = b"</%bsheetData></%bworksheet>" % (prefix, prefix)
            for row in ElementTree.fromstring(head + chunk + tail).iter(_ROW):
                number = int(row.get("r") or number + 2) - 1
                if before_row is not None and number >= before_row:
                    return Grid(name, rows)
                if cells := self._cells(row, formulas):
                    rows[number] = cells
        if self._zero_may_be_unsaved and all(cells[c] == 0 for cells, c in formulas):
            for cells, column in formulas:
                cells[column] = Unreadable()
        return Grid(name, dict(sorted(rows.items())), captions=captions)

    def _converter(self, style: str) -> Convert:
        """What reads a number in a cell style."""
        return self._dated if style in self._formats.dates else float

    def _shared(self, index: str) -> Value:
        return self._strings[int(index)] or None

    def _chunks(self, part: str, size: int) -> Iterator[tuple[bytes, bytes, bytes]]:
        """Yield the XML up to the rows, its namespace prefix, and runs of whole rows."""
        with self.package.open(part) as stream:
            buffer = b""
            while not (begins := _DATA_BEGINS.search(buffer)):
                if not (more := stream.read(size + len(buffer))):
                    raise ValueError("no sheetData")
                buffer += more
            if begins[2]:
                return
            head, prefix, buffer = buffer[: begins.end()], begins[1] or b"", buffer[begins.end() :]
            row, ends = b"<%brow" % prefix, b"</%bsheetData>" % prefix
            marks = [b"<" + prefix + name for name in (b"v", b"is", b"f")]
            while True:
                end = buffer.find(ends)
                cut = end if end >= 0 else max(buffer.rfind(row), 0)
                chunk, buffer = buffer[:cut], buffer[cut:]
                # Rows without numbers of their own are counted, so they cannot be skipped.
                if any(mark in chunk for mark in marks) or (chunk and b' r="' not in chunk):
                    yield head, prefix, chunk
                if end >= 0:
                    return
                if not (more := stream.read(size + len(buffer))):
                    raise ValueError("sheetData never ends")
                buffer += more

    def _cells(
        self, row: ElementTree.Element, formulas: list[tuple[list[Value], int]]
    ) -> list[Value]:
        cells: list[Value] = []
        column = -1
        for cell in row:
            name = cell.get("r")
            column = column_of(name.rstrip("0123456789")) if name else column + 1
            if len(cell) and (value := self._value(cell)) is not None:
                _place(cells, column, value)
                if cell[0].tag == _FORMULA:
                    formulas.append((cells, column))
        return cells

    def _value(self, cell: ElementTree.Element) -> Value:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if not text:
            if (inline := cell.find(_INLINE)) is not None:
                return _rich_text(inline) or None
            saved_as_empty = kind == "str" and text is not None
            return Unreadable() if cell[0].tag == _FORMULA and not saved_as_empty else None
        if kind == "n":
            return self._converter(cell.get("s", "0"))(text)
        if kind == "s":
            return self._shared(text)
        if kind == "b":
            return text in ("1", "true")
        if kind == "d":
            return datetime.fromisoformat(text).replace(tzinfo=None) if "-" in text else text
        return Unreadable(text) if kind == "e" else decode(text)

    @cached_property
    def _strings(self) -> list[str]:
        strings = []
        if part := self.package.linked(self.workbook, "sharedStrings"):
            with self.package.open(part) as stream:
                for _, element in ElementTree.iterparse(stream):
                    if element.tag == tag("si"):
                        strings.append(_rich_text(element))
                        element.clear()
        return strings

    @cached_property
    def _formats(self) -> Formats:
        return Formats(self.package, self.workbook)


def _place(cells: list[Value], column: int, value: Value) -> None:
    if not 0 <= column <= LAST_COLUMN:
        raise ValueError("no such column")
    cells += [None] * (column + 1 - len(cells))
    cells[column] = value


def _dated(epoch: datetime, text: str) -> Value:
    """A number in a date format."""
    in_range = 0 <= (number := float(text)) < 2_900_000
    return epoch + timedelta(seconds=round(number * 86400)) if in_range else number


def _is_utf_8(head: bytes) -> bool:
    declared = re.match(rb"[^>]*encoding=.([\w-]+)", head)
    return not declared or declared[1].upper() == b"UTF-8"


def _rich_text(element: ElementTree.Element) -> str:
    """Plain or formatted text, without the phonetic guides that may sit beside it."""
    runs = [run.findtext(_TEXT, "") for run in element.findall(_RUN)]
    return decode(element.findtext(_TEXT, "") + "".join(runs))
