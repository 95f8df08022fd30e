"""Limits that the demand puts out of reach. Solve refuses them, and a day's orders go on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xl_owmr.model.arrays import where
from xl_owmr.model.limits import (
    Clash,
    Place,
    fill_rate_clashes,
    refuse,
    setting,
    shortest_gaps,
    supplier_place,
)
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import (
    Cycles,
    cycle_limits,
    reaching,
    supplier_labels,
    time_to_min_order,
    time_to_min_value,
    value_rate,
)
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.stocking import Stocking, fill_rates
from xl_owmr.model.tolerances import INSTANT, ROUNDING


def check_feasible(problem: Problem, rules: ResolvedSettings) -> None:
    """Refuse minimums, and limits on stock, that no cycle can meet."""
    data = data_of(problem)
    if data.uses("min_order_value"):
        refuse(list(_min_values(problem, rules)))
    if data.uses("min_order"):
        refuse(list(_min_orders(problem, rules)))
    if data.uses("max_stock"):
        refuse(list(_shelves(problem, rules)))


def check_fill_rates(problem: Problem, rules: ResolvedSettings, t0: float) -> None:
    """A longer gap makes a fill rate easier to meet, so try each item's longest, under this t0."""
    data, calendar = data_of(problem), rules.calendar
    if (items := np.flatnonzero(fill_rates(data, rules))).size:
        gap = np.minimum(data.max_cycle[items], t0 * rules.max_ratio**2)
        if calendar.step:
            step = np.where(gap < calendar.step, calendar.shortest, calendar.step)
            gap = step * np.floor(gap / step + ROUNDING)
        shelves = replace(Stocking.items(data, rules, items, gap), max_stock=np.inf * gap)
        missed = items[shelves.underfills(shelves.best())]
        refuse(list(fill_rate_clashes(problem, rules, missed.tolist())))


def _min_values(problem: Problem, rules: ResolvedSettings) -> Iterator[Clash]:
    data, names = data_of(problem), supplier_labels(problem)
    shortest, longest = cycle_limits(data, rules)
    needed, rate = time_to_min_value(data), value_rate(data)
    for s in where(((shortest > longest * (1 + ROUNDING)) | (rate == 0)) & (needed > 0)):
        own = np.flatnonzero(data.supplier_by_product == s)
        product = problem.products[own[data.max_cycle_by_product[own].argmin()]]
        opening = f"{names[s]} has a Min order value of {data.min_value_by_supplier[s]:,g}, "
        lasts = f"which the retailers take {needed[s]:,.5g} time units to sell"
        if not rate[s]:
            text = "but none of its products has a Unit cost. Give them one, or clear the minimum."
            cause = [Place("products", "unit_cost", product[:1])]
        elif not isinstance(rules.cycle, str):
            text = f"{lasts}, but the Warehouse cycle is {rules.cycle:g}. Change one of them."
            cause = [setting("cycle")]
        else:
            text = (
                f"{lasts}, but {product.name} has a Max cycle of {product.max_cycle:g}. "
                "Lower the minimum, or raise the Max cycle."
            )
            cause = [Place("products", "max_cycle", product[:1])]
        yield Clash(opening + text, (supplier_place(problem, s, "min_order_value"), *cause))


def _min_orders(problem: Problem, rules: ResolvedSettings) -> Iterator[Clash]:
    data = data_of(problem)
    needed, shortest = time_to_min_order(data), cycle_limits(data, rules)[0]
    least = Cycles.of(data, shortest).product
    if isinstance(rules.cycle, str):  # A longer cycle of its supplier's may fit it better.
        least = np.maximum(
            reaching(needed, rules.calendar.step), shortest[data.supplier_by_product]
        )
    for p in where((least > data.max_cycle_by_product * (1 + ROUNDING)) & (needed > 0)):
        product = problem.products[p]
        yield Clash(
            f"{product.name} has a Min order of {product.min_order:,g}, which asks for a cycle of "
            f"{least[p]:,g}, but its Max cycle is {product.max_cycle:g}. Change one of them.",
            tuple(Place("products", field, product[:1]) for field in ("min_order", "max_cycle")),
        )


def _shelves(problem: Problem, rules: ResolvedSettings) -> Iterator[Clash]:
    """A shorter gap needs less room, so try each item's shortest."""
    data = data_of(problem)
    items = np.flatnonzero(np.isfinite(data.max_stock))
    gaps = np.maximum(shortest_gaps(data, rules)[data.retailer[items]], INSTANT)
    shelves = Stocking.items(data, rules, items, gaps, stochastic=problem.is_stochastic)
    cover = shelves.best() if problem.is_stochastic else shelves.steady()
    for n in where(shelves.overflows(cover)):
        item, j = problem.items[items[n]], data.retailer[items[n]]
        needs = [f"the {shelves.sales[n]:,.4g} that it sells from one delivery to the next"]
        places = [Place("items", "max_stock", item[:2])]
        for field, words in ("min_stock", "its Min stock"), ("pack_size", "a pack"):
            if size := getattr(item, field):
                needs.append(f"{words} of {size:,g}")
                places.append(Place("items", field, item[:2]))
        needs += ["its least safety stock"] * bool(item.demand_sd)
        days = rules.calendar.weekly and problem.retailers[j].order_days
        places.append(Place("retailers", "order_days", item[1:2]) if days else setting("calendar"))
        yield Clash(
            f"{item.product} at {item.retailer} has a Max stock of {item.max_stock:,g}, which has "
            f"no room for {' and '.join(needs)}. Raise the Max stock, or allow more orders.",
            tuple(places),
        )
