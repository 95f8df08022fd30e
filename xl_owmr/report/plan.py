"""The Plan sheet: a row for each item, and for each product at the warehouse, to act on."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout.results import PLAN
from xl_owmr.model.arrays import Floats
from xl_owmr.model.calendar import DAYS
from xl_owmr.model.plan import Evaluation, Plan, evaluation_of
from xl_owmr.model.purchasing import supplier_labels
from xl_owmr.reading.saved.rhythm import Rhythm, rhythms_of, supplier_rhythms
from xl_owmr.report import look, totals
from xl_owmr.report.summary import plural
from xl_owmr.search.solver import Solution, plans_of, to_act_on

AT_WAREHOUSE = "(warehouse)"
HEADER_ROW = 5
LEVEL = "Order-up-to level"
Columns = dict[str, Sequence[Content]]


def plan_page(result: Solution, watched: bool) -> Page:
    """The plan of the version to act on. If ``watched``, it tells of any later change."""
    version, plan = to_act_on(plans_of(result))
    problem, unit, evaluation = result.problem, result.settings.time_unit, evaluation_of(plan)
    data, products = evaluation.data, len(problem.products)
    bought = data.by_product(data.demand) * evaluation.timetable.cycle
    upstream = (
        data.by_product(data.demand * evaluation.timetable.exposure) + evaluation.warehouse_buffer
    )
    cost = evaluation.parts.sum(axis=0)
    columns: Columns = {
        "Product": [*(i.product for i in problem.items), *(p.name for p in problem.products)],
        "Retailer": [*(i.retailer for i in problem.items), *[AT_WAREHOUSE] * products],
    }
    if problem.suppliers:
        labels, whose = supplier_labels(problem), data.supplier_by_product
        columns["Supplier"] = [labels[s] for s in np.append(whose[data.product], whose).tolist()]
    if evaluation.timetable.weekdays:
        columns["Order days"], levels = _days(plan), _levels_by_day(evaluation, upstream)
    else:
        columns[f"Order every ({plural(unit)})"] = [
            *evaluation.cycle.tolist(),
            *evaluation.timetable.cycle.tolist(),
        ]
        levels = {LEVEL: np.append(evaluation.order_up_to, upstream).tolist()}
    if data.pack_size.any() or data.pack_size_by_product.any():
        columns["Usual order"] = _usual_orders(evaluation, bought)
    amounts: Columns = {
        "Mean quantity": np.append(evaluation.quantity, bought).tolist(),
        "Safety stock": evaluation.safety_stock.tolist(),
        **levels,
    }
    columns |= {**amounts, f"Cost per {unit}": cost.tolist()}
    if evaluation.expected_service is not None:
        columns["Service level"] = evaluation.expected_service.tolist()
        columns["Fill rate"] = [*evaluation.fill_rate.tolist(), *[None] * products]
    page = look.result_page(PLAN, f"Ordering plan: the {version} policy")
    page.widths = dict.fromkeys(range(len(columns)), 12 if evaluation.timetable.weekdays else 16)
    formats = dict.fromkeys(amounts, look.figures(amounts["Mean quantity"], 0)[0])
    formats |= {"Service level": look.PERCENT, "Fill rate": "0.00%"}
    if evaluation.rules.calendar.step:
        formats[f"Order every ({plural(unit)})"] = look.WHOLE
    page.filtered = look.table(page, HEADER_ROW, columns, formats)
    page.frozen = HEADER_ROW + 1, 2
    joint = max(plan.cost.total - cost.sum(), 0)
    packs = ", with the fewest whole packs that reach it" if "Usual order" in columns else ""
    position = "stock on hand and on order, less backorders,"
    if evaluation.rules.lost_sales:
        position = "the stock expected when the order arrives"
    notes = [
        f"At each order, raise {position} to the order-up-to "
        f"level{packs}. The warehouse also subtracts what retailers have sold and will order in "
        "the coming cycle, so at a level of 0 it buys just what they need. Orders does these sums.",
        f"The rows cost {cost.sum():,.2f} per {unit}. Deliveries and the warehouse's orders, "
        f"which items share, add {joint:,.2f}, making {plan.cost.total:,.2f}. {totals.AS_SOLVED}",
    ]
    row = look.notes(page, 2, len(columns), notes)
    if watched:
        totals.alarm(page, Area(row, 0, 1, len(columns)), version, plan)
    return page


def _days(plan: Plan) -> list[str]:
    evaluation, (_, items) = evaluation_of(plan), rhythms_of(plan)
    weeks = (
        np.rint(evaluation.timetable.cycle / evaluation.rules.calendar.step).astype(int).tolist()
    )
    theirs, whose = supplier_rhythms(plan), evaluation.data.supplier_by_product.tolist()
    rhythms = items + [Rhythm(theirs[s].days, n) for s, n in zip(whose, weeks, strict=True)]
    words = {rhythm: str(rhythm) for rhythm in set(rhythms)}
    return [words[rhythm] for rhythm in rhythms]


def _levels_by_day(evaluation: Evaluation, upstream: Floats) -> Columns:
    """Unequal gaps have unequal levels, so each day that is used has a column."""
    orders, calendar, on = (
        evaluation.timetable.items,
        evaluation.rules.calendar,
        evaluation.timetable.weekdays,
    )
    assert on
    weekday = (np.rint(orders.time / calendar.day).astype(int) + calendar.first_weekday) % 7
    levels = np.full((7, len(evaluation.safety_stock)), None)
    levels[weekday, orders.point] = evaluation.levels
    bought = on.supplier_days[evaluation.data.supplier_by_product]
    levels[bought, len(evaluation.cycle) + np.arange(len(bought))] = upstream
    used = sorted({*weekday.tolist(), *bought.tolist()})
    return {f"{LEVEL}, {DAYS[day]}": levels[day].tolist() for day in used}


def _usual_orders(evaluation: Evaluation, bought: Floats) -> list[str]:
    """The whole packs nearest to the demand of the shortest gap and of the longest."""
    data, orders = evaluation.data, evaluation.timetable.items
    least, most = (
        np.append(data.demand * extreme.reduceat(orders.gap, orders.starts), bought).tolist()
        for extreme in (np.minimum, np.maximum)
    )
    packs = np.append(data.pack_size, data.pack_size_by_product).tolist()
    return list(map(_in_packs, least, most, packs))


def _in_packs(least: float, most: float, pack: float) -> str:
    if not pack:
        return "any amount"
    low, high = round(least / pack), max(round(most / pack), 1)
    if most < pack * (1 - 1e-9):
        low = 0  # Some of its orders are not needed.
    count = f"{low:,} to {high:,}" if low < high else f"{high:,}"
    many = "s" * (high > 1)
    return f"{count} unit{many}" if pack == 1 else f"{count} pack{many} of {pack:,.10g}"
