"""Plain warnings about a solution."""

from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Bools, where
from xl_owmr.model.calendar import ANY_DAY, days_in
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import (
    order_days,
    plans_by_supplier,
    supplier_labels,
    time_to_min_order,
    time_to_min_value,
)
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.wording import item_name, some

#: Above this CV a normal distribution gives negative demand more than 2% of the time.
NORMAL_CV = 0.5
#: A smaller gap is far below the error in any estimate of demand or cost.
OPEN_GAP = 0.005
#: A limit binds if the plan is within this share of it. Whole periods seldom meet one exactly.
HELD_TO = 0.25


def warnings_for(
    problem: Problem, rules: ResolvedSettings, plans: dict[str, Plan], time_unit: str
) -> Iterator[str]:
    """Say what a planner should know before acting on these plans, by version."""
    data, limit = data_of(problem), rules.max_ratio

    def items(chosen: Bools) -> list[str]:
        return [item_name(*problem.items[i][:2]) for i in where(chosen)]

    for version, plan in plans.items():
        schedule = evaluation_of(plan).schedule
        at_limit = where((schedule.f == limit) | (schedule.f == 1 / limit))
        if plans_by_supplier(data, rules.calendar):  # f has no limit of its own.
            at_limit = _at_suppliers_limit(evaluation_of(plan))
        for ratio, names in (
            ("f", [str(problem.retailers[j].name) for j in at_limit]),
            ("Cte", items(schedule.cte == limit)),
        ):
            if names and limit > 1:
                yield (
                    f"In the {version} policy, {ratio} is at its limit for {some(names)}. "
                    f"A Max ratio above {limit} may give a cheaper policy."
                )
        if plan.gap is not None and plan.gap > OPEN_GAP:
            yield (
                f"The {version} policy is not proven best: another could save at most "
                f"{plan.gap:.2%}."
            )
    if "stochastic" in plans:
        evaluation = evaluation_of(plans["stochastic"])
        exposed = evaluation.cycle + data.lead_time
        variation = data.demand_sd / data.demand
        # What matters is the demand that safety stock covers; a lumpy rate is suspect regardless.
        lumpy = (variation > NORMAL_CV * np.sqrt(exposed)) | (variation > 1)
        if names := items(lumpy & (data.skew == 0) & (not rules.whole_units)):
            yield (
                f"Demand varies too much for a normal distribution in {len(names):,} of "
                f"{len(problem.items):,} items ({some(names)}). Their real service and cost may "
                "be far from the plan's: check with Simulate under gamma demand, or a backtest."
            )
        asked = fill_rates(data, rules)
        risk = 1 - evaluation.timetable.items.over_orders(evaluation.cover.service)
        capped = risk * (1 - HELD_TO) < 1 - rules.service.high
        held = (asked > 0) & (evaluation.fill_rate < asked + HELD_TO * (1 - asked))
        if names := items(capped & held):
            yield (
                f"{some(names)}: Min fill rate is met only at Max service, so it may have forced "
                "longer cycles. A higher Max service may give a cheaper policy."
            )
        free = (data.shortage_cost_by_product == 0) & (evaluation.warehouse_cover.short > 0)
        if asked.any() and free.any() and not rules.warehouse_waits:
            unpriced = some([str(problem.products[p].name) for p in where(free)])
            yield (
                f"{unpriced}: with no shortage cost on Products, "
                f"the warehouse plans to run short in {1 - rules.service.low:.0%} of "
                "its cycles, and the fill rates count on it to expedite. Give it the cost of that."
            )
    yield from _lasting_minimums(problem, time_unit)
    days = np.append(data.days_by_retailer, order_days(data, rules.calendar)).min()
    if days != ANY_DAY and not rules.calendar.weekly:
        yield "The order days are not used, since the Calendar is not weekdays."
    if data.uses("delivery_days", "working_days") and not rules.calendar.weekly:
        yield (
            "The cycles are chosen without Delivery days and working days, since the Calendar is "
            "not weekdays."
        )
    if rules.model.caveat:
        yield rules.model.caveat


def _at_suppliers_limit(evaluation: Evaluation) -> list[int]:
    """The retailers at which an item has Max ratio orders in its supplier's cycle."""
    data = evaluation.data
    bought = evaluation.timetable.supplier_cycle[data.supplier_by_product[data.product]]
    reached = np.isclose(bought / evaluation.cycle, evaluation.rules.max_ratio)
    return np.unique(data.retailer[reached]).tolist()


def _lasting_minimums(problem: Problem, time_unit: str) -> Iterator[str]:
    data, days = data_of(problem), days_in(time_unit)
    for minimum, lasts, names in (
        ("Min order value", time_to_min_value(data), supplier_labels(problem)),
        ("Min order", time_to_min_order(data), [str(p.name) for p in problem.products]),
    ):
        if days and (slow := where(lasts * days > 365)):
            yield (
                f"{some([names[n] for n in slow])}: the {minimum} is more than the retailers sell "
                "in a year, so purchases are as far apart. Check it, or ask for a lower one."
            )
