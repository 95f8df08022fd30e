"""Carrying what a planner has typed on the Forecast sheet over to the next forecast."""

from collections.abc import Callable

import numpy as np

from xl_owmr.layout import results
from xl_owmr.model.arrays import Floats
from xl_owmr.model.wording import some
from xl_owmr.reading.saved.forecast import Forecasts, keys_of

#: A typed figure this many periods ahead is kept, though the forecast has to grow to hold it.
FURTHEST = 400


def renewed(
    old: Forecasts | None,
    items: list[tuple[str, str]],
    computed: Floats,
    label: Callable[[int], str],
) -> Forecasts:
    """A new forecast with the old one's typed figures. ``label`` names a coming period, from 0."""
    coming = {label(n): n for n in range(FURTHEST)}
    rows, items = {keys_of(names): n for n, names in enumerate(items)}, list(items)
    cells, past = {}, set()
    for row, column in np.argwhere(~np.isnan(old.typed)).tolist() if old else ():
        assert old
        if (period := coming.get(old.labels[column])) is None:
            past.add(column)
            continue
        if rows.setdefault(keys_of(old.items[row]), len(items)) == len(items):
            items.append(old.items[row])
        cells[rows[keys_of(old.items[row])], period] = old.typed[row, column]
    width = max([computed.shape[1], *(period + 1 for _, period in cells)])
    typed, wider = np.full((2, len(items), width), np.nan)
    wider[: len(computed)] = computed[:, np.arange(width).clip(max=computed.shape[1] - 1)]
    for cell, figure in cells.items():
        typed[cell] = figure
    warnings = list(old.warnings) if old else []
    if old and past:
        warnings.append(
            f"{old.sheet}: the figures typed for {some([old.labels[n] for n in sorted(past)])} "
            f"were dropped, since the forecast now begins with {label(0)}."
        )
    labels = list(coming)[:width]
    return Forecasts(results.FORECAST, items, labels, wider, typed, tuple(warnings))
