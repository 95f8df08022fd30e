"""Each item's demand and deviation, from its sales."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xl_owmr.forecasting.effects import Effects
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.records import Event
from xl_owmr.model.wording import some
from xl_owmr.planning.coming import Expected
from xl_owmr.planning.forecasting import Forecast, periods_used, unit_of
from xl_owmr.planning.learning import DemandLearner, needs_learning
from xl_owmr.planning.ledger import Ledger
from xl_owmr.planning.listings import Listing
from xl_owmr.planning.noticing import Jump, drift_warnings, learner_warnings, silent, wild_warnings
from xl_owmr.planning.refreshing import Demands
from xl_owmr.search.advice import NORMAL_CV

#: With fewer periods, a deviation is uncertain by more than a fifth.
FEWEST_PERIODS = 12
#: Fewer periods with a sale say little, however many have none.
FEWEST_SALES = 4
SHORT, LUMPY, LATE, STOPPED = "little history", "lumpy", "starts late", "stopped"
NEW, EMPTY, WILD = "new", "shelf was empty", "one-off"
_WARNINGS = {
    SHORT: "have too little history to rely on",
    LUMPY: "are too lumpy for a normal distribution",
    LATE: "sold nothing in the first periods, which lowers their demand if they are new",
    STOPPED: "seem to have stopped selling, yet have a demand. Remove any that are discontinued",
}


@dataclass(frozen=True)
class Estimate:
    """One item. There is no deviation from a single period."""

    product: str
    retailer: str
    demand: float
    demand_sd: float | None
    periods: int
    price: float | None
    flags: list[str]
    #: Only a forecast has these.
    error_growth: float | None = None
    skew: float | None = None


@dataclass(frozen=True)
class Estimates:
    """Every item that has a known period among those used."""

    items: list[Estimate]
    ledger: Ledger
    used: range
    absent: str
    warnings: tuple[str, ...]
    #: The same figures in columns, and each item's row there
    demands: Demands
    rows: Ints
    #: The time unit, which numbered periods take from the workbook
    unit: str | None
    forecast: Forecast | None = None
    #: The events with what has been learnt of them, as a list and as arrays
    expected: Expected = field(default_factory=Expected)
    effects: Effects | None = None
    #: After an import into a workbook: the items whose forecast has changed much since the last
    jumps: Sequence[Jump] = ()

    @property
    def span(self) -> tuple[str, str]:
        """The first and the last period used."""
        return self.ledger.calendar.label(self.used[0]), self.ledger.calendar.label(self.used[-1])

    def to_dict(self) -> dict[str, Any]:
        """Return what ``owmr history --json`` prints."""
        return {
            "items": [vars(item) for item in self.items],
            "unit": self.ledger.calendar.unit,
            "time_unit": self.unit,
            "absent": self.absent,
            "forecast": self.forecast is not None,
            "effects": [effect._asdict() for effect in self.expected.effects],
            "first_period": self.span[0],
            "last_period": self.span[1],
            "read": [account.to_dict() for account in self.ledger.accounts],
            "warnings": list(self.warnings),
        }


def estimate(
    ledger: Ledger,
    absent: str,
    holdout: int = 0,
    forecast: bool = False,
    unit: str | None = None,
    events: Sequence[Event] = (),
    listings: Sequence[Listing] = (),
) -> Estimates:
    """The mean and the sample deviation, or a forecast, but for the last ``holdout`` periods."""
    periods, unit = periods_used(ledger, holdout), unit_of(ledger, unit)
    sold, learner, ahead = ledger.sold[:, :periods], None, None
    if not forecast:
        listings = [listing._replace(forecast=True) for listing in listings]
    if forecast or needs_learning(ledger, events, listings):
        learner = DemandLearner(ledger, periods, unit, events, listings, capping=forecast)
        sold, ahead = learner.demand[:, :periods], Forecast.of(learner) if forecast else None
    means = Demands.of_means(learner.items if learner else ledger.items, sold)
    demands = ahead.demands if ahead else Demands.learnt(learner, None) if learner else means
    if not (rows := np.flatnonzero(demands.known)).size:
        raise InputError("No item has a known quantity in the periods used.")
    count = np.count_nonzero(~np.isnan(sold), axis=1)
    new = learner.forecaster.belief > 0 if learner else count < 0
    flags = {
        SHORT: ((count < FEWEST_PERIODS) | ((sold > 0).sum(axis=1) < FEWEST_SALES)) & ~new,
        LUMPY: means.by_item["demand_sd"] > NORMAL_CV * means.by_item["demand"],
        LATE: (sold[:, : max(periods // 4, FEWEST_SALES)] == 0).all(axis=1),
        STOPPED: silent(sold, max(FEWEST_SALES, periods // 8)),
        NEW: new,
    }
    if learner:
        flags[EMPTY], flags[WILD] = learner.empty.any(axis=1), learner.wild.any(axis=1)
        flags[STOPPED] = learner.forecaster.stopped if forecast else flags[STOPPED]
    figures = demands.by_item | {"price": _prices(ledger, periods, len(sold))}
    figures.pop("launch_demand", None)
    columns = {key: [None if v != v else v for v in each.tolist()] for key, each in figures.items()}
    marks = {flag: chosen.tolist() for flag, chosen in flags.items()}
    items = [
        Estimate(
            *demands.items[n],
            periods=int(count[n]),
            flags=[flag for flag, chosen in marks.items() if chosen[n]],
            **{key: column[n] for key, column in columns.items()},  # type: ignore[arg-type]
        )
        for n in rows.tolist()
    ]
    warnings = list(ledger.warnings)
    # A forecast allows for a skewed shape, and for a late start.
    for flag in (SHORT,) if forecast else _WARNINGS:
        if named := [f"{i.product} at {i.retailer}" for i in items if flag in i.flags]:
            text = _WARNINGS[flag]
            warnings.append(f"{len(named):,} of {len(items):,} items {text}: {some(named)}.")
    if ahead:
        warnings += ahead.warnings
    else:
        warnings += drift_warnings([demands.items[n] for n in rows.tolist()], sold[rows], unit)
        warnings += (
            learner_warnings(learner, False)
            if learner
            else wild_warnings(ledger.items, sold, ledger.calendar, unit)
        )
    return Estimates(
        *(items, ledger, ledger.calendar.whole[:periods], absent, tuple(warnings), demands, rows),
        *(unit, ahead, learner.expected() if learner else Expected()),
        learner.effects.effects if learner and learner.effects else None,
    )


def _prices(ledger: Ledger, periods: int, items: int) -> Floats:
    """Each item's mean price, weighted by units. NaN is none."""
    price = np.full(items, np.nan)
    if ledger.priced:
        value, weight = (table[:, :periods].sum(axis=1) for table in ledger.priced)
        np.divide(value, weight, out=price[: len(value)], where=weight > 0)
    return price
