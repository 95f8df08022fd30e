"""A plan's timetable on the real calendar, with its holidays and delivery days.

A *point* is an item's number, or a product's at the warehouse after those of all the items. A
*row* is one of `Timetable.items`, or a product's after all of those.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, runs
from xl_owmr.model.calendar import ANY_DAY, as_bits
from xl_owmr.model.deliveries import NEAR_A_DAY, Days, OpeningDays, whole_days
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.records import Retailer, Supplier
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.clock import Clock


@dataclass(frozen=True, eq=False)
class Turns:
    """Some points' turns to order, with their times."""

    row: Ints
    point: Ints
    #: When the stock is counted, the order is placed, and it arrives
    counted: Floats
    placed: Floats
    arrives: Floats
    #: When the point's next order is placed, and when that arrives. This one has to last so long.
    following: Floats
    until: Floats

    def __getitem__(self, lines: Ints | Bools | slice) -> "Turns":
        return Turns(*(values[lines] for values in vars(self).values()))

    def __len__(self) -> int:
        return len(self.row)


def last_before(first: Floats, period: Floats | float, end: Floats | float) -> Floats:
    """The last time before ``end`` of what happens at ``first``, and every ``period`` from it."""
    return first + (np.ceil((end - INSTANT - first) / period) - 1) * period


class Diary:
    """When each point orders, and when its orders arrive. Without a ``clock`` no day is closed.

    An order that falls on a holiday is placed on the next open day on which its retailer or
    supplier may order. Orders that meet there become one.
    """

    def __init__(self, evaluation: Evaluation, clock: Clock | None = None) -> None:
        self.evaluation, self.clock = evaluation, clock
        data, timetable = evaluation.data, evaluation.timetable
        items, products = timetable.items, np.arange(len(timetable.cycle))
        #: By row: its point, one of its times, the time until that repeats, and until the next row
        self.point = np.append(items.point, len(data.demand) + products)
        self.first = np.append(items.time, timetable.purchase)
        self.period = np.append(items.period, timetable.cycle)
        self.gap = np.append(items.to_next, timetable.cycle)
        #: By point: its first row, and its lead time
        self.starts = np.append(items.starts, len(items.point) + products)
        self.lead_time = np.append(data.lead_time, data.lead_time_by_product)
        self._openings, self._opening = _openings(evaluation) if clock else ([], products[:0])
        self._closes = any(opening.holidays for opening in self._openings)

    @property
    def is_regular(self) -> bool:
        """Whether every order is placed as planned, and takes just its lead time."""
        return not self._openings

    def turns(self, rows: Ints, planned: Floats) -> Turns:
        """The turns of some rows that the timetable has at these times."""
        point = self.point[rows]
        placed, following = (
            self.placed(point, planned),
            self.placed(point, planned + self.gap[rows]),
        )
        if self._closes and (met := np.flatnonzero(following <= placed + INSTANT)).size:
            following[met] = self.next_order(point[met], placed[met] + 2 * INSTANT)
        return self.at(rows, self.counted(placed), placed, following)

    def at(self, rows: Ints, counted: Floats, placed: Floats, following: Floats) -> Turns:
        """Turns at any times, whether or not the timetable has them."""
        point = self.point[rows]
        arrives, until = self.arrival(point, placed), self.arrival(point, following)
        return Turns(rows, point, counted, placed, arrives, following, until)

    def last_turns(self, rows: Ints, end: Floats) -> Turns:
        """Each row's last turn that is placed before its ``end``."""
        if self.clock and self._closes:
            last = self.clock.days_at(end - 2 * INSTANT)
            days = self._each(self.point[rows], lambda at, n: at.order_day(last[n], "backward"))
            end = np.where(days < last, self.clock.times_of(days + 1), end)
        return self.turns(rows, last_before(self.first[rows], self.period[rows], end))

    def next_order(self, points: Ints, since: Floats) -> Floats:
        """When these points first order, from these times on."""
        counts = np.diff(self.starts, append=len(self.point))[points]
        rows, since = runs(self.starts[points], counts), since.repeat(counts)
        point, period = self.point[rows], self.period[rows]
        before = last_before(self.first[rows], period, since)
        moved, later = self.placed(point, before), self.placed(point, before + period)
        times = np.where(moved > since - INSTANT, moved, later)
        return np.minimum.reduceat(times, counts.cumsum() - counts) if len(rows) else times

    def counted(self, placed: Floats) -> Floats:
        """When the stock is counted for orders: under ``periods`` as their period begins."""
        if self.evaluation.rules.calendar.kind == "periods":
            return np.floor(placed + INSTANT)
        return placed

    def placed(self, points: Ints, planned: Floats) -> Floats:
        """When orders are placed that are planned for these times."""
        if not (self.clock and self._closes and len(points)):
            return planned
        wanted = self.clock.days_at(planned)
        days = self._each(points, lambda at, n: at.order_day(wanted[n]))
        return np.where(days > wanted, self.clock.times_of(days), planned)

    def arrival(self, points: Ints, placed: Floats) -> Floats:
        """When orders arrive that are placed at these times."""
        plain = placed + self.lead_time[points]
        if not (self.clock and self._openings and len(points)):
            return plain
        first, usual = self.clock.days_at(placed), self.arrival_days(plain)
        lead = whole_days((usual - first).astype(float))
        days = self._each(points, lambda at, n: at.delivery_day(first[n], lead[n]))
        return np.where(days > usual, self.clock.times_of(days), plain)

    def arrival_days(self, times: Floats) -> Days:
        """The days of some arrivals. One that is a few minutes before a midnight is after it."""
        assert self.clock
        return self.clock.days_at(times + NEAR_A_DAY / self.clock.days)

    def on_sale(self) -> tuple[Floats, Floats] | None:
        """By item: when its sales begin and end. None if no item has such a date."""
        data, problem, clock = self.evaluation.data, self.evaluation.problem, self.clock
        given = {*data.first_given["items"], *data.first_given["products"]}
        if not clock or given.isdisjoint(("on_sale_from", "on_sale_until")):
            return None

        def times(name: str, days_after: int, never: float) -> Floats:
            def time(day: date | None) -> float:
                if day is None or day.year == date.max.year:
                    return never if day is None else np.inf
                return clock.time(day + timedelta(days_after))

            own, shared = (
                np.array([time(getattr(record, name)) for record in records])
                for records in (problem.items, problem.products)
            )
            return np.where(own == never, shared[data.product], own)

        return times("on_sale_from", 0, -np.inf), times("on_sale_until", 1, np.inf)

    def _each(self, points: Ints, days_of: Callable[[OpeningDays, Bools], Days]) -> Days:
        """Put together what each point's opening days make of its lines."""
        which, days = self._opening[points], np.empty(len(points), "datetime64[D]")
        for number in np.unique(which).tolist():
            days[which == number] = days_of(self._openings[number], which == number)
        return days


def _openings(evaluation: Evaluation) -> tuple[list[OpeningDays], Ints]:
    """The different opening days, and each point's among them. There are none if all are plain."""
    problem, data, calendar = evaluation.problem, evaluation.data, evaluation.rules.calendar
    known: dict[OpeningDays, int] = {}

    def number(kind: str, place: Retailer | Supplier, working: bool | None, usual: int) -> int:
        holidays = tuple(
            (np.datetime64(holiday.start), np.datetime64(holiday.end))
            for holiday in problem.holidays
            if getattr(holiday, kind) == place.name or not (holiday.retailer or holiday.supplier)
        )
        order_days = as_bits(place.order_days) if place.order_days else usual
        opening = OpeningDays(
            order_days if calendar.weekly and holidays else ANY_DAY,
            as_bits(place.delivery_days),
            bool(working),
            holidays,
        )
        return known.setdefault(opening, len(known))

    shops = np.array([number("retailer", r, r.working_days, ANY_DAY) for r in problem.retailers])
    suppliers = [*problem.suppliers, Supplier("", 0)]
    sources = [
        (source, (suppliers[source] if product.lead_time is None else product).working_days)
        for product, source in zip(problem.products, data.supplier_by_product.tolist(), strict=True)
    ]
    numbers = {
        (source, working): number("supplier", suppliers[source], working, calendar.warehouse_days)
        for source, working in dict.fromkeys(sources)
    }
    by_point = np.append(shops[data.retailer], [numbers[source] for source in sources])
    return [] if known.keys() == {OpeningDays()} else list(known), by_point
