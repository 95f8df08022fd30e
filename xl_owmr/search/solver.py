"""`solve`: one way in to all three methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from xl_owmr.model.errors import InputError
from xl_owmr.model.feasibility import check_feasible
from xl_owmr.model.kept import NOTHING, Kept
from xl_owmr.model.limits import check_limits
from xl_owmr.model.plan import Plan, evaluation_of, plan_from, plan_of
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import plans_by_supplier
from xl_owmr.model.schedule import has_closed_form
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.search.advice import warnings_for
from xl_owmr.search.closed_form.warehouse import ExactSearch
from xl_owmr.search.space import Space, Tick

T = TypeVar("T")
#: Told what is being done, and the share of it that is finished.
Progress = Callable[[str, float], None]
VERSIONS = ("deterministic", "stochastic")
#: The gap at which a quick search stops
ROUGH = 0.003
EXACT_FORMULA = (
    "The exact method cannot use the formula cycle, which ties t0 to the policy. "
    "Use the cycle optimal, or the method tabu."
)


def quiet(stage: str, done: float) -> None:
    """Show no progress."""


@dataclass(frozen=True, repr=False)
class Solution:
    """The plan for steady demand and, if demand varies, the plan for that."""

    problem: Problem
    settings: Settings
    deterministic: Plan
    stochastic: Plan | None
    warnings: tuple[str, ...]
    #: The days that it had to keep
    kept: Kept = field(default=NOTHING, kw_only=True, compare=False)

    @property
    def plan(self) -> Plan:
        """The plan to act on: the stochastic one, if there is one."""
        return self.stochastic or self.deterministic

    def to_dict(self) -> dict[str, Any]:
        """Return the plans and the warnings, as the JSON output has them."""
        return {
            "model": self.settings.model,
            "method": resolved(self.settings).method,
            "deterministic": self.deterministic.to_dict(),
            "stochastic": self.stochastic.to_dict() if self.stochastic else None,
            "warnings": list(self.warnings),
        }


def plans_of(result: Solution) -> dict[str, Plan]:
    """Return a result's plans by version."""
    return {name: plan for name in VERSIONS if (plan := getattr(result, name))}


def to_act_on(by_version: Mapping[str, T]) -> tuple[str, T]:
    """Return the stochastic version with its entry if there is one, or else the deterministic."""
    version = max(by_version, key=VERSIONS.index)
    return version, by_version[version]


def solve(
    problem: Problem,
    settings: Settings | None = None,
    *,
    progress: Progress = quiet,
    kept: Kept = NOTHING,
) -> Solution:
    """Find the deterministic policy and, if any demand varies, the stochastic one."""
    settings = settings or Settings()
    settings = replace(settings, method="exact") if kept else settings
    rules = resolved(settings)
    if rules.method == "exact" and rules.cycle == "formula":
        raise InputError(EXACT_FORMULA)
    check_limits(problem, settings)
    if problem.is_stochastic and data_of(problem).min_service.max() > rules.service.top + ROUNDING:
        raise InputError(
            f"An item's min_service is above the highest level allowed, {rules.service.top:.2%}. "
            "Lower it, or raise max_service."
        )
    versions = VERSIONS[: 1 + problem.is_stochastic]
    plans = {version: search(problem, settings, version, progress, kept) for version in versions}
    warnings = tuple(warnings_for(problem, rules, plans, settings.time_unit))
    return Solution(
        problem, settings, plans["deterministic"], plans.get("stochastic"), warnings, kept=kept
    )


def search(
    problem: Problem, settings: Settings, version: str, progress: Progress, kept: Kept = NOTHING
) -> Plan:
    """Find one version's policy."""
    rules = resolved(settings)

    def tick(done: float) -> None:
        progress(f"Finding the {version} policy", min(done, 1.0))

    tick(0)
    stochastic = version == "stochastic"
    if has_closed_form(problem, rules, stochastic):
        plan = _in_closed_form(problem, settings, stochastic, tick)
    else:
        plan = _by_tables(problem, settings, stochastic, tick, kept)
    tick(1)
    return plan


def rough_plan(plan: Plan, kept: Kept = NOTHING) -> Plan:
    """A plan for the same problem and version, found quickly: within `ROUGH` of the best."""
    problem, stochastic = plan.problem, evaluation_of(plan).stochastic
    settings = plan.settings
    if resolved(settings).cycle != "formula":
        settings = replace(settings, method="exact")
    if has_closed_form(problem, resolved(settings), stochastic):
        return _in_closed_form(problem, settings, stochastic, lambda _: None)
    return _by_tables(problem, settings, stochastic, lambda _: None, kept, ROUGH)


def without_calendar(plan: Plan, settings: Settings) -> Plan:
    """A quick plan for the same problem with cycles of any length; this one if none is cheaper.

    It has a bound only if the calendar was the only addition in use.
    """
    from xl_owmr.search.tables.incumbent import Incumbent
    from xl_owmr.search.tables.prices import Sketch
    from xl_owmr.search.tables.scouting import scout

    problem, stochastic = evaluation_of(plan).problem, evaluation_of(plan).stochastic
    settings = replace(settings, calendar="none", method="exact")
    if has_closed_form(problem, resolved(settings), stochastic):
        free = _in_closed_form(problem, settings, stochastic, lambda _: None)
    elif found := scout(Incumbent(Sketch(problem, resolved(settings), stochastic)), plan.t0):
        free = plan_of(found, settings)
    else:  # Limits that only unequal gaps can meet
        return plan
    return min(free, plan, key=lambda each: each.cost.total)


def _in_closed_form(problem: Problem, settings: Settings, stochastic: bool, tick: Tick) -> Plan:
    space, bound = Space(problem, resolved(settings), stochastic), None
    if space.rules.method == "exact":
        best, bound = ExactSearch(space).run(tick)
    else:
        from xl_owmr.search.original import OriginalSearch
        from xl_owmr.search.tabu.walk import TabuSearch

        method = TabuSearch if space.rules.method == "tabu" else OriginalSearch
        best = method(space, settings, _random(settings, stochastic)).run(tick)
    return plan_from(best.schedule, settings, best.t0, best.service, bound)


def _by_tables(
    problem: Problem,
    settings: Settings,
    stochastic: bool,
    tick: Tick,
    kept: Kept,
    slack: float = 0.0,
) -> Plan:
    from xl_owmr.search.suppliers.branching import SupplierSearch
    from xl_owmr.search.tables.branching import TabledSearch
    from xl_owmr.search.tables.incumbent import Incumbent
    from xl_owmr.search.tables.prices import Prices
    from xl_owmr.search.tabu.tabled import TabledTabuSearch

    check_feasible(problem, resolved(settings))
    prices = Prices(problem, resolved(settings), stochastic)
    if kept or plans_by_supplier(prices.data, prices.rules.calendar):
        best, bound = SupplierSearch(prices, kept, slack).run(tick)
        return plan_of(best, settings, bound)
    incumbent = Incumbent(prices)
    if incumbent.rules.method == "exact":
        best, bound = TabledSearch(incumbent, slack).run(tick)
        return plan_of(best, settings, bound)
    walk = TabledTabuSearch(incumbent, settings, _random(settings, stochastic))
    return plan_of(walk.run(tick), settings)


def _random(settings: Settings, stochastic: bool) -> "np.random.Generator":
    """A stream of its own, apart from the one that draws demand from the same seed."""
    return np.random.default_rng([settings.seed, 1 + stochastic])
