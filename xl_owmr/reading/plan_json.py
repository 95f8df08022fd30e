"""A PLAN in a JSON file, as ``owmr solve --json`` prints it or as someone has written it."""

import json
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import Problem
from xl_owmr.reading.text import key_of


class PlanFile:
    """One PLAN, or a whole result that holds two."""

    def __init__(self, content: bytes, label: str, version: str | None) -> None:
        self.label = label
        try:
            plan = json.loads(content, parse_int=float)
        except (ValueError, RecursionError) as error:
            raise self._refusal(
                f"This is not JSON ({error}). Save a plan as solve --json does."
            ) from None
        #: The model that a whole result says it was solved under
        self.solved_with: dict[str, Any] = {}
        if isinstance(plan, dict) and "deterministic" in plan:
            self.solved_with = {"model": plan["model"]} if "model" in plan else {}
            plan = plan.get(version) if version else plan.get("stochastic") or plan["deterministic"]
        if not isinstance(plan, dict):
            raise self._refusal(
                f'There is no {version or "such"} plan, with "retailers" and "items".'
            )
        self._plan, self._version = plan, version

    def policy(self, problem: Problem) -> Policy:
        """Put the plan in the order of a problem."""
        retailers = [(retailer.name,) for retailer in problem.retailers]
        items = [item[:2] for item in problem.items]
        f = self._column("retailers", ("retailer",), retailers, "f")
        cte = self._column("items", ("product", "retailer"), items, "cte")
        service = warehouse = None
        if self._version == "stochastic" or (not self._version and self._has("items", "service")):
            service = self._column("items", ("product", "retailer"), items, "service")
            if self._has("products", "service"):
                products = [(product.name,) for product in problem.products]
                warehouse = self._column("products", ("product",), products, "service")
        t0 = None if self._plan.get("t0") is None else self._number(self._plan["t0"], "t0")
        try:
            return Policy(f, cte, t0, service, warehouse)
        except InputError as error:
            raise self._refusal(str(error)) from None

    def _entries(self, part: str) -> list[dict[str, Any]]:
        entries = self._plan.get(part) or []
        if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
            raise self._refusal(f'"{part}" must be a list of objects.')
        return entries

    def _has(self, part: str, field: str) -> bool:
        return any(entry.get(field) is not None for entry in self._entries(part))

    def _column(
        self, part: str, keys: tuple[str, ...], wanted: Sequence[tuple[str, ...]], field: str
    ) -> list[float]:
        index = {tuple(map(key_of, names)): n for n, names in enumerate(wanted)}
        found: dict[int, float] = {}
        faults = []
        for entry in self._entries(part):
            names = [v if isinstance(v := entry.get(key), str | float) else None for key in keys]
            label, at = " at ".join(map(str, names)), index.get(tuple(map(key_of, names)))
            if at is None or at in found:
                why = "is not in the workbook, or has no demand" if at is None else "is there twice"
                faults.append(f'In "{part}", {label} {why}. Remove or rename it.')
            elif entry.get(field) is not None:
                found[at] = self._number(entry[field], f"{field} of {label}")
        faults += [
            f'In "{part}", {" at ".join(names)} has no "{field}". Add it.'
            for n, names in enumerate(wanted)
            if n not in found
        ]
        if faults:
            raise self._refusal(*faults)
        return [found[n] for n in range(len(wanted))]

    def _number(self, value: object, what: str) -> float:
        try:
            number = float(Fraction(value)) if isinstance(value, str) else value
        except (ValueError, ArithmeticError):
            number = None
        if not isinstance(number, float) or not math.isfinite(number):
            raise self._refusal(
                f'The {what} is {value!r}. Give a number, or a fraction like "1/3".'
            )
        return number

    def _refusal(self, *messages: str) -> InputError:
        return InputError(*(Fault(f"{self.label}: {message}") for message in messages))
