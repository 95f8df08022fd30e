"""The demand that a workbook expects, for the orders of a day."""

from datetime import date

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.orders import Finding
from xl_owmr.planning.coming import Expected, steady_flow
from xl_owmr.planning.history import Estimates
from xl_owmr.planning.noticing import jump_findings
from xl_owmr.reading.events import events_of
from xl_owmr.reading.parameters.workbook import Workbook, sources_of
from xl_owmr.reading.saved.effects import read_effects
from xl_owmr.reading.saved.forecast import read_forecast


def coming_demand(
    book: Book,
    workbook: Workbook,
    clock: Clock | None,
    day: date,
    imported: Estimates | None = None,
) -> tuple[Flow | None, list[str]]:
    """The forecast and the events in the plan's time, or None for steady Demand; and warnings.

    ``imported`` is what an import has just put in this book, and saves reading it back.
    """
    problem, settings = workbook.problem, sources_of(workbook).settings
    expected, notes = expected_events(book, workbook, imported)
    if any(event.end >= day for event in expected.events) and not (clock and clock.days >= 1):
        text = "Events have dates, so they need a Time unit of day, week or month."
        raise InputError(settings.fault("time_unit", text))
    if settings.get("forecast") == "yes":
        if (
            table := imported.forecast.table
            if imported and imported.forecast
            else read_forecast(book)
        ):
            flow, warnings = table.flow(problem, clock, day, expected)
            return flow, [*notes, *warnings]
        notes.append("There is no Forecast sheet, so Demand was used. Import the sales again.")
    origin = float(np.floor(clock.time(day) + INSTANT)) if clock else 0.0
    return steady_flow(problem, origin, clock, expected), [*notes, *expected.warnings(day)]


def forecast_findings(imported: Estimates, problem: Problem) -> list[Finding]:
    """For Attention: the items whose forecast an import has changed much."""
    return jump_findings(imported.jumps, problem, imported.unit)


def expected_events(
    book: Book, workbook: Workbook, imported: Estimates | None = None
) -> tuple[Expected, list[str]]:
    """A workbook's events with what the last import learnt of them; and warnings."""
    if imported:
        return imported.expected, []
    sheet = events_of(book, workbook)
    return Expected(sheet.events, read_effects(book) if sheet.events else ()), sheet.warnings
