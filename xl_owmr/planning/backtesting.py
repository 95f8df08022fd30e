"""A plan tried on the sales that came after those it was made from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.frames import Frame
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.problem import SMALLEST, Problem, data_of
from xl_owmr.model.records import Event
from xl_owmr.model.units import span_named
from xl_owmr.model.wording import counted, item_name, some
from xl_owmr.ordering.clock import clock_of
from xl_owmr.ordering.flow import Flow
from xl_owmr.planning.coming import DAYS_AHEAD, Expected, ForecastTable, rounded, steady_flow
from xl_owmr.planning.forecasting import periods_used, spelt_as_in, unit_of
from xl_owmr.planning.given_events import THESIS_REFUSAL, given_events
from xl_owmr.planning.learning import DemandLearner, first_days, needs_learning
from xl_owmr.planning.ledger import Ledger
from xl_owmr.planning.listings import Assortment, listings_of
from xl_owmr.planning.matching import rows_of
from xl_owmr.planning.refreshing import Demands, Estimated
from xl_owmr.planning.trials import Backtest, caveats, trials
from xl_owmr.search.solver import Progress, quiet

#: An item with no demand would leave the problem, and the cycles are to stay.
LEAST_DEMAND = 1e3 * SMALLEST


def backtest(
    plan: Plan,
    sales: Ledger,
    *,
    holdout: int | None = None,
    refresh: int | None = None,
    forecast: bool | None = None,
    events: Sequence[Event] | Frame = (),
) -> Backtest:
    """Order by a plan through the last periods of some sales, as ``owmr backtest`` does.

    Args:
        plan: From `solve`. Its demand should come from the earlier periods alone, as with
            ``forecast(sales, holdout=13).applied_to(problem)``.
        sales: From `read_sales`, the earlier and the later periods together.
        holdout: How many of the last periods to order through. By default a quarter of them.
        refresh: Estimate demand again, and set new levels, every so many periods. The cycles stay.
        forecast: Whether orders follow a forecast, or the mean of the past. By default they
            follow one if the plan's demand came from one.
        events: As for `forecast`. Their dates are known ahead, and their sales are not.

    Returns:
        What the plan promised and what it achieved, in all and item by item.
    """
    problem = evaluation_of(plan).problem
    sales, warnings = spelt_as_in(problem, sales), []
    if holdout is None:
        holdout = max(len(sales.calendar.whole) // 4, 1)
        warnings.append(
            f"The last {holdout:,} periods were held out. If the plan's demand was estimated with "
            "them in view, that makes it look better than it is."
        )
    before = periods_used(sales, holdout)
    if not holdout:
        raise InputError("A backtest needs a holdout of at least 1 period.")
    if refresh is not None and not (isinstance(refresh, int | np.integer) and refresh > 0):
        raise InputError(f"refresh cannot be {refresh!r}. Use a whole number of periods, or None.")
    if forecast is None:
        forecast = any(item.error_growth is not None for item in problem.items)
    known = given_events(events, [*sales.items, *(item[:2] for item in problem.items)])
    if known and plan.settings.model == "thesis":
        raise InputError(THESIS_REFUSAL)
    test = backtest_after(plan, sales, before, refresh, forecast, Expected(known))
    return replace(test, warnings=(*test.warnings, *warnings), library=sales.library)


def backtest_after(
    plan: Plan,
    sales: Ledger,
    before: int,
    refresh: int | None,
    forecast: bool,
    expected: Expected,
    sheet: ForecastTable | None = None,
    progress: Progress = quiet,
) -> Backtest:
    """The same through the periods after the first ``before``, with what a workbook has saved."""
    settings, later = plan.settings, _Later(sales, before, evaluation_of(plan).problem)
    if (later.rows < 0).all():
        raise InputError("The sales name none of this plan's items. Check the file.")
    span = span_named(settings.time_unit)
    if span and sales.calendar.unit not in (None, span.name):
        raise InputError(
            f"The sales are by {sales.calendar.unit}, and the plan is by {span.name}. Read them "
            f"with the unit {span.name}."
        )
    estimator = _Estimator(plan, later, refresh, forecast, expected, sheet)
    ours, current = trials(
        plan, settings, estimator.at, later.sold, estimator.start, progress, estimator.clock
    )
    warnings = *sales.warnings, *later.warnings(), *estimator.warnings()
    warnings += tuple(caveats(ours.tally, later.unknown))
    return Backtest(
        ours, current, settings.time_unit, later.labels, refresh, later.unplanned, warnings
    )


class _Estimator:
    """The demand that holds from a later period on, from the sales before it alone."""

    def __init__(
        self,
        plan: Plan,
        later: "_Later",
        refresh: int | None,
        forecast: bool,
        expected: Expected,
        sheet: ForecastTable | None,
    ) -> None:
        sales, problem, calendar = later.ledger, later.problem, later.ledger.calendar
        self._later, self._refresh, self._forecast, self._sheet = later, refresh, forecast, sheet
        day = calendar.first_day(calendar.whole[later.before]) if calendar.unit else None
        self.clock = clock_of(plan.settings, day) if day else None
        self.start = self.clock.period(day) if self.clock and day else 0.0
        span = 31 * min(refresh or len(later.labels), len(later.labels))
        self._expected = replace(expected, marked=sales.events, days_ahead=DAYS_AHEAD + span)
        # The demand of an item that is not said to be new is an estimate, and no expectation.
        listings = [listing._replace(forecast=True) for listing in listings_of(problem)]
        self._learner, self._rows = None, later.rows
        if later.before and (forecast or needs_learning(sales, expected.events, listings)):
            span_of = span_named(plan.settings.time_unit)
            unit = unit_of(sales, span_of.name if span_of else None)
            self._learner = DemandLearner(
                sales, later.before, unit, expected.events, listings, forecast
            )
            self._rows = rows_of([item[:2] for item in problem.items], self._learner.items)
        self._on_sheet = rows_of([item[:2] for item in problem.items], sheet.items if sheet else [])

    def at(self, period: int) -> Estimated | None:
        """None where the last estimates still hold. The plan's own hold until the first refresh."""
        if period and not (self._refresh and period % self._refresh == 0):
            return None
        later, learner, expected = self._later, self._learner, self._expected
        problem, seen, outlook = later.problem, later.before + period, None
        if learner:
            learner.advance(seen)
            outlook = learner.forecaster.outlook() if self._forecast else None
            demands = Demands.learnt(learner, outlook)
            expected = replace(expected, effects=learner.expected().effects)
        else:
            demands = Demands.of_means(later.ledger.items, later.ledger.sold[:, :seen])
        if period:
            problem = demands.applied_to(problem, self._rows, LEAST_DEMAND)
        origin, sheet = self.start + period, self._sheet
        flow: Flow | None
        if sheet and not period and sheet.labels[0] == later.labels[0]:
            flow = sheet.flow_from(origin, problem, self._on_sheet, self.clock, expected)
        elif outlook:
            usual = np.where(demands.known[:, None], rounded(outlook.periods), np.nan)[self._rows]
            usual[self._rows < 0] = np.nan
            table = self._table(usual, later.ledger.calendar.whole[seen])
            flow = table.flow_from(origin, problem, np.arange(len(usual)), self.clock, expected)
        else:
            flow = steady_flow(problem, origin, self.clock, expected)
        return Estimated(problem, *((flow.rates, flow.extra_variance) if flow else (None, None)))

    def warnings(self) -> Iterator[str]:
        if (sheet := self._sheet) and (count := np.isfinite(self._typed(self._later.labels)).sum()):
            yield (
                f"{count:,} typed forecasts on {sheet.sheet} were followed. If they were typed "
                "with these sales in view, that makes the plan look better than it is."
            )
        if self._expected.events and not self.clock:
            yield "The sales have no dates, so the events were not used."
        elif self._expected.events:
            calendar = self._later.ledger.calendar
            first = calendar.first_day(calendar.whole[self._later.before])
            end = calendar.first_day(calendar.whole.stop)
            if count := sum(e.start < end and e.end >= first for e in self._expected.events):
                yield (
                    f"These periods had {counted(count, 'event')}. The planned cost allows for "
                    "their sales and their usual errors, which the cost on Summary does not."
                )

    def _table(self, usual: Floats, first: int) -> ForecastTable:
        """The problem's items from a period on, with what the sheet has typed for them."""
        labels = list(map(self._later.ledger.calendar.label, range(first, first + usual.shape[1])))
        items = [item[:2] for item in self._later.problem.items]
        return ForecastTable(items, labels, usual, *(self._typed(labels) if self._sheet else ()))

    def _typed(self, labels: list[str]) -> Floats:
        """Figures, and changes, by item and these periods."""
        found = np.full((2, len(self._on_sheet), len(labels)), np.nan)
        if (sheet := self._sheet) and sheet.typed is not None and sheet.change is not None:
            rows = self._on_sheet >= 0
            for n, label in enumerate(labels):
                if label in sheet.labels:
                    cells = self._on_sheet[rows], sheet.labels.index(label)
                    found[:, rows, n] = sheet.typed[cells], sheet.change[cells]
        return found


@dataclass(frozen=True, eq=False)
class _Later:
    """A problem's sales, in a ledger's periods after the first ``before``."""

    ledger: Ledger
    before: int
    problem: Problem

    @cached_property
    def rows(self) -> Ints:
        """Each item's row in the ledger, or -1."""
        return rows_of([item[:2] for item in self.problem.items], self.ledger.items)

    @cached_property
    def labels(self) -> list[str]:
        return list(map(self.ledger.calendar.label, self.ledger.calendar.whole[self.before :]))

    @property
    def sold(self) -> Floats:
        """By item and period. What is unknown sells as planned, while it is on sale."""
        planned = data_of(self.problem).demand[:, None] * self._on_sale
        return np.where(np.isnan(self._known), planned, self._known)

    @property
    def unknown(self) -> float:
        return float((np.isnan(self._known) * self._on_sale).mean())

    @cached_property
    def unplanned(self) -> dict[tuple[str, str], float]:
        """The units of each item that sold, and is not in the problem."""
        units = np.nansum(self.ledger.sold[:, self.before :], axis=1)
        units[self.rows[self.rows >= 0]] = 0
        return {self.ledger.items[n]: float(units[n]) for n in np.flatnonzero(units > 0)}

    def warnings(self) -> Iterator[str]:
        if unsold := np.count_nonzero((self.rows < 0) & self._on_sale.any(axis=1)):
            yield f"{unsold:,} items have no line at all, which was taken as {self.ledger.absent}."
        if empty := self._empty[self.rows[self.rows >= 0], self.before :].mean():
            yield (
                f"The shelf was empty in {empty:.1%} of these periods. Orders were tried on what "
                "was sold, which is less than what was wanted."
            )
        old = (self.ledger.sold[:, : self.before] > 0).any(axis=1)
        sold_before = {self.ledger.items[n] for n in np.flatnonzero(old)}
        total = sum(self.unplanned.values()) + np.nansum(self._known.clip(0))
        for new, text in ((True, "sell only in these periods"), (False, "are not in the plan")):
            if names := [item for item in self.unplanned if (item not in sold_before) == new]:
                units = sum(self.unplanned[item] for item in names)
                yield (
                    f"{len(names):,} items {text}, and are left out with their {units:,.0f} units "
                    f"({units / total:.1%} of sales): {some([item_name(*n) for n in names])}."
                )

    @cached_property
    def _on_sale(self) -> Floats:
        """By item and period, the share of its days on sale."""
        calendar, listings = self.ledger.calendar, listings_of(self.problem)
        count = len(self.labels)
        days = first_days(calendar, calendar.whole[self.before], count + 1)
        share = Assortment.of([each[:2] for each in listings], listings).on_sale(days, count)
        return np.ones((len(listings), count)) if share is None else share

    @property
    def _empty(self) -> Bools:
        ledger = self.ledger
        empty = np.zeros(ledger.sold.shape, bool) if ledger.sold_out is None else ledger.sold_out
        return empty if ledger.in_stock is None else empty | (ledger.in_stock < 1)

    @cached_property
    def _known(self) -> Floats:
        absent = 0.0 if self.ledger.absent == "zero" else np.nan
        return np.where(self.rows[:, None] < 0, absent, self.ledger.sold[self.rows, self.before :])
