"""The house style, and the few shapes that every page is made of."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.links import Link
from xl_owmr.cells.page import LINE_HEIGHT, Content, Page, Style, day_number
from xl_owmr.layout.results import NOTICE, PART_LABELS

NAVY = "1F3864"
TITLE = Style(bold=True, size=16, colour=NAVY)
SECTION = Style(bold=True, size=13, colour=NAVY)
HEADER = Style(bold=True, colour="FFFFFF", fill=NAVY, align="center", wrap=True)
NOTE = Style(size=10, colour="666666")
PLAIN, BOLD = Style(), Style(bold=True)
LABEL = Style(fill="F2F2F2", align="left")
NAME = LABEL.showing("@")
VALUE = Style(fill="FFFFFF", align="right")
WORDS = replace(VALUE, align="left")
TOTAL = Style(bold=True, fill="DDEBF7")
INPUT = Style(colour="0000FF", fill="FFF9E5")
WARNING = Style(colour="7F3F00", fill="FCE4D6")
ALARM = Style(bold=True, colour="C00000")
PERCENT, FINE_PERCENT, WHOLE = "0.0%", "0.000%", "#,##0"
LINK = replace(WORDS, colour="0563C1", underline=True)
DATE, DAY_AND_DATE = "yyyy-mm-dd", "ddd yyyy-mm-dd"
WIDEST_NAME = 45


def result_page(name: str, title: str) -> Page:
    """A page with its title, and the notice that marks it as ours."""
    page = Page(name)
    page.put(0, 0, title, TITLE)
    page.put(1, 0, NOTICE, NOTE)
    page.heights[0] = 26
    return page


def figures(values: Sequence[Content], least: int = 2) -> tuple[str, int]:
    """Return a number format that suits these values, and the width that they need in it."""
    if str in set(map(type, values)):
        values = [value for value in values if not isinstance(value, str)]
    sizes = np.abs(np.array(values, float))
    sizes = np.sort(sizes[np.isfinite(sizes) & (sizes > 0)])
    typical, largest = (sizes[len(sizes) // 2], sizes[-1]) if len(sizes) else (1, 1)
    if largest >= 1e15 or typical < 1e-6:
        return "0.000E+00", 12
    decimals = max(least, 2 - math.floor(math.log10(typical)))
    return WHOLE + ("." + "0" * decimals if decimals else ""), len(f"{largest:,.{decimals}f}") + 3


def percent(share: float) -> str:
    """A share in a sentence: a small one gets a second decimal."""
    return f"{share:.1%}" if share >= 0.01 else f"{share:.2%}"


def axis_start(values: Sequence[float]) -> float:
    """A round number under these positive values, so that their differences can be seen."""
    span = max(max(values) - min(values), max(values) / 100)
    step = 10.0 ** math.floor(math.log10(span))
    return max(float(f"{(min(values) - span / 20) // step * step:.6g}"), 0)


def widen(page: Page, column: int, width: float) -> None:
    """Make a column at least this wide."""
    page.widths[column] = max(page.width(column), width)


def name_width(names: Sequence[Content]) -> int:
    """The width for a column of names."""
    return min(max(map(len, map(str, set(names))), default=0) + 3, WIDEST_NAME)


def header(page: Page, row: int, column: int, names: Sequence[str]) -> None:
    """Write a header row, high enough for its longest name at the widths set so far."""
    page.across(row, column, names, HEADER)
    lines = max(math.ceil((len(name) + 3) / page.width(n)) for n, name in enumerate(names, column))
    page.heights[row] = max(page.heights.get(row, 0), LINE_HEIGHT * min(lines, 6) + 4)


def table(
    page: Page,
    row: int,
    columns: dict[str, Sequence[Content]],
    formats: dict[str, str] | None = None,
    column: int = 0,
) -> Area:
    """Write a header and its columns, each in a format and a width that suit it."""
    for at, (name, values) in enumerate(columns.items(), column):
        if len(values) and isinstance(values[0], str):
            style, width = NAME if at == column else WORDS.showing("@"), name_width(values)
        else:
            number, width = figures(values)
            style = VALUE.showing((formats or {}).get(name, number))
        page.block(row + 1, at, [values], style)
        widen(page, at, width)
    header(page, row, column, list(columns))
    return Area(row, column, 1 + max(map(len, columns.values())), len(columns))


def plain_table(
    page: Page,
    row: int,
    columns: Mapping[str, Sequence[Content | date]],
    formats: Mapping[str, str] | None = None,
    inputs: Collection[str] = (),
    frozen_columns: int = 0,
) -> Area:
    """Write a table that can be sorted and filtered, under a header that stays in view.

    A column holds text, numbers or dates, with None for an empty cell. ``formats`` has number
    formats by header, "@" for text, and ``inputs`` the headers of the columns to be typed in.
    Leave the row above the table and all below it empty, or Excel sorts those too.
    """
    for at, (name, given) in enumerate(columns.items()):
        kinds = set(map(type, given)) - {type(None)}
        values = [day_number(v) if isinstance(v, date) else v for v in given]
        number = (formats or {}).get(name)
        if any(issubclass(kind, date) for kind in kinds):
            style, width = VALUE.showing(number or DATE), len(number or DATE) + 2
        elif number == "@" or (kinds and all(issubclass(kind, str) for kind in kinds)):
            style, width = WORDS.showing("@"), name_width(values)
        else:
            usual, width = figures(values)
            style = VALUE.showing(number or usual)
        if name in inputs:
            style = replace(INPUT, number=style.number, align=style.align)
        if style.align == "right" and (style.shows_dates or name in inputs):
            style = replace(style, align="center")  # Or it would run into the text beside it.
        page.block(row + 1, at, [values], style)
        # The filter's button covers the end of the header.
        widen(page, at, max(width, max(map(len, name.split()), default=0) + 5))
    header(page, row, 0, list(columns))
    page.filtered = Area(row, 0, 1 + max(map(len, columns.values())), len(columns))
    page.frozen = row + 1, frozen_columns
    return page.filtered


def links(
    page: Page, row: int, column: int, texts: Sequence[str], targets: Sequence[Link | None]
) -> None:
    """Write texts down a column, each leading to its target. A row with none is left alone."""
    for n, (text, target) in enumerate(zip(texts, targets, strict=True), row):
        if target:
            page.put(n, column, text, LINK, target.formula(text))


def notes(page: Page, row: int, width: int, texts: Sequence[str], style: Style = NOTE) -> int:
    """Write paragraphs, and return the row after them."""
    for n, text in enumerate(texts):
        page.paragraph(Area(row + n, 0, 1, width), text, style)
    return row + len(texts)


def cost_table(page: Page, row: int, unit: str, costs: dict[str, dict[str, float]]) -> Area:
    """Write costs side by side, part by part, and return the area of the parts for a chart."""
    number, width = figures([cost["total"] for cost in costs.values()])
    page.block(row + 1, 0, [list(PART_LABELS.values())[:-1]], LABEL)
    page.put(row + 5, 0, PART_LABELS["total"], TOTAL)
    for column, cost in enumerate(costs.values(), 1):
        page.block(row + 1, column, [list(cost.values())[:-1]], VALUE.showing(number))
        page.put(row + 5, column, cost["total"], TOTAL.showing(number))
        widen(page, column, width)
    header(page, row, 0, [f"Cost per {unit}", *costs])
    return Area(row, 0, 5, 1 + len(costs))


def facts(page: Page, row: int, rows: Sequence[tuple[str, Sequence[Content], str | None]]) -> int:
    """Write rows of a label, values and their number format, and return the row after them."""
    for n, (label, values, number) in enumerate(rows, row):
        page.put(n, 0, label, LABEL)
        page.across(n, 1, values, VALUE.showing(number) if number else VALUE)
    return row + len(rows)
