"""What the Policy sheet and the Cost formulas sheet agree on."""

from xl_owmr.cells.grid import Area, fixed, quoted
from xl_owmr.cells.page import Page
from xl_owmr.layout.results import FORMULAS, PART_LABELS, T0_LABEL
from xl_owmr.model.plan import Plan
from xl_owmr.report import look
from xl_owmr.search.solver import VERSIONS

#: With more rows of items than this, the result sheets hold values alone.
MOST_LIVE_ITEMS = 5000
TOO_LARGE = "These sheets hold values alone, and do not follow your changes."
AS_SOLVED = "This sheet shows the plan as solved, and does not follow changes on the Policy sheet."
CHANGED = "The policy or a parameter has changed since Solve, and this sheet has not."

#: The rows at the top of Cost formulas, which have a column for each version
FIRST_ROW = 4
LABELS = {
    **PART_LABELS,
    "t0": T0_LABEL,
    "setup": "K, order costs in a warehouse cycle",
    "carrying": "H, holding rate",
    "broken": "Broken constraints",
    "message": "First problem",
    "usable": "Inputs can be priced",
}
#: `cost_models`, in the language of a worksheet
MODEL_FORMULAS = {
    "corrected": {
        "orders": "{f}/{cte}",
        "joint": "{joint_order_cost}*{f}",
        "share": "MAX(1-1/{orders},0)",
        "term": "{sd}^2*({t0}*{share}+{warehouse_lead_time})",
        "spread": "SQRT({terms})",
    },
    "thesis": {
        "orders": "{f}*{cte}",
        "joint": "{joint_order_cost}/{f}",
        "share": "MAX(1-1/{f},0)",
        "term": "{sd}*SQRT({t0}+{warehouse_lead_time})",
        "spread": "{terms}",
    },
}


def place(key: str, version: str) -> tuple[int, int]:
    """Where a total is."""
    return FIRST_ROW + list(LABELS).index(key), 1 + VERSIONS.index(version)


def far(key: str, version: str) -> str:
    """A reference to a total from another sheet."""
    return quoted(FORMULAS) + fixed(*place(key, version))


def alarm(page: Page, row: int, width: int, version: str, plan: Plan) -> None:
    """A line that speaks up once the what-if no longer costs what this plan does."""
    same = f"ABS({far('total', version)}/{plan.cost.total:.14E}-1)<1E-9"
    formula = f'IF(IFERROR({same},FALSE),"","{CHANGED}")'
    page.paragraph(Area(row, 0, 1, width), "", look.ALARM, formula)
