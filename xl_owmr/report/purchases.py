"""The part of the Summary that says what is bought from whom, and what the stock is worth."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.cells.page import Content, Page
from xl_owmr.model.arrays import Floats
from xl_owmr.model.plan import Evaluation, Plan, evaluation_of
from xl_owmr.model.purchasing import supplier_labels, value_rate
from xl_owmr.reading.saved.rhythm import supplier_rhythms
from xl_owmr.report import look


def purchases_table(page: Page, row: int, plan: Plan) -> int:
    """A row for each supplier, and totals if there are Unit costs. Returns the row after them."""
    evaluation, unit = evaluation_of(plan), plan.settings.time_unit
    data, cycles = evaluation.data, evaluation.timetable.supplier_cycle
    columns: dict[str, Sequence[Content]] = {"Supplier": supplier_labels(plan.problem)}
    if evaluation.timetable.weekdays:
        columns["Order day"] = list(map(str, supplier_rhythms(plan)))
    else:
        columns["Order every"] = cycles.tolist()
    page.put(row, 0, "Suppliers", look.SECTION)
    if not data.unit_cost_by_product.any():
        return row + 1 + look.table(page, row + 1, columns).height
    columns["Mean order value"] = (value_rate(data) * cycles).tolist()
    if data.min_value_by_supplier.any():
        columns["Min order value"] = [v or None for v in data.min_value_by_supplier.tolist()]
    row += 2 + look.table(page, row + 1, columns).height
    costs = np.append(data.unit_cost_by_product[data.product], data.unit_cost_by_product)
    held = costs * _mean_stock(evaluation)
    totals = {
        f"Purchases per {unit}": value_rate(data).sum(),
        "Mean value of stock at retailers": held[evaluation.items].sum(),
        "Mean value of stock at the warehouse": held[evaluation.products].sum(),
    }
    number = look.figures(list(totals.values()))[0]
    row = look.facts(page, row, [(name, [float(v)], number) for name, v in totals.items()])
    if unpriced := np.count_nonzero(data.unit_cost_by_product == 0):
        text = f"The values leave out {unpriced:,} of the products, which have no Unit cost."
        page.put(row, 0, text, look.NOTE)
    return row + bool(unpriced)


def _mean_stock(evaluation: Evaluation) -> Floats:
    """The mean units on hand of every item, and then of every product at the warehouse."""
    data, upstream = evaluation.data, evaluation.warehouse_cover
    shelves = evaluation.parts[1:3, evaluation.items].sum(axis=0) / data.holding_cost
    waiting = data.by_product(data.demand * evaluation.timetable.wait)
    spare = evaluation.warehouse.rounding + upstream.safety_stock + upstream.extra_stock
    return np.append(shelves, waiting + spare)
