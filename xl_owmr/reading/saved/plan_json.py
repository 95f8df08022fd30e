"""A PLAN in a JSON file, as ``owmr solve --json`` prints it or as someone has written it."""

import json
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from xl_owmr.model.arrays import is_whole
from xl_owmr.model.calendar import Calendar, parse_days
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import LARGEST, SMALLEST, Problem, data_of
from xl_owmr.model.purchasing import UNNAMED, has_several_suppliers, supplier_labels
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.reading.saved.rhythm import Rhythm, policy_fields, read_day

T = TypeVar("T")
Entry = dict[str, Any]
#: What names an entry in each part of a plan
_KEYS = {
    "retailers": ("retailer",),
    "items": ("product", "retailer"),
    "products": ("product",),
    "suppliers": ("supplier",),
}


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

    def policy(self, problem: Problem, settings: Settings) -> Policy:
        """Put the plan in the order of a problem."""
        calendar = resolved(settings).calendar
        retailers, items = self._part("retailers", problem), self._part("items", problem)
        t0 = None if self._plan.get("t0") is None else self._read(_number, self._plan["t0"], "t0")
        fields = {"t0": t0, **self._purchases(problem, calendar, t0)}
        if calendar.weekly:
            fields |= self._on_days(problem, retailers, items, fields["t0"] / calendar.step)
        elif self._has("retailers", "days"):
            raise self._refusal(
                f'It has "days", but the Calendar is {calendar.kind}. Make that weekdays.'
            )
        else:
            fields |= {"f": self._column(retailers, "f"), "cte": self._column(items, "cte")}
        if self._version == "stochastic" or (not self._version and self._has("items", "service")):
            fields["service"] = self._column(items, "service")
            if self._has("products", "service"):
                products = self._part("products", problem)
                fields["warehouse_service"] = self._column(products, "service")
        try:
            return Policy(**fields)
        except InputError as error:
            raise self._refusal(str(error)) from None

    def _purchases(self, problem: Problem, calendar: Calendar, t0: float | None) -> dict[str, Any]:
        """The warehouse's cycles and days. With no "suppliers", all of them have t0."""
        fields: dict[str, Any] = {}
        if self._has("products", "cycle"):
            fields["product_cycles"] = self._column(self._part("products", problem), "cycle")
        if has_several_suppliers(data_of(problem)) and self._entries("suppliers"):
            suppliers = self._part("suppliers", problem)
            fields["supplier_cycles"] = cycles = self._column(suppliers, "cycle")
            if calendar.weekly:
                fields["supplier_days"] = list(map(", ".join, self._column(suppliers, "days")))
                self._check_weeks(suppliers, cycles, calendar.step)
            return fields | {"t0": t0 or max(cycles)}
        if calendar.weekly:
            if not (is_whole((t0 or 0) / calendar.step) and self._plan.get("warehouse_day")):
                raise self._refusal(
                    'With the Calendar weekdays, give a "t0" of whole weeks and a "warehouse_day".'
                )
            day = self._plan["warehouse_day"]
            fields["warehouse_day"] = self._read(read_day, day, "warehouse_day")
        return fields

    def _check_weeks(
        self, suppliers: Sequence[tuple[str, Entry]], cycles: Sequence[float], week: float
    ) -> None:
        faults = [
            f'{who} has "weeks": {weeks}, but "cycle": {cycle:g}. Mend it, or leave "weeks" out.'
            for (who, entry), cycle in zip(suppliers, cycles, strict=True)
            if (weeks := self._field(who, entry, "weeks")) and weeks * week != cycle
        ]
        if faults:
            raise self._refusal(*faults)

    def _on_days(
        self,
        problem: Problem,
        retailers: Sequence[tuple[str, Entry]],
        items: Sequence[tuple[str, Entry]],
        weeks: float,
    ) -> dict[str, Any]:
        """Days and weeks decide. The ratios may be left out, or may stand in for the weeks."""
        theirs = []
        for (who, entry), days in zip(retailers, self._column(retailers, "days"), strict=True):
            f = self._field(who, entry, "f")
            implied = max(round(len(days) * weeks / f), 1) if f else 1
            theirs.append(Rhythm(days, self._field(who, entry, "weeks") or implied))
        own = []
        for (who, entry), j in zip(items, data_of(problem).retailer.tolist(), strict=True):
            days, cte = self._field(who, entry, "days"), self._field(who, entry, "cte")
            share = len(days) / len(theirs[j].days) if days else 1
            implied = max(round(cte * theirs[j].weeks * share), 1) if cte else 0
            own.append(Rhythm(days or (), self._field(who, entry, "weeks") or implied))
        fields = policy_fields(problem, weeks, theirs, own)
        faults = [
            f'{who} has "{key}": {given:g}, but its days and weeks give {ratio:g}. Mend them, or '
            f'leave "{key}" out.'
            for key, part in (("f", retailers), ("cte", items))
            for (who, entry), ratio in zip(part, fields[key], strict=True)
            if (given := self._field(who, entry, key)) and abs(given / ratio - 1) > 1e-6
        ]
        if faults:
            raise self._refusal(*faults)
        return fields

    def _entries(self, part: str) -> list[Entry]:
        entries = self._plan.get(part) or []
        if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
            raise self._refusal(f'"{part}" must be a list of objects.')
        return entries

    def _has(self, part: str, field: str) -> bool:
        return any(entry.get(field) is not None for entry in self._entries(part))

    def _part(self, part: str, problem: Problem) -> list[tuple[str, Entry]]:
        """For each of the problem's records, what a message calls it, and its entry."""
        keys = _KEYS[part]
        wanted = [record[: len(keys)] for record in getattr(problem, part)]
        if part == "suppliers":
            wanted = [(name,) for name in supplier_labels(problem)]
        index = {tuple(map(key_of, names)): n for n, names in enumerate(wanted)}
        found: dict[int, Entry] = {}
        faults = []
        for entry in self._entries(part):
            names = [v if isinstance(v := entry.get(key), str | float) else None for key in keys]
            names = [UNNAMED] if part == "suppliers" and names == [None] else names
            label, at = " at ".join(map(str, names)), index.get(tuple(map(key_of, names)))
            if at is None or at in found:
                why = "is not in the workbook, or has no demand" if at is None else "is there twice"
                faults.append(f'In "{part}", {label} {why}. Remove or rename it.')
            else:
                found[at] = entry
        if faults:
            raise self._refusal(*faults)
        labels = (" at ".join(map(str, names)) for names in wanted)
        return [(f'In "{part}", {who}', found.get(n, {})) for n, who in enumerate(labels)]

    def _column(self, part: Sequence[tuple[str, Entry]], field: str) -> list[Any]:
        if lacking := [who for who, entry in part if entry.get(field) is None]:
            raise self._refusal(*(f'{who} has no "{field}". Add it.' for who in lacking))
        return [self._field(who, entry, field) for who, entry in part]

    def _field(self, who: str, entry: Entry, field: str) -> Any:
        if entry.get(field) is None:
            return None
        return self._read(_READERS[field], entry[field], f"{who}: {field}")

    def _read(self, reader: Callable[[object], T], value: object, what: str) -> T:
        try:
            return reader(value)
        except InputError as error:
            raise self._refusal(f"{what} is {value!r}. {error}") from None

    def _refusal(self, *messages: str) -> InputError:
        return InputError(*(Fault(f"{self.label}: {message}") for message in messages))


def _number(value: object) -> float:
    try:
        number = float(Fraction(value)) if isinstance(value, str) else value
    except (ValueError, ArithmeticError):
        number = None
    if not isinstance(number, float) or not SMALLEST <= number <= LARGEST:
        raise InputError('Give a number above 0, or a fraction like "1/3".')
    return number


def _weeks(value: object) -> int:
    if not (number := _number(value)).is_integer():
        raise InputError("Give a whole number.")
    return int(number)


def _days(value: object) -> tuple[str, ...]:
    if not isinstance(value, str | list) or not (days := parse_days(value)):
        raise InputError('Give days, as in ["Mon", "Thu"].')
    return days


_READERS: dict[str, Callable[[object], Any]] = {
    **dict.fromkeys(("f", "cte", "service", "cycle"), _number),
    **{"weeks": _weeks, "days": _days},
}
