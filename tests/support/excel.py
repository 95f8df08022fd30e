"""The committed template in LibreOffice, with this process standing in for the xlwings add-in."""

import importlib
import sys
import traceback
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace
from unittest import mock

import xlwings
from pyopenvba import ExcelFile

from support import engine
from support.office import rows_in

#: Takes the place of vba/OwmrXlwings.bas, and nothing else is replaced.
HOP = """Attribute VB_Name = "OwmrXlwings"
Option Explicit
Public Function XlwingsIsOpen() As Boolean
    XlwingsIsOpen = True
End Function
Public Sub XlwingsRun(ByVal statement As String)
    Hop Array(statement)
End Sub
Public Function XlwingsCall(ByVal title As String, ByVal given As Variant, ByVal book As Object)
    Dim found, table(), r As Long, c As Long
    found = Hop(Array(PYTHON_FUNCTIONS, title, given))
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
Public Function ReadFormulas(ByVal title As String, ByVal at As Variant, ByVal texts As Variant)
    Dim r As Long, c As Long, one, sheet As Object
    Set sheet = ThisWorkbook.Worksheets(title)
    For r = 0 To UBound(texts)
        one = texts(r)
        For c = 0 To UBound(one)
            If Left(one(c), 1) = "=" Then one(c) = sheet.Cells(at(0) + r, at(1) + c).Formula
        Next
        texts(r) = one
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


def with_hop(source, target):
    with ExcelFile(source) as file:
        file.set_module("OwmrXlwings", HOP.replace("\n", "\r\n"))
        file.save(target)
    return target


@contextmanager
def windows_udfs():
    """xlwings's own decorators and `call_udf`, which it loads only where pywin32 is."""
    absent = ("pythoncom", "pywintypes", "win32com", "win32com.client", "xlwings.com_server")
    windows = mock.Mock(is_range_instance=lambda _: False)
    with ExitStack() as stack:
        for name in (*absent, "xlwings.udfs", "xl_owmr.excel.functions"):
            stack.callback(sys.modules.pop, name, None)
            sys.modules.pop(name, None)
        sys.modules.update({name: mock.Mock() for name in absent})
        udfs = importlib.import_module("xlwings.udfs")
        patches = {"func": udfs.xlfunc, "arg": udfs.xlarg, "_xlwindows": windows}
        patches["engines"] = {"excel": SimpleNamespace(impl=engine.Engine, type="desktop")}
        stack.enter_context(mock.patch.multiple(xlwings, create=True, **patches))
        yield udfs


class Excel:
    """An open workbook as a user sees it."""

    def __init__(self, document):
        self.document, self.app = document, engine.App(document)
        self.book = xlwings.Book(impl=engine.Book(self.app))
        self.crashes, self.udf_calls = [], 0

    def macro(self, name, *arguments):
        return engine.run_macro(self.document, name, *arguments)[0]

    def press(self, macro):
        """Click a ribbon button, and return the messages that Python showed."""
        self.app.alerts.clear()
        self.macro("PressRibbon", "OwmrRibbonClick", macro)
        return list(self.app.alerts)

    def rows(self, sheet):
        return rows_in(self.document, sheet)

    def __setitem__(self, place, entry):
        self.book.sheets[place[0]].range(place[1]).value = entry

    def evaluate(self, formula, sheet="Start", place="H1"):
        self[sheet, place] = formula
        self.document.calculateAll()
        return self.book.sheets[sheet].range(place).value

    def answer(self, udfs, message):
        if len(message) == 1:
            return exec(message[0], {})
        self.udf_calls += 1
        rows = udfs.call_udf(*message)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))


@contextmanager
def connected(office, path):
    """Open a workbook with its macros on, and serve the calls that its hop makes."""
    import unohelper
    from com.sun.star.task import XJob

    class Job(unohelper.Base, XJob):
        def execute(self, letter):
            try:
                xlwings.Book(impl=engine.Book(excel.app)).set_mock_caller()
                return excel.answer(udfs, letter[0].Value)
            except Exception:
                excel.crashes.append(traceback.format_exc())
                raise

    with windows_udfs() as udfs, office.open(path, macros=True) as document:
        excel = Excel(document)
        office.context.insertByName("owmr.python", Job())
        try:
            yield excel
        finally:
            office.context.removeByName("owmr.python")
            if hasattr(xlwings.Book, "_mock_caller"):
                del xlwings.Book._mock_caller
