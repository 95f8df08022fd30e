"""Sending what is on the Orders sheet, exactly once. `outbox` says how that outlives a crash."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path, PureWindowsPath

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import address
from xl_owmr.layout import orders as words
from xl_owmr.layout import results
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import ItemIndex
from xl_owmr.model.wording import counted, some, spelt
from xl_owmr.ordering.orders import Place, point_names
from xl_owmr.planning.breaches import broken_by
from xl_owmr.planning.cautions import named
from xl_owmr.planning.record import SentLine, sent_for
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.parameters.workbook import read_parameters, sources_of
from xl_owmr.reading.saved.orders import OrdersSheet, SheetLine
from xl_owmr.report.order_files import Catalogue, FileForm, guarded_names
from xl_owmr.report.order_lines import DECIMALS
from xl_owmr.report.purchase_orders import purchase_orders_page
from xl_owmr.report.record import record_page
from xl_owmr.tasks import outbox
from xl_owmr.tasks.desk import not_sent_again, whole_record
from xl_owmr.tasks.sources import SourceFiles
from xl_owmr.xlsx.disk import make_folder, read_file

_AGAIN = "Run Morning or Orders, look at the lines, and send then."


@dataclass(frozen=True)
class Sent:
    """The files that this run put in the folder, and how many lines they have."""

    files: list[Path]
    lines: int
    warnings: list[str]

    @property
    def text(self) -> str:
        if not self.files:
            return "There is nothing to send that has not been sent."
        return (
            f"Sent {counted(self.lines, 'line')} in {counted(len(self.files), 'file')} to "
            f"{self.files[0].parent}. They are on Open orders."
        )


def send_folder(book: Book, folder: Path | None) -> Path:
    """The folder that the setting Send to names, or else ``orders``, from the workbook's."""
    return SourceFiles(settings_in(book), folder).path("send_to", "orders") or Path()


def send_book(book: Book, to: Path, save: Callable[[], None], replaced: Book | None = None) -> Sent:
    """Write a file for each supplier and one of transfers, and record their lines.

    ``save`` makes the book durable, and ``replaced`` is the other workbook that this will replace.
    What an earlier run left half done is finished.
    """
    sending = _Sending(book, to, replaced)
    new = sending.numbered(sending.unsent())
    by_file = defaultdict[str, list[SentLine]](list)
    for line in new:
        by_file[line.file or ""].append(line)
    if new:
        make_folder(to)
    for file, lines in by_file.items():
        outbox.stage(Path(file), sending.form.file(lines, sending.catalogue))
    if new:
        sending.record[:0] = new
        sending.draw_record()
        save()
    files = sending.release()
    sending.draw_all()
    save()
    released = {file.name for file in files}
    count = sum(PureWindowsPath(line.file or "").name in released for line in sending.record)
    return Sent(files, count, [*sending.warnings, *guarded_names(new)])


class _Sending:
    """A workbook's lines and its record, read and checked before anything is written."""

    def __init__(self, book: Book, to: Path, replaced: Book | None) -> None:
        self._book, self._to, self._workbook = book, to, read_parameters(book)
        self._places = point_names(self._workbook.problem)
        self.form = FileForm.on(sources_of(self._workbook).settings)
        self.catalogue = Catalogue(self._workbook.problem)
        record, self.warnings = whole_record(book, replaced, self._places)
        self.record, sheet = record or [], OrdersSheet.find(book)
        self._day = sheet.day if sheet else date.today()
        self._lines: list[SheetLine] = []
        if sheet and not sheet.is_outdated:
            self._table = sheet.table()
            self._lines = sheet.lines(self._places, self._table)
            self._table.check()
        elif not any(line.being_sent for line in self.record):
            state = "These orders are out of date" if sheet else "There are no orders to send"
            raise InputError(Fault(f"{state}. {_AGAIN}", sheet.name if sheet else results.ORDERS))

    def unsent(self) -> list[SheetLine]:
        """The lines that are to go now."""
        self.record[:0] = self._unrecorded()
        lines, sent = [], self._sent()
        for line in self._lines:
            if line.place not in sent:
                lines += [line] * (round(line.quantity, DECIMALS) > 0)
            elif line.final not in (None, sent[line.place].quantity):
                self.warnings.append(not_sent_again(line, sent[line.place]))
        if marked := [line.place for line in lines if line.sent_as]:
            lines = [line for line in lines if not line.sent_as]
            self.warnings.append(
                f"Not on the record, but not sent either, as they have a number under "
                f"{words.SENT_AS}. To send them again, clear it: {named(marked)}."
            )
        if added := [line.row for line in lines if line.suggested is None]:
            text = f"This row has been added, and has no dates yet. {_AGAIN}"
            raise InputError(*(Fault(text, self._table.grid.name, address(n, 0)) for n in added))
        if self._workbook.settings.calendar == "none":
            later = {
                n.place: n for n in lines if n.final is None and (n.due or date.min) > self._day
            }
            lines = [line for line in lines if line.place not in later]
            if later:
                text = f"Not sent, as they are due on a later day: {named(list(later))}."
                self.warnings.append(text)
        self.warnings += self._cautions(lines)
        return lines

    def numbered(self, lines: Sequence[SheetLine]) -> list[SentLine]:
        """The lines as they go on the record: an order for each supplier and for each retailer."""
        day, to, products = self._day, self._to.absolute(), self.catalogue.products
        taken = [line.order for line in self.record]
        taken += [outbox.number_in(file.name) for file in outbox.files_of(to, day)]
        purchases, transfers = (
            outbox.next_numbers(kind, day, taken) for kind in (outbox.PURCHASE, outbox.TRANSFER)
        )
        points = {place: n for n, place in enumerate(self._places)}
        orders = defaultdict[Place, list[SheetLine]](list)
        for line in sorted(lines, key=lambda line: (bool(line.place[1]), points[line.place])):
            product, retailer = line.place
            orders["" if retailer else products[product].supplier or "", retailer].append(line)
        new, transfers_file = [], None
        for (supplier, retailer), group in orders.items():
            number = next(transfers if retailer else purchases)
            name = outbox.file_name(number, "transfers" if retailer else supplier)
            if retailer:
                name = transfers_file = transfers_file or name
            new += [self._recorded(n, n.quantity, number, to / name, True) for n in group]
        return new

    def release(self) -> list[Path]:
        """Put every file that is recorded and waits into its folder, and return those."""
        released: dict[str, Path | None] = {}
        for file in dict.fromkeys(line.file or "" for line in self.record if line.being_sent):
            here = self._to / PureWindowsPath(file).name  # The folder may have been moved.
            paths = [here] if here.absolute() == Path(file) else [Path(file), here]
            released[file] = next(filter(None, map(outbox.release, paths)), None)
            if not (released[file] or any(path.exists() for path in paths)):
                self.warnings.append(
                    f"A Send that was stopped had released {file}, which is no longer there. If "
                    "your system has not taken it, delete its lines on Open orders, and order anew."
                )
        for n, line in enumerate(self.record):
            if line.being_sent:
                path = released[line.file or ""]
                name = str(path.absolute()) if path else line.file
                self.record[n] = replace(line, being_sent=False, file=name)
        return list(filter(None, released.values()))

    def draw_record(self) -> None:
        results.draw(self._book, [record_page(self.record, self._day)])

    def draw_all(self) -> None:
        """The record, the day's purchases to print, and the numbers beside the lines."""
        book, sent = self._book, self._sent()
        if self.record:
            self.draw_record()
        if bought := [
            n for n in self.record if n.placed == self._day and n.file and not n.retailer
        ]:
            bought.sort(key=lambda line: line.order or "")
            results.draw(book, [purchase_orders_page(bought, self.catalogue)])
        if sent and (at := self._table.columns.get(words.SENT_AS)):
            numbers = {(n.row, at): sent[n.place].order for n in self._lines if n.place in sent}
            with suppress(InputError):  # The user has protected it, or put a formula there.
                book.edit({self._table.grid.name: numbers})
        results.put_day_first(book, results.PURCHASE_ORDERS if bought else results.OPEN_ORDERS)

    def _sent(self) -> dict[Place, SentLine]:
        return sent_for(self.record, self._day, {line.place: line.due for line in self._lines})

    def _recorded(
        self, line: SheetLine, quantity: float, order: str | None, file: Path, being_sent: bool
    ) -> SentLine:
        product, retailer = line.place
        owed = (line.backorders or 0) * bool(retailer)
        return SentLine(
            *(product, retailer, round(quantity, DECIMALS), order, self._day, line.arrives),
            supplier=None if retailer else self.catalogue.products[product].supplier,
            suggested=line.suggested,
            reason=line.reason,
            due=line.due,
            counted=self._day,
            last_count=None if line.on_hand is None else line.on_hand - owed,
            file=str(file),
            being_sent=being_sent,
        )

    def _unrecorded(self) -> list[SentLine]:
        """The lines in today's files that the record lacks, as after a Send from another copy."""
        known, found = {line.order for line in self.record}, list[SentLine]()
        for file in outbox.files_of(self._to.absolute(), self._day):
            if (number := outbox.number_in(file.name)) in known:
                continue
            index, rows = ItemIndex(line.place for line in self._lines), []
            with suppress(ValueError):  # Then it is not one of ours.
                rows = [(index.find(*row[1:3]), row) for row in self.form.read(read_file(file))]
            lines = [
                self._recorded(self._lines[n], units, order or number, file, False)
                for n, (order, _, _, units) in rows
                if n >= 0
            ]
            found += lines
            self.warnings.append(
                f"{file} was not on the record. Its lines are now, and are not sent again."
                if lines
                else f"{file} is named like one of today's orders, but has none of their lines. "
                "Check that it is not the same order in another form."
            )
        return found

    def _cautions(self, lines: Sequence[SheetLine]) -> Iterator[str]:
        if lines and self._day < date.today():
            yield f"These are the orders that were worked out for {spelt(self._day)}."
        typed = {line.place for line in self._lines if line.final is not None}
        yield from broken_by(self._workbook.problem, {n.place: n.quantity for n in lines}, typed)
        changed = {n.place[0] for n in self._lines if n.place[1] and n.final != n.last_final}
        if stale := [
            p
            for p, shop in (n.place for n in lines if n.final is None)
            if not shop and p in changed
        ]:
            yield (
                f"Bought as on the sheet, before it allowed for the Finals on their transfers: "
                f"{some(stale)}. The next purchase makes up for it."
            )
