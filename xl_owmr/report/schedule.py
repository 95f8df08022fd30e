"""The Schedule sheet: who orders how much on each day or period, and the warehouse's load."""

import math
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import LINE_HEIGHT, Content, Page, Style
from xl_owmr.layout.results import SCHEDULE
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import DAYS, days_in
from xl_owmr.model.plan import Evaluation, evaluation_of
from xl_owmr.model.purchasing import supplier_labels
from xl_owmr.model.settings import Settings
from xl_owmr.report import look, totals
from xl_owmr.report.summary import plural
from xl_owmr.search.solver import Solution, plans_of, to_act_on

#: What can still be read on one page. Thousands of retailers get fewer columns, and more pages.
MOST_COLUMNS, MOST_ROWS, MOST_ORDERS = 28, 130, 50_000
HEADER_ROW = 4
#: Whole numbers, but a slow mover's fraction of a unit is not shown as 0.
_AMOUNT = "[<1]0.00;#,##0"


class _Lines(NamedTuple):
    """Order lines that come first at a step, which is a day or a period, and then repeat."""

    first: Ints
    every: Ints
    units: Floats
    #: The row that each is added to
    owner: Ints

    def worth(self, unit_costs: Floats) -> "_Lines":
        """The same with money in the place of units."""
        return self._replace(units=self.units * unit_costs)

    def at(self, steps: list[int], owners: int = 1) -> Floats:
        """By step, the lines and then the units of each owner in turn."""
        table = np.empty((len(steps), owners, 2))
        for n, step in enumerate(steps):
            due = (step - self.first) % self.every == 0
            for kind, weights in enumerate((None, self.units[due])):
                table[n, :, kind] = np.bincount(self.owner[due], weights, owners)
        return table.reshape(len(steps), -1)


def schedule_page(result: Solution, watched: bool) -> Page:
    """The orders of the plan to act on, which must have a calendar."""
    version, plan = to_act_on(plans_of(result))
    evaluation, names = (
        evaluation_of(plan),
        [retailer.name for retailer in result.problem.retailers],
    )
    weekly, (shipped, inbound) = evaluation.rules.calendar.weekly, _lines(evaluation)
    room = min(max(MOST_ORDERS // len(names), 7), MOST_COLUMNS)
    steps, repeat, whole = _steps([shipped, *inbound.values()], room, weekly)
    orders = shipped.at(steps, len(names))
    lines, units = orders[:, ::2], orders[:, 1::2]
    load = np.column_stack([np.count_nonzero(lines, axis=1), lines.sum(axis=1), units.sum(axis=1)])

    page = look.result_page(SCHEDULE, "Order schedule")
    costs = evaluation.data.unit_cost_by_product
    suppliers = supplier_labels(result.problem) if result.problem.suppliers else []
    largest = max(load.max(), inbound["receives"].worth(costs.clip(1)).units.sum())
    width = max(len(f"{largest:,.0f}") + 3, 9)
    labels = [*names, *(f"Receives from {name}" for name in suppliers)]
    page.widths = {0: max(look.name_width(labels), 21), 1: 8}
    page.widths |= dict.fromkeys(range(2, 2 + len(steps)), width)
    heads = _heads(steps, result.settings, weekly)
    for row, texts in enumerate(heads, HEADER_ROW):
        page.across(row, 0, ["Retailer" if texts is heads[-1] else None, None, *texts], look.HEADER)
    top = HEADER_ROW + len(heads)

    def rows(row: int, who: list[str], kinds: list[str], values: Floats, style: Style) -> int:
        owners = [name if kind == kinds[0] else None for name in who for kind in kinds]
        page.block(row, 0, [owners, kinds * len(who)], look.NAME)
        page.block(
            row, 2, [[v or None for v in step] for step in values.tolist()], style.showing(_AMOUNT)
        )
        return row + len(owners)

    def figures(flow: _Lines, owners: int, first: int) -> Floats:
        """By step, each owner's figures in turn, from the ``first`` of `kinds` on."""
        both = [each.at(steps, owners).reshape(-1, owners, 2) for each in (flow, flow.worth(costs))]
        return np.dstack([both[0], both[1][..., 1:]])[..., first : len(kinds)].reshape(
            len(steps), -1
        )

    kinds = ["lines", "units", *["value"] * bool(costs.any())]
    row = rows(top, names, ["lines", "units"], orders, look.VALUE)
    row = rows(row, ["Warehouse ships"], ["orders", "lines", "units"], load, look.TOTAL)
    for verb, flow in inbound.items():
        if suppliers:
            each = flow._replace(owner=evaluation.data.supplier_by_product)
            who = [f"{verb.capitalize()} from {name}" for name in suppliers]
            row = rows(row, who, kinds[1:], figures(each, len(who), 1), look.VALUE)
        style = look.TOTAL if suppliers else look.VALUE
        row = rows(row, [f"Warehouse {verb}"], kinds, figures(flow, 1, 0), style)

    across = max(2 + len(steps), 10)
    span, unit = (repeat // 7, "week") if weekly else (repeat, result.settings.time_unit)
    note = (
        f"The pattern repeats every {unit if span == 1 else f'{span:,} {plural(unit)}'}"
        f"{'' if whole else ', and this is its beginning'}. A line is an item that is due, and its "
        f"units are its mean demand until it is next due. {'Days' if weekly else 'Periods'} on "
        f"which nothing happens are left out. {totals.AS_SOLVED}"
    )
    look.notes(page, 2, across, [note])
    if watched:
        totals.alarm(page, Area(3, 0, 1, across), version, plan)
    page.frozen, page.repeated = (top, 2), range(HEADER_ROW, top)
    page.one_page = row <= MOST_ROWS
    # A character is about 5.6 points wide.
    page.portrait = min(row, MOST_ROWS) * LINE_HEIGHT > 5.6 * sum(map(page.width, range(across)))
    return page


def _lines(evaluation: Evaluation) -> tuple[_Lines, dict[str, _Lines]]:
    """The retailers' orders, and what the warehouse buys and receives."""
    data, timetable, calendar = evaluation.data, evaluation.timetable, evaluation.rules.calendar
    orders, bought = timetable.items, data.by_product(data.demand) * timetable.cycle

    def steps(times: Floats) -> Ints:
        return np.floor(times / calendar.shortest + 1e-6).astype(np.intp)

    def flow(times: Floats) -> _Lines:
        every = steps(timetable.cycle)
        return _Lines(steps(times) % every, every, bought, 0 * every)

    units = data.demand[orders.point] * orders.gap
    shipped = _Lines(steps(orders.time), steps(orders.period), units, data.retailer[orders.point])
    times = {"buys": timetable.purchase, "receives": timetable.purchase + timetable.lead_time}
    return shipped, {verb: flow(when) for verb, when in times.items()}


def _steps(kinds: list[_Lines], room: int, weekly: bool) -> tuple[list[int], int, bool]:
    """The first steps with any line, the length of the pattern, and whether they are all of it."""
    beats = {b for k in kinds for b in zip(k.first.tolist(), k.every.tolist(), strict=True)}
    repeat = math.lcm(*(every for _, every in beats))
    steps = sorted({s for first, every in beats for s in range(first, repeat, every)[: room + 1]})
    if len(steps) <= room:
        return steps, repeat, True
    end = steps[room] // 7 * 7 if weekly else steps[room]
    return [step for step in steps if step < end], repeat, False


def _heads(steps: list[int], settings: Settings, weekly: bool) -> list[list[Content]]:
    """The header's rows: the week or the period, the day's name, and the date if it is known."""
    start, days = settings.start_date, 1 if weekly else days_in(settings.time_unit)
    heads: list[list[Content]]
    if weekly:
        weeks = [step // 7 + 1 for step in steps]
        heads = [
            [f"Week {w}" if w != v else None for v, w in zip([0, *weeks], weeks, strict=False)],
            [DAYS[(step + (start.weekday() if start else 0)) % 7] for step in steps],
        ]
    else:
        heads = [[settings.time_unit.capitalize()] * len(steps), [step + 1 for step in steps]]
    if start and days and steps[-1] * days < (start.max - start).days:
        dates = (start + timedelta(step * days) for step in steps)
        heads.append([f"{date.day} {date:%b}" for date in dates])
    return heads
