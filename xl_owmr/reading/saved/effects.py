"""What an import has learnt of events, read back for those that are typed after it."""

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import address
from xl_owmr.forecasting.effects import Effect
from xl_owmr.layout import results
from xl_owmr.layout.events import EFFECT_HEADERS, EFFECTS
from xl_owmr.layout.tables import MOST_ROWS
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import name_of
from xl_owmr.planning.given_events import MOST_CHANGE

_MEND = "Undo the change, or import the sales again. To overrule it, type a Change on Events."
#: The least and the most of the change, the error, the periods and the elasticity
_LIMITS = (-1, MOST_CHANGE), (0, 100), (0, 1e9), (0, 20)


def read_effects(book: Book) -> list[Effect]:
    """The rows of our sheet, or none if the book does not have it."""
    if not (name := results.own_sheet(book, EFFECTS)):
        return []
    grid = book.grid(name, MOST_ROWS)
    header = next(
        (n for n, row in grid.rows.items() if all(h in row for h in EFFECT_HEADERS)), None
    )
    if header is None:
        raise InputError(Fault(f"Some headers are gone. {_MEND}", name, "A1"))
    places, effects = [grid.rows[header].index(text) for text in EFFECT_HEADERS], []
    for row in (row for row in grid.rows if row > header):
        event, product, retailer = (name_of(grid.at(row, at)) or None for at in places[:3])
        figures = []
        for at, (low, high) in zip(places[3:], _LIMITS, strict=True):
            value = grid.at(row, at)
            if not (value is None or (isinstance(value, float) and low <= value <= high)):
                raise InputError(
                    Fault(f"This is not what was learnt. {_MEND}", name, address(row, at))
                )
            figures.append(value)
        effects.append(Effect(event, product, retailer, *figures))
    return effects
