"""Which events touch which items, period by period."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, runs
from xl_owmr.model.names import NameIndex, key_of
from xl_owmr.model.records import Event


class Spells(NamedTuple):
    """The events of one period: an entry for each event, item and stretch of days.

    A stretch ends wherever any event starts or ends, so the events within one coincide.
    """

    #: Its place among the calendar's events, and the number of its name
    event: Ints
    name: Ints
    item: Ints
    #: The same for all entries of one item and stretch
    stretch: Ints
    #: The stretch's share of the period
    share: Floats
    discount: Floats
    #: NaN where it is to be learnt
    change: Floats


class EventCalendar:
    """Events, laid over some items. Names, products and retailers are numbered from 0.

    ``marked`` events are those that the sales themselves show. They give way to typed ones.
    """

    def __init__(
        self,
        items: Sequence[tuple[str, str]],
        typed: Sequence[Event],
        marked: Sequence[Event] = (),
    ) -> None:
        self.events = events = [*typed, *marked]
        self.products, self.product = _numbered([item[0] for item in items])
        self.retailers, self.retailer = _numbered([item[1] for item in items])
        self.names, self._name = _numbered([event.name for event in events])
        self._start = np.array([event.start.toordinal() for event in events], np.intp)
        self._end = np.array([event.end.toordinal() + 1 for event in events], np.intp)
        self._discount = np.array([event.discount or 0 for event in events], float)
        self._change = np.array([event.change for event in events], float)
        self._marked = np.arange(len(events)) >= len(typed)
        #: Of two rows for one event, that which names more counts; and then the later one.
        self._rank = np.array([bool(e.product) + bool(e.retailer) for e in events], np.intp)
        self._items, self._first, self._count = self._scopes()

    def between(self, first_day: int, end_day: int) -> Spells | None:
        """The events from one day to before another, which are ordinals. None if there are none."""
        start, end = self._start.clip(first_day, end_day), self._end.clip(first_day, end_day)
        active = np.flatnonzero((start < end) & (self._count > 0))
        if not len(active):
            return None
        active = active[np.argsort(self._rank[active], kind="stable")][::-1]
        edges = np.union1d(start[active], end[active])
        which, part = np.nonzero((start[active, None] <= edges) & (edges < end[active, None]))
        count = self._count[active[which]]
        item = self._items[runs(self._first[active[which]], count)]
        event, part = np.repeat(active[which], count), np.repeat(part, count)
        stretch = np.unique(part * len(self.product) + item, return_inverse=True)[1]
        kept = np.unique(stretch * len(self.names) + self._name[event], return_index=True)[1]
        marked = self._marked[event[kept]]
        kept = kept[~(marked & (np.bincount(stretch[kept], ~marked) > 0)[stretch[kept]])]
        event, share = event[kept], np.diff(edges)[part[kept]] / (end_day - first_day)
        figures = share, self._discount[event], self._change[event]
        return Spells(event, self._name[event], item[kept], stretch[kept], *figures)

    def each(self) -> Spells:
        """An entry for each event and item, whatever the dates, as if it were alone in a period."""
        event = np.repeat(np.arange(len(self.events)), self._count)
        item, alone = self._items[runs(self._first, self._count)], np.arange(len(event))
        figures = np.ones(len(event)), self._discount[event], self._change[event]
        return Spells(event, self._name[event], item, alone, *figures)

    def _scopes(self) -> tuple[Ints, Ints, Ints]:
        """Lists of items end to end, and for each event where its list begins and its length."""
        products, retailers = NameIndex(self.products), NameIndex(self.retailers)
        scopes = [
            (
                products.find(event.product) if event.product else None,
                retailers.find(event.retailer) if event.retailer else None,
            )
            for event in self.events
        ]
        lists = {scope: list[int]() for scope in scopes}
        for item, (p, r) in enumerate(
            zip(self.product.tolist(), self.retailer.tolist(), strict=True)
        ):
            for scope in (None, None), (p, None), (None, r), (p, r):
                if scope in lists:
                    lists[scope].append(item)
        count = np.array([len(items) for items in lists.values()], np.intp)
        number = {scope: n for n, scope in enumerate(lists)}
        of_event = np.array([number[scope] for scope in scopes], np.intp)
        items = np.array([item for items in lists.values() for item in items], np.intp)
        return items, (count.cumsum() - count)[of_event], count[of_event]


def _numbered(names: Sequence[str]) -> tuple[list[str], Ints]:
    """The different names, and each name's number among them."""
    seen: dict[str, tuple[int, str]] = {}
    numbers = [seen.setdefault(key_of(name), (len(seen), name))[0] for name in names]
    return [name for _, name in seen.values()], np.array(numbers, np.intp)
