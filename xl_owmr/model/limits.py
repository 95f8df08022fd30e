"""Which additions to the thesis's problem are in use, and whether they can hold together."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import is_whole, where
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.settings import ResolvedSettings, Settings, resolved
from xl_owmr.model.stocking import fill_rates
from xl_owmr.model.tolerances import ROUNDING

#: These change no plan. They describe today's practice, or serve forecasts and the day's orders.
BESIDE_THE_PLAN = (
    *("current_cycle", "current_safety_stock", "start_date", "holidays"),
    *("description", "price", "unit_cost", "like", "on_sale_from", "on_sale_until"),
)
_NEED_A_CALENDAR = ("shortages", "warehouse_shortages", "min_order")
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


def check_limits(problem: Problem, settings: Settings) -> None:
    """Refuse those too, and limits on the cycles that no policy can meet."""
    check_additions(problem, settings)
    refuse(list(_cycles(problem, resolved(settings))))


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
        places = [_fill_rate_of(problem, index), _setting("max_service")]
        if np.isfinite(data_of(problem).max_cycle[index]):
            places.append(max_cycle_of(problem, index))
        yield Clash(
            f"{item.product} at {item.retailer} cannot reach its Min fill rate of "
            f"{wanted[index]:.2%} with a service level of at "
            f"most {rules.service.top:.2%}. Lower the fill rate, raise Max service, or allow a "
            "longer cycle.",
            tuple(places),
        )


def no_policy(problem: Problem, rules: ResolvedSettings) -> Clash:
    """Describe limits that can each be met, but not within one set of ratios."""
    data = data_of(problem)
    places = [_setting("max_ratio"), _setting("calendar" if rules.calendar.step else "cycle")]
    if np.isfinite(data.max_cycle.min()):
        places.insert(0, max_cycle_of(problem, int(data.max_cycle.argmin())))
    if (wanted := fill_rates(data, rules)).any():
        places += [_fill_rate_of(problem, int(wanted.argmax())), _setting("max_service")]
    return Clash(
        f"No policy meets these together: {', '.join(map(_label, places))}. Raise Max ratio or "
        "the shortest Max cycle, allow more order days, or lower the highest Min fill rate.",
        tuple(places),
    )


def _fill_rate_of(problem: Problem, index: int) -> Place:
    item = problem.items[index]
    own = item.min_fill_rate is not None
    return Place("items", "min_fill_rate", item[:2]) if own else _setting("min_fill_rate")


def _setting(field: str) -> Place:
    return Place("settings", field)


def _label(place: Place) -> str:
    name = _HEADERS.get(place.field, place.field.replace("_", " ").capitalize())
    return (
        name if place.table in ("settings", "holidays") else f"{name} on {place.table.capitalize()}"
    )


def _unknown(problem: Problem, settings: Settings, rules: ResolvedSettings) -> Iterator[Clash]:
    for place in additions(problem, settings):
        binds = place.field not in BESIDE_THE_PLAN
        for field, value, refuses, mend in (
            ("model", "thesis", settings.model == "thesis", "the model corrected"),
            ("method", "original", binds and rules.method == "original", "exact or tabu"),
            ("cycle", "formula", binds and rules.cycle == "formula", "the cycle optimal"),
        ):
            if refuses:
                message = f"The {value} {field} has no {_label(place)}. Clear it, or use {mend}."
                yield Clash(message, (place, _setting(field)))
                break


def _off_the_calendar(problem: Problem, settings: Settings) -> Iterator[Clash]:
    mend = "a Calendar. Choose periods or weekdays on Settings."
    if len(data_of(problem).order_cost_by_supplier) > 1:
        supplier = next(p for p in additions(problem, settings) if p.field == "supplier")
        yield Clash(f"Several suppliers need {mend}", (_setting("calendar"), supplier))
    for place in additions(problem, settings):
        if place.field in _NEED_A_CALENDAR:
            name = _label(place)
            if place.table == "settings":
                name += f" = {getattr(settings, place.field)}"
            yield Clash(f"{name} needs {mend}", (place, _setting("calendar")))


def _cycles(problem: Problem, rules: ResolvedSettings) -> Iterator[Clash]:
    data, calendar = data_of(problem), rules.calendar
    fixed = 0.0 if isinstance(rules.cycle, str) else rules.cycle
    if fixed and calendar.step and not is_whole(fixed / calendar.step):
        yield Clash(
            f"A Warehouse cycle of {fixed:g} is not a whole number of "
            f"{'weeks' if calendar.weekly else 'time units'}, as the Calendar needs. Round it.",
            (_setting("cycle"), _setting("calendar")),
        )
    shortest_t0 = max(fixed, calendar.step)
    cause = _setting("cycle" if fixed else "calendar")
    too_short = data.max_cycle_by_product < shortest_t0 * (1 - ROUNDING)
    for product in (problem.products[i] for i in where(too_short)):
        yield Clash(
            f"{product.name} has a Max cycle of {product.max_cycle:g}, but with this "
            f"{'Warehouse cycle' if fixed else 'Calendar'} the warehouse's orders are at least "
            f"{shortest_t0:g} apart. Change one of them.",
            (Place("products", "max_cycle", product[:1]), cause),
        )
    # The longest wait for a retailer that orders on every day that it may
    apart = np.full(len(problem.retailers), calendar.step, float)
    if calendar.weekly:
        runs = [max(map(len, (f"{days:07b}" * 2).split("1"))) + 1 for days in data.days_by_retailer]
        apart = np.array(runs) * calendar.day
    least = np.maximum(apart[data.retailer], shortest_t0 / rules.max_ratio)
    for index in where((data.max_cycle < least * (1 - ROUNDING)) & ~too_short[data.product]):
        item, causes = problem.items[index], [_setting("calendar")]
        if least[index] > apart[data.retailer[index]]:
            causes = [_setting("max_ratio"), cause]
        elif problem.retailers[data.retailer[index]].order_days:
            causes = [Place("retailers", "order_days", (item.retailer,))]
        yield Clash(
            f"{item.product} at {item.retailer} has a Max cycle of {data.max_cycle[index]:g}, but "
            f"with the {' and '.join(map(_label, causes))} its orders can be no less than "
            f"{least[index]:.4g} apart. Raise the Max cycle, or allow more orders.",
            (max_cycle_of(problem, index), *causes),
        )
