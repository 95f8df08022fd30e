"""A plan followed through sales that really happened."""

from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.frames import Frame, Library, to_frame
from xl_owmr.model.plan import Plan, cost, evaluation_of, records
from xl_owmr.model.rationed import as_ordered
from xl_owmr.model.schedule import Cost
from xl_owmr.model.settings import Settings
from xl_owmr.model.wording import counted
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.rule import OrderRule
from xl_owmr.planning import practice
from xl_owmr.planning.refreshing import Estimated
from xl_owmr.search.solver import Progress, quiet
from xl_owmr.simulate.running import Run
from xl_owmr.simulate.tally import Tally


@dataclass(frozen=True, eq=False)
class Trial:
    """One way of ordering: the mean of its promises, and what it achieved."""

    promised_cost: Cost
    #: By point, unless the plan is deterministic
    promised_levels: Floats | None
    #: Of all items, per time unit
    promised_demand: float
    tally: Tally

    def promised_service(self, points: slice) -> float | None:
        """The mean level of some points."""
        return None if self.promised_levels is None else float(self.promised_levels[points].mean())

    def promises(self, points: slice) -> list[float | None]:
        """The level of each."""
        levels = self.promised_levels
        return [None] * len(self.tally.sold[points]) if levels is None else levels[points].tolist()

    @property
    def volume(self) -> float:
        """The units sold, as a share of those planned for."""
        tally = self.tally
        return float(tally.sold[tally.items].sum() / tally.periods / self.promised_demand)

    def to_dict(self) -> dict[str, Any]:
        """Return the promise and the outcome, as the JSON output has them."""
        tally = self.tally
        return {
            "promised": {
                "service": self.promised_service(tally.items),
                "cost": self.promised_cost.to_dict(),
            },
            "achieved": {
                "service": float(tally.service[tally.items].mean()),
                "fill_rate": tally.met(tally.items),
                "cost": tally.cost.to_dict(),
            },
            "warehouse": {
                "promised": self.promised_service(tally.products),
                "service": float(tally.service[tally.products].mean()),
                "fill_rate": tally.met(tally.products),
                "expedited": tally.expedited,
            },
        }


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """The plan's trial, and that of current practice where the workbook gives it."""

    plan: Trial
    current: Trial | None
    unit: str
    #: Each period's number or first day
    labels: list[str]
    refresh: int | None
    #: The items that sold in these periods and are not in the plan, with their units
    unplanned: dict[tuple[str, str], float]
    warnings: tuple[str, ...]
    library: Library | None = None

    def __repr__(self) -> str:
        trial, tally = self.plan, self.plan.tally
        facts = [
            f"cost {tally.cost.total:,.2f} per {self.unit}",
            f"{trial.promised_cost.total:,.2f} promised",
            *([f"{self.current.tally.cost.total:,.2f} as today"] if self.current else []),
            f"fill rate {tally.met(tally.items):.1%}",
            counted(len(self.warnings), "warning"),
        ]
        return f"<Backtest of {counted(tally.periods, self.unit)}: {', '.join(facts)}>"

    def to_frame(self, library: Library | None = None) -> Frame:
        """Return a row for each item, with the columns of the JSON's ``items``."""
        return to_frame(self._items(), library or self.library)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``owmr backtest --json`` prints."""
        return {
            "periods": self.plan.tally.periods,
            "refresh": self.refresh,
            **self.plan.to_dict(),
            "current": self.current and self.current.to_dict(),
            "items": records(self._items()),
            "unplanned": [
                {"product": product, "retailer": retailer, "quantity": units}
                for (product, retailer), units in self.unplanned.items()
            ],
            "warnings": list(self.warnings),
        }

    def _items(self) -> dict[str, Any]:
        tally = self.plan.tally
        items = tally.evaluation.problem.items
        return {
            "product": [item.product for item in items],
            "retailer": [item.retailer for item in items],
            "promised": self.plan.promises(tally.items),
            "service": tally.service[tally.items].tolist(),
            "fill_rate": tally.fill_rate[tally.items].tolist(),
        }


def trials(
    plan: Plan,
    settings: Settings,
    estimated: Callable[[int], Estimated | None],
    sales: Floats,
    start: float = 0.0,
    progress: Progress = quiet,
    clock: Clock | None = None,
) -> tuple[Trial, Trial | None]:
    """Order through sales by item and period: by a plan, and as today if the workbook says how.

    The periods begin at ``start`` in the plan's time. ``estimated`` gives the demand that holds
    from a period on, or None to keep the last. Both ways of ordering get the same estimates.
    Without a ``clock`` the periods have no dates, and so no holidays.
    """
    today, flow = practice.current_practice(plan, settings), Flow(sales)
    pinned = ~np.isnan(practice.current_safety_stocks(evaluation_of(plan).problem))
    today = today and as_ordered(today, rationing=False)
    ways = [_Way(flow, start) for _ in range(2 if today else 1)]
    for period in range(sales.shape[1]):
        progress("Ordering through the sales", period / sales.shape[1])
        if new := estimated(period):
            forecast = None
            if new.periods is not None:
                forecast = Flow(new.periods, start + period, new.extra_variance)
            priced = cost(new.problem, plan.policy, settings) if period else plan
            ways[0].adopt(OrderRule(evaluation_of(priced), forecast, clock=clock))
            if today:
                usual = practice.priced_again(today, new.problem)
                # Rationing would eat into the safety stocks that are said to be held.
                ways[1].adopt(OrderRule(usual, forecast, pinned, clock, not pinned.any()))
        for way in ways:
            way.through(period)
    return ways[0].trial(), ways[1].trial() if today else None


class _Way:
    """A way of ordering as it runs, with what each of its rules promised."""

    rule: OrderRule
    run: Run

    def __init__(self, sales: Flow, start: float) -> None:
        self._sales, self._start = sales, start
        self._costs: list[tuple[float, ...]] = []
        self._levels: list[Floats] = []
        self._demands: list[float] = []
        self._events: list[Floats] = []

    def adopt(self, rule: OrderRule) -> None:
        if not self._costs:
            self.run = Run(rule, self._sales.rates, self._start)
        self.rule = rule
        self._costs.append(astuple(rule.evaluation.cost))
        self._demands.append(float(rule.data.demand.sum()))
        if (service := rule.evaluation.expected_service) is not None:
            self._levels.append(service)

    def through(self, period: int) -> None:
        self._events.append(self.rule.margins.cost_of_events(self._start + period))
        self.run.through(period, self.rule)

    def trial(self) -> Trial:
        return Trial(
            Cost(*(np.mean(self._costs, axis=0) + np.mean(self._events, axis=0)).tolist()),
            np.mean(self._levels, axis=0) if self._levels else None,
            float(np.mean(self._demands)),
            Tally(self.rule.evaluation, self.run.log(), self._sales),
        )


def caveats(tally: Tally, unknown: float) -> Iterator[str]:
    """Say where a trial tells less than it seems to. ``unknown`` is a share of the sales."""
    evaluation, flatters = tally.evaluation, "which makes the plan look better than it is."
    if unknown:
        yield f"{unknown:.1%} of the sales are unknown, and were taken as planned, {flatters}"
    for chosen, text in (
        (
            tally.cycles[tally.items] == 0,
            f"complete no cycle in these periods. They were judged by their last stock, {flatters}",
        ),
        (
            evaluation.cycle + evaluation.data.lead_time < 1,
            f"have a cycle shorter than a period. Sales were spread evenly within one, {flatters}",
        ),
    ):
        if chosen.any():
            yield f"{chosen.sum():,} of {len(chosen):,} items {text}"
