"""A sheet described once, for the file writer and the live one to draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, TypeAlias

from xl_owmr.cells.grid import LAST_COLUMN, LAST_ROW, Area
from xl_owmr.model.errors import InputError

#: Text is always written as text, whatever it looks like; formulas go beside it in a `Block`.
Content: TypeAlias = str | float | None
Stroke: TypeAlias = Literal["line", "dashed", "points", "columns"]
DEFAULT_WIDTH, LINE_HEIGHT = 13.0, 15.0
#: Excel's limits on the page breaks of a sheet, and on the characters in a cell
MOST_BREAKS, LONGEST_TEXT = 1023, 32_767
_DAY_0 = date(1899, 12, 30).toordinal()
#: The day 0 of a workbook whose dates count from 1904, as older Macs saved them
_DAY_0_IN_1904 = 1462


def day_number(day: date) -> int:
    """A date as a cell holds it. A style with a date format shows it as a date."""
    return day.toordinal() - _DAY_0


@dataclass(frozen=True)
class Style:
    """How cells look. Colours are RRGGBB."""

    number: str | None = None
    bold: bool = False
    size: int = 11
    colour: str | None = None
    fill: str | None = None
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    underline: bool = False

    @property
    def shows_dates(self) -> bool:
        """Whether its numbers are those of `day_number`."""
        return any(mark in (self.number or "") for mark in ("yy", "mmm"))

    def showing(self, number: str) -> "Style":
        """The same look with another number format."""
        return replace(self, number=number)


@dataclass(frozen=True)
class Block:
    """A rectangle in one style, column by column. With formulas, the values are their results."""

    area: Area
    columns: Sequence[Sequence[Content]]
    style: Style
    formulas: Sequence[Sequence[str | None]] | None = None


@dataclass(frozen=True)
class Chart:
    """A chart of a table whose first row names the series and whose first column is the x axis.

    The series of a box plot are the first quartile, the two halves of the box, and the lengths
    of the lower and upper whiskers. An empty cell is a gap in its series, so a single point on a
    scatter chart is a row and a column of its own.
    """

    kind: Literal["column", "line", "scatter", "box"]
    title: str
    data: Area
    place: Area
    x_title: str = ""
    y_title: str = ""
    #: How each series of a line or scatter chart is drawn; "line" for those beyond the last.
    #: Only a line chart can have "columns".
    strokes: tuple[Stroke, ...] = ()
    #: RRGGBB for each series; `SERIES_COLOURS` for those beyond the last
    colours: tuple[str, ...] = ()
    #: The axes' number formats, if not those of the cells
    x_format: str | None = None
    y_format: str | None = None
    #: The ends of an axis of numbers; None leaves one to the spreadsheet
    x_limits: tuple[float | None, float | None] = (None, None)
    y_limits: tuple[float | None, float | None] = (None, None)

    def stroke(self, series: int) -> Stroke:
        """How a series is drawn. They count from 0."""
        return self.strokes[series] if series < len(self.strokes) else "line"

    def colour(self, series: int) -> str:
        """A series' colour."""
        if series < len(self.colours):
            return self.colours[series]
        return SERIES_COLOURS[series % len(SERIES_COLOURS)]


@dataclass(frozen=True)
class Validation:
    """What may be typed in an area: one of the choices, or a number within the limits."""

    area: Area
    message: str
    #: Words, or a reference to a range
    choices: Sequence[str] | str | None = None
    limits: tuple[float, float] | None = None
    whole: bool = False
    #: Whether anything else is refused, or only not offered
    strict: bool = True


@dataclass
class Page:
    """All that goes on one sheet. Where blocks overlap, the later one has the cell."""

    name: str
    blocks: list[Block] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    #: The rows and columns that stay in view
    frozen: tuple[int, int] = (0, 0)
    filtered: Area | None = None
    #: What is printed, if not everything
    printed: Area | None = None
    #: The rows at the top of every printed page, if not the header of the filtered table
    repeated: range | None = None
    #: A page is always shrunk to the paper's width. This shrinks it to its height as well.
    one_page: bool = False
    portrait: bool = False
    #: The rows that begin a new printed page
    breaks: list[int] = field(default_factory=list)
    #: Runs of rows that are hidden, with a button beside the row above to show them
    folded: list[range] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    #: Help that shows while a cell is selected, by row and column
    hints: dict[tuple[int, int], str] = field(default_factory=dict)
    #: The look of a column's empty cells, for those that users add to
    column_styles: dict[int, Style] = field(default_factory=dict)

    def block(
        self,
        row: int,
        column: int,
        columns: Sequence[Sequence[Content]],
        style: Style,
        formulas: Sequence[Sequence[str | None]] | None = None,
    ) -> None:
        """Write a rectangle, given column by column."""
        if columns and len(columns[0]):
            area = Area(row, column, len(columns[0]), len(columns))
            if min(row, column) < 0 or area.last[0] > LAST_ROW or area.last[1] > LAST_COLUMN:
                raise InputError(
                    f"The results do not fit on the sheet {self.name}. Split the data."
                )
            self.blocks.append(Block(area, columns, style, formulas))

    def put(
        self, row: int, column: int, value: Content, style: Style, formula: str | None = None
    ) -> None:
        """Write one cell."""
        self.block(row, column, [[value]], style, [[formula]] if formula else None)

    def across(self, row: int, column: int, values: Sequence[Content], style: Style) -> None:
        """Write part of a row."""
        self.block(row, column, [[value] for value in values], style)

    def paragraph(
        self, area: Area, text: str, style: Style, formula: str | None = None, lines: int = 1
    ) -> None:
        """Write wrapped text across merged cells, in a row high enough for it."""
        self.put(area.row, area.column, text, replace(style, wrap=True), formula)
        self.merged.append(area)
        room = sum(self.width(area.column + n) for n in range(area.width))
        lines = max(lines, math.ceil(1.02 * len(text) / room))
        self.heights[area.row] = min(LINE_HEIGHT * lines + 2, 400)

    def width(self, column: int) -> float:
        """The width of a column, in characters."""
        return self.widths.get(column, DEFAULT_WIDTH)

    @property
    def print_titles(self) -> range | None:
        """The rows at the top of every printed page."""
        if self.repeated or not self.filtered:
            return self.repeated
        return range(self.filtered.row, self.filtered.row + 1)

    @property
    def page_breaks(self) -> list[int]:
        """`breaks` as Excel takes them: in order, each once, and not too many."""
        return sorted({row for row in self.breaks if row > 0})[:MOST_BREAKS]

    def label_step(self, chart: Chart) -> int | None:
        """One in how many labels a line chart shows, slanted. None if all fit side by side."""
        labels = self.values(replace(chart.data, width=1))[1:]
        if chart.kind != "line" or not labels:
            return None
        room = sum(self.width(chart.place.column + n) for n in range(chart.place.width)) - 10
        longest = max(len(label) if isinstance(label, str) else 10 for (label,) in labels)
        if len(labels) * (longest + 1) <= room:
            return None
        return math.ceil(len(labels) / max(room / 5, 2))

    def counted_from_1904(self) -> "Page":
        """The page for a workbook whose dates count from 1904."""

        def shifted(column: Sequence[Content]) -> list[Content]:
            return [v - _DAY_0_IN_1904 if isinstance(v, int | float) else v for v in column]

        blocks = [
            replace(b, columns=list(map(shifted, b.columns))) if b.style.shows_dates else b
            for b in self.blocks
        ]
        return replace(self, blocks=blocks)

    @property
    def extent(self) -> Area:
        """The area from A1 to the last cell written."""
        rows, columns = zip((0, 0), *(block.area.last for block in self.blocks), strict=True)
        return Area(0, 0, max(rows) + 1, max(columns) + 1)

    @property
    def reach(self) -> int:
        """The number of columns that hold a cell or a chart, or have a width."""
        charts = (chart.place.last[1] + 1 for chart in self.charts)
        return max([self.extent.width, *charts, *(column + 1 for column in self.widths)])

    def values(self, area: Area) -> list[list[Content]]:
        """The rows of an area."""
        rows: list[list[Content]] = [[None] * area.width for _ in range(area.height)]
        for block in self.blocks:
            top, left = block.area.row - area.row, block.area.column - area.column
            for column in range(max(left, 0), min(left + block.area.width, area.width)):
                values = block.columns[column - left]
                for row in range(max(top, 0), min(top + block.area.height, area.height)):
                    rows[row][column] = values[row - top]
        return rows


#: The colours of a chart's series, in order
SERIES_COLOURS = ("1F4E79", "E08A1E", "4C9F70", "8E6BB0", "C0504D", "7F7F7F")
