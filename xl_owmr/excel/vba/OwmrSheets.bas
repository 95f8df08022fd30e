Attribute VB_Name = "OwmrSheets"
' What Python asks of Excel that xlwings cannot do, or does by the user's locale, or only a cell
' at a time. Saved workbooks hold a copy, so later releases must keep calling these as they are.
Option Explicit
Option Private Module

Public Function OwmrHost() As String
    OwmrHost = ThisWorkbook.Name
End Function

Public Sub OwmrConnect(ByVal book As String)
    Configure Workbooks(book)
End Sub

Public Function OwmrIsProtected(ByVal book As String, ByVal title As String) As Boolean
    OwmrIsProtected = Workbooks(book).Worksheets(title).ProtectContents
End Function

Public Function OwmrCount(ByVal book As String, ByVal title As String, ByVal area As String) As Double
    OwmrCount = Application.WorksheetFunction.CountA(Workbooks(book).Worksheets(title).Range(area))
End Function

' Excel clears and fills only the visible rows of a filtered sheet, so a filter has to go first.
Public Sub OwmrFilter(ByVal book As String, ByVal title As String, ByVal area As String)
    With Workbooks(book).Worksheets(title)
        If .AutoFilterMode Then .AutoFilterMode = False
        If area <> "" Then .Range(area).AutoFilter
    End With
End Sub

Public Sub OwmrShowAll(ByVal book As String, ByVal title As String)
    On Error Resume Next ' It fails where nothing is filtered out.
    Workbooks(book).Worksheets(title).ShowAllData
End Sub

' A colour of -1 is none. An alignment is an xlHAlign constant.
Public Sub OwmrStyle(ByVal book As String, ByVal title As String, ByVal areas As String, ByVal number As String, ByVal heavy As Boolean, ByVal points As Double, ByVal ink As Long, ByVal paper As Long, ByVal alignment As Long, ByVal wrapped As Boolean)
    Dim area As Variant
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
End Sub

Public Sub OwmrView(ByVal book As String, ByVal title As String, ByVal frozenRows As Long, ByVal frozenColumns As Long)
    OwmrShow book, title, "A1"
    With ActiveWindow
        .DisplayGridlines = False
        .FreezePanes = False
        .ScrollRow = 1
        .ScrollColumn = 1
        If frozenRows + frozenColumns > 0 Then
            ActiveSheet.Cells(frozenRows + 1, frozenColumns + 1).Select
            .FreezePanes = True
        End If
    End With
End Sub

Public Sub OwmrShow(ByVal book As String, ByVal title As String, ByVal cell As String)
    Workbooks(book).Activate
    With Workbooks(book).Worksheets(title)
        .Visible = True
        .Activate
        .Range(cell).Select
    End With
End Sub
