"""The Mapping sheet, and the Last count sheet."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from xl_owmr.cells.grid import Area, address
from xl_owmr.cells.page import LINE_HEIGHT, Content, Page, Validation
from xl_owmr.layout import mapping as layout
from xl_owmr.layout.mapping import ANSWER_COLUMN, ASKING, HEADER_ROW, HEADERS, MappingRow
from xl_owmr.layout.results import MARK
from xl_owmr.planning.doubts import PastCount
from xl_owmr.report import look

#: Empty rows to type in, under the others
SPARE_ROWS = 5
_WIDTHS = (12, 10, 32, 22, 22, 80)
#: Excel's limit on the characters of a list that a cell offers
_LONGEST_LIST = 255
_HELP = (
    "To correct a row, pick Your answer; to agree with it, type ok. To link an old code to a new "
    "one, add a row of the Kind product, with the old code In the file and the new one as Your "
    "answer. For a unit, the answer is the pieces in it."
)


def answer_cell(number: int) -> str:
    """Where the answer to a row goes. Rows count from 0."""
    return address(HEADER_ROW + 1 + number, ANSWER_COLUMN)


def mapping_page(rows: Sequence[MappingRow]) -> Page:
    """How each export was read, with a column for the planner's answers."""
    page = Page(layout.MAPPING, widths=dict(enumerate(_WIDTHS)), heights={0: 26})
    page.put(0, 0, "How your exports were read", look.TITLE)
    page.put(1, 0, f"{MARK}. Each run keeps Your answer, and writes the rest anew.", look.NOTE)
    look.notes(page, 2, len(HEADERS), [_HELP])
    look.header(page, HEADER_ROW, 0, HEADERS)
    first, text = HEADER_ROW + 1, replace(look.WORDS, number="@", wrap=True)
    typed = replace(look.INPUT, number="@", align="left")
    cells = [(r.file, r.kind, r.name, r.taken, r.answer, r.why) for r in rows]
    columns = [[value or None for value in column] for column in zip(*cells, strict=True)]
    page.block(first, 0, columns, text)
    page.block(first, ANSWER_COLUMN, columns[ANSWER_COLUMN : ANSWER_COLUMN + 1], typed)
    for column in (0, 1, 2, ANSWER_COLUMN):
        page.block(first + len(rows), column, [[None] * SPARE_ROWS], typed)
    for at, (row, texts) in enumerate(zip(rows, cells, strict=True), first):
        if row.why.startswith(ASKING):
            page.put(at, len(HEADERS) - 1, row.why, replace(look.WARNING, number="@", wrap=True))
        lines = max(math.ceil(1.05 * len(t) / w) for t, w in zip(texts, _WIDTHS, strict=True))
        if lines > 1:
            page.heights[at] = LINE_HEIGHT * lines + 2
    taken = Area(first, HEADERS.index("Taken as"), max(len(rows), 1))
    mend = "The next run writes this column anew. Type your correction under Your answer."
    page.validations.append(Validation(taken, mend, limits=(0, 0)))
    at = first
    for options, run in itertools.groupby(rows, lambda row: row.options):
        area = Area(at, ANSWER_COLUMN, len(list(run)))
        at += area.height
        if options and len(",".join(options)) < _LONGEST_LIST and "," not in "".join(options):
            page.validations.append(
                Validation(area, "Pick one, or type ok.", options, strict=False)
            )
    page.filtered, page.frozen = Area(HEADER_ROW, 0, len(rows) + 1, len(HEADERS)), (first, 0)
    return page


def last_count_page(names: Sequence[tuple[str, str | None]], counts: Sequence[PastCount]) -> Page:
    """The latest count of each point, and the one before it."""
    page = look.result_page(layout.LAST_COUNT, "The last counts, by which the next is checked")
    columns: list[Sequence[Content | date]] = [[name[n] for name in names] for n in (0, 1)]
    for count in counts:
        known = (~np.isnan(count.on_hand)).tolist()
        for values in [count.day] * len(names), count.on_hand.tolist(), count.to_come.tolist():
            columns.append([v if ok else None for v, ok in zip(values, known, strict=True)])
    table = dict(zip(layout.COUNT_HEADERS, columns, strict=False))
    figures = dict.fromkeys((name for name in table if name.startswith(("On", "To"))), "General")
    look.plain_table(page, 3, table, {"Product": "@", "Retailer": "@", **figures})
    return page
