"""The costs that follow from a product's Unit cost and Price."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.problem import Problem
from xl_owmr.model.settings import Settings
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Table
from xl_owmr.reading.values.text import is_blank
from xl_owmr.reading.values.units import stated

_DAYS_IN_A_YEAR = 365.25
#: Few goods cost more than this share of their value to hold for a year.
_HIGH_YEARLY_RATE = 0.6
#: A figure above the first, which would come to more than the second in a year, is surely a year's.
_LOW_YEARLY_RATE, _ABSURD_YEARLY_RATE = 0.05, 2.0


@dataclass(frozen=True)
class Prices:
    """For each row of a table, what takes the place of an empty cost; NaN where nothing can."""

    #: The Holding rate times the Unit cost, per time unit. None without a Holding rate.
    holding_cost: Floats | None = None
    #: The Price less the Unit cost. None unless sales are lost.
    margin: Floats | None = None
    #: The row of each product's key
    index: Mapping[str, int] = field(default_factory=dict)

    def of(self, products: Sequence[str]) -> "Prices":
        """The same for rows that name these products."""
        if self.holding_cost is None and self.margin is None:
            return self
        rows = [self.index.get(key, -1) for key in products]
        # An unknown product has had its fault, and is given a cost so that it has no second.
        holding, margin = (
            None if costs is None else np.append(costs, 1.0)[rows]
            for costs in (self.holding_cost, self.margin)
        )
        return Prices(holding, margin)


def prices_of(
    products: Sequence[Mapping[str, Any]], index: Mapping[str, int], rate: float | None, lost: bool
) -> Prices:
    """The costs that follow from the products' optional attributes, and a rate per time unit."""
    cost, price = (
        np.array([p.get(key) for p in products], float) for key in ("unit_cost", "price")
    )
    holding = None if rate is None else np.where(cost > 0, rate * cost, np.nan)
    return Prices(holding, np.where(price > cost, price - cost, np.nan) if lost else None, index)


def derived_costs(
    prices: Prices, tables: Mapping[str, Table], problem: Problem
) -> frozenset[tuple[str, str]]:
    """The table and the key of each cost that some record has, and that no cell gives."""
    derived = set()
    for name in ("products", "items"):
        for keys, given in (
            (("holding_cost",), prices.holding_cost),
            (("shortage_cost", "shortage_factor"), prices.margin),
        ):
            cells = [
                tables[name].columns[key].values for key in keys if key in tables[name].columns
            ]
            if given is not None and any(
                getattr(record, keys[0]) and all(is_blank(values[n]) for values in cells)
                for n, record in enumerate(getattr(problem, name))
            ):
                derived.add((name, keys[0]))
    return frozenset(derived)


def holding_rate(sheet: SettingsSheet, settings: Settings | None, checker: Checker) -> float | None:
    """The Holding rate per time unit. A bare figure is one, unless it looks like a year's."""
    if (cell := sheet.cells.get("carrying_rate")) is None:
        return None
    if (rate := sheet.get("carrying_rate")) is None:
        faulty = any((f.sheet, f.cell) == (cell.sheet, cell.cell(0)) for f in checker.faults)
        return 1.0 if faulty else None  # The costs that it was to give need no faults of their own.
    span, shown = checker.clock.span, f"{100 * rate:.4g}%"
    if not rate:
        checker.faults.append(cell.fault(0, "Holding rate must be above 0. Type one, or clear it."))
    elif settings and settings.model == "thesis":
        text = "The thesis model has no Holding rate. Clear it, or use the model corrected."
        checker.faults.append(cell.fault(0, text))
    elif not (stated(cell.heading).span or stated(f"x {cell.values[0]}").span):
        unit = span.name if span else str(sheet.get("time_unit"))
        yearly = rate * _DAYS_IN_A_YEAR / span.days if span else None
        mend = f"Type it with its unit: {shown} per year, or {shown} per {unit}."
        if yearly is None and rate > _LOW_YEARLY_RATE:
            text = f"Holding rate is taken as {shown} per {unit}. If it is a year's, set Time unit."
            checker.warnings.append(str(cell.fault(0, text)))
        elif yearly and yearly > _HIGH_YEARLY_RATE and unit != "year":
            text = f"A Holding rate of {shown} per {unit} is {yearly:,.0%} a year. {mend}"
            if rate > _LOW_YEARLY_RATE and yearly > _ABSURD_YEARLY_RATE:
                checker.faults.append(cell.fault(0, text))
            else:
                checker.warnings.append(str(cell.fault(0, text)))
    return float(rate) or 1.0
