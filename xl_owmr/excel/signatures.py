"""The worksheet functions' arguments and help, for Python's side and for Excel's dialog."""

ARGUMENTS = {
    "part": "total (the default), ordering, holding, safety stock or shortage.",
    "version": "deterministic or stochastic. The default is stochastic, if there is one.",
    "f": "A row or column with the f of each retailer, in the order of the Policy sheet.",
    "cte": "Cte, with products down and retailers across, as on the Policy sheet.",
    "service": "The items' service levels, laid out like Cte.",
    "t0": "The warehouse cycle. With f or Cte given, the default is the cycle rule's.",
    "warehouse_service": "The warehouse's service level: one, or one for each product.",
    "model": "corrected or thesis. The default is that on the Settings sheet.",
    "method": "exact, tabu or original. The default is that on the Settings sheet.",
}
#: Each function's help, and its arguments in order. All are optional.
FUNCTIONS = {
    "OWMR_COST": (
        "The cost per time unit of the workbook's current policy, or of another.",
        ("part", "version", "f", "cte", "service", "t0", "warehouse_service"),
    ),
    "OWMR_BREAKDOWN": (
        "A policy's four costs and their total, with labels: 5 rows by 2 columns.",
        ("version", "f", "cte", "service", "t0", "warehouse_service"),
    ),
    "OWMR_T0": (
        "The warehouse cycle of the current policy, or the one that the cycle rule gives another.",
        ("version", "f", "cte", "service", "warehouse_service"),
    ),
    "OWMR_SOLVE": (
        "Solves the parameter sheets as they are now: a header, and a row for each item.",
        ("version", "model", "method"),
    ),
}
