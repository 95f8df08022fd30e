"""The parts of the Summary that put the plan beside other ways to order."""

from collections.abc import Sequence

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import SERIES_COLOURS, Chart, Content, Page
from xl_owmr.model.plan import evaluation_of
from xl_owmr.planning.comparing import Baseline, Comparison, cost_curve, fill_rate_of
from xl_owmr.report import look

#: The columns of the Summary
WIDTH = 11
LABELS = {
    "current_practice": "Current practice",
    "every_period": "Everything every period",
    "free_cycles": "Best plan found with no calendar",
    "deterministic_with_safety_stock": "Deterministic, with its best safety stock",
    "deterministic": "Deterministic, with no safety stock",
}
_PLAN, _SHARE = "The plan", "0.00%"
_THESIS = (
    "Both rows keep the deterministic policy's cycles while demand varies. The thesis measures its "
    "saving against the second, which holds no safety stock and which nobody would run. The first "
    "shows what choosing cycles and safety stock together is worth."
)


def others(page: Page, row: int, compared: Comparison, unit: str) -> int:
    """The plan and what a planner might do instead. Returns the row after them."""
    return _table(page, row, compared, unit, [None, *_rivals(compared)])


def assumptions(compared: Comparison) -> list[str]:
    """For each of those, the limits that it breaks and what had to be assumed."""
    texts = []
    for other in compared.usual:
        breaks = [f"It breaks {' and '.join(other.breaks)}."] if other.breaks else []
        if said := [*other.notes, *breaks]:
            texts.append(" ".join([f"{LABELS[other.key]}:", *said]))
    return texts


def with_steady_demand(page: Page, row: int, compared: Comparison, unit: str) -> int:
    """The thesis's comparison. Returns the row after it."""
    page.put(row, 0, "Saved by planning for variability", look.SECTION)
    row = _table(page, row + 1, compared, unit, [compared.buffered, compared.unbuffered])
    return look.notes(page, row, WIDTH, [_THESIS])


def chart(page: Page, row: int, place: Area, compared: Comparison, unit: str) -> None:
    """Cost against fill rate, with its figures from ``row`` on."""
    plan, other = compared.plan, compared.usual[0]
    curve = cost_curve(plan)
    # The far ends of the curve would squeeze the two points into a corner.
    reach = max(1.5 * abs(other.cost.total - plan.cost.total), 0.15 * plan.cost.total)
    near = (curve[1] <= plan.cost.total + reach) | (curve[0] >= other.fill_rate)
    rates, costs = (values[near].tolist() for values in curve)
    gap: list[Content] = [None] * len(rates)
    rates += [fill_rate_of(evaluation_of(plan)), other.fill_rate]
    columns: dict[str, Sequence[Content]] = {
        "Fill rate": rates,
        "Less or more safety stock": [*costs, None, None],
        _PLAN: [*gap, plan.cost.total, None],
        LABELS[other.key]: [*gap, None, other.cost.total],
    }
    page.put(row, 0, "The figures of the first chart", look.SECTION)
    number = look.figures([plan.cost.total])[0]
    formats = dict.fromkeys(columns, number) | {"Fill rate": _SHARE}
    page.charts.append(
        Chart(
            "scatter",
            "Cost against fill rate",
            look.table(page, row + 1, columns, formats),
            place,
            "Units met from the shelf",
            f"Cost per {unit}",
            strokes=("line", "points", "points"),
            colours=(SERIES_COLOURS[5], *SERIES_COLOURS[1:3]),
            x_format=look.PERCENT if min(rates) < 0.98 else _SHARE,
            y_format=look.figures([plan.cost.total], 0)[0],
            x_limits=(None, 1),
            y_limits=(look.axis_start([*costs, other.cost.total]), None),
        )
    )


def _rivals(compared: Comparison) -> list[Baseline]:
    return [*compared.usual, *([compared.free] if compared.free else [])]


def _table(
    page: Page, row: int, compared: Comparison, unit: str, rows: Sequence[Baseline | None]
) -> int:
    """None stands for the plan itself."""
    plan, evaluation = compared.plan, evaluation_of(compared.plan)
    columns: dict[str, Sequence[Content]] = {
        "Way to order": [LABELS[other.key] if other else _PLAN for other in rows],
        f"Cost per {unit}": [(other or plan).cost.total for other in rows],
        "The plan saves": [compared.saving(other) if other else None for other in rows],
    }
    if evaluation.stochastic:
        columns["Fill rate"] = [o.fill_rate if o else fill_rate_of(evaluation) for o in rows]
    formats = dict.fromkeys(("The plan saves", "Fill rate"), _SHARE)
    return row + look.table(page, row, columns, formats).height
