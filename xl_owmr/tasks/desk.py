"""What lies on the buyer's desk from earlier runs: typed quantities, and orders that are out."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from xl_owmr.cells.book import Book, same_name
from xl_owmr.layout import orders as words
from xl_owmr.layout import results
from xl_owmr.model.errors import InputError
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.wording import some, spelt, units
from xl_owmr.ordering.clock import clock_of
from xl_owmr.ordering.diary import Diary
from xl_owmr.ordering.due import span_of, turns_on
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.ordering.orders import Finding, Place, point_names
from xl_owmr.planning.cautions import named
from xl_owmr.planning.receiving import Reported, after_count
from xl_owmr.planning.record import SentLine, sent_for, still_coming
from xl_owmr.reading.exports.sheets import named_sheets
from xl_owmr.reading.exports.stock.counts import Stock
from xl_owmr.reading.exports.stock.open_orders import read_open_orders
from xl_owmr.reading.exports.stock.table import Occasion, Points
from xl_owmr.reading.parameters.workbook import Workbook
from xl_owmr.reading.saved.orders import OrdersSheet, SheetLine, Typed
from xl_owmr.reading.saved.record import read_record
from xl_owmr.reading.values.text import fold
from xl_owmr.tasks.stock import exported_open_orders


def whole_record(
    book: Book, replaced: Book | None, places: Sequence[Place]
) -> tuple[list[SentLine] | None, list[str]]:
    """A book's record, with what was sent later from the copy that it replaces; and warnings."""
    record = read_record(book, places)
    if not (replaced and (other := read_record(replaced, places))):
        return record, []
    record, known = record or [], set(places)
    last = max((line.placed for line in record if line.placed), default=date.min)
    had = {(line.order, line.place) for line in record}
    later = [line for line in other if line.place in known and (line.placed or last) >= last]
    if not (later := [line for line in later if (line.order, line.place) not in had]):
        return record or None, []
    numbers = some(list(dict.fromkeys(line.order or "one with no number" for line in later)))
    text = f"The output had sent orders that this workbook lacks. They are kept: {numbers}."
    return [*later, *record], [text]


def not_sent_again(line: SheetLine, sent: SentLine) -> str:
    """The warning of a Final that came too late."""
    return (
        f"{named([line.place])}: the Final of {units(line.quantity)} is not used, since "
        f"{units(sent.quantity)} were sent as {sent.order}. If you have that order changed, change "
        "its Quantity on Open orders."
    )


class Desk:
    """``record`` is None until something has been sent. `open_orders` brings it up to date."""

    def __init__(self, book: Book, workbook: Workbook, day: date, replaced: Book | None) -> None:
        self._book, self._replaced, self._workbook, self._day = book, replaced, workbook, day
        self._places, self._clock = point_names(workbook.problem), clock_of(workbook.settings, day)
        self.record, self.warnings = whole_record(book, replaced, self._places)
        self._placed = {(line.placed, line.place) for line in self.record or ()}
        self.noticed: list[Finding] = []
        if halted := dict.fromkeys(n.order or "" for n in self.record or () if n.being_sent):
            self._notice("not_sent", f"Send was stopped at {some(list(halted))}. Run it again.")

    def open_orders(
        self, stock: Stock, export: Path | None, plan: Plan, forecast: Flow | None
    ) -> list[OpenOrder]:
        """All that is still to come, each order once. Our lines that have come are closed."""
        reported: list[OpenOrder] = []
        if export:
            reported, warnings = exported_open_orders(self._book, export, self._workbook)
            self.warnings += warnings
        for more in stock.open_orders, self._users_own():
            covered = {(order.product, order.retailer) for order in reported}
            reported += [order for order in more if (order.product, order.retailer) not in covered]
        if not self.record:
            return reported
        new = Reported(
            min(stock.counted or self._day, self._day), stock.by_point, reported, bool(export)
        )
        record = after_count(self.record, new, plan, self._clock, forecast)
        since = self._day
        if clock := self._clock:
            since = clock.day(span_of(Diary(evaluation_of(plan)), clock.span(since))[0])
        self.record = [line for line in record if line.is_worth_keeping(self._day, since)]
        return list(still_coming(self.record, reported))

    def sent(self, plan: Plan) -> dict[Place, SentLine]:
        """The places whose order for this day, or for the turn that is now due, has gone out."""
        if not self.record:
            return {}
        due: dict[Place, date | None] = dict.fromkeys(self._places)
        if clock := self._clock:
            turns, _ = turns_on(Diary(evaluation_of(plan), clock), clock.span(self._day))
            due.update(zip(self._places, clock.days_at(turns.placed).tolist(), strict=True))
        return sent_for(self.record, self._day, due)

    def typed(self, sent: dict[Place, SentLine]) -> dict[Place, Typed]:
        """What the buyer has typed for this day, on lines that have not been ``sent``."""
        lines: dict[Place, SheetLine] = {}
        for book in filter(None, (self._replaced, self._book)):
            if sheet := OrdersSheet.find(book):
                table = sheet.table()
                typed_only = sheet.day == self._day or self.record is None
                found = sheet.lines(self._places, table, typed_only)
                if sheet.day == self._day:
                    table.check()
                    lines |= {line.place: line for line in found}
                else:
                    self._note_dropped(sheet.day, found)
        for place in sent.keys() & lines.keys():
            if (line := lines.pop(place)).final not in (None, sent[place].quantity):
                self.warnings.append(not_sent_again(line, sent[place]))
        return {place: Typed(line.final, line.reason) for place, line in lines.items()}

    def _note_dropped(self, day: date, lines: Sequence[SheetLine]) -> None:
        """Name what was to go on another day. Until Send is in use, only Finals can be told."""
        due = (n for n in lines if n.final or (self.record is not None and (n.due or day) <= day))
        if lost := [n.place for n in due if n.quantity and (day, n.place) not in self._placed]:
            text = f"These lines for {spelt(day)} were not sent, and are dropped: {named(lost)}."
            self._notice("not_sent", text)

    def _users_own(self) -> list[OpenOrder]:
        """The orders on the user's own sheet of this name, if it has our columns."""
        book, needed = self._book, {fold(h) for h in (words.PRODUCT, words.QUANTITY, words.ARRIVES)}
        name = same_name(book.sheet_names(), results.OPEN_ORDERS)
        if not name or name == results.own_sheet(book, results.OPEN_ORDERS):
            return []
        top = book.top(name, results.MARK_ROWS).rows.values()
        if not any(needed <= set(map(fold, row)) for row in top):
            return []
        try:
            occasion = Occasion(Points(self._workbook.problem), None, None, None, True)
            found = read_open_orders(named_sheets(book, name), occasion)
            orders, warnings = found.lines, list(found.warnings)
        except InputError as error:
            orders, warnings = [], [f"The sheet {name} is not counted. {error.describe(1)}"]
        self.warnings += warnings
        return orders

    def _notice(self, kind: str, text: str) -> None:
        self.noticed.append(Finding(kind, None, None, 0.0, text))
        self.warnings.append(text)
