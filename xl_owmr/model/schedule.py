"""A set of ratios, and its cost in closed form at any warehouse cycle and service levels.

The form holds where `has_closed_form` says so. `Evaluation` prices every case.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, dot
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.service import cost_ratio, safety_factors
from xl_owmr.model.settings import ResolvedSettings

_LIMITS = {"pack_size", "max_cycle", "min_order", "min_order_value", "min_stock", "max_stock"}
_RISKS = {"min_fill_rate", "demand_sd", "error_growth", "skew"}


@dataclass(frozen=True)
class Cost:
    """A cost per time unit, in its four parts."""

    ordering: float
    holding: float
    safety_stock: float = 0.0
    shortage: float = 0.0

    @property
    def total(self) -> float:
        return self.ordering + self.holding + self.safety_stock + self.shortage

    def to_dict(self) -> dict[str, float]:
        """Return the parts and the total, as the JSON output has them."""
        return {**vars(self), "total": self.total}


@dataclass(frozen=True, eq=False)
class Points:
    """The places that hold safety stock: every item, then every product at the warehouse.

    Each is refilled ``orders`` times a warehouse cycle, and has to cover demand whose variance
    is ``cycle_variance``·t0 + ``lead_variance``.
    """

    holding_cost: Floats
    shortage_cost: Floats
    orders: Floats
    cycle_variance: Floats
    lead_variance: Floats
    floor: Floats

    def spread(self, t0: float | Floats) -> Floats:
        """s for an item, s0 for a product."""
        return np.sqrt(self.cycle_variance * t0 + self.lead_variance)

    def costs(self, t0: float | Floats, factors: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        """Each point's safety stock cost h·z·s and shortage cost CF·G(z)·s/t."""
        z, loss = factors
        spread = self.spread(t0)
        return self.holding_cost * z * spread, self.shortage_cost * loss * self.orders * spread / t0

    def pulls(self, t0: float, factors: tuple[Floats, Floats]) -> tuple[float, float]:
        """Split the slope of these costs in ln t0 into what rises with t0 and what falls."""
        safety, shortage = self.costs(t0, factors)
        variance = self.cycle_variance * t0
        growth = 0.5 * variance / np.maximum(variance + self.lead_variance, 1e-300)
        rising = safety * growth  # Below 0 only for a service level under 50%.
        falling = dot(shortage, 1 - growth) - rising[rising < 0].sum()
        return float(rising[rising > 0].sum()), float(falling)


def has_closed_form(problem: Problem, rules: ResolvedSettings, stochastic: bool = True) -> bool:
    """Whether the cost is that of the thesis's problem, corrected or not.

    That has one supplier, cycles of any length, orders of any size, demand that is steady or
    independent and normal, backorders, and a warehouse that expedites.
    """
    data = data_of(problem)
    if rules.calendar.kind != "none" or len(data.order_cost_by_supplier) > 1:
        return False
    if rules.lost_sales or rules.whole_units or rules.warehouse_waits or data.uses(*_LIMITS):
        return False
    return not stochastic or not (data.uses(*_RISKS) or rules.min_fill_rate > 0)


class Schedule:
    """A problem with f and Cte fixed. Service levels are one array, in the order of `Points`."""

    def __init__(self, problem: Problem, rules: ResolvedSettings, f: Floats, cte: Floats) -> None:
        self.problem, self.rules, self.f, self.cte = problem, rules, f, cte
        data, model = data_of(problem), rules.model
        #: m and w of each item
        self.orders = model.orders(f[data.retailer], cte)
        self.share = model.warehouse_share(f[data.retailer], self.orders)
        #: What one unit of each item's demand adds to H
        self.holding_weight = (
            data.holding_cost / self.orders + data.upstream_holding_cost * self.share
        )
        #: K and H
        self.setup = (
            float(data.order_cost_by_supplier.sum())
            + dot(data.joint_cost_by_retailer, model.joint_orders(f))
            + dot(data.order_cost, self.orders)
        )
        self.carrying = dot(self.holding_weight, data.demand)

    @cached_property
    def points(self) -> Points:
        data = data_of(self.problem)
        variance = data.demand_sd**2
        per_cycle, per_lead = self.rules.model.warehouse_variance(data, self.share)
        return Points(
            holding_cost=np.append(data.holding_cost, data.holding_cost_by_product),
            shortage_cost=np.append(data.shortage_cost, data.shortage_cost_by_product),
            orders=np.append(self.orders, np.ones_like(per_cycle)),
            cycle_variance=np.append(variance / self.orders, per_cycle),
            lead_variance=np.append(
                variance * data.lead_time, per_lead * data.lead_time_by_product
            ),
            floor=self.rules.service.at_least(np.append(data.min_service, 0 * per_cycle)),
        )

    def cost(self, t0: float, service: Floats | None) -> Cost:
        """The cost per time unit; without service levels, that of the deterministic version."""
        ordering, holding = self.setup / t0, self.carrying * t0 / 2
        if service is None:
            return Cost(ordering, holding)
        safety, shortage = self.points.costs(t0, safety_factors(service))
        return Cost(ordering, holding, float(safety.sum()), float(shortage.sum()))

    def best_service(self, t0: float) -> Floats:
        """The cheapest service levels at this cycle."""
        points = self.points
        holding, shortage = points.holding_cost * t0 / points.orders, points.shortage_cost.copy()
        if self.rules.model.shared_service:
            products = slice(len(self.orders), None)
            spread = points.spread(t0)[products]
            holding[products] = dot(holding[products], spread)
            shortage[products] = dot(shortage[products], spread)
        return self.rules.service.best(cost_ratio(holding, shortage), points.floor)

    def cycle(self, service: Floats | None = None) -> float:
        """The t0 that the cycle rule gives, with these service levels held."""
        rule = self.rules.cycle
        if not isinstance(rule, str):
            return float(rule)
        if rule == "formula":
            return math.sqrt(self.setup / self.carrying)
        t0 = math.sqrt(2 * self.setup / self.carrying)
        if service is not None:
            factors = safety_factors(service)
            while abs((step := self._step(t0, factors)) - 1) > 1e-13:
                t0 *= step
        return t0

    def settle(
        self, stochastic: bool, start: float | None = None, within: float = 1e-10
    ) -> tuple[float, Floats | None]:
        """Return t0 by the cycle rule and the best service levels for it.

        Under the optimal rule each depends on the other, and they descend together from ``start``.
        """
        if not stochastic or self.rules.cycle != "optimal":
            t0 = self.cycle()
            return t0, self.best_service(t0) if stochastic else None
        t0 = start or self.cycle()
        service = self.best_service(t0)
        for _ in range(200):
            step = self._step(t0, safety_factors(service))
            if abs(step - 1) <= within:
                break
            t0 *= step
            service = self.best_service(t0)
        return t0, service

    def _step(self, t0: float, factors: tuple[Floats, Floats]) -> float:
        """The factor that takes t0 toward the cycle at which rising and falling costs balance.

        It is the economic order quantity's square root with the stochastic terms added. With the
        levels held it at least halves the distance in ln t0, and never overshoots.
        """
        rising, falling = self.points.pulls(t0, factors)
        return math.sqrt((self.setup / t0 + falling) / (self.carrying * t0 / 2 + rising))
