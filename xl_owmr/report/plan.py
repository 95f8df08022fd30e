"""The Plan sheet: a row for each item, and for each product at the warehouse, to act on."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.cells.page import Content, Page
from xl_owmr.layout.results import PLAN
from xl_owmr.model.plan import detail_of
from xl_owmr.model.problem import data_of
from xl_owmr.report import look
from xl_owmr.report.summary import plural
from xl_owmr.search.solver import Result, plans_of, to_act_on

AT_WAREHOUSE = "(warehouse)"
HEADER_ROW = 5


def plan_page(result: Result) -> Page:
    """The plan of the version to act on, as solved."""
    version, plan = to_act_on(plans_of(result))
    problem, unit, detail = result.problem, result.settings.time_unit, detail_of(plan)
    data, schedule, t0 = data_of(problem), detail.schedule, plan.t0
    products = len(problem.products)
    waiting = data.by_product(data.demand * schedule.share) * t0
    demand = data.by_product(data.demand)
    cost = sum(schedule.points.costs(t0, detail.factors)) + np.append(
        data.order_cost / detail.cycle + data.holding_cost * detail.quantity / 2,
        data.holding_cost_by_product * waiting / 2,
    )
    level = waiting + demand * problem.warehouse_lead_time + detail.safety_stock[detail.products]
    columns: dict[str, Sequence[Content]] = {
        "Product": [*(i.product for i in problem.items), *(p.name for p in problem.products)],
        "Retailer": [*(i.retailer for i in problem.items), *[AT_WAREHOUSE] * products],
        f"Order every ({plural(unit)})": [*detail.cycle.tolist(), *[t0] * products],
        "Mean quantity": np.append(detail.quantity, demand * t0).tolist(),
        "Safety stock": detail.safety_stock.tolist(),
        "Order-up-to level": np.append(detail.order_up_to, level).tolist(),
        f"Cost per {unit}": cost.tolist(),
    }
    if detail.service is not None:
        columns["Service level"] = detail.service.tolist()
    page = look.result_page(PLAN, f"Ordering plan: the {version} policy")
    page.widths = dict.fromkeys(range(len(columns)), 16)
    units = look.figures(columns["Mean quantity"], 0)[0]
    formats = dict.fromkeys(("Mean quantity", "Safety stock", "Order-up-to level"), units)
    page.filtered = look.table(page, HEADER_ROW, columns, formats | {"Service level": look.PERCENT})
    page.frozen = HEADER_ROW + 1, 2
    joint = max(plan.cost.total - cost.sum(), 0)
    look.notes(
        page,
        2,
        len(columns),
        [
            "At each order, raise stock on hand and on order, less backorders, to the order-up-to "
            "level. The warehouse also subtracts what retailers have sold and will order in the "
            "coming cycle, so at a level of 0 it buys just what they need.",
            f"The rows cost {cost.sum():,.2f} per {unit}. Deliveries and the warehouse's orders, "
            f"which items share, add {joint:,.2f}, making {plan.cost.total:,.2f}.",
        ],
    )
    return page
