"""Native charts. XlsxWriter draws them in a scratch workbook, and they move into the user's."""

import io
import math
import zipfile
from typing import Any

from xl_owmr.cells.grid import Area, quoted
from xl_owmr.cells.page import Chart, Page, Stroke
from xl_owmr.xlsx.package import Package

_TYPE = "application/vnd.openxmlformats-officedocument.drawing{}+xml"
_KINDS = {
    "column": {"type": "column"},
    "line": {"type": "line"},
    "scatter": {"type": "scatter", "subtype": "straight"},
    "box": {"type": "column", "subtype": "stacked"},
}
_FONT = {"size": 9, "bold": False, "color": "#595959"}


def add_charts(package: Package, sheet: str, page: Page) -> str:
    """Add a page's charts to the package, and return the id of the sheet's link to them."""
    drawing = package.unused_name("xl/drawings/drawing{}.xml")
    with zipfile.ZipFile(_scratch_workbook(page)) as scratch:
        package.write(drawing, scratch.read("xl/drawings/drawing1.xml"), _TYPE.format(""))
        for number, chart in enumerate(page.charts, 1):  # The drawing knows them as rId1, rId2 …
            part = package.unused_name("xl/charts/chart{}.xml")
            content = scratch.read(f"xl/charts/chart{number}.xml")
            if chart.kind in ("line", "scatter"):  # LibreOffice draws curves unless told not to.
                bars, end, lines = content.rpartition(b"</c:barChart>")
                content = bars + end + lines.replace(b"</c:ser>", b'<c:smooth val="0"/></c:ser>')
                # It also takes an empty cell for 0, where Excel leaves a gap.
                content = content.replace(b"</c:chart>", b'<c:dispBlanksAs val="gap"/></c:chart>')
            package.write(part, content, _TYPE.format("ml.chart"))
            package.link(drawing, "chart", part)
    return package.link(sheet, "drawing", drawing)


def _scratch_workbook(page: Page) -> io.BytesIO:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet(page.name)
        for chart in page.charts:
            # The values are copied from these cells into the chart, for viewers that need them.
            for row, values in enumerate(page.values(chart.data), chart.data.row):
                for column, value in enumerate(values, chart.data.column):
                    if isinstance(value, str):
                        sheet.write_string(row, column, value)
                    elif value is not None and math.isfinite(value):
                        sheet.write_number(row, column, value)
            drawn = _with_series(book, chart, page.name)
            _describe(drawn, chart, page.label_step(chart))
            # Cells here have their default size, so the chart covers exactly its place.
            drawn.set_size({"width": 64 * chart.place.width, "height": 20 * chart.place.height})
            options = {"description": chart.title, "object_position": 2}
            sheet.insert_chart(chart.place.row, chart.place.column, drawn, options)
    return buffer


def _with_series(book: Any, chart: Chart, sheet: str) -> Any:
    """Columns among lines are a chart of their own, on which the lines are laid."""
    data, by_kind = chart.data, dict[str, Any]()

    def column(n: int) -> str:
        return f"={quoted(sheet)}{Area(data.row + 1, data.column + n, data.height - 1).fixed()}"

    for n in (1, 2, 3, 5) if chart.kind == "box" else range(1, data.width):
        colour = {"color": f"#{chart.colour(n - 1)}"}
        look, kind = _stroke(chart.stroke(n - 1), colour), chart.kind
        if kind == "column" or (kind, chart.stroke(n - 1)) == ("line", "columns"):
            kind = "column"
            look = {"fill": colour, "gap": 80}
        elif chart.kind == "box":
            look = _box_part(n, column(4), column(5))
        name = [sheet, data.row, data.column + n]
        if kind not in by_kind:
            by_kind[kind] = book.add_chart(_KINDS[kind])
        series = {"name": name, "categories": column(0), "values": column(n), **look}
        by_kind[kind].add_series(series)
    drawn, *over = (by_kind[kind] for kind in sorted(by_kind))
    for lines in over:
        drawn.combine(lines)
    return drawn


def _describe(drawn: Any, chart: Chart, label_step: int | None) -> None:
    drawn.set_title({"name": chart.title, "name_font": {"size": 12, "color": "#1F3864"}})
    alone = chart.data.width == 2 or chart.kind == "box"
    drawn.set_legend({"position": "none" if alone else "bottom", "font": _FONT})
    axis: dict[str, object] = {"name_font": _FONT, "num_font": _FONT, "line": {"color": "#BFBFBF"}}
    axis |= dict.fromkeys(("major_tick_mark", "minor_tick_mark"), "none")
    lines = {"visible": True, "line": {"color": "#E7E7E7"}}
    across = _scale(chart.x_title, chart.x_format, chart.x_limits)
    up = _scale(chart.y_title, chart.y_format, chart.y_limits)
    if label_step:  # Level labels would be broken over several lines.
        across |= {"interval_unit": label_step, "num_font": {**_FONT, "rotation": -45}}
    drawn.set_x_axis({**axis, **across, "label_position": "low"})
    drawn.set_y_axis({**axis, **up, "major_gridlines": lines})


def _scale(
    title: str, number: str | None, limits: tuple[float | None, float | None]
) -> dict[str, object]:
    options = {"name": title, "num_format": number, "min": limits[0], "max": limits[1]}
    return {key: value for key, value in options.items() if value is not None}


def _stroke(stroke: Stroke, colour: dict[str, str]) -> dict[str, Any]:
    if stroke == "points":
        marker = {"type": "circle", "size": 9, "fill": colour, "border": colour}
        return {"line": {"none": True}, "marker": marker}
    if stroke == "dashed":
        return {"line": {**colour, "width": 1, "dash_type": "dash"}}
    return {"line": {**colour, "width": 1.5}}


def _box_part(n: int, below: str, above: str) -> dict[str, Any]:
    """An unseen column up to the box, and the box's two halves, with error bars for whiskers."""
    if n == 1:
        whisker = {"type": "custom", "direction": "minus", "minus_values": below}
        return {"fill": {"none": True}, "y_error_bars": whisker}
    if n == 5:  # An unseen column on top too: LibreOffice's axis takes no notice of error bars.
        return {"fill": {"none": True}}
    look: dict[str, Any] = {"fill": {"color": "#BDD7EE"}, "border": {"color": "#1F4E79"}}
    if n == 3:
        look["y_error_bars"] = {"type": "custom", "direction": "plus", "plus_values": above}
    return look
