"""Sales by item and period."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from xl_owmr.cells.grid import Grid, Value
from xl_owmr.layout.tables import MOST_ROWS
from xl_owmr.model.arrays import Floats, Ints, where
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.problem import LARGEST
from xl_owmr.reading.checks import no_name
from xl_owmr.reading.dates import Dates, Moment
from xl_owmr.reading.numbers import MARKS, Numbers
from xl_owmr.reading.sales.csv_file import CsvGrid
from xl_owmr.reading.sales.lines import find_lines
from xl_owmr.reading.sales.options import Reading
from xl_owmr.reading.sales.periods import Calendar, calendar_of
from xl_owmr.reading.table import Column
from xl_owmr.reading.text import is_blank, key_of, name_of
from xl_owmr.search.advice import some

T = TypeVar("T")
MOST_LINES, MOST_CELLS = 2_000_000, 50_000_000
#: A wrong column would give a fault on every line.
FAULTS_PER_COLUMN = 20


@dataclass(frozen=True, eq=False)
class Ledger:
    """Tables with a row for each item and a column for each whole period."""

    items: list[tuple[str, str]]
    calendar: Calendar
    #: NaN where a period is unknown
    sold: Floats
    #: The sum of the prices on the lines, each weighted by its units, and the sum of the weights
    priced: tuple[Floats, Floats] | None
    warnings: tuple[str, ...]


def read_ledger(grid: Grid, reading: Reading, with_price: bool = False) -> Ledger:
    """Add up the lines of a sales table."""
    lines, faults = find_lines(grid, reading, with_price), list[Fault]()
    columns = lines.columns
    numbers = Numbers(
        (v for key in ("quantity", "price") if key in columns for v in columns[key].values),
        MARKS.get(reading.decimal or ""),
        likely_point=isinstance(grid, CsvGrid) and grid.separator == ",",
    )
    numbers.mend = "Say which with --decimal point or --decimal comma (the setting Decimal mark)."
    dates = Dates(columns["period"].values, reading.dates)

    def amount(value: Value) -> float:
        number = math.nan if is_blank(value) else numbers.read(value)
        if abs(number) > LARGEST:
            raise ValueError(f"{number:g} is above {LARGEST:g}, the limit. Use larger units.")
        return number

    def amounts(key: str) -> Floats:
        values, index = _read(columns[key], amount, 0.0, faults)
        return np.array(values)[index]

    products, product = _names(columns["product"], faults)
    retailers, retailer = _names(columns["retailer"], faults)
    moments, moment = _read(columns["period"], dates.read, Moment("number", 0), faults)
    quantity, price = amounts("quantity"), amounts("price") if with_price else None
    numbered = np.array([found.span == "number" for found in moments])[moment]
    if not faults and 0 < numbered.sum() < len(numbered):
        odd = int(np.argmax(numbered == (numbered.mean() < 0.5)))
        faults.append(columns["period"].fault(odd, "Dates and period numbers are mixed. Use one."))
    if faults:
        raise InputError(*faults)

    calendar = calendar_of(moments, reading.unit)
    pairs, item = np.unique(product * len(retailers) + retailer, return_inverse=True)
    _check_size(calendar, len(pairs), grid.name)
    add_up = _adder(calendar, moments, moment, item, len(pairs))
    known = ~np.isnan(quantity)
    sold, present = add_up(np.nan_to_num(quantity)), add_up(1.0 * known) > 0
    if reading.absent == "unknown":
        sold[~present] = np.nan
    priced = None
    if price is not None:
        weight = np.nan_to_num(quantity).clip(1e-9) * ~np.isnan(price)
        priced = add_up(weight * np.nan_to_num(price)), add_up(weight)

    warnings = list(grid.warnings) if isinstance(grid, CsvGrid) else []
    notes = {
        "Rows left out as totals, units or headers: {}.": [str(row + 1) for row in lines.skipped],
        "Empty quantities, taken as no line: {}.": [
            str(columns["quantity"].cell(n)) for n in where(~known)
        ],
        "Left out, as the sales cover only part of it: {}.": list(
            map(calendar.label, calendar.partial)
        ),
        f"Periods with no line for any item, taken as {reading.absent}: {{}}. Check the dates.": [
            calendar.label(calendar.whole[n]) for n in where(present.sum(axis=0) == 0)
        ],
    }
    warnings += [text.format(some(names)) for text, names in notes.items() if names]
    if dates.serial and isinstance(grid, CsvGrid):
        warnings.append("The periods were read as a spreadsheet's day numbers.")
    names = [(products[p // len(retailers)], retailers[p % len(retailers)]) for p in pairs.tolist()]
    return Ledger(names, calendar, sold, priced, tuple(warnings))


def _read(
    column: Column, parse: Callable[[Value], T], stand_in: T, faults: list[Fault]
) -> tuple[list[T], Ints]:
    """Read each different value once. Return the results, and which of them each line has."""
    seen: dict[tuple[type, Value], int] = {}
    index = np.array([seen.setdefault((type(v), v), len(seen)) for v in column.values])
    results, before = [], len(faults)
    for (_, value), n in seen.items():
        try:
            results.append(parse(value))
        except ValueError as error:
            results.append(stand_in)
            if len(faults) - before < FAULTS_PER_COLUMN:
                faults.append(column.fault(int(np.argmax(index == n)), str(error)))
    return results, index


def _names(column: Column, faults: list[Fault]) -> tuple[list[str], Ints]:
    """Each name as it is first spelt, and which of them each line has."""
    spelling: dict[str, tuple[int, str]] = {}

    def number(value: Value) -> int:
        if not key_of(value):
            raise ValueError(no_name(value, column.field.header))
        return spelling.setdefault(key_of(value), (len(spelling), name_of(value)))[0]

    numbers, index = _read(column, number, 0, faults)
    return [name for _, name in spelling.values()], np.array(numbers)[index]


def _check_size(calendar: Calendar, items: int, name: str) -> None:
    if not calendar.whole:
        text = f"The sales cover no whole {calendar.unit}. Use a shorter unit, or more sales."
        raise InputError(Fault(text, name))
    if items >= MOST_ROWS or items * len(calendar.whole) > MOST_CELLS:
        first, last = (calendar.label(calendar.whole[n]) for n in (0, -1))
        text = (
            f"{items:,} items over the periods {first} to {last} are more than the limit of "
            f"{MOST_ROWS - 1:,} items and {MOST_CELLS:,} figures. Check the dates, or split them."
        )
        raise InputError(Fault(text, name))


def _adder(
    calendar: Calendar, moments: list[Moment], moment: Ints, item: Ints, items: int
) -> Callable[[Floats], Floats]:
    """Return what sums a figure of each line into its item and period."""
    width = len(calendar.whole)
    # A line falls in at most two periods.
    shares = np.array([[*calendar.shares(found), (0, 0)][:2] for found in moments])[moment]
    period = shares[:, :, 0].astype(np.intp) - calendar.whole.start
    weight = shares[:, :, 1] * ((period >= 0) & (period < width))
    cell = (item[:, None] * width + period.clip(0, width - 1)).ravel()

    def add_up(figures: Floats) -> Floats:
        sums = np.bincount(cell, (weight * figures[:, None]).ravel(), items * width)
        return sums.reshape(items, width).astype(float, copy=False)

    return add_up
