"""The constraints that a policy breaks."""

import math
from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, is_whole, where
from xl_owmr.model.calendar import DAYS, as_names, write_days
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.policy import Policy, exact_ratio
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.timetable import Weekdays
from xl_owmr.model.tolerances import ROUNDING


def violations(policy: Policy, evaluation: Evaluation) -> list[str]:
    """List them, each with its place."""
    on = evaluation.timetable.weekdays
    return [
        *(_ratios(policy, evaluation) if on is None else _weekdays(on, evaluation)),
        *_anchors(evaluation),
        *_cycles(evaluation),
        *_service(evaluation),
    ]


def _ratios(policy: Policy, evaluation: Evaluation) -> Iterator[str]:
    limit, ratios = evaluation.rules.max_ratio, [exact_ratio(f) for f in policy.f]
    for retailer, f in zip(evaluation.problem.retailers, ratios, strict=True):
        if min(f.as_integer_ratio()) != 1 or max(f.as_integer_ratio()) > limit:
            yield (
                f"{retailer.name}: f = {float(f):.10g} is not one of 1/{limit} ... 1/2, 1, "
                f"2 ... {limit}."
            )
    cte = evaluation.schedule.cte
    whole = np.array([f.numerator if f.denominator == 1 else 1 for f in ratios])
    whole = whole[evaluation.data.retailer]
    out_of_range = (cte % 1 != 0) | (cte > limit)
    unnested = (cte % whole != 0) & (whole % cte != 0)
    for i in where(out_of_range | unnested):
        wanted = (
            f"a whole number from 1 to {limit}"
            if out_of_range[i]
            else f"a divisor or a multiple of f = {whole[i]}"
        )
        yield f"{_item(evaluation, i)}: Cte = {cte[i]:g} is not {wanted}."


def _weekdays(on: Weekdays, evaluation: Evaluation) -> Iterator[str]:
    calendar, limit, data = evaluation.rules.calendar, evaluation.rules.max_ratio, evaluation.data
    f, cte, weeks = (
        evaluation.schedule.f,
        evaluation.schedule.cte,
        round(evaluation.t0 / calendar.step),
    )
    if not calendar.warehouse_days >> on.warehouse_day & 1:
        yield f"The warehouse may not order on {DAYS[on.warehouse_day]}."
    names = [retailer.name for retailer in evaluation.problem.retailers]
    barred = on.days & ~data.days_by_retailer
    for j in where(barred > 0):
        yield f"{names[j]} may not order on {write_days(as_names(barred[j]))}."
    for j in where(np.maximum(f, 1 / f) > limit + ROUNDING):
        yield f"{names[j]}: f = {f[j]:.10g} is not from 1/{limit} to {limit}."
    for i in where(cte > limit + ROUNDING):
        yield f"{_item(evaluation, i)}: Cte = {cte[i]:g} is above {limit}."
    missed = (on.item_days & ~on.days[data.retailer] > 0) | (
        on.item_weeks % on.weeks[data.retailer] > 0
    )
    for i in where(missed):
        yield f"{_item(evaluation, i)}: it is ordered when its retailer does not order."
    for days, every, name in (
        (on.days, on.weeks, names.__getitem__),
        (on.item_days, on.item_weeks, lambda i: _item(evaluation, i)),
    ):
        for n in where((every % weeks > 0) & (weeks % every > 0)):
            yield f"{name(n)}: {every[n]} weeks is not a divisor or a multiple of t0."
        for n in where((every > 1) & (np.bitwise_count(days) > 1)):
            yield f"{name(n)}: it has several days, but not in every week."


def _anchors(evaluation: Evaluation) -> Iterator[str]:
    for j in where(evaluation.data.by_retailer(1.0 * (evaluation.schedule.cte == 1)) == 0):
        yield f"{evaluation.problem.retailers[j].name}: no item has Cte = 1."


def _cycles(evaluation: Evaluation) -> Iterator[str]:
    data, t0, orders = evaluation.data, evaluation.t0, evaluation.timetable.items
    if evaluation.rules.calendar.kind == "periods":
        if not is_whole(t0):
            yield f"t0 = {t0:g} is not a whole number of time units."
        cycles = evaluation.timetable.retailers.gap
        for j in where(~is_whole(cycles)):
            name = evaluation.problem.retailers[j].name
            yield f"{name}: its cycle, {cycles[j]:g}, is not a whole number of time units."
    for p in where(t0 > data.max_cycle_by_product * (1 + ROUNDING)):
        name, limit = evaluation.problem.products[p].name, data.max_cycle_by_product[p]
        yield f"{name} at the warehouse: t0 = {t0:g} is above its Max cycle of {limit:g}."
    longest = np.maximum.reduceat(orders.gap, orders.starts)
    for i in where(longest > data.max_cycle * (1 + ROUNDING)):
        yield (
            f"{_item(evaluation, i)}: {longest[i]:g} between orders is above its Max cycle of "
            f"{data.max_cycle[i]:g}."
        )


def _service(evaluation: Evaluation) -> Iterator[str]:
    if not evaluation.stochastic:
        return
    allowed, orders = evaluation.rules.service, evaluation.timetable.items
    steps = f" in steps of {100 * allowed.step:g}%" if allowed.step else ""
    span = f"is not one of {100 * allowed.low:g}% to {100 * allowed.top:g}%{steps}"

    def first_orders(broken: Bools) -> Iterator[tuple[int, int]]:
        """Each item that has such an order, with the first of them."""
        items, first = np.unique(orders.point[broken], return_index=True)
        return zip(items.tolist(), np.flatnonzero(broken)[first].tolist(), strict=True)

    service: Floats = evaluation.cover.service
    minimum = evaluation.data.min_service
    too_low = service < minimum[orders.point] - ROUNDING
    for i, row in first_orders(too_low | ~allowed.allows(service)):
        why = f"is below its minimum of {100 * minimum[i]:g}%" if too_low[row] else span
        yield f"{_item(evaluation, i)}: service {100 * service[row]:g}% {why}."
    wanted = fill_rates(evaluation.data, evaluation.rules)
    for i, row in first_orders(evaluation.shelves.misses(evaluation.cover)):
        met = 1 - evaluation.cover.short[row] / (evaluation.data.demand[i] * orders.gap[row])
        name = _item(evaluation, i)
        yield f"{name}: fill rate {met:.2%} is below its minimum of {wanted[i]:.2%}."
    service = evaluation.warehouse_cover.service
    for p in where(~allowed.allows(service)):
        name = evaluation.problem.products[p].name
        yield f"{name} at the warehouse: service {100 * service[p]:g}% {span}."
    if evaluation.rules.model.shared_service and not math.isclose(service.min(), service.max()):
        yield "The warehouse has several service levels, where this model allows one."


def _item(evaluation: Evaluation, index: int) -> str:
    return " at ".join(evaluation.problem.items[index][:2])
