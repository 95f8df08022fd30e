"""Standing cycles under today's demand: their new levels, and whether a new Solve would pay."""

from dataclasses import dataclass, replace
from functools import cached_property

from xl_owmr.model.errors import InputError
from xl_owmr.model.kept import NOTHING, Kept
from xl_owmr.model.plan import Plan, at_best_service, cost
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import Problem
from xl_owmr.model.settings import Settings
from xl_owmr.search.solver import rough_plan

#: Suppliers and shops rely on their cycles, so a smaller share of the cost is not worth a change.
WORTH_SOLVING = 0.01


@dataclass(frozen=True)
class Review:
    """``plan`` has the standing cycles and days, with the best levels for today's demand."""

    plan: Plan
    #: The days that a new Solve would have to keep
    kept: Kept = NOTHING

    @cached_property
    def saving(self) -> float:
        """What a new Solve would save per time unit, at least: a quick search finds such a plan."""
        try:
            return max(self.plan.cost.total - rough_plan(self.plan, self.kept).cost.total, 0.0)
        except InputError:  # No policy meets the limits, which `plan.violations` shows.
            return 0.0

    @property
    def share(self) -> float:
        """The saving as a share of the plan's cost."""
        return self.saving / self.plan.cost.total

    @property
    def advice(self) -> str | None:
        """A sentence that asks for a new Solve, if one is needed or would pay."""
        if broken := self.plan.violations:
            return f"Solve again, since the standing cycles break a limit. {broken[0]}"
        if self.share < WORTH_SOLVING:
            return None
        return (
            f"Solve again: new cycles would save about {self.saving:,.2f} per "
            f"{self.plan.settings.time_unit}, which is {self.share:.1%} of the cost."
        )


def review(problem: Problem, policy: Policy, settings: Settings, kept: Kept = NOTHING) -> Review:
    """Keep a policy's cycles and days, and set its levels for the problem as it is now."""
    if problem.is_stochastic:
        return Review(at_best_service(problem, policy, settings), kept)
    return Review(
        cost(problem, replace(policy, service=None, warehouse_service=None), settings), kept
    )
