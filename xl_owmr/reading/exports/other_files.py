"""Exports that are neither CSV nor .xlsx: older and other workbooks, and web pages."""

import io
import re
from datetime import date, datetime

from lxml import etree

from xl_owmr.cells.grid import LAST_COLUMN, Grid, Unreadable, Value
from xl_owmr.model.errors import InputError
from xl_owmr.reading.exports.error_cells import error_cells

_SAVE_AS = "Open it in a spreadsheet and save it as .xlsx or CSV, without a password."
_XML_2003 = "{urn:schemas-microsoft-com:office:spreadsheet}"


def is_other_book(content: bytes) -> bool:
    """Whether a file is an .xlsb or an .ods workbook. A zip file ends in the names of its parts."""
    parts = re.compile(rb"PK\x01\x02.{42}(xl[/\\]workbook\.bin|content\.xml)", re.DOTALL)
    return content.startswith(b"PK\x03\x04") and bool(parts.search(content[-200_000:]))


class OtherBook:
    """An .xls, .xlsb or .ods workbook, to read."""

    def __init__(self, content: bytes, label: str) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        self._content = content
        self._refusal = InputError(f"{label} is damaged, encrypted, or no workbook. {_SAVE_AS}")
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError:
            raise self._refusal from None

    def sheet_names(self) -> list[str]:
        """The names of all sheets, in order."""
        return list(self._book.sheet_names)

    def grid(self, sheet: str, most_rows: int) -> Grid:
        """Read a sheet. These formats hold too few rows to need the limit."""
        rows = self._rows(sheet, None)
        try:
            errors = error_cells(self._content, sheet)
        except ValueError:
            raise self._refusal from None
        for row, column, error in errors:
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = Unreadable(error)
        return _grid(sheet, rows)

    def top(self, sheet: str, rows: int) -> Grid:
        """Read a sheet's first rows, with no regard to errors."""
        return _grid(sheet, self._rows(sheet, rows))

    def _rows(self, sheet: str, rows: int | None) -> list[list[Value]]:
        from python_calamine import CalamineError

        try:
            found = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False, nrows=rows)
        except CalamineError:
            raise self._refusal from None
        return [list(map(_value, row)) for row in found]


def _value(cell: object) -> Value:
    if isinstance(cell, bool | float | datetime):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    return float(cell) if isinstance(cell, int) else str(cell) or None


def _grid(name: str, rows: list[list[Value]]) -> Grid:
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    return Grid(name, {n: row for n, row in enumerate(rows) if row})


def is_markup(text: str) -> bool:
    """Whether a file is a web page or XML, as many that are called .xls are."""
    return text[:200].lstrip()[:1] == "<" and bool(
        re.search(r"<(\w+:)?table\b", text, re.IGNORECASE)
    )


def read_markup(text: str, name: str) -> Grid:
    """The rows of all the tables of a web page or an XML Spreadsheet 2003, one below another."""
    if _XML_2003[1:-1] in text and re.search(r"<(\w+:)?Row\b", text):
        parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, recover=True)
        rows = etree.fromstring(text.lstrip().encode(), parser).iter(f"{_XML_2003}Row")
        return _grid(name, [_xml_row(row) for row in rows])
    page = etree.fromstring(text.encode(), etree.HTMLParser(encoding="utf-8", huge_tree=True))
    table: list[list[Value]] = []
    reach: dict[int, int] = {}  # By column, the last row that a merged cell covers
    for row in (row for row in page.iter("tr") if row.find(".//tr") is None):
        cells: list[Value] = []
        for cell in row.iterchildren("td", "th"):
            while reach.get(len(cells), -1) >= len(table):
                cells.append(None)
            value = " ".join(" ".join(cell.itertext()).split()) or None
            for n in range(_span(cell.get("colspan"))):
                reach[len(cells)] = len(table) + _span(cell.get("rowspan")) - 1
                cells.append(None if n else value)
        table.append(cells)
    return _grid(name, table)


def _span(text: str | None) -> int:
    return min(int(text), LAST_COLUMN) if text and text.isdecimal() and int(text) else 1


def _xml_row(row: etree._Element) -> list[Value]:
    cells: list[Value] = []
    for cell in row.iterchildren(f"{_XML_2003}Cell"):
        cells += [None] * (_span(cell.get(f"{_XML_2003}Index")) - 1 - len(cells))
        data = cell.find(f"{_XML_2003}Data")
        text = "" if data is None else "".join(data.itertext())
        number = data is not None and data.get(f"{_XML_2003}Type") == "Number"
        cells.append(
            float(text) if number and re.fullmatch(r"-?\d+(\.\d+)?", text) else text or None
        )
        if merged := cell.get(f"{_XML_2003}MergeAcross"):
            cells += [None] * _span(merged)
    return cells
