Attribute VB_Name = "OwmrBridge"
' From a button to Python: check what is needed, tell xlwings which Python to use, and tidy up.
'
' On Error does not catch what goes wrong inside xlwings, since that is called by Application.Run:
' Excel shows its own dialog, and ends every macro. So what would fail there is looked for first,
' and what must be put back is kept in the workbook, where the next click finds it.
Option Explicit
Option Private Module

Public Const NOT_CONFIGURED As String = "Click Check inputs once, to connect this workbook to Python."
Private Const RUN_SETUP As String = " Close Excel, run 'owmr setup' in a terminal, and try again."
Private Const CONFIG_CELLS As String = "A1:B200"
' Where a user's own xlwings settings wait during a click, under our mark
Private Const KEPT_MARK_CELL As String = "Y1"
Private Const KEPT_CELLS As String = "Y2:Z201"

Private lastMessage As String

Public Sub RunAction(ByVal action As String)
    Dim book As Object, problem As String, lent As Boolean, wasSaved As Boolean
    Dim calculating As Long, updating As Boolean, listening As Boolean
    problem = WhatIsMissing()
    If ActiveWorkbook Is Nothing Then problem = "Open a workbook first."
    If problem <> "" Then
        Tell problem
        Exit Sub
    End If
    Set book = ActiveWorkbook
    calculating = Application.Calculation
    updating = Application.ScreenUpdating
    listening = Application.EnableEvents
    wasSaved = book.Saved
    ' xlwings reads its settings from the active workbook, which Self-test has no other use for.
    lent = (action = "self_test") And (SheetOf(book, CONFIG_SHEET) Is Nothing)

    On Error GoTo failed
    Configure book
    Application.StatusBar = "OWMR: starting Python"
    XlwingsRun "import " & PYTHON_MACROS & " as macros; macros.run('" & action & "')"
tidy:
    On Error Resume Next
    PutBackConfig book
    If lent Then RemoveConfig book
    If lent Then book.Saved = wasSaved
    ' Python restores all this itself, unless it was killed. On a Mac it has only just started,
    ' and what was noted above may be the doing of an earlier click that is still running.
    If Not OnMac() Then
        Application.Calculation = calculating
        Application.ScreenUpdating = updating
        Application.EnableEvents = listening
    End If
    If problem <> "" Or Not OnMac() Then Application.StatusBar = False
    If problem <> "" Then Tell problem
    Exit Sub
failed:
    problem = "Python could not be started: " & Err.Description & vbLf & _
        "If this workbook is protected, unprotect it. Otherwise run 'owmr doctor' in a terminal."
    Resume tidy
End Sub

Public Function WhatIsMissing() As String
    Dim python As String
    python = Interpreter()
    If Not XlwingsIsOpen() Then
        WhatIsMissing = "The xlwings add-in is not loaded." & RUN_SETUP
    ElseIf python = "" Then
        WhatIsMissing = "No Python has been set up for OWMR." & RUN_SETUP
    ElseIf Not OnMac() Then ' A Mac would ask for permission just to look.
        If Not FileIsThere(python) Then WhatIsMissing = "Python is no longer at " & python & "." & RUN_SETUP
    End If
End Function

Public Sub Configure(ByVal book As Object)
    Dim sheet As Object, active As Object
    PutBackConfig book
    Set sheet = SheetOf(book, CONFIG_SHEET)
    If sheet Is Nothing Then
        Set active = book.ActiveSheet
        Set sheet = book.Worksheets.Add(, book.Sheets(book.Sheets.Count))
        sheet.Name = CONFIG_SHEET
        sheet.Range(CONFIG_CELLS).NumberFormat = "@"
        sheet.Cells(1, 1).Value = CONFIG_MARK
        active.Activate
        sheet.Visible = False
    End If
    CheckKeys sheet
    If Not IsOurs(sheet) Then
        sheet.Range(KEPT_CELLS).Formula = sheet.Range(CONFIG_CELLS).Formula
        sheet.Range(KEPT_MARK_CELL).Value = CONFIG_MARK
    End If
    SetKey sheet, "INTERPRETER_WIN", Interpreter()
    SetKey sheet, "INTERPRETER_MAC", Interpreter()
    SetKey sheet, "ADD_WORKBOOK_TO_PYTHONPATH", "false" ' It fails for a path on OneDrive.
    ' These mask the user's own xlwings settings. 0 means False in every language.
    SetKey sheet, "USE UDF SERVER", "0"
    SetKey sheet, "DEBUG UDFS", "0"
    SetKey sheet, "CONDA PATH", ""
    SetKey sheet, "CONDA ENV", ""
    SetKey sheet, "PYTHONPATH", ""
End Sub

Public Sub PutBackConfig(ByVal book As Object)
    Dim sheet As Object
    Set sheet = SheetOf(book, CONFIG_SHEET)
    If sheet Is Nothing Then Exit Sub
    If sheet.Range(KEPT_MARK_CELL).Text <> CONFIG_MARK Then Exit Sub
    sheet.Range(CONFIG_CELLS).Formula = sheet.Range(KEPT_CELLS).Formula
    sheet.Range(KEPT_MARK_CELL).Clear
    sheet.Range(KEPT_CELLS).Clear
End Sub

' xlwings fails on a key that stands twice.
Private Sub CheckKeys(ByVal sheet As Object)
    Dim row As Long
    row = 1
    Do While sheet.Cells(row, 1).Value <> ""
        If KeyRow(sheet, UCase(sheet.Cells(row, 1).Value)) <> row Then
            Err.Raise 1000, "OWMR", CONFIG_SHEET & "!A" & row & " repeats a setting. Delete that row."
        End If
        row = row + 1
    Loop
End Sub

Private Sub RemoveConfig(ByVal book As Object)
    Dim alerting As Boolean
    alerting = Application.DisplayAlerts
    Application.DisplayAlerts = False
    On Error Resume Next ' A protected workbook never got the sheet.
    book.Worksheets(CONFIG_SHEET).Delete
    Application.DisplayAlerts = alerting
End Sub

Public Function IsConfigured(ByVal book As Object) As Boolean
    Dim sheet As Object
    Set sheet = SheetOf(book, CONFIG_SHEET)
    If sheet Is Nothing Then Exit Function
    IsConfigured = (sheet.Cells(KeyRow(sheet, "INTERPRETER_WIN"), 2).Value = Interpreter())
End Function

Public Function IsOurs(ByVal sheet As Object) As Boolean
    If Not sheet Is Nothing Then IsOurs = (sheet.Cells(1, 1).Value = CONFIG_MARK)
End Function

Public Function SheetOf(ByVal book As Object, ByVal title As String) As Object
    Dim sheet As Object
    If book Is Nothing Then Exit Function ' No workbook is active in Protected View.
    For Each sheet In book.Worksheets
        If LCase(sheet.Name) = LCase(title) Then Set SheetOf = sheet
    Next
End Function

Public Function IsOpen(ByVal title As String) As Boolean
    On Error GoTo closed
    IsOpen = (Workbooks(title).Name <> "")
closed:
End Function

Public Function OnMac() As Boolean
    OnMac = InStr(Environ("HOME"), "/Library/Containers/") > 0
End Function

Public Sub Remember(ByVal message As String)
    lastMessage = message
End Sub

' Why the last button or function did not get its answer from Python. Self-test asks.
Public Function OwmrLastMessage() As String
    OwmrLastMessage = lastMessage
End Function

Private Sub Tell(ByVal message As String)
    Remember message
    MsgBox message, vbExclamation, "OWMR"
End Sub

' The path that 'owmr setup' recorded. The file is ASCII, with %XXXX for any other character.
Private Function Interpreter() As String
    Dim folder As String, record As String, pieces As Variant, channel As Integer, n As Long
    folder = Environ("USERPROFILE")
    If folder = "" Then folder = Environ("HOME")
    On Error GoTo absent
    channel = FreeFile
    Open folder & "/" & INTERPRETER_FILE For Input As #channel
    Line Input #channel, record
    Close #channel
    pieces = Split(record, "%")
    Interpreter = pieces(0)
    For n = 1 To UBound(pieces)
        Interpreter = Interpreter & ChrW(CLng("&H" & Left(pieces(n), 4))) & Mid(pieces(n), 5)
    Next
absent:
End Function

Private Function FileIsThere(ByVal place As String) As Boolean
    On Error GoTo unknown
    FileIsThere = (FileLen(place) >= 0)
    Exit Function
unknown:
    ' VBA cannot open a path with letters outside its code page, but xlwings may.
    FileIsThere = place Like "*[! -~]*"
End Function

Private Sub SetKey(ByVal sheet As Object, ByVal key As String, ByVal setting As String)
    Dim row As Long
    row = KeyRow(sheet, key)
    If sheet.Cells(row, 1).Value = "" Then sheet.Cells(row, 1).Value = key
    If CStr(sheet.Cells(row, 2).Value) <> setting Then sheet.Cells(row, 2).Value = setting
End Sub

' A key's row, or the first free one: xlwings stops reading at a gap.
Private Function KeyRow(ByVal sheet As Object, ByVal key As String) As Long
    Dim row As Long
    row = 1
    Do While sheet.Cells(row, 1).Value <> "" And UCase(sheet.Cells(row, 1).Value) <> key
        row = row + 1
    Loop
    KeyRow = row
End Function
