"""Both checks on a workbook's plans."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_owmr.model.plan import Plan, detail_of, records
from xl_owmr.model.problem import data_of
from xl_owmr.model.schedule import Cost
from xl_owmr.model.settings import Settings
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.simulate.demand import Demand, drawn
from xl_owmr.simulate.monte_carlo import Comparison, compare
from xl_owmr.simulate.replay import Instructions, Replay

#: A replay is cut short at about this many orders, but never below the fewest cycles.
MOST_ORDERS, FEWEST_CYCLES = 6_000_000, 20


@dataclass(frozen=True, eq=False)
class Replayed:
    """A plan, and what came of following it."""

    plan: Plan
    replay: Replay

    @property
    def cost(self) -> Cost:
        return Cost(*self.replay.costs())

    def item_columns(self) -> dict[str, Any]:
        """Each item's names, and its promised and achieved service."""
        items, counts = self.replay.problem.items, self.replay.items
        return {
            "product": [item.product for item in items],
            "retailer": [item.retailer for item in items],
            "promised": self.plan.policy.service or (None,) * len(items),
            "service": counts.service.tolist(),
            "fill_rate": counts.fill_rate.tolist(),
        }


def follow(plan: Plan, demand: Demand, horizon: float, progress: Progress = quiet) -> Replayed:
    """Replay a plan. All that the replay learns of it is what the Plan and Policy sheets say."""
    detail = detail_of(plan)
    told = Instructions(
        plan.t0,
        plan.t0 / detail.schedule.f,
        detail.cycle,
        detail.order_up_to,
        detail.safety_stock[detail.products],
    )
    replay = Replay(detail.schedule.problem, told, demand, horizon)
    return Replayed(plan, replay.run(lambda done: progress("Replaying the stock", done)))


def follow_drawn(plan: Plan, kind: str, settings: Settings, progress: Progress = quiet) -> Replayed:
    """Replay a plan under steady, normal or gamma demand."""
    schedule = detail_of(plan).schedule
    affordable = max(int(MOST_ORDERS / np.maximum(schedule.orders, 1).sum()), FEWEST_CYCLES)
    demand = drawn(data_of(schedule.problem), kind, settings.seed)
    return follow(plan, demand, min(settings.simulations, affordable) * plan.t0, progress)


@dataclass(frozen=True, eq=False)
class Simulation:
    """The Monte Carlo comparison, and each plan's replay by version."""

    settings: Settings
    demand: str
    comparison: Comparison
    replays: dict[str, Replayed]

    @property
    def current(self) -> Replayed:
        """The replay of the plan to act on."""
        return to_act_on(self.replays)[1]

    def to_dict(self) -> dict[str, Any]:
        """Return what ``owmr simulate --json`` prints."""
        costs = {version: done.cost.to_dict() for version, done in self.replays.items()}
        items = records(self.current.item_columns())
        replay = {"deterministic": None, "stochastic": None, **costs, "items": items}
        return {"monte_carlo": self.comparison.to_dict(), "replay": replay}


def simulate(
    plans: dict[str, Plan], settings: Settings, demand: str, progress: Progress = quiet
) -> Simulation:
    """Compare the plans, and replay each: the deterministic one under steady demand."""
    progress("Drawing demands", 0)
    comparison = compare(
        plans["deterministic"], plans.get("stochastic"), settings.simulations, settings.seed
    )
    replays = {
        version: follow_drawn(plan, demand if plan.policy.service else "steady", settings, progress)
        for version, plan in plans.items()
    }
    return Simulation(settings, demand, comparison, replays)
