"""From a workbook's plan to a test on later sales."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.layout import results
from xl_owmr.model.errors import InputError
from xl_owmr.reading.history import recorded_reading
from xl_owmr.reading.sales.ledger import read_ledger
from xl_owmr.reading.sales.options import Reading
from xl_owmr.reading.settings import Overrides
from xl_owmr.reading.text import key_of
from xl_owmr.report.backtest import backtest_page
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.simulate.backtest import Backtest, backtest
from xl_owmr.tasks.exports import sales_file
from xl_owmr.tasks.simulating import current_plans


def backtest_book(
    book: Book, sales: Path, overrides: Overrides, progress: Progress = quiet
) -> tuple[Backtest, str]:
    """Replay the current policy on the periods after its history. Also return the time unit."""
    results.claim(book, [results.BACKTEST])
    options, last = recorded_reading(book)
    reading = Reading(**options)
    ledger = read_ledger(sales_file(sales, reading), reading)
    later = ledger.sold[:, max(last + 1 - ledger.calendar.whole.start, 0) :]
    if not later.size:
        raise InputError(
            f"{sales.name} has no whole period after those that the demand was estimated from. "
            "Give later sales, or run `owmr history` again with --holdout."
        )
    workbook, plans, pages = current_plans(book, overrides, progress)
    index = {tuple(map(key_of, names)): n for n, names in enumerate(ledger.items)}
    rows = np.array(
        [index.get(tuple(map(key_of, item[:2])), -1) for item in workbook.problem.items]
    )
    if (rows < 0).all():
        raise InputError(f"{sales.name} names none of this workbook's items. Check the file.")
    absent = 0.0 if reading.absent == "zero" else np.nan
    _, plan = to_act_on(plans)
    test = backtest(plan, np.where(rows[:, None] < 0, absent, later[rows]), progress)
    notes = []
    if unsold := np.count_nonzero(rows < 0):
        notes.append(f"{unsold:,} items have no line at all, which was taken as {reading.absent}.")
    test = replace(test, warnings=(*ledger.warnings, *notes, *test.warnings))
    book.draw([*pages, backtest_page(test, workbook.settings.time_unit)])
    return test, workbook.settings.time_unit
