"""The best policy of a small problem under a calendar and limits, by trying every one."""

import itertools
import math
from fractions import Fraction
from functools import cache

import numpy as np

from support.pricing import DAYS, Pricing

#: Where no policy has been found and no limit ends the search, t0 goes up to so many steps.
MOST_STEPS = 40


def subsets(days):
    return [c for n in range(1, len(days) + 1) for c in itertools.combinations(days, n)]


def nested(a, b):
    return a % b == 0 or b % a == 0


def weekly_rhythms(days, weeks_in_t0, limit):
    """Yield a retailer's f and its (days, weeks), with every (days, weeks) open to its items."""
    every = [(chosen, 1) for chosen in subsets(days)]
    longest = weeks_in_t0 * limit**2
    every += [((d,), c) for d in days for c in range(2, longest + 1) if nested(c, weeks_in_t0)]
    for own_days, own_weeks in every:
        f = Fraction(len(own_days) * weeks_in_t0, own_weeks)
        if max(f, 1 / f) <= limit:
            items = [
                (on, weeks)
                for on, weeks in every
                if weeks % own_weeks == 0
                and len(own_days) * weeks <= limit * len(on) * own_weeks
                and set(on) <= set(own_days)
            ]
            yield f, (own_days, own_weeks), items


def even_rhythms(t0, limit, whole):
    """Yield a retailer's f twice, with every number of orders in t0 that is open to its items."""
    for f in sorted({Fraction(n) ** power for n in range(1, limit + 1) for power in (1, -1)}):
        if not whole or (Fraction(t0) / f).denominator == 1:
            yield f, f, [f / cte for cte in range(1, limit + 1) if f < 1 or nested(cte, f)]


class Enumeration(Pricing):
    """``best`` is the least cost so far, and infinite while no policy meets the limits."""

    best, found = math.inf, None

    def optimum(self, cycles=()):
        """With no calendar and no fixed cycle, t0 can be anything: these ``cycles`` are tried."""
        settings = self.settings
        step = {"none": 0, "periods": 1, "weekdays": self.week}[settings.calendar]
        if not isinstance(settings.cycle, str):
            cycles = [settings.cycle] if not step or settings.cycle % step == 0 else []
        elif step:
            cycles = itertools.takewhile(self._may_pay, itertools.count(step, step))
        for t0 in cycles:
            self.try_cycle(t0)
        return self.best

    def _may_pay(self, t0):
        """Whether the stock of so long a cycle, on the shelves or waiting, leaves any hope."""
        if self.best == math.inf:
            return t0 <= MOST_STEPS * self.week
        stock = 0
        for item in self.problem.items:
            cheapest = min(item.holding_cost, self.products[item.product].holding_cost)
            on_shelf = item.holding_cost * t0 / self.settings.max_ratio
            stock += item.demand * max(on_shelf, cheapest * (t0 - self.week)) / 2
        return stock < self.best

    def try_cycle(self, t0):
        problem, settings = self.problem, self.settings
        longest = [p.max_cycle or math.inf for p in problem.products]
        longest += [(i.max_cycle or math.inf) * settings.max_ratio for i in problem.items]
        if t0 > min(longest) * (1 + 1e-9):
            return
        weekly = settings.calendar == "weekdays"
        for day in (settings.warehouse_order_days or DAYS) if weekly else [None]:
            choices = [self._choices(retailer, t0, day) for retailer in problem.retailers]
            if all(choices):
                start = problem.warehouse_order_cost / t0
                self._combine(choices, t0, start, np.zeros(len(problem.products)), [t0, day])

    def _choices(self, retailer, t0, day):
        """Every way for a retailer and its items to order: cost, variance by product, rhythms."""
        items = [item for item in self.problem.items if item.retailer == retailer.name]
        limit, ways = self.settings.max_ratio, []
        if day:
            rhythms = weekly_rhythms(retailer.order_days or DAYS, round(t0 / self.week), limit)
        else:
            rhythms = even_rhythms(t0, limit, self.settings.calendar == "periods")

        @cache
        def line(item, on):
            found = self.weekly_line(item, *on, t0, day) if day else self.even_line(item, on, t0)
            variance = [found.variance * (name == item.product) for name in self.products]
            return found.parts.sum() if found.allowed else math.inf, np.array(variance)

        for f, own, open_to_items in rhythms:
            for chosen in itertools.product(open_to_items, repeat=len(items)):
                if own in chosen:
                    costs, variances = zip(*map(line, items, chosen), strict=True)
                    cost = retailer.joint_order_cost * f / t0 + sum(costs)
                    if cost < self.best:
                        ways.append((cost, sum(variances), chosen))
        return sorted(ways, key=lambda way: way[0])

    def _combine(self, choices, t0, cost, variance, chosen):
        """Try each retailer's ways with all of the others'. No cost is below 0."""
        if not choices:
            for product, own in zip(self.problem.products, variance, strict=True):
                cost += self.warehouse(product, t0, own).sum()
            if cost < self.best:
                self.best, self.found = cost, chosen
            return
        rest = sum(ways[0][0] for ways in choices[1:])
        for own, added, rhythms in choices[0]:
            if cost + own + rest >= self.best:
                break
            self._combine(choices[1:], t0, cost + own, variance + added, [*chosen, rhythms])
