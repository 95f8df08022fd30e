"""What was taken from the parameter sheets, for a planner to check."""

import math
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace

from xl_owmr.layout.settings import ROWS
from xl_owmr.model.problem import Problem
from xl_owmr.planning.account import Account
from xl_owmr.reading.parameters.converting import Clock
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.parameters.table import Column, Table

_DERIVED = {
    "holding_cost": "Each empty Holding cost is the Holding rate times the Unit cost.",
    "shortage_cost": "Each empty Shortage cost is the Price less the Unit cost.",
}


def accounts_of(
    settings: SettingsSheet,
    tables: Mapping[str, Table],
    problem: Problem,
    clock: Clock,
    derived: Set[tuple[str, str]],
) -> tuple[Account, ...]:
    """An account of Settings and of each table. ``derived`` are the costs that prices gave."""
    unit = clock.span.name if clock.span else str(settings.get("time_unit"))
    changed = [
        f"{ROWS[key].label} ({settings.cells[key].cell(0)})"
        for key, value in settings.values.items()
        if value != ROWS[key].default and key != "format_version"
    ]
    notes = [f"Set: {', '.join(changed)}.", *_conversions(settings.cells.values(), unit)]
    first = replace(settings.table.account(), rows=len(settings.cells), notes=notes)
    accounts = {}
    for name, table in tables.items():
        notes = [*_conversions(table.columns.values(), unit)]
        notes += [text for key, text in _DERIVED.items() if (name, key) in derived]
        accounts[name] = replace(table.account(), notes=notes)
    demand = math.fsum(item.demand for item in problem.items)
    accounts["items"] = replace(accounts["items"], totals={f"demand per {unit}": demand})
    return first, *accounts.values()


def _conversions(columns: Iterable[Column], unit: str) -> Iterator[str]:
    for column in columns:
        by = f", to be by the {unit}" if column.field.power else ""
        if column.factor != 1:
            yield f"{column.heading!r} was multiplied by {column.factor:.6g}{by}."
        figures = [
            (text, value)
            for text, value in column.meant.items()
            if not math.isnan(value) and text.split()[0] != f"{value:g}"  # Such as 2 weeks for 2
        ]
        for text, value in figures[:1]:
            more = ", and others likewise" if len(figures) > 1 else ""
            yield f"{column.field.header}: {text!r} was taken as {value:.6g}{by}{more}."
