"""What was taken from the parameter sheets, for a planner to check."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from xl_owmr.layout.settings import ROWS
from xl_owmr.model.problem import Problem
from xl_owmr.planning.account import Account
from xl_owmr.reading.parameters.converting import Clock
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Column, Table


def accounts_of(
    settings: SettingsSheet, *tables: Table, problem: Problem, clock: Clock
) -> tuple[Account, ...]:
    """An account of Settings and of each table, of which the last is that of the items."""
    unit = clock.span.name if clock.span else str(settings.get("time_unit"))
    changed = [
        f"{ROWS[key].label} ({settings.cells[key].cell(0)})"
        for key, value in settings.values.items()
        if value != ROWS[key].default and key != "format_version"
    ]
    notes = [f"Set: {', '.join(changed)}.", *_conversions(settings.cells.values(), unit)]
    first = replace(settings.table.account(), rows=len(settings.cells), notes=notes)
    *others, items = (
        replace(table.account(), notes=list(_conversions(table.columns.values(), unit)))
        for table in tables
    )
    demand = math.fsum(item.demand for item in problem.items)
    return first, *others, replace(items, totals={f"demand per {unit}": demand})


def _conversions(columns: Iterable[Column], unit: str) -> Iterator[str]:
    for column in columns:
        by = f", to be by the {unit}" if column.field.power else ""
        if column.factor != 1:
            yield f"{column.heading!r} was multiplied by {column.factor:.6g}{by}."
        figures = [pair for pair in column.meant.items() if not math.isnan(pair[1])]
        for text, value in figures[:1]:
            more = ", and others likewise" if len(figures) > 1 else ""
            yield f"{column.field.header}: {text!r} was taken as {value:.6g}{by}{more}."
