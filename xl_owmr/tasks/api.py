"""The day's orders for a program, which has files or frames and no workbook."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from xl_owmr.model.errors import InputError
from xl_owmr.model.frames import library_of
from xl_owmr.model.plan import Plan
from xl_owmr.model.problem_frames import as_date
from xl_owmr.ordering.clock import clock_of
from xl_owmr.ordering.orders import Orders, Place
from xl_owmr.planning.forecasting import Forecast
from xl_owmr.planning.ordering import plan_orders
from xl_owmr.tasks.exports import open_orders_from, stock_from


def orders(
    plan: Plan,
    stock: Any,
    *,
    date: datetime.date | str | None = None,
    forecast: Forecast | None = None,
    open_orders: Any = None,
    final: Mapping[Place, float] | None = None,
    every: bool = False,
) -> Orders:
    """Work out what to order on a day, as ``owmr orders`` does.

    Args:
        plan: From `solve` or `cost`.
        stock: A frame, or the path of an export, with ``product``, ``retailer`` and ``on_hand``,
            and optionally ``on_order`` and ``backorders``. No retailer is the warehouse.
        date: The day; by default today.
        forecast: From `forecast`. Without it, each item's ``demand`` is expected.
        open_orders: A frame or a path with ``product``, ``retailer``, ``quantity`` and ``arrives``.
        final: The buyer's own quantities, by product and retailer (None for the warehouse).
        every: Whether to list the lines that are not due too, as if they were.

    >>> import pandas
    >>> from xl_owmr import Item, Problem, Product, Retailer, Settings, solve
    >>> problem = Problem(
    ...     [Product("Tea", 0.1)], [Retailer("North", 1)], [Item("Tea", "North", 100, 0, 1)], 1
    ... )
    >>> plan = solve(problem, Settings(calendar="periods", time_unit="week")).plan
    >>> stock = pandas.DataFrame({"product": "Tea", "retailer": ["North", None], "on_hand": 30})
    >>> orders(plan, stock, date="2027-01-04").to_frame()["quantity"].tolist()
    [40.0, 70.0]
    """
    if not isinstance(plan, Plan):
        raise InputError(f"plan is a {type(plan).__name__}. Give a plan, such as solve(...).plan.")
    try:
        day = datetime.date.today() if date is None else as_date(date)
    except ValueError as error:
        raise InputError(f"The date cannot be {date!r}. Give {error}.") from None
    for place, units in (final or {}).items():
        if not (isinstance(units, Real) and 0 <= float(units) < np.inf):
            raise InputError(f"The final quantity of {place} must be a number, 0 or more.")
    if not isinstance(forecast, Forecast | None):
        kind = type(forecast).__name__
        raise InputError(f"forecast is a {kind}. Give what forecast(...) returns.")
    counted = stock_from(stock, plan.problem, day, plan.settings.time_unit)
    coming, warnings = list(counted.open_orders), list(counted.warnings)
    if open_orders is not None:
        coming, notes = open_orders_from(open_orders, plan.problem)
        warnings += notes
    flow = None
    if forecast is not None:
        flow, notes = forecast.flow(plan.problem, clock_of(plan.settings, day), day)
        warnings += notes
    found = plan_orders(
        plan,
        day,
        counted.by_point,
        forecast=flow,
        open_orders=coming,
        counted=counted.counted,
        every=every,
        final=final,
        doubts=counted.doubts,
    )
    return replace(found, warnings=(*found.warnings, *warnings), library=library_of(stock))
