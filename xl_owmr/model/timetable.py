"""When a policy orders: the gaps between an item's orders, and how long its stock waits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, is_whole, where
from xl_owmr.model.calendar import DAYS, Calendar, as_bits
from xl_owmr.model.errors import InputError
from xl_owmr.model.lead_times import purchase_lead_times, retailer_delays
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import Cycles, plans_by_supplier
from xl_owmr.model.schedule import Schedule
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.wording import item_name

#: A delivery this many days late is still in time for an order.
IN_TIME = 1e-7


@dataclass(frozen=True, eq=False)
class Orders:
    """The orders of some stocking points, a row for each, in the order of points and then of time.

    A row is placed at ``time`` and again every ``period``. It arrives ``delay`` later than its
    lead time says, if it has to wait for a delivery day, and has to last for the ``gap`` from
    then to the next delivery. The point's next order is placed ``to_next`` after it, which is the
    same but for delays.
    """

    point: Ints
    time: Floats
    period: Floats
    gap: Floats
    to_next: Floats
    delay: Floats

    @classmethod
    def every(cls, cycle: Floats) -> "Orders":
        """One order in each cycle, from time 0."""
        return cls(np.arange(len(cycle)), 0 * cycle, cycle, cycle, cycle, 0 * cycle)

    @classmethod
    def weekly(
        cls, calendar: Calendar, days: Ints, weeks: Ints, delays: Floats | None = None
    ) -> "Orders":
        """Orders on these sets of days, in every ``weeks``-th week from time 0.

        ``delays`` are by point and weekday. An order that would come with the next is left out.
        """
        weekdays = (np.arange(7) + calendar.first_weekday) % 7
        point, day = np.nonzero(days[:, None] >> weekdays & 1)
        last = np.diff(point, append=len(days)) > 0
        following, period = np.arange(len(point)) + 1, 7 * weeks[point]
        following[last] = np.flatnonzero(np.roll(last, 1))
        apart = day[following] + last * period - day
        time, every, to_next = (n / round(1 / calendar.day) for n in (day, period, apart))
        delay = 0 * time if delays is None else delays[point, weekdays[day]]
        gap = to_next + (delay[following] - delay)
        if (idle := gap < IN_TIME * calendar.day).any():
            dropped = np.bincount(point, idle << weekdays[day]).astype(np.intp)
            return cls.weekly(calendar, days & ~dropped, weeks, delays)
        return cls(point, time, every, gap, to_next, delay)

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

    def waits(
        self, calendar: Calendar, cycle: Floats | float, arrival: Floats
    ) -> tuple[Floats, Floats]:
        """How long weekly orders' stock waits at the warehouse: on average, and at most.

        A delivery comes to it at ``arrival``, and after every ``cycle``. Both are by row, and
        leading axes are kept.
        """
        week = calendar.step
        # An order meets the warehouse's cycle in the same way again after this time.
        repeat = common_step(self.period, cycle, week)
        slack = IN_TIME * calendar.day
        least = (self.time - arrival + slack) % repeat - slack
        least = np.where(least > slack, least, 0)
        longest = np.maximum.reduceat(least + (cycle - repeat), self.starts, axis=-1)
        return self.over_time(least + (cycle - repeat) / 2), longest


@dataclass(frozen=True, eq=False)
class Weekdays:
    """A policy's days, as sets (see `calendar.as_bits`), with the weeks between them."""

    days: Ints
    weeks: Ints
    item_days: Ints
    item_weeks: Ints
    #: The one day of each supplier, where Monday is 0
    supplier_days: Ints


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times count in time units from time 0."""

    retailers: Orders
    items: Orders
    #: By supplier: the time between two orders
    supplier_cycle: Floats
    #: By product: when the warehouse buys it, and again after every ``cycle``. That is its
    #: supplier's, or a multiple of it where a Min order needs one. It comes a ``lead_time`` later.
    purchase: Floats
    cycle: Floats
    lead_time: Floats
    #: By item: the mean time for which a unit waits at the warehouse, and the time from a purchase
    #: to the item's last order out of it
    wait: Floats
    exposure: Floats
    weekdays: Weekdays | None = None

    @property
    def t0(self) -> float:
        """The longest of the suppliers' cycles."""
        return float(self.supplier_cycle.max())

    @classmethod
    def even(cls, schedule: Schedule, t0: float, cycles: Cycles | None = None) -> "Timetable":
        """Equal gaps. The warehouse buys a lead time ahead, to receive as each cycle begins.

        Without ``cycles``, every supplier has t0.
        """
        data, gap = data_of(schedule.problem), t0 / schedule.orders
        cycles, lead = cycles or Cycles.of(data, t0), data.lead_time_by_product
        last = t0 * schedule.share
        if plans_by_supplier(data, schedule.rules.calendar):
            gap = np.where(is_whole(gap), np.rint(gap), gap)
            bought = cycles.product[data.product]
            whole = is_whole(bought) & is_whole(gap)
            last = bought - np.where(whole, common_step(bought, gap), np.minimum(gap, bought))
        orders = Orders.every(t0 / schedule.f), Orders.every(gap)
        exposure = last + lead[data.product]
        return cls(*orders, cycles.supplier, -lead, cycles.product, lead, last / 2, exposure)

    @classmethod
    def weekly(
        cls, problem: Problem, calendar: Calendar, cycles: Cycles, on: Weekdays
    ) -> "Timetable":
        """Days of the week. Purchases are on their supplier's day, and come a lead time later."""
        data = data_of(problem)
        retailers = Orders.weekly(calendar, on.days, on.weeks)
        delays = retailer_delays(data, calendar)[data.retailer]
        items = Orders.weekly(calendar, on.item_days, on.item_weeks, delays)
        day, product = on.supplier_days[data.supplier_by_product], data.product[items.point]
        purchase = first_time(calendar, day)
        lead = purchase_lead_times(data, calendar)[np.arange(len(day)), day]
        wait, longest = items.waits(calendar, cycles.product[product], (purchase + lead)[product])
        exposure = longest + lead[data.product]
        return cls(
            retailers, items, cycles.supplier, purchase, cycles.product, lead, wait, exposure, on
        )


def arranged(
    problem: Problem, rules: ResolvedSettings, cycles: Cycles, on: Weekdays
) -> tuple[Schedule, Timetable]:
    """The ratios and the timetable of whole cycles. Under ``periods``, "weeks" are periods."""
    calendar, t0, retailer = rules.calendar, cycles.supplier.max(), data_of(problem).retailer
    theirs, own = (
        np.bitwise_count(d).astype(float) ** calendar.weekly for d in (on.days, on.item_days)
    )
    f = theirs * round(t0 / calendar.step) / on.weeks
    cte = theirs[retailer] * on.item_weeks / (on.weeks[retailer] * own)
    schedule = Schedule(problem, rules, f, cte)
    if calendar.weekly:
        return schedule, Timetable.weekly(problem, calendar, cycles, on)
    return schedule, Timetable.even(schedule, t0, cycles)


def common_step(first: Floats | float, second: Floats | float, step: float = 1.0) -> Floats:
    """The longest time that divides both of two times, which are whole numbers of steps."""
    left, right = (
        np.rint(np.minimum(each / step, 2**53)).astype(np.intp) for each in (first, second)
    )
    return step * np.gcd(left, right).astype(float)


def first_time(calendar: Calendar, weekday: Ints) -> Floats:
    """When days of the week first come, from time 0 on."""
    return (weekday - calendar.first_weekday) % 7 / round(1 / calendar.day)


def cycles_of(problem: Problem, policy: Policy, t0: float) -> Cycles:
    """A policy's cycles at the warehouse."""
    cycles = Cycles.of(data_of(problem), np.array(policy.supplier_cycles or t0))
    if policy.product_cycles:
        return cycles._replace(product=np.array(policy.product_cycles))
    return cycles


def weekdays_of(problem: Problem, policy: Policy, calendar: Calendar, t0: float) -> Weekdays:
    """Work out the weeks from a policy's days and ratios, or refuse if they do not fit."""
    if policy.days is None or not (policy.warehouse_day or policy.supplier_days):
        raise InputError(
            "With the Calendar weekdays, a policy needs each retailer's days, and the warehouse's "
            "day or each supplier's. Give them, as Solve does."
        )
    for cycle in (*(policy.supplier_cycles or [t0]), *(policy.product_cycles or ())):
        if not is_whole(cycle / calendar.step):
            name = "t0 =" if cycle == t0 else "the cycle"
            raise InputError(
                f"With the Calendar weekdays, {name} {cycle:g} must be a whole number of weeks."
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
        f"{item_name(*problem.items[i][:2])}: Cte = {cte[i]:g} does not fit its days. "
        "It is the retailer's orders divided by the item's."
        for i in where(~is_whole(item_weeks))
    ]
    if faults:
        raise InputError(*faults)
    weeks, item_weeks = (np.rint(each).astype(np.intp) for each in (weeks, item_weeks))
    bought = policy.supplier_days or [str(policy.warehouse_day)] * len(
        data_of(problem).days_by_supplier
    )
    return Weekdays(days, weeks, item_days, item_weeks, np.array([DAYS.index(d) for d in bought]))


def _bits(days: object) -> Ints:
    assert isinstance(days, tuple)  # As `Policy` keeps them
    known = {names: as_bits(names) for names in set(days)}
    return np.array([known[names] for names in days])
