"""A table whose formulas name its columns, as ``{demand}*{cycle}``."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from xl_owmr.cells.grid import letters, quoted
from xl_owmr.cells.page import Content, Page, Style
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.reading.parameters.table import Column
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.report import look

#: A name in braces. Quoted text and sheet names are the user's, and match as a whole.
_NAME = re.compile(r""""[^"]*"|'[^']*'|\{(\w+)\}""")
#: Excel's limit on one piece of text in a formula is 255 characters, some of which count as two.
_PIECE = 120
_ROW = "\x00"
#: The most cells that a sum lists one by one
_FEW = 30


class FormulaTable:
    """Grows a column at a time. A name means its latest column, or else one of ``constants``.

    A ``lean`` table writes no column that it can derive or look up: the name then stands for the
    formula, which must give the same whether it is handed cells or whole columns.
    """

    def __init__(
        self,
        page: Page,
        row: int,
        title: str,
        size: int,
        constants: dict[str, str],
        lean: bool = False,
    ) -> None:
        self.page, self.top, self.size, self.constants = page, row + 3, size, constants
        self.lean = lean
        #: What each name stands for, with `_ROW` after the letters of a column
        self._names: dict[str, str] = {}
        self._links: dict[str, Ints] = {}
        self._headers: list[str] = []
        self._numbers = list(map(str, range(self.top + 1, self.top + size + 1)))
        self._labelled = row + 1
        self._group = ""
        page.put(row, 0, title, look.SECTION)

    def __contains__(self, key: str) -> bool:
        return key in self._names

    @property
    def end(self) -> int:
        """The row at which the next table may begin."""
        return self.top + self.size + 1

    def group(self, title: str) -> None:
        """Put a title over the columns that follow, if any do."""
        self._group = title

    def add(
        self,
        key: str,
        header: str,
        values: Floats | Sequence[Content],
        formula: str | Sequence[str] | None = None,
        style: Style = look.VALUE,
    ) -> None:
        """Add a column of values, with one formula for all rows or one for each."""
        at = len(self._headers)
        shown = values.tolist() if isinstance(values, np.ndarray) else values
        if isinstance(values, np.ndarray) and style.number is None:
            number, width = look.figures(shown)
            style = style.showing(number)
            look.widen(self.page, at, width)
        formulas = None if formula is None else [self.each(formula)]
        self.page.block(self.top, at, [shown], style, formulas)
        if self._group:
            self.page.put(self._labelled, at, self._group, look.BOLD)
        self._names[key], self._group = letters(at) + _ROW, ""
        self._headers.append(header)

    def derive(self, key: str, header: str, values: Floats, formula: str) -> None:
        """Add a column that a lean table does without."""
        if self.lean:
            self._names[key] = f"({self.resolve(formula)})"
        else:
            self.add(key, header, values, formula)

    def link(self, owner: str, rows: Ints) -> None:
        """Add the number of each row's product or retailer, which is a row of another table."""
        self._links[owner] = rows
        self.add(f"{owner}_number", f"{owner.capitalize()} no.", (rows + 1).tolist())

    def look_up(
        self, key: str, header: str, values: Floats, owner: str, other: "FormulaTable", name: str
    ) -> None:
        """Add a column that repeats one of the owners' table, whose values these are."""
        rows = self._links[owner]
        if self.lean:
            found = f"LOOKUP({{{owner}_number}},{other.whole('number')},{other.whole(name)})"
            self._names[key] = self.resolve(found)
        else:
            cells = other.cells(name)
            self.add(key, header, values[rows], [cells[row] for row in rows.tolist()])

    def sums(self, key: str, owner: str) -> list[str]:
        """For each owner, the sum of its cells in a column. SUMIF reads them all, so it is last."""
        rows, cells = self._links[owner], self.cells(key)
        groups = np.split(np.argsort(rows, kind="stable"), np.cumsum(np.bincount(rows))[:-1])
        search = f"SUMIF({self.whole(f'{owner}_number')},{{number}},{self.whole(key)})"

        def added(own: list[int]) -> str:
            if own[-1] - own[0] == len(own) - 1:
                return f"SUM({cells[own[0]]}:{cells[own[-1]]})"
            return f"SUM({','.join(cells[n] for n in own)})" if len(own) <= _FEW else search

        return [added(group.tolist()) for group in groups]

    def total(self, formula: str) -> str:
        """The sum of a formula over all rows."""
        return f"SUMPRODUCT({self._over_all(formula)})"

    def each(self, formula: str | Sequence[str]) -> list[str]:
        """Turn names into cells, row by row."""
        if isinstance(formula, str):
            pieces = self.resolve(formula).split(_ROW)
            return [number.join(pieces) for number in self._numbers]
        return [
            self.resolve(text).replace(_ROW, number) if "{" in text else text
            for text, number in zip(formula, self._numbers, strict=True)
        ]

    def resolve(self, formula: str) -> str:
        """Turn names into cells whose row is yet to come."""

        def cell(match: re.Match[str]) -> str:
            return self._names.get(match[1]) or self.constants.get(match[1], match[0])

        return _NAME.sub(cell, formula)

    def cells(self, key: str) -> list[str]:
        """The address of each cell in a column."""
        return self.each(f"{{{key}}}")

    def whole(self, key: str) -> str:
        """A reference to all of a column."""
        return self._over_all(f"{{{key}}}")

    def finish(self) -> None:
        """Write the header, once the widths are known."""
        look.header(self.page, self.top - 1, 0, self._headers)

    def _over_all(self, formula: str) -> str:
        whole = rf"$\1${self._numbers[0]}:$\1${self._numbers[-1]}"
        return re.sub(f"([A-Z]+){_ROW}", whole, self.resolve(formula))


def references(column: Column) -> list[str | None]:
    """A reference to each of a column's cells; None for one that does not exist."""
    sheet = quoted(column.sheet)
    return [
        f"{sheet}{letters(at)}{row + 1}" if row >= 0 else None
        for row, at in zip(column.rows, column.columns, strict=True)
    ]


def constant(value: object) -> str:
    """A number or a text, as a formula writes it."""
    if isinstance(value, float):
        return repr(value)
    text = str(value)
    pieces = (text[n : n + _PIECE].replace('"', '""') for n in range(0, len(text), _PIECE))
    return '"' + '"&"'.join(pieces) + '"'


def reading(
    columns: Mapping[str, Column],
    key: str,
    numbers: Numbers,
    size: int,
    if_blank: str | list[str] | None = None,
    times: str = "",
) -> list[str]:
    """Formulas that read a parameter as the engine does, and give #N/A where it would refuse.

    A number saved as text keeps the value that the engine gave it, as long as the text stays.
    """
    fallbacks = if_blank if isinstance(if_blank, list) else [if_blank] * size
    if (column := columns.get(key)) is None:
        return [fallback or "NA()" for fallback in fallbacks]
    formulas, scale = [], "" if column.factor == 1 else f"*{column.factor!r}".upper()
    for n, (cell, fallback) in enumerate(zip(references(column), fallbacks, strict=True)):
        if cell is None:
            formulas.append(fallback or "NA()")
            continue
        rest = f'IF(TRIM({cell})="",{fallback},NA())' if fallback else "NA()"
        if isinstance(value := column.values[n], str):
            same, number = f"EXACT({cell},{constant(value)})", _literal(column, n, numbers)
            meant = fallback or "NA()" if number is None else number + times
            rest = f"IF({same},{meant},{rest})"
        formulas.append(f"IF(ISNUMBER({cell}),{cell}{scale}{times},{rest})")
    return formulas


def _literal(column: Column, record: int, numbers: Numbers) -> str | None:
    """What a text is worth in the workbook's units, or None if it stands for an empty cell."""
    try:
        number = column.number(record, numbers)
    except ValueError:  # Spaces, or a word such as "none", which a setting may be
        return None
    return None if math.isnan(number) else repr(number).upper()
