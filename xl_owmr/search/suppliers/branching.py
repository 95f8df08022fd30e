"""The search over suppliers' and retailers' cycles together, and its proof."""

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.calendar import as_numbers
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.feasibility import check_fill_rates
from xl_owmr.model.kept import CannotKeep, Kept
from xl_owmr.model.limits import refuse
from xl_owmr.model.purchasing import LONGEST_CYCLE, cycle_limits
from xl_owmr.search.space import Tick
from xl_owmr.search.suppliers.fitting import Fit, agree, answers, cheapest, fit
from xl_owmr.search.suppliers.options import Network, Option, tables
from xl_owmr.search.suppliers.patterns import ENDLESS, Patterns, cells
from xl_owmr.search.suppliers.sharing import Market
from xl_owmr.search.tables.prices import BARRED, Prices
from xl_owmr.search.tables.scouting import round_number

#: The gap that it aims at while that is cheap, and the one that it works longer for
TOLERANCE, GOOD_ENOUGH = 5e-6, 8e-4
#: The work that it spends on the first
QUICK = 15_000_000
#: With no policy found, it gives up after so many times its budget.
PATIENCE = 3
#: The most cycles that all have patterns of their own: periods, or weeks with seven days each
MOST_PERIODS, MOST_WEEKS = 400, 56
#: A range of cycles that are not listed is split until it is this narrow, as a factor.
NARROW = 1.2
#: Where a policy is further than this from the bound, cycles in powers of two get a try.
WIDE_GAP = 0.01
#: Rounds of messages at a time
ROUNDS = 25


class SupplierSearch:
    """Branch and bound on the retailers' patterns, with suppliers planned apart at each node."""

    def __init__(self, prices: Prices, kept: Kept, slack: float = 0.0) -> None:
        self.prices, self.network, calendar = prices, Network(prices), prices.rules.calendar
        limits = np.rint(np.array(cycle_limits(prices.data, prices.rules)) / calendar.step)
        #: By supplier, in steps of the calendar
        self.shortest, self.longest = limits.clip(1, ENDLESS).astype(np.intp)
        self.kept = kept
        for s, (days, weeks) in kept.suppliers.items():
            if weeks and not self.shortest[s] <= weeks <= self.longest[s]:
                raise CannotKeep
            self.network.days[s] = days or self.network.days[s]
            self.shortest[s], self.longest[s] = weeks or self.shortest[s], weeks or self.longest[s]
        self.most = MOST_WEEKS if calendar.weekly else MOST_PERIODS
        self.best: Evaluation | None = None
        self.cutoff, self.slack = math.inf, slack

    def run(self, tick: Tick) -> tuple[Evaluation, float]:
        """Return the best policy and a lower bound on the cost of every feasible one."""
        if self.prices.stochastic:
            check_fill_rates(self.prices.problem, self.prices.rules, LONGEST_CYCLE)
        guess, dense, top = self._guesses()
        needed = [*self.shortest[self.longest < 2 * self.shortest].tolist(), *self.kept.weeks]
        bound = 0.0
        while True:
            patterns = Patterns(
                self.prices, self.network.columns, *cells(dense, top, needed), self.kept
            )
            if dense < self.most and self._is_coarse(patterns):
                dense = min(2 * dense, self.most)
                continue
            self._start(patterns, guess)
            longer = top < LONGEST_CYCLE and self.prices.work < QUICK
            proven, coarse = self._branch(tick, may_grow=dense < self.most or longer)
            bound = max(bound, proven)
            if not coarse:
                break
            dense, top = min(2 * dense, self.most), 4 * top
        if self.best is None and self.kept:
            raise CannotKeep
        if self.best is None:
            refuse([self.prices.no_policy()])
        assert self.best
        return self.best, min(bound, self.cutoff) * (1 - 1e-9)

    def _guesses(self) -> tuple[Ints, int, float]:
        """Each supplier's likely cycle, how many cycles to list, and the longest that may pay."""
        prices, data, step = self.prices, self.prices.data, self.prices.rules.calendar.step
        supplier, setup = data.supplier_by_product[prices.product], prices.setup.sum(axis=0)
        own = np.minimum(np.sqrt(setup / prices.retail_rate), prices.max_cycle) / step
        shelves, waiting = (
            np.bincount(supplier, r) for r in (prices.retail_rate, prices.waiting_rate / 2)
        )
        cost = data.order_cost_by_supplier
        stocked = np.sqrt(cost / np.clip(waiting, shelves / prices.rules.max_ratio, shelves))
        guess = np.rint(stocked / step).clip(self.shortest, self.longest).astype(np.intp)
        dense = min(max(math.ceil(1.5 * guess.max()), 4), self.most)
        return guess, dense, 2 * max(float(own.max()), dense, guess.max())

    def _is_coarse(self, patterns: Patterns) -> bool:
        """Whether the ranges of cycles are so much cheaper than those listed that a gap is sure."""
        exact = patterns.cost[patterns.exact].min(axis=0)
        slack = (exact - patterns.cost.min(axis=0)).sum()
        return bool(slack > GOOD_ENOUGH / 4 * exact.sum())

    def _start(self, patterns: Patterns, guess: Ints) -> None:
        """Give each supplier the cycles around its guess, and a range on either side of them."""
        low, high = patterns.cells
        options = []
        for s, days in enumerate(self.network.days.tolist()):
            first, last = int(self.shortest[s]), int(self.longest[s])
            alone = low[(low == high) & (low >= first) & (low <= last)]
            near = alone[np.argsort(np.abs(np.log(alone / guess[s])))[:2]].tolist()
            if guess[s] > self.most / 4:  # It nests with more cycles than its neighbours do.
                powers = alone[np.bitwise_count(alone) == 1]
                near += powers[np.argsort(np.abs(np.log(powers / guess[s])))[:1]].tolist()
            edges = sorted({first, last + 1, *near, *(n + 1 for n in near)})
            options += [Option(s, a, b - 1, days) for a, b in itertools.pairwise(edges)]
        self.market = Market(self.network, patterns, options)
        self._lift: dict[Option, float] = {}
        self._fitted: set[bytes] = set()

    def _branch(self, tick: Tick, may_grow: bool) -> tuple[float, bool]:
        """Return a bound, and whether to try again with more cycles listed."""
        market, order = self.market, itertools.count(0, -1)
        waiting = [(0.0, next(order), market.even_shares(), market.patterns.open)]
        closed = math.inf
        while waiting and self._is_open(waiting[0][0]):
            tick(self.prices.spent)
            before, number, shares, allowed = heapq.heappop(waiting)
            bound, shares, spare, coarse = self._bound(shares)
            bound = max(bound, before)
            if number == 0 and coarse and may_grow and self._is_open(bound):
                return bound, True
            parts = list(self._parts(shares, spare, allowed))
            for part in parts:
                heapq.heappush(waiting, (bound, next(order), *part))
            closed = closed if parts else min(closed, bound)
        return min(closed, self.cutoff, *(node[0] for node in waiting)), False

    def _is_spent(self) -> bool:
        return self.prices.spent > (1 if self.best else PATIENCE)

    def _is_open(self, bound: float) -> bool:
        if bound > self.market.barred / 2 or self._is_spent():
            return False
        return bound < self.cutoff * (
            1 - max(TOLERANCE if self.prices.work < QUICK else GOOD_ENOUGH, self.slack)
        )

    def _bound(self, shares: Floats) -> tuple[float, Floats, Floats, bool]:
        """Bound a node and try its best guess. Also tell whether the bound leans on a range."""
        market = self.market
        for _ in range(ROUNDS):
            lift = np.array([self._lift.get(option, 0.0) for option in market.options])
            shares, spare = market.balance(shares, lift, ROUNDS, TOLERANCE / 4)
            values = market.values(shares)
            if not self._split(values, np.where(market.exact, values + lift, np.inf)):
                break
        values = market.values(shares)
        beliefs = market.by_retailer(spare)
        guesses = cheapest(market.patterns, beliefs), answers(market, values)
        self._try(min((agree(market, each) for each in guesses), key=lambda found: found[0])[1])
        if market.by_supplier(values).sum() < self.cutoff * (1 - WIDE_GAP):
            powers = np.bitwise_count(market.patterns.low) == 1
            self._try(cheapest(market.patterns, np.where(powers, beliefs, np.inf)))
        if not self.best:
            often = market.patterns.rate * (market.patterns.low == 1)
            self._try(cheapest(market.patterns, -often))
        if self.prices.stochastic and self._is_open(market.by_supplier(values).sum()):
            values = self._certified(shares)
        least = market.by_supplier(values)
        return float(least.sum()), shares, spare, self._leans_on_ranges(values, beliefs)

    def _leans_on_ranges(self, values: Floats, beliefs: Floats) -> bool:
        market, patterns = self.market, self.market.patterns
        lowest = values <= market.by_supplier(values)[market.supplier]
        retailers = beliefs.argmin(axis=1)
        if (lowest & ~market.exact).any() or not patterns.exact[retailers].all():
            return True
        options = [market.options[n] for n in np.flatnonzero(lowest)]
        return any(t.prefers_ranges(retailers) for t in tables(self.network, patterns, options))

    def _certified(self, shares: Floats) -> Floats:
        """Each option's bound: the close one, for all that could be their supplier's least."""
        market, known = self.market, dict[Option, float]()
        while True:
            chords = market.values(shares)
            close = np.array([known.get(option, np.inf) for option in market.options])
            if known and self._split(chords, close):
                continue
            limit = market.by_supplier(close if known else np.where(market.exact, chords, np.inf))
            fresh = market.exact & np.isinf(close) & (chords <= limit[market.supplier])
            if not fresh.any() or self._is_spent():
                return np.where(np.isinf(close), chords, close)
            rows = np.flatnonzero(fresh)
            made = tables(self.network, market.patterns, [market.options[n] for n in rows])
            raised = np.concatenate([table.certified(shares) for table in made])
            for n, value in zip(rows, raised.clip(chords[rows], None), strict=True):
                known[market.options[n]] = value = min(value, chords[n] + market.barred)
                self._lift[market.options[n]] = value - chords[n]

    def _split(self, values: Floats, rivals: Floats) -> bool:
        """Split the options that stand for several, and cost less than their supplier's rivals."""
        market = self.market
        limit = market.by_supplier(rivals)
        if self.prices.spent > 1 and limit.max() < market.barred / 2:
            return False
        # A supplier with no rival yet needs one: its best single cycle gets its days.
        single = np.array([option.low == option.high for option in market.options])
        first = market.by_supplier(np.where(single & ~market.exact, values, np.inf))
        limit = np.where(limit < market.barred / 2, limit, first * (1 + TOLERANCE))
        gone = ~market.exact & (values < np.minimum(limit, market.barred / 2)[market.supplier])
        new: list[Option] = []
        for n in np.flatnonzero(gone):
            parts = list(self._halves(market.options[n]))
            gone[n], new = bool(parts), new + parts
        if new:
            market.replace(gone, new)
        return bool(new)

    def _halves(self, option: Option) -> Iterator[Option]:
        """Its days; or a cycle near its middle, and the ranges on either side of that."""
        low, high = self.market.patterns.cells
        alone = low[(low == high) & (low >= option.low) & (low <= option.high)]
        middle = min(math.sqrt(option.low * float(option.high)), 1.5 * option.low)
        if option.low == option.high:
            yield from (option._replace(days=1 << day) for day in as_numbers(option.days))
        elif alone.size or (self.most < option.low < low[-1] and option.high > option.low * NARROW):
            at = int(alone[np.abs(alone - middle).argmin()]) if alone.size else round_number(middle)
            at = min(max(at, option.low), option.high)
            for first, last in ((option.low, at - 1), (at, at), (at + 1, option.high)):
                if first <= last:
                    yield option._replace(low=first, high=last)

    def _try(self, retailers: Ints) -> None:
        """Fit a policy to these patterns, and follow the retailers' wishes while that pays."""
        best: Fit | None = None
        while retailers.tobytes() not in self._fitted and not (best and self._is_spent()):
            self._fitted.add(retailers.tobytes())
            fitted, retailers = fit(self.market, retailers)
            if best and fitted.total > best.total * (1 - TOLERANCE):
                best = min(best, fitted, key=lambda each: each.total)
                break
            best = fitted
        if best and best.total < min(self.cutoff, BARRED / 1e9):
            found = best.evaluation(self.market.patterns)
            if found.cost.total < self.cutoff:
                self.best, self.cutoff = found, found.cost.total

    def _parts(
        self, shares: Floats, spare: Floats, allowed: Bools
    ) -> Iterator[tuple[Floats, Bools]]:
        """The retailer that is least sure of its pattern either keeps it, or may not have it."""
        market, retailer = self.market, self.network.retailer
        beliefs = np.where(allowed, market.by_retailer(spare), np.inf)
        if not (free := allowed.sum(axis=1) > 1).any():
            return
        lowest = np.partition(beliefs, 1, axis=1)
        size = np.bincount(retailer, self.network.weight)
        doubt = (lowest[:, 1] - lowest[:, 0] + TOLERANCE * min(self.cutoff, market.barred)) / size
        j = np.where(free, doubt, np.inf).argmin()
        kept = np.arange(allowed.shape[1]) == beliefs[j].argmin()
        for barred in (kept, ~kept):
            narrower = allowed.copy()
            narrower[j] &= ~barred
            yield shares + market.barred * np.outer(retailer == j, barred & allowed[j]), narrower
