"""The user's Excel tables in an open workbook: they grow with imports, and outlive a Solve."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from xl_owmr.cells.fitting import table_like, without_unit
from xl_owmr.cells.grid import Area, address
from xl_owmr.cells.page import Content, Page, Style
from xl_owmr.excel.live_reader import LiveReader
from xl_owmr.model.errors import Fault, InputError

Values = Mapping[tuple[int, int], Content]


@dataclass(frozen=True)
class LiveTable:
    """A table, the area that it covers now, and the one that it is to cover."""

    api: Any
    sheet: str
    has_totals: bool
    now: Area
    wanted: Area
    #: The Total Row and the user's own columns, which Excel keeps up and we do not write
    theirs: tuple[Area, ...] = ()

    def refusal(self, text: str) -> InputError:
        corner = address(self.now.row, self.now.column)
        return InputError(Fault(f"Your table {self.api.name} {text}", self.sheet, corner))


def tables_on(book: LiveReader, sheet: str) -> list[LiveTable]:
    """A sheet's tables, as they are."""
    found = [(table, Area.parse(table.range.address)) for table in book.sheets[sheet].tables]
    return [LiveTable(table, sheet, table.show_totals, area, area) for table, area in found]


def grown(book: LiveReader, table: LiveTable, values: Values) -> tuple[LiveTable, Values]:
    """Take in the new rows and columns beside a table. Rows under a Total Row move above it."""
    area, (bottom, right) = table.now, table.now.last
    under = {row for row, column in values if row >= area.row and area.column <= column <= right}
    rows = {row for row in under if row > bottom}
    heads = {column for row, column in values if under and row == area.row and column > right}
    wanted = replace(area, height=area.height + len(rows), width=area.width + len(heads))
    in_the_way = (max([bottom, *rows]), max([right, *heads])) != wanted.last or any(
        book.count(table.sheet, part) for part in around(wanted, [area])
    )
    if in_the_way:
        raise table.refusal("needs new rows or columns, but something is next to it. Move that.")
    moved = {
        (row - (table.has_totals and row > bottom and (row, column) in wanted), column): value
        for (row, column), value in values.items()
    }
    return replace(table, wanted=wanted), moved


def refitted(book: LiveReader, table: LiveTable, page: Page) -> tuple[LiveTable, Page]:
    """Fit a table on a result sheet to the page that replaces the sheet's contents.

    Excel knows a column by its place, so the page must have the same ones in the same order.
    """
    area = table.now
    heads, first = book.cells(table.sheet, replace(area, height=2))
    names = [str(value) for _, value in heads]
    found = table_like(page, area, names, table.has_totals)
    page = replace(page, blocks=list(page.blocks))
    if (
        found is None and page.extent.width == 1 and page.extent.height <= area.row
    ):  # It is cleared.
        plain = [name for name, (formula, _) in zip(names, first, strict=True) if not formula]
        kept = names[: names.index(plain[-1]) + 1] if plain else names
        found = Area(area.row, area.column, 2, len(kept)), kept
        page.across(area.row, area.column, kept, Style(bold=True))
        page.across(area.row + 1, area.column, [None] * len(kept), Style())
    if not (
        found
        and (found[0].row, found[0].column) == (area.row, area.column)
        and all(without_unit(a) == without_unit(b) for a, b in zip(names, found[1], strict=False))
        and all(formula for formula, _ in first[found[0].width :])
    ):
        raise table.refusal(
            "does not fit the new results, which replace this sheet. Move it to another sheet, or "
            "use Convert to Range on it."
        )
    ours = found[0]
    wanted = replace(ours, height=ours.height + table.has_totals, width=max(ours.width, area.width))
    if page.filtered and page.filtered.row == area.row:  # A table has its own filter.
        page.repeated, page.filtered = page.print_titles, None
    return replace(table, wanted=wanted, theirs=tuple(around(wanted, [ours]))), page


def around(area: Area, holes: Iterable[Area]) -> list[Area]:
    """Rectangles that cover an area but for some others."""
    parts = [area]
    for hole in holes:
        parts = [piece for part in parts for piece in _without(part, hole)]
    return parts


def _without(area: Area, hole: Area) -> list[Area]:
    top, left = max(area.row, hole.row), max(area.column, hole.column)
    end, right = (min(a, b) + 1 for a, b in zip(area.last, hole.last, strict=True))
    if top >= end or left >= right:
        return [area]
    pieces = (
        Area(area.row, area.column, top - area.row, area.width),
        Area(top, area.column, end - top, left - area.column),
        Area(top, right, end - top, area.last[1] + 1 - right),
        Area(end, area.column, area.last[0] + 1 - end, area.width),
    )
    return [piece for piece in pieces if piece.height and piece.width]
