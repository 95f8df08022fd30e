"""Each item's demand and deviation, from its sales."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xl_owmr.forecasting.outlook import Outlook
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.wording import some
from xl_owmr.planning.forecasting import Foresight, drift_warnings, foresee
from xl_owmr.planning.ledger import Ledger
from xl_owmr.search.advice import NORMAL_CV

#: With fewer periods, a deviation is uncertain by more than a fifth.
FEWEST_PERIODS = 12
#: Fewer periods with a sale say little, however many have none.
FEWEST_SALES = 4
SHORT, LUMPY, LATE, STOPPED = "little history", "lumpy", "starts late", "stopped"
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
    #: Each item's row in the ledger
    rows: Ints
    #: The time unit, which numbered periods take from the workbook
    unit: str | None
    #: The forecast of these items. Its products are in the order of their first item.
    foresight: Foresight | None = None

    @property
    def outlook(self) -> Outlook | None:
        return self.foresight.outlook if self.foresight else None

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
            "forecast": self.outlook is not None,
            "first_period": self.span[0],
            "last_period": self.span[1],
            "read": [account.to_dict() for account in self.ledger.accounts],
            "warnings": list(self.warnings),
        }


def estimate(
    ledger: Ledger, absent: str, holdout: int = 0, forecast: bool = False, unit: str | None = None
) -> Estimates:
    """The mean and the sample deviation, or a forecast, but for the last ``holdout`` periods."""
    whole = ledger.calendar.whole
    if not (used := whole[: max(len(whole) - holdout, 0)]):
        raise InputError(f"There are only {len(whole)} whole periods. Hold out fewer.")
    sold = ledger.sold[:, : len(used)]
    count = np.count_nonzero(~np.isnan(sold), axis=1)
    mean = np.nansum(sold, axis=1) / np.maximum(count, 1)
    deviation = np.sqrt(np.nansum((sold - mean[:, None]) ** 2, axis=1) / np.maximum(count - 1, 1))
    price = np.full(len(sold), np.nan)
    if ledger.priced:
        value, weight = (table[:, : len(used)].sum(axis=1) for table in ledger.priced)
        np.divide(value, weight, out=price, where=weight > 0)
    flags = {
        SHORT: (count < FEWEST_PERIODS) | ((sold > 0).sum(axis=1) < FEWEST_SALES),
        LUMPY: deviation > NORMAL_CV * mean,
        LATE: (sold[:, : max(len(used) // 4, FEWEST_SALES)] == 0).all(axis=1),
        STOPPED: _stopped(sold) & (not forecast),  # A forecast has its own test.
    }
    rows, unit = np.flatnonzero(count), ledger.calendar.unit or unit or ledger.calendar.span
    items = [
        Estimate(
            *ledger.items[n],
            demand=max(float(mean[n]), 0.0),  # Returns may outweigh sales.
            demand_sd=float(deviation[n]) if count[n] > 1 else None,
            periods=int(count[n]),
            price=None if np.isnan(price[n]) else float(price[n]),
            flags=[flag for flag, chosen in flags.items() if chosen[n]],
        )
        for n in rows.tolist()
    ]
    if not items:
        raise InputError("No item has a known quantity in the periods used.")
    warnings = list(ledger.warnings)
    # A forecast allows for a skewed shape, and for a late start.
    for flag in (SHORT,) if forecast else _WARNINGS:
        if named := [f"{i.product} at {i.retailer}" for i in items if flag in i.flags]:
            text = _WARNINGS[flag]
            warnings.append(f"{len(named):,} of {len(items):,} items {text}: {some(named)}.")
    names = [ledger.items[n] for n in rows]
    if not forecast:
        warnings += drift_warnings(names, sold[rows], unit)
        return Estimates(items, ledger, used, absent, tuple(warnings), rows, unit)
    seen = foresee(names, sold[rows], unit)
    figures = np.array([seen.outlook.demand, *seen.outlook.items]).T.tolist()
    items = [
        replace(item, demand=demand, demand_sd=deviation, error_growth=growth, skew=skew)
        for item, (demand, deviation, growth, skew) in zip(items, figures, strict=True)
    ]
    if stopped := np.flatnonzero(seen.stopped).tolist():
        for n in stopped:
            items[n].flags.append(STOPPED)
        warnings.append(
            f"{len(stopped):,} of {len(items):,} items have stopped selling, and are forecast at "
            f"0 until they sell again: {some([' at '.join(names[n]) for n in stopped])}."
        )
    return Estimates(items, ledger, used, absent, tuple(warnings), rows, unit, seen)


def _stopped(sold: Floats) -> Bools:
    """Whether the last periods with no sale are too many for an item that sold so often."""
    selling, periods = sold > 0, sold.shape[1]
    silent = selling[:, ::-1].argmax(axis=1)
    chance = 1 - selling.sum(axis=1) / (periods - silent + 1)
    return (silent >= max(FEWEST_SALES, periods // 8)) & (chance**silent < 0.001)
