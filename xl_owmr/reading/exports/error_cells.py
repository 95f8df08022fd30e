"""The cells of .xls, .xlsb and .ods workbooks that hold errors. Calamine gives them as empty."""

import io
import posixpath
import struct
import zipfile
from collections.abc import Iterator

from lxml import etree

#: A row, a column, and the error, as in #N/A
ErrorCell = tuple[int, int, str]
#: By their numbers in [MS-XLS] and [MS-XLSB]
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_ROW, _CELL_ERROR, _FORMULA_ERROR, _SHEET = 0, 3, 11, 156
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
#: A run of equal cells or rows is followed no further than this.
LONGEST_RUN = 1000


def error_cells(content: bytes, sheet: str) -> list[ErrorCell]:
    """Those of one sheet. Raise `ValueError` if the file cannot be searched for them."""
    try:
        if not content.startswith(b"PK"):
            return list(_in_xls(content, sheet))
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            is_ods = "content.xml" in archive.namelist()
            return list((_in_ods if is_ods else _in_xlsb)(archive, sheet))
    except Exception as error:  # Three parsers, each with its own ways to fail
        raise ValueError(sheet) from error


def _in_xls(content: bytes, sheet: str) -> Iterator[ErrorCell]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        on_demand=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    if sheet not in book.sheet_names():  # A chart
        return
    cells = book.sheet_by_name(sheet)
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, _ERRORS.get(cells.cell_value(row, column), "#N/A")


def _in_ods(archive: zipfile.ZipFile, sheet: str) -> Iterator[ErrorCell]:
    text = archive.read("content.xml")
    if b'"error"' not in text and b">#" not in text and b">Err:" not in text:
        return
    root = etree.fromstring(text, etree.XMLParser(resolve_entities=False, huge_tree=True))
    table = next(t for t in root.iter(f"{_TABLE}table") if t.get(f"{_TABLE}name") == sheet)
    for rows, row in _runs(table.iter(f"{_TABLE}table-row"), "rows"):
        for columns, cell in _runs(row.iterchildren(f"{_TABLE}*"), "columns"):
            shown = "".join(cell.itertext()).strip()
            computed = cell.get(f"{_TABLE}formula") and not cell.get(f"{_OFFICE}string-value")
            marked = "error" in (cell.get(f"{_CALC}value-type"), cell.get(f"{_OFFICE}value-type"))
            if marked or (computed and shown.startswith(("#", "Err:"))):
                yield from ((r, c, shown) for r in rows for c in columns)


def _runs(elements: Iterator[etree._Element], what: str) -> Iterator[tuple[range, etree._Element]]:
    at = 0
    for element in elements:
        times = int(element.get(f"{_TABLE}number-{what}-repeated", "1"))
        yield range(at, at + min(times, LONGEST_RUN)), element
        at += times


def _in_xlsb(archive: zipfile.ZipFile, sheet: str) -> Iterator[ErrorCell]:
    parts = {name.replace("\\", "/"): name for name in archive.namelist()}
    parser = etree.XMLParser(resolve_entities=False)
    links = etree.fromstring(archive.read(parts["xl/_rels/workbook.bin.rels"]), parser)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    listed = (d for kind, d in _records(archive.read(parts["xl/workbook.bin"])) if kind == _SHEET)
    link = next(texts[0] for data in listed if (texts := _texts(data[8:]))[1] == sheet)
    row = 0
    for kind, data in _records(
        archive.read(parts[posixpath.join("xl", targets[link]).lstrip("/")])
    ):
        if kind == _ROW:
            row = struct.unpack_from("<I", data)[0]
        elif kind in (_CELL_ERROR, _FORMULA_ERROR):
            yield row, struct.unpack_from("<I", data)[0], _ERRORS.get(data[8], "#N/A")


def _records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record has its kind and its size in front, in seven bits to a byte."""
    at = 0
    while at < len(stream):
        numbers = [0, 0]
        for n in (0, 1):
            for shift in range(0, 28, 7):
                numbers[n] |= (stream[at] & 127) << shift
                at += 1
                if stream[at - 1] < 128:
                    break
        yield numbers[0], stream[at : (at := at + numbers[1])]


def _texts(data: bytes) -> list[str]:
    texts = []
    while len(data) >= 4:
        end = 4 + 2 * struct.unpack_from("<I", data)[0]
        texts.append(data[4:end].decode("utf-16-le"))
        data = data[end:]
    return texts
