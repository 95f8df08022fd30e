"""Which of the orders that were sent a new count of stock shows to have come.

Where the planner's system reports what is on order, a line is open as long as it is reported, and
closes once it is due and is not. Elsewhere the count is compared with the last one. Deliveries come
in their order, and mostly on time: so a line that is past its day has come unless the count is far
too low for that, and one that is not yet due has come only if the stock has risen by it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.ordering.orders import Place, point_names
from xl_owmr.planning.record import SentLine, twins

#: A delivery off its day is taken to be as unlikely as sales this many deviations off the forecast.
DOUBT = 3.0
#: Besides their own deviation, the sales between two counts are unsure by this share.
UNSURE = 0.1
#: What closes a line that nobody has marked
BY_COUNT = "by the count"


@dataclass(frozen=True)
class Reported:
    """What the planner's system says on the day ``counted``: the stock by point, and its orders."""

    counted: date
    count: Counts
    orders: Sequence[OpenOrder]
    #: Whether ``orders`` are all that it has
    is_complete: bool


def after_count(
    record: Sequence[SentLine], new: Reported, plan: Plan, clock: Clock | None, flow: Flow | None
) -> list[SentLine]:
    """Close the lines that have come, and note the count on those that have not."""
    points = {place: n for n, place in enumerate(point_names(plan.problem))}
    lines, by_place = list(record), defaultdict[Place, list[int]](list)
    for n, line in sorted(enumerate(record), key=lambda entry: entry[1].arrives or date.max):
        seen = max(line.counted or date.min, line.placed or date.min) <= new.counted
        watched = line.outstanding or line.last_count is not None
        if seen and watched and line.place in points and not line.being_sent:
            by_place[line.place].append(n)
    if not by_place:
        return lines
    judge, listed = _Judge(record, new, plan, clock, flow), twins(record, new.orders)
    for place, numbers in by_place.items():
        if (stock := judge.stock[point := points[place]]) != stock:
            continue
        watched_lines = [record[n] for n in numbers]
        come = judge.arrivals(point, watched_lines, [n in listed for n in numbers])
        for n, line, has_come in zip(numbers, watched_lines, come, strict=True):
            received = BY_COUNT if has_come and line.outstanding else line.received
            last_count = None if has_come else stock
            lines[n] = replace(line, received=received, counted=new.counted, last_count=last_count)
    return lines


class _Judge:
    """Weighs one point's count against what it would be with and without its deliveries."""

    def __init__(
        self,
        record: Sequence[SentLine],
        new: Reported,
        plan: Plan,
        clock: Clock | None,
        flow: Flow | None,
    ) -> None:
        self._data = data = evaluation_of(plan).data
        self._day, self._clock, self._flow = new.counted, clock, flow or Flow(data.demand[:, None])
        self._items, count = len(data.demand), new.count
        #: By point. What the warehouse owes has not left it, so that counts.
        self.stock = np.append(
            (count.on_hand - count.backorders)[: self._items], count.on_hand[self._items :]
        ).tolist()
        self._on_order = count.on_order.tolist()
        self._is_told = new.is_complete or bool(count.on_order.any())
        self._variance = np.append(data.demand_sd**2, 0 * data.unit_cost_by_product).tolist()
        self._sold: dict[date, list[float]] = {}
        self._transfers = defaultdict[str, list[SentLine]](list)
        for line in record:
            if line.retailer:
                self._transfers[line.product].append(line)

    def arrivals(self, point: int, lines: list[SentLine], listed: list[bool]) -> list[bool]:
        """Tell which of a point's lines have come. They are in the order in which they are due."""
        come: list[bool | None] = [None] * len(lines)
        reported = self._on_order[point] * (1 + ROUNDING)
        for n, line in reversed(list(enumerate(lines))):
            reported -= line.outstanding
            if not line.outstanding:
                come[n] = True
            elif listed[n] or reported >= 0:
                come[n] = False
            elif self._is_told and line.arrives and line.arrives <= self._day:
                come[n] = True
            elif (line.placed or date.min) >= self._day:
                come[n] = False
        unsure = [line for line, known in zip(lines, come, strict=True) if known is None]
        sure = sum(line.quantity for line, known in zip(lines, come, strict=True) if known)
        counts = [
            (n.counted, n.last_count) for n in lines if n.counted and n.last_count is not None
        ]
        if not unsure:
            return list(map(bool, come))
        # A line that was typed in has no count to go by until the next run.
        doubts = list(self._doubts(point, unsure, sure, *max(counts))) if counts else [0.0]
        likeliest = max(range(len(doubts)), key=lambda count: (-doubts[count], count))
        verdicts = (n < likeliest for n in range(len(unsure)))
        return [next(verdicts) if known is None else known for known in come]

    def _doubts(
        self, point: int, lines: list[SentLine], sure: float, since: date, before: float
    ) -> Iterator[float]:
        """How unlikely the count is, in squared deviations, if 0, 1, 2... of the lines came."""
        stock, sold = self.stock[point], self._sold_since(since)[point]
        least = most = sold
        if point >= self._items:
            sent = self._transfers.get(lines[0].product, [])
            least = sum(t.quantity for t in sent if t.placed and since <= t.placed < self._day)
            most = least if self._transfers else sold  # They may be sent some other way.
        variance = self._variance[point] * self._time_since(since) + (UNSURE * most) ** 2 + ROUNDING
        late = sum(line.arrives is not None and line.arrives < self._day for line in lines)
        due = sum((line.arrives or self._day) <= self._day for line in lines)
        units, floor = sure, 0.0
        for count in range(len(lines) + 1):
            if count:
                line = lines[count - 1]
                if count > due and stock < before + units + line.outstanding / 2:
                    return
                units += line.outstanding
                # A shelf that was empty meanwhile sold nothing, and has all the more now.
                arrived = min(max(line.arrives or self._day, since), self._day)
                floor = max(line.outstanding - self._sold_since(arrived)[point], 0)
            low, high = before + units - most, max(before + units - least, floor)
            off = max(low - stock, stock - high, 0)
            yield off**2 / variance + DOUBT**2 * max(late - count, count - due, 0)

    def _time_since(self, day: date) -> float:
        """With no clock, any two days are a time unit apart."""
        clock = self._clock
        return clock.time(self._day) - clock.time(day) if clock else float(day < self._day)

    def _sold_since(self, day: date) -> list[float]:
        """By point: the expected sales from a day until the count."""
        if day not in self._sold:
            now = self._clock.time(self._day) if self._clock else 0.0
            sold = self._flow.between(np.arange(self._items), now - self._time_since(day), now)
            self._sold[day] = np.append(sold, self._data.by_product(sold)).tolist()
        return self._sold[day]
