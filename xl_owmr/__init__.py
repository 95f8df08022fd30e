"""Order cycles and safety stock for one warehouse and N retailers.

The names here are the whole public API. Every module below is internal.

>>> from xl_owmr import Item, Problem, Product, Retailer, solve
>>> problem = Problem(
...     products=[Product("Tea", holding_cost=0.24)],
...     retailers=[Retailer("North", joint_order_cost=0)],
...     items=[Item("Tea", "North", demand=1000, order_cost=15, holding_cost=1.2)],
...     warehouse_order_cost=10,
... )
>>> plan = solve(problem).deterministic
>>> round(plan.cost.total, 2), plan.policy.f
(240.0, (Fraction(2, 1),))
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xl_owmr.model.errors import Fault, InputError
    from xl_owmr.model.plan import Plan, cost
    from xl_owmr.model.policy import Policy
    from xl_owmr.model.problem import Problem
    from xl_owmr.model.records import Event, Holiday, Item, Product, Retailer, Supplier
    from xl_owmr.model.schedule import Cost
    from xl_owmr.model.settings import Settings
    from xl_owmr.planning.backtesting import backtest
    from xl_owmr.planning.forecasting import forecast
    from xl_owmr.planning.solving import Result, solve
    from xl_owmr.reading.parameters.workbook import Workbook
    from xl_owmr.tasks.api import orders
    from xl_owmr.tasks.exports import read_sales
    from xl_owmr.tasks.files import read_workbook, solve_workbook, write_workbook

__version__ = "1.0.0"
__all__ = [
    "Cost",
    "Event",
    "Fault",
    "Holiday",
    "InputError",
    "Item",
    "Plan",
    "Policy",
    "Problem",
    "Product",
    "Result",
    "Retailer",
    "Settings",
    "Supplier",
    "Workbook",
    "backtest",
    "cost",
    "forecast",
    "orders",
    "read_sales",
    "read_workbook",
    "solve",
    "solve_workbook",
    "write_workbook",
]
#: Where those names are loaded from, when one is first used. Until then not even NumPy is loaded.
_HOMES = {
    "model.errors": "Fault InputError",
    "model.plan": "Plan cost",
    "model.policy": "Policy",
    "model.problem": "Problem",
    "model.records": "Event Holiday Item Product Retailer Supplier",
    "model.schedule": "Cost",
    "model.settings": "Settings",
    "planning.backtesting": "backtest",
    "planning.forecasting": "forecast",
    "planning.solving": "Result solve",
    "reading.parameters.workbook": "Workbook",
    "tasks.api": "orders",
    "tasks.exports": "read_sales",
    "tasks.files": "read_workbook solve_workbook write_workbook",
}

if not TYPE_CHECKING:  # A type checker would take this for leave to use any name.

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                module = import_module(f"{__name__}.{home}")
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
