"""The constraints that a policy breaks."""

import math
from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, is_whole, where
from xl_owmr.model.calendar import DAYS, as_names, write_days
from xl_owmr.model.detail import Detail
from xl_owmr.model.policy import Policy, exact_ratio
from xl_owmr.model.service import SLACK
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.timetable import Weekdays


def violations(policy: Policy, detail: Detail) -> list[str]:
    """List them, each with its place."""
    on = detail.timetable.weekdays
    return [
        *(_ratios(policy, detail) if on is None else _weekdays(on, detail)),
        *_anchors(detail),
        *_cycles(detail),
        *_service(detail),
    ]


def _ratios(policy: Policy, detail: Detail) -> Iterator[str]:
    limit, ratios = detail.rules.max_ratio, [exact_ratio(f) for f in policy.f]
    for retailer, f in zip(detail.problem.retailers, ratios, strict=True):
        if min(f.as_integer_ratio()) != 1 or max(f.as_integer_ratio()) > limit:
            yield (
                f"{retailer.name}: f = {float(f):.10g} is not one of 1/{limit} ... 1/2, 1, "
                f"2 ... {limit}."
            )
    cte = detail.schedule.cte
    whole = np.array([f.numerator if f.denominator == 1 else 1 for f in ratios])
    whole = whole[detail.data.retailer]
    out_of_range = (cte % 1 != 0) | (cte > limit)
    unnested = (cte % whole != 0) & (whole % cte != 0)
    for i in where(out_of_range | unnested):
        wanted = (
            f"a whole number from 1 to {limit}"
            if out_of_range[i]
            else f"a divisor or a multiple of f = {whole[i]}"
        )
        yield f"{_item(detail, i)}: Cte = {cte[i]:g} is not {wanted}."


def _weekdays(on: Weekdays, detail: Detail) -> Iterator[str]:
    calendar, limit, data = detail.rules.calendar, detail.rules.max_ratio, detail.data
    f, cte, weeks = detail.schedule.f, detail.schedule.cte, round(detail.t0 / calendar.step)
    if not calendar.warehouse_days >> on.warehouse_day & 1:
        yield f"The warehouse may not order on {DAYS[on.warehouse_day]}."
    names = [retailer.name for retailer in detail.problem.retailers]
    barred = on.days & ~data.days_by_retailer
    for j in where(barred > 0):
        yield f"{names[j]} may not order on {write_days(as_names(barred[j]))}."
    for j in where(np.maximum(f, 1 / f) > limit + SLACK):
        yield f"{names[j]}: f = {f[j]:.10g} is not from 1/{limit} to {limit}."
    for i in where(cte > limit + SLACK):
        yield f"{_item(detail, i)}: Cte = {cte[i]:g} is above {limit}."
    missed = (on.item_days & ~on.days[data.retailer] > 0) | (
        on.item_weeks % on.weeks[data.retailer] > 0
    )
    for i in where(missed):
        yield f"{_item(detail, i)}: it is ordered when its retailer does not order."
    for days, every, name in (
        (on.days, on.weeks, names.__getitem__),
        (on.item_days, on.item_weeks, lambda i: _item(detail, i)),
    ):
        for n in where((every % weeks > 0) & (weeks % every > 0)):
            yield f"{name(n)}: {every[n]} weeks is not a divisor or a multiple of t0."
        for n in where((every > 1) & (np.bitwise_count(days) > 1)):
            yield f"{name(n)}: it has several days, but not in every week."


def _anchors(detail: Detail) -> Iterator[str]:
    for j in where(detail.data.by_retailer(1.0 * (detail.schedule.cte == 1)) == 0):
        yield f"{detail.problem.retailers[j].name}: no item has Cte = 1."


def _cycles(detail: Detail) -> Iterator[str]:
    data, t0, orders = detail.data, detail.t0, detail.timetable.items
    if detail.rules.calendar.kind == "periods":
        if not is_whole(t0):
            yield f"t0 = {t0:g} is not a whole number of time units."
        cycles = detail.timetable.retailers.gap
        for j in where(~is_whole(cycles)):
            name = detail.problem.retailers[j].name
            yield f"{name}: its cycle, {cycles[j]:g}, is not a whole number of time units."
    for p in where(t0 > data.max_cycle_by_product * (1 + SLACK)):
        name, limit = detail.problem.products[p].name, data.max_cycle_by_product[p]
        yield f"{name} at the warehouse: t0 = {t0:g} is above its Max cycle of {limit:g}."
    longest = np.maximum.reduceat(orders.gap, orders.starts)
    for i in where(longest > data.max_cycle * (1 + SLACK)):
        yield (
            f"{_item(detail, i)}: {longest[i]:g} between orders is above its Max cycle of "
            f"{data.max_cycle[i]:g}."
        )


def _service(detail: Detail) -> Iterator[str]:
    if not detail.stochastic:
        return
    allowed, orders = detail.rules.service, detail.timetable.items
    steps = f" in steps of {100 * allowed.step:g}%" if allowed.step else ""
    span = f"is not one of {100 * allowed.low:g}% to {100 * allowed.top:g}%{steps}"

    def first_orders(broken: Bools) -> Iterator[tuple[int, int]]:
        """Each item that has such an order, with the first of them."""
        items, first = np.unique(orders.point[broken], return_index=True)
        return zip(items.tolist(), np.flatnonzero(broken)[first].tolist(), strict=True)

    service: Floats = detail.cover.service
    minimum = detail.data.min_service
    too_low = service < minimum[orders.point] - SLACK
    for i, row in first_orders(too_low | ~allowed.allows(service)):
        why = f"is below its minimum of {100 * minimum[i]:g}%" if too_low[row] else span
        yield f"{_item(detail, i)}: service {100 * service[row]:g}% {why}."
    wanted = fill_rates(detail.data, detail.rules)
    for i, row in first_orders(detail.shelves.misses(detail.cover)):
        met = 1 - detail.cover.short[row] / (detail.data.demand[i] * orders.gap[row])
        yield f"{_item(detail, i)}: fill rate {met:.2%} is below its minimum of {wanted[i]:.2%}."
    service = detail.warehouse_cover.service
    for p in where(~allowed.allows(service)):
        name = detail.problem.products[p].name
        yield f"{name} at the warehouse: service {100 * service[p]:g}% {span}."
    if detail.rules.model.shared_service and not math.isclose(service.min(), service.max()):
        yield "The warehouse has several service levels, where this model allows one."


def _item(detail: Detail, index: int) -> str:
    return " at ".join(detail.problem.items[index][:2])
