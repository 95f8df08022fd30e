"""A workbook's own VBA in LibreOffice, with this process standing in for the xlwings add-in."""

import sys
import traceback
from contextlib import contextmanager
from unittest import mock

import xlwings
from pyopenvba import ExcelFile

from support.office import rows_in, run_macro
from support.windows import pywin32
from support.windows.application import Application

#: Takes the place of vba/OwmrXlwings.bas, and nothing else is replaced.
HOP = """Attribute VB_Name = "OwmrXlwings"
Option Explicit
Public Function XlwingsIsOpen() As Boolean
    XlwingsIsOpen = True
End Function
Public Sub XlwingsRun(ByVal statement As String)
    Hop Array("run_python", statement, ActiveWorkbook.Name)
End Sub
Public Sub XlwingsStart()
    Hop Array("start_server")
End Sub
Public Function XlwingsIsRunning() As Boolean
    XlwingsIsRunning = Hop(Array("has_server"))
End Function
Public Function XlwingsCall(ByVal title As String, ByVal given As Variant, ByVal book As Object)
    Dim found, table(), r As Long, c As Long
    found = Hop(Array("call_udf", PYTHON_FUNCTIONS, title, given, book.Name))
    XlwingsCall = found
    If Not IsArray(found) Then Exit Function
    ReDim table(UBound(found), UBound(found(0)))
    For r = 0 To UBound(found)
        For c = 0 To UBound(found(0))
            table(r, c) = found(r)(c)
        Next
    Next
    XlwingsCall = table
End Function
Private Function Hop(ByVal message As Variant) As Variant
    Dim letter(0) As New com.sun.star.beans.NamedValue
    letter(0).Value = message
    Hop = GetDefaultContext().getValueByName("owmr.python").execute(letter())
End Function
Public Sub EnterFormulas(ByVal title As String, ByVal at As Variant, ByVal entries As Variant)
    Dim one, sheet As Object
    Set sheet = ThisWorkbook.Worksheets(title)
    For Each one In entries
        sheet.Cells(at(0) + one(1), at(1) + one(0)).Formula = one(2)
    Next
End Sub
Public Function ReadFormulas(ByVal title As String, ByVal at As Variant, ByVal places As Variant)
    Dim n As Long, one, texts(), sheet As Object
    Set sheet = ThisWorkbook.Worksheets(title)
    ReDim texts(UBound(places))
    For n = 0 To UBound(places)
        one = places(n)
        texts(n) = sheet.Cells(at(0) + one(1), at(1) + one(0)).Formula
    Next
    ReadFormulas = texts
End Function
Public Sub PressRibbon(ByVal callback As String, ByVal macro As String)
    Dim button As Object
    Set button = CreateUnoService("com.sun.star.form.component.CommandButton")
    button.Tag = macro
    Application.Run callback, button
End Sub
"""


def with_hop(source, target, change=None):
    """Copy a workbook. ``change`` may edit the source of its other modules too."""
    with ExcelFile(source) as file:
        for name, (old, new) in (change or {}).items():
            text = file.get_module(name)
            assert old in text
            file.set_module(name, text.replace(old, new))
        file.set_module("OwmrXlwings", HOP.replace("\n", "\r\n"))
        file.save(target)
    return target


class Excel:
    """An open workbook as a user sees it, and what the xlwings add-in does for its VBA."""

    def __init__(self, document):
        self.document, self.app = document, Application(document)
        self.crashes, self.udf_calls, self.starts, self.running = [], 0, 0, False

    @property
    def book(self):
        """The workbook as xlwings has it."""
        return xlwings.apps.active.books.active

    @property
    def active_sheet(self):
        return self.document.CurrentController.ActiveSheet.Name

    def macro(self, name, *arguments):
        return run_macro(self.document, name, *arguments)[0]

    def press(self, macro):
        """Click a ribbon button, and return the messages that Python showed."""
        self.app.alerts.clear()
        self.app.wire.calls.clear()
        self.app.ran.clear()
        self.macro("PressRibbon", "OwmrRibbonClick", macro)
        return list(self.app.alerts)

    def sheet_names(self):
        return list(self.document.Sheets.ElementNames)

    def rows(self, sheet):
        return rows_in(self.document, sheet)

    def range(self, sheet, cells):
        return self.app.ActiveWorkbook.Worksheets.Item(sheet).Range(cells)

    def __setitem__(self, place, entry):
        if place[0] not in self.sheet_names():
            self.document.Sheets.insertNewByName(place[0], len(self.sheet_names()))
        self.book.sheets[place[0]].range(place[1]).value = entry

    def evaluate(self, formula, sheet="Start", place="H1"):
        self[sheet, place] = formula
        self.document.calculateAll()
        return self.range(sheet, place).Value

    def run_python(self, statement, name):
        command = ["-c", f"--wb={name}", "--from_xl=1", "--app=EXCEL", f"--hwnd={self.app.Hwnd}"]
        with mock.patch.object(sys, "argv", command):
            exec(statement, {})

    def start_server(self):
        self.starts, self.running = self.starts + 1, True

    def has_server(self):
        return self.running

    def call_udf(self, module, function, arguments, name):
        self.udf_calls += 1
        book = pywin32.PyIDispatch(self.app.Workbooks.Item(name))
        with mock.patch.object(sys, "argv", ["-c"]):
            return xlwings.com_server.XLPython().CallUDF(module, function, arguments, book)


@contextmanager
def connected(office, path, kind=Excel):
    """Open a workbook with its macros on, and serve the calls that its hop makes."""
    import unohelper
    from com.sun.star.task import XJob

    class Job(unohelper.Base, XJob):
        def execute(self, letter):
            try:
                found = getattr(excel, letter[0].Value[0])(*letter[0].Value[1:])
            except BaseException:
                excel.crashes.append(traceback.format_exc())
                raise
            return tuple(map(tuple, found)) if isinstance(found, list | tuple) else found

    pywin32.load_windows_engine()
    with office.open(path, macros=True) as document:
        excel = kind(document)
        pywin32.desktop.excel = excel.app
        office.context.insertByName("owmr.python", Job())
        try:
            yield excel
        finally:
            office.context.removeByName("owmr.python")
            pywin32.desktop.excel = None
