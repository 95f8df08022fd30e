"""A page's formats and charts on a sheet of an open workbook."""

import itertools
from collections.abc import Iterator
from typing import Any

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import LINE_HEIGHT, SERIES_COLOURS, Chart, Page, Style
from xl_owmr.excel.host import Host

_ALIGNMENTS = {None: 1, "left": -4131, "center": -4108, "right": -4152}
_KINDS = {"column": "column_clustered", "line": "line", "scatter": "xy_scatter_lines_no_markers"}
#: Addresses in one call, so that it stays under the 255 characters that a Mac may pass
AREAS_PER_CALL = 11


def dress(host: Host, sheet: Any, page: Page) -> None:
    """Give a sheet that holds the page's values its looks. Validations are for files alone."""
    where = sheet.book.name, sheet.name
    areas: dict[Style, list[str]] = {}
    for block in page.blocks:
        areas.setdefault(block.style, []).append(str(block.area))
    for style, addresses in areas.items():
        for first in range(0, len(addresses), AREAS_PER_CALL):
            host.call(
                "OwmrStyle",
                *where,
                " ".join(addresses[first : first + AREAS_PER_CALL]),
                *(style.number or "", style.bold, style.size),
                *(_colour(style.colour), _colour(style.fill), _ALIGNMENTS[style.align], style.wrap),
            )
    for first, count, width in _runs([page.width(n) for n in range(page.reach)]):
        sheet.range(str(Area(0, first, 1, count))).column_width = width
    heights = [page.heights.get(n, LINE_HEIGHT) for n in range(page.extent.height)]
    for first, count, height in _runs(heights):
        sheet.range(str(Area(first, 0, count))).row_height = height
    for area in page.merged:
        sheet.range(str(area)).merge()
    if page.filtered:
        host.call("OwmrFilter", *where, str(page.filtered))
    host.call("OwmrView", *where, *page.frozen)
    for old in reversed(list(sheet.charts)):
        old.delete()
    for chart in page.charts:
        _add_chart(sheet, chart)


def _colour(rgb: str | None) -> int:
    return int.from_bytes(bytes.fromhex(rgb), "little") if rgb else -1


def _runs(sizes: list[float]) -> Iterator[tuple[int, int, float]]:
    first = 0
    for size, run in itertools.groupby(sizes):
        count = len(list(run))
        yield first, count, size
        first += count


def _add_chart(sheet: Any, chart: Chart) -> None:
    place = sheet.range(str(chart.place))
    drawn = sheet.charts.add(place.left, place.top, place.width, place.height)
    # The kind comes first, or a scatter chart would plot its x values as one more series.
    drawn.chart_type = _KINDS[chart.kind]
    drawn.set_source_data(sheet.range(str(chart.data)), plot_by="columns")
    drawn.title = chart.title
    drawn.legend.visible = chart.data.width > 2
    if chart.data.width > 2:
        drawn.legend.position = "bottom"
    drawn.category_axis.title = chart.x_title or None
    drawn.value_axis.title = chart.y_title or None
    for series, colour in zip(drawn.series, itertools.cycle(SERIES_COLOURS)):
        series.set(**{"fill_color" if chart.kind == "column" else "line_color": f"#{colour}"})
