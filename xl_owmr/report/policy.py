"""The Policy sheet: the thesis's Tables 5 to 8, which the user may overtype."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xl_owmr.cells.grid import LAST_COLUMN, LAST_ROW, Area, address, fixed, quoted
from xl_owmr.cells.page import Content, Style
from xl_owmr.layout import results
from xl_owmr.layout.settings import ROWS
from xl_owmr.model.arrays import Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.plan import Plan, detail_of
from xl_owmr.model.problem import data_of
from xl_owmr.model.settings import rules_of
from xl_owmr.reading.rhythm import ALL, EXAMPLES, rhythms_of
from xl_owmr.report import look, totals
from xl_owmr.report.summary import plural
from xl_owmr.search.solver import Result, plans_of

#: A matrix with more cells than this, most of them empty, becomes a list.
SPARSE_CELLS = 100_000
TEXT_COLUMNS = 7
_INPUT = replace(look.INPUT, align="right")


@dataclass(frozen=True)
class PolicyCells:
    """The references of one version's inputs, in the problem's order."""

    t0: str
    f: list[str]
    cte: list[str]
    service: list[str]
    warehouse_service: list[str]


@dataclass(frozen=True)
class _Axes:
    """The labels of a matrix, and the row and column of each entry."""

    corner: tuple[str, str]
    down: Sequence[str]
    across: Sequence[str]
    rows: Ints
    columns: Ints


class PolicyPage:
    """Lays the page out, and notes where the inputs went. ``live`` adds the what-if formulas."""

    def __init__(self, result: Result, live: bool) -> None:
        self.result, self.live, self.rules = result, live, rules_of(result.settings)
        problem = result.problem
        self.page = page = look.result_page(results.POLICY, "Policy, and what if")
        self._products = [product.name for product in problem.products]
        self._retailers = [retailer.name for retailer in problem.retailers]
        cells = len(self._products) * len(self._retailers)
        sparse = cells > SPARSE_CELLS and cells > 4 * len(problem.items)
        self._listed = sparse or len(self._retailers) >= LAST_COLUMN
        page.widths[0] = max(30, look.name_width(self._products))
        width = max(
            20 if self.rules.calendar.weekly else 15, min(look.name_width(self._retailers), 22)
        )
        page.widths |= dict.fromkeys(
            range(1, 3 if self._listed else len(self._retailers) + 1), width
        )
        self._what_if()
        versions = reversed(plans_of(result).items())
        self.cells = {version: self._version(version, plan) for version, plan in versions}
        if self._row > LAST_ROW:
            raise InputError(
                "The policy needs more rows than a sheet has. Split the products among workbooks."
            )

    def _what_if(self) -> None:
        page, plans = self.page, plans_of(self.result)
        number, width = look.figures([plan.cost.total for plan in plans.values()])
        labels = ["As solved", "With your changes", "Difference", "Broken constraints"]
        page.block(3, 0, [labels[: 4 if self.live else 1]], look.LABEL)
        for column, (version, plan) in enumerate(plans.items(), 1):
            look.widen(page, column, width)
            page.put(3, column, plan.cost.total, look.VALUE.showing(number))
            if self.live:
                now, solved = address(4, column), address(3, column)
                page.put(
                    4,
                    column,
                    plan.cost.total,
                    look.TOTAL.showing(number),
                    totals.far("total", version),
                )
                change = f"ROUND({now}/{solved}-1,9)"
                page.put(5, column, 0, look.VALUE.showing("+0.000%;-0.000%;0.000%"), change)
                page.put(6, column, 0, look.VALUE, totals.far("broken", version))
        look.header(
            page, 2, 0, [f"Cost per {self.result.settings.time_unit}", *map(str.capitalize, plans)]
        )
        status = Area(7, 0, 1, TEXT_COLUMNS)
        if self.live:
            first = f"{totals.far('message', 'stochastic')}&" if len(plans) > 1 else ""
            page.paragraph(
                status,
                "",
                replace(look.BOLD, colour="C00000"),
                first + totals.far("message", "deterministic"),
            )
            page.frozen = 8, 1
            advice = (
                "Overtype a yellow cell, or a parameter on its own sheet, and the cost follows."
            )
        else:
            page.paragraph(status, totals.TOO_LARGE, look.NOTE)
            page.frozen = 0, 1
            advice = "Overtype a yellow cell, and `owmr cost` prices the change."
        meaning = (
            "f_j is how often a retailer orders in one warehouse cycle: 1/3 is once in three. "
            f"In this model, Cte_ij means that {self.rules.model.cte_meaning}. {advice}"
        )
        if self.rules.calendar.weekly:
            meaning = (
                f'Days are written as in {EXAMPLES}. An item with "{ALL}" is on every order of '
                f"its retailer. {advice}"
            )
        row = look.notes(page, 8, TEXT_COLUMNS, [meaning], look.PLAIN)
        recorded = {"model": self.rules.model.name, "cycle": self.rules.cycle}
        rows = [
            (results.solved_with(ROWS[key].label), [recorded[key]], None)
            for key in results.RECORDED
        ]
        self._row = look.facts(page, row, rows)

    def _version(self, version: str, plan: Plan) -> PolicyCells:
        page, data = self.page, data_of(self.result.problem)
        page.put(self._row + 1, 0, results.heading(version), look.SECTION)
        page.put(self._row + 2, 0, results.T0_LABEL, look.LABEL)
        times = look.figures([plan.t0], 3)[0]
        page.put(self._row + 2, 1, plan.t0, _INPUT.showing(times))
        page.put(self._row + 2, 2, f" {plural(self.result.settings.time_unit)}", look.NOTE)
        t0 = fixed(self._row + 2, 1)
        self._row += 3

        each = np.arange(len(self._retailers))
        by_retailer = _Axes(
            ("Retailer", "Retailer"), [results.F_LABEL], self._retailers, 0 * each, each
        )
        by_item = _Axes(
            ("Product", "Retailer"), self._products, self._retailers, data.product, data.retailer
        )
        f, cte = list[str](), list[str]()
        if self.rules.calendar.weekly:
            self._days(plan, by_retailer, by_item)
        else:
            f, cte = self._ratios(version, plan, by_retailer, by_item, look.VALUE.showing(times))

        service, warehouse = [], []
        if plan.policy.service and plan.policy.warehouse_service:
            percent = _INPUT.showing(look.PERCENT)
            service = self._block(results.SERVICE_TITLE, by_item, plan.policy.service, percent)
            each = np.arange(len(self._products))
            by_product = _Axes(
                ("Product", "At"), self._products, [results.WAREHOUSE], each, 0 * each
            )
            warehouse = self._block(
                results.WAREHOUSE_TITLE, by_product, plan.policy.warehouse_service, percent
            )
        sheet = quoted(results.POLICY)
        return PolicyCells(
            sheet + t0, *([sheet + c for c in cells] for cells in (f, cte, service, warehouse))
        )

    def _days(self, plan: Plan, by_retailer: _Axes, by_item: _Axes) -> None:
        text = _INPUT.showing("@")
        self.page.put(self._row, 0, results.DAY_LABEL, look.LABEL)
        self.page.put(self._row, 1, plan.policy.warehouse_day, text)
        self._row += 1
        retailers, items = rhythms_of(plan)
        by_retailer = replace(by_retailer, down=[results.DAYS_LABEL])
        self._block(results.DAYS_TITLE, by_retailer, list(map(str, retailers)), text)
        pairs = list(zip(items, (retailers[j] for j in by_item.columns.tolist()), strict=True))
        words = {pair: str(pair[0].beside(pair[1])) for pair in set(pairs)}
        self._block(results.ITEM_DAYS_TITLE, by_item, [words[pair] for pair in pairs], text)

    def _ratios(
        self, version: str, plan: Plan, by_retailer: _Axes, by_item: _Axes, time: Style
    ) -> tuple[list[str], list[str]]:
        """Write f and Cte with the cycles that they give, and return the cells of the two."""
        detail, t0 = detail_of(plan), totals.far("t0", version)
        unit = plural(self.result.settings.time_unit)
        fraction = _INPUT.showing(f"# ?/{'?' * len(str(self.rules.max_ratio))}")
        f = self._block(results.F_TITLE, by_retailer, detail.schedule.f.tolist(), fraction)
        cycles = (plan.t0 / detail.schedule.f).tolist()
        by_retailer = replace(by_retailer, down=[f"t_j, in {unit}"])
        self._block(None, by_retailer, cycles, time, [f"{t0}/{cell}" for cell in f])
        cte = self._block(results.CTE_TITLE, by_item, plan.policy.cte, _INPUT)
        orders = totals.MODEL_FORMULAS[self.rules.model.name]["orders"]
        formulas = [
            f"{t0}/({orders.format(f=f[retailer], cte=cell)})"
            for retailer, cell in zip(by_item.columns.tolist(), cte, strict=False)
        ]
        self._block(f"Items: cycle t_ij, in {unit}", by_item, detail.cycle.tolist(), time, formulas)
        return f, cte

    def _block(
        self,
        title: str | None,
        axes: _Axes,
        values: Sequence[Content],
        style: Style,
        formulas: Sequence[str] = (),
    ) -> list[str]:
        """Write a block, or without a title go on with the last; return its cells if live."""
        page = self.page
        if title:
            page.put(self._row + 1, 0, title + (results.LISTED if self._listed else ""), look.BOLD)
            heads = [*axes.corner, "Value"] if self._listed else [axes.corner[0], *axes.across]
            look.header(page, self._row + 2, 0, heads)
            self._row += 3
        top, rows, columns = self._row, axes.rows, axes.columns
        labels, left, shape = [axes.down], 1, (len(axes.across), len(axes.down))
        if self._listed:
            labels = [[axes.down[n] for n in rows], [axes.across[n] for n in columns]]
            rows, columns, left, shape = np.arange(len(values)), 0 * rows, 2, (1, len(values))

        def spread(entries: Sequence[Content], filler: Content) -> list[list[Any]]:
            matrix = np.full(shape, filler, dtype=object)
            matrix[columns, rows] = entries
            return matrix.tolist()

        page.block(top, 0, labels, look.NAME)
        live = spread(formulas, None) if self.live and formulas else None
        page.block(top, left, spread(values, results.NOT_CARRIED), style, live)
        self._row += shape[1]
        return (
            list(map(address, (top + rows).tolist(), (left + columns).tolist()))
            if self.live
            else []
        )
