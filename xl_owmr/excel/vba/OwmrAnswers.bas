Attribute VB_Name = "OwmrAnswers"
' How a worksheet function gets its value: from Python, or else from the Cost formulas sheet.
Option Explicit
Option Private Module

Private Const ERROR_VALUE As Long = 2015
Private Const ERROR_NA As Long = 2042

' Why Python did not answer. Failing to start it is slow, so that is tried once a button click.
Private failure As String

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
    If Not AskPython(title, given, book, result) Then
        Answer = FromFormulas(title, given, book)
    ElseIf VarType(result) = vbString Then ' Python answers a refusal in words.
        Remember result
    Else
        Remember ""
        Answer = result
    End If
End Function

Private Function AskPython(ByVal title As String, ByVal given As Variant, ByVal book As Object, ByRef result As Variant) As Boolean
    If failure = "" And OnMac() Then failure = "xlwings has no worksheet functions on a Mac."
    If failure = "" Then failure = WhatIsMissing()
    Remember failure
    If failure <> "" Then Exit Function
    On Error GoTo failed
    result = XlwingsCall(title, given, book)
    AskPython = True
    Exit Function
failed:
    Remember Err.Description
    If Err.Description <> NOT_CONFIGURED Then failure = "Python did not answer: " & Err.Description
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
        If sheet.Cells(row, 1).Value = label Then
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
