"""The least .xlsb workbook that can be read, after [MS-XLSB]. No library writes the format."""

import struct
import zipfile

#: The error #N/A
NOT_AVAILABLE = object()
_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _record(kind, data=b""):
    def number(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128, n >> 7])

    return number(kind) + number(len(data)) + data


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _links(kind, target):
    return (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{_LINK}/{kind}" Target="{target}"/></Relationships>'
    )


def save(path, rows):
    """One sheet, of numbers and text."""
    size = struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)
    sheet = _record(129) + _record(148, size) + _record(145)
    for row, values in enumerate(rows):
        sheet += _record(0, struct.pack("<I", row) + bytes(13))
        for column, value in enumerate(values):
            cell = struct.pack("<2I", column, 0)
            if value is NOT_AVAILABLE:
                sheet += _record(3, cell + bytes([42]))
            elif isinstance(value, int | float):
                sheet += _record(5, cell + struct.pack("<d", value))
            else:
                sheet += _record(6, cell + _text(str(value)))
    listed = _record(156, struct.pack("<2I", 0, 1) + _text("rId1") + _text("One"))
    book = _record(131) + _record(143) + listed + _record(144) + _record(132)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", _links("officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/_rels/workbook.bin.rels", _links("worksheet", "worksheets/sheet1.bin"))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + _record(146) + _record(130))
    return path
