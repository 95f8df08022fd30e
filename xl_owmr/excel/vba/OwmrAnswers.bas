Attribute VB_Name = "OwmrAnswers"
' How a worksheet function gets its value: from the Cost formulas sheet, or else from Python.
Option Explicit
Option Private Module

Private Const ERROR_VALUE As Long = 2015
Private Const ERROR_NA As Long = 2042
Private Const REST_SECONDS As Long = 30

' Why and when Python last failed to start. That is slow, so the next try waits a while.
Private failure As String
Private failedAt As Double

Public Sub TryPythonAgain()
    failure = ""
End Sub

Public Function Plain(Optional argument As Variant) As Variant
    If IsMissing(argument) Then
        Plain = ""
    ElseIf TypeName(argument) = "Range" Then
        Plain = ValuesOf(argument)
    Else
        Plain = argument
    End If
End Function

Private Function ValuesOf(ByVal area As Object) As Variant
    ValuesOf = CVErr(ERROR_VALUE)
    If area.Areas.Count = 1 Then ValuesOf = area.Value
End Function

Public Function Answer(ByVal title As String, ByVal given As Variant) As Variant
    Dim book As Object, result As Variant, n As Long
    Answer = CVErr(ERROR_VALUE)
    For n = 0 To UBound(given)
        If IsError(given(n)) Then Exit Function
    Next
    Set book = CallingBook()
    Remember ""
    result = FromFormulas(title, given, book)
    Answer = result
    If IsWhole(result) Or (book Is Nothing) Then Exit Function
    If InFunctionWizard() Then Exit Function ' It calls the function at every key.
    If Not AskPython(title, given, book, result) Then Exit Function
    If VarType(result) = vbString Then ' Python answers a refusal in words.
        Remember result
        Answer = CVErr(ERROR_VALUE)
    Else
        Answer = result
    End If
End Function

Private Function IsWhole(ByVal result As Variant) As Boolean
    If IsArray(result) Then
        IsWhole = Not IsError(result(4, 1))
    Else
        IsWhole = Not IsError(result)
    End If
End Function

' A failure here is this cell's alone.
Private Function AskPython(ByVal title As String, ByVal given As Variant, ByVal book As Object, ByRef result As Variant) As Boolean
    Dim problem As String
    On Error GoTo failed
    If Not XlwingsIsRunning() Then problem = StartPython()
    Remember problem
    If problem <> "" Then Exit Function
    result = XlwingsCall(title, given, book)
    AskPython = True
    Exit Function
failed:
    Remember "Python did not answer: " & Err.Description
End Function

' Returns why it could not.
Private Function StartPython() As String
    Dim problem As String
    If OnMac() Then problem = "xlwings has no worksheet functions on a Mac."
    If problem = "" Then problem = WhatIsMissing()
    If problem = "" Then
        ' xlwings starts the Python that the active workbook names, whichever is calculating.
        If Not IsConfigured(ActiveWorkbook) Then problem = NOT_CONFIGURED
    End If
    If problem = "" And Abs(Timer - failedAt) < REST_SECONDS Then problem = failure
    StartPython = problem
    If problem <> "" Then Exit Function
    ' An error inside xlwings ends the function without coming back here, so it is noted first.
    failure = "Python did not start. Run 'owmr doctor' in a terminal."
    failedAt = Timer
    On Error GoTo failed
    XlwingsStart
    failure = ""
    Exit Function
failed:
    failure = "Python did not start: " & Err.Description
    failedAt = Timer
    StartPython = failure
End Function

Private Function CallingBook() As Object
    Set CallingBook = ThisWorkbook
    On Error Resume Next ' Called from a macro, there is no cell.
    If ThisWorkbook.IsAddin Then Set CallingBook = ActiveWorkbook
    Set CallingBook = Application.Caller.Parent.Parent
End Function

Private Function FromFormulas(ByVal title As String, ByVal given As Variant, ByVal book As Object) As Variant
    Dim sheet As Object, labels As Variant, table(0 To 4, 0 To 1) As Variant
    Dim first As Long, column As Long, n As Long
    FromFormulas = CVErr(ERROR_NA)
    Set sheet = SheetOf(book, FORMULAS_SHEET)
    If sheet Is Nothing Or title = "OWMR_SOLVE" Then Exit Function
    If title = "OWMR_COST" Then first = 1 ' Where the version is among the arguments
    For n = first + 1 To UBound(given)
        If Word(given(n)) <> "" Then Exit Function ' Only Python can price another policy.
    Next
    column = VersionColumn(sheet, Word(given(first)))
    If column = 0 Then
        If sheet.Cells(HEADER_ROW, 2).Value <> "" Then FromFormulas = CVErr(ERROR_VALUE)
        Exit Function
    End If
    labels = Split(PART_LABELS, ",")
    If title = "OWMR_T0" Then
        FromFormulas = Figure(sheet, T0_LABEL, column)
    ElseIf title = "OWMR_COST" Then
        FromFormulas = CVErr(ERROR_VALUE)
        For n = 0 To 4
            If Word(given(0)) = Word(labels(n)) Or (n = 4 And Word(given(0)) = "") Then FromFormulas = Figure(sheet, labels(n), column)
        Next
    Else
        For n = 0 To 4
            table(n, 0) = labels(n)
            table(n, 1) = Figure(sheet, labels(n), column)
        Next
        FromFormulas = table
    End If
End Function

' With no version named, the last one there is.
Private Function VersionColumn(ByVal sheet As Object, ByVal wanted As String) As Long
    Dim column As Long, heading As String
    For column = 2 To 3
        heading = Word(sheet.Cells(HEADER_ROW, column).Value)
        If heading <> "" And (wanted = "" Or wanted = heading) Then VersionColumn = column
    Next
End Function

Private Function Figure(ByVal sheet As Object, ByVal label As String, ByVal column As Long) As Variant
    Dim row As Long
    Figure = CVErr(ERROR_NA)
    For row = HEADER_ROW + 1 To HEADER_ROW + 6
        ' A plain number there is what Solve found, and the parameters may have changed since.
        If sheet.Cells(row, 1).Value = label And sheet.Cells(row, column).HasFormula Then
            If Application.WorksheetFunction.Count(sheet.Cells(row, column)) = 1 Then Figure = sheet.Cells(row, column).Value
        End If
    Next
End Function

Private Function Word(ByVal argument As Variant) As String
    If IsArray(argument) Then
        Word = "(range)"
    Else
        Word = LCase(Replace(Replace(CStr(argument), " ", ""), "_", ""))
    End If
End Function

' Excel tells this only by greying out its old toolbars.
Private Function InFunctionWizard() As Boolean
    On Error GoTo unknown
    InFunctionWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
unknown:
End Function
