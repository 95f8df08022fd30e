"""The Open orders sheet."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import orders as words
from xl_owmr.layout import results
from xl_owmr.planning.record import SentLine
from xl_owmr.report import look

HEADER_ROW = 4
_HOW = (
    "Open lines count as coming, and close when a count shows them. To close one yourself, type "
    "yes or cancelled under Received; for a part, type the units. You may change Arrives and "
    "Quantity, and add a row for an order that was placed some other way."
)
_HINTS = {
    words.RETAILER: "Empty for a purchase, which goes to the warehouse.",
    words.DUE: "The day of the turn that the line was ordered for.",
    words.LAST_COUNT: "The stock when it was last counted. The next count is compared with it.",
}


def record_page(lines: Sequence[SentLine], day: date) -> Page:
    """What has been sent, in this order, and how it stands on a day."""
    page = look.result_page(results.OPEN_ORDERS, "Open orders: what has been sent")
    page.put(1, 0, f"{results.MARK}. This is the record: keep the sheet, and this line.", look.NOTE)
    rows = [
        (
            *(line.order, line.placed, line.arrives, line.supplier, line.product, line.retailer),
            *(line.quantity, _plain(line.received), _state(line, day), line.suggested, line.reason),
            *(line.due, line.counted, line.last_count, line.file),
        )
        for line in lines
    ]
    columns: dict[str, Sequence[Content | date]] = {
        header: [row[n] for row in rows] for n, header in enumerate(words.RECORD)
    }
    for header in dict.fromkeys(header for line in lines for header in line.own):
        columns[header] = [_plain(line.own.get(header)) for line in lines]
    formats = dict.fromkeys(columns, "General")
    formats |= dict.fromkeys((words.PLACED, words.ARRIVES, words.DUE, words.COUNTED), look.DATE)
    inputs = words.ARRIVES, words.QUANTITY, words.RECEIVED
    look.plain_table(page, HEADER_ROW, columns, formats, inputs)
    page.widths[words.RECORD.index(words.RECEIVED)] = 15
    page.paragraph(Area(2, 0, 1, 9), _HOW, replace(look.NOTE, colour=None))
    page.heights[3] = 6
    page.hints = {(HEADER_ROW, words.RECORD.index(name)): text for name, text in _HINTS.items()}
    page.printed = Area(0, 0, HEADER_ROW + 1 + len(lines), 11)
    return page


def _state(line: SentLine, day: date) -> str:
    if line.being_sent:
        return words.BEING_SENT
    if not line.outstanding:
        return words.CLOSED
    return words.OVERDUE if line.arrives and line.arrives < day else words.OPEN


def _plain(value: Content | date) -> Content:
    """A date as text, since its column may hold numbers too."""
    return value.isoformat() if isinstance(value, date) else value
