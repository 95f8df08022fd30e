"""Excel's application, workbooks and sheets, over LibreOffice, which calculates and runs the VBA.

A class has only members that Microsoft documents for it, which a test checks.
"""

import re
from pathlib import Path
from urllib.parse import unquote

from support.office import run_macro
from support.windows.cells import ListObjects, Range
from support.windows.charts import ChartObjects
from support.windows.com import Collection, Object, Refusal, Wire

AUTOMATIC, MANUAL, NO_CELL = -4105, -4135, -2146826265


class Application(Object):
    Hwnd, StartupPath = 77, ""
    ScreenUpdating = EnableEvents = DisplayAlerts = True
    #: LibreOffice does not tell which cell is calculating, so this is as for a macro unless set.
    Caller = NO_CELL

    def __init__(self, document):
        self.wire, self.alerts, self.statuses = Wire(), [], [False]
        self.books = [Workbook(self, document)]
        #: The errors that no VBA routine caught. Excel would wait for a click on each.
        self.dialogs = []
        #: The macros that Python ran: file, name, arguments and result
        self.ran = []
        #: Set by tests: how to make a blank workbook. The files that were opened, and closed.
        self.new_document, self.opened, self.closed = None, [], []

    Application = property(lambda self: self)
    ActiveWorkbook = property(lambda self: self.books[0])
    Workbooks = property(lambda self: Workbooks(self))
    WorksheetFunction = property(lambda self: WorksheetFunction())
    StatusBar = property(lambda s: s.statuses[-1], lambda s, text: s.statuses.append(text))

    @property
    def Calculation(self):
        return AUTOMATIC if self.books[0].document.isAutomaticCalculationEnabled() else MANUAL

    @Calculation.setter
    def Calculation(self, mode):
        for book in self.books:
            book.document.enableAutomaticCalculation(mode != MANUAL)

    def Calculate(self):
        for book in self.books:
            book.document.calculateAll()

    def Run(self, Macro, *arguments):
        name, macro = re.fullmatch(r"'((?:[^']|'')+)'!(\w+)", Macro).groups()
        document = self.Workbooks.Item(name.replace("''", "'")).document
        # A small int would cross the bridge as a byte, which has no sign in Basic.
        arguments = [float(a) if type(a) is int else a for a in arguments]
        try:
            result = run_macro(document, macro, *arguments)[0]
        except LookupError:
            raise Refusal(f"Cannot run the macro '{Macro}'.") from None
        except Exception as error:
            self.dialogs.append(f"{macro}: {error}")
            return None
        self.ran.append((name, macro, arguments, result))
        return result


class WorksheetFunction(Object):
    def Aggregate(self, Arg1, Arg2, Arg3):
        from com.sun.star.sheet.GeneralFunction import SUM

        assert (Arg1, Arg2) == (9, 6)
        return Arg3.cells.computeFunction(SUM)


class Workbooks(Collection):
    def __init__(self, app):
        self.app = app

    Application = property(lambda self: self.app)

    def __iter__(self):
        return iter(self.app.books)

    def Add(self):
        self.app.books.append(Workbook(self.app, self.app.new_document()))
        return self.app.books[-1]

    def Open(self, Filename, *options):
        self.app.opened.append(Filename)
        return Workbook(self.app, None, Path(Filename).name)


class Workbook(Object):
    def __init__(self, app, document, name=None):
        self.app, self.document = app, document
        self.name = name or unquote(document.URL.rpartition("/")[2])
        #: By sheet: what LibreOffice has no place for
        self.charts = {}
        #: A path, a web address, or nothing if it was never saved
        self.address = unquote(document.URL.removeprefix("file://")) if document else ""

    Application = property(lambda self: self.app)
    Name = property(lambda self: self.name)
    Worksheets = property(lambda self: Sheets(self))
    FullName = property(lambda self: self.address or self.name)
    Path = property(lambda self: re.sub(r"[/\\][^/\\]*$", "", self.address))
    ReadOnly, FileFormat = False, 52
    Date1904 = property(lambda self: self.document.NullDate.Year == 1904)

    def Save(self):
        if self.ReadOnly:
            raise Refusal("Document not saved.")
        self.document.store()

    def Close(self, SaveChanges):
        self.app.books.remove(self)
        self.app.closed.append(self.name)


class Sheets(Collection):
    def __init__(self, book):
        self.book, self.all = book, book.document.Sheets

    def __iter__(self):
        return (Worksheet(self.book, sheet) for sheet in self.all)

    def Item(self, Index):
        if isinstance(Index, str) and self.all.hasByName(Index):
            return Worksheet(self.book, self.all.getByName(Index))
        return super().Item(Index)

    def Add(self, Before=None, After=None):
        if self.book.document.isProtected():
            raise Refusal("Add method of Sheets class failed")
        name = f"Sheet{self.all.Count + 100}"
        self.all.insertNewByName(name, Before.Index - 1 if Before else After.Index)
        return self.Item(name)


class Worksheet(Object):
    def __init__(self, book, sheet):
        self.book, self.sheet = book, sheet

    Parent = property(lambda self: self.book)
    Index = property(lambda self: self.sheet.RangeAddress.Sheet + 1)
    Cells = property(lambda self: Range(self, self.sheet))
    ListObjects = property(lambda self: ListObjects(self))
    Name = property(lambda s: s.sheet.Name, lambda s, name: s.sheet.setName(name))

    @property
    def UsedRange(self):
        cursor = self.sheet.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(self, cursor)

    def Range(self, Cell1, Cell2=None):
        if Cell2 is not None:
            a, b = Cell1.at, Cell2.at
            corners = a.StartColumn, a.StartRow, b.EndColumn, b.EndRow
            return Range(self, self.sheet.getCellRangeByPosition(*corners))
        if "," in Cell1:  # Over COM the user's list separator counts, which may be a semicolon.
            raise Refusal("Method 'Range' of object '_Worksheet' failed")
        return Range(self, self.sheet.getCellRangeByName(Cell1))

    def ChartObjects(self):
        return ChartObjects(self)

    def Activate(self):
        self.book.document.CurrentController.setActiveSheet(self.sheet)

    def Move(self, Before):
        self.book.document.Sheets.moveByName(self.Name, Before.Index - 1)

    def Delete(self):
        self.book.document.Sheets.removeByName(self.Name)
