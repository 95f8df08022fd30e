Attribute VB_Name = "OwmrNames"
' Written by xl_owmr/excel/build.py from what Python declares. Do not edit it.
Option Explicit
Option Private Module

Public Const ADDIN_FILE As String = "owmr.xlam"
Public Const INTERPRETER_FILE As String = ".xl_owmr/interpreter.txt"
Public Const CONFIG_SHEET As String = "xlwings.conf"
Public Const CONFIG_MARK As String = "WRITTEN BY XL_OWMR"
Public Const FAILED_MARK As String = "OWMR FAILED: "
Public Const PYTHON_MACROS As String = "xl_owmr.excel.macros"
Public Const PYTHON_FUNCTIONS As String = "xl_owmr.excel.functions"
Public Const FORMULAS_SHEET As String = "Cost formulas"
Public Const PART_LABELS As String = "Ordering,Holding,Safety stock,Shortage,Total"
Public Const T0_LABEL As String = "Warehouse cycle t0"
Public Const HEADER_ROW As Long = 4
Public Const EDITION As Long = 3

Public Sub DescribeFunctions()
    Dim excel As Object ' Late-bound, since not every Excel takes help for arguments.
    Set excel = Application
    On Error Resume Next
    excel.MacroOptions Macro:="OWMR_COST", Category:="OWMR", _
        Description:="The cost per time unit of the workbook's current policy, or of another.", _
        ArgumentDescriptions:=Array( _
        "total (the default), ordering, holding, safety stock or shortage.", _
        "deterministic or stochastic. The default is stochastic, if there is one.", _
        "A row or column with the f of each retailer, in the order of the Policy sheet.", _
        "Cte, with products down and retailers across, as on the Policy sheet.", _
        "The items' service levels, laid out like Cte.", _
        "The warehouse cycle. With f or Cte given, the default is the cycle rule's.", _
        "The warehouse's service level: one, or one for each product.")
    excel.MacroOptions Macro:="OWMR_BREAKDOWN", Category:="OWMR", _
        Description:="A policy's four costs and their total, with labels: 5 rows by 2 columns.", _
        ArgumentDescriptions:=Array( _
        "deterministic or stochastic. The default is stochastic, if there is one.", _
        "A row or column with the f of each retailer, in the order of the Policy sheet.", _
        "Cte, with products down and retailers across, as on the Policy sheet.", _
        "The items' service levels, laid out like Cte.", _
        "The warehouse cycle. With f or Cte given, the default is the cycle rule's.", _
        "The warehouse's service level: one, or one for each product.")
    excel.MacroOptions Macro:="OWMR_T0", Category:="OWMR", _
        Description:="The warehouse cycle of the current policy, or the one that the cycle rule gives another.", _
        ArgumentDescriptions:=Array( _
        "deterministic or stochastic. The default is stochastic, if there is one.", _
        "A row or column with the f of each retailer, in the order of the Policy sheet.", _
        "Cte, with products down and retailers across, as on the Policy sheet.", _
        "The items' service levels, laid out like Cte.", _
        "The warehouse's service level: one, or one for each product.")
    excel.MacroOptions Macro:="OWMR_SOLVE", Category:="OWMR", _
        Description:="Solves the parameter sheets as they are now: a header, and a row for each item.", _
        ArgumentDescriptions:=Array( _
        "deterministic or stochastic. The default is stochastic, if there is one.", _
        "corrected or thesis. The default is that on the Settings sheet.", _
        "exact, tabu or original. The default is that on the Settings sheet.")
End Sub
