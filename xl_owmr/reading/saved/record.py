"""Our Open orders sheet: the record of what has been sent."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import LAST_ROW, Unreadable, Value
from xl_owmr.layout import orders as words
from xl_owmr.layout import results
from xl_owmr.model.names import ItemIndex, name_of
from xl_owmr.ordering.orders import Place
from xl_owmr.planning.receiving import BY_COUNT
from xl_owmr.planning.record import SentLine
from xl_owmr.reading.saved.rows import Rows, day_in
from xl_owmr.reading.values.numbers import Numbers
from xl_owmr.reading.values.text import fold, yes_or_no

_CLOSING = {fold(word) for word in (BY_COUNT, "received", "cancelled", "canceled", "closed", "ok")}


def read_record(book: Book, places: Sequence[Place]) -> list[SentLine] | None:
    """The lines, under the plan's spelling of those ``places`` that it has; None for no sheet."""
    if not (name := results.own_sheet(book, results.OPEN_ORDERS)):
        return None
    needed = [h for h in words.RECORD if h not in (words.SUPPLIER, words.SUGGESTED, words.REASON)]
    table = Rows(book.grid(name, LAST_ROW), needed, "Undo the change, or type it in again.")
    table.keep([words.PRODUCT, words.QUANTITY])
    products, retailers = table.texts(words.PRODUCT), table.texts(words.RETAILER)
    quantities = table.quantities(words.QUANTITY)
    table.check()
    points = ItemIndex(places).find_all(zip(products, retailers, strict=True)).tolist()
    own = {h: table.read(h, _as_it_is) for h in table.columns if h not in words.RECORD}
    columns = zip(
        table.texts(words.ORDER),
        table.days(words.PLACED),
        table.days(words.ARRIVES),
        table.texts(words.SUPPLIER),
        table.read(words.RECEIVED, _received),
        table.numbers(words.SUGGESTED),
        table.texts(words.REASON),
        table.days(words.DUE),
        table.days(words.COUNTED),
        table.numbers(words.LAST_COUNT),
        table.read(words.FILE, str),
        [state == words.BEING_SENT for state in table.values(words.STATE)],
        strict=True,
    )
    lines = []
    for n, (product, quantity, rest) in enumerate(zip(products, quantities, columns, strict=True)):
        if product is None or quantity is None:
            header = words.QUANTITY if product else words.PRODUCT
            table.refuse(header, n, f"This line has no {header}. Type it, or delete the row.")
            continue
        product, retailer = places[points[n]] if points[n] >= 0 else (product, retailers[n])
        line = SentLine(product, retailer, quantity, *rest)
        lines.append(replace(line, own={h: cells[n] for h, cells in own.items()}) if own else line)
    table.check()
    return lines


def _received(value: Value) -> float | str | date | None:
    if isinstance(value, float) and value >= 0:
        return value
    if isinstance(value, str | bool) and not str(value).strip().isdigit():
        if (said := yes_or_no(value)) is not None:
            return "yes" if said else None
        if fold(value) in _CLOSING:
            return name_of(value)
    try:
        return abs(Numbers(()).read(value)) if str(value).strip().isdigit() else day_in(value)
    except ValueError:
        raise ValueError("Type yes, cancelled, the date, or the units that have come.") from None


def _as_it_is(value: Value) -> str | float | date | None:
    if isinstance(value, datetime):
        return value.date()
    return (
        None if isinstance(value, Unreadable) else str(value) if isinstance(value, bool) else value
    )
