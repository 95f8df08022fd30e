"""The public `solve`: the best plans, and what they are measured against."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xl_owmr.model.frames import Frame, Library
from xl_owmr.model.problem import Problem
from xl_owmr.model.settings import Settings
from xl_owmr.model.wording import counted
from xl_owmr.planning.comparing import Comparison, compare
from xl_owmr.search import solver
from xl_owmr.search.solver import Progress, Solution, plans_of, quiet


@dataclass(frozen=True, repr=False)
class Result(Solution):
    """The plan for steady demand and, if demand varies, the plan for that. Act on ``plan``."""

    @cached_property
    def _compared(self) -> Comparison:
        return compare(self)

    def __repr__(self) -> str:
        lines = [*map(repr, plans_of(self).values()), counted(len(self.warnings), "warning")]
        return "<Result:\n  " + "\n  ".join(lines) + ">"

    def to_frame(self, library: Library | None = None) -> Frame:
        """Return the items of ``plan`` as a frame of "pandas" or "polars"."""
        return self.plan.to_frame(library)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``owmr solve --json`` prints. The comparison is priced at the first call."""
        return super().to_dict() | {"comparison": self._compared.to_dict()}


def comparison_of(result: Result) -> Comparison:
    """Return the other ways to order that a result is measured against."""
    return result._compared


def solve(
    problem: Problem, settings: Settings | None = None, *, progress: Progress = quiet
) -> Result:
    """Find the deterministic policy and, if any demand varies, the stochastic one.

    ``settings`` holds the calendar, the service range and the method. ``progress`` is called now
    and then with what is being done, and the share of it that is finished.
    """
    return Result(**vars(solver.solve(problem, settings, progress=progress)))
