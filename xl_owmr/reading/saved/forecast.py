"""The Forecast sheet: each item's coming periods, and which of them the planner has typed.

Every figure is on it twice, once to type over and once as computed. Where the two differ, the
planner has typed. That holds however the rows are sorted, and whichever program saved the file.
"""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Grid, Value, address
from xl_owmr.layout import results
from xl_owmr.layout.tables import MOST_ROWS, PRODUCT, RETAILER
from xl_owmr.model.arrays import Floats
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.problem import LARGEST, Problem
from xl_owmr.model.tolerances import PRECISION
from xl_owmr.model.wording import some
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.reading.values.text import is_blank

#: Goes before a period's label, in the header of its computed figures
COMPUTED = "Computed "
_PERIOD = re.compile(r"(\d{4})-(\d\d)(?:-(\d\d))?|-?\d+")
_NAMES = PRODUCT, RETAILER
_MEND = "Undo the change, or delete this sheet and import the sales again."


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Tables by item and coming period."""

    sheet: str
    items: list[tuple[str, str]]
    #: Each period's first day, its month, or its number
    labels: list[str]
    #: Both are NaN where they have no figure.
    computed: Floats
    typed: Floats
    warnings: tuple[str, ...] = ()

    @property
    def figures(self) -> Floats:
        """What is typed, and elsewhere what was computed."""
        return np.where(np.isnan(self.typed), self.computed, self.typed)

    @property
    def first_day(self) -> date | None:
        """When the first period begins, unless the sales number their periods."""
        found = _PERIOD.fullmatch(self.labels[0])
        return date(*(int(part or 1) for part in found.groups())) if found and found[1] else None

    def rates(self, problem: Problem) -> tuple[Floats, list[str]]:
        """The figures of a problem's items, and warnings. An item's Demand fills any gap."""
        left = {keys_of(names): n for n, names in enumerate(self.items)}
        rows = np.array([left.pop(keys_of(item[:2]), -1) for item in problem.items])
        found = np.vstack([self.figures, np.full(len(self.labels), np.nan)])[rows]
        notes = {
            "have no row here, so their Demand is taken for every period": [
                problem.items[n][:2] for n in np.flatnonzero(rows < 0).tolist()
            ],
            "have typed figures, but no Demand on Items, so nothing is ordered for them": [
                self.items[n] for n in left.values() if (self.typed[n] > 0).any()
            ],
        }
        warnings = [
            f"{self.sheet}: {len(names):,} items {text}: {some([' at '.join(n) for n in names])}."
            for text, names in notes.items()
            if names
        ]
        demand = np.array([[item.demand] for item in problem.items])
        return np.where(np.isnan(found), demand, found), [*self.warnings, *warnings]


def forecast_is_on(book: Book) -> bool:
    """Whether the workbook's demand is a forecast, which orders and backtests are to follow."""
    return bool(settings_in(book).get("forecast") == "yes")


def read_forecast(book: Book) -> Forecasts | None:
    """Read our Forecast sheet, if the book has one."""
    if not (name := results.own_sheet(book, results.FORECAST)):
        return None
    grid = book.grid(name, MOST_ROWS)
    header, places = _header(grid)
    labels = _periods(grid.name, header, places)
    rows = [row for row in grid.rows if row > header]
    faults = list[Fault]()
    shown, computed = (
        _figures(grid, rows, [places.get(prefix + label, -1) for label in labels], faults)
        for prefix in ("", COMPUTED)
    )
    # A spreadsheet keeps 15 digits.
    typed = np.where(np.isclose(shown, computed, rtol=PRECISION, atol=0), np.nan, shown)
    items: dict[tuple[str, ...], tuple[int, tuple[str, str]]] = {}
    for n in np.flatnonzero(~np.isnan(np.fmax(shown, computed)).all(axis=1)).tolist():
        product, retailer = (name_of(grid.at(rows[n], places[f.header])) for f in _NAMES)
        pair = product, retailer
        if not all(pair):
            text = "These figures need a product and a retailer. Type both, or delete the row."
        elif (first := items.setdefault(keys_of(pair), (n, pair))[0]) < n:
            text = f"{product} at {retailer} is on row {rows[first] + 1} too. Keep one of the two."
        else:
            continue
        faults.append(Fault(text, name, address(rows[n], places[PRODUCT.header])))
    if faults:
        raise InputError(*faults)
    unused = f"This period is not used: the forecast is for {labels[0]} to {labels[-1]}."
    warnings = tuple(
        str(Fault(unused, name, address(header, column)))
        for label, column in places.items()
        if _PERIOD.fullmatch(label) and label not in labels
    )
    kept = [n for n, _ in items.values()]
    names = [names for _, names in items.values()]
    return Forecasts(name, names, labels, computed[kept], typed[kept], warnings)


def keys_of(names: tuple[str, ...]) -> tuple[str, ...]:
    """What two spellings of one item have in common."""
    return tuple(map(key_of, names))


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


def _figures(grid: Grid, rows: list[int], columns: list[int], faults: list[Fault]) -> Floats:
    """Some columns as numbers, with NaN for an empty cell."""
    cells = [[grid.at(row, column) for column in columns] for row in rows]
    numbers = Numbers(cell for line in cells for cell in line)

    def figure(cell: Value, row: int, column: int) -> float:
        try:
            if is_blank(cell):
                return math.nan
            if 0 <= (number := numbers.read(cell)) <= LARGEST:
                return number
            text = f"A forecast is from 0 to {LARGEST:g}. Type one, or empty the cell."
        except ValueError as error:
            text = str(error)
        faults.append(Fault(text, grid.name, address(row, column)))
        return math.nan

    table = [
        [
            cell if type(cell) is float and 0 <= cell <= LARGEST else figure(cell, row, column)
            for cell, column in zip(line, columns, strict=True)
        ]
        for line, row in zip(cells, rows, strict=True)
    ]
    return np.array(table, float).reshape(len(rows), len(columns))
