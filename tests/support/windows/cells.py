"""Excel's ranges and tables, over LibreOffice.

They keep those habits that could hurt us: text is parsed unless it begins with an apostrophe,
errors come as codes, money comes rounded to four decimals, and dates claim to be in UTC.
"""

import datetime
import re
from contextlib import suppress
from decimal import Decimal

from support.office import run_macro
from support.windows.com import Collection, Object, Refusal
from xl_owmr.cells.grid import Area

NOT_AVAILABLE = -2146826246
DATE, CURRENCY = 2, 8
DAY_0 = datetime.datetime(1899, 12, 30, tzinfo=datetime.UTC)
#: LibreOffice's flags for values, text and formulas, and for everything but drawings
CONTENTS, ALL_BUT_DRAWINGS = 23, 1023 - 128


def area_of(at):
    height, width = at.EndRow - at.StartRow + 1, at.EndColumn - at.StartColumn + 1
    return Area(at.StartRow, at.StartColumn, height, width)


class Range(Object):
    def __init__(self, sheet, cells):
        self.sheet, self.cells, self.at = sheet, cells, cells.RangeAddress
        self.area = area_of(self.at)

    Worksheet = property(lambda self: self.sheet)
    Row = property(lambda self: self.area.row + 1)
    Column = property(lambda self: self.area.column + 1)
    Count = property(lambda self: self.area.height * self.area.width)
    Rows = property(lambda self: self._part(0, 0, self.area.height, 1))
    Columns = property(lambda self: self._part(0, 0, 1, self.area.width))
    Left = property(lambda self: self.cells.Position.X)
    Top = property(lambda self: self.cells.Position.Y)
    Width = property(lambda self: self.cells.Size.Width)
    Height = property(lambda self: self.cells.Size.Height)
    ColumnWidth = property(None, lambda s, n: setattr(s.cells.Columns, "Width", n * 200 + 130))
    RowHeight = property(None, lambda s, n: setattr(s.cells.Rows, "Height", n * 35.3))
    Value2 = property(lambda self: self._flat(self._exact()))

    @property
    def Address(self):
        return self.area.fixed() if self.Count > 1 else self.area.fixed().partition(":")[0]

    def Item(self, RowIndex, ColumnIndex):
        return self._part(RowIndex - 1, ColumnIndex - 1, 1, 1)

    def Merge(self, Across=False):
        self.cells.merge(True)

    def ClearContents(self):
        self.cells.clearContents(CONTENTS)

    def Clear(self):
        for table in list(self.sheet.ListObjects):  # One that is wholly cleared is gone.
            area = table.Range.area
            if (area.row, area.column) in self.area and area.last in self.area:
                self.sheet.book.document.DatabaseRanges.removeByName(table.Name)
        self.cells.merge(False)
        self.cells.clearContents(ALL_BUT_DRAWINGS)

    @property
    def Value(self):
        rows, formats = self._exact(), self.sheet.book.document.NumberFormats
        for part in self.cells.CellFormatRanges:
            if (kind := formats.getByKey(part.NumberFormat).Type) & (DATE | CURRENCY):
                at = area_of(part.RangeAddress)
                left = at.column - self.area.column
                for row in rows[at.row - self.area.row :][: at.height]:
                    row[left : left + at.width] = (_shown(v, kind) for v in row[left:][: at.width])
        return self._flat(rows)

    @Value.setter
    def Value(self, rows):
        if self.sheet.sheet.isProtected():
            raise Refusal("The cell or chart you're trying to change is on a protected sheet.")
        formulas = {}

        def parse(value, place):
            if isinstance(value, datetime.datetime):
                return (value - DAY_0) / datetime.timedelta(1)
            if not isinstance(value, str) or value[:1] == "'":
                return value[1:] if isinstance(value, str) else float(value)
            if value[:1] == "=":
                formulas[place] = value
            with suppress(ValueError):
                return float(value)
            return value

        rows = rows if isinstance(rows, list | tuple) else [[rows]]
        self.cells.DataArray = [
            [parse(value, (c, r)) for c, value in enumerate(row)] for r, row in enumerate(rows)
        ]
        # LibreOffice calls only a workbook's own functions, and needs no file name.
        cells = [(*at, re.sub(r"'[^']*'!(?=OWMR_)", "", text)) for at, text in formulas.items()]
        if cells:
            self._macro("EnterFormulas", tuple(cells))

    @property
    def Formula(self):
        rows = [[text.removeprefix("'") for text in row] for row in self.cells.FormulaArray]
        places = [(c, r) for r, row in enumerate(rows) for c, t in enumerate(row) if t[:1] == "="]
        texts = self._macro("ReadFormulas", tuple(places)) if places else ()
        for (c, r), text in zip(places, texts, strict=True):
            rows[r][c] = text
        return self._flat(rows)

    @Formula.setter
    def Formula(self, rows):
        self.Value = rows

    def _part(self, row, column, height, width):
        """It may reach beyond this range."""
        top, left = self.area.row + row, self.area.column + column
        corners = left, top, left + width - 1, top + height - 1
        return Range(self.sheet, self.sheet.sheet.getCellRangeByPosition(*corners))

    def _flat(self, rows):
        return rows[0][0] if self.Count == 1 else tuple(map(tuple, rows))

    def _exact(self):
        rows = self.cells.DataArray
        return [[NOT_AVAILABLE if v is None else None if v == "" else v for v in r] for r in rows]

    def _macro(self, name, *arguments):
        """LibreOffice's VBA layer is what speaks Excel's language of formulas."""
        where = self.sheet.Name, (self.Row, self.Column)
        return run_macro(self.sheet.book.document, name, *where, *arguments)[0]


def _shown(value, kind):
    if not isinstance(value, float):
        return value
    return DAY_0 + datetime.timedelta(value) if kind & DATE else Decimal(f"{value:.4f}")


class ListObjects(Collection):
    def __init__(self, sheet):
        self.sheet = sheet

    def __iter__(self):
        ranges, index = self.sheet.book.document.DatabaseRanges, self.sheet.Index - 1
        tables = map(ranges.getByName, ranges.ElementNames)
        return (ListObject(self.sheet, t) for t in tables if t.DataArea.Sheet == index)


class ListObject(Object):
    """LibreOffice only keeps a table's extent, so the Total Row is moved here."""

    def __init__(self, sheet, table):
        self.sheet, self.table = sheet, table

    Name = property(lambda self: self.table.Name)
    Range = property(lambda self: self.sheet.Range(str(area_of(self.table.DataArea))))
    ShowHeaders = property(lambda self: self.table.ContainsHeader)
    ShowTotals = property(lambda self: self.table.TotalsRow)

    def Resize(self, Range):
        old, new = self.Range, Range.area
        if new.row != old.area.row or new.height < 2 + self.ShowTotals:
            raise Refusal("The headers must remain in the same row.")
        if self.ShowTotals and new.height != old.area.height:
            totals = old._part(old.area.height - 1, 0, 1, old.area.width)
            corner = self.sheet.sheet.getCellByPosition(old.area.column, new.last[0])
            self.sheet.sheet.moveRange(corner.CellAddress, totals.at)
        self.table.DataArea = Range.at
