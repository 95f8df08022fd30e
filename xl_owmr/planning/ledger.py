"""Sales by item and period."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.frames import Frame, Library, to_frame
from xl_owmr.model.names import NameIndex
from xl_owmr.model.records import Event
from xl_owmr.model.wording import counted, figure
from xl_owmr.planning.account import Account
from xl_owmr.planning.periods import Periods


@dataclass(frozen=True, eq=False, repr=False)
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
    #: That of the frame that the sales came from, if they did
    library: Library | None = None

    def __repr__(self) -> str:
        first, last = (self.calendar.label(self.calendar.whole[n]) for n in (0, -1))
        periods = counted(len(self.calendar.whole), self.calendar.unit or "period")
        return (
            f"<Sales of {counted(len(self.items), 'item')} over {periods}, {first} to {last}: "
            f"{figure(np.nansum(self.sold))} units, {counted(len(self.warnings), 'warning')}>"
        )

    def to_frame(self, library: Library | None = None) -> Frame:
        """A row for each item and known period: product, retailer, period and quantity.

        A period is the date on which it begins, or its number if the sales have no dates. The
        ``library`` is "pandas" or "polars", and by default that of the frame that was read.
        """
        calendar = self.calendar
        periods = [
            calendar.first_day(n) if calendar.unit else int(calendar.label(n))
            for n in calendar.whole
        ]
        return to_frame(self._columns(periods), library or self.library)

    def to_dict(self) -> dict[str, Any]:
        """The same rows under ``sales``, for JSON, with what was read and the warnings."""
        columns = self._columns(list(map(self.calendar.label, self.calendar.whole)))
        rows = zip(*columns.values(), strict=True)
        return {
            "sales": [dict(zip(columns, row, strict=True)) for row in rows],
            "unit": self.calendar.unit,
            "absent": self.absent,
            "read": [account.to_dict() for account in self.accounts],
            "warnings": list(self.warnings),
        }

    def _columns(self, periods: list[Any]) -> dict[str, list[Any]]:
        known = ~np.isnan(self.sold)
        item, period = (places.tolist() for places in np.nonzero(known))
        return {
            "product": [self.items[n][0] for n in item],
            "retailer": [self.items[n][1] for n in item],
            "period": [periods[n] for n in period],
            "quantity": self.sold[known].tolist(),
        }

    def named_as(self, products: Iterable[str], retailers: Iterable[str]) -> "Ledger":
        """The same sales under a plan's spelling of the names: its 00417 for the export's 417.

        Names that the plan does not have stay as they are. Items that become one are added up.
        """
        product, retailer = _spelling(list(products)), _spelling(list(retailers))
        items = [(product(item[0]), retailer(item[1])) for item in self.items]
        events = tuple(
            replace(
                e,
                product=e.product and product(e.product),
                retailer=e.retailer and retailer(e.retailer),
            )
            for e in self.events
        )
        return replace(self, items=items, events=events)._merged()

    def _merged(self) -> "Ledger":
        numbers = {item: n for n, item in enumerate(dict.fromkeys(self.items))}
        if len(numbers) == len(self.items):
            return self
        rows = [numbers[item] for item in self.items]

        def added(table: Floats | Bools) -> Floats:
            sums = np.zeros((len(numbers), table.shape[1]))
            np.add.at(sums, rows, np.nan_to_num(table))
            return sums

        ones = np.ones(self.sold.shape)
        return replace(
            self,
            items=list(numbers),
            sold=np.where(added(~np.isnan(self.sold)) > 0, added(self.sold), np.nan),
            priced=self.priced and (added(self.priced[0]), added(self.priced[1])),
            in_stock=None if self.in_stock is None else added(self.in_stock) / added(ones),
            sold_out=None if self.sold_out is None else added(self.sold_out) > 0,
        )


def _spelling(known: list[str]) -> Callable[[str], str]:
    index = NameIndex(known)
    return lambda name: known[n] if (n := index.find(name)) >= 0 else name
