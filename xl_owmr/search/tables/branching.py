"""The exact method under a calendar or limits: branch and bound, with a table at each node."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.model.upstream import upstream_variance
from xl_owmr.search.advice import OPEN_GAP
from xl_owmr.search.closed_form.cycles import TOLERANCE, Probe, least_between
from xl_owmr.search.space import Tick
from xl_owmr.search.tables.incumbent import Incumbent
from xl_owmr.search.tables.minorants import warehouse_cost
from xl_owmr.search.tables.prices import BARRED
from xl_owmr.search.tables.scouting import scout_widely
from xl_owmr.search.tables.table import Node

#: With cycles of any length, the bound closes only as fast as the spans narrow.
FREE_TOLERANCE = 5e-5
#: A span of cycles gets tables once it is this narrow, as a factor.
WIDEST_SPAN = 1.2
#: If the budget leaves a gap this wide, cycles that the bound has not reached get a try.
WIDE_GAP = 0.05
#: Splitting the range of s0² takes time exponential in the products, so it is only tried on a few.
MOST_PRODUCTS_TO_SPLIT, MOST_SPLITS = 5, 100

#: A step yields the parts of its branch, each with a bound and its own next step if it has one.
Parts = Iterator[tuple[float, "Step | None"]]
Step = Callable[[], Parts]


class TabledSearch:
    """Always works on the branch whose bound is lowest, with the cheapest step that is left."""

    def __init__(self, incumbent: Incumbent, slack: float = 0.0) -> None:
        self.incumbent, self.prices, self.calendar = (
            incumbent,
            incumbent.prices,
            incumbent.rules.calendar,
        )
        self.enough = 1 - max(FREE_TOLERANCE if incumbent.is_free else TOLERANCE, slack)
        self._splits = itertools.count()

    def run(self, tick: Tick) -> tuple[Evaluation, float]:
        """Return the best policy and a lower bound on the cost of every feasible one."""
        incumbent, order = self.incumbent, itertools.count()
        waiting: list[tuple[float, int, Step]] = [(0.0, next(order), self._root)]
        closed, scouted = math.inf, False
        while waiting and self._is_open(waiting[0][0]) and self._goes_on(waiting[0][0]):
            tick(self.prices.spent)
            if not (scouted or incumbent.has_policy) and self.prices.spent > 0.2:
                scout_widely(incumbent)  # With no policy to beat, no branch is ever closed.
                scouted = True
            bound, _, step = heapq.heappop(waiting)
            for raised, following in step():
                if following:
                    heapq.heappush(waiting, (max(raised, bound), next(order), following))
                else:
                    closed = min(closed, max(raised, bound))
        bound = min([closed, *(part[0] for part in waiting)])
        if waiting and bound < incumbent.cutoff * (1 - WIDE_GAP):
            scout_widely(incumbent)
        best = incumbent.finish()
        # Rounding in sums of many terms must not lift the bound above a true cost.
        return best, min(bound, incumbent.cutoff) * (1 - 1e-10)

    def _is_open(self, bound: float) -> bool:
        return bound < self.incumbent.cutoff * self.enough

    def _goes_on(self, bound: float) -> bool:
        """A proof that is close to being good enough gets twice the budget."""
        gap = 1 - bound / self.incumbent.cutoff
        return self.prices.spent < (2 if OPEN_GAP < gap < 6 * OPEN_GAP else 1)

    def _root(self) -> Parts:
        incumbent = self.incumbent
        low, start, high = incumbent.shortest, incumbent.start, incumbent.longest
        for t0 in incumbent.landmarks() if incumbent.is_free else ():
            incumbent.fit(Node(t0))
        yield 0.0, partial(self._cycle, start)
        if low < high:
            step = self.calendar.step
            for ends in ((low, start - step), (start + step, high)):
                if ends[0] < ends[1] or (step and ends[0] == ends[1]):
                    yield self._rough(*ends), partial(self._span, *ends)
            if incumbent.may_be_shorter:
                yield self._rough(0, low), None
            yield (self._rough(high, math.inf) if incumbent.may_be_longer else math.inf), None

    def _span(self, low: float, high: float) -> Parts:
        """Halve a span of cycles; on a calendar, until it holds one."""
        step, middle, bound = self.calendar.step, math.sqrt(low * high), 0.0
        if low == high:
            yield from self._cycle(low)
            return
        if step:
            middle = step * math.floor(middle / step)
        elif high < low * WIDEST_SPAN:
            bound = self._between(low, high)
            if high < low * (1 + FREE_TOLERANCE):
                yield bound, None
                return
        for ends in ((low, middle), (middle + step, high)):
            yield bound or self._rough(*ends), partial(self._span, *ends)

    def _between(self, low: float, high: float) -> float:
        """In a span's tables every cost has C″ ≤ C, so its two ends bound all of it."""
        ends = [self.incumbent.chord(Node(t0, None, (low, high))) for t0 in (low, high)]
        probes = [Probe(table.node.t0, min(bound, 1e150), None) for bound, table, _ in ends]
        for probe, (_, table, choice) in zip(probes, ends, strict=True):
            if self._is_open(least_between(*probes)):
                self.incumbent.offer(table, choice)
                if self.incumbent.worth(table, choice) * self.enough > probe.value:
                    proven = self.incumbent.improve(table, choice, self.enough)
                    probe.value = max(probe.value, proven)
        return least_between(*probes) if probes[0].value < 1e150 else math.inf

    def _cycle(self, t0: float) -> Parts:
        if not self.calendar.weekly:
            yield from self._node(Node(t0))
            return
        days = self.prices.days
        bound = self.incumbent.chord(Node(t0))[0] if len(days) > 2 else 0.0
        yield from ((bound, partial(self._node, Node(t0, day))) for day in days)

    def _node(self, node: Node) -> Parts:
        bound, table, choice = self.incumbent.chord(node)
        if self._is_open(bound):
            self.incumbent.offer(table, choice)
        yield bound, partial(self._closer, node)

    def _closer(self, node: Node) -> Parts:
        _, table, choice = self.incumbent.chord(node)
        low, high = table.variance_range
        few = np.count_nonzero(high > low) <= MOST_PRODUCTS_TO_SPLIT
        bound = self.incumbent.improve(table, choice, self.enough)
        yield bound, partial(self._split, node, low, high) if few else None

    def _split(self, node: Node, low: Floats, high: Floats) -> Parts:
        """Halve the range of s0² of the product whose cost varies most across it."""
        bound, table, choice = self.incumbent.chord(node, (low, high))
        self.incumbent.offer(table, choice)
        ends = warehouse_cost(self.prices, node.t0, np.array([low, high]))
        rise = ends[1] - ends[0]
        if rise.sum() < self.incumbent.cutoff * TOLERANCE or next(self._splits) > MOST_SPLITS:
            yield bound, None
            return
        here, middle = np.arange(len(low)) == rise.argmax(), (np.sqrt(low) + np.sqrt(high)) ** 2 / 4
        yield bound, partial(self._split, node, low, np.where(here, middle, high))
        yield bound, partial(self._split, node, np.where(here, middle, low), high)

    def _rough(self, low: float, high: float) -> float:
        """Bound a span with no table: each item takes any gap, and pays its share of A.

        Its stock still waits at the warehouse for half of what the gap falls short of t0.
        """
        prices, limit = self.prices, self.prices.rules.max_ratio
        shortest, longest, costs = self._any_gap
        costs = costs + np.outer(np.maximum(low - longest, 0) / 2, prices.waiting_rate)
        # The rarest gaps have no end. What they do not wait, they hold on the shelf.
        rarest, rate = longest[np.isfinite(longest)].max(), prices.retail_rate
        held = rate * rarest + np.minimum(rate, prices.waiting_rate / 2) * max(low - rarest, 0)
        costs[np.isinf(longest)] = np.maximum(costs[np.isinf(longest)], held)
        allowed = shortest <= high * limit**2 * (1 + ROUNDING)
        if not self.calendar.weekly:
            allowed &= longest >= low / limit * (1 - ROUNDING)
        costs = costs[allowed]
        items = np.maximum(costs.min(axis=0, initial=BARRED), prices.retail_rate * low / limit)
        data, everything = prices.data, np.arange(len(prices.items))
        lead = data.lead_time_by_product[data.product]
        least = data.by_product(upstream_variance(data, everything, lead))
        upstream = warehouse_cost(prices, high, least).sum() if high < math.inf else 0
        # Nor can a retailer order less often than once in Max ratio cycles.
        retailers = max(items.sum(), prices.setup[1].sum() / (limit * high))
        return float(prices.order_cost / high + retailers + upstream)

    @cached_property
    def _any_gap(self) -> tuple[Floats, Floats, Floats]:
        """Ranges that cover every gap: the ends of each, and each item's least cost in it."""
        prices, calendar, incumbent = self.prices, self.calendar, self.incumbent
        top = 2 * max(incumbent.rarest, incumbent.start)
        first = calendar.step or min(incumbent.start, top) / 64
        ratio = 1.15 if calendar.step and prices.at_once < 16 else 1.04
        count = math.ceil(math.log(top / first, ratio)) + 2 + 4 * (prices.at_once - 1)
        edges = first * ratio ** np.arange(count)
        if calendar.step:
            edges = calendar.step * np.unique(np.append(np.rint(edges / first), 2))
        else:
            halvings = math.log2(first / incumbent.shortest * incumbent.rules.max_ratio)
            edges = np.append(first / 2 ** np.arange(math.ceil(halvings), 0, -1), edges)
        low, high = edges[:-1], edges[1:] - calendar.step
        if calendar.weekly:
            days = np.arange(1, 7) / round(1 / calendar.day)
            low, high = np.append(days, low), np.append(days, high)
        costs = [*prices.least_within(low, high, joint=True), prices.least_from(edges[-1])]
        starts, ends = [*low, edges[-1]], [*high, math.inf]
        if not calendar.step:
            pack = prices.data.pack_size[prices.items]
            costs.append((prices.setup[0] * (pack == 0) + prices.setup[1]) / edges[0])
            starts, ends = [*starts, 0], [*ends, edges[0]]
        return np.array(starts), np.array(ends), np.array(costs)
