"""When items are on sale, and what is expected of the new ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.launches import Launches
from xl_owmr.forecasting.pooling import numbered
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.names import ItemIndex, NameIndex, key_of
from xl_owmr.model.problem import Problem
from xl_owmr.planning.matching import Pair, rows_of

#: An item with no date is new if it began after this many periods, in which its Demand would have
#: sold more units than the second figure.
FEWEST_SILENT, SURPRISE = 4, 10.0


class Listing(NamedTuple):
    """What a planner has said of an item that bears on its forecast."""

    product: str
    retailer: str
    #: Its first and its last day on sale
    start: date | None = None
    end: date | None = None
    like: str | None = None
    #: As it stands now, and as it was typed before an import replaced it
    demand: float | None = None
    launch_demand: float | None = None
    #: Whether ``demand`` is known to be a forecast's, and not the planner's
    forecast: bool = False

    @property
    def is_launch(self) -> bool:
        """Whether it is said to be new, or to have been."""
        return bool(self.start or self.like or self.launch_demand)


def on_sale(
    starts: Sequence[date | None], ends: Sequence[date | None]
) -> tuple[date | None, date | None]:
    """An item is on sale while both its own dates and its product's allow."""
    return max(filter(None, starts), default=None), min(filter(None, ends), default=None)


def listings_of(problem: Problem) -> list[Listing]:
    """Those of a problem's items."""
    products, listings = {product.name: product for product in problem.products}, []
    for item in problem.items:
        product = products[item.product]
        start, end = on_sale(
            (item.on_sale_from, product.on_sale_from), (item.on_sale_until, product.on_sale_until)
        )
        own = item.error_growth is not None
        listings.append(
            Listing(*item[:2], start, end, product.like, item.demand, item.launch_demand, own)
        )
    return listings


@dataclass(frozen=True, eq=False)
class Assortment:
    """The items of the sales, and after them the new ones that have yet to sell."""

    items: list[Pair]
    #: By row, for the items that have one
    listings: dict[int, Listing]

    @classmethod
    def of(cls, sold: Sequence[Pair], listings: Sequence[Listing]) -> "Assortment":
        items, found = list(sold), {}
        rows = rows_of([listing[:2] for listing in listings], sold).tolist()
        for row, listing in zip(rows, listings, strict=True):
            if row >= 0:
                items[row], found[row] = listing[:2], listing
            elif listing.is_launch and (listing.like or listing.demand or listing.launch_demand):
                found[len(items)] = listing
                items.append(listing[:2])
        return cls(items, found)

    def on_sale(self, days: Ints | None, periods: int) -> Floats | None:
        """By item and period, the share of its days on sale. None if that is always all.

        ``days`` has the ordinal on which each period begins, and one more.
        """
        dated = {row: each for row, each in self.listings.items() if each.start or each.end}
        if days is None or not dated:
            return None
        starts = np.array([[(each.start or date.min).toordinal()] for each in dated.values()])
        ends = np.array([[(each.end or date.max).toordinal() + 1] for each in dated.values()])
        share = np.ones((len(self.items), periods))
        share[list(dated)] = np.diff(days.clip(starts, np.maximum(starts, ends))) / np.diff(days)
        return share

    def families(self) -> Ints:
        """Each item's product, or that which it is like, numbered from 0."""
        names = list(dict.fromkeys(product for product, _ in self.items))
        index, head = NameIndex(names), {name: name for name in names}
        for row, listing in self.listings.items():
            if listing.like and (like := index.find(listing.like)) >= 0:
                new, old = head[self.items[row][0]], head[names[like]]
                if new != old:
                    head = {name: old if of == new else of for name, of in head.items()}
        return numbered(key_of(head[product]) for product, _ in self.items)

    def launches(self, sold: Floats, days: Ints | None, ramp: int) -> Launches | None:
        """The items that start from an expectation, given the sales so far.

        The Demand of an item is one while it has sold for fewer than ``ramp`` periods. With no
        date and nothing that it is like, it has to have begun later than others did.
        """
        selling, periods = sold > 0, sold.shape[1]
        first = np.where(selling.any(axis=1), selling.argmax(axis=1), periods).tolist()
        # A slow mover's first sale may be late too, but the silence before it is then no surprise.
        unknown = (~np.isnan(sold)).cumsum(axis=1) == 0
        entries = []
        for row, listing in self.listings.items():
            start = first[row]
            if listing.start and days is not None:
                day = listing.start.toordinal()
                start = int(np.searchsorted(days, day, "right")) - 1
                if not days[0] <= day < days[-1]:
                    start = (day - int(days[0])) * (len(days) - 1) // int(days[-1] - days[0])
            young = periods - start < ramp
            late = young and not listing.forecast and FEWEST_SILENT <= start < periods
            late = late and (unknown[row, start - 1] or start * (listing.demand or 0) > SURPRISE)
            expected = listing.launch_demand or (listing.demand if young else None)
            if (listing.is_launch or late) and (expected or (listing.like and young)):
                entries.append((row, start, expected, listing))
        if not entries:
            return None
        rows, starts, typed, listings = zip(*entries, strict=True)
        figures: dict[str, set[float | None]] = {}
        for listing, figure in zip(listings, typed, strict=True):
            figures.setdefault(listing.product, set()).add(figure)
        likes = [(each.like or "", each.retailer) for each in listings]
        return Launches(
            np.array(rows),
            np.array(starts),
            np.array(typed, float),
            ItemIndex(self.items).find_all(likes),
            # Figures that differ from one retailer to the next are the planner's own shares.
            np.array([bool(e.like) and len(figures[e.product]) == 1 for e in listings]),
        )
