"""The Orders sheet as the buyer has left it."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import LAST_ROW, address
from xl_owmr.layout import orders as words
from xl_owmr.layout import results
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import ItemIndex
from xl_owmr.ordering.orders import Place
from xl_owmr.reading.saved.rows import Rows, day_in

_MEND = "Undo the change, or delete this sheet and work out the orders again."


class Typed(NamedTuple):
    """What the buyer has typed on a line."""

    final: float | None
    reason: str | None


class SheetLine(NamedTuple):
    """A row, which counts from 0. One that the buyer has added has nothing ``suggested``."""

    row: int
    place: Place
    suggested: float | None
    final: float | None
    reason: str | None
    #: The Final that the other lines allow for
    last_final: float | None
    due: date | None
    arrives: date | None
    on_hand: float | None
    backorders: float | None
    sent_as: str | None

    @property
    def quantity(self) -> float:
        return (self.suggested or 0.0) if self.final is None else self.final


@dataclass(frozen=True)
class OrdersSheet:
    """Our Orders sheet, of which only the top has been read so far."""

    book: Book
    name: str
    #: The date that it was worked out for
    day: date
    is_outdated: bool

    @classmethod
    def find(cls, book: Book) -> "OrdersSheet | None":
        """None if there is none, or it is cleared, or of a release that had no Final."""
        if not (name := results.own_sheet(book, results.ORDERS)):
            return None
        top = book.top(name, results.MARK_ROWS)
        for row in top.rows:
            if words.DATE in top.rows[row]:
                column = top.rows[row].index(words.DATE) + 1
                try:
                    day = day_in(top.at(row, column))
                except ValueError:
                    text = f"The date of these orders is gone. {_MEND}"
                    raise InputError(Fault(text, name, address(row, column))) from None
                return cls(book, name, day, str(top.at(0, 0)).startswith(results.OUTDATED))
        if any(words.FINAL in cells for cells in top.rows.values()):
            raise InputError(
                Fault(f"The {words.DATE} of these orders is gone. {_MEND}", name, "A3")
            )
        return None

    def table(self) -> Rows:
        needed = words.PRODUCT, words.RETAILER, words.SUGGESTED, words.FINAL
        return Rows(self.book.grid(self.name, LAST_ROW), needed, _MEND)

    def lines(self, places: list[Place], table: Rows, typed_only: bool = False) -> list[SheetLine]:
        """The rows, under the plan's spelling of the ``places``. Faults are left in ``table``."""
        table.keep([words.FINAL, words.REASON, *[words.SUGGESTED] * (not typed_only)])
        if not table.rows:
            return []
        names = list(zip(table.texts(words.PRODUCT), table.texts(words.RETAILER), strict=True))
        columns = zip(
            table.quantities(words.SUGGESTED),
            table.quantities(words.FINAL),
            table.texts(words.REASON),
            table.numbers(words.LAST_FINAL),
            table.days(words.DUE),
            table.days(words.ARRIVES),
            table.numbers(words.ON_HAND),
            table.numbers(words.BACKORDERS),
            table.texts(words.SENT_AS),
            strict=True,
        )
        points, lines = ItemIndex(places).find_all(names).tolist(), dict[int, SheetLine]()
        for n, (point, figures) in enumerate(zip(points, columns, strict=True)):
            line = SheetLine(table.rows[n], places[point], *figures)
            what = f"{names[n][0] or 'no product'} at {names[n][1] or 'the warehouse'}"
            if point < 0 and line.quantity:
                text = f"The plan does not have {what}. Mend the names, or delete the row."
                table.refuse(words.PRODUCT, n, text)
            elif point >= 0 and (first := lines.setdefault(point, line)) is not line:
                text = f"{what} is on row {first.row + 1} too. Keep one of the two."
                table.refuse(words.PRODUCT, n, text)
        return list(lines.values())
