"""The choices that a planner makes, and what ``auto`` means for each."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from numbers import Real

from xl_owmr.model.calendar import CALENDARS, Calendar, as_bits, days_in, parse_days
from xl_owmr.model.cost_models import MODELS, CostModel
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import HIGHEST_FILL_RATE, LARGEST, SMALLEST
from xl_owmr.model.service import HIGHEST, LOWEST, ServiceRange

METHODS = ("exact", "tabu", "original")
CYCLE_RULES = ("optimal", "formula")
WORDS = {
    "model": tuple(MODELS),
    "method": ("auto", *METHODS),
    "cycle": ("auto", *CYCLE_RULES),
    "calendar": CALENDARS,
    "shortages": ("backorder", "lost"),
    "warehouse_shortages": ("expedite", "wait", "either"),
}
#: The least and the greatest value of each number, and whether it must be whole.
LIMITS: dict[str, tuple[float, float, bool]] = {
    "cycle": (SMALLEST, LARGEST, False),
    "min_service": (LOWEST, HIGHEST, False),
    "max_service": (LOWEST, HIGHEST, False),
    "service_step": (0, 0.5, False),
    "max_ratio": (1, 500, True),
    "seed": (0, LARGEST, True),
    "simulations": (2, 1_000_000, True),
    "iterations": (1, 1_000_000_000, True),
    "inner_iterations": (1, 1_000_000, True),
    "tenure": (1, 1000, True),
    "time_limit": (0.001, 1_000_000, False),
    "min_fill_rate": (0, HIGHEST_FILL_RATE, False),
    "current_cycle": (SMALLEST, LARGEST, False),
}
FINEST_STEP = 0.0001


class SettingsError(InputError):
    """Bad settings. ``fields`` names the one to blame for each fault."""

    fields: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to solve and price. ``"auto"`` and ``None`` leave the choice to the model or method."""

    model: str = "corrected"
    method: str = "auto"
    cycle: str | float = "auto"
    min_service: float | None = None
    max_service: float | None = None
    service_step: float | None = None
    max_ratio: int = 50
    seed: int = 0
    simulations: int = 1000
    iterations: int | None = None
    inner_iterations: int = 100
    tenure: int = 7
    time_limit: float | None = None
    time_unit: str = "period"
    calendar: str = "none"
    #: Time 0. Without it, time 0 is a Monday.
    start_date: date | None = None
    warehouse_order_days: tuple[str, ...] | str | None = None
    #: These two hold for every item that gives none of its own.
    min_fill_rate: float | None = None
    current_cycle: float | None = None
    #: Whether a customer who finds the shelf empty waits (``backorder``), or the sale is ``lost``
    shortages: str = "backorder"
    #: Whether a short warehouse can ``expedite`` at a cost, or its retailers have to ``wait``.
    #: With ``either`` the day's orders expedite only what pays; the plan is that of ``expedite``.
    warehouse_shortages: str = "expedite"
    #: Whether orders are whole units, and a slow mover's demand is a count
    whole_units: bool = False

    def __post_init__(self) -> None:
        faults = list(self._bad_values()) or list(self._conflicts())
        if faults:
            error = SettingsError(*(message for _, message in faults))
            error.fields = tuple(name for name, _ in faults)
            raise error
        for name, (_, _, whole) in LIMITS.items():
            if whole and getattr(self, name) is not None:
                object.__setattr__(self, name, int(getattr(self, name)))
        days = parse_days(self.warehouse_order_days or ())
        object.__setattr__(self, "warehouse_order_days", days or None)
        if isinstance(self.start_date, datetime):
            object.__setattr__(self, "start_date", self.start_date.date())

    def _bad_values(self) -> Iterator[tuple[str, str]]:
        for name in dict.fromkeys([*WORDS, *LIMITS]):
            value = getattr(self, name)
            if value is None and getattr(Settings, name) is None:
                continue
            if mend := mend_for(value, WORDS.get(name, ()), LIMITS.get(name)):
                yield name, f"The {name.replace('_', ' ')} cannot be {value!r}. {mend}"
        if self.whole_units not in (True, False):
            yield "whole_units", f"Whole units cannot be {self.whole_units!r}. Use True or False."
        if not isinstance(self.start_date, date | None):
            yield "start_date", f"The start date cannot be {self.start_date!r}. Use a date."
        try:
            parse_days(self.warehouse_order_days or ())
        except InputError as error:
            yield "warehouse_order_days", str(error)

    def _conflicts(self) -> Iterator[tuple[str, str]]:
        service = resolved(self).service
        if service.low > service.high:
            yield (
                "max_service" if self.min_service is None else "min_service",
                f"Min service ({service.low:.2%}) is above Max service ({service.high:.2%}). "
                "Lower the first or raise the second.",
            )
        if 0 < service.step < FINEST_STEP:
            yield "service_step", "The service step is too fine. Use 0, or at least 0.01%."
        if self.calendar == "weekdays" and not days_in(self.time_unit):
            yield (
                "time_unit",
                f"The Calendar weekdays needs a Time unit of day or week, not {self.time_unit!r}. "
                "Give the rates by day or week, or use the Calendar periods.",
            )


def mend_for(
    value: object, words: tuple[str, ...], limits: tuple[float, float, bool] | None
) -> str | None:
    """Say what to use in place of a value that is neither one of the words nor in the limits."""
    if value in words:
        return None
    choices = list(words)
    if limits:
        low, high, whole = limits
        if isinstance(value, Real) and not isinstance(value, bool):
            number = float(value)
            if low <= number <= high and (not whole or number.is_integer()):
                return None
        span = "above 0" if low == SMALLEST else f"from {low:,.10g} to {high:,.10g}"
        choices.append(f"a {'whole ' if whole else ''}number {span}")
    return f"Use {' or '.join(choices)}."


@dataclass(frozen=True)
class ResolvedSettings:
    """Settings with every ``auto`` decided."""

    model: CostModel
    method: str
    cycle: str | float
    service: ServiceRange
    max_ratio: int
    calendar: Calendar
    min_fill_rate: float
    lost_sales: bool
    warehouse_waits: bool
    #: Whether the day's orders choose between expediting and waiting. A plan expedites everything.
    warehouse_chooses: bool
    #: Whether a plan is priced in whole units. That makes a slow mover's cost jagged in its cycle,
    #: so with cycles of any length only the day's orders are whole.
    whole_units: bool
    whole_orders: bool

    @property
    def warehouse_rations(self) -> bool:
        """Whether a warehouse that is short may send less than is asked."""
        return self.warehouse_waits or self.warehouse_chooses


def resolved(settings: Settings) -> ResolvedSettings:
    """Decide every ``auto``."""
    model = MODELS[settings.model]
    method = model.method if settings.method == "auto" else settings.method
    cycle = settings.cycle
    if cycle == "auto":
        cycle = "optimal" if method == "exact" else model.heuristic_cycle
    service = ServiceRange(
        settings.min_service or model.service.low,
        settings.max_service or model.service.high,
        model.service.step if settings.service_step is None else settings.service_step,
    )
    calendar = Calendar(
        settings.calendar,
        1 / (days_in(settings.time_unit) or 1),
        settings.start_date.weekday() if settings.start_date else 0,
        as_bits(settings.warehouse_order_days),
    )
    fill_rate = settings.min_fill_rate or 0.0
    return ResolvedSettings(
        model,
        method,
        cycle,
        service,
        settings.max_ratio,
        calendar,
        fill_rate,
        settings.shortages == "lost",
        settings.warehouse_shortages == "wait",
        settings.warehouse_shortages == "either",
        bool(settings.whole_units) and settings.calendar != "none",
        bool(settings.whole_units),
    )
