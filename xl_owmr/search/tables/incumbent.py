"""Fitting policies to warehouse cycles, and keeping the best."""

import math
from functools import lru_cache, partial

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.cycle import longest_cycle, polish_cycle
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.feasibility import check_fill_rates
from xl_owmr.model.limits import refuse
from xl_owmr.model.purchasing import Cycles, time_to_min_value
from xl_owmr.model.schedule import Schedule
from xl_owmr.model.timetable import Timetable, Weekdays
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.search.tables.minorants import PIECES, Minorants, certify, warehouse_cost
from xl_owmr.search.tables.prices import BARRED, OVERHEAD, Prices
from xl_owmr.search.tables.table import Choice, Node, Table

#: No cycle is tried that is further than this factor from that of ordering everything together.
REACH = 1e4
#: Slopes to try at one node
ROUNDS = 5
#: Policies whose cycle is polished at the end; fewer if they would have more items than this.
POLISHED, POLISHED_ITEMS = 4, 2000


class Incumbent:
    """What `exact` and `tabu` share. ``cutoff`` is the cost of the best policy so far."""

    def __init__(self, prices: Prices) -> None:
        rules = prices.rules
        self.prices, self.rules, self.cutoff = prices, rules, BARRED / 1e9
        setup, step = prices.setup.sum(axis=0), rules.calendar.step
        together = math.sqrt((prices.order_cost + setup.sum()) / prices.retail_rate.sum())
        #: The range of t0, and a good place to start in it
        self.shortest = step or min(together, prices.max_cycle.min()) / REACH
        if least := float(time_to_min_value(prices.data)[0]):  # Only with no calendar
            self.shortest, together = max(self.shortest, least), max(together, least)
        self.may_be_shorter = not step and self.shortest > least
        self.longest = min(
            max(together, step) * REACH,
            float(prices.data.max_cycle_by_product.min()),
            float(prices.max_cycle.min() / (1 + ROUNDING)) * rules.max_ratio,
        )
        self.may_be_longer = self.longest == max(together, step) * REACH
        if step:
            together = step * max(round(together / step), 1)
            self.longest = step * math.floor(self.longest / step + ROUNDING)
        if not isinstance(rules.cycle, str):
            self.shortest = self.longest = step * round(rules.cycle / step) if step else rules.cycle
        self.start = min(max(together, self.shortest), self.longest)
        #: The longest gap in a table; it grows whenever an item wants more.
        self.rarest = 2 * float(
            np.minimum(np.sqrt(setup / prices.retail_rate), prices.max_cycle).max()
        )
        self.rarest = max(min(self.rarest, 20 * self.start), self.shortest)
        self._found: dict[bytes, tuple[float, Evaluation]] = {}
        self._fitted: dict[Node, float] = {}
        self._table = lru_cache(maxsize=2)(lambda node, rarest: Table(prices, node, rarest))
        if prices.stochastic:
            check_fill_rates(prices.problem, rules, self.longest)

    @property
    def has_policy(self) -> bool:
        return bool(self._found)

    @property
    def is_free(self) -> bool:
        """Whether t0 may have any length in its range."""
        return self.shortest < self.longest and not self.rules.calendar.step

    @property
    def best(self) -> Evaluation:
        return self._ranked()[0][1]

    def chord(
        self, node: Node, within: tuple[Floats, Floats] | None = None
    ) -> tuple[float, Table, Choice]:
        """Bound a node with one line under each product, for any s0² or for some ``within``."""
        table = self._table(node, self.rarest)
        line = self._lines(table, within or table.variance_range, 1)
        choice = table.choose(line.slope[0])
        if table.overflows(choice) and self._may_grow:
            self.rarest = 2 * max(self.rarest, node.t0)
            return self.chord(node, within)
        return choice.value + float(line.offset.sum()), table, choice

    def improve(self, table: Table, choice: Choice, enough: float) -> float:
        """Follow better slopes from a choice, offering each policy. Return the best bound met."""
        lines, bound = self._lines(table, table.variance_range, PIECES), 0.0
        seen: set[bytes] = set()
        slope = lines.tangent(table.variance_of(choice))
        while len(seen) < ROUNDS and slope.tobytes() not in seen:
            seen.add(slope.tobytes())
            self.offer(table, choice := table.choose(slope))
            proven, slope = certify(table, choice, lines)
            bound = max(bound, proven)
            if bound >= self.cutoff * enough:
                break
        return bound

    def fit(self, node: Node) -> float:
        """Offer a node's best at the warehouse's mean price, then its marginal. Return the less."""
        if node not in self._fitted:
            _, table, choice = self.chord(node)
            choices = [choice]
            if choice.slope.any():
                lines = self._lines(table, table.variance_range, PIECES)
                choices.append(table.choose(lines.tangent(table.variance_of(choice))))
            self.offer(table, best := min(choices, key=partial(self.worth, table)))
            self._fitted[node] = self.worth(table, best)
        return self._fitted[node]

    def landmarks(self) -> list[float]:
        """Free cycles at which many items just meet their Max cycle: the cost dips there."""
        limits = self.prices.data.max_cycle
        values, counts = np.unique(limits[limits < 4 * self.rarest], return_counts=True)
        common = values[np.argsort(-counts, kind="stable")[:4]].tolist()
        near = {t0 for t in common for t0 in (t, t / max(round(t / self.start), 1))}
        return sorted(t0 for t0 in near if self.shortest < t0 <= self.longest)

    def worth(self, table: Table, choice: Choice) -> float:
        """What a choice costs by its table, with the warehouse's true cost for its line."""
        variance = table.variance_of(choice)
        upstream = warehouse_cost(self.prices, table.priced_at, variance) - choice.slope * variance
        return choice.value + float(upstream.sum())

    def offer(self, table: Table, choice: Choice) -> None:
        """Keep a choice as a policy, if it may be the best."""
        if table.overflows(choice) and not self._may_grow:
            choice = table.choose(choice.slope, listed_only=True)
        if table.overflows(choice) or self.worth(table, choice) >= self.cutoff:
            return
        prices, menu, (t0, day, span) = self.prices, table.menu, table.node
        mine = np.empty_like(choice.items)
        mine[prices.items] = choice.items
        its = choice.retailers[prices.data.retailer]
        cte = menu.count[its] * menu.span[mine] / (menu.span[its] * menu.count[mine])
        schedule = Schedule(prices.problem, self.rules, menu.orders[choice.retailers], cte)
        if day is not None:
            patterns = ((menu.days[rows], menu.span[rows]) for rows in (choice.retailers, mine))
            on = Weekdays(*next(patterns), *next(patterns), np.array([day]))
            cycles = Cycles.of(prices.data, t0)
            self._keep(schedule, Timetable.weekly(prices.problem, self.rules.calendar, cycles, on))
        else:
            t0 = min(t0, longest_cycle(schedule)) if span else t0
            self._keep(schedule, Timetable.even(schedule, t0))

    def finish(self) -> Evaluation:
        """Return the best policy, with its cycle polished if that is free."""
        if not self._found:
            refuse([self.prices.no_policy()])
        if self.is_free:
            for _, evaluation in self._ranked()[: max(POLISHED_ITEMS // len(self.prices.items), 1)]:
                self._polish(evaluation)
            _, table, choice = self.chord(Node(self.best.t0))
            before = self.cutoff
            self.offer(table, choice)
            self.improve(table, choice, 1.0)
            if self.cutoff < before * (1 - ROUNDING):
                self._polish(self.best)
        return self.best

    @property
    def _may_grow(self) -> bool:
        return self.prices.spent < 1 or not self.has_policy

    def _ranked(self) -> list[tuple[float, Evaluation]]:
        return sorted(self._found.values(), key=lambda found: found[0])

    def _polish(self, evaluation: Evaluation) -> None:
        t0 = polish_cycle(evaluation.schedule, evaluation.stochastic, evaluation.t0, 1.1)
        self._keep(evaluation.schedule, Timetable.even(evaluation.schedule, t0))

    def _keep(self, schedule: Schedule, timetable: Timetable) -> None:
        evaluation = Evaluation(schedule, timetable, self.prices.stochastic)
        self.prices.work += 40 * len(schedule.cte) + 2 * OVERHEAD
        key, total = schedule.f.tobytes() + schedule.cte.tobytes(), evaluation.cost.total
        if (
            evaluation.shelves.misses(evaluation.cover).any()
            or total >= self._found.get(key, [BARRED])[0]
        ):
            return
        self._found[key], self.cutoff = (total, evaluation), min(self.cutoff, total)
        if len(self._found) > POLISHED:
            del self._found[max(self._found, key=lambda each: self._found[each][0])]

    def _lines(self, table: Table, within: tuple[Floats, Floats], pieces: int) -> Minorants:
        packed = (self.prices.data.pack_size_by_product > 0) & self.prices.stochastic
        cost_of = partial(warehouse_cost, self.prices, table.priced_at)
        return Minorants.under(cost_of, packed, *within, pieces)
