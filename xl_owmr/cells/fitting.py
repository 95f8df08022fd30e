"""Where a table that the user made on a result sheet belongs among the new results."""

import re
from collections.abc import Iterable
from dataclasses import replace

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Page


def without_unit(name: str) -> str:
    """A header without the part that changes when the time unit does."""
    return re.sub(r"\s*\(.*\)|(?<= per ).*", "", name)


def table_like(
    page: Page, old: Area, columns: Iterable[str], has_totals: bool
) -> tuple[Area, list[str]] | None:
    """The page's own table whose header is most like these columns, and that header."""
    wanted = set(map(without_unit, columns))
    heads: dict[Area, list[str]] = {}
    for block in page.blocks:
        names = [column[0] for column in block.columns if isinstance(column[0], str)]
        distinct = len({name.lower() for name in names}) == block.area.width
        if block.area.height == 1 and distinct and not block.formulas:
            heads[block.area] = names
    scores = {
        area: len(wanted & {without_unit(name) for name in names}) for area, names in heads.items()
    }
    near = sorted(scores, key=lambda area: (-scores[area], abs(area.row - old.row)))
    if not (near and 2 * scores[near[0]] > len(wanted)):
        return None
    header, end = near[0], near[0].row + 1
    for area in sorted((block.area for block in page.blocks), key=lambda area: area.row):
        if (end, header.column) in area and area not in page.merged:
            end = area.row + area.height
    area = replace(header, height=max(end - header.row, 2))
    under = Area(area.row + area.height, area.column, 1, area.width)
    crowded = has_totals and any(value is not None for value in page.values(under)[0])
    if crowded or any((merged.row, merged.column) in area for merged in page.merged):
        return None
    return area, heads[header]
