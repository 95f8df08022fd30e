"""What every method searches: the feasible ratios, and the cost of one item at any cycle."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, runs
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.schedule import Schedule
from xl_owmr.model.service import cost_ratio, safety_factors
from xl_owmr.model.settings import ResolvedSettings

#: Told the share of a search that is done, from 0 to 1.
Tick = Callable[[float], None]


class Ratios:
    """Every f, by index in ascending order, and the values of Cte that each allows."""

    def __init__(self, limit: int) -> None:
        whole = np.arange(1, limit + 1)
        self.limit = limit
        self.f: Floats = np.append(1 / whole[:0:-1], whole)
        self.one = limit - 1
        nest = np.maximum(self.f, 1).astype(int)[:, None]
        value = np.arange(limit + 1)
        #: Tables by index of f and by Cte
        self.allows = (value > 0) & ((value % nest == 0) | (nest % np.maximum(value, 1) == 0))
        self.at_most: Ints = np.maximum.accumulate(np.where(self.allows, value, 1), axis=1)
        self.largest: Ints = self.at_most[:, -1]
        ahead = np.where(self.allows, value, self.largest[:, None])
        self._at_least: Ints = np.minimum.accumulate(ahead[:, ::-1], axis=1)[:, ::-1]

    def below(self, f: Ints, cte: Floats | Ints) -> Ints:
        """The largest allowed Cte up to this value, or 1."""
        return self.at_most[f, np.minimum(cte, self.limit).astype(np.intp)]

    def above(self, f: Ints, cte: Floats | Ints) -> Ints:
        """The smallest allowed Cte from this value on, or the largest of all."""
        return self._at_least[f, np.ceil(np.minimum(cte, self.limit)).astype(np.intp)]


@dataclass(frozen=True, eq=False)
class Candidate:
    """Feasible ratios (f by index) with their cycle, service levels and total cost."""

    f: Ints
    cte: Ints
    schedule: Schedule
    t0: float
    service: Floats | None
    total: float


class Space:
    """One version of one problem, arranged for searching."""

    def __init__(self, problem: Problem, rules: ResolvedSettings, stochastic: bool) -> None:
        self.problem, self.rules, self.stochastic = problem, rules, stochastic
        self.data = data = data_of(problem)
        self.model, self.ratios = rules.model, Ratios(rules.max_ratio)
        self.sizes: Ints = np.bincount(data.retailer)
        self._by_retailer = np.argsort(data.retailer, kind="stable")
        self._starts = np.cumsum(self.sizes) - self.sizes
        #: h·d/2 and h0·d/2
        self.retail_rate = data.holding_cost * data.demand / 2
        self.warehouse_rate = data.upstream_holding_cost * data.demand / 2
        #: v·L0, the part of each product's s0² that no policy changes
        self.lead_variance = (
            self.model.warehouse_variance(data, 0 * data.demand)[1] * data.lead_time_by_product
        )
        #: Whether the warehouse's safety stock ties the retailers to each other
        self.coupled = stochastic and self.model.follows_items

    def rows(self, retailers: Ints) -> tuple[Ints, Ints]:
        """Return the items of these retailers, end to end, and where each retailer's begin."""
        sizes = self.sizes[retailers]
        return self._by_retailer[runs(self._starts[retailers], sizes)], np.cumsum(sizes) - sizes

    def candidate(
        self, f: Ints, cte: Ints, start: float | None = None, within: float = 1e-10
    ) -> Candidate:
        """Complete a set of ratios with its cycle and best service levels, and price it."""
        schedule = Schedule(self.problem, self.rules, self.ratios.f[f], cte.astype(float))
        t0, service = schedule.settle(self.stochastic, start, within)
        return Candidate(f, cte, schedule, t0, service, schedule.cost(t0, service).total)

    def all_ones(self) -> Candidate:
        """The policy that orders everything once a warehouse cycle."""
        return self.candidate(
            np.full(len(self.sizes), self.ratios.one), np.ones(len(self.data.demand), np.intp)
        )

    def risk_rates(self, items: Ints, cycle: Floats) -> tuple[Floats, Floats]:
        """Return h·σ·z and CF·σ·G(z) at the best service level for each cycle."""
        holding, shortage, ratio, floor = self._risk_data
        z, loss = safety_factors(self.rules.service.best(cycle * ratio[items], floor[items]))
        return holding[items] * z, shortage[items] * loss

    def risk(self, items: Ints, cycle: Floats) -> Floats:
        """The safety stock and shortage cost of items at their retailers, at the best levels."""
        if not self.stochastic:
            return np.zeros_like(cycle)
        safety, shortage = self.risk_rates(items, cycle)
        return np.sqrt(cycle + self.data.lead_time[items]) * (safety + shortage / cycle)

    def warehouse_price(self, t0: Floats) -> Floats:
        """What a unit of s0 costs at the best service level, by cycle and product."""
        holding, shortage = self.data.holding_cost_by_product, self.data.shortage_cost_by_product
        service, cycle = self.rules.service, t0[:, None]
        z, loss = safety_factors(service.best(cycle * cost_ratio(holding, shortage), service.low))
        return holding * z + shortage * loss / cycle

    @cached_property
    def _risk_data(self) -> tuple[Floats, Floats, Floats, Floats]:
        data = self.data
        return (
            data.holding_cost * data.demand_sd,
            data.shortage_cost * data.demand_sd,
            cost_ratio(data.holding_cost, data.shortage_cost),
            self.rules.service.at_least(data.min_service),
        )
