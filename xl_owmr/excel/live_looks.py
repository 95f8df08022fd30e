"""A page's formats on a sheet of an open workbook. None is worth failing for."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from xl_owmr.cells.grid import LAST_ROW, Area
from xl_owmr.cells.page import LINE_HEIGHT, Page, Style
from xl_owmr.excel import link, live_cells
from xl_owmr.excel.host import Host
from xl_owmr.excel.live_charts import add_chart, chart_looks

_ALIGNMENTS = {None: 1, "left": -4131, "center": -4108, "right": -4152}
#: Addresses in one call. A Mac may pass no more than 255 characters.
AREAS_PER_CALL, AREAS_PER_CALL_ON_A_MAC = 1000, 11
MOST_NAMED = 5


class Blemishes:
    """The looks that Excel refused, and its reason for each."""

    def __init__(self) -> None:
        self.found: dict[str, str] = {}

    @contextmanager
    def allowing(self, sheet: str, what: str) -> Iterator[None]:
        """Note a failure, and go on."""
        try:
            yield
        except Exception as error:
            self.found.setdefault(f"{sheet}, {what}", link.in_words(error))

    def notice(self) -> str | None:
        """What to tell the user, if anything."""
        lines = [f"{place}: {reason}" for place, reason in self.found.items()][:MOST_NAMED]
        opening = "The results are written in full, but Excel refused some of their formatting."
        return "\n".join([opening, *lines]) if lines else None


def dress(host: Host, book: str, name: str, sheet: Any, page: Page, blemishes: Blemishes) -> None:
    """Give a sheet that holds the page's values its looks, but for hints and number limits."""

    def call(macro: str, *arguments: str | float | bool) -> None:
        host.call(macro, book, name, *arguments)

    allowing = partial(blemishes.allowing, name)
    for arguments in _styles(page):
        with allowing("formats"):
            call("OwmrStyle", *arguments)
    with allowing("sizes"):
        _size(sheet, page)
    with allowing("frozen panes"):  # Before merging: edition 1 freezes at a cell that it selects.
        call("OwmrView", *page.frozen)
    with allowing("merged cells"):
        for area in page.merged:
            live_cells.merge(sheet, area)
    if page.filtered:
        with allowing("filter"):
            call("OwmrFilter", str(page.filtered))
    if host.edition > 1:
        with allowing("folded rows"):
            call("OwmrFold", " ".join(map(_rows, page.folded)))
        with suppress(Exception):  # With no printer this always fails, and matters to nobody.
            printed, titles = page.printed.fixed() if page.printed else "", _rows(page.print_titles)
            call("OwmrPrint", printed, titles, page.portrait, page.one_page)
    if host.edition > 2:
        for rule in page.validations:
            if words := rule.choices:
                choices = f"={words}" if isinstance(words, str) else ",".join(words)
                with suppress(Exception):  # Excel may want its own language. One can still type.
                    call("OwmrChoices", str(rule.area), choices, rule.strict, rule.message)
        for areas in _in_calls([str(b.area) for b in page.blocks if b.style.underline]):
            with allowing("formats"):
                call("OwmrUnderline", areas)
        with suppress(Exception):  # As for the other print settings
            for n, rows in enumerate([*_in_calls(list(map(str, page.page_breaks)))] or [""]):
                call("OwmrBreaks", rows, n == 0)
    with allowing("the earlier charts"):
        for old in reversed(list(sheet.charts)):
            old.delete()
    for chart in page.charts:
        with allowing(f"the chart {chart.title!r}"):
            for step in chart_looks(add_chart(sheet, chart), chart):
                with allowing(f"the looks of the chart {chart.title!r}"):
                    step()
            if host.edition > 1 and (chart.x_format or chart.y_format):
                with suppress(Exception):  # The axes then follow their cells.
                    call("OwmrAxes", chart.x_format or "", chart.y_format or "")
            if host.edition > 2:
                with suppress(Exception):  # Excel then slants and thins the labels as it likes.
                    if step_of_labels := page.label_step(chart):
                        call("OwmrLabels", step_of_labels)
                for n, series in enumerate(page.values(replace(chart.data, height=1))[0][1:]):
                    if chart.stroke(n) == "columns":
                        with allowing(f"the columns of the chart {chart.title!r}"):
                            call("OwmrColumns", str(series), _colour(chart.colour(n)))


def _styles(page: Page) -> Iterator[tuple[str | float | bool, ...]]:
    areas: dict[Style, list[str]] = {}
    for block in page.blocks:
        areas.setdefault(block.style, []).append(str(block.area))
    for column, style in page.column_styles.items():
        ends = (b.area.last[0] + 1 for b in page.blocks if (b.area.row, column) in b.area)
        below = max(ends, default=0)
        areas.setdefault(style, []).append(str(Area(below, column, LAST_ROW + 1 - below)))
    for style, addresses in areas.items():
        for some in _in_calls(addresses):
            yield (
                some,
                *(style.number or "", style.bold, style.size),
                *(_colour(style.colour), _colour(style.fill), _ALIGNMENTS[style.align], style.wrap),
            )


def _in_calls(addresses: Sequence[str]) -> Iterator[str]:
    most = AREAS_PER_CALL if link.over_com() else AREAS_PER_CALL_ON_A_MAC
    return (" ".join(addresses[n : n + most]) for n in range(0, len(addresses), most))


def _size(sheet: Any, page: Page) -> None:
    for first, count, width in _runs([page.width(n) for n in range(page.reach)]):
        sheet.range(str(Area(0, first, 1, count))).column_width = width
    heights = [page.heights.get(n, LINE_HEIGHT) for n in range(page.extent.height)]
    for first, count, height in _runs(heights):
        sheet.range(str(Area(first, 0, count))).row_height = height


def _runs(sizes: Sequence[float]) -> Iterator[tuple[int, int, float]]:
    """The commonest size for all, and then each run of another: its start, length and size."""
    usual, first = max(set(sizes), key=sizes.count), 0
    yield 0, len(sizes), usual
    for size, run in itertools.groupby(sizes):
        count = len(list(run))
        if size != usual:
            yield first, count, size
        first += count


def _colour(rgb: str | None) -> int:
    return int.from_bytes(bytes.fromhex(rgb), "little") if rgb else -1


def _rows(rows: range | None) -> str:
    return f"${rows.start + 1}:${rows.stop}" if rows else ""
