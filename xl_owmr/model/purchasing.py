"""When the warehouse may buy: suppliers' days, and the cycles that their minimums ask for."""

from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import Calendar
from xl_owmr.model.data import Data
from xl_owmr.model.problem import Problem
from xl_owmr.model.tolerances import ROUNDING, TINY

#: What messages and sheets call the supplier that products with none share
UNNAMED = "(no supplier)"


class Cycles(NamedTuple):
    """The time between two purchases, by supplier and by product."""

    supplier: Floats
    product: Floats

    @classmethod
    def of(cls, data: Data, supplier: Floats | float) -> "Cycles":
        """From each supplier's cycle, or from one for all."""
        supplier = supplier * np.ones(len(data.order_cost_by_supplier))
        return cls(supplier, reaching(time_to_min_order(data), supplier[data.supplier_by_product]))


def reaching(least: Floats, cycle: Floats | float) -> Floats:
    """The first multiple of a cycle that is at least so long."""
    return cycle * np.maximum(np.ceil(least / cycle * (1 - ROUNDING)), 1)


def time_to_min_order(data: Data) -> Floats:
    """By product: the time in which the retailers sell its Min order."""
    return data.min_order_by_product / data.by_product(data.demand)


def time_to_min_value(data: Data) -> Floats:
    """By supplier: the time in which the retailers sell its Min order value."""
    return data.min_value_by_supplier / np.maximum(value_rate(data), TINY)


def value_rate(data: Data) -> Floats:
    """By supplier: the value that is bought in a time unit, at Unit cost."""
    return data.by_supplier(data.unit_cost_by_product * data.by_product(data.demand))


def order_days(data: Data, calendar: Calendar) -> Ints:
    """By supplier: the set of days on which both it and the warehouse allow an order."""
    return data.days_by_supplier & calendar.warehouse_days


def supplier_names(problem: Problem) -> list[str | None]:
    """The suppliers' names, and then None if some products name no supplier."""
    shared = any(product.supplier is None for product in problem.products)
    return [*(supplier.name for supplier in problem.suppliers), *[None] * shared]


def supplier_labels(problem: Problem) -> list[str]:
    """The same, for people to read."""
    return [UNNAMED if name is None else name for name in supplier_names(problem)]


def plans_by_supplier(data: Data, calendar: Calendar) -> bool:
    """Whether the plan follows docs/suppliers.md, and not the thesis's rules on f and Cte."""
    several = len(data.order_cost_by_supplier) > 1 or data.min_order_by_product.any()
    return bool(several or (calendar.weekly and data.uses("delivery_days", "working_days")))
