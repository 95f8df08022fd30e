"""A plan replayed on sales that really happened."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.plan import Plan, detail_of, records
from xl_owmr.model.problem import data_of
from xl_owmr.search.solver import Progress, quiet
from xl_owmr.simulate.demand import recorded
from xl_owmr.simulate.simulation import Replayed, follow


@dataclass(frozen=True, eq=False)
class Backtest:
    """What a plan promised, and what it achieved."""

    done: Replayed
    periods: int
    warnings: tuple[str, ...]

    @property
    def promised_service(self) -> float | None:
        service = self.done.plan.policy.service
        return float(np.mean(service)) if service else None

    @property
    def achieved_service(self) -> float:
        return float(self.done.replay.items.service.mean())

    @property
    def fill_rate(self) -> float:
        """Of all units sold, the share that was met from stock."""
        counts = self.done.replay.items
        return float(1 - counts.short.sum() / max(counts.sold.sum(), 1e-300))

    @property
    def volume(self) -> float:
        """The units sold, as a share of those planned for."""
        return float(self.done.replay.items.sold.sum() / self.done.replay.data.demand.sum())

    def to_dict(self) -> dict[str, Any]:
        """Return what ``owmr backtest --json`` prints."""
        return {
            "periods": self.periods,
            "promised": {"service": self.promised_service, "cost": self.done.plan.cost.to_dict()},
            "achieved": {
                "service": self.achieved_service,
                "fill_rate": self.fill_rate,
                "cost": self.done.cost.to_dict(),
            },
            "items": records(self.done.item_columns()),
            "warnings": list(self.warnings),
        }


def backtest(plan: Plan, sales: Floats, progress: Progress = quiet) -> Backtest:
    """Replay a plan on sales by item and period, in which NaN is unknown."""
    detail, periods = detail_of(plan), sales.shape[1]
    data, warnings = data_of(detail.schedule.problem), []
    flatters = "which makes the plan look better than it is."
    if unknown := np.isnan(sales).mean():
        warnings.append(
            f"{unknown:.1%} of the sales are unknown, and were taken as planned, {flatters}"
        )
    exposed = detail.cycle + data.lead_time
    for chosen, text in (
        (exposed > periods, "complete no cycle in these periods. The rest was taken as planned"),
        (exposed < 1, "have a cycle shorter than a period. Sales were spread evenly within one"),
    ):
        if chosen.any():
            warnings.append(f"{chosen.sum():,} of {len(chosen):,} items {text}, {flatters}")
    done = follow(plan, recorded(data, sales), periods, progress)
    return Backtest(done, periods, tuple(warnings))
