"""A policy: what is decided."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction

import numpy as np

from xl_owmr.model.calendar import parse_days
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import LARGEST, SMALLEST, Problem, data_of
from xl_owmr.model.tolerances import ROUNDING


def exact_ratio(value: float | Fraction) -> Fraction:
    """Return a ratio as a fraction: 0.3333333333333333 is 1/3, but 0.333 is 333/1000."""
    if isinstance(value, Fraction):
        return value
    for whole, power in ((value, 1), (1 / value, -1)):
        if round(whole) >= 1 and abs(whole - round(whole)) <= ROUNDING:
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

    ``supplier_cycles`` and ``supplier_days`` are in the order of the problem's suppliers, with one
    more at the end if some products name none. t0 is the longest of those cycles, and f counts a
    retailer's orders in it. Without them every supplier has t0 and the ``warehouse_day``. Without
    ``product_cycles``, a product is on as many of its supplier's orders as its Min order allows.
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
    supplier_cycles: Sequence[float] | None = None
    supplier_days: Sequence[str] | None = None
    product_cycles: Sequence[float] | None = None

    def __post_init__(self) -> None:
        def keep(name: str, values: Iterable[object]) -> None:
            object.__setattr__(self, name, tuple(values))

        sizes = {"f": self.f, "cte": self.cte, "t0": [] if self.t0 is None else [self.t0]}
        for name in ("supplier_cycles", "product_cycles"):
            if getattr(self, name) is not None:
                keep(name, map(float, getattr(self, name)))
                sizes[name] = getattr(self, name)
        for name, values in sizes.items():
            numbers = np.asarray(values, dtype=float)
            if not np.all((numbers >= SMALLEST) & (numbers <= LARGEST)):
                raise InputError(f"Every {name} in a policy must be a finite number above 0.")
        if self.supplier_cycles:
            longest = max(self.supplier_cycles)
            if abs((self.t0 or longest) / longest - 1) > ROUNDING:
                raise InputError(
                    f"With several suppliers, t0 is the longest of their cycles, {longest:g}. "
                    "Change those cycles, and leave t0 out."
                )
            object.__setattr__(self, "t0", longest)
        keep("f", map(exact_ratio, self.f))
        cte = np.asarray(self.cte, float)
        if np.array_equal(whole := cte.astype(np.int64), cte):
            keep("cte", whole.tolist())
        else:
            keep("cte", (int(c) if c.is_integer() else c for c in cte.tolist()))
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
                if not all(parsed.values()):
                    raise InputError(f"Each of a policy's {name} needs a day, such as Mon.")
        if self.warehouse_day is not None:
            object.__setattr__(self, "warehouse_day", _one_day(self.warehouse_day))
        if self.supplier_days is not None:
            keep("supplier_days", map(_one_day, self.supplier_days))


def _one_day(text: str) -> str:
    if len(days := parse_days(text)) != 1:
        raise InputError(
            "The warehouse orders from a supplier on one day of the week, such as Mon."
        )
    return days[0]


def check_size(problem: Problem, policy: Policy) -> None:
    """Refuse a policy that was made for another problem."""
    sizes = {owners: len(getattr(problem, owners)) for owners in ("retailers", "items", "products")}
    sizes["suppliers"] = len(data_of(problem).order_cost_by_supplier)
    for name, owners in (
        ("f", "retailers"),
        ("cte", "items"),
        ("service", "items"),
        ("warehouse_service", "products"),
        ("days", "retailers"),
        ("item_days", "items"),
        ("supplier_cycles", "suppliers"),
        ("supplier_days", "suppliers"),
        ("product_cycles", "products"),
    ):
        values, wanted = getattr(policy, name), sizes[owners]
        if values is not None and len(values) != wanted:
            raise InputError(
                f"The policy has {len(values)} values of {name}, for {wanted} {owners}."
            )
