"""Plain warnings about a solution."""

from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Bools, where
from xl_owmr.model.calendar import ANY_DAY
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.wording import some

#: Above this CV a normal distribution gives negative demand more than 2% of the time.
NORMAL_CV = 0.5
#: A smaller gap is far below the error in any estimate of demand or cost.
OPEN_GAP = 0.005
#: A limit binds if the plan is within this share of it. Whole periods seldom meet one exactly.
HELD_TO = 0.25


def warnings_for(
    problem: Problem, rules: ResolvedSettings, plans: dict[str, Plan]
) -> Iterator[str]:
    """Say what a planner should know before acting on these plans, by version."""
    data, limit = data_of(problem), rules.max_ratio

    def items(chosen: Bools) -> list[str]:
        return [" at ".join(map(str, problem.items[i][:2])) for i in where(chosen)]

    for version, plan in plans.items():
        schedule = evaluation_of(plan).schedule
        at_limit = where((schedule.f == limit) | (schedule.f == 1 / limit))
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
        if names := items(lumpy & (data.skew == 0)):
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
        if asked.any() and free.any():
            yield (
                f"{some([str(problem.products[p].name) for p in where(free)])}: with no shortage cost "
                f"on Products, the warehouse plans to run short in {1 - rules.service.low:.0%} of "
                "its cycles, and the fill rates count on it to expedite. Give it the cost of that."
            )
    days = data.days_by_retailer.min(initial=rules.calendar.warehouse_days)
    if days != ANY_DAY and not rules.calendar.weekly:
        yield "The order days are not used, since the Calendar is not weekdays."
    if rules.model.caveat:
        yield rules.model.caveat
