"""Which additions to the thesis's problem are in use, and whether they can hold together."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Floats, is_whole, where
from xl_owmr.model.calendar import as_names, write_days
from xl_owmr.model.errors import InputError
from xl_owmr.model.lead_times import retailer_delays
from xl_owmr.model.problem import Data, Problem, data_of
from xl_owmr.model.purchasing import (
    has_several_suppliers,
    order_days,
    plans_by_supplier,
    time_to_min_value,
)
from xl_owmr.model.settings import ResolvedSettings, Settings, resolved
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.timetable import Orders
from xl_owmr.model.tolerances import ROUNDING

#: These change no plan. They describe today's practice, or serve forecasts and the day's orders.
BESIDE_THE_PLAN = (
    *("current_cycle", "current_safety_stock", "start_date", "holidays"),
    *("description", "price", "unit_cost", "like", "on_sale_from", "on_sale_until"),
)
_NEED_A_CALENDAR = ("shortages", "warehouse_shortages", "min_order")
_EXACT_ONLY = ("supplier", "min_order", "min_order_value", "delivery_days", "working_days")
_SETTINGS = (
    "calendar",
    "start_date",
    "warehouse_order_days",
    "min_fill_rate",
    "current_cycle",
    "shortages",
    "warehouse_shortages",
    "whole_units",
)

_HEADERS = {"demand_sd": "Error SD", "skew": "Error skew"}


class Place(NamedTuple):
    """One value of the input."""

    #: ``products``, ``retailers``, ``items``, ``suppliers``, ``holidays`` or ``settings``
    table: str
    field: str
    #: The record's name; an item's product and retailer; nothing for a setting
    key: tuple[str, ...] = ()


@dataclass(frozen=True)
class Clash:
    """Values that cannot hold together, with the mend. The first place is the one to look at."""

    message: str
    places: tuple[Place, ...]


class LimitError(InputError):
    """No policy can meet the limits. A workbook's reader turns ``clashes`` into cells."""

    clashes: tuple[Clash, ...] = ()


def refuse(clashes: list[Clash]) -> None:
    """Raise these clashes, if there are any."""
    if clashes:
        error = LimitError(*(clash.message for clash in clashes))
        error.clashes = tuple(clashes)
        raise error


def additions(problem: Problem, settings: Settings) -> list[Place]:
    """The first use of each optional field."""
    used = [name for name in _SETTINGS if getattr(settings, name) != getattr(Settings, name)]
    places = [Place("settings", name) for name in used]
    for table, given in data_of(problem).first_given.items():
        records, keys = getattr(problem, table), 1 + (table == "items")
        places += [Place(table, name, records[row][:keys]) for name, row in given.items()]
    return places + [Place("holidays", "holidays")] * bool(problem.holidays)


def check_additions(problem: Problem, settings: Settings) -> None:
    """Refuse additions that the model, the method, the cycle rule or the calendar does not know."""
    refuse(list(_unknown(problem, settings, resolved(settings))))
    if settings.calendar == "none":
        refuse(list(_off_the_calendar(problem, settings)))
    if settings.whole_units:
        refuse(list(_broken_packs(problem)))


def _broken_packs(problem: Problem) -> Iterator[Clash]:
    data = data_of(problem)
    for table, packs in ("items", data.pack_size), ("products", data.pack_size_by_product):
        for row in np.flatnonzero(packs % 1)[:1].tolist():
            key = getattr(problem, table)[row][: 1 + (table == "items")]
            yield Clash(
                f"{' at '.join(map(str, key))} has a Pack size of {packs[row]:g}, but Whole units "
                "is yes. Make the pack a whole number, or set Whole units to no.",
                (Place(table, "pack_size", key), setting("whole_units")),
            )


def check_limits(problem: Problem, settings: Settings) -> None:
    """Refuse those too, and limits on the cycles that no policy can meet."""
    check_additions(problem, settings)
    rules = resolved(settings)
    refuse([*_order_days(problem, rules), *_cycles(problem, rules)])


def shortest_gaps(data: Data, rules: ResolvedSettings) -> Floats:
    """By retailer: its longest wait for an order, if it orders on every day that it may."""
    calendar = rules.calendar
    if not calendar.weekly:
        return np.full(len(data.days_by_retailer), calendar.step, float)
    days, delays = data.days_by_retailer, retailer_delays(data, calendar)
    orders = Orders.weekly(calendar, days, np.ones_like(days), delays)
    return np.maximum.reduceat(orders.gap, orders.starts)


def supplier_place(problem: Problem, index: int, field: str) -> Place:
    """Where a figure of a named supplier is given."""
    return Place("suppliers", field, problem.suppliers[index][:1])


def max_cycle_of(problem: Problem, index: int) -> Place:
    """Where the limit on an item's cycle is given."""
    item = problem.items[index]
    if item.max_cycle == data_of(problem).max_cycle[index]:
        return Place("items", "max_cycle", item[:2])
    return Place("products", "max_cycle", item[:1])


def fill_rate_clashes(
    problem: Problem, rules: ResolvedSettings, items: list[int]
) -> Iterator[Clash]:
    """Describe items whose fill rate is out of reach at every cycle that they may have."""
    wanted = fill_rates(data_of(problem), rules)
    for index in items:
        item = problem.items[index]
        places = [_fill_rate_of(problem, index), setting("max_service")]
        if np.isfinite(data_of(problem).max_cycle[index]):
            places.append(max_cycle_of(problem, index))
        yield Clash(
            f"{item.product} at {item.retailer} cannot reach its Min fill rate of "
            f"{wanted[index]:.2%} with a service level of at "
            f"most {rules.service.top:.2%}. Lower the fill rate, raise Max service, or allow a "
            "longer cycle.",
            tuple(places),
        )


def no_policy(problem: Problem, rules: ResolvedSettings, index: int | None = None) -> Clash:
    """Describe limits that can each be met, but not together: those of one item, or any."""
    data = data_of(problem)
    if index is not None and np.isfinite(data.max_stock[index]) and fill_rates(data, rules)[index]:
        item = problem.items[index]
        return Clash(
            f"At no cycle does the Max stock of {item.product} at {item.retailer} have room for "
            "the stock that its Min fill rate needs. Raise the first, or lower the second.",
            (Place("items", "max_stock", item[:2]), _fill_rate_of(problem, index)),
        )
    places = [setting("max_ratio"), setting("calendar" if rules.calendar.step else "cycle")]
    if np.isfinite(data.max_cycle.min()):
        places.insert(0, max_cycle_of(problem, int(data.max_cycle.argmin())))
    if np.isfinite(data.max_stock.min()):
        tightest = problem.items[int((data.max_stock / data.demand).argmin())]
        places.insert(0, Place("items", "max_stock", tightest[:2]))
    if data.min_value_by_supplier.any():
        places.append(
            supplier_place(problem, int(time_to_min_value(data).argmax()), "min_order_value")
        )
    if (wanted := fill_rates(data, rules)).any():
        places += [_fill_rate_of(problem, int(wanted.argmax())), setting("max_service")]
    return Clash(
        f"No policy meets these together: {', '.join(map(_label, places))}. Raise Max ratio or "
        "the tightest maximum, allow more order days, or lower the highest minimum.",
        tuple(places),
    )


def _fill_rate_of(problem: Problem, index: int) -> Place:
    item = problem.items[index]
    own = item.min_fill_rate is not None
    return Place("items", "min_fill_rate", item[:2]) if own else setting("min_fill_rate")


def setting(field: str) -> Place:
    """Where a setting is given."""
    return Place("settings", field)


def _label(place: Place) -> str:
    name = _HEADERS.get(place.field, place.field.replace("_", " ").capitalize())
    return (
        name if place.table in ("settings", "holidays") else f"{name} on {place.table.capitalize()}"
    )


def _binds(place: Place, settings: Settings) -> bool:
    """Whether an addition can change the plan."""
    if place.field == "warehouse_shortages":
        return settings.warehouse_shortages == "wait"
    return place.field not in BESIDE_THE_PLAN


def _unknown(problem: Problem, settings: Settings, rules: ResolvedSettings) -> Iterator[Clash]:
    exact_only = rules.method == "tabu" and plans_by_supplier(data_of(problem), rules.calendar)
    for place in additions(problem, settings):
        binds = _binds(place, settings)
        for field, value, refuses, mend in (
            ("model", "thesis", settings.model == "thesis", "the model corrected"),
            ("method", "original", binds and rules.method == "original", "exact or tabu"),
            ("method", "tabu", exact_only and place.field in _EXACT_ONLY, "the method exact"),
            ("cycle", "formula", binds and rules.cycle == "formula", "the cycle optimal"),
        ):
            if refuses:
                message = f"The {value} {field} has no {_label(place)}. Clear it, or use {mend}."
                yield Clash(message, (place, setting(field)))
                break


def _off_the_calendar(problem: Problem, settings: Settings) -> Iterator[Clash]:
    mend = "a Calendar. Choose periods or weekdays on Settings."
    if has_several_suppliers(data_of(problem)):
        supplier = next(p for p in additions(problem, settings) if p.field == "supplier")
        yield Clash(f"Several suppliers need {mend}", (setting("calendar"), supplier))
    for place in additions(problem, settings):
        if place.field in _NEED_A_CALENDAR and _binds(place, settings):
            name = _label(place)
            if place.table == "settings":
                name += f" = {getattr(settings, place.field)}"
            yield Clash(f"{name} needs {mend}", (place, setting("calendar")))


def _order_days(problem: Problem, rules: ResolvedSettings) -> Iterator[Clash]:
    data, calendar = data_of(problem), rules.calendar
    for s in where((order_days(data, calendar) == 0) & calendar.weekly):
        theirs, ours = (
            write_days(as_names(d)) for d in (data.days_by_supplier[s], calendar.warehouse_days)
        )
        yield Clash(
            f"{problem.suppliers[s].name} takes orders on {theirs}, but the warehouse orders only "
            f"on {ours}. Give them a day in common.",
            (supplier_place(problem, s, "order_days"), setting("warehouse_order_days")),
        )


def _cycles(problem: Problem, rules: ResolvedSettings) -> Iterator[Clash]:
    data, calendar = data_of(problem), rules.calendar
    fixed = 0.0 if isinstance(rules.cycle, str) else rules.cycle
    if fixed and calendar.step and not is_whole(fixed / calendar.step):
        yield Clash(
            f"A Warehouse cycle of {fixed:g} is not a whole number of "
            f"{'weeks' if calendar.weekly else 'time units'}, as the Calendar needs. Round it.",
            (setting("cycle"), setting("calendar")),
        )
    shortest_t0 = max(fixed, calendar.step)
    cause = setting("cycle" if fixed else "calendar")
    too_short = data.max_cycle_by_product < shortest_t0 * (1 - ROUNDING)
    for product in (problem.products[i] for i in where(too_short)):
        yield Clash(
            f"{product.name} has a Max cycle of {product.max_cycle:g}, but with this "
            f"{'Warehouse cycle' if fixed else 'Calendar'} the warehouse's orders are at least "
            f"{shortest_t0:g} apart. Change one of them.",
            (Place("products", "max_cycle", product[:1]), cause),
        )
    apart = shortest_gaps(data, rules)
    least = np.maximum(apart[data.retailer], shortest_t0 / rules.max_ratio)
    for index in where((data.max_cycle < least * (1 - ROUNDING)) & ~too_short[data.product]):
        item, causes = problem.items[index], [setting("calendar")]
        if least[index] > apart[data.retailer[index]]:
            causes = [setting("max_ratio"), cause]
        elif problem.retailers[data.retailer[index]].order_days:
            causes = [Place("retailers", "order_days", (item.retailer,))]
        yield Clash(
            f"{item.product} at {item.retailer} has a Max cycle of {data.max_cycle[index]:g}, but "
            f"with the {' and '.join(map(_label, causes))} its orders can be no less than "
            f"{least[index]:.4g} apart. Raise the Max cycle, or allow more orders.",
            (max_cycle_of(problem, index), *causes),
        )
