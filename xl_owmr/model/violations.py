"""The constraints that a policy breaks."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, is_whole, where
from xl_owmr.model.calendar import DAYS, as_names, write_days
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.policy import Policy, exact_ratio
from xl_owmr.model.purchasing import (
    is_forced,
    order_days,
    plans_by_supplier,
    supplier_labels,
    supplier_names,
    time_to_min_order,
    time_to_min_value,
    value_rate,
)
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.timetable import Weekdays
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.model.wording import item_name


def violations(policy: Policy, evaluation: Evaluation) -> list[str]:
    """List them, each with its place."""
    on = evaluation.timetable.weekdays
    if plans_by_supplier(evaluation.data, evaluation.rules.calendar):
        rules = _nesting(evaluation)
    else:
        rules = chain(
            _weeks(on, evaluation) if on else _ratios(policy, evaluation), _anchors(evaluation)
        )
    days = _weekdays(on, evaluation) if on else ()
    limits = (check(evaluation) for check in (_purchases, _cycles, _room, _service))
    return [*days, *rules, *chain(*limits)]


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
    data, problem = evaluation.data, evaluation.problem
    allowed, suppliers = order_days(data, evaluation.rules.calendar), supplier_names(problem)
    for s in where(allowed >> on.supplier_days & 1 == 0):
        source = f" from {suppliers[s]}" if suppliers[s] else ""
        yield f"The warehouse may not order{source} on {DAYS[on.supplier_days[s]]}."
    names = [retailer.name for retailer in problem.retailers]
    barred = on.days & ~data.days_by_retailer
    for j in where(barred > 0):
        yield f"{names[j]} may not order on {write_days(as_names(barred[j]))}."
    missed = (on.item_days & ~on.days[data.retailer] > 0) | (
        on.item_weeks % on.weeks[data.retailer] > 0
    )
    for i in where(missed):
        yield f"{_item(evaluation, i)}: it is ordered when its retailer does not order."
    for days, every, name in _rhythms(on, evaluation):
        for n in where((every > 1) & (np.bitwise_count(days) > 1)):
            yield f"{name(n)}: it has several days, but not in every week."


def _rhythms(on: Weekdays, evaluation: Evaluation) -> list[tuple[Ints, Ints, Callable[[int], str]]]:
    return [
        (on.days, on.weeks, lambda j: evaluation.problem.retailers[j].name),
        (on.item_days, on.item_weeks, partial(_item, evaluation)),
    ]


def _weeks(on: Weekdays, evaluation: Evaluation) -> Iterator[str]:
    limit, f, cte = evaluation.rules.max_ratio, evaluation.schedule.f, evaluation.schedule.cte
    weeks = round(evaluation.t0 / evaluation.rules.calendar.step)
    for j in where(np.maximum(f, 1 / f) > limit + ROUNDING):
        name = evaluation.problem.retailers[j].name
        yield f"{name}: f = {f[j]:.10g} is not from 1/{limit} to {limit}."
    for i in where(cte > limit + ROUNDING):
        yield f"{_item(evaluation, i)}: Cte = {cte[i]:g} is above {limit}."
    for _, every, named in _rhythms(on, evaluation):
        for n in where((every % weeks > 0) & (weeks % every > 0)):
            yield f"{named(n)}: {every[n]} weeks is not a divisor or a multiple of t0."


def _nesting(evaluation: Evaluation) -> Iterator[str]:
    """The rules that take the place of those on f and Cte, where each supplier has its cycle."""
    data, timetable, limit = evaluation.data, evaluation.timetable, evaluation.rules.max_ratio
    cte, every = evaluation.schedule.cte, timetable.items.period[timetable.items.starts]
    supplier = data.supplier_by_product[data.product]
    bought = timetable.supplier_cycle[supplier]
    for i in where((cte > limit + ROUNDING) | (~is_whole(cte) & (timetable.weekdays is None))):
        yield f"{_item(evaluation, i)}: Cte = {cte[i]:g} is not a whole number from 1 to {limit}."
    for i in where(~is_whole(every / bought) & ~is_whole(bought / every)):
        yield (
            f"{_item(evaluation, i)}: its cycle, {every[i]:g}, is not a divisor or a multiple of "
            f"its supplier's, {bought[i]:g}."
        )
    for i in where(
        (bought / evaluation.cycle > limit + ROUNDING) & ~is_forced(data, supplier, bought)
    ):
        yield f"{_item(evaluation, i)}: it has more than {limit} orders in its supplier's cycle."


def _purchases(evaluation: Evaluation) -> Iterator[str]:
    data, timetable, problem = evaluation.data, evaluation.timetable, evaluation.problem
    cycle, names = timetable.supplier_cycle, supplier_labels(problem)
    if evaluation.rules.calendar.kind == "periods":
        for s in where(~is_whole(cycle)):
            name = (
                f"{names[s]}: its cycle, {cycle[s]:g}," if len(cycle) > 1 else f"t0 = {cycle[s]:g}"
            )
            yield f"{name} is not a whole number of time units."
    for s in where(cycle < time_to_min_value(data) * (1 - ROUNDING)):
        mean, least = cycle[s] * value_rate(data)[s], data.min_value_by_supplier[s]
        yield f"{names[s]}: a mean order of {mean:,.2f} is below its Min order value, {least:,g}."
    cycle, own = timetable.cycle, cycle[data.supplier_by_product]
    for broken, why in (
        (~is_whole(cycle / own), "is not a multiple of its supplier's"),
        (
            cycle < time_to_min_order(data) * (1 - ROUNDING),
            "gives a mean order below its Min order",
        ),
        (cycle > data.max_cycle_by_product * (1 + ROUNDING), "is above its Max cycle of {:g}"),
    ):
        for p in where(broken):
            name = f"t0 = {cycle[p]:g}" if cycle[p] == evaluation.t0 else f"a cycle of {cycle[p]:g}"
            reason = why.format(data.max_cycle_by_product[p])
            yield f"{problem.products[p].name} at the warehouse: {name} {reason}."


def _anchors(evaluation: Evaluation) -> Iterator[str]:
    for j in where(evaluation.data.by_retailer(1.0 * (evaluation.schedule.cte == 1)) == 0):
        yield f"{evaluation.problem.retailers[j].name}: no item has Cte = 1."


def _cycles(evaluation: Evaluation) -> Iterator[str]:
    data, orders = evaluation.data, evaluation.timetable.items
    if evaluation.rules.calendar.kind == "periods":
        cycles = evaluation.timetable.retailers.gap
        for j in where(~is_whole(cycles)):
            name = evaluation.problem.retailers[j].name
            yield f"{name}: its cycle, {cycles[j]:g}, is not a whole number of time units."
    longest = np.maximum.reduceat(orders.gap, orders.starts)
    for i in where(longest > data.max_cycle * (1 + ROUNDING)):
        yield (
            f"{_item(evaluation, i)}: {longest[i]:g} between orders is above its Max cycle of "
            f"{data.max_cycle[i]:g}."
        )


def _room(evaluation: Evaluation) -> Iterator[str]:
    overflows = evaluation.shelves.overflows(evaluation.cover)
    for i in np.unique(evaluation.timetable.items.point[overflows]).tolist():
        yield (
            f"{_item(evaluation, i)}: its Max stock of {evaluation.data.max_stock[i]:g} has no "
            "room for a delivery and the least stock that is allowed."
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
    for i, row in first_orders(evaluation.shelves.underfills(evaluation.cover)):
        met = 1 - evaluation.cover.short[row] / (evaluation.data.demand[i] * orders.gap[row])
        name = _item(evaluation, i)
        yield f"{name}: fill rate {met:.2%} is below its minimum of {wanted[i]:.2%}."
    service = evaluation.warehouse_cover.service
    # A warehouse that lets its retailers wait has only to keep up their service.
    for p in where(~allowed.allows(service) & (not evaluation.rules.warehouse_waits)):
        name = evaluation.problem.products[p].name
        yield f"{name} at the warehouse: service {100 * service[p]:g}% {span}."
    if evaluation.rules.model.shared_service and not math.isclose(service.min(), service.max()):
        yield "The warehouse has several service levels, where this model allows one."


def _item(evaluation: Evaluation, index: int) -> str:
    return item_name(*evaluation.problem.items[index][:2])
