"""From a workbook's plan to a test on later sales."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.forecasting.forecaster import Forecaster
from xl_owmr.forecasting.pooling import numbered
from xl_owmr.layout import results
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import key_of
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.wording import some
from xl_owmr.planning.ledger import Ledger
from xl_owmr.planning.refreshing import Estimated, Estimator, Learner
from xl_owmr.planning.trials import Backtest, caveats, trials
from xl_owmr.reading.exports.sales.ledger import read_ledger
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.parameters.settings import Overrides
from xl_owmr.reading.saved.forecast import Forecasts, forecast_is_on, read_forecast
from xl_owmr.reading.saved.history import recorded_reading
from xl_owmr.reading.values.units import span_named
from xl_owmr.report.backtest import backtest_page
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.tasks.exports import sales_file
from xl_owmr.tasks.simulating import current_plans
from xl_owmr.tasks.solving import draw_results
from xl_owmr.tasks.timing import clock_of


def backtest_book(
    book: Book,
    sales: Path | Sequence[Path],
    overrides: Overrides,
    progress: Progress = quiet,
    refresh: int | None = None,
    learner: Callable[[Ints, str | None], Learner] = Forecaster,
) -> Backtest:
    """Order by the current policy through the periods after its history, and draw the outcome.

    Demand is estimated again every ``refresh`` periods: by the ``learner``, if it is forecast.
    """
    results.claim(book, [results.BACKTEST])
    options, last = recorded_reading(book)
    reading = SalesOptions(**options)
    ledger = read_ledger(sales_file(sales, reading), reading)
    before = max(last + 1 - ledger.calendar.whole.start, 0)
    if not ledger.calendar.whole[before:]:
        raise InputError(
            "The sales have no whole period after those that the demand was estimated from. "
            "Give later sales, or run `owmr history` again with --holdout."
        )
    if refresh and not before:
        raise InputError(
            "The sales have none of the periods that the demand was estimated from, which "
            "--refresh needs as well. Give the earlier and the later sales together."
        )
    workbook, plans, pages = current_plans(book, overrides, progress)
    problem, settings = workbook.problem, workbook.settings
    later = _Later(ledger, before, problem, reading.absent)
    if (later.rows < 0).all():
        raise InputError("The sales name none of this workbook's items. Check the file.")

    forecast, warnings = forecast_is_on(book), [*ledger.warnings, *later.warnings()]
    span, product = span_named(settings.time_unit), numbered(name for name, _ in ledger.items)
    unit = ledger.calendar.unit or (span.name if span else None)
    taught = learner(product, unit) if forecast else None
    estimator = Estimator(problem, ledger.sold, later.rows, product, taught)
    sheet = read_forecast(book) if forecast else None
    typed = later.typed(sheet, warnings)

    def estimated(period: int) -> Estimated | None:
        if period == 0 and sheet and sheet.labels[0] == later.labels[0]:
            return Estimated(problem, sheet.rates(problem)[0])
        if period == 0:  # The workbook's own figures hold until the first refresh.
            return Estimated(problem, estimator.after(before).periods if forecast else None)
        if refresh and period % refresh == 0:
            return estimator.after(before + period).overtyped(typed[:, period:])
        return None

    day = later.first_day
    clock = clock_of(settings, day) if day else None
    start = clock.period(day) if clock and day else 0.0
    plan, current = trials(to_act_on(plans)[1], settings, estimated, later.sold, start, progress)
    warnings += caveats(plan.tally, later.unknown)
    test = Backtest(
        plan, current, settings.time_unit, later.labels, refresh, later.unplanned, tuple(warnings)
    )
    progress("Writing the results", 0)
    draw_results(book, [*pages, backtest_page(test)])
    return test


@dataclass(frozen=True, eq=False)
class _Later:
    """A problem's sales, in a ledger's periods after the first ``before``."""

    ledger: Ledger
    before: int
    problem: Problem
    absent: str

    @cached_property
    def rows(self) -> Ints:
        """Each item's row in the ledger, or -1."""
        index = {tuple(map(key_of, names)): n for n, names in enumerate(self.ledger.items)}
        return np.array([index.get(tuple(map(key_of, i[:2])), -1) for i in self.problem.items])

    @cached_property
    def labels(self) -> list[str]:
        return list(map(self.ledger.calendar.label, self.ledger.calendar.whole[self.before :]))

    @property
    def first_day(self) -> date | None:
        return (
            date.fromisoformat(f"{self.labels[0]}-01"[:10]) if self.ledger.calendar.unit else None
        )

    @property
    def sold(self) -> Floats:
        """By item and period. What is unknown sells as planned."""
        return np.where(np.isnan(self._known), data_of(self.problem).demand[:, None], self._known)

    @property
    def unknown(self) -> float:
        return float(np.isnan(self._known).mean())

    @cached_property
    def unplanned(self) -> dict[tuple[str, str], float]:
        """The units of each item that sold, and is not in the problem."""
        units = np.nansum(self.ledger.sold[:, self.before :], axis=1)
        units[self.rows[self.rows >= 0]] = 0
        return {self.ledger.items[n]: float(units[n]) for n in np.flatnonzero(units > 0)}

    def warnings(self) -> Iterator[str]:
        if unsold := np.count_nonzero(self.rows < 0):
            yield f"{unsold:,} items have no line at all, which was taken as {self.absent}."
        old = (self.ledger.sold[:, : self.before] > 0).any(axis=1)
        sold_before = {self.ledger.items[n] for n in np.flatnonzero(old)}
        total = sum(self.unplanned.values()) + np.nansum(self._known.clip(0))
        for new, text in ((True, "sell only in these periods"), (False, "are not in the plan")):
            if names := [item for item in self.unplanned if (item not in sold_before) == new]:
                units = sum(self.unplanned[item] for item in names)
                yield (
                    f"{len(names):,} items {text}, and are left out with their {units:,.0f} units "
                    f"({units / total:.1%} of sales): {some([' at '.join(n) for n in names])}."
                )

    def typed(self, sheet: Forecasts | None, warnings: list[str]) -> Floats:
        """The forecasts that the planner has typed for these periods; NaN elsewhere."""
        typed = np.full(self._known.shape, np.nan)
        if sheet:
            items = {tuple(map(key_of, i[:2])): n for n, i in enumerate(self.problem.items)}
            periods = {label: n for n, label in enumerate(self.labels)}
            for row, column in np.argwhere(~np.isnan(sheet.typed)):
                item = items.get(tuple(map(key_of, sheet.items[row])))
                if item is not None and sheet.labels[column] in periods:
                    typed[item, periods[sheet.labels[column]]] = sheet.typed[row, column]
        if count := np.count_nonzero(~np.isnan(typed)):
            warnings.append(
                f"{count:,} typed forecasts were followed. If they were typed with these sales in "
                "view, that makes the plan look better than it is."
            )
        return typed

    @cached_property
    def _known(self) -> Floats:
        absent = 0.0 if self.absent == "zero" else np.nan
        return np.where(self.rows[:, None] < 0, absent, self.ledger.sold[self.rows, self.before :])
