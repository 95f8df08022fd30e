"""The values of one sheet, and how cells are named. Rows and columns count from 0."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds an error such as ``#N/A``, or else a formula with no saved value."""

    error: str | None = None

    def complaint(self) -> str:
        """Say what is wrong with the cell, and how to mend it."""
        if self.error:
            return f"The cell holds the error {self.error}. Mend its formula, or type a value."
        return (
            "The formula has no saved value. Open the workbook in Excel and save it, "
            "or type a value."
        )


Value = str | float | bool | datetime | Unreadable | None


@dataclass(frozen=True)
class Grid:
    """The rows of a sheet that hold anything, by row number, in order."""

    name: str
    rows: dict[int, list[Value]]
    #: By column and row, what a number format shows beside a figure: %, or the days of 0 "days"
    captions: dict[int, dict[int, str]] = field(default_factory=dict, kw_only=True)

    def at(self, row: int, column: int) -> Value:
        """The value of one cell."""
        cells = self.rows.get(row, ())
        return cells[column] if 0 <= column < len(cells) else None


@cache
def letters(column: int) -> str:
    """A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@cache
def column_of(name: str) -> int:
    """0 for A, 26 for AA."""
    return (26 * (column_of(name[:-1]) + 1) if len(name) > 1 else 0) + ord(name[-1]) - 65


def address(row: int, column: int) -> str:
    """B3 for row 2 and column 1."""
    return f"{letters(column)}{row + 1}"


def fixed(row: int, column: int) -> str:
    """$B$3 for row 2 and column 1."""
    return f"${letters(column)}${row + 1}"


def quoted(sheet: str) -> str:
    """A sheet's name as a formula spells it, with the exclamation mark."""
    return "'" + sheet.replace("'", "''") + "'!"


@dataclass(frozen=True)
class Area:
    """A rectangle of cells."""

    row: int
    column: int
    height: int = 1
    width: int = 1

    @classmethod
    def parse(cls, text: str) -> "Area":
        """The area that B3:D9, $B$3 or the like names."""
        corners = [
            (int(row) - 1, column_of(column))
            for column, row in re.findall(r"([A-Z]+)\$?(\d+)", text.upper())
        ]
        (top, left), (bottom, right) = corners[0], corners[-1]
        return cls(top, left, bottom - top + 1, right - left + 1)

    def __contains__(self, cell: tuple[int, int]) -> bool:
        return 0 <= cell[0] - self.row < self.height and 0 <= cell[1] - self.column < self.width

    @property
    def last(self) -> tuple[int, int]:
        return self.row + self.height - 1, self.column + self.width - 1

    def __str__(self) -> str:
        return f"{address(self.row, self.column)}:{address(*self.last)}"

    def fixed(self) -> str:
        """The area as an absolute reference."""
        return f"{fixed(self.row, self.column)}:{fixed(*self.last)}"


def column_name(heading: str, column: int) -> str:
    """A column by its heading and its letter."""
    return f"{heading!r} ({letters(column)})" if heading else f"column {letters(column)}"
