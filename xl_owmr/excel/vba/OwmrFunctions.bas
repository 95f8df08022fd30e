Attribute VB_Name = "OwmrFunctions"
' The worksheet functions. They read cells that are not their arguments, so they are volatile.
Option Explicit

Public Function OWMR_COST(Optional part As Variant, Optional version As Variant, Optional f As Variant, Optional cte As Variant, Optional service As Variant, Optional t0 As Variant, Optional warehouse_service As Variant) As Variant
    Application.Volatile
    OWMR_COST = Answer("OWMR_COST", Array(Plain(part), Plain(version), Plain(f), Plain(cte), Plain(service), Plain(t0), Plain(warehouse_service)))
End Function

Public Function OWMR_BREAKDOWN(Optional version As Variant, Optional f As Variant, Optional cte As Variant, Optional service As Variant, Optional t0 As Variant, Optional warehouse_service As Variant) As Variant
    Application.Volatile
    OWMR_BREAKDOWN = Answer("OWMR_BREAKDOWN", Array(Plain(version), Plain(f), Plain(cte), Plain(service), Plain(t0), Plain(warehouse_service)))
End Function

Public Function OWMR_T0(Optional version As Variant, Optional f As Variant, Optional cte As Variant, Optional service As Variant, Optional warehouse_service As Variant) As Variant
    Application.Volatile
    OWMR_T0 = Answer("OWMR_T0", Array(Plain(version), Plain(f), Plain(cte), Plain(service), Plain(warehouse_service)))
End Function

Public Function OWMR_SOLVE(Optional version As Variant, Optional model As Variant, Optional method As Variant) As Variant
    Application.Volatile
    OWMR_SOLVE = Answer("OWMR_SOLVE", Array(Plain(version), Plain(model), Plain(method)))
End Function
