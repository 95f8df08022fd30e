"""An Excel that only shows a saved file, from memory. It serves functions, and next to no time.

So a benchmark over it measures our side alone, and a test of a large workbook needs no LibreOffice.
"""

import numpy as np
import openpyxl
import xlwings

from support.windows import pywin32
from support.windows.com import Collection, Object, Wire
from xl_owmr.cells.grid import Area
from xl_owmr.excel.names import EDITION


class Application(Object):
    Hwnd, Caller = 77, None

    def __init__(self, path):
        self.wire, self.book = Wire(), Workbook(self, path)

    Application = property(lambda self: self)
    WorksheetFunction = property(lambda self: WorksheetFunction())

    def Run(self, Macro, *arguments):
        return {"OwmrEdition": EDITION, "OwmrCaptions": ""}[Macro.rpartition("!")[2]]

    def ask(self, sheet, cell, function, *arguments):
        """Call a function from a cell, as the VBA does."""
        pywin32.desktop.excel, self.Caller = self, self.book.Worksheets.Item(sheet).Range(cell)
        book, server = pywin32.PyIDispatch(self.book), xlwings.com_server.XLPython()
        return server.CallUDF("xl_owmr.excel.functions", function, arguments, book)

    def enter(self, sheet, row, column, value):
        """Type a value in a cell, without the recalculation."""
        page = self.book.Worksheets.Item(sheet)
        page.values[row][column], page.texts[row][column] = value, str(value)
        page.numbers[row, column] = _number(value)


class WorksheetFunction(Object):
    def Aggregate(self, Arg1, Arg2, Arg3):
        at = Arg3.area
        return float(Arg3.sheet.numbers[at.row :, at.column :][: at.height, : at.width].sum())


class Workbook(Object):
    def __init__(self, app, path):
        self.app, self.name = app, path.name
        shown, typed = (openpyxl.load_workbook(path, data_only=only) for only in (True, False))
        self.sheets = Sheets(map(Worksheet, shown, typed))

    Application = property(lambda self: self.app)
    Name = property(lambda self: self.name)
    Worksheets = property(lambda self: self.sheets)


class Sheets(Collection):
    def __init__(self, sheets):
        self.sheets = list(sheets)

    def __iter__(self):
        return iter(self.sheets)


class Worksheet(Object):
    def __init__(self, shown, typed):
        self.name = shown.title
        self.values = [[float(v) if type(v) is int else v for v in row] for row in shown.values]
        self.texts = [["" if v is None else str(v) for v in row] for row in typed.values]
        self.numbers = np.array([list(map(_number, row)) for row in self.values])

    Name = property(lambda self: self.name)
    UsedRange = property(lambda s: Range(s, Area(0, 0, len(s.values), len(s.values[0]))))

    def Range(self, Cell1):
        return Range(self, Area.parse(Cell1))


class Range(Object):
    def __init__(self, sheet, area):
        self.sheet, self.area = sheet, area

    Worksheet = property(lambda self: self.sheet)
    Address = property(lambda self: self.area.fixed())
    Value = property(lambda self: self.part(self.sheet.values))
    Formula = property(lambda self: self.part(self.sheet.texts))

    def part(self, rows):
        at = self.area
        return [row[at.column : at.column + at.width] for row in rows[at.row : at.row + at.height]]


def _number(value):
    return value if type(value) is float else 0.0
