"""A priced policy, and what it asks of each item."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import DAYS, as_names
from xl_owmr.model.cycle import best_cycle
from xl_owmr.model.detail import Detail as Detail
from xl_owmr.model.errors import InputError
from xl_owmr.model.limits import check_additions
from xl_owmr.model.policy import Policy, check_size
from xl_owmr.model.problem import Problem
from xl_owmr.model.schedule import Cost, Schedule, is_plain
from xl_owmr.model.settings import Settings, rules_of
from xl_owmr.model.timetable import Timetable, weekdays_of
from xl_owmr.model.violations import violations


@dataclass(frozen=True)
class Plan:
    """A complete policy with its cost, the constraints it breaks, and any proven lower bound."""

    policy: Policy
    t0: float
    cost: Cost
    violations: tuple[str, ...]
    lower_bound: float | None
    _detail: Detail = field(repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """The largest share of the cost that any other policy could save, if that is proven."""
        return None if self.lower_bound is None else 1 - self.lower_bound / self.cost.total

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as the JSON output has it."""
        detail, policy = self._detail, self.policy
        problem, on = detail.problem, detail.timetable.weekdays
        retailers: dict[str, Any] = {
            "retailer": [retailer.name for retailer in problem.retailers],
            "f": detail.schedule.f.tolist(),
            "cycle": (self.t0 / detail.schedule.f).tolist(),
        }
        items: dict[str, Any] = {
            "product": [item.product for item in problem.items],
            "retailer": [item.retailer for item in problem.items],
            "cte": policy.cte,
            "cycle": detail.cycle.tolist(),
            "quantity": detail.quantity.tolist(),
            "service": policy.service or [None] * len(problem.items),
            "safety_stock": detail.safety_stock[detail.items].tolist(),
            "order_up_to": detail.order_up_to.tolist(),
            "fill_rate": detail.fill_rate.tolist(),
        }
        products: dict[str, Any] = {
            "product": [product.name for product in problem.products],
            "service": policy.warehouse_service or [None] * len(problem.products),
            "safety_stock": detail.safety_stock[detail.products].tolist(),
        }
        if on:
            retailers |= {"days": map(list, _names(on.days)), "weeks": on.weeks.tolist()}
            items |= {"days": map(list, _names(on.item_days)), "weeks": on.item_weeks.tolist()}
            items["orders"] = self._orders_by_day()
        return {
            "t0": self.t0,
            **({"warehouse_day": policy.warehouse_day} if on else {}),
            "cost": self.cost.to_dict(),
            "lower_bound": self.lower_bound,
            "retailers": records(retailers),
            "products": records(products),
            "items": records(items),
        }

    def _orders_by_day(self) -> list[list[dict[str, Any]]]:
        detail = self._detail
        orders, calendar = detail.timetable.items, detail.rules.calendar
        weekdays = (np.rint(orders.time / calendar.day).astype(int) + calendar.first_weekday) % 7
        rows = records(
            {
                "day": [DAYS[day] for day in weekdays.tolist()],
                "gap": orders.gap.tolist(),
                "service": detail.cover.service.tolist()
                if detail.stochastic
                else [None] * len(weekdays),
                "safety_stock": detail.cover.safety_stock.tolist(),
                "order_up_to": detail.levels.tolist(),
            }
        )
        return [rows[a : a + n] for a, n in zip(orders.starts, orders.counts, strict=True)]


def detail_of(plan: Plan) -> Detail:
    """Return the arrays of a plan. They are the engine's, and no part of the public API."""
    return plan._detail


def records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """Turn named columns into a list of rows."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def plan_of(detail: Detail, lower_bound: float | None = None) -> Plan:
    """Write out a priced timetable as a policy, and check it."""
    service, on = detail.service, detail.timetable.weekdays
    policy = Policy(
        detail.schedule.f.tolist(),
        detail.schedule.cte.tolist(),
        detail.t0,
        None if service is None else service[detail.items].tolist(),
        None if service is None else service[detail.products].tolist(),
        days=_names(on.days) if on else None,
        item_days=_names(on.item_days) if on else None,
        warehouse_day=DAYS[on.warehouse_day] if on else None,
    )
    bound = None if lower_bound is None else min(lower_bound, detail.cost.total)
    return Plan(policy, detail.t0, detail.cost, tuple(violations(policy, detail)), bound, detail)


def plan_from(
    schedule: Schedule, t0: float, service: Floats | None, lower_bound: float | None = None
) -> Plan:
    """Price a schedule with equal gaps, and check it."""
    timetable = Timetable.even(schedule, t0)
    return plan_of(Detail(schedule, timetable, service is not None, service), lower_bound)


def cost(problem: Problem, policy: Policy, settings: Settings | None = None) -> Plan:
    """Price a policy. An infeasible one is priced too, and the plan lists its violations."""
    check_size(problem, policy)
    service = None
    if policy.service is not None:
        open_levels = [np.nan] * len(problem.products)
        service = np.append(policy.service, policy.warehouse_service or open_levels)
    return _priced(problem, policy, settings or Settings(), service is not None, service)


def at_best_service(problem: Problem, policy: Policy, settings: Settings) -> Plan:
    """Price a policy's cycles under varying demand, with the cheapest levels within the limits."""
    service = np.full(len(problem.items) + len(problem.products), np.nan)
    return _priced(
        problem, replace(policy, service=None, warehouse_service=None), settings, True, service
    )


def _priced(
    problem: Problem, policy: Policy, settings: Settings, stochastic: bool, service: Floats | None
) -> Plan:
    check_additions(problem, settings)
    rules = rules_of(settings)
    schedule = Schedule(problem, rules, np.array(policy.f, float), np.array(policy.cte, float))
    if is_plain(problem, rules, stochastic):
        return plan_from(schedule, *_settled(schedule, policy.t0, service))
    if not rules.calendar.weekly:
        timetable = Timetable.even(schedule, policy.t0 or best_cycle(schedule, stochastic, service))
    elif policy.t0 or not isinstance(rules.cycle, str):
        t0 = policy.t0 or float(rules.cycle)
        on = weekdays_of(problem, policy, rules.calendar, t0)
        timetable = Timetable.weekly(problem, rules.calendar, t0, on)
    else:
        raise InputError("With the Calendar weekdays, a policy needs its t0, in whole weeks.")
    return plan_of(Detail(schedule, timetable, stochastic, service))


def _settled(
    schedule: Schedule, fixed: float | None, given: Floats | None
) -> tuple[float, Floats | None]:
    """Fill in t0 and the levels that are NaN, in closed form. Each depends on the other."""
    t0, service = fixed or schedule.cycle(), given
    if given is not None:
        for _ in range(100):
            service = np.where(np.isnan(given), schedule.best_service(t0), given)
            before, t0 = t0, fixed or schedule.cycle(service)
            if abs(t0 / before - 1) < 1e-12:
                break
    return t0, service


def _names(days: Ints) -> list[tuple[str, ...]]:
    known = {bits: as_names(bits) for bits in set(days.tolist())}
    return [known[bits] for bits in days.tolist()]
