"""The Cost formulas sheet: the cost function in plain worksheet formulas, with their values."""

import numpy as np

from xl_owmr.cells.grid import fixed
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.model.arrays import Floats
from xl_owmr.model.plan import Detail, Plan, detail_of
from xl_owmr.model.problem import data_of
from xl_owmr.model.settings import rules_of
from xl_owmr.reading.parameters import Sources
from xl_owmr.report import constraints, look, totals
from xl_owmr.report.formula_inputs import Inputs
from xl_owmr.report.policy import PolicyCells
from xl_owmr.search.solver import Result, plans_of

TITLE = "Cost formulas"


def values_only_page() -> Page:
    """What stands in for the formulas of a large problem."""
    page = look.result_page(results.FORMULAS, TITLE)
    page.put(3, 0, totals.TOO_LARGE, look.PLAIN)
    return page


def formulas_page(result: Result, sources: Sources, cells: dict[str, PolicyCells]) -> Page:
    """Price the policies on the Policy sheet from the parameter sheets, with no Python."""
    page = look.result_page(results.FORMULAS, TITLE)
    page.widths[0] = 34
    page.put(
        2,
        0,
        "Nothing is typed here. These formulas read the parameter sheets and the Policy sheet.",
        look.NOTE,
    )
    page.block(totals.FIRST_ROW, 0, [list(totals.LABELS.values())], look.LABEL)
    inputs = Inputs(page, totals.FIRST_ROW + len(totals.LABELS) + 1, result, sources)
    for version, plan in plans_of(result).items():
        _Version(inputs, result, version, plan, cells[version]).write()
    heads = [f"Per {result.settings.time_unit}", *map(str.capitalize, plans_of(result))]
    look.header(page, totals.FIRST_ROW - 1, 0, heads)
    for table in inputs.tables:
        table.finish()
    return page


class _Version:
    """One version's columns in the three tables, and its totals."""

    def __init__(
        self, inputs: Inputs, result: Result, version: str, plan: Plan, cells: PolicyCells
    ) -> None:
        self.inputs, self.version, self.plan, self.cells = inputs, version, plan, cells
        self.retailers, self.products, self.items = inputs.retailers, inputs.products, inputs.items
        self.detail: Detail = detail_of(plan)
        self.data, self.rules = data_of(result.problem), rules_of(result.settings)
        self.model = totals.MODEL_FORMULAS[self.rules.model.name]
        self.checked = [self.retailers, self.items]
        inputs.constants.update({key: fixed(*totals.place(key, version)) for key in totals.LABELS})

    def write(self) -> None:
        for table in (self.retailers, self.items):
            table.group(results.heading(self.version))
        self._cycles()
        if self.detail.service is not None:
            self._risk(self.detail.service)
        service = self.detail.service is not None
        constraints.check_retailers(self.retailers, self.items, self.rules)
        constraints.check_items(self.items, self.rules, service)
        if service:
            constraints.check_products(self.products, self.rules)
            self.checked.append(self.products)
        self._totals()

    def _cycles(self) -> None:
        retailers, items, data, schedule = (
            self.retailers,
            self.items,
            self.data,
            self.detail.schedule,
        )
        retailers.add("f", "f", schedule.f, _typed(self.cells.f))
        joint = data.joint_cost_by_retailer * self.rules.model.joint_orders(schedule.f)
        retailers.add("joint", "Joint cost in a cycle", joint, self.model["joint"])
        f = retailers.cells("f")
        items.add("f", "f", schedule.f[data.retailer], [f[j] for j in data.retailer.tolist()])
        items.add("cte", "Cte", self.plan.policy.cte, _typed(self.cells.cte))
        items.add("orders", "Orders in a cycle, m", schedule.orders, self.model["orders"])
        items.add("share", "Share at the warehouse, w", schedule.share, self.model["share"])
        carrying = "{demand}*({holding_cost}/{orders}+{upstream}*{share})"
        items.add("rate", "Part of H", schedule.holding_weight * data.demand, carrying)

    def _risk(self, service: Floats) -> None:
        items, products, detail = self.items, self.products, self.detail
        t0, schedule = self.plan.t0, detail.schedule
        spread = schedule.points.spread(t0)
        items.add("cycle", "Cycle t", detail.cycle, "{t0}/{orders}")
        items.add("spread", "Spread s", spread[detail.items], "{sd}*SQRT({cycle}+{lead_time})")
        lead, sd = schedule.problem.warehouse_lead_time, self.data.demand_sd
        pooled = self.rules.model.follows_items
        term = sd**2 * (t0 * schedule.share + lead) if pooled else sd * np.sqrt(t0 + lead)
        items.add("term", "Part of s0²" if pooled else "Part of s0", term, self.model["term"])
        products.group(results.heading(self.version))
        terms = f"SUMIF({items.whole('product_number')},{{number}},{items.whole('term')})"
        products.add(
            "spread", "Spread s0", spread[detail.products], self.model["spread"].format(terms=terms)
        )
        (z, loss), (safety, shortage) = detail.factors, schedule.points.costs(t0, detail.factors)
        for table, part, typed, cycle in (
            (items, detail.items, self.cells.service, "{cycle}"),
            (products, detail.products, self.cells.warehouse_service, "{t0}"),
        ):
            table.add(
                "service",
                "Service level",
                service[part],
                _typed(typed),
                look.VALUE.showing(look.PERCENT),
            )
            table.add("z", "z", z[part], "NORMSINV({service})")
            table.add("loss", "G(z)", loss[part], "EXP(-{z}*{z}/2)/SQRT(2*PI())-{z}*(1-{service})")
            table.add("safety", "Safety stock cost", safety[part], "{holding_cost}*{z}*{spread}")
            table.add(
                "short", "Shortage cost", shortage[part], "{shortage_cost}*{loss}*{spread}/" + cycle
            )

    def _totals(self) -> None:
        items, schedule, typed = self.items, self.detail.schedule, self.cells.t0
        stochastic = self.detail.service is not None

        def both(key: str) -> str:
            return f"SUM({items.whole(key)},{self.products.whole(key)})" if stochastic else "0"

        # An empty t0 leaves it to the cycle rule, which for variable demand may have no formula.
        rule = {
            "formula": "SQRT({setup}/{carrying})",
            "optimal": "NA()" if stochastic else "SQRT(2*{setup}/{carrying})",
        }.get(str(self.rules.cycle), str(self.rules.cycle).upper())
        checks = [table.whole("problem") for table in self.checked]
        first = '""'
        for check in reversed(checks):
            first = f'IFERROR(INDEX({check},MATCH("?*",{check},0)),{first})'
        name = f"{self.version.capitalize()}: "
        message = (
            f'IF({{broken}}>0,"{name}"&{first}&" ",IF(ISERROR({{total}}),'
            f'"{name}t0, f and Cte must be numbers above 0, and service below 100%. ",""))'
        )
        stale = (
            '""'
            if stochastic
            else '"A parameter is not valid, or rows were added or moved. Solve again."'
        )
        formulas = {
            "ordering": "{setup}/{t0}",
            "holding": "{carrying}*{t0}/2",
            "safety_stock": both("safety"),
            "shortage": both("short"),
            "total": "{ordering}+{holding}+{safety_stock}+{shortage}",
            "t0": f'IF({typed}="",{rule},{_typed([typed])[0]})',
            "setup": f"{{warehouse_order_cost}}+SUM({self.retailers.whole('joint')})"
            f"+SUMPRODUCT({items.whole('order_cost')},{items.whole('orders')})",
            "carrying": f"SUM({items.whole('rate')})",
            "broken": "+".join(f'COUNTIF({check},"?*")' for check in checks),
            "message": f"IF({{usable}},{message},{stale})",
            "usable": self.inputs.usable,
        }
        values: dict[str, Content] = {
            **self.plan.cost.to_dict(),
            **{"t0": self.plan.t0, "setup": schedule.setup, "carrying": schedule.carrying},
            **{"broken": 0, "message": "", "usable": 1},
        }
        for key, formula in formulas.items():
            if key in (*results.PART_LABELS, "t0"):
                formula = f"IF({{usable}},{formula},NA())"
            number, width = look.figures([values[key]], 0 if key in ("broken", "usable") else 2)
            style = look.TOTAL if key == "total" else look.WORDS if key == "message" else look.VALUE
            row, column = totals.place(key, self.version)
            whole = isinstance(values[key], int)
            self.inputs.page.put(
                row,
                column,
                values[key],
                style if whole else style.showing(number),
                formula.format(**self.inputs.constants),
            )
            look.widen(self.inputs.page, column, width)


def _typed(cells: list[str]) -> list[str]:
    """Read cells of the Policy sheet, giving #N/A for anything but a number above 0."""
    return [f"IF(N({cell})>0,{cell},NA())" for cell in cells]
