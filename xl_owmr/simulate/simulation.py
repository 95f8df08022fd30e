"""Both checks on a workbook's plans."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_owmr.model.plan import Plan, evaluation_of, records
from xl_owmr.model.schedule import Cost
from xl_owmr.model.settings import Settings
from xl_owmr.model.stocking import fill_rates
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.simulate.demand import Demand, drawn, shaped
from xl_owmr.simulate.instructions import Instructions, has_packs
from xl_owmr.simulate.monte_carlo import Comparison, compare
from xl_owmr.simulate.replay import Replay
from xl_owmr.simulate.surprises import Surprises, is_shaped

#: A replay is cut short at about this many orders, but never below the fewest cycles.
MOST_ORDERS, FEWEST_CYCLES = 6_000_000, 20
#: Opening stocks to try with packs. Steady demand never forgets its own, and so needs more.
RUNS, STEADY_RUNS = 4, 16
#: Packs and fill rates turn on rare large shortages, so they are followed so many times as long.
LONGER = 10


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
            "promised_fill_rate": evaluation_of(self.plan).fill_rate.tolist(),
            "fill_rate": counts.fill_rate.tolist(),
        }


def instructions(plan: Plan) -> Instructions:
    """All that the replay learns of a plan: when to order, and up to what."""
    evaluation = evaluation_of(plan)
    orders, retailers = evaluation.timetable.items, evaluation.timetable.retailers
    times, levels = np.full((2, len(orders.starts), orders.counts.max()), -1.0)
    at = orders.point, np.arange(len(orders.point)) - orders.starts[orders.point]
    times[at], levels[at] = orders.time, evaluation.levels
    return Instructions(
        plan.t0,
        retailers.period[retailers.starts],
        orders.period[orders.starts],
        times,
        levels,
        evaluation.timetable.purchase,
        evaluation.warehouse_buffer,
        (evaluation.data.demand_sd == 0) | (not evaluation.stochastic),
    )


def follow(
    plan: Plan, demand: Demand, horizon: float, progress: Progress = quiet, runs: int = 1
) -> Replayed:
    """Replay a plan."""
    replay = Replay(evaluation_of(plan).problem, instructions(plan), demand, horizon, runs)
    return Replayed(plan, replay.run(lambda done: progress("Replaying the stock", done)))


def follow_drawn(plan: Plan, kind: str, settings: Settings, progress: Progress = quiet) -> Replayed:
    """Replay a plan under steady, gamma or normal demand. The last takes the errors' shapes."""
    evaluation, runs, cycles = evaluation_of(plan), 1, settings.simulations
    data, orders = evaluation.data, np.maximum(evaluation.schedule.orders, 1)
    odd = is_shaped(data) & (kind == "normal")
    if has_packs(evaluation.problem):
        runs = STEADY_RUNS if kind == "steady" else RUNS
    if kind != "steady" and (runs > 1 or odd.any() or fill_rates(data, evaluation.rules).any()):
        cycles *= LONGER
    # A shaped product's demand is drawn as finely as its most frequent item needs.
    finest = np.zeros(len(odd))
    np.maximum.at(finest, data.product, orders)
    work = (runs * orders + (odd * finest)[data.product]).sum()
    horizon = plan.t0 * min(cycles, max(int(MOST_ORDERS / work), FEWEST_CYCLES))
    demand = drawn(data, kind, settings.seed)
    if odd.any():
        exposure = evaluation.timetable.exposure
        demand = shaped(data, Surprises(data, evaluation.cycle, exposure, horizon, settings.seed))
    return follow(plan, demand, horizon, progress, runs)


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
