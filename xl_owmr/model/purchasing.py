"""When the warehouse may buy: suppliers' days, and the cycles that their minimums ask for."""

from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.calendar import Calendar
from xl_owmr.model.data import Data
from xl_owmr.model.problem import Problem
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.tolerances import ROUNDING, TINY

#: What messages and sheets call the supplier that products with none share
UNNAMED = "(no supplier)"
#: A minimum is taken to last no longer than this many time units, however slowly it sells.
LONGEST_CYCLE = 10_000


class Cycles(NamedTuple):
    """The time between two purchases, by supplier and by product."""

    supplier: Floats
    product: Floats

    @classmethod
    def of(cls, data: Data, supplier: Floats | float) -> "Cycles":
        """From each supplier's cycle, or from one for all."""
        supplier = supplier * np.ones(len(data.order_cost_by_supplier))
        return cls(supplier, reaching(time_to_min_order(data), supplier[data.supplier_by_product]))


def reaching(least: Floats | float, cycle: Floats | float) -> Floats:
    """The first multiple of a cycle that is at least so long."""
    return cycle * np.maximum(np.ceil(least / cycle * (1 - ROUNDING)), 1)


def time_to_min_order(data: Data) -> Floats:
    """By product: the time in which the retailers sell its Min order."""
    return np.minimum(data.min_order_by_product / data.by_product(data.demand), LONGEST_CYCLE)


def time_to_min_value(data: Data) -> Floats:
    """By supplier: the time in which the retailers sell its Min order value."""
    return np.minimum(data.min_value_by_supplier / value_rate(data).clip(TINY), LONGEST_CYCLE)


def is_forced(data: Data, suppliers: Ints, cycles: Floats) -> Bools:
    """Tell which cycles a Min order value asks for, with room to round up. Max ratio yields."""
    return cycles <= 2 * time_to_min_value(data)[suppliers]


def value_rate(data: Data) -> Floats:
    """By supplier: the value that is bought in a time unit, at Unit cost."""
    return data.by_supplier(data.unit_cost_by_product * data.by_product(data.demand))


def cycle_limits(data: Data, rules: ResolvedSettings) -> tuple[Floats, Floats]:
    """By supplier: the shortest and the longest cycle that its limits and the settings allow."""
    shortest, longest = time_to_min_value(data), np.full_like(data.min_value_by_supplier, np.inf)
    np.minimum.at(longest, data.supplier_by_product, data.max_cycle_by_product)
    if not isinstance(rules.cycle, str):
        shortest, longest = np.maximum(shortest, rules.cycle), np.minimum(longest, rules.cycle)
    if step := rules.calendar.step:
        return reaching(shortest, step), step * np.floor(longest / step * (1 + ROUNDING))
    return shortest, longest


def order_days(data: Data, calendar: Calendar) -> Ints:
    """By supplier: the set of days on which both it and the warehouse allow an order."""
    return data.days_by_supplier & calendar.warehouse_days


def supplier_names(problem: Problem) -> list[str | None]:
    """The suppliers' names, and then None if some products name no supplier."""
    shared = any(product.supplier is None for product in problem.products)
    return [*(supplier.name for supplier in problem.suppliers), *[None] * shared]


def supplier_labels(problem: Problem) -> list[str]:
    """The same, for people to read."""
    return [UNNAMED if name is None else str(name) for name in supplier_names(problem)]


def has_several_suppliers(data: Data) -> bool:
    """Whether there is more than one cycle at the warehouse to choose."""
    return len(data.order_cost_by_supplier) > 1


def plans_by_supplier(data: Data, calendar: Calendar) -> bool:
    """Whether the plan follows docs/suppliers.md, and not the thesis's rules on f and Cte."""
    minimums = data.uses("min_order") or (calendar.step > 0 and data.uses("min_order_value"))
    delays = calendar.weekly and data.uses("delivery_days", "working_days")
    return has_several_suppliers(data) or minimums or delays
