"""What a plan is measured against: what a planner would otherwise do, and what they cannot."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, is_whole
from xl_owmr.model.calendar import Calendar
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.purchasing import plans_by_supplier, time_to_min_value
from xl_owmr.model.schedule import Cost
from xl_owmr.model.service import HIGHEST, LOWEST
from xl_owmr.model.stocking import Cover
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.planning import practice
from xl_owmr.search.solver import Solution, without_calendar

#: Along the curve of cost and fill rate, the plan's chances of a shortage are multiplied by these.
RISKS = (30, 15, 8, 5, 3, 2, 1.4, 1, 0.7, 0.45, 0.25, 0.1, 0.03)


@dataclass(frozen=True)
class Baseline:
    """Another way to order, priced as the plan is."""

    #: Its key in JSON, and words that complete "the plan costs less than ..."
    key: str
    name: str
    cost: Cost
    fill_rate: float
    #: The limits that it breaks, and what had to be assumed
    breaks: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """The plan to act on, beside the others."""

    plan: Plan
    #: What a planner would otherwise do. The first is the one to lead with.
    usual: tuple[Baseline, ...]
    #: Under a calendar that the plan could do without: the best plan found then
    free: Baseline | None
    #: If demand varies: the deterministic policy, with its best safety stock and with none
    buffered: Baseline | None
    unbuffered: Baseline | None

    def saving(self, other: Baseline) -> float:
        """The share of another's cost that the plan saves; below 0 if the plan is dearer."""
        return round(1 - self.plan.cost.total / other.cost.total, 12) + 0.0

    @property
    def calendar_cost(self) -> float | None:
        """What the calendar adds, as a share of the cost with free cycles."""
        return self.plan.cost.total / self.free.cost.total - 1 if self.free else None

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison as the JSON output has it."""
        others = filter(None, (*self.usual, self.free, self.buffered, self.unbuffered))
        return {
            "against": self.usual[0].key,
            "saving": self.saving(self.usual[0]),
            "fill_rate": fill_rate_of(evaluation_of(self.plan)),
            "calendar_cost": self.calendar_cost,
            "baselines": {
                other.key: {
                    "cost": other.cost.to_dict(),
                    "saving": self.saving(other),
                    "fill_rate": other.fill_rate,
                    "breaks": list(other.breaks),
                    "notes": list(other.notes),
                }
                for other in others
            },
        }


def compare(result: Solution) -> Comparison:
    """Price the alternatives to a result's plan."""
    settings, plan = result.settings, result.plan
    name = f"ordering everything every {settings.time_unit}"
    regular = practice.every_period(plan, settings)
    usual = [_baseline("every_period", name, regular, *_regular_notes(regular))]
    data, calendar = evaluation_of(plan).data, evaluation_of(plan).rules.calendar
    if today := practice.current_practice(plan, settings):
        notes = _practice_notes(today, result)
        names = "current_practice", "current practice"
        usual.insert(0, _baseline(*names, today, *notes, calendar=calendar))
    free = buffered = unbuffered = None
    if calendar.step and not plans_by_supplier(data, calendar):
        unbound = evaluation_of(without_calendar(plan, settings))
        free = _baseline("free_cycles", "cycles of any length", unbound)
    if result.stochastic:
        steady, name = evaluation_of(result.deterministic), "the deterministic policy"
        service = None
        if steady.rules.model.shared_service:
            service = steady.schedule.best_service(steady.t0)
        varied = Evaluation(steady.schedule, steady.timetable, True, service)
        buffered = _baseline("deterministic_with_safety_stock", name, varied)
        bare = varied.shelves.at(np.full_like(varied.shelves.gap, 0.5))
        cost = steady.cost_without_safety_stock()
        unbuffered = Baseline("deterministic", name, cost, fill_rate_of(varied, bare))
    return Comparison(plan, tuple(usual), free, buffered, unbuffered)


def fill_rate_of(evaluation: Evaluation, cover: Cover | None = None) -> float:
    """The share of all the retailers' units that are met from the shelf."""
    orders, demand = evaluation.timetable.items, evaluation.data.demand
    short = orders.over_time((cover or evaluation.cover).short / orders.gap)
    return float(1 - np.minimum(short, demand).sum() / demand.sum())


def cost_curve(plan: Plan) -> tuple[Floats, Floats]:
    """Fill rates and costs of the plan's cycles, with less and more safety stock on the shelves."""
    evaluation = evaluation_of(plan)
    shelves, orders = evaluation.shelves, evaluation.timetable.items
    points = set()
    for risk in RISKS:
        cover = shelves.at((1 - risk * (1 - evaluation.cover.service)).clip(LOWEST, HIGHEST))
        more = orders.over_time(shelves.cost(cover) - shelves.cost(evaluation.cover)).sum()
        points.add((fill_rate_of(evaluation, cover), plan.cost.total + more))
    fill_rates, costs = np.array(sorted(points)).T
    return fill_rates, costs


def _baseline(
    key: str, name: str, evaluation: Evaluation, *notes: str, calendar: Calendar | None = None
) -> Baseline:
    breaks = tuple(_breaks(evaluation, calendar or evaluation.rules.calendar))
    return Baseline(key, name, evaluation.cost, fill_rate_of(evaluation), breaks, notes)


def _breaks(evaluation: Evaluation, calendar: Calendar) -> Iterator[str]:
    """The planner's own limits only: the search's rules on ratios bind no other way to order."""
    data, orders, on = evaluation.data, evaluation.timetable.items, evaluation.timetable.weekdays
    tests: dict[str, Bools] = {
        "Min fill rate": evaluation.shelves.underfills(evaluation.cover),
        "Max stock": evaluation.shelves.overflows(evaluation.cover),
        "Min service": evaluation.cover.service < evaluation.shelves.lowest_service - ROUNDING,
        "Max cycle": orders.gap > data.max_cycle[orders.point] * (1 + ROUNDING),
    }
    if on:
        tests["Order days"] = (on.item_days & ~data.days_by_retailer[data.retailer] > 0)[
            orders.point
        ]
    elif calendar.step:
        tests["Calendar"] = ~is_whole(orders.gap / calendar.shortest)
    for limit, broken in tests.items():
        if count := np.count_nonzero(np.bincount(orders.point[broken])):
            yield f"{limit} for {count:,} of {len(data.demand):,} items"
    bought, ordered = evaluation.timetable.cycle, evaluation.timetable.supplier_cycle
    for limit, broken, owners in (
        ("Max cycle", bought > data.max_cycle_by_product * (1 + ROUNDING), "products"),
        ("Min order value", ordered < time_to_min_value(data) * (1 - ROUNDING), "suppliers"),
    ):
        if broken.any():
            yield f"{limit} for {broken.sum():,} of {len(broken):,} {owners}"


def _regular_notes(evaluation: Evaluation) -> Iterator[str]:
    if evaluation.rules.calendar.weekly:
        yield "Each retailer orders on the best of the days that it may."
    cycles = evaluation.timetable.supplier_cycle
    if cycles.min() < evaluation.t0:
        yield "Each supplier is ordered from as often as its Min order value allows."
    elif evaluation.t0 != 1:
        yield f"The warehouse cycle is {evaluation.t0:g}."


def _practice_notes(evaluation: Evaluation, result: Solution) -> Iterator[str]:
    problem, settings = result.problem, result.settings
    count = len(problem.items)
    cycles = np.count_nonzero(np.isnan(practice.current_cycles(problem, settings)))
    stocks = np.count_nonzero(np.isnan(practice.current_safety_stocks(problem)))
    if cycles:
        yield f"{cycles:,} of {count:,} items have no Current cycle, and keep the plan's."
    if stocks and evaluation.stochastic:
        yield f"{stocks:,} of {count:,} items have no Current safety stock, and get their best."
    if cycles < count and evaluation.rules.calendar.weekly:
        yield "Its orders are put on the best days of the week."
    elif not evaluation.rules.calendar.weekly and settings.calendar == "weekdays":
        yield "Some of its cycles fit no weekly pattern, so it is priced off the calendar."
    chosen = "the best cycle for it" if cycles < count else "the plan's cycle"
    unknown = np.isnan(practice.current_supplier_cycles(problem))
    if len(unknown) > 1 and unknown.any():
        lacking = f"{unknown.sum():,} of {len(unknown):,} suppliers have no Current cycle"
        yield f"{lacking}, and get their best. The warehouse gets its best safety stock."
    elif not unknown.all():
        yield "The warehouse gets its best safety stock."
    elif isinstance(evaluation.rules.cycle, str):
        yield f"The warehouse gets {chosen} (t0 = {evaluation.t0:.4g}) and its best safety stock."
