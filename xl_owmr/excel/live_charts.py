"""A page's charts on a sheet of an open workbook."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from xl_owmr.cells.page import Chart
from xl_owmr.excel import link

_KINDS = {"column": "column_clustered", "line": "line", "scatter": "xy_scatter_lines_no_markers"}
_DASHED = 4  # msoLineDash


def add_chart(sheet: Any, chart: Chart) -> Any:
    """Draw a chart of the right data."""
    place = sheet.range(str(chart.place))
    drawn = sheet.charts.add(place.left, place.top, place.width, place.height)
    # The kind comes first, or a scatter chart would plot its x values as one more series.
    drawn.chart_type = _KINDS[chart.kind]
    drawn.set_source_data(sheet.range(str(chart.data)), plot_by="columns")
    return drawn


def chart_looks(drawn: Any, chart: Chart) -> Iterator[Callable[[], None]]:
    """The steps that finish a chart, each of which can do without the others."""
    yield partial(setattr, drawn, "title", chart.title)
    if chart.data.width > 2:
        yield partial(setattr, drawn.legend, "position", "bottom")
    else:
        yield partial(setattr, drawn.legend, "visible", False)
    for axis, title, (least, most) in (
        (drawn.category_axis, chart.x_title, chart.x_limits),
        (drawn.value_axis, chart.y_title, chart.y_limits),
    ):
        wanted = {"title": title or None, "minimum_scale": least, "maximum_scale": most}
        for key, value in wanted.items():
            if value is not None:
                yield partial(setattr, axis, key, value)
    for n, series in enumerate(drawn.series):
        yield partial(_paint, series, chart, n)


def _paint(series: Any, chart: Chart, n: int) -> None:
    colour = f"#{chart.colour(n)}"
    if chart.kind == "column":
        series.fill_color = colour
    elif chart.stroke(n) == "points":
        marker = {"marker_foreground_color": colour, "marker_background_color": colour}
        series.set(marker_style="circle", marker_size=9, **marker)
        if link.over_com():
            series.api.Format.Line.Visible = False
    else:
        series.line_color = colour
        if chart.stroke(n) == "dashed" and link.over_com():  # xlwings has no word for dashes.
            series.api.Format.Line.DashStyle = _DASHED
