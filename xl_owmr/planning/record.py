"""The record of what has been sent, and how it is joined to what the planner's system reports."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.ordering.orders import Place

#: A closed line stays on the record for this long after it was due.
KEPT = timedelta(7)
#: Two systems may differ by this much on the day on which one order arrives.
LEEWAY = timedelta(3)


@dataclass(frozen=True)
class SentLine:
    """One line of an order that has been sent. With no retailer it is a purchase."""

    product: str
    retailer: str | None
    quantity: float
    order: str | None = None
    placed: date | None = None
    arrives: date | None = None
    supplier: str | None = None
    #: The units that have come, or else the word or the day that closes the line
    received: float | str | date | None = None
    suggested: float | None = None
    reason: str | None = None
    #: The day of the turn that it was ordered for
    due: date | None = None
    #: The last day on which its place was counted while it was open, and the stock then
    counted: date | None = None
    last_count: float | None = None
    file: str | None = None
    #: Whether its file may still be waiting to be put in the folder
    being_sent: bool = False
    #: What stands in columns that the planner has added, by header
    own: Mapping[str, str | float | date | None] = field(default_factory=dict)

    @property
    def place(self) -> Place:
        return self.product, self.retailer

    @property
    def outstanding(self) -> float:
        """The units that are still to come."""
        if isinstance(self.received, float):
            return max(self.quantity - self.received, 0)
        return self.quantity if self.received is None else 0

    def as_open_order(self) -> OpenOrder:
        return OpenOrder(*self.place, self.outstanding, self.arrives, self.placed, self.order)

    def is_worth_keeping(self, day: date, since: date) -> bool:
        """Whether it is open, closed lately, or was ordered for a turn ``since`` some day."""
        days = [self.arrives, self.placed, self.counted, self.due]
        last = max(filter(None, days), default=day)
        return bool(self.outstanding or self.being_sent or last >= min(day - KEPT, since))


def sent_for(
    record: Sequence[SentLine], day: date, due: Mapping[Place, date | None]
) -> dict[Place, SentLine]:
    """The lines that went out on a day, or for the turn that each place has ``due`` then."""
    ours = (line for line in record if line.file and line.place in due)
    return {n.place: n for n in ours if n.placed == day or (n.due and n.due == due[n.place])}


def twins(record: Sequence[SentLine], exported: Sequence[OpenOrder]) -> dict[int, int]:
    """For each line of the record that an export has too, its number there.

    A system may give an order a number of its own. So lines of one place are paired by the order's
    number, then by the day placed, and then by when they arrive. Open lines are paired first.
    """
    free, pairs = defaultdict[Place, list[int]](list), dict[int, int]()
    for n, order in enumerate(exported):
        free[order.product, order.retailer].append(n)
    numbers = {line.order for line in record} - {None}
    listed = [n for n, line in enumerate(record) if line.place in free]
    for alike in _LIKENESSES:
        for n in listed:
            ours = record[n]
            if n in pairs or not (ours.outstanding or alike is _same_number):
                continue
            for other in free[ours.place]:
                theirs = exported[other]
                if alike(ours, theirs) and (alike is _same_number or theirs.order not in numbers):
                    free[ours.place].remove(other)
                    pairs[n] = other
                    break
    return pairs


def still_coming(record: Sequence[SentLine], exported: Sequence[OpenOrder]) -> Iterator[OpenOrder]:
    """The open orders of the record and of an export, each once.

    Of a line that both have, the export knows the quantity and the day best. But if the planner has
    marked it as received, it is.
    """
    pairs = twins(record, exported)
    paired = set(pairs.values())
    yield from (order for n, order in enumerate(exported) if n not in paired)
    for n, line in enumerate(record):
        if n in pairs and line.outstanding:
            theirs = exported[pairs[n]]
            days = theirs.arrives or line.arrives, line.placed
            yield OpenOrder(*line.place, theirs.quantity, *days, line.order)
        elif line.outstanding:
            yield line.as_open_order()


def _same_number(ours: SentLine, theirs: OpenOrder) -> bool:
    return bool(ours.order) and ours.order == theirs.order


def _placed_together(ours: SentLine, theirs: OpenOrder) -> bool:
    return bool(ours.placed) and ours.placed == theirs.placed


def _may_be_one(ours: SentLine, theirs: OpenOrder) -> bool:
    """An order that was placed before ours is another."""
    return not (ours.placed and theirs.placed and theirs.placed < ours.placed)


def _due_together(ours: SentLine, theirs: OpenOrder) -> bool:
    return _may_be_one(ours, theirs) and bool(ours.arrives) and ours.arrives == theirs.arrives


def _as_many(ours: SentLine, theirs: OpenOrder) -> bool:
    """The same quantity, a little earlier than ours or put off."""
    early = ours.arrives and theirs.arrives and theirs.arrives < ours.arrives - LEEWAY
    return _may_be_one(ours, theirs) and not early and ours.outstanding == theirs.quantity


_LIKENESSES: tuple[Callable[[SentLine, OpenOrder], bool], ...] = (
    _same_number,
    _placed_together,
    _due_together,
    _as_many,
)
