"""Both checks on a workbook's plans."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.distributions import FAST, SLOW
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.plan import Plan, cost, evaluation_of, records
from xl_owmr.model.purchasing import plans_by_supplier
from xl_owmr.model.schedule import Cost
from xl_owmr.model.settings import Settings
from xl_owmr.model.stocking import fill_rates
from xl_owmr.ordering.clock import clock_of
from xl_owmr.ordering.rule import OrderRule
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.simulate.counts import Observed
from xl_owmr.simulate.demand import Demand, drawn, in_whole_units, shaped
from xl_owmr.simulate.instructions import Instructions, has_packs
from xl_owmr.simulate.monte_carlo import Comparison, compare
from xl_owmr.simulate.replay import Replay
from xl_owmr.simulate.stepping import SteppedReplay, copied, warm_up
from xl_owmr.simulate.surprises import Surprises, is_shaped

#: A replay is cut short at about this many orders, but never below the fewest cycles.
MOST_ORDERS, FEWEST_CYCLES = 6_000_000, 20
#: Opening stocks to try with packs. Steady demand never forgets its own, and so needs more.
RUNS, STEADY_RUNS = 4, 16
#: Packs and fill rates turn on rare large shortages, so they are followed so many times as long.
LONGER = 10
#: A stepped replay has copies of a small chain, up to about so many items. It is cut short at about
#: so many moments, or moments times items, but never below its fewest cycles.
SIDE_BY_SIDE, MOST_MOMENTS, MOST_STEPS, FEWEST_STEPPED = 1500, 500, 750_000, 6
#: The day of time 0, where the plan has no Start date and needs only its weekdays
MONDAY = date(2024, 1, 1)


@dataclass(frozen=True, eq=False)
class Replayed:
    """A plan, and what came of following it."""

    plan: Plan
    replay: Observed

    @property
    def cost(self) -> Cost:
        return Cost(*self.replay.costs())

    def item_columns(self) -> dict[str, Any]:
        """Each item's names, and its promised and achieved service."""
        items, counts = self.replay.problem.items, self.replay.items
        service = evaluation_of(self.plan).expected_service
        promised = [None] * len(items) if service is None else service.tolist()
        return {
            "product": [item.product for item in items],
            "retailer": [item.retailer for item in items],
            "promised": promised[: len(items)],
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
    if needs_stepping(evaluation):
        return _stepped(plan, kind, settings, progress)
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
    return follow(plan, _demand(evaluation, kind, horizon, settings.seed), horizon, progress, runs)


def needs_stepping(evaluation: Evaluation) -> bool:
    """Whether a plan has more than the running totals of `Replay` can follow."""
    rules, data = evaluation.rules, evaluation.data
    if rules.lost_sales or rules.whole_units or rules.warehouse_waits:
        return True
    return plans_by_supplier(data, rules.calendar) or data.uses("min_order_value")


def _stepped(plan: Plan, kind: str, settings: Settings, progress: Progress) -> Replayed:
    evaluation, count = evaluation_of(plan), len(plan.problem.items)
    orders, timetable = evaluation.timetable.items, evaluation.timetable
    period = np.append(orders.period, timetable.cycle)
    phase = np.append(orders.time, timetable.purchase) % period
    moments = (plan.t0 / np.unique(np.round([period, phase], 9), axis=1)[0].clip(1e-9)).sum()
    if step := evaluation.rules.calendar.shortest:
        moments = min(moments, plan.t0 / step)
    wanted = settings.simulations * (1 if kind == "steady" else LONGER)
    runs = max(min(SIDE_BY_SIDE // count, wanted // 100), 1)
    most = min(MOST_MOMENTS, MOST_STEPS / (runs * count)) / moments
    if kind == "steady":
        runs, most = min(runs, STEADY_RUNS), most / 4
    horizon = plan.t0 * min(wanted // runs, max(int(most), FEWEST_STEPPED))
    chain = evaluation_of(cost(*copied(plan.problem, plan.policy, runs), plan.settings))
    clock = clock_of(plan.settings, MONDAY) if evaluation.rules.calendar.weekly else None
    rule = OrderRule(chain, clock=clock, rationing=False)  # As the plan is priced
    demand = _demand(chain, kind, warm_up(rule) + horizon, settings.seed)
    replay = SteppedReplay(plan.problem, rule, demand, horizon, runs)
    return Replayed(plan, replay.run(lambda done: progress("Replaying the stock", done)))


def _demand(evaluation: Evaluation, kind: str, horizon: float, seed: int) -> Demand:
    data, exposure = evaluation.data, evaluation.timetable.exposure
    demand = drawn(data, kind, seed)
    if kind == "normal" and is_shaped(data).any():
        demand = shaped(data, Surprises(data, evaluation.cycle, exposure, horizon, seed))
    if kind == "steady" or not evaluation.rules.whole_units:
        return demand
    return in_whole_units(data, demand, _dispersion(evaluation), seed)


def _dispersion(evaluation: Evaluation) -> Floats:
    """By item: the variance over the mean where the plan's demand is most like a count, or 0."""
    data, span = evaluation.data, evaluation.cycle + evaluation.data.lead_time
    mean, variance = data.demand * span, (data.demand_sd * span**data.error_growth) ** 2
    counted = (mean < np.sqrt(SLOW * FAST)) & (variance >= mean / 2)
    return counted * np.maximum(variance / mean, 1)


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
