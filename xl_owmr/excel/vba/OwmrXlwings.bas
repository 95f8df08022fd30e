Attribute VB_Name = "OwmrXlwings"
' Every call into the xlwings add-in. They are late-bound, so no VBA reference is needed, and a
' saved workbook outlives the xlwings release that it was made with.
Option Explicit
Option Private Module

Private server As Object

Public Function XlwingsIsOpen() As Boolean
    XlwingsIsOpen = IsOpen("xlwings.xlam")
End Function

Public Sub XlwingsRun(ByVal statement As String)
    Application.Run "xlwings.xlam!RunPython", statement
End Sub

' The rest is for Windows only. The server is kept, since only the active workbook can start it.
Public Sub XlwingsStart()
    Set server = Application.Run("xlwings.xlam!XLPy")
End Sub

Public Function XlwingsIsRunning() As Boolean
    On Error GoTo gone
    If Not server Is Nothing Then XlwingsIsRunning = server.Bool(1)
gone:
End Function

Public Function XlwingsCall(ByVal title As String, ByVal given As Variant, ByVal book As Object) As Variant
    XlwingsCall = server.CallUDF(PYTHON_FUNCTIONS, title, given, book)
End Function
