"""The Cost formulas sheet: the cost function in plain worksheet formulas, with their values."""

import numpy as np

from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.model.arrays import Floats, dot
from xl_owmr.model.packs import TIME_SHORT, floor_cost, order_chance
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.schedule import has_closed_form
from xl_owmr.model.upstream import upstream_variance
from xl_owmr.reading.parameters.workbook import Sources
from xl_owmr.report import constraints, look, totals
from xl_owmr.report.formula_inputs import Inputs
from xl_owmr.report.formula_shape import add_factors, moment
from xl_owmr.report.policy import PolicyCells
from xl_owmr.search.solver import Solution, plans_of

_NOTE = "These formulas read the parameter sheets and the Policy sheet."
_STALE = "A parameter is not valid or is new, or rows were added or moved. Solve again."


def formulas_page(
    result: Solution, sources: Sources, cells: dict[str, PolicyCells], lean: bool
) -> Page:
    """Price the Policy sheet with no Python. A ``lean`` page has few cells, and no constraints."""
    page = totals.formulas_start(result, _NOTE)
    inputs = Inputs(page, result, sources, lean)
    for version, plan in plans_of(result).items():
        _Version(inputs, version, plan, cells[version]).write()
    for table in inputs.tables:
        table.finish()
    page.repeated = range(inputs.items.top - 1, inputs.items.top)
    return page


class _Version:
    """One version's columns in the three tables, and its totals."""

    def __init__(self, inputs: Inputs, version: str, plan: Plan, cells: PolicyCells) -> None:
        self.inputs, self.version, self.plan, self.cells = inputs, version, plan, cells
        self.retailers, self.products, self.items = inputs.retailers, inputs.products, inputs.items
        self.evaluation = evaluation = evaluation_of(plan)
        self.data, self.rules, self.schedule = (
            evaluation.data,
            evaluation.rules,
            evaluation.schedule,
        )
        self.model = totals.MODEL_FORMULAS[self.rules.model.name]
        self.packs, self.setup = "pack_size" in self.items, self.schedule.setup
        inputs.constants.update(totals.names(version))

    def write(self) -> None:
        for table in (self.retailers, self.products, self.items):
            table.group(results.heading(self.version))
        self._cycles()
        if self.evaluation.service is not None:
            self._spreads()
            self._risk(self.evaluation.service)
        if self.packs:
            self._packs()
        self._totals()

    def _cycles(self) -> None:
        retailers, items, data, schedule = self.retailers, self.items, self.data, self.schedule
        retailers.add("f", "f", schedule.f, _typed(self.cells.f.cells))
        joint = data.joint_cost_by_retailer * self.rules.model.joint_orders(schedule.f)
        retailers.add("joint", "Joint cost in a cycle", joint, self.model["joint"])
        items.look_up("f", "f", schedule.f, "retailer", retailers, "f")
        items.add("cte", "Cte", self.plan.policy.cte, _typed(self.cells.cte.cells))
        items.derive("orders", "Orders in a cycle, m", schedule.orders, self.model["orders"])
        items.derive("share", "Share at the warehouse, w", schedule.share, self.model["share"])
        carrying = "{demand}*({holding_cost}/{orders}+{upstream}*{share})"
        items.derive("rate", "Part of H", schedule.holding_weight * data.demand, carrying)
        if self.evaluation.stochastic or self.packs or "max_cycle" in items:
            items.derive("cycle", "Cycle t", self.evaluation.cycle, "{t0}/{orders}")

    def _spreads(self) -> None:
        items, products, evaluation, data = self.items, self.products, self.evaluation, self.data
        exposure, grows = evaluation.timetable.exposure, "error_growth" in items
        exposed = "({cycle}+{lead_time})"
        spread = f"{{sd}}*{exposed}^{{error_growth}}" if grows else f"{{sd}}*SQRT{exposed}"
        items.derive("spread", "Spread s", evaluation.shelves.spread, spread)
        if self.rules.model.follows_items:
            header, term = "Part of s0²", upstream_variance(data, np.arange(items.size), exposure)
        else:
            lead = evaluation.problem.warehouse_lead_time
            header, term = "Part of s0", data.demand_sd * np.sqrt(evaluation.t0 + lead)
        formula, unseen = self.model["term"], "({t0}*{share}+{warehouse_lead_time})"
        if grows:
            formula = f"{{upstream_sd}}^2*{unseen}^(2*{{upstream_growth}})"
        if self.packs:
            formula += f"+({unseen}*{{{'upstream_sd' if grows else 'sd'}}}>0)*{{pack_size}}^2/12"
        items.add("term", header, term, formula)
        spread = self.model["spread"]
        if self.packs:
            spread = f"MAX({spread},({{variance}}>0)*{{pack_size}}/1E7)"
        spreads = [spread.replace("{terms}", terms) for terms in items.sums("term", "product")]
        products.add("spread", "Spread s0", evaluation.warehouse.spread, spreads)

    def _risk(self, service: Floats) -> None:
        evaluation, percent = self.evaluation, look.VALUE.showing(look.PERCENT)
        for table, part, points, typed, cycle in (
            (self.items, evaluation.items, evaluation.shelves, self.cells.service, "{cycle}"),
            (
                self.products,
                evaluation.products,
                evaluation.warehouse,
                self.cells.warehouse,
                "{t0}",
            ),
        ):
            table.add("service", "Service level", service[part], _typed(typed.cells), percent)
            add_factors(table, points, service[part])
            safety, short = "{holding_cost}*{z}*{spread}", "{shortage_cost}*{loss}*{spread}/"
            table.derive("safety", "Safety stock cost", evaluation.parts[2, part], safety)
            table.derive("short", "Shortage cost", evaluation.parts[3, part], short + cycle)
        if "min_fill_rate" in self.items:
            met = "1-{loss}*{spread}/({demand}*{cycle})"
            self.items.derive(
                "fill", "Fill rate", 1 - evaluation.cover.short / evaluation.quantity, met
            )

    def _packs(self) -> None:
        """Not every order is needed, and where demand is certain half a pack is left over."""
        evaluation, items, data = self.evaluation, self.items, self.data
        chance, left = "1,{demand}*{cycle}/{pack_size}", "{holding_cost}*{pack_size}/2"
        if evaluation.stochastic:
            growth = "{error_growth}" if "error_growth" in items else "0.5"
            deviation = data.demand_sd * evaluation.cycle**data.error_growth
            items.add("in_cycle", "SD in a cycle", deviation, f"{{sd}}*{{cycle}}^{growth}")
            low, high = (
                moment(items, 1, f"({level}-{{demand}}*{{cycle}})/{{in_cycle}}")
                for level in ("0", "{pack_size}")
            )
            chance += f",IF({{sd}}>0,({low}-{high})*{{in_cycle}}/{{pack_size}},1)"
            left += "*({spread}=0)"
        needed = order_chance(data, np.arange(items.size), evaluation.cycle, evaluation.stochastic)
        items.add("needed", "Orders needed", needed, f"IF({{pack_size}}>0,MIN({chance}),1)")
        self.setup -= dot(data.order_cost * self.schedule.orders, 1 - needed)
        for table, points in ((items, evaluation.shelves), (self.products, evaluation.warehouse)):
            table.add("left", "Cost of half a pack", points.holding_cost * points.rounding, left)
        if evaluation.stochastic:
            self._floor()

    def _floor(self) -> None:
        """What the warehouse's net stock leaves out, because its stock stops at 0."""
        data, products = self.data, self.products
        packs = self.items.sums("pack_size", "product")
        products.add("packs", "Sum of its items' packs", data.by_product(data.pack_size), packs)
        held = floor_cost(data) * self.evaluation.warehouse_cover.short
        formula = f"{TIME_SHORT}*{{holding_cost}}*({{pack_size}}+{{packs}}>0)*{{loss}}*{{spread}}"
        products.add("floor", "Holding while short", held, formula)

    def _totals(self) -> None:
        items, stochastic, typed = self.items, self.evaluation.stochastic, self.cells.t0.cells[0]

        def both(key: str) -> str:
            return f"{items.total(f'{{{key}}}')}+{self.products.total(f'{{{key}}}')}"

        # An empty t0 leaves it to the cycle rule, which only in the simplest case has a formula.
        simple = not stochastic and has_closed_form(self.evaluation.problem, self.rules, False)
        rule = {
            "formula": "SQRT({setup}/{carrying})",
            "optimal": "SQRT(2*{setup}/{carrying})" if simple else "NA()",
        }.get(str(self.rules.cycle), str(self.rules.cycle).upper())
        holding = "{carrying}*{t0}/2" + (f"+{both('left')}" if self.packs else "")
        if self.packs and stochastic:
            holding += f"+{self.products.total('{floor}')}"
        costs = {
            "ordering": "{setup}/{t0}",
            "holding": holding,
            "safety_stock": both("safety") if stochastic else "0",
            "shortage": both("short") if stochastic else "0",
            "total": "{ordering}+{holding}+{safety_stock}+{shortage}",
            "t0": f'IF({typed}="",{rule},{_typed([typed])[0]})',
        }
        formulas = {key: f"IF({{usable}},{formula},NA())" for key, formula in costs.items()}
        orders = items.total("{order_cost}*{orders}" + "*{needed}" * self.packs)
        shared = self.inputs.constants["warehouse_order_cost"]
        formulas |= {
            "setup": f"{shared}+{self.retailers.total('{joint}')}+{orders}",
            "carrying": items.total("{rate}"),
            "usable": self.inputs.usable,
        }
        values: dict[str, Content] = {
            **self.plan.cost.to_dict(),
            **{"t0": self.plan.t0, "setup": self.setup, "carrying": self.schedule.carrying},
            **{"broken": "not checked" if items.lean else 0, "message": "", "usable": 1},
        }
        name = f"{self.version.capitalize()}: "
        wrong = "t0, f and Cte must be numbers above 0, and service below 100%."
        if self.packs and stochastic:
            wrong += " If they are, use =OWMR_COST()."
        message = f'IF(ISERROR({{total}}),"{name}{wrong} ","")'
        if not items.lean:
            tables = self.retailers, items, self.products
            formulas["broken"], first = constraints.check(*tables, self.rules, stochastic)
            message = f'IF({{broken}}>0,"{name}"&{first}&" ",{message})'
        formulas["message"] = f'IF({{usable}},{message},"{"" if stochastic else _STALE}")'
        totals.write(self.inputs.page, self.version, values, formulas)


def _typed(cells: list[str]) -> list[str]:
    """Read cells of the Policy sheet, giving #N/A for anything but a number above 0."""
    return [f"IF(N({cell})>0,{cell},NA())" for cell in cells]
