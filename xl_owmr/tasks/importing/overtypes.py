"""Carrying what a planner has typed on the Forecast sheet over to the next forecast."""

from collections.abc import Callable

import numpy as np

from xl_owmr.model.wording import some
from xl_owmr.planning.coming import ForecastTable
from xl_owmr.planning.matching import rows_of

#: A typed figure this many periods ahead is kept, though the forecast has to grow to hold it.
FURTHEST = 400


def renewed(
    old: ForecastTable | None, new: ForecastTable, label: Callable[[int], str]
) -> tuple[ForecastTable, list[str]]:
    """A new forecast with the old one's typed figures, and warnings.

    ``label`` names a coming period, from 0.
    """
    if old is None or old.typed is None or old.change is None:
        return new, []
    entries = np.argwhere(~np.isnan(np.fmax(old.typed, old.change))).tolist()
    if not entries:
        return new, list(old.warnings)
    coming, items = {label(n): n for n in range(FURTHEST)}, list(new.items)
    rows, cells, past = rows_of(old.items, items), {}, set()
    for row, column in entries:
        if (period := coming.get(old.labels[column])) is None:
            past.add(column)
            continue
        if rows[row] < 0:
            rows[row] = len(items)
            items.append(old.items[row])
        cells[rows[row], period] = old.typed[row, column], old.change[row, column]
    known, horizon = new.usual.shape
    width = max([horizon, *(period + 1 for _, period in cells)])
    usual, typed, change = np.full((3, len(items), width), np.nan)
    usual[:known] = new.usual[:, np.arange(width).clip(max=horizon - 1)]
    for cell, figures in cells.items():
        typed[cell], change[cell] = figures
    warnings = list(old.warnings)
    if past:
        warnings.append(
            f"{old.sheet}: the figures typed for {some([old.labels[n] for n in sorted(past)])} "
            f"were dropped, since the forecast now begins with {label(0)}."
        )
    return ForecastTable(items, list(coming)[:width], usual, typed, change, old.sheet), warnings
