"""When a policy orders: the gaps between an item's orders, and how long its stock waits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, is_whole, where
from xl_owmr.model.calendar import DAYS, Calendar, as_bits
from xl_owmr.model.errors import InputError
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.schedule import Schedule

#: A delivery this many days late is still in time for an order.
IN_TIME = 1e-7


@dataclass(frozen=True, eq=False)
class Orders:
    """The orders of some stocking points, a row for each, in the order of points and then of time.

    A row is placed at ``time`` and again every ``period``. It has to last for ``gap``.
    """

    point: Ints
    time: Floats
    period: Floats
    gap: Floats

    @classmethod
    def every(cls, cycle: Floats) -> "Orders":
        """One order in each cycle, from time 0."""
        return cls(np.arange(len(cycle)), 0 * cycle, cycle, cycle)

    @classmethod
    def weekly(cls, calendar: Calendar, days: Ints, weeks: Ints) -> "Orders":
        """Orders on these sets of days, in every ``weeks``-th week from time 0."""
        weekdays = (np.arange(7) + calendar.first_weekday) % 7
        point, day = np.nonzero(days[:, None] >> weekdays & 1)
        last = np.diff(point, append=len(days)) > 0
        following, period = np.roll(day, -1), 7 * weeks[point]
        following[last] = day[np.roll(last, 1)] + period[last]
        return cls(
            point, *(days / round(1 / calendar.day) for days in (day, period, following - day))
        )

    @cached_property
    def starts(self) -> Ints:
        """Each point's first row."""
        return np.flatnonzero(np.diff(self.point, prepend=-1))

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.point)

    def over_time(self, values: Floats) -> Floats:
        """Each point's mean over time, of what holds in each gap."""
        return np.add.reduceat(values * (self.gap / self.period), self.starts, axis=-1)

    def over_orders(self, values: Floats) -> Floats:
        """Each point's mean over its orders."""
        return np.add.reduceat(values, self.starts) / self.counts

    def waits(self, calendar: Calendar, t0: float, arrival: Floats) -> tuple[Floats, Floats]:
        """How long weekly orders' stock waits at the warehouse: on average, and at most.

        ``arrival`` is the time of a delivery to it, by row; leading axes are kept.
        """
        week = calendar.step
        # An order meets the warehouse's cycle in the same way again after this time.
        repeat = week * np.gcd(np.rint(self.period / week).astype(np.intp), round(t0 / week))
        slack = IN_TIME * calendar.day
        least = (self.time - arrival + slack) % repeat - slack
        least = np.where(least > slack, least, 0)
        longest = np.maximum.reduceat(least + (t0 - repeat), self.starts, axis=-1)
        return self.over_time(least + (t0 - repeat) / 2), longest


@dataclass(frozen=True, eq=False)
class Weekdays:
    """A policy's days, as sets (see `calendar.as_bits`), with the weeks between them."""

    days: Ints
    weeks: Ints
    item_days: Ints
    item_weeks: Ints
    warehouse_day: int


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times count in time units from time 0."""

    t0: float
    retailers: Orders
    items: Orders
    #: By product: when the warehouse buys it, and again after every ``cycle``, which is its
    #: supplier's. t0 is the longest of these.
    purchase: Floats
    cycle: Floats
    #: By item: the mean time for which a unit waits at the warehouse, and the time from a purchase
    #: to the item's last order out of it
    wait: Floats
    exposure: Floats
    weekdays: Weekdays | None = None

    @classmethod
    def even(cls, schedule: Schedule, t0: float) -> "Timetable":
        """Equal gaps. The warehouse buys a lead time ahead, to receive as each cycle begins."""
        data, last = data_of(schedule.problem), t0 * schedule.share
        lead = data.lead_time_by_product
        retailers, items = Orders.every(t0 / schedule.f), Orders.every(t0 / schedule.orders)
        return cls(
            t0, retailers, items, -lead, np.full_like(lead, t0), last / 2, last + lead[data.product]
        )

    @classmethod
    def weekly(cls, problem: Problem, calendar: Calendar, t0: float, on: Weekdays) -> "Timetable":
        """Days of the week. The warehouse buys on its day, and receives a lead time later."""
        data = data_of(problem)
        retailers = Orders.weekly(calendar, on.days, on.weeks)
        items = Orders.weekly(calendar, on.item_days, on.item_weeks)
        purchase = np.full(len(problem.products), first_time(calendar, on.warehouse_day))
        lead = data.lead_time_by_product[data.product]
        wait, longest = items.waits(calendar, t0, purchase[0] + lead[items.point])
        return cls(
            t0, retailers, items, purchase, np.full_like(purchase, t0), wait, longest + lead, on
        )


def first_time(calendar: Calendar, weekday: int) -> float:
    """When a day of the week first comes, from time 0 on."""
    return (weekday - calendar.first_weekday) % 7 / round(1 / calendar.day)


def weekdays_of(problem: Problem, policy: Policy, calendar: Calendar, t0: float) -> Weekdays:
    """Work out the weeks from a policy's days and ratios, or refuse if they do not fit."""
    if policy.days is None or policy.warehouse_day is None:
        raise InputError(
            "With the Calendar weekdays, a policy needs each retailer's days and the warehouse's "
            "day. Give them, as Solve does."
        )
    if not is_whole(t0 / calendar.step):
        raise InputError(
            f"With the Calendar weekdays, t0 = {t0:g} must be a whole number of weeks."
        )
    retailer = data_of(problem).retailer
    f, cte = np.array(policy.f, float), np.array(policy.cte, float)
    days = _bits(policy.days)
    item_days = days[retailer] if policy.item_days is None else _bits(policy.item_days)
    weeks = np.bitwise_count(days) * (t0 / calendar.step) / f
    item_weeks = np.bitwise_count(item_days) * (t0 / calendar.step) * cte / f[retailer]
    faults = [
        f"{problem.retailers[j].name}: f = {f[j]:g} does not fit its days. It is the number of "
        "days, times the weeks in t0, divided by the weeks from one round of them to the next."
        for j in where(~is_whole(weeks))
    ] or [
        f"{' at '.join(problem.items[i][:2])}: Cte = {cte[i]:g} does not fit its days. It is the "
        "retailer's orders divided by the item's."
        for i in where(~is_whole(item_weeks))
    ]
    if faults:
        raise InputError(*faults)
    weeks, item_weeks = (np.rint(each).astype(np.intp) for each in (weeks, item_weeks))
    return Weekdays(days, weeks, item_days, item_weeks, DAYS.index(policy.warehouse_day))


def _bits(days: object) -> Ints:
    assert isinstance(days, tuple)  # As `Policy` keeps them
    known = {names: as_bits(names) for names in set(days)}
    return np.array([known[names] for names in days])
