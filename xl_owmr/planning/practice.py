"""Cycles that are given and not searched for, as a plan: today's, or everything every period.

Nobody tells us on which days they order today, and often not how the warehouse does. Those get the
best choice for the given cycles, so that a saving over them is never claimed from a guess.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, is_whole
from xl_owmr.model.calendar import ANY_DAY, Calendar
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.lead_times import purchase_lead_times
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import Cycles, cycle_limits, order_days
from xl_owmr.model.schedule import Schedule
from xl_owmr.model.settings import ResolvedSettings, Settings, resolved
from xl_owmr.model.stocking import Cover
from xl_owmr.model.timetable import Orders, Timetable, Weekdays, arranged
from xl_owmr.model.tolerances import PRECISION, ROUNDING
from xl_owmr.model.upstream import upstream_variance, warehouse_stocking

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


def current_supplier_cycles(problem: Problem) -> Floats:
    """Each supplier's Current cycle; NaN if none."""
    cycles = np.full_like(data_of(problem).order_cost_by_supplier, np.nan)
    cycles[: len(problem.suppliers)] = [s.current_cycle or np.nan for s in problem.suppliers]
    return cycles


def current_safety_stocks(problem: Problem) -> Floats:
    """Each item's Current safety stock; NaN if none."""
    return _given(problem, "current_safety_stock")


def current_practice(plan: Plan, settings: Settings) -> Evaluation | None:
    """Price today's practice, if any is given. An item with no cycle given keeps the plan's."""
    solved = evaluation_of(plan)
    cycles, stocks = current_cycles(solved.problem, settings), current_safety_stocks(solved.problem)
    given = ~np.isnan(cycles)
    if given.any() or not np.isnan(current_supplier_cycles(solved.problem)).all():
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
    cycles = Cycles.of(data, np.maximum(cycle_limits(data, rules)[0], t0))
    if rules.calendar.weekly:
        most = np.bitwise_count(data.days_by_retailer)[data.retailer]
        per_week = np.minimum(most, rules.calendar.step).astype(np.intp)
        on = _on_days(solved, per_week, np.ones_like(per_week), np.ones(len(most), bool))
        return Evaluation(*arranged(problem, rules, cycles, on), solved.stochastic)
    # The thesis model multiplies by Cte where the other divides, which is all one at 1.
    t0 = float(cycles.supplier.max())
    f, cte = np.full(len(problem.retailers), t0), np.ones(len(data.demand))
    schedule = Schedule(problem, rules, f, cte)
    shared = rules.model.shared_service and solved.stochastic
    service = schedule.best_service(t0) if shared else None
    return Evaluation(schedule, Timetable.even(schedule, t0, cycles), solved.stochastic, service)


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
    """Give these cycles their days, if any, and each supplier its own cycle or its best."""
    problem, rules, step = solved.problem, solved.rules, solved.rules.calendar.step
    bought = current_supplier_cycles(problem)
    bases = np.unique(cycles[given] if given.any() else cycles)[[0, -1]]
    tried = np.outer(bases, np.append(MULTIPLES, 1 / MULTIPLES[1:4])).ravel()
    if rules.calendar.weekly:
        per_week, weeks = (np.rint(r).clip(1, 1e6) for r in (step / cycles, cycles / step))
        whole = step * np.rint(bought / step).clip(1)
        off = np.nanmax(np.abs(np.append(step * weeks / per_week / cycles, whole / bought) - 1))
        if off <= NEAR_ENOUGH and per_week.max() <= 7:
            on = _on_days(solved, per_week.astype(np.intp), weeks.astype(np.intp), given)
            return _best(solved, whole, step * MULTIPLES, partial(arranged, problem, rules, on=on))
        rules = replace(rules, calendar=replace(rules.calendar, kind="none"))
    return _best(solved, bought, tried, partial(_even, problem, rules, cycles, given))


def _best(
    solved: Evaluation,
    given: Floats,
    tried: Floats,
    arrange: Callable[[Cycles], tuple[Schedule, Timetable]],
) -> tuple[Schedule, Timetable]:
    """Each supplier with no cycle given takes the plan's, or the best of those that it may have."""
    data, step, planned = solved.data, solved.rules.calendar.step, solved.timetable.supplier_cycle
    shortest, longest = cycle_limits(data, solved.rules)
    options = [planned]
    for cycle in np.unique(tried[is_whole(tried / step)] if step else tried):
        allowed = (cycle >= shortest * (1 - ROUNDING)) & (cycle <= longest) & np.isnan(given)
        if allowed.any():
            options.append(np.where(allowed, cycle, planned))
    cycles = np.where(np.isnan(given), options, given)
    costs = [_upstream_costs(solved, arrange(Cycles.of(data, each))[1]) for each in cycles]
    return arrange(Cycles.of(data, cycles[np.argmin(costs, axis=0), np.arange(len(given))]))


def _even(
    problem: Problem, rules: ResolvedSettings, cycles: Floats, given: Bools, bought: Cycles
) -> tuple[Schedule, Timetable]:
    """Equal gaps. Where a given cycle is out of step with its product's, its stock waits longer."""
    data, t0 = data_of(problem), float(bought.supplier.max())
    shortest = np.full(len(problem.retailers), np.inf)
    np.minimum.at(shortest, data.retailer, cycles)
    schedule = Schedule(problem, rules, t0 / shortest, cycles / shortest[data.retailer])
    own = bought.product[data.product]
    ratios, which = np.unique(cycles / own, return_inverse=True)
    meets = is_whole(ratios[:, None] * np.arange(1, LONGEST_BEAT + 1))
    share = 1 - meets.any(axis=1) / (1 + meets.argmax(axis=1))
    last = own * np.where(given, share[which], np.maximum(1 - cycles / own, 0))
    exposure = last + data.lead_time_by_product[data.product]
    return schedule, replace(Timetable.even(schedule, t0, bought), wait=last / 2, exposure=exposure)


def _on_days(solved: Evaluation, per_week: Ints, weeks: Ints, given: Bools) -> Weekdays:
    """Spread the orders evenly over the days allowed, soon after the warehouse's deliveries."""
    data, calendar, planned = solved.data, solved.rules.calendar, solved.timetable.weekdays
    assert planned
    most, every = np.zeros_like(planned.weeks), np.zeros_like(planned.weeks)
    np.maximum.at(most, data.retailer, per_week)
    np.gcd.at(every, data.retailer, weeks)
    allowed = data.days_by_retailer
    allowed = np.where(np.bitwise_count(allowed) < most, ANY_DAY, allowed)
    supplier, everything = data.supplier_by_product[data.product], np.arange(len(data.demand))
    # By item and day of purchase: the day of the week on which it reaches the warehouse
    arrival = np.arange(7) + np.round(purchase_lead_times(data, calendar) / calendar.day, 6)
    arrival, rate = arrival[data.product], data.upstream_holding_cost * data.demand
    kept = data.by_retailer(given.astype(float)) == 0
    may = order_days(data, calendar)[:, None] >> np.arange(7) & 1 > 0

    def waits(bought: Ints) -> Floats:
        return (np.arange(7) - arrival[everything, bought[supplier], None]) % 7 * rate[:, None]

    def spread(bought: Ints) -> tuple[float, Weekdays]:
        by_day = waits(bought)
        days = _spread(allowed, most, np.column_stack(list(map(data.by_retailer, by_day.T))))
        item_days = _spread(days[data.retailer], per_week, by_day)
        days = np.where(kept, planned.days, days)
        item_days = np.where(kept[data.retailer], planned.item_days, item_days)
        waiting = float((_SHARES[item_days - 1] * by_day).sum())
        return waiting, Weekdays(days, every, item_days, weeks, bought)

    if not given.all():
        return spread(planned.supplier_days)[1]
    same = [
        np.where(may[:, day], day, planned.supplier_days) for day in range(7) if may[:, day].any()
    ]
    best = min(map(spread, [*same, planned.supplier_days]), key=lambda option: option[0])[1]
    if len(may) == 1:
        return best
    shares = _SHARES[best.item_days - 1]
    by_day = [
        np.bincount(supplier, (shares * waits(np.full(len(may), d))).sum(1)) for d in range(7)
    ]
    return spread(np.where(may, np.transpose(by_day), np.inf).argmin(axis=1))[1]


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


def _upstream_costs(solved: Evaluation, timetable: Timetable) -> Floats:
    """By supplier: all of the cost that depends on its cycle, once the items' cycles are fixed."""
    data = solved.data
    cost = data.by_product(data.upstream_holding_cost * data.demand * timetable.wait)
    if solved.stochastic:
        variance = upstream_variance(data, np.arange(len(data.demand)), timetable.exposure)
        products, variance = np.arange(len(cost)), data.by_product(variance)
        warehouse = warehouse_stocking(data, solved.rules, products, timetable.cycle, variance)
        cost += warehouse.cost(warehouse.best())
    return data.order_cost_by_supplier / timetable.supplier_cycle + data.by_supplier(cost)
