"""The sheets that show a day's orders, and the links between them."""

from collections.abc import Mapping, Sequence

from xl_owmr.cells.book import Book
from xl_owmr.cells.links import Link
from xl_owmr.cells.page import Page
from xl_owmr.layout import orders as words
from xl_owmr.layout import results
from xl_owmr.ordering.orders import Finding, Orders, Place
from xl_owmr.planning.account import Account
from xl_owmr.planning.history import Estimates
from xl_owmr.planning.projection import project
from xl_owmr.planning.record import SentLine
from xl_owmr.reading.parameters.workbook import Workbook
from xl_owmr.reading.saved.orders import Typed
from xl_owmr.report.attention import attention_page, item_of, listed_findings
from xl_owmr.report.item_chart import CHOICE, item_page
from xl_owmr.report.orders import OrdersPage
from xl_owmr.report.record import HEADER_ROW, record_page

#: The stock is projected day by day for so many weeks, or else for as many longer time units.
AHEAD = 6


def day_pages(
    book: Book,
    orders: Orders,
    workbook: Workbook,
    record: Sequence[SentLine] | None,
    typed: Mapping[Place, Typed],
    sent: Mapping[Place, SentLine],
    accounts: Sequence[Account],
    imported: Estimates | None,
) -> list[Page]:
    """Attention, Orders, Item chart and, once something has been sent, Open orders."""
    findings = [finding for finding in listed_findings(orders.attention) if finding.product]
    noted = [(finding.product or "", finding.retailer) for finding in findings]
    table = OrdersPage(orders, results.name_in(book, results.ORDERS), typed, sent, noted)
    lines = enumerate(record or (), HEADER_ROW + 1)
    late = {
        n.place: row for row, n in lines if n.outstanding and (n.arrives or orders.day) < orders.day
    }
    sheet = results.name_in(book, results.OPEN_ORDERS)

    def link(finding: Finding) -> Link | None:
        place = finding.product or "", finding.retailer
        if finding.kind == "overdue" and place in late:
            return Link(sheet, late[place], words.RECORD.index(words.RECEIVED))
        return table.link(place)

    ahead = project(orders, AHEAD * (7 if orders.clock and orders.clock.days <= 7 else 1), days=1)
    wanted = [item_of(f) for f in sorted(findings, key=lambda f: f.kind != "runs_out")[:1]]
    if chart := results.own_sheet(book, results.ITEM_CHART):
        wanted.insert(0, str(book.top(chart, results.MARK_ROWS).at(*CHOICE)))
    read = [*(imported.ledger.accounts if imported else ()), *accounts]
    return [
        attention_page(orders, link, ahead, read),
        table.page,
        item_page(orders, ahead, imported, workbook.settings.time_unit, wanted),
        *([] if record is None else [record_page(record, orders.day)]),
    ]
