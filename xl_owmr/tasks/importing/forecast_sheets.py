"""The sheets that an import adds when it forecasts."""

from dataclasses import replace

import numpy as np

from xl_owmr.cells.page import Page
from xl_owmr.planning.charting import series_of
from xl_owmr.planning.coming import ForecastTable
from xl_owmr.planning.forecasting import Forecast
from xl_owmr.planning.history import EMPTY, Estimates
from xl_owmr.planning.matching import rows_of
from xl_owmr.planning.noticing import Jump, jumps
from xl_owmr.report.forecast import forecast_page
from xl_owmr.report.forecast_chart import chart_page
from xl_owmr.tasks.importing.overtypes import renewed


def forecast_pages(found: Estimates, old: ForecastTable | None) -> tuple[Estimates, list[Page]]:
    """The estimates with what was typed on the book's last forecast, and their pages."""
    if not (ahead := found.forecast):
        return found, []
    labels = [*ahead.past.labels, *ahead.table.labels]
    chart = chart_page(list(series_of(ahead)), labels, found.unit or "period")
    jumped, label = _jumps(ahead, old), found.ledger.calendar.label
    table, warnings = renewed(old, ahead.table, lambda n: label(found.used.stop + n))
    ahead = replace(ahead, table=table)
    found = replace(found, forecast=ahead, jumps=jumped, warnings=(*found.warnings, *warnings))
    # The sheet marks the very periods in which a shelf was empty.
    notes = [", ".join(flag for flag in item.flags if flag != EMPTY) for item in found.items]
    return found, [forecast_page(ahead, notes), chart]


def _jumps(ahead: Forecast, old: ForecastTable | None) -> list[Jump]:
    """Against the last import. If that said the same, as in a second run, against a period ago."""
    if old is None or ahead.table.labels[0] not in old.labels:
        return []
    first, rows = old.labels.index(ahead.table.labels[0]), rows_of(ahead.items, old.items)
    before = old.usual[rows, first : first + ahead.earlier.shape[1]]
    before[rows < 0] = np.nan
    after = ahead.table.usual[:, : before.shape[1]]
    if np.array_equal(before, after):
        before = ahead.earlier[:, : before.shape[1]]
    deviation = ahead.demands.by_item["demand_sd"][ahead.rows]
    return jumps(ahead.items, before.mean(axis=1), after.mean(axis=1), deviation)
