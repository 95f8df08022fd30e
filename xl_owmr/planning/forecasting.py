"""From sales to each item's coming periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from xl_owmr.forecasting.band import NORMAL_REACH, band
from xl_owmr.forecasting.pooling import ratio
from xl_owmr.forecasting.seasons import rhythm_of
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.frames import Frame, Library, to_frame
from xl_owmr.model.plan import records
from xl_owmr.model.problem import Problem
from xl_owmr.model.records import Event
from xl_owmr.model.wording import counted, figure
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.flow import Flow
from xl_owmr.planning.coming import Expected, ForecastTable, day_of, rounded
from xl_owmr.planning.given_events import given_events
from xl_owmr.planning.learning import DemandLearner, first_days
from xl_owmr.planning.ledger import Ledger
from xl_owmr.planning.listings import listings_of
from xl_owmr.planning.matching import Pair
from xl_owmr.planning.noticing import learner_warnings
from xl_owmr.planning.refreshing import Demands


def forecast(
    sales: Ledger,
    problem: Problem | None = None,
    *,
    events: Sequence[Event] | Frame = (),
    holdout: int = 0,
) -> "Forecast":
    """Forecast each item's coming periods, as ``owmr history --forecast`` does.

    Args:
        sales: From `read_sales`.
        problem: Gives the days on which items are on sale, what a new product is ``like``, the
            demand that is expected of it, and its own spelling of the names.
        events: Past and coming ones, as `Event` records or a frame with their fields.
        holdout: How many of the last periods to leave unseen, for a `backtest`.

    Returns:
        The forecast. ``applied_to(problem)`` gives a problem the demand and the errors to solve
        with, and `orders` follows it period by period.

    >>> import pandas as pd
    >>> from xl_owmr.tasks.exports import read_sales
    >>> lines = {"product": "Tea", "retailer": "Hill", "period": range(1, 31), "quantity": 20}
    >>> forecast(read_sales(pd.DataFrame(lines))).to_frame().head(2)
      product retailer  period  mean   low  high
    0     Tea     Hill      31  20.0  20.0  20.0
    1     Tea     Hill      32  20.0  20.0  20.0
    """
    sales, listings = spelt_as_in(problem, sales), listings_of(problem) if problem else []
    known = given_events(events, [*sales.items, *(listing[:2] for listing in listings)])
    periods = periods_used(sales, holdout)
    ahead = Forecast.of(DemandLearner(sales, periods, unit_of(sales), known, listings))
    return replace(ahead, warnings=(*sales.warnings, *ahead.warnings))


def spelt_as_in(problem: Problem | None, sales: Ledger) -> Ledger:
    """Sales under a problem's names. Anything else than sales is refused."""
    if not isinstance(sales, Ledger):
        raise InputError(f"The sales are a {type(sales).__name__}. Pass them through read_sales.")
    if problem is None:
        return sales
    return sales.named_as((p.name for p in problem.products), (r.name for r in problem.retailers))


def periods_used(sales: Ledger, holdout: int) -> int:
    """How many periods there are before those held out."""
    if not isinstance(holdout, int | np.integer) or holdout < 0:
        raise InputError(
            f"holdout cannot be {holdout!r}. Use a whole number of periods, 0 or more."
        )
    if holdout >= (periods := len(sales.calendar.whole)):
        raise InputError(f"There are only {periods} whole periods. Hold out fewer.")
    return periods - int(holdout)


def unit_of(sales: Ledger, otherwise: str | None = None) -> str | None:
    """The time unit of some sales. Numbered periods take it from elsewhere."""
    return sales.calendar.unit or otherwise or sales.calendar.span


class Past(NamedTuple):
    """Tables by item and period learnt from. NaN is unknown."""

    labels: list[str]
    sold: Floats
    #: What was forecast just before, with the events
    expected: Floats
    #: Demand as it would have been with no event and a full shelf, and its forecasts at each of
    #: the band's leads
    usual: Floats
    forecasts: Floats
    in_event: Bools
    empty: Bools

    @staticmethod
    def total(known: Floats, otherwise: Floats) -> Floats:
        """Some items' sum, in the periods in which any is known."""
        unknown = np.isnan(known)
        total = np.where(unknown, otherwise, known.clip(0)).sum(axis=0)
        return np.where(unknown.all(axis=0), np.nan, total)


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """Each item's coming periods. Public: `to_frame`, `to_dict`, `applied_to`, ``warnings``."""

    #: The usual sales, and the events that come on top
    table: ForecastTable
    expected: Expected
    #: By item and coming period: with the events, and 0 while it is not on sale; the deviation that
    #: the events add; and whether it is off sale throughout
    mean: Floats
    spread: Floats
    off_sale: Bools
    demands: Demands
    #: Each item's row in ``demands``
    rows: Ints
    past: Past
    #: By item: whether it has stopped selling, and what was forecast a period ago for the first few
    stopped: Bools
    earlier: Floats
    unit: str | None
    warnings: tuple[str, ...]
    library: Library | None = None

    @classmethod
    def of(cls, learner: DemandLearner) -> "Forecast":
        """The periods after those that have been learnt."""
        outlook, used = learner.forecaster.outlook(), learner.learnt
        calendar = learner.ledger.calendar
        demands = Demands.learnt(learner, outlook)
        if not (rows := np.flatnonzero(demands.known)).size:
            raise InputError("No item has a known quantity in the periods used.")
        chosen = slice(None) if demands.known.all() else rows  # A slice copies nothing.
        items, usual = [learner.items[n] for n in rows.tolist()], rounded(outlook.periods[chosen])
        first, count = calendar.whole.start + used, usual.shape[1]
        labels = list(map(calendar.label, range(first - used, first + count)))
        mean, spread, expected = usual, np.zeros_like(usual), learner.expected()
        warnings, off_sale = list(learner_warnings(learner, True)), np.zeros(usual.shape, bool)
        if (days := first_days(calendar, first, count + 1)) is not None:
            if impact := expected.impact(items, days):
                mean, spread = rounded(usual * impact[0]), usual * impact[1]
            if (on_sale := learner.assortment.on_sale(days, count)) is not None:
                off_sale = on_sale[chosen] == 0
                mean = mean * ~off_sale
            warnings += expected.warnings(calendar.first_day(first))
        forecasts = learner.past[:, :used].transpose(2, 0, 1)[chosen]
        factor = learner.factor
        past = Past(
            labels[:used],
            learner.sold[chosen, :used],
            forecasts[:, 0] if factor is None else forecasts[:, 0] * factor[chosen, :used],
            learner.demand[chosen, :used],
            forecasts,
            learner.in_event[chosen, :used],
            learner.empty[chosen, :used],
        )
        earlier = learner.forecaster.earlier()[: rhythm_of(learner.unit).planned].T[chosen]
        return cls(
            table=ForecastTable(items, labels[used:], usual),
            expected=expected,
            mean=mean,
            spread=spread,
            off_sale=off_sale,
            demands=demands,
            rows=rows,
            past=past,
            stopped=learner.forecaster.stopped[chosen],
            earlier=earlier,
            unit=learner.unit,
            warnings=tuple(warnings),
            library=learner.ledger.library,
        )

    @property
    def items(self) -> list[Pair]:
        return self.table.items[: len(self.rows)]

    def __repr__(self) -> str:
        labels, unit = self.table.labels, self.unit or "period"
        return (
            f"<Forecast of {counted(len(self.items), 'item')} for {counted(len(labels), unit)}, "
            f"{labels[0]} to {labels[-1]}: {figure(self.mean[:, 0].sum().round(1))} units in the "
            f"first, {counted(len(self.warnings), 'warning')}>"
        )

    def to_frame(self, library: Library | None = None) -> Frame:
        """A row for each item and coming period: product, retailer, period, mean, low and high.

        A period is the date on which it begins, or its number if the sales have no dates. Its
        sales are to lie between low and high four times in five. The ``library`` is "pandas" or
        "polars", and by default that of the frame that the sales came from.
        """
        periods = [day_of(label) or int(label) for label in self.table.labels]
        return to_frame(self._columns(periods), library or self.library)

    def to_dict(self) -> dict[str, Any]:
        """The same rows under ``forecast``, for JSON, with what was learnt of events."""
        return {
            "forecast": records(self._columns(self.table.labels)),
            "time_unit": self.unit,
            "effects": [effect._asdict() for effect in self.expected.effects],
            "warnings": list(self.warnings),
        }

    def applied_to(self, problem: Problem) -> Problem:
        """A problem with the demand and the errors that an import of these sales would write.

        Items that the sales do not name stay as they are, and those that never sold are left out.
        """
        return self.demands.applied_to(problem)

    def flow(self, problem: Problem, clock: Clock | None, day: date) -> tuple[Flow, list[str]]:
        """What the order rule follows on a day, in the time of the problem's plan; and warnings."""
        return self.table.flow(problem, clock, day, self.expected)

    def band(self, rows: Ints) -> Floats:
        """The low and the high end of some items' sum, by coming period."""
        past, usual = self.past, self.table.usual[rows].sum(axis=0)
        sold = past.total(past.usual[rows], past.forecasts[rows, 0])
        reach = np.abs(band(sold, past.forecasts[rows].sum(axis=0), usual) - usual)
        deviation = np.linalg.norm(self.demands.by_item["demand_sd"][self.rows[rows]])
        reach[np.isnan(reach)] = NORMAL_REACH * deviation  # With few errors of its own
        mean, added = self.mean[rows].sum(axis=0), NORMAL_REACH * self.spread[rows].sum(axis=0)
        below, above = np.hypot(reach * np.sqrt(ratio(mean, usual)), added * (mean > 0))
        return np.array([(mean - below).clip(0), mean + above])

    @cached_property
    def _bands(self) -> Floats:
        return rounded(np.array([self.band(row) for row in np.arange(len(self.items))[:, None]]))

    def _columns(self, periods: Sequence[object]) -> dict[str, list[Any]]:
        return {
            "product": [product for product, _ in self.items for _ in periods],
            "retailer": [retailer for _, retailer in self.items for _ in periods],
            "period": list(periods) * len(self.items),
            "mean": self.mean.ravel().tolist(),
            "low": self._bands[:, 0].ravel().tolist(),
            "high": self._bands[:, 1].ravel().tolist(),
        }
