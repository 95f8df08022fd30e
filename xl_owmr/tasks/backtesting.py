"""From a workbook's plan to a test on later sales."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from xl_owmr.cells.book import Book
from xl_owmr.layout import results
from xl_owmr.model.errors import InputError
from xl_owmr.planning.backtesting import backtest_after
from xl_owmr.planning.forecasting import spelt_as_in
from xl_owmr.planning.trials import Backtest
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.parameters.settings import Overrides
from xl_owmr.reading.saved.forecast import forecast_is_on, read_forecast
from xl_owmr.reading.saved.history import recorded_reading
from xl_owmr.report.backtest import backtest_page
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.tasks.exports import sales_file, sales_for
from xl_owmr.tasks.forecasts import expected_events
from xl_owmr.tasks.simulating import current_plans
from xl_owmr.tasks.solving import draw_results


def backtest_book(
    book: Book,
    sales: Path | Sequence[Path],
    overrides: Overrides,
    progress: Progress = quiet,
    refresh: int | None = None,
) -> Backtest:
    """Order by the current policy through the periods after its history, and draw the outcome.

    Demand is estimated again every ``refresh`` periods.
    """
    results.claim(book, [results.BACKTEST])
    options, last = recorded_reading(book)
    reading = SalesOptions(**options)
    ledger = sales_for(book, sales_file(sales, reading), reading, draw=False)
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
    plan, ledger = to_act_on(plans)[1], spelt_as_in(workbook.problem, ledger)
    forecast, (expected, notes) = forecast_is_on(book), expected_events(book, workbook)
    sheet = read_forecast(book) if forecast else None
    test = backtest_after(plan, ledger, before, refresh, forecast, expected, sheet, progress)
    test = replace(test, warnings=(*test.warnings, *notes))
    progress("Writing the results", 0)
    draw_results(book, [*pages, backtest_page(test)])
    return test
