"""Cycles that are given and not searched for, as a plan: today's, or everything every period.

Nobody tells us how the warehouse orders today, nor on which days. Those get the best choice for
the given cycles, so that a saving over them is never claimed from a guess.
"""

from dataclasses import replace

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, dot, is_whole
from xl_owmr.model.calendar import ANY_DAY, Calendar
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import Cycles
from xl_owmr.model.schedule import Schedule
from xl_owmr.model.settings import ResolvedSettings, Settings, resolved
from xl_owmr.model.stocking import Cover, Stocking, upstream_variance
from xl_owmr.model.timetable import Orders, Timetable, Weekdays
from xl_owmr.model.tolerances import PRECISION

#: 0.33 weeks is taken for three times a week, and 30 days for every four weeks.
NEAR_ENOUGH = 0.075
#: The warehouse cycles that are tried, as multiples of a given cycle
MULTIPLES = np.array([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 24, 28, 36, 48])
#: Two cycles that meet less often than in this many orders are taken never to meet.
LONGEST_BEAT = 64
_SETS = np.arange(1, ANY_DAY + 1)
_GAPS = Orders.weekly(Calendar(), _SETS, np.ones_like(_SETS))
#: By set of days, from 1: how uneven its gaps are, and the share of a week that each day orders
_UNEVEN = np.bincount(_GAPS.point, _GAPS.gap**2)
_SHARES = np.zeros((len(_SETS), 7))
_SHARES[_GAPS.point, _GAPS.time.astype(int)] = _GAPS.gap / 7


def current_cycles(problem: Problem, settings: Settings) -> Floats:
    """Each item's Current cycle, or its retailer's, or that of the settings; NaN if none."""
    data = data_of(problem)
    shared = [r.current_cycle or settings.current_cycle or np.nan for r in problem.retailers]
    own = _given(problem, "current_cycle")
    return np.where(np.isnan(own), np.array(shared)[data.retailer], own)


def current_safety_stocks(problem: Problem) -> Floats:
    """Each item's Current safety stock; NaN if none."""
    return _given(problem, "current_safety_stock")


def current_practice(plan: Plan, settings: Settings) -> Evaluation | None:
    """Price today's practice, if any is given. An item with no cycle given keeps the plan's."""
    solved = evaluation_of(plan)
    cycles, stocks = current_cycles(solved.problem, settings), current_safety_stocks(solved.problem)
    given = ~np.isnan(cycles)
    if given.any():
        schedule, timetable = _arranged(solved, np.where(given, cycles, solved.cycle), given)
    elif np.isnan(stocks).all():
        return None
    else:
        schedule, timetable = solved.schedule, solved.timetable
    return _holding(Evaluation(schedule, timetable, solved.stochastic), stocks)


def priced_again(practice: Evaluation, problem: Problem) -> Evaluation:
    """The same orders and current safety stocks, for the same items with other demand."""
    schedule = Schedule(problem, practice.rules, practice.schedule.f, practice.schedule.cte)
    evaluation = Evaluation(schedule, practice.timetable, problem.is_stochastic)
    return _holding(evaluation, current_safety_stocks(problem))


def every_period(plan: Plan, settings: Settings) -> Evaluation:
    """Everything ordered in every time unit, as far as the calendar lets it, at the best levels."""
    solved = evaluation_of(plan)
    problem, rules, data = solved.problem, resolved(settings), solved.data
    t0 = max(rules.calendar.step, 1.0) if isinstance(rules.cycle, str) else float(rules.cycle)
    if rules.calendar.weekly:
        most = np.bitwise_count(data.days_by_retailer)[data.retailer]
        per_week = np.minimum(most, rules.calendar.step).astype(np.intp)
        on = _on_days(solved, per_week, np.ones_like(per_week), np.ones(len(most), bool))
        return Evaluation(*_weekly(problem, rules, t0, on), solved.stochastic)
    # The thesis model multiplies by Cte where the other divides, which is all one at 1.
    f, cte = np.full(len(problem.retailers), t0), np.ones(len(data.demand))
    schedule = Schedule(problem, rules, f, cte)
    shared = rules.model.shared_service and solved.stochastic
    service = schedule.best_service(t0) if shared else None
    return Evaluation(schedule, Timetable.even(schedule, t0), solved.stochastic, service)


def _given(problem: Problem, name: str) -> Floats:
    if name not in data_of(problem).first_given["items"]:
        return np.full(len(problem.items), np.nan)
    return np.array([getattr(item, name) for item in problem.items], float)


def _holding(evaluation: Evaluation, stocks: Floats) -> Evaluation:
    """Put these safety stocks in the place of the best, where they are not NaN."""
    stocks = stocks[evaluation.timetable.items.point]
    if not np.isnan(stocks).all():
        held = evaluation.shelves.holding(np.nan_to_num(stocks))
        held = held._replace(
            service=held.service.clip(PRECISION, 1 - PRECISION)
        )  # As a policy needs
        evaluation.cover = Cover(*np.where(np.isnan(stocks), evaluation.cover, held))
    return evaluation


def _arranged(solved: Evaluation, cycles: Floats, given: Bools) -> tuple[Schedule, Timetable]:
    """Give these cycles their days, if they have any, and the warehouse its best cycle."""
    problem, rules, step = solved.problem, solved.rules, solved.rules.calendar.step
    bases = np.unique(cycles[given])[[0, -1]]
    t0s = np.append(np.outer(bases, np.append(MULTIPLES, 1 / MULTIPLES[1:4])), solved.t0)
    if rules.calendar.weekly:
        per_week, weeks = (np.rint(r).clip(1, 1e6) for r in (step / cycles, cycles / step))
        off = np.abs(step * weeks / per_week / cycles - 1)
        if off.max() <= NEAR_ENOUGH and per_week.max() <= 7:
            on = _on_days(solved, per_week.astype(np.intp), weeks.astype(np.intp), given)
            whole = _allowed(solved, np.append(step * MULTIPLES, solved.t0))
            options = (_weekly(problem, rules, t0, on) for t0 in whole)
            return min(options, key=lambda option: _upstream_cost(solved, option[1]))
        rules = replace(rules, calendar=replace(rules.calendar, kind="none"))
    options = (_even(problem, rules, t0, cycles, given) for t0 in _allowed(solved, t0s))
    return min(options, key=lambda option: _upstream_cost(solved, option[1]))


def _allowed(solved: Evaluation, t0s: Floats) -> list[float]:
    """Those that the settings and limits allow, among which is always the plan's own."""
    if not isinstance(solved.rules.cycle, str):
        return [solved.t0]
    keep = t0s <= max(solved.data.max_cycle_by_product.min(), solved.t0)
    if step := solved.rules.calendar.step:
        keep &= is_whole(t0s / step)
    return sorted(set(t0s[keep].tolist()))


def _even(
    problem: Problem, rules: ResolvedSettings, t0: float, cycles: Floats, given: Bools
) -> tuple[Schedule, Timetable]:
    """Equal gaps. Where a given cycle is out of step with t0, its stock waits longer."""
    data = data_of(problem)
    shortest = np.full(len(problem.retailers), np.inf)
    np.minimum.at(shortest, data.retailer, cycles)
    schedule = Schedule(problem, rules, t0 / shortest, cycles / shortest[data.retailer])
    ratios, which = np.unique(cycles / t0, return_inverse=True)
    meets = is_whole(ratios[:, None] * np.arange(1, LONGEST_BEAT + 1))
    share = 1 - meets.any(axis=1) / (1 + meets.argmax(axis=1))
    last = t0 * np.where(given, share[which], schedule.share)
    exposure = last + data.lead_time_by_product[data.product]
    return schedule, replace(Timetable.even(schedule, t0), wait=last / 2, exposure=exposure)


def _weekly(
    problem: Problem, rules: ResolvedSettings, t0: float, on: Weekdays
) -> tuple[Schedule, Timetable]:
    rate = np.bitwise_count(on.days) / on.weeks
    cte = rate[data_of(problem).retailer] * on.item_weeks / np.bitwise_count(on.item_days)
    schedule = Schedule(problem, rules, rate * t0 / rules.calendar.step, cte)
    return schedule, Timetable.weekly(problem, rules.calendar, Cycles.of(data_of(problem), t0), on)


def _on_days(solved: Evaluation, per_week: Ints, weeks: Ints, given: Bools) -> Weekdays:
    """Spread the orders evenly over the days allowed, soon after the warehouse's deliveries."""
    data, calendar, planned = solved.data, solved.rules.calendar, solved.timetable.weekdays
    assert planned
    most, every = np.zeros_like(planned.weeks), np.zeros_like(planned.weeks)
    np.maximum.at(most, data.retailer, per_week)
    np.gcd.at(every, data.retailer, weeks)
    allowed = data.days_by_retailer
    allowed = np.where(np.bitwise_count(allowed) < most, ANY_DAY, allowed)
    lead = np.round(data.lead_time_by_product[data.product] / calendar.day, 6)
    rate = data.upstream_holding_cost * data.demand
    kept = data.by_retailer(given.astype(float)) == 0
    options = []
    for day in range(7):
        if calendar.warehouse_days >> day & 1 and (given.all() or day == planned.supplier_days[0]):
            waits = (np.arange(7) - day - lead[:, None]) % 7 * rate[:, None]
            days = _spread(allowed, most, np.column_stack(list(map(data.by_retailer, waits.T))))
            item_days = _spread(days[data.retailer], per_week, waits)
            days = np.where(kept, planned.days, days)
            item_days = np.where(kept[data.retailer], planned.item_days, item_days)
            waiting = float((_SHARES[item_days - 1] * waits).sum())
            options.append(
                (
                    waiting,
                    Weekdays(
                        days, every, item_days, weeks, np.full_like(planned.supplier_days, day)
                    ),
                )
            )
    return min(options, key=lambda option: option[0])[1]


def _spread(allowed: Ints, count: Ints, waits: Floats) -> Ints:
    """For each row, of the most even sets of so many allowed days, the one that waits least."""
    chosen = np.empty_like(allowed)
    kinds = allowed * 8 + count
    for kind in np.unique(kinds).tolist():
        fits = (_SETS & ~(kind // 8) == 0) & (np.bitwise_count(_SETS) == kind % 8)
        fits &= _UNEVEN[fits].min() == _UNEVEN
        rows = kinds == kind
        waiting = np.einsum("id,sd->is", waits[rows], _SHARES[fits])
        chosen[rows] = _SETS[fits][waiting.argmin(axis=1)]
    return chosen


def _upstream_cost(solved: Evaluation, timetable: Timetable) -> float:
    """All of the cost that depends on t0, once the items' cycles are fixed."""
    data, t0 = solved.data, timetable.t0
    cost = solved.problem.warehouse_order_cost / t0
    cost += dot(data.upstream_holding_cost * data.demand, timetable.wait)
    if not solved.stochastic:
        return cost
    variance = upstream_variance(data, np.arange(len(data.demand)), timetable.exposure)
    products = np.arange(len(solved.problem.products))
    warehouse = Stocking.products(data, solved.rules, products, t0, data.by_product(variance))
    return cost + float(warehouse.cost(warehouse.best()).sum())
