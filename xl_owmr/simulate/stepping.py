"""A replay that goes from moment to moment, for the plans whose orders are no running totals.

A lost sale, a withheld order or a supplier's minimum changes all the orders after it. So these
plans are ordered by the day's own rule, and only the stock and its cost are counted here. To see
enough cycles in little time, several copies of the chain are stepped side by side.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.deciding import Decision, decide
from xl_owmr.ordering.due import Due, moments
from xl_owmr.ordering.inventory import NOTHING_COMING, Inventory, Pipeline
from xl_owmr.ordering.rule import OrderRule
from xl_owmr.simulate.counts import NOISE, TOO_MANY, TRACED, Counts, Observed, on_hand
from xl_owmr.simulate.demand import Demand
from xl_owmr.simulate.instructions import openings

#: Numbers in the largest array
BLOCK = 1 << 22
#: A replay is refused if one item, or all of them, would order more often than this.
MOST_ORDERS_OF_ONE, MOST_ORDERS_OF_ALL = 50_000, 20_000_000


def copied(problem: Problem, policy: Policy, count: int) -> tuple[Problem, Policy]:
    """So many chains that share nothing, one after the other, in an ordinary year.

    That has no holidays, and nothing comes on sale or goes off it.
    """

    def copies(records: Sequence[Any], *names: str) -> list[Any]:
        """The records of each copy, with its number before these names, and always on sale."""

        def copy(record: Any, number: int) -> Any:
            given = {name: getattr(record, name) for name in names}
            renamed = {name: f"{number} {old}" for name, old in given.items() if old is not None}
            dropped = {"like", "on_sale_from", "on_sale_until"} & vars(record).keys()
            return record._replace(**renamed, **dict.fromkeys(dropped))

        return [copy(record, number) for number in range(count) for record in records]

    chain = replace(
        problem,
        products=copies(problem.products, "name", "supplier"),
        retailers=copies(problem.retailers, "name"),
        items=copies(problem.items, "product", "retailer"),
        suppliers=copies(problem.suppliers, "name"),
        holidays=(),
    )
    named, sources = len(problem.suppliers), len(data_of(problem).order_cost_by_supplier)
    policy = replace(
        policy,
        supplier_cycles=policy.supplier_cycles or [policy.t0 or 0] * sources,
        supplier_days=policy.supplier_days or (policy.warehouse_day and [policy.warehouse_day]),
    )
    repeated: dict[str, Any] = {
        field: values[:named] * count + values[named:] if "supplier" in field else values * count
        for field, values in vars(policy).items()
        if isinstance(values, tuple)
    }
    return chain, replace(policy, **repeated)


class SteppedReplay(Observed):
    """A replay of a ``problem``, by a ``rule`` for so many `copied` ``runs`` of it.

    After a warm-up, each point is measured over the whole periods that it has in the ``horizon``.
    """

    def __init__(
        self, problem: Problem, rule: OrderRule, demand: Demand, horizon: float, runs: int
    ) -> None:
        evaluation, diary, timetable = rule.evaluation, rule.diary, rule.timetable
        certain = (data_of(problem).demand_sd == 0) | (not evaluation.stochastic)
        super().__init__(problem, certain, runs, evaluation.rules.warehouse_waits)
        self._rule, self._demand = rule, demand
        self._shelves, self._lost = evaluation.items, evaluation.rules.lost_sales
        self._start = warm_up(rule)

        def window(period: Floats) -> Floats:
            return period * np.maximum(np.floor(horizon / period + INSTANT), 1)

        #: How long each point, each retailer and each supplier is measured
        self._window = window(diary.period[diary.starts])
        self._retailer_window = window(timetable.retailers.period[timetable.retailers.starts])
        self._supplier_window = window(timetable.supplier_cycle)
        self._end = self._start + max(self._window.max(), self._retailer_window.max())
        orders = self._end / diary.period
        if orders.max() > MOST_ORDERS_OF_ONE or orders.sum() > MOST_ORDERS_OF_ALL:
            raise InputError(TOO_MANY)

        size, data = len(rule.pack), rule.data
        spread = openings(runs, len(certain), 0).ravel() - 0.5
        opening = rule.on_plan(0 * data.demand) + spread * data.pack_size
        #: By point: the net stock, and what it was just after the last delivery
        self._net = np.append(opening, 0 * timetable.cycle)
        if evaluation.rules.whole_units:
            self._net = np.rint(self._net)
        self._opening, self._since, self._withheld = self._net.copy(), *np.zeros((2, size))
        self._noise = NOISE * np.append(evaluation.quantity, data.by_product(evaluation.quantity))
        self._coming = NOTHING_COMING
        #: Totals by point, and the time that its counted cycles took
        self._seen, self._counted = Counts.zeros(size), np.zeros(size)
        self._delivered = np.zeros(len(self._retailer_window))
        self._bought: list[Ints] = []
        self._traced = [self.traced, len(data.demand) + data.product[self.traced]]
        self._traced_until = self._start + TRACED * timetable.cycle[data.product[self.traced]]
        self._trace: list[list[float]] = []

    def run(self, tick: Callable[[float], None]) -> "SteppedReplay":
        """Step through every order and every delivery."""
        due = dict(moments(self._rule.diary, 0, self._end))
        turns = [each for both in due.values() for each in both]
        point = np.concatenate([each.point for each in turns])
        arrives = np.concatenate([each.arrives for each in turns])
        edges = np.append(self._start + self._window, [0, self._start, self._end])
        times = np.sort(np.concatenate([list(due), arrives[arrives < self._end], edges]))
        times = times[np.diff(times, prepend=-1) > INSTANT]
        step = np.searchsorted(times, arrives - INSTANT)
        order = np.argsort(step, kind="stable")
        closing = np.split(point[order], np.searchsorted(step[order], np.arange(len(times)) + 1))
        decided = {int(np.searchsorted(times, now - INSTANT)): each for now, each in due.items()}
        for n, (now, sold) in enumerate(zip(times.tolist(), self._sales(times), strict=True)):
            if n % 100 == 0:
                tick(now / self._end)
            self._sell(sold, times[max(n - 1, 0)], now)
            self._close(closing[n], now)
            self._receive(now)
            if n in decided:
                self._order(decided[n], now)
            self._note(now)
        self._sum_up()
        return self

    def _sales(self, times: Floats) -> Iterator[Floats]:
        """By item: the sales from each time before to each of these."""
        items = np.arange(self._shelves.stop)
        yield np.zeros(len(items))
        length = max(BLOCK // len(items), 1)
        for first in range(0, len(times) - 1, length):
            yield from np.diff(self._demand(items, times[first : first + length + 1])).T

    def _is_measured(self, time: Floats | float, window: Floats) -> Floats:
        """1 for what begins at a time within its window, and else 0."""
        within = (time > self._start - INSTANT) & (time < self._start + window - INSTANT)
        return within.astype(float)

    def _sell(self, sold: Floats, since: float, now: float) -> None:
        before = self._net.copy()
        self._net[self._shelves] -= sold
        held = on_hand(np.stack([before, self._net], axis=1)) * (now - since)
        self._seen.on_hand[:] += held * self._is_measured(since, self._window)
        self._note(now)

    def _close(self, points: Ints, now: float) -> None:
        """End the cycles of the points that are due a delivery, even an empty one."""
        seen, net, opening = self._seen, self._net[points], self._opening[points]
        net = np.where(np.abs(net) < self._noise[points], 0, net)
        short = ((-net).clip(0) - (-opening).clip(0)).clip(0) + self._withheld[points]
        counts = self._is_measured(now, self._window[points])
        seen.short[points] += counts * short
        seen.sold[points] += counts * (opening - net + self._withheld[points])
        seen.service[points] += counts * ((net >= 0) & (short <= self._noise[points]))
        seen.cycles[points] += counts
        if self._lost:
            net = np.where(points < self._shelves.stop, net.clip(0), net)
        gap = counts * (now - self._since[points])
        seen.left_over[points] += gap * net
        self._counted[points] += gap
        self._net[points] = self._opening[points] = net
        self._since[points], self._withheld[points] = now, 0

    def _receive(self, now: float) -> None:
        due = self._coming.arrives <= now + INSTANT
        units = np.bincount(self._coming.point[due], self._coming.quantity[due], len(self._net))
        self._net += units
        self._opening += units
        self._coming = self._coming.only(~due)

    def _order(self, due: Due, now: float) -> None:
        data, owed = self._rule.data, np.maximum(-self._net, 0)
        owed[self._shelves] *= not self._lost
        stock = Inventory(np.maximum(self._net, 0), owed, self._coming)
        transfers, purchases = decide(self._rule, due, stock, expedite=now < self._start / 2)
        source = len(data.demand) + data.product[transfers.turns.point]
        np.subtract.at(self._net, source, transfers.quantity)
        np.add.at(self._withheld, source, transfers.needed - transfers.quantity)
        served = np.unique(data.retailer[self._place(transfers, now).point])
        self._delivered[served] += self._is_measured(now, self._retailer_window[served])
        if purchases:
            self._count_purchases(self._place(purchases, now).point - len(data.demand), now)
        self._receive(now)

    def _place(self, lines: Decision, now: float) -> Pipeline:
        orders = Pipeline(lines.turns.point, lines.turns.arrives, lines.quantity)
        real = orders.only(orders.quantity > self._noise[orders.point])
        self._coming = self._coming.joined(orders.only(orders.quantity > 0))
        self._seen.orders[real.point] += self._is_measured(now, self._window[real.point])
        return real

    def _count_purchases(self, products: Ints, now: float) -> None:
        """A supplier's products are bought at different times if their lead times differ.

        They are one order all the same, so each is put down to the round that it belongs to.
        """
        timetable, supplier = self._rule.timetable, self._rule.data.supplier_by_product[products]
        cycle = timetable.supplier_cycle[supplier]
        first = self._rule.diary.counted(timetable.purchase[products])
        rounds = np.rint((now - first) / cycle)
        kept = self._is_measured(rounds * cycle, self._supplier_window[supplier]) > 0
        run, own = np.divmod(products, len(self.problem.products))
        entries = [self.data.supplier_by_product[own], run, rounds.astype(np.intp)]
        self._bought.append(np.array(entries)[:, kept])

    def _note(self, now: float) -> None:
        if self._start - INSTANT <= now <= self._traced_until:
            item, product = self._net[self._traced].tolist()
            self._trace.append([now - self._start, max(item, 0) if self._lost else item, product])

    def _sum_up(self) -> None:
        """Turn the totals into rates, and take their means over the runs."""
        seen, window, counted = self._seen, self._window, np.maximum(self._counted, INSTANT)
        figures = np.array(
            [
                seen.orders / window,
                seen.on_hand / window,
                *(total / counted for total in (seen.left_over, seen.short, seen.sold)),
                seen.service / np.maximum(seen.cycles, 1),
                seen.cycles * self.runs,
            ]
        )
        self.items, self.products = (
            Counts(*part.reshape(len(figures), self.runs, -1).mean(axis=1))
            for part in np.split(figures, [self._shelves.stop], axis=1)
        )
        deliveries = self._delivered / self._retailer_window
        self.deliveries = deliveries.reshape(self.runs, -1).mean(axis=0)
        window = np.empty_like(self.purchases)
        first_run = self._rule.data.supplier_by_product[: len(self.problem.products)]
        window[self.data.supplier_by_product] = self._supplier_window[first_run]
        orders = np.unique(np.hstack(self._bought), axis=1)[0]
        self.purchases = np.bincount(orders, minlength=len(window)) / (self.runs * window)
        times, item, product = np.transpose(self._trace)
        shown = times <= TRACED * self._rule.evaluation.cycle[self.traced] + INSTANT
        self.traces["retailer"] = np.array([times[shown], item[shown]])
        self.traces["warehouse"] = np.array([times, product])


def warm_up(rule: OrderRule) -> float:
    """The whole warehouse cycles in which the opening stock is forgotten."""
    t0 = rule.timetable.t0
    return 2 * t0 * math.ceil((2 * rule.lead_time.max() + rule.timetable.cycle.max()) / t0)
