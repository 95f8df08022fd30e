"""A policy, and the constraints that it must meet."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction

import numpy as np

from xl_owmr.model.arrays import where
from xl_owmr.model.calendar import parse_days
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import LARGEST, SMALLEST, Problem, data_of
from xl_owmr.model.service import SLACK
from xl_owmr.model.settings import Rules


def exact_ratio(value: float | Fraction) -> Fraction:
    """Return a ratio as a fraction: 0.3333333333333333 is 1/3, but 0.333 is 333/1000."""
    if isinstance(value, Fraction):
        return value
    for whole, power in ((value, 1), (1 / value, -1)):
        if round(whole) >= 1 and abs(whole - round(whole)) <= SLACK:
            return Fraction(round(whole)) ** power
    return Fraction(repr(float(value)))


@dataclass(frozen=True)
class Policy:
    """What is decided, in the order of the problem's retailers, items and products.

    Without ``service`` the policy is deterministic. Without ``warehouse_service`` a stochastic
    policy gets the cheapest levels there. Without ``t0`` the cycle rule sets it.

    The calendar ``weekdays`` needs ``t0``, each retailer's ``days`` and the ``warehouse_day``. The
    weeks between orders follow from f and Cte. ``item_days`` is needed where an item is on only
    some of its retailer's days.
    """

    f: Sequence[Fraction | float]
    cte: Sequence[float]
    t0: float | None = None
    service: Sequence[float] | None = None
    warehouse_service: Sequence[float] | None = None
    _: KW_ONLY
    days: Sequence[Sequence[str] | str] | None = None
    item_days: Sequence[Sequence[str] | str] | None = None
    warehouse_day: str | None = None

    def __post_init__(self) -> None:
        def keep(name: str, values: Iterable[object]) -> None:
            object.__setattr__(self, name, tuple(values))

        sizes = {"f": self.f, "cte": self.cte, "t0": [] if self.t0 is None else [self.t0]}
        for name, values in sizes.items():
            numbers = np.asarray(values, dtype=float)
            if not np.all((numbers >= SMALLEST) & (numbers <= LARGEST)):
                raise InputError(f"Every {name} in a policy must be a finite number above 0.")
        keep("f", map(exact_ratio, self.f))
        keep("cte", (int(c) if c.is_integer() else c for c in np.asarray(self.cte, float).tolist()))
        for name in ("service", "warehouse_service"):
            if getattr(self, name) is not None:
                levels = np.asarray(getattr(self, name), dtype=float)
                if not np.all((levels > 0) & (levels < 1)):
                    raise InputError(f"Every {name} must lie between 0 and 1, such as 0.95.")
                keep(name, levels.tolist())
        if self.service is None and self.warehouse_service is not None:
            raise InputError("A policy with warehouse_service needs the items' service too.")
        for name in ("days", "item_days"):
            if getattr(self, name) is not None:
                given = [d if isinstance(d, str) else tuple(d) for d in getattr(self, name)]
                parsed = {days: parse_days(days) for days in set(given)}
                keep(name, map(parsed.get, given))
        if self.warehouse_day is not None:
            if len(days := parse_days(self.warehouse_day)) != 1:
                raise InputError("The warehouse orders on one day of the week, such as Mon.")
            object.__setattr__(self, "warehouse_day", days[0])


def check_size(problem: Problem, policy: Policy) -> None:
    """Refuse a policy that was made for another problem."""
    for name, owners in (
        ("f", "retailers"),
        ("cte", "items"),
        ("service", "items"),
        ("warehouse_service", "products"),
        ("days", "retailers"),
        ("item_days", "items"),
    ):
        values, wanted = getattr(policy, name), len(getattr(problem, owners))
        if values is not None and len(values) != wanted:
            raise InputError(
                f"The policy has {len(values)} values of {name}, for {wanted} {owners}."
            )


def violations(problem: Problem, policy: Policy, rules: Rules) -> list[str]:
    """List the constraints that a policy breaks."""
    return [
        *_ratio_violations(problem, policy, rules),
        *_service_violations(problem, policy, rules),
    ]


def _ratio_violations(problem: Problem, policy: Policy, rules: Rules) -> Iterator[str]:
    data, limit = data_of(problem), rules.max_ratio
    ratios = [exact_ratio(f) for f in policy.f]
    for retailer, f in zip(problem.retailers, ratios, strict=True):
        if min(f.as_integer_ratio()) != 1 or max(f.as_integer_ratio()) > limit:
            yield (
                f"{retailer.name}: f = {float(f):.10g} is not one of 1/{limit} ... 1/2, 1, "
                f"2 ... {limit}."
            )
    cte = np.array(policy.cte, dtype=float)
    whole = np.array([f.numerator if f.denominator == 1 else 1 for f in ratios])[data.retailer]
    out_of_range = (cte % 1 != 0) | (cte > limit)
    unnested = (cte % whole != 0) & (whole % cte != 0)
    for i in where(out_of_range | unnested):
        wanted = (
            f"a whole number from 1 to {limit}"
            if out_of_range[i]
            else f"a divisor or a multiple of f = {whole[i]}"
        )
        yield f"{_item_name(problem, i)}: Cte = {cte[i]:g} is not {wanted}."
    for j in where(data.by_retailer(1.0 * (cte == 1)) == 0):
        yield f"{problem.retailers[j].name}: no item has Cte = 1."


def _service_violations(problem: Problem, policy: Policy, rules: Rules) -> Iterator[str]:
    allowed = rules.service
    steps = f" in steps of {100 * allowed.step:g}%" if allowed.step else ""
    span = f"is not one of {100 * allowed.low:g}% to {100 * allowed.top:g}%{steps}"
    if policy.service is not None:
        service, minimum = np.array(policy.service), data_of(problem).min_service
        too_low = service < minimum - SLACK
        for i in where(too_low | ~allowed.allows(service)):
            why = f"is below its minimum of {100 * minimum[i]:g}%" if too_low[i] else span
            yield f"{_item_name(problem, i)}: service {100 * service[i]:g}% {why}."
    if policy.warehouse_service is not None:
        service = np.array(policy.warehouse_service)
        for i in where(~allowed.allows(service)):
            name = problem.products[i].name
            yield f"{name} at the warehouse: service {100 * service[i]:g}% {span}."
        if rules.model.shared_service and not math.isclose(service.min(), service.max()):
            yield "The warehouse has several service levels, where this model allows one."


def _item_name(problem: Problem, index: int) -> str:
    item = problem.items[index]
    return f"{item.product} at {item.retailer}"
