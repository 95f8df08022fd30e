Attribute VB_Name = "OwmrSheets"
' What Python asks of Excel that xlwings cannot do, or does by the user's locale, or only a cell
' at a time. Saved workbooks hold a copy, so later releases must keep calling these as they are.
'
' An error does not cross Application.Run to Python, but stops in a dialog. So each routine
' catches its own, and returns it in words.
Option Explicit
Option Private Module

Public Function OwmrHost() As String
    OwmrHost = ThisWorkbook.Name
End Function

Public Function OwmrEdition() As Long
    OwmrEdition = EDITION
End Function

Public Function OwmrConnect(ByVal book As String) As Variant
    On Error GoTo failed
    Configure Workbooks(book)
    Exit Function
failed:
    OwmrConnect = FAILED_MARK & Err.Description
End Function

Public Function OwmrIsProtected(ByVal book As String, ByVal title As String) As Variant
    On Error GoTo failed
    OwmrIsProtected = Workbooks(book).Worksheets(title).ProtectContents
    Exit Function
failed:
    OwmrIsProtected = FAILED_MARK & Err.Description
End Function

Public Function OwmrCount(ByVal book As String, ByVal title As String, ByVal area As String) As Variant
    On Error GoTo failed
    OwmrCount = Application.WorksheetFunction.CountA(Workbooks(book).Worksheets(title).Range(area))
    Exit Function
failed:
    OwmrCount = FAILED_MARK & Err.Description
End Function

' A line for each run of cells whose number format may show words: its address, a space, the format
Public Function OwmrCaptions(ByVal book As String, ByVal title As String, ByVal area As String) As Variant
    Dim n As Long, found As String
    On Error GoTo failed
    With Workbooks(book).Worksheets(title).Range(area)
        For n = 1 To .Columns.Count
            found = found & CaptionsIn(.Cells(1, n).Resize(.Rows.Count, 1))
        Next
    End With
    OwmrCaptions = found
    Exit Function
failed:
    OwmrCaptions = FAILED_MARK & Err.Description
End Function

' Excel clears and fills only the visible rows of a filtered sheet, so a filter has to go first.
Public Function OwmrFilter(ByVal book As String, ByVal title As String, ByVal area As String) As Variant
    On Error GoTo failed
    With Workbooks(book).Worksheets(title)
        If .AutoFilterMode Then .AutoFilterMode = False
        If area <> "" Then .Range(area).AutoFilter
    End With
    Exit Function
failed:
    OwmrFilter = FAILED_MARK & Err.Description
End Function

Public Sub OwmrShowAll(ByVal book As String, ByVal title As String)
    Dim table As Object
    On Error Resume Next ' It fails where nothing is filtered out.
    For Each table In Workbooks(book).Worksheets(title).ListObjects
        table.AutoFilter.ShowAllData
    Next
    Workbooks(book).Worksheets(title).ShowAllData
End Sub

' A colour of -1 is none. An alignment is an xlHAlign constant.
Public Function OwmrStyle(ByVal book As String, ByVal title As String, ByVal areas As String, ByVal number As String, ByVal heavy As Boolean, ByVal points As Double, ByVal ink As Long, ByVal paper As Long, ByVal alignment As Long, ByVal wrapped As Boolean) As Variant
    Dim area As Variant
    On Error GoTo failed
    For Each area In Split(areas, " ")
        With Workbooks(book).Worksheets(title).Range(area)
            If number <> "" Then .NumberFormat = number
            .Font.Name = "Calibri"
            .Font.Bold = heavy
            .Font.Size = points
            If ink >= 0 Then .Font.Color = ink
            If paper >= 0 Then
                .Interior.Color = paper
                .Borders.LineStyle = xlContinuous
                .Borders.Color = RGB(217, 217, 217)
            End If
            .HorizontalAlignment = alignment
            .VerticalAlignment = xlCenter
            .WrapText = wrapped
        End With
    Next
    Exit Function
failed:
    OwmrStyle = FAILED_MARK & Err.Description
End Function

Public Function OwmrView(ByVal book As String, ByVal title As String, ByVal frozenRows As Long, ByVal frozenColumns As Long) As Variant
    On Error GoTo failed
    ShowCell book, title, "A1"
    With ActiveWindow
        .DisplayGridlines = False
        .FreezePanes = False
        .ScrollRow = 1
        .ScrollColumn = 1
        If frozenRows + frozenColumns > 0 Then
            .SplitColumn = frozenColumns ' Not by selecting a cell, which may be a merged one
            .SplitRow = frozenRows
            .FreezePanes = True
        End If
    End With
    Exit Function
failed:
    OwmrView = FAILED_MARK & Err.Description
End Function

Public Function OwmrShow(ByVal book As String, ByVal title As String, ByVal cell As String) As Variant
    On Error GoTo failed
    ShowCell book, title, cell
    Exit Function
failed:
    OwmrShow = FAILED_MARK & Err.Description
End Function

' Each of the runs is like $5:$9, and folds under the row above it.
Public Function OwmrFold(ByVal book As String, ByVal title As String, ByVal runs As String) As Variant
    Dim rowRun As Variant
    On Error GoTo failed
    With Workbooks(book).Worksheets(title)
        .Cells.ClearOutline
        If runs = "" Then Exit Function
        For Each rowRun In Split(runs, " ")
            .Range(rowRun).EntireRow.Group
            .Range(rowRun).EntireRow.Hidden = True
        Next
        On Error Resume Next ' Failing this, the button is under the rows.
        .Outline.SummaryRow = xlSummaryAbove
    End With
    Exit Function
failed:
    OwmrFold = FAILED_MARK & Err.Description
End Function

Public Function OwmrPrint(ByVal book As String, ByVal title As String, ByVal area As String, ByVal titleRows As String, ByVal upright As Boolean, ByVal onePage As Boolean) As Variant
    On Error GoTo failed
    With Workbooks(book).Worksheets(title).PageSetup
        ' Excel asks the printer at every change, which is slow.
        If (.Orientation = xlPortrait) <> upright Then .Orientation = IIf(upright, xlPortrait, xlLandscape)
        If .Zoom <> False Then .Zoom = False
        If .FitToPagesWide <> 1 Then .FitToPagesWide = 1
        If .FitToPagesTall <> IIf(onePage, 1, 0) Then .FitToPagesTall = IIf(onePage, 1, False)
        If .PrintArea <> area Then .PrintArea = area
        If .PrintTitleRows <> titleRows Then .PrintTitleRows = titleRows
    End With
    Exit Function
failed:
    OwmrPrint = FAILED_MARK & Err.Description
End Function

' The number formats of the axes of a sheet's newest chart
Public Function OwmrAxes(ByVal book As String, ByVal title As String, ByVal across As String, ByVal up As String) As Variant
    Dim chart As Object
    On Error GoTo failed
    Set chart = NewestChart(book, title)
    If across <> "" Then chart.Axes(xlCategory).TickLabels.NumberFormat = across
    If up <> "" Then chart.Axes(xlValue).TickLabels.NumberFormat = up
    Exit Function
failed:
    OwmrAxes = FAILED_MARK & Err.Description
End Function

' The newest chart shows one label in so many, slanted.
Public Function OwmrLabels(ByVal book As String, ByVal title As String, ByVal spacing As Long) As Variant
    On Error GoTo failed
    With NewestChart(book, title).Axes(xlCategory)
        .CategoryType = xlCategoryScale
        .TickLabelSpacing = spacing
        .TickLabels.Orientation = 45
    End With
    Exit Function
failed:
    OwmrLabels = FAILED_MARK & Err.Description
End Function

' A series of the newest chart becomes columns. It goes by name, since this can change their order.
Public Function OwmrColumns(ByVal book As String, ByVal title As String, ByVal series As String, ByVal paint As Long) As Variant
    On Error GoTo failed
    NewestChart(book, title).SeriesCollection(series).ChartType = xlColumnClustered
    NewestChart(book, title).SeriesCollection(series).Interior.Color = paint
    Exit Function
failed:
    OwmrColumns = FAILED_MARK & Err.Description
End Function

Public Function OwmrUnderline(ByVal book As String, ByVal title As String, ByVal areas As String) As Variant
    Dim area As Variant
    On Error GoTo failed
    For Each area In Split(areas, " ")
        Workbooks(book).Worksheets(title).Range(area).Font.Underline = xlUnderlineStyleSingle
    Next
    Exit Function
failed:
    OwmrUnderline = FAILED_MARK & Err.Description
End Function

' A printed page ends after each of these rows.
Public Function OwmrBreaks(ByVal book As String, ByVal title As String, ByVal lastRows As String, ByVal afresh As Boolean) As Variant
    Dim sheet As Object, last As Variant
    On Error GoTo failed
    Set sheet = Workbooks(book).Worksheets(title)
    If afresh Then RemoveBreaks sheet
    If lastRows = "" Then Exit Function
    For Each last In Split(lastRows, " ")
        sheet.Rows(CLng(last) + 1).PageBreak = xlPageBreakManual
    Next
    Exit Function
failed:
    OwmrBreaks = FAILED_MARK & Err.Description
End Function

' A list to pick from: words between commas, or a reference after =
Public Function OwmrChoices(ByVal book As String, ByVal title As String, ByVal area As String, ByVal choices As String, ByVal strict As Boolean, ByVal refusal As String) As Variant
    On Error GoTo failed
    With Workbooks(book).Worksheets(title).Range(area).Validation
        .Delete
        .Add xlValidateList, xlValidAlertStop, xlBetween, choices
        .ShowError = strict
        .ErrorMessage = refusal
    End With
    Exit Function
failed:
    OwmrChoices = FAILED_MARK & Err.Description
End Function

' Makes a sheet the first or the last. The one that was in view stays so.
Public Function OwmrMove(ByVal book As String, ByVal title As String, ByVal toFront As Boolean) As Variant
    Dim shown As String
    On Error GoTo failed
    With Workbooks(book)
        shown = .ActiveSheet.Name
        If toFront Then
            If .Sheets(1).Name <> title Then .Worksheets(title).Move .Sheets(1)
        ElseIf .Sheets(.Sheets.Count).Name <> title Then
            .Worksheets(title).Move , .Sheets(.Sheets.Count)
        End If
        .Sheets(shown).Activate
    End With
    Exit Function
failed:
    OwmrMove = FAILED_MARK & Err.Description
End Function

Private Sub RemoveBreaks(ByVal sheet As Object)
    On Error Resume Next ' The new breaks matter more than the old ones.
    sheet.ResetAllPageBreaks
End Sub

Private Function NewestChart(ByVal book As String, ByVal title As String) As Object
    With Workbooks(book).Worksheets(title)
        Set NewestChart = .ChartObjects(.ChartObjects.Count).Chart
    End With
End Function

' Cells that differ have no format, so they are halved until each part has one.
Private Function CaptionsIn(ByVal part As Object) As String
    Dim code As String, half As Long
    If Not IsNull(part.NumberFormat) Then code = part.NumberFormat
    half = part.Rows.Count \ 2
    If code = "" And half > 0 Then
        CaptionsIn = CaptionsIn(part.Resize(half)) & CaptionsIn(part.Cells(half + 1, 1).Resize(part.Rows.Count - half))
    ElseIf InStr(code, "%") + InStr(code, """") + InStr(code, "\") > 0 Then
        CaptionsIn = part.Address & " " & code & vbLf
    End If
End Function

Private Sub ShowCell(ByVal book As String, ByVal title As String, ByVal cell As String)
    Workbooks(book).Activate
    With Workbooks(book).Worksheets(title)
        .Visible = True
        .Activate
        .Range(cell).Select
    End With
End Sub
