Attribute VB_Name = "OwmrButtons"
' What the buttons run, on the sheet and on the ribbon.
Option Explicit

Public Sub OwmrMorning()
    Start "morning"
End Sub

Public Sub OwmrSend()
    Start "send"
End Sub

Public Sub OwmrSolve()
    Start "solve"
End Sub

Public Sub OwmrOrders()
    Start "orders"
End Sub

Public Sub OwmrCheckInputs()
    Start "check"
End Sub

Public Sub OwmrClearResults()
    Start "clear"
End Sub

Public Sub OwmrSimulate()
    Start "simulate"
End Sub

Public Sub OwmrGenerate()
    Start "generate"
End Sub

Public Sub OwmrImportHistory()
    Start "import_history"
End Sub

Public Sub OwmrSelfTest()
    Start "self_test"
End Sub

' Excel looks for a ribbon's callback in the active workbook first, whose macros may be older.
' So the add-in's copy of this has another name, which build.py gives it.
Public Sub OwmrRibbonClick(ByVal control As Object)
    Select Case control.Tag ' An error would not come back through Application.Run.
        Case "OwmrMorning": OwmrMorning
        Case "OwmrSend": OwmrSend
        Case "OwmrSolve": OwmrSolve
        Case "OwmrOrders": OwmrOrders
        Case "OwmrCheckInputs": OwmrCheckInputs
        Case "OwmrClearResults": OwmrClearResults
        Case "OwmrSimulate": OwmrSimulate
        Case "OwmrGenerate": OwmrGenerate
        Case "OwmrImportHistory": OwmrImportHistory
        Case "OwmrSelfTest": OwmrSelfTest
    End Select
End Sub

' A workbook's own tab gives way to the add-in's.
Public Sub OwmrTabVisible(ByVal control As Object, ByRef shown As Variant)
    shown = Not IsOpen(ADDIN_FILE)
End Sub

Public Sub Auto_Open()
    Dim wasSaved As Boolean
    On Error Resume Next ' No step is worth a message while a file opens.
    wasSaved = ThisWorkbook.Saved
    PutBackConfig ThisWorkbook
    If IsOurs(SheetOf(ThisWorkbook, CONFIG_SHEET)) Then Configure ThisWorkbook
    DescribeFunctions
    ThisWorkbook.Saved = wasSaved
End Sub

Private Sub Start(ByVal action As String)
    DescribeFunctions ' An add-in opens before any workbook, when Excel may refuse this.
    TryPythonAgain
    RunAction action
End Sub
