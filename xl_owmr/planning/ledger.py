"""Sales by item and period."""

from dataclasses import dataclass

from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.records import Event
from xl_owmr.planning.account import Account
from xl_owmr.planning.periods import Periods


@dataclass(frozen=True, eq=False)
class Ledger:
    """Tables with a row for each item and a column for each whole period."""

    items: list[tuple[str, str]]
    calendar: Periods
    #: NaN where a period is unknown
    sold: Floats
    #: The sum of the prices on the lines, each weighted by its units, and the sum of the weights
    priced: tuple[Floats, Floats] | None
    warnings: tuple[str, ...]
    accounts: tuple[Account, ...] = ()
    #: The retailer of all the sales, if they name none
    site: str | None = None
    #: What a period with no line means: ``zero`` or ``unknown``
    absent: str = "zero"
    #: The share of each period in which the item was on the shelf, if the sales say. It is 1
    #: where they leave it open.
    in_stock: Floats | None = None
    #: Where the period ended with an empty shelf, so that demand was at least what was sold
    sold_out: Bools | None = None
    #: The promotions that the sales themselves mark
    events: tuple[Event, ...] = ()
