"""The Forecast sheet: each item's coming periods, and which of them the planner has typed.

Every figure is on it twice, once to type over and once as computed. Where the two differ, the
planner has typed. That holds however the rows are sorted, and whichever program saved the file.
A percentage is a change to our figure. Excel stores +50% as 0.5, and only its format says so.
"""

import re
from datetime import date, datetime

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Grid, Value, address
from xl_owmr.layout import results
from xl_owmr.layout.tables import MOST_ROWS, PRODUCT, RETAILER
from xl_owmr.model.arrays import Floats
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.problem import LARGEST
from xl_owmr.model.tolerances import PRECISION
from xl_owmr.planning.coming import ForecastTable
from xl_owmr.planning.given_events import MOST_CHANGE
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.reading.values.text import is_blank

#: These go before a period's label: in the header of its computed figures, and of those that would
#: hold with no event where that differs.
COMPUTED, USUAL = "Computed ", "Usual "
#: Where so many units were forecast, less than one may be a percentage that has lost its sign.
_MANY = 10
_PERIOD = re.compile(r"(\d{4})-(\d\d)(?:-(\d\d))?|-?\d+")
_NAMES = PRODUCT, RETAILER
_MEND = "Undo the change, or delete this sheet and import the sales again."


def forecast_is_on(book: Book) -> bool:
    """Whether the workbook's demand is a forecast, which orders and backtests are to follow."""
    return bool(settings_in(book).get("forecast") == "yes")


def read_forecast(book: Book) -> ForecastTable | None:
    """Read our Forecast sheet, if the book has one."""
    if not (name := results.own_sheet(book, results.FORECAST)):
        return None
    grid = book.grid(name, MOST_ROWS)
    header, places = _header(grid)
    labels = _periods(grid.name, header, places)
    rows = [row for row in grid.rows if row > header]
    faults = list[Fault]()
    columns, *ours = (
        [places.get(prefix + label, -1) for label in labels] for prefix in ("", COMPUTED, USUAL)
    )
    shown, change = _figures(grid, rows, columns, faults)
    computed, usual = (_figures(grid, rows, each, faults)[0] for each in ours)
    # A spreadsheet keeps 15 digits.
    typed = np.where(np.isclose(shown, computed, rtol=PRECISION, atol=0), np.nan, shown)
    filled = ~np.isnan(np.fmax(np.fmax(shown, change), computed)).all(axis=1)
    items: dict[tuple[str, ...], tuple[int, tuple[str, str]]] = {}
    for n in np.flatnonzero(filled).tolist():
        product, retailer = (name_of(grid.at(rows[n], places[f.header])) for f in _NAMES)
        pair = product, retailer
        if not all(pair):
            text = "These figures need a product and a retailer. Type both, or delete the row."
        elif (first := items.setdefault(tuple(map(key_of, pair)), (n, pair))[0]) < n:
            text = f"{product} at {retailer} is on row {rows[first] + 1} too. Keep one of the two."
        else:
            continue
        faults.append(Fault(text, name, address(rows[n], places[PRODUCT.header])))
    if faults:
        raise InputError(*faults)
    unused = f"This period is not used: the forecast is for {labels[0]} to {labels[-1]}."
    warnings = [
        str(Fault(unused, name, address(header, column)))
        for label, column in places.items()
        if _PERIOD.fullmatch(label) and label not in labels
    ]
    for n, period in np.argwhere((typed > 0) & (typed < 1) & (computed >= _MANY)).tolist():
        text = (
            f"{typed[n, period]:g} is taken as units, in place of {computed[n, period]:g}. For a "
            f"change, give the cell a percent format and type {typed[n, period]:+.0%}."
        )
        warnings.append(str(Fault(text, name, address(rows[n], columns[period]))))
    kept = [n for n, _ in items.values()]
    names = [names for _, names in items.values()]
    usual = np.where(np.isnan(usual), computed, usual)
    return ForecastTable(
        names, labels, usual[kept], typed[kept], change[kept], name, tuple(warnings)
    )


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """The header's row, and the column of each heading."""
    for row, cells in grid.rows.items():
        if all(field.header in cells for field in _NAMES):
            places: dict[str, int] = {}
            for column, cell in enumerate(cells):
                heading = f"{cell:%Y-%m-%d}" if isinstance(cell, datetime) else name_of(cell)
                if places.setdefault(heading, column) < column and _PERIOD.fullmatch(heading):
                    text = f"The period {heading} has two columns. Keep one."
                    raise InputError(Fault(text, grid.name, address(row, column)))
            return row, places
    raise InputError(Fault(f"The headers Product and Retailer are gone. {_MEND}", grid.name, "A1"))


def _periods(sheet: str, header: int, places: dict[str, int]) -> list[str]:
    """The labels of the computed columns, which have to follow one another."""
    labels = [text.removeprefix(COMPUTED) for text in places if text.startswith(COMPUTED)]
    try:
        steps = set(np.diff([_serial(label) for label in labels]).tolist())
    except ValueError:
        steps = set()
    if steps not in ({1}, {7}):
        text = f"Some of the {COMPUTED}columns, which tell what was typed, are gone. {_MEND}"
        raise InputError(Fault(text, sheet, address(header, 0)))
    return labels


def _serial(label: str) -> int:
    found = _PERIOD.fullmatch(label)
    if not found or not found[1]:
        return int(label)
    return date.fromisoformat(label).toordinal() if found[3] else 12 * int(found[1]) + int(found[2])


def _figures(
    grid: Grid, rows: list[int], columns: list[int], faults: list[Fault]
) -> tuple[Floats, Floats]:
    """Some columns' units, and their changes. NaN is where a cell has none."""
    units, changes = np.full((2, len(rows), len(columns)), np.nan)
    lines, odd = [grid.rows[row] for row in rows], list[tuple[int, int, Value]]()
    for period, at in enumerate(columns):
        cells = [line[at] if at < len(line) else None for line in lines] if at >= 0 else []
        if set(map(type, cells)) <= {float, type(None)} and at not in grid.captions:
            units[: len(cells), period] = figures = np.array(cells, float)
            doubtful = np.flatnonzero((figures < 0) | (figures > LARGEST)).tolist()
        else:
            doubtful = [n for n, cell in enumerate(cells) if not is_blank(cell)]
        odd += [(n, period, cells[n]) for n in doubtful]
    numbers = Numbers(cell for *_, cell in odd)
    for n, period, cell in sorted(odd, key=lambda entry: entry[:2]):
        try:
            number = numbers.read(cell)
            caption = grid.captions.get(columns[period], {}).get(rows[n], "")
            if "%" not in (cell if isinstance(cell, str) else caption):
                units[n, period], fits = number, 0 <= number <= LARGEST
                text = f"A forecast is from 0 to {LARGEST:g}. Type one, or a change such as -20%."
            else:
                changes[n, period], fits = number, -1 <= number <= MOST_CHANGE
                text = (
                    f"A change is from -100% to {MOST_CHANGE:+,.0%}. Type one, or empty the cell."
                )
        except ValueError as error:
            fits, text = False, str(error)
        if not fits:
            faults.append(Fault(text, grid.name, address(rows[n], columns[period])))
    return units, changes
