"""A page as worksheet XML."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

from xl_owmr.cells.grid import LAST_COLUMN, address, letters
from xl_owmr.cells.page import LONGEST_TEXT, Block, Content, Page, Validation
from xl_owmr.xlsx.package import MAIN, OFFICE
from xl_owmr.xlsx.styles import Styles
from xl_owmr.xlsx.text import attribute, content, escape

DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
#: Rows that are written at a time
_BAND = 256


def sheet_xml(
    page: Page, styles: Styles, code_name: str | None, drawing: str | None, tables: Sequence[str]
) -> bytes:
    """``code_name`` is the sheet's VBA name; the rest are ids of links to charts and tables."""
    parts = "".join(f'<tablePart r:id="{table}"/>' for table in tables)
    named = f' codeName="{attribute(code_name)}"' if code_name else ""
    merged = "".join(f'<mergeCell ref="{area}"/>' for area in dict.fromkeys(page.merged))
    validations = "".join(map(_validation, page.validations)) + "".join(
        f'<dataValidation showInputMessage="1" prompt="{attribute(text[:255])}" '
        f'sqref="{address(*cell)}"/>'
        for cell, text in page.hints.items()
    )
    outline = '<outlinePr summaryBelow="0"/>' if page.folded else ""
    levels = ' outlineLevelRow="1"' if page.folded else ""
    orientation = "portrait" if page.portrait else "landscape"
    head = (
        f'{DECLARATION}<worksheet xmlns="{MAIN}" xmlns:r="{OFFICE}">'
        f'<sheetPr{named}>{outline}<pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="{page.extent}"/>'
        f'<sheetViews><sheetView showGridLines="0" workbookViewId="0">{_pane(*page.frozen)}'
        f'</sheetView></sheetViews><sheetFormatPr defaultRowHeight="15"{levels}/>'
        f"<cols>{''.join(_columns(page, styles))}</cols><sheetData>"
    )
    tail = [
        "</sheetData>",
        f'<autoFilter ref="{page.filtered}"/>' if page.filtered else "",
        f"<mergeCells>{merged}</mergeCells>" if merged else "",
        f"<dataValidations>{validations}</dataValidations>" if validations else "",
        '<pageMargins left="0.5" right="0.5" top="0.6" bottom="0.6" header="0.3" footer="0.3"/>',
        f'<pageSetup paperSize="9" fitToHeight="{page.one_page:d}" orientation="{orientation}"/>',
        _breaks(page.page_breaks),
        f'<drawing r:id="{drawing}"/>' if drawing else "",
        f'<tableParts count="{len(tables)}">{parts}</tableParts>' if tables else "",
        "</worksheet>",
    ]
    return b"".join(map(str.encode, itertools.chain([head], _rows(page, styles), tail)))


def _breaks(rows: Sequence[int]) -> str:
    each = "".join(f'<brk id="{row}" max="{LAST_COLUMN}" man="1"/>' for row in rows)
    counts = f'count="{len(rows)}" manualBreakCount="{len(rows)}"'
    return f"<rowBreaks {counts}>{each}</rowBreaks>" if rows else ""


def _pane(rows: int, columns: int) -> str:
    if not (rows or columns):
        return ""
    splits = "".join(f' {n}Split="{at}"' for n, at in (("x", columns), ("y", rows)) if at)
    active = ("bottom" if rows else "top") + ("Right" if columns else "Left")
    corner = address(rows, columns)
    return f'<pane{splits} topLeftCell="{corner}" activePane="{active}" state="frozen"/>'


def _columns(page: Page, styles: Styles) -> Iterator[str]:
    for column in range(page.reach):
        style = page.column_styles.get(column)
        look = f' style="{styles.number(style)}"' if style else ""
        width = page.width(column) + 0.71  # The file counts the cell's padding; Excel does not.
        span = f'min="{column + 1}" max="{column + 1}"'
        hidden = ' hidden="1"' * (page.width(column) == 0)
        yield f'<col {span} width="{width:g}"{look}{hidden} customWidth="1"/>'


def _rows(page: Page, styles: Styles) -> Iterator[str]:
    """Yield the rows in bands, so that columns convert in bulk.

    A band has one place for each cell, so no row can hold a cell twice or out of order.
    """
    crossing: dict[int, list[Block]] = {}
    for block in page.blocks:
        for band in range(block.area.row // _BAND, block.area.last[0] // _BAND + 1):
            crossing.setdefault(band, []).append(block)
    traits, height = _row_traits(page), page.extent.height
    for top in range(0, height, _BAND):
        rows = range(top, min(top + _BAND, height))
        numbers, columns = [str(row + 1) for row in rows], dict[int, list[str]]()
        for block in crossing.get(top // _BAND, ()):
            part = slice(max(block.area.row - top, 0), block.area.last[0] + 1 - top)
            made = _band(block, styles.number(block.style), top + part.start, numbers[part])
            for column, cells in enumerate(made, block.area.column):
                if column not in columns:
                    columns[column] = [""] * len(rows)
                columns[column][part] = cells
        opening = [f'<row r="{row + 1}"{traits.get(row, "")}>' for row in rows]
        ordered = (columns[column] for column in sorted(columns))
        yield "".join(map("".join, zip(opening, *ordered, ["</row>"] * len(rows), strict=True)))


def _row_traits(page: Page) -> dict[int, str]:
    """The attributes of the rows that have a height, or take part in a fold."""
    traits = {row: f' ht="{height:g}" customHeight="1"' for row, height in page.heights.items()}
    for fold in page.folded:
        for row in fold:
            traits[row] = traits.get(row, "") + ' hidden="1" outlineLevel="1"'
        traits[fold.start - 1] = traits.get(fold.start - 1, "") + ' collapsed="1"'
    return traits


def _band(block: Block, style: int, top: int, numbers: list[str]) -> Iterator[list[str]]:
    rows = slice(top - block.area.row, top - block.area.row + len(numbers))
    for n, column in enumerate(block.columns):
        start, look, values = (
            f'<c r="{letters(block.area.column + n)}',
            f'" s="{style}"',
            column[rows],
        )
        formulas = block.formulas[n][rows] if block.formulas else [None] * len(numbers)
        plain = _are_numbers(values)
        if plain and not block.formulas:
            cells = zip(numbers, values, strict=True)
            yield [f"{start}{r}{look}><v>{v!r}</v></c>" for r, v in cells]
        elif plain and all(formulas):
            texts = escape("\x00".join(filter(None, formulas))).split("\x00")
            priced = zip(numbers, texts, values, strict=True)
            yield [f"{start}{r}{look}><f>{f}</f><v>{v!r}</v></c>" for r, f, v in priced]
        else:
            rests = map(_rest if block.formulas else _constant, values, formulas)
            yield [f"{start}{r}{look}{rest}" for r, rest in zip(numbers, rests, strict=True)]


def _are_numbers(values: Sequence[Content]) -> bool:
    return set(map(type, values)) <= {float, int} and math.isfinite(sum(values))  # type: ignore[arg-type]


def _rest(value: Content, formula: str | None) -> str:
    """A cell from its type on. NaN stands for #N/A."""
    inside = f"<f>{escape(formula)}</f>" if formula else ""
    if isinstance(value, str):
        value = value[:LONGEST_TEXT]
        if formula:
            return f' t="str">{inside}<v>{content(value)}</v></c>'
        return f' t="inlineStr"><is><t xml:space="preserve">{content(value)}</t></is></c>'
    if value is None:
        return f">{inside}</c>" if formula else "/>"
    if math.isfinite(value):
        return f">{inside}<v>{value}</v></c>"
    return f' t="e">{inside}<v>#N/A</v></c>'


#: Names and words come again and again.
_constant = lru_cache(maxsize=1 << 14, typed=True)(_rest)


def _validation(rule: Validation) -> str:
    if rule.limits:
        kind = "whole" if rule.whole else "decimal"
        formulas = [f"{limit:.15g}".upper() for limit in rule.limits]
    else:
        kind, words = "list", rule.choices or ()
        formulas = [words if isinstance(words, str) else f'"{",".join(words)}"']
    inside = "".join(f"<formula{n}>{escape(f)}</formula{n}>" for n, f in enumerate(formulas, 1))
    return (
        f'<dataValidation type="{kind}" allowBlank="1" showErrorMessage="{int(rule.strict)}" '
        f'error="{attribute(rule.message)}" sqref="{rule.area}">{inside}</dataValidation>'
    )
