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

' Windows only. The server is kept, since xlwings can start it only from the active workbook.
Public Function XlwingsCall(ByVal title As String, ByVal given As Variant, ByVal book As Object) As Variant
    Dim running As Object
    If server Is Nothing Then
        If Not IsConfigured(ActiveWorkbook) Then Err.Raise 5, , NOT_CONFIGURED
        Set server = Application.Run("xlwings.xlam!XLPy")
    End If
    Set running = server
    Set server = Nothing ' It is kept only if it answers.
    XlwingsCall = running.CallUDF(PYTHON_FUNCTIONS, title, given, book)
    Set server = running
End Function
