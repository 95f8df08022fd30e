"""A priced policy, and what it asks of each item."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.policy import Policy, check_size, violations
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.schedule import Cost, Schedule
from xl_owmr.model.service import safety_factors
from xl_owmr.model.settings import Settings, rules_of


@dataclass(frozen=True)
class Plan:
    """A complete policy with its cost, the constraints it breaks, and any proven lower bound."""

    policy: Policy
    t0: float
    cost: Cost
    violations: tuple[str, ...]
    lower_bound: float | None
    _detail: "Detail" = field(repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """The largest share of the cost that any other policy could save, if that is proven."""
        return None if self.lower_bound is None else 1 - self.lower_bound / self.cost.total

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as the JSON output has it."""
        detail, policy = self._detail, self.policy
        problem = detail.schedule.problem
        item_columns: dict[str, Any] = {
            "product": [item.product for item in problem.items],
            "retailer": [item.retailer for item in problem.items],
            "cte": policy.cte,
            "cycle": detail.cycle.tolist(),
            "quantity": detail.quantity.tolist(),
            "service": policy.service or [None] * len(problem.items),
            "safety_stock": detail.safety_stock[detail.items].tolist(),
            "order_up_to": detail.order_up_to.tolist(),
        }
        product_columns: dict[str, Any] = {
            "product": [product.name for product in problem.products],
            "service": policy.warehouse_service or [None] * len(problem.products),
            "safety_stock": detail.safety_stock[detail.products].tolist(),
        }
        return {
            "t0": self.t0,
            "cost": self.cost.to_dict(),
            "lower_bound": self.lower_bound,
            "retailers": [
                {"retailer": retailer.name, "f": float(f), "cycle": self.t0 / float(f)}
                for retailer, f in zip(problem.retailers, policy.f, strict=True)
            ],
            "products": records(product_columns),
            "items": records(item_columns),
        }


class Detail:
    """A plan's figures as arrays, by item or by point (see `Points`)."""

    def __init__(self, schedule: Schedule, t0: float, service: Floats | None) -> None:
        self.schedule, self.t0, self.service = schedule, t0, service
        self.items, self.products = slice(len(schedule.orders)), slice(len(schedule.orders), None)
        self.cycle = t0 / schedule.orders
        self.quantity = data_of(schedule.problem).demand * self.cycle

    @cached_property
    def factors(self) -> tuple[Floats, Floats]:
        """z and G(z) by point; both 0 in a deterministic plan, which pays for neither."""
        none = np.zeros_like(self.schedule.points.orders)
        return (none, none) if self.service is None else safety_factors(self.service)

    @cached_property
    def safety_stock(self) -> Floats:
        return self.factors[0] * self.schedule.points.spread(self.t0)

    @cached_property
    def order_up_to(self) -> Floats:
        data = data_of(self.schedule.problem)
        return data.demand * (self.cycle + data.lead_time) + self.safety_stock[self.items]

    def cost_without_safety_stock(self) -> Cost:
        """What the plan's ratios and cycle cost under variable demand with z = 0 throughout."""
        return self.schedule.cost(self.t0, np.full_like(self.schedule.points.orders, 0.5))


def detail_of(plan: Plan) -> Detail:
    """Return the arrays of a plan. They are the engine's, and no part of the public API."""
    return plan._detail


def records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """Turn named columns into a list of rows."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def plan_from(
    schedule: Schedule, t0: float, service: Floats | None, lower_bound: float | None = None
) -> Plan:
    """Price a schedule and check it."""
    detail = Detail(schedule, t0, service)
    policy = Policy(
        schedule.f.tolist(),
        schedule.cte.tolist(),
        t0,
        None if service is None else service[detail.items].tolist(),
        None if service is None else service[detail.products].tolist(),
    )
    price = schedule.cost(t0, service)
    broken = tuple(violations(schedule.problem, policy, schedule.rules))
    bound = None if lower_bound is None else min(lower_bound, price.total)
    return Plan(policy, t0, price, broken, bound, detail)


def cost(problem: Problem, policy: Policy, settings: Settings | None = None) -> Plan:
    """Price a policy. An infeasible one is priced too, and the plan lists its violations."""
    check_size(problem, policy)
    f, cte = np.array(policy.f, dtype=float), np.array(policy.cte, dtype=float)
    schedule = Schedule(problem, rules_of(settings or Settings()), f, cte)
    if policy.service is None:
        return plan_from(schedule, policy.t0 or schedule.cycle(), None)
    if policy.warehouse_service is not None:
        service = np.append(policy.service, policy.warehouse_service)
        return plan_from(schedule, policy.t0 or schedule.cycle(service), service)
    t0 = policy.t0 or schedule.cycle()
    for _ in range(100):  # The warehouse's best levels and the best cycle depend on each other.
        service = np.append(policy.service, schedule.best_service(t0)[len(cte) :])
        before, t0 = t0, policy.t0 or schedule.cycle(service)
        if abs(t0 / before - 1) < 1e-12:
            break
    return plan_from(schedule, t0, service)
