"""The costs that follow from a product's Unit cost and Price."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, where
from xl_owmr.model.errors import Fault
from xl_owmr.model.problem import Problem
from xl_owmr.model.settings import Settings
from xl_owmr.model.units import stated
from xl_owmr.reading.parameters.checks import Checker
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Column, Table
from xl_owmr.reading.values.text import is_blank

_KEYS = ("unit_cost", "price")
_DAYS_IN_A_YEAR = 365.25
#: Few goods cost more than this share of their value to hold for a year.
_HIGH_YEARLY_RATE = 0.6
#: A figure above the first, which would come to more than the second in a year, is surely a year's.
_LOW_YEARLY_RATE, _ABSURD_YEARLY_RATE = 0.05, 2.0


@dataclass(frozen=True)
class Prices:
    """What takes the place of the empty costs in a table whose rows each name a product."""

    #: The Products sheet, and for each row the record there of its product; -1 if it is unknown
    products: Table | None = None
    records: Sequence[int] = ()
    unit_cost: Floats = field(default_factory=lambda: np.empty(0))
    price: Floats = field(default_factory=lambda: np.empty(0))
    #: The Holding rate per time unit, and whether sales are lost
    rate: float | None = None
    lost: bool = False

    @classmethod
    def on(
        cls, products: Table, rows: Sequence[Mapping[str, Any]], rate: float | None, lost: bool
    ) -> "Prices":
        """Those of the Products sheet itself, from its rows' optional attributes."""
        cost, price = (np.array([row.get(key) for row in rows], float) for key in _KEYS)
        return cls(products, range(len(rows)), cost, price, rate, lost)

    def holding_cost(self) -> Floats | None:
        """The Holding rate times the Unit cost, or NaN. None without a Holding rate."""
        if self.rate is None:
            return None
        return self._by_row(np.where(self.unit_cost > 0, self.rate * self.unit_cost, np.nan))

    def margin(self) -> Floats | None:
        """The Price less the Unit cost, or NaN. None unless sales are lost."""
        if not self.lost:
            return None
        return self._by_row(
            np.where(self.price > self.unit_cost, self.price - self.unit_cost, np.nan)
        )

    def blame(self, lacking: Bools, cost: str) -> list[Fault]:
        """For rows that lack a cost, faults at their products' prices, if those have columns."""
        columns = self.products.columns if self.products is not None else {}
        if not all(key in columns for key in _KEYS[: 1 + (cost == "Shortage cost")]):
            return []
        faults = []
        for record in dict.fromkeys(self.records[n] for n in where(lacking)):
            priced = cost == "Shortage cost" and not np.isnan(self.unit_cost[record])
            what = "a Price above the Unit cost" if priced else "a Unit cost above 0"
            text = f"Type {what}, or give this product and each of its items a {cost}."
            faults.append(columns["price" if priced else "unit_cost"].fault(record, text))
        return faults

    def _by_row(self, costs: Floats) -> Floats:
        """An unknown product has had its fault, and is given a cost so that it has no second."""
        return np.append(costs, 1.0)[np.array(self.records, np.intp)]


def derived_costs(
    prices: Prices, tables: Mapping[str, Table], problem: Problem
) -> frozenset[tuple[str, str]]:
    """The table and the key of each cost that some record has, and that no cell gives."""
    derived = set()
    for name in ("products", "items"):
        for keys, given in (
            (("holding_cost",), prices.rate is not None),
            (("shortage_cost", "shortage_factor"), prices.lost),
        ):
            cells = [
                tables[name].columns[key].values for key in keys if key in tables[name].columns
            ]
            if given and any(
                getattr(record, keys[0]) and all(is_blank(values[n]) for values in cells)
                for n, record in enumerate(getattr(problem, name))
            ):
                derived.add((name, keys[0]))
    return frozenset(derived)


def loses_sales(sheet: SettingsSheet | None, checker: Checker) -> bool:
    """Whether the setting Shortages is lost, or may have been meant to be."""
    if sheet is None or (cell := sheet.cells.get("shortages")) is None:
        return False
    return sheet.get("shortages") == "lost" or _is_faulty(cell, checker)


def _is_faulty(setting: Column, checker: Checker) -> bool:
    """The costs that a setting with a fault was to give need no faults of their own."""
    return any((f.sheet, f.cell) == (setting.sheet, setting.cell(0)) for f in checker.faults)


def holding_rate(sheet: SettingsSheet, settings: Settings | None, checker: Checker) -> float | None:
    """The Holding rate per time unit. A bare figure is one, unless it looks like a year's."""
    if (cell := sheet.cells.get("carrying_rate")) is None:
        return None
    if (rate := sheet.get("carrying_rate")) is None:
        return 1.0 if _is_faulty(cell, checker) else None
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
