"""Section 5.3 of the thesis: policies priced by the stochastic cost function on drawn demands."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.draws import cycles_for, draw_demand
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.schedule import Cost, has_closed_form
from xl_owmr.model.service import safety_factors


@dataclass(frozen=True, eq=False)
class Sample:
    """One policy's four costs, with a column for each draw."""

    parts: Floats

    @property
    def totals(self) -> Floats:
        return self.parts.sum(axis=0)

    @property
    def mean(self) -> Cost:
        return Cost(*self.parts.mean(axis=1).tolist())

    def interval(self) -> dict[str, float]:
        """The mean total, and Student's 95% confidence interval for it."""
        from scipy.special import stdtrit

        count, mean = len(self.totals), self.mean.total
        margin = float(stdtrit(count - 1, 0.975) * self.totals.std(ddof=1) / math.sqrt(count))
        return {"mean": mean, "low": mean - margin, "high": mean + margin}


@dataclass(frozen=True, eq=False)
class Comparison:
    """The policies on the same draws. ``fair`` is the deterministic one with its best levels."""

    projected: float
    deterministic: Sample
    fair: Sample
    stochastic: Sample | None

    def gain_over(self, other: Sample) -> float | None:
        """The share of another policy's cost that the stochastic one saves."""
        return 1 - self.stochastic.mean.total / other.mean.total if self.stochastic else None

    @property
    def underestimate(self) -> float:
        """How far the deterministic policy's cost lies above the one projected for it."""
        return self.deterministic.mean.total / self.projected - 1

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison as the JSON output has it."""
        return {
            "deterministic": self.deterministic.interval(),
            "stochastic": self.stochastic.interval() if self.stochastic else None,
            "improvement": self.gain_over(self.deterministic),
            "fair": self.fair.interval(),
            "fair_improvement": self.gain_over(self.fair),
            "underestimate": self.underestimate,
        }


def compare(deterministic: Plan, stochastic: Plan | None, draws: int, seed: int) -> Comparison:
    """Price the two plans, and the fair version of the first, on the same sets of demands."""
    steady = evaluation_of(deterministic)
    shared = steady.rules.model.shared_service
    service = steady.schedule.best_service(steady.t0) if shared else None
    fair = Evaluation(steady.schedule, steady.timetable, True, service)
    bare = np.full_like(fair.safety_stock, 0.5)
    prices = [_pricing(fair, fair.cost_without_safety_stock(), bare)]
    for evaluation in (fair, *([evaluation_of(stochastic)] if stochastic else [])):
        if evaluation.service is not None:
            prices.append(_pricing(evaluation, evaluation.cost, evaluation.service))
    blocks = [
        [price(demand) for price in prices] for demand in draw_demand(steady.data, draws, seed)
    ]
    without, best, *planned = map(Sample, np.concatenate(blocks, axis=2))
    return Comparison(deterministic.cost.total, without, best, planned[0] if planned else None)


def _pricing(evaluation: Evaluation, planned: Cost, service: Floats) -> Callable[[Floats], Floats]:
    """Return what prices sets of demand rates: in closed form where there is one."""
    schedule, data, timetable = evaluation.schedule, evaluation.data, evaluation.timetable

    def in_closed_form(demand: Floats) -> Floats:
        t0, carrying = cycles_for(schedule, evaluation.t0, demand)
        cycles, which = np.unique(t0, return_inverse=True)  # Just one, unless t0 follows the demand
        risks = schedule.points.costs(cycles[:, None], safety_factors(service))
        safety, shortage = (risk.sum(axis=1)[which] for risk in risks)
        return np.array([schedule.setup / t0, carrying * t0 / 2, safety, shortage])

    def on_the_timetable(demand: Floats) -> Floats:
        """As in the closed form, only the cycle stock follows the rates."""
        on_shelf = timetable.items.over_time(timetable.items.gap) / 2
        held = data.holding_cost * on_shelf + data.upstream_holding_cost * timetable.wait
        parts = np.tile(np.array(astuple(planned))[:, None], len(demand))
        parts[1] += ((demand - data.demand) * held).sum(axis=1)
        return parts

    return (
        in_closed_form
        if has_closed_form(evaluation.problem, evaluation.rules, True)
        else on_the_timetable
    )
