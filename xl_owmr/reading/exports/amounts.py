"""The figures of an export."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Floats
from xl_owmr.model.names import name_of
from xl_owmr.model.problem import LARGEST
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.reading.exports.coding import Cells, parsed
from xl_owmr.reading.exports.store import CsvGrid
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.values.numbers import MARKS, Numbers, readings
from xl_owmr.reading.values.text import is_blank

_SAY_WHICH = "Say which with --decimal point or --decimal comma (the setting Decimal mark)."


@dataclass(frozen=True, eq=False)
class Amounts:
    """Cells as numbers, which are NaN where a cell is empty or at fault."""

    cells: Cells
    numbers: Floats
    #: Why a value is no number, by its code. It is a fault only if its row is kept.
    errors: dict[int, str]
    warnings: tuple[str, ...] = ()


def is_dash(value: Value) -> bool:
    """Whether a cell shows the dash that reports print for a zero."""
    text = name_of(value).strip("$€£' ")
    return 0 < len(text) <= 2 and not text.strip("-–—−")


def read_amounts(
    table: ExportTable,
    cells: Cells,
    decimal: str | None,
    others: Iterable[int] = (),
    dash: float = 0.0,
) -> Amounts:
    """Read numbers with the decimal mark that they, or else the ``others`` columns, show."""
    texts = [value for value in cells.values if isinstance(value, str)]
    shown = _marks(texts) or _marks(value for n in others for value in table.sample(n))
    commas = isinstance(table.grid, CsvGrid) and table.grid.separator == ","
    thousands = None if decimal else _thousands(cells.values)
    mark = MARKS.get(decimal or "") or (shown.pop() if len(shown) == 1 else None)
    numbers = Numbers(texts, mark, likely_point=commas and not thousands)
    numbers.mend = _SAY_WHICH

    def amount(value: Value) -> float:
        if is_blank(value) or is_dash(value):
            return math.nan if is_blank(value) else dash
        if abs(number := numbers.read(value)) > LARGEST:
            raise ValueError(f"{number:g} is above {LARGEST:g}, the limit. Use larger units.")
        return number if abs(number) > ROUNDING else 0.0  # What is left of 0.3 - 0.1 - 0.2

    found, errors = parsed(cells.values, amount, math.nan)
    amounts = Amounts(cells, np.array(found, dtype=float)[cells.codes], errors)
    if thousands and not errors and found[cells.values.index(thousands)] < 1000:
        text = (
            f"{name_of(thousands)} was read as a fraction, but among these whole numbers its mark "
            "may stand for thousands. If so, export the file again, or use --decimal."
        )
        return replace(amounts, warnings=(str(table.fault(text, cells.column)),))
    return amounts


def _marks(values: Iterable[Value]) -> set[str]:
    """The decimal marks that some texts leave no doubt of."""
    found = (readings(value) for value in values if isinstance(value, str))
    return {mark for marks in found if len(marks) == 1 for mark in marks}


def _thousands(values: list[Value]) -> Value:
    """A value such as 1.234 from a column that is otherwise whole numbers below 1,000."""
    whole, doubtful = list[float](), list[tuple[float, Value]]()
    for value in values:
        if isinstance(value, float):
            worth = {value} if value.is_integer() else {value, round(value * 1000, 6)}
        else:
            worth = set(readings(value).values()) if isinstance(value, str) else set()
        low, high = min(worth, default=0.0, key=abs), max(worth, default=0.0, key=abs)
        if not high.is_integer() or (low != high and abs(low) < 1):
            return None
        if low > 0 and low != high:
            doubtful.append((low, value))
        elif low > 0:
            whole.append(low)
    if not doubtful or not whole or max(whole) >= 1000:
        return None
    if isinstance(doubtful[0][1], str):
        return doubtful[0][1]
    # A spreadsheet has made numbers of them already, so only their size gives them away.
    small = len(doubtful) > 3 and 20 * np.median([d[0] for d in doubtful]) < np.median(whole)
    return doubtful[0][1] if small else None
