"""The Policy sheet: the thesis's Tables 5 to 8, or the order days, which the user may overtype."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

from xl_owmr.cells.grid import LAST_ROW, Area, address, fixed, quoted
from xl_owmr.cells.page import Content, Style
from xl_owmr.layout import results
from xl_owmr.layout.settings import ROWS
from xl_owmr.model.errors import InputError
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import has_several_suppliers
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.reading.saved.rhythm import ALL, EXAMPLES, rhythms_of, supplier_rhythms
from xl_owmr.report import look, totals
from xl_owmr.report.policy_blocks import Blocks, Typed, is_listed
from xl_owmr.report.summary import plural
from xl_owmr.search.solver import Solution, plans_of

TEXT_COLUMNS = 7
#: The rows that stay in view, and the first row after all that stands above the policies
PANEL, TOP = 8, 9 + len(results.RECORDED)
_INPUT = replace(look.INPUT, align="right")
_NONE = Typed([], [])


@dataclass(frozen=True)
class PolicyCells:
    """One version's inputs. Under the calendar ``weekdays``, ``f`` and ``cte`` hold days.

    With several suppliers, ``t0`` holds the cycle or the days of each.
    """

    t0: Typed
    day: Typed
    f: Typed
    cte: Typed
    service: Typed
    warehouse: Typed

    def blocks(self, table: str) -> list[Typed]:
        """Those that have a cell for each of the retailers, the products or the items."""
        known = {"retailers": [self.f], "products": [self.warehouse]}
        return [block for block in known.get(table, [self.cte, self.service]) if block.cells]

    def purchases(self) -> Iterator[tuple[str, Content]]:
        """The cells of the warehouse's cycles and days, with their values."""
        for block in (self.t0, self.day):
            yield from zip(*block, strict=True)


def rows_needed(problem: Problem, settings: Settings) -> int:
    """The height of the Policy sheet."""
    retailers, items = 1, len(problem.products)
    if is_listed(problem):
        retailers, items = len(problem.retailers), len(problem.items)
    suppliers = len(data_of(problem).order_cost_by_supplier)
    several, version, record = suppliers > 1, 10 + retailers + items, 0
    if settings.calendar == "weekdays":
        version += several * suppliers
        record = version + 1 + several
    else:
        version += 2 + items + (suppliers + 1 if several else retailers)
    stochastic = version + 6 + items + len(problem.products)
    return TOP + record + version + problem.is_stochastic * stochastic


def check_fits(problem: Problem, settings: Settings) -> None:
    """Refuse a problem whose policy no sheet can hold."""
    if (rows := rows_needed(problem, settings)) > LAST_ROW:
        raise InputError(
            f"The policy would need {rows:,} rows, which is more than a sheet has. "
            "Split the products among workbooks."
        )


class PolicyPage:
    """Lays the page out, and notes where the inputs went."""

    def __init__(self, result: Solution, reach: totals.Reach) -> None:
        self.result, self.reach, self.rules = result, reach, resolved(result.settings)
        self.page = look.result_page(results.POLICY, "Policy, and what if")
        self._unit, self._weekly = plural(result.settings.time_unit), self.rules.calendar.weekly
        self._blocks = Blocks(self.page, TOP, result.problem, 20 if self._weekly else 15)
        self._several = has_several_suppliers(data_of(result.problem))
        self._what_if()
        self._advice()
        versions = reversed(plans_of(result).items())
        self.cells = {version: self._version(version, plan) for version, plan in versions}
        if self._weekly:
            self._as_solved(next(iter(self.cells.values())))

    def _what_if(self) -> None:
        page, plans, live = self.page, plans_of(self.result), self.reach.does != "nothing"
        number, width = look.figures([plan.cost.total for plan in plans.values()])
        labels = ["As solved", "With your changes", "Difference", "Broken constraints"]
        page.block(3, 0, [labels[: 4 if live else 1]], look.LABEL)
        for column, (version, plan) in enumerate(plans.items(), 1):
            look.widen(page, column, width)
            page.put(3, column, plan.cost.total, look.VALUE.showing(number))
            if live:
                total = totals.far("total", version)
                page.put(4, column, plan.cost.total, look.TOTAL.showing(number), total)
                change = f"ROUND({address(4, column)}/{address(3, column)}-1,8)"
                page.put(5, column, 0, look.VALUE.showing("+0.000%;-0.000%;0.000%"), change)
                broken = "not checked" if self.reach.does == "totals" else 0
                page.put(6, column, broken, look.VALUE, totals.far("broken", version))
        heads = [f"Cost per {self.result.settings.time_unit}", *map(str.capitalize, plans)]
        look.header(page, 2, 0, heads)
        page.frozen = PANEL * live, 1
        if live:
            messages = "&".join(totals.far("message", version) for version in reversed(plans))
            page.paragraph(Area(7, 0, 1, TEXT_COLUMNS), "", look.ALARM, messages, lines=2)

    def _advice(self) -> None:
        if self._weekly:
            meaning = (
                f'Days are written as in {EXAMPLES}. An item with "{ALL}" is on every order of '
                "its retailer. The next Solve keeps the days that you type, until you clear them."
            )
        elif self._several:
            meaning = (
                f"Suppliers' and retailers' cycles are in {self._unit}. Cte_ij means that "
                f"{self.rules.model.cte_meaning}."
            )
        else:
            meaning = (
                "f_j is how often a retailer orders in one warehouse cycle: 1/3 is once in three. "
                f"In this model, Cte_ij means that {self.rules.model.cte_meaning}."
            )
        if self.reach.does in ("all", "totals"):
            how = "Overtype a yellow cell, or a parameter on its own sheet, and the cost follows."
            advice = f"{how} {self.reach.why}".strip()
        else:
            how = "You may overtype a yellow cell, but the cost above does not follow."
            advice = f"{how} {self.reach.why} {totals.HOW_TO_PRICE}"
        row = look.notes(self.page, PANEL, TEXT_COLUMNS, [f"{meaning} {advice}"], look.PLAIN)
        recorded = {"model": self.rules.model.name, "cycle": self.rules.cycle}
        rows = [
            (results.solved_with(ROWS[key].label), [recorded[key]], None)
            for key in results.RECORDED
        ]
        look.facts(self.page, row, rows)

    def _version(self, version: str, plan: Plan) -> PolicyCells:
        blocks, policy = self._blocks, plan.policy
        self.page.put(blocks.row + 1, 0, results.heading(version), look.SECTION)
        blocks.row += 2
        t0, day = self._suppliers(plan) if self._several else self._warehouse(plan)
        if self._weekly:
            f, cte = self._days(plan)
        elif self._several:
            f, cte = self._cycles(plan)
        else:
            f, cte = self._ratios(version, plan, look.VALUE.showing(_times(plan)))
        service = warehouse = _NONE
        if policy.service and policy.warehouse_service:
            percent = _INPUT.showing(look.PERCENT)
            service = blocks.inputs(results.SERVICE_TITLE, blocks.by_item, policy.service, percent)
            warehouse = blocks.inputs(
                results.WAREHOUSE_TITLE, blocks.by_product, policy.warehouse_service, percent
            )
        return PolicyCells(t0, day, f, cte, service, warehouse)

    def _as_solved(self, cells: PolicyCells) -> None:
        """Repeat the current policy's days, so that the next Solve can tell what was typed."""
        blocks, kept, text = self._blocks, self.result.kept, look.VALUE.showing("@")

        def marked(typed: Typed, fixed: Container[int]) -> list[Content]:
            return [results.TYPED if n in fixed else v for n, v in enumerate(typed.values)]

        self.page.put(blocks.row + 1, 0, results.AS_SOLVED, look.SECTION)
        note = "Nothing is typed here. Solve keeps the days at the top that differ from these."
        self.page.put(blocks.row + 2, 0, note, look.NOTE)
        blocks.row += 3
        if self._several:
            axes = blocks.by_supplier.headed(results.DAYS_LABEL)
            blocks.write(results.SUPPLIERS_TITLE, axes, marked(cells.t0, kept.suppliers), text)
        else:
            day, weeks = kept.suppliers.get(0, (0, 0))
            rows = [
                (results.T0_LABEL, marked(cells.t0, [0] * bool(weeks)), None),
                (results.DAY_LABEL, marked(cells.day, [0] * bool(day)), None),
            ]
            blocks.row = look.facts(self.page, blocks.row, rows)
        axes = blocks.by_retailer.called(results.DAYS_LABEL)
        blocks.write(results.DAYS_TITLE, axes, marked(cells.f, kept.retailers), text)
        blocks.write(results.ITEM_DAYS_TITLE, blocks.by_item, marked(cells.cte, kept.items), text)

    def _warehouse(self, plan: Plan) -> tuple[Typed, Typed]:
        self.page.put(self._blocks.row, 2, f" {self._unit}", look.NOTE)
        t0, day = self._single(results.T0_LABEL, plan.t0, _times(plan)), plan.policy.warehouse_day
        return t0, self._single(results.DAY_LABEL, day, "@") if day else _NONE

    def _suppliers(self, plan: Plan) -> tuple[Typed, Typed]:
        blocks, style, label = self._blocks, _INPUT, results.CYCLE_LABEL
        values: list[Content] = evaluation_of(plan).timetable.supplier_cycle.tolist()
        if self._weekly:
            values, label = list(map(str, supplier_rhythms(plan))), results.DAYS_LABEL
            style = style.showing("@")
        blocks.row -= 1
        axes = blocks.by_supplier.headed(label)
        return blocks.inputs(results.SUPPLIERS_TITLE, axes, values, style), _NONE

    def _cycles(self, plan: Plan) -> tuple[Typed, Typed]:
        """A retailer's cycle stays when a supplier's is overtyped, as its f would not."""
        blocks, timetable = self._blocks, evaluation_of(plan).timetable
        row, cycles = blocks.by_retailer.called(results.CYCLE_LABEL), timetable.retailers.gap
        theirs = blocks.inputs(results.CYCLES_TITLE, row, cycles.round(9).tolist(), _INPUT)
        cte = blocks.inputs(results.CTE_TITLE, blocks.by_item, plan.policy.cte, _INPUT)
        title = f"Items: cycle t_ij, in {self._unit}"
        blocks.write(title, blocks.by_item, timetable.items.gap.tolist(), look.VALUE)
        return theirs, cte

    def _single(self, label: str, value: Content, number: str) -> Typed:
        row = self._blocks.row
        self.page.put(row, 0, label, look.LABEL)
        self.page.put(row, 1, value, _INPUT.showing(number))
        self._blocks.row += 1
        return Typed([quoted(results.POLICY) + fixed(row, 1)], [value])

    def _days(self, plan: Plan) -> tuple[Typed, Typed]:
        blocks, text, (retailers, items) = self._blocks, _INPUT.showing("@"), rhythms_of(plan)
        theirs = (retailers[j] for j in blocks.by_item.columns.tolist())
        pairs = list(zip(items, theirs, strict=True))
        words = {pair: str(pair[0].beside(pair[1])) for pair in set(pairs)}
        row = blocks.by_retailer.called(results.DAYS_LABEL)
        return (
            blocks.inputs(results.DAYS_TITLE, row, list(map(str, retailers)), text),
            blocks.inputs(results.ITEM_DAYS_TITLE, blocks.by_item, [words[p] for p in pairs], text),
        )

    def _ratios(self, version: str, plan: Plan, time: Style) -> tuple[Typed, Typed]:
        """Write f and Cte, with the cycles that they give."""
        blocks, evaluation, t0 = self._blocks, evaluation_of(plan), totals.far("t0", version)
        live, row = self.reach.does == "all", blocks.by_retailer
        fraction = _INPUT.showing(f"# ?/{'?' * len(str(self.rules.max_ratio))}")
        f = blocks.inputs(
            results.F_TITLE, row.called(results.F_LABEL), evaluation.schedule.f.tolist(), fraction
        )
        here = [cell.rpartition("!")[2] for cell in f.cells if live]
        cycles, formulas = plan.t0 / evaluation.schedule.f, [f"{t0}/{cell}" for cell in here]
        blocks.write(None, row.called(f"t_j, in {self._unit}"), cycles.tolist(), time, formulas)
        cte = blocks.inputs(results.CTE_TITLE, blocks.by_item, plan.policy.cte, _INPUT)
        orders = totals.MODEL_FORMULAS[self.rules.model.name]["orders"]
        formulas = [
            f"{t0}/({orders.format(f=here[retailer], cte=cell.rpartition('!')[2])})"
            for retailer, cell in zip(blocks.by_item.columns.tolist(), cte.cells, strict=True)
            if live
        ]
        title = f"Items: cycle t_ij, in {self._unit}"
        blocks.write(title, blocks.by_item, evaluation.cycle.tolist(), time, formulas)
        return f, cte


def _times(plan: Plan) -> str:
    return look.figures([plan.t0], 3)[0]
