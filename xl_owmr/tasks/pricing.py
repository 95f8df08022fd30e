"""Pricing many policies in one workbook, as its cells' functions do, on one reading of it."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from xl_owmr.cells.book import Book
from xl_owmr.model.errors import InputError
from xl_owmr.model.plan import Plan, cost
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import data_of
from xl_owmr.model.purchasing import has_several_suppliers
from xl_owmr.model.settings import resolved
from xl_owmr.reading.parameters.settings import Overrides
from xl_owmr.reading.parameters.workbook import Workbook, naming_cells, read_parameters
from xl_owmr.reading.saved.policy import PolicySheet
from xl_owmr.reading.saved.ranges import Cells, policy_parts
from xl_owmr.tasks.solving import policy_sheet

T = TypeVar("T")
#: The latest plans are kept, since most edits change neither the parameters nor a cell's ranges.
MOST_PLANS = 32


class Pricer:
    """Prices policies in a book that does not change meanwhile."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._made: dict[Hashable, Any] = {}
        self._plans: dict[Hashable, Plan] = {}

    def workbook(self, overrides: Overrides) -> Workbook:
        """The parameters."""
        return self._once(tuple(overrides.items()), lambda: read_parameters(self._book, overrides))

    def price(self, version: str | None, ranges: Mapping[str, Cells]) -> Plan:
        """Price a policy given in ranges, with whatever they lack taken from the Policy sheet."""
        key = version, repr(ranges)
        known = key in self._plans
        self._plans[key] = self._plans.pop(key) if known else self._price(version, ranges)
        if len(self._plans) > MOST_PLANS:
            del self._plans[next(iter(self._plans))]
        return self._plans[key]

    def _price(self, version: str | None, ranges: Mapping[str, Cells]) -> Plan:
        stochastic = bool({"service", "warehouse_service"} & set(ranges))
        if stochastic and version == "deterministic":
            raise InputError("A deterministic policy has no service levels.")
        version = "stochastic" if stochastic else version
        sheet = self._once("sheet", lambda: PolicySheet.find(self._book))
        workbook = self.workbook(sheet.solved_with if sheet else {})
        parts = policy_parts(workbook.problem, ranges)
        weekly = resolved(workbook.settings).calendar.weekly
        whole = {"f", "cte", *(["service"] if version == "stochastic" else [])} <= set(ranges)
        several = has_several_suppliers(data_of(workbook.problem))
        # No range holds days or suppliers' cycles, so those are always the sheet's.
        if whole and not (weekly or several):
            policy = Policy(**parts)
        else:
            solved = sheet or policy_sheet(self._book)
            chosen = version or ("deterministic" if whole else solved.versions[-1])
            t0 = parts.get("t0") if weekly else None  # With the days, it decides f.
            policy = self._once(("policy", chosen, t0), lambda: solved.policy(workbook, chosen, t0))
            if {"f", "cte"} & set(ranges) and not weekly:
                parts.setdefault("t0", None)
            if whole and stochastic:
                parts.setdefault("warehouse_service", None)
            if "t0" in parts and not several:
                parts["supplier_cycles"] = None
            policy = replace(policy, **parts)
        with naming_cells(workbook):
            return cost(workbook.problem, policy, workbook.settings)

    def _once(self, key: Hashable, make: Callable[[], T]) -> T:
        """A refusal is remembered too: bad input takes as long to read as good."""
        if key not in self._made:
            try:
                self._made[key] = make()
            except InputError as error:
                self._made[key] = error
        if isinstance(made := self._made[key], InputError):
            raise InputError(*made.faults)
        return made
