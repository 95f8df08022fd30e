"""Pseudocodes 1 and 2 of the thesis, as printed: random moves, kept only if they improve.

The pseudocodes never fill their tabu lists, so there are none here. Three things are added: a
move that breaks a constraint is passed over, the 100% service level is left out, and the inner
counter starts again in each outer iteration.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.draws import cycles_for, draw_demand
from xl_owmr.model.schedule import Schedule
from xl_owmr.model.service import safety_factors
from xl_owmr.model.settings import Settings
from xl_owmr.search.space import Candidate, Space, Tick

ITERATIONS = 1000
FIRST_SERVICE = 0.75
#: How often Pseudocode 2 goes from the ratios to the service levels. The thesis gives no number.
ROUNDS = 2


class OriginalSearch:
    """The behaviour of the thesis's VBA program, and the baseline for the other methods."""

    def __init__(self, space: Space, settings: Settings, random: np.random.Generator) -> None:
        self.space, self.settings, self.random = space, settings, random
        start = space.all_ones()
        self.f, self.cte, self.schedule = start.f, start.cte, start.schedule
        self.service: Floats | None = None
        if space.stochastic:
            lowest = np.maximum(self.schedule.points.floor, FIRST_SERVICE)
            self.service = space.rules.service.at_least(lowest)
        self._adopt(self.schedule)

    def run(self, tick: Tick) -> Candidate:
        """Run the pseudocode, and return the policy that it ends with."""
        settings, began = self.settings, time.monotonic()
        outer = settings.iterations or ITERATIONS
        rounds = ROUNDS if self.space.stochastic else 1
        for iteration in range(1, rounds * outer + 1):
            self._try_f()
            self._try_ctes(settings.inner_iterations)
            done = max(
                iteration / (rounds * outer),
                (time.monotonic() - began) / (settings.time_limit or math.inf),
            )
            if self.service is not None and (iteration % outer == 0 or done >= 1):
                self._try_services(self.service, min(iteration, outer) * settings.inner_iterations)
            tick(done)
            if done >= 1:
                break
        return Candidate(self.f, self.cte, self.schedule, self.t0, self.service, self.cost.total)

    def _adopt(self, schedule: Schedule) -> None:
        self.schedule, self.t0 = schedule, schedule.cycle(self.service)
        self.cost = schedule.cost(self.t0, self.service)
        if self.service is not None:
            self._factors = safety_factors(self.service)

    def _try(self, f: Ints, cte: Ints) -> bool:
        """Keep these ratios if they cost less."""
        space, old = self.space, self.schedule
        trial = Schedule(space.problem, space.rules, space.ratios.f[f], cte.astype(float))
        t0 = self.t0 * trial.cycle() / old.cycle()
        total = trial.cost(t0, None).total
        if self.service is not None and total < self.cost.total:
            total += sum(part.sum() for part in trial.points.costs(t0, self._factors))
        if total >= self.cost.total * (1 - 1e-13):
            return False
        self.f, self.cte = f, cte
        self._adopt(trial)
        return True

    def _try_f(self) -> None:
        space, ratios = self.space, self.space.ratios
        retailer = self.random.integers(len(self.f))
        step = self.random.integers(ratios.limit)
        f = self.f.copy()
        f[retailer] = ratios.one + (step if self.random.random() < 0.5 else -step)
        if ratios.allows[f[retailer], self.cte[space.data.retailer == retailer]].all():
            self._try(f, self.cte)

    def _try_ctes(self, count: int) -> None:
        items = self.random.integers(len(self.cte), size=count)
        values = self.random.integers(1, self.space.ratios.limit + 1, size=count)
        while items.size:
            # A kept move changes the policy, so the moves after it are screened again.
            kept = next(
                (n for n in self._hopeful(items, values) if self._try_cte(items[n], values[n])),
                None,
            )
            if kept is None:
                return
            items, values = items[kept + 1 :], values[kept + 1 :]

    def _try_cte(self, item: int, value: int) -> bool:
        cte, retailer = self.cte.copy(), self.space.data.retailer
        cte[item] = value
        return bool((cte[retailer == retailer[item]] == 1).any()) and self._try(self.f, cte)

    def _hopeful(self, items: Ints, values: Ints) -> Iterator[int]:
        """Pass over moves that are infeasible or sure to cost more, without a full pricing."""
        space, now = self.space, self.schedule
        f = self.f[space.data.retailer[items]]
        orders = space.model.orders(space.ratios.f[f], values.astype(float))
        share = space.model.warehouse_share(space.ratios.f[f], orders)
        setup = now.setup + space.data.order_cost[items] * (orders - now.orders[items])
        carrying = now.carrying + 2 * (
            space.retail_rate[items] * (1 / orders - 1 / now.orders[items])
            + space.warehouse_rate[items] * (share - now.share[items])
        )
        stretch = np.ones_like(setup)
        if isinstance(space.rules.cycle, str):
            stretch = np.sqrt(np.maximum(setup / now.setup * now.carrying / carrying, 1e-24))
        least = setup / (self.t0 * stretch) + carrying * self.t0 * stretch / 2
        if self.service is not None:
            # The other points' costs shrink no faster than t0 does, or than it grows.
            risk = np.add(*now.points.costs(self.t0, self._factors))
            others = np.sum(risk) - risk[items] - risk[len(self.cte) + space.data.product[items]]
            least += others * np.minimum(stretch, 1 / stretch)
        allowed = space.ratios.allows[f, values] & (values != self.cte[items])
        return iter(np.flatnonzero(allowed & (least < self.cost.total)).tolist())

    def _try_services(self, service: Floats, count: int) -> None:
        """Draw levels for random points, judged on the mean cost over the simulated demands."""
        space, points, items = self.space, self.schedule.points, len(self.cte)
        safety, shortage = np.zeros((2, len(service)))
        for demand in draw_demand(space.data, self.settings.simulations, self.settings.seed):
            t0 = cycles_for(self.schedule, self.t0, demand)[0][:, None]
            unit_safety, unit_shortage = points.costs(t0, (np.ones(1), np.ones(1)))
            safety, shortage = (
                safety + unit_safety.sum(axis=0),
                shortage + unit_shortage.sum(axis=0),
            )
        choices = len(service)
        if space.model.shared_service:
            safety[items], shortage[items] = safety[items:].sum(), shortage[items:].sum()
            choices = items + 1

        def expected(where: Ints, levels: Floats) -> Floats:
            z, loss = safety_factors(levels)
            return safety[where] * z + shortage[where] * loss

        allowed, everywhere = space.rules.service, np.arange(choices)
        least = expected(everywhere, service[:choices])
        for first in range(0, count, 100_000):
            where = self.random.integers(choices, size=min(count - first, 100_000))
            if allowed.step:
                levels = self.random.choice(allowed.levels, len(where))
            else:
                levels = self.random.uniform(allowed.low, allowed.high, len(where))
            costs = np.where(levels >= points.floor[where], expected(where, levels), np.inf)
            for n in np.flatnonzero(costs < least[where]):
                if costs[n] < least[where[n]]:
                    least[where[n]], service[where[n]] = costs[n], levels[n]
        service[choices:] = service[choices - 1]
        self._adopt(self.schedule)
