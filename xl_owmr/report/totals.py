"""How far the what-if reaches, and the totals on Cost formulas that other sheets point at."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from xl_owmr.cells.grid import Area, fixed, quoted
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout.results import FORMULAS, PART_LABELS, T0_LABEL
from xl_owmr.model.plan import Plan
from xl_owmr.model.problem import data_of
from xl_owmr.model.settings import resolved
from xl_owmr.report import look
from xl_owmr.search.solver import VERSIONS, Solution, plans_of

#: The most rows of items for which every step has its cell, and for which there is any formula
MOST_LIVE_ITEMS, MOST_WATCHED_ITEMS = 5000, 100_000
HOW_TO_PRICE = "To price a change, type =OWMR_COST() in a free cell, or save and run `owmr cost`."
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
BELOW = FIRST_ROW + len(LABELS) + 1
#: `cost_models`, in the language of a worksheet
MODEL_FORMULAS = {
    "corrected": {
        "orders": "{f}/{cte}",
        "joint": "{joint_order_cost}*{f}",
        "share": "({orders}>1)*(1-1/{orders})",
        "term": "{sd}^2*({t0}*{share}+{warehouse_lead_time})",
        "spread": "SQRT({terms})",
    },
    "thesis": {
        "orders": "{f}*{cte}",
        "joint": "{joint_order_cost}/{f}",
        "share": "({f}>1)*(1-1/{f})",
        "term": "{sd}*SQRT({t0}+{warehouse_lead_time})",
        "spread": "{terms}",
    },
}


@dataclass(frozen=True)
class Reach:
    """What the formulas do after an edit, and why they do no more."""

    does: Literal["all", "totals", "notice", "nothing"]
    why: str = ""

    @classmethod
    def of(cls, result: Solution, rows: int, derived: bool = False) -> "Reach":
        """For a result whose Items has so many rows, and costs that are ``derived`` or typed."""
        data = data_of(result.problem)
        if rows > MOST_WATCHED_ITEMS:
            why = f"With more than {MOST_WATCHED_ITEMS:,} items these sheets hold values alone."
            return cls("nothing", why)
        if result.settings.calendar == "weekdays":
            return cls("notice", "Worksheet formulas cannot price days of the week.")
        if beyond := _beyond_formulas(result, derived):
            return cls("notice", f"Worksheet formulas cannot price {beyond}.")
        if rows <= MOST_LIVE_ITEMS:
            return cls("all")
        many = f"more than {MOST_LIVE_ITEMS:,} items"
        if data.pack_size.any() or data.pack_size_by_product.any():
            return cls("notice", f"Worksheet formulas cannot price packs for {many}.")
        return cls("totals", f"With {many}, the cycles shown stay and no constraint is checked.")


def _beyond_formulas(result: Solution, derived: bool) -> str | None:
    """The first thing in use that only the engine can price."""
    data, rules = data_of(result.problem), resolved(result.settings)
    used = {
        "suppliers": bool(result.problem.suppliers),
        "a Min order": data.uses("min_order"),
        "Min stock or Max stock": data.uses("min_stock", "max_stock"),
        "lost sales": rules.lost_sales,
        "whole units": rules.whole_units,
        "a warehouse that lets retailers wait": rules.warehouse_waits,
        "costs that come from prices": derived,
    }
    return next((name for name, in_use in used.items() if in_use), None)


def place(key: str, version: str) -> tuple[int, int]:
    """Where a total is."""
    return FIRST_ROW + list(LABELS).index(key), 1 + VERSIONS.index(version)


def names(version: str) -> dict[str, str]:
    """A reference to each total, from its own sheet."""
    return {key: fixed(*place(key, version)) for key in LABELS}


def far(key: str, version: str) -> str:
    """A reference to a total from another sheet."""
    return quoted(FORMULAS) + fixed(*place(key, version))


def formulas_start(result: Solution, note: str) -> Page:
    """Cost formulas, with the labels of its totals."""
    page = look.result_page(FORMULAS, FORMULAS)
    page.widths = {0: 34, 1: 16, 2: 16}
    page.put(2, 0, f"Nothing is typed here. {note}", look.NOTE)
    heads = [f"Per {result.settings.time_unit}", *map(str.capitalize, plans_of(result))]
    look.header(page, FIRST_ROW - 1, 0, heads)
    page.block(FIRST_ROW, 0, [list(LABELS.values())], look.LABEL)
    return page


def write(
    page: Page, version: str, values: Mapping[str, Content], formulas: Mapping[str, str]
) -> None:
    """Write a version's totals. Their formulas name each other, as ``{t0}``."""
    number, width = look.figures([values["total"]])
    for key, value in values.items():
        style = look.TOTAL if key == "total" else look.WORDS if key == "message" else look.VALUE
        if key not in ("broken", "message", "usable"):
            style = style.showing(look.figures([value], 3)[0] if key == "t0" else number)
        row, column = place(key, version)
        formula = formulas.get(key)
        for name, cell in names(version).items():  # Not `format`: a sheet's name may have braces.
            formula = formula and formula.replace(f"{{{name}}}", cell)
        page.put(row, column, value, style, formula)
        look.widen(page, column, width + 2)


def alarm(page: Page, area: Area, version: str, plan: Plan) -> None:
    """A line that speaks up once the what-if no longer costs what this plan does."""
    same = f"ABS({far('total', version)}/{plan.cost.total:.14E}-1)<1E-8"
    page.paragraph(area, "", look.ALARM, f'IF(IFERROR({same},FALSE),"","{CHANGED}")')
