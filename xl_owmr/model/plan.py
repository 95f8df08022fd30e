"""A priced policy, and what it asks of each item."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import DAYS, as_names
from xl_owmr.model.cycle import best_cycle
from xl_owmr.model.errors import InputError
from xl_owmr.model.evaluation import Evaluation as Evaluation
from xl_owmr.model.limits import check_additions
from xl_owmr.model.policy import Policy, check_size
from xl_owmr.model.problem import Problem
from xl_owmr.model.schedule import Cost, Schedule, has_closed_form
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.model.timetable import Timetable, weekdays_of
from xl_owmr.model.tolerances import PRECISION
from xl_owmr.model.violations import violations


@dataclass(frozen=True)
class Plan:
    """A complete policy with its cost, the constraints it breaks, and any proven lower bound."""

    policy: Policy
    t0: float
    cost: Cost
    violations: tuple[str, ...]
    lower_bound: float | None
    _evaluation: Evaluation = field(repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """The largest share of the cost that any other policy could save, if that is proven."""
        return None if self.lower_bound is None else 1 - self.lower_bound / self.cost.total

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as the JSON output has it."""
        evaluation, policy = self._evaluation, self.policy
        problem, on = evaluation.problem, evaluation.timetable.weekdays
        retailers: dict[str, Any] = {
            "retailer": [retailer.name for retailer in problem.retailers],
            "f": evaluation.schedule.f.tolist(),
            "cycle": (self.t0 / evaluation.schedule.f).tolist(),
        }
        items: dict[str, Any] = {
            "product": [item.product for item in problem.items],
            "retailer": [item.retailer for item in problem.items],
            "cte": policy.cte,
            "cycle": evaluation.cycle.tolist(),
            "quantity": evaluation.quantity.tolist(),
            "service": policy.service or [None] * len(problem.items),
            "safety_stock": evaluation.safety_stock[evaluation.items].tolist(),
            "order_up_to": evaluation.order_up_to.tolist(),
            "fill_rate": evaluation.fill_rate.tolist(),
        }
        products: dict[str, Any] = {
            "product": [product.name for product in problem.products],
            "service": policy.warehouse_service or [None] * len(problem.products),
            "safety_stock": evaluation.safety_stock[evaluation.products].tolist(),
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
        evaluation = self._evaluation
        orders, calendar = evaluation.timetable.items, evaluation.rules.calendar
        weekdays = (np.rint(orders.time / calendar.day).astype(int) + calendar.first_weekday) % 7
        rows = records(
            {
                "day": [DAYS[day] for day in weekdays.tolist()],
                "gap": orders.gap.tolist(),
                "service": evaluation.cover.service.tolist()
                if evaluation.stochastic
                else [None] * len(weekdays),
                "safety_stock": evaluation.cover.safety_stock.tolist(),
                "order_up_to": evaluation.levels.tolist(),
            }
        )
        return [rows[a : a + n] for a, n in zip(orders.starts, orders.counts, strict=True)]


def evaluation_of(plan: Plan) -> Evaluation:
    """Return the arrays of a plan. They are the engine's, and no part of the public API."""
    return plan._evaluation


def records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """Turn named columns into a list of rows."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def plan_of(evaluation: Evaluation, lower_bound: float | None = None) -> Plan:
    """Write out a priced timetable as a policy, and check it."""
    service, on = evaluation.service, evaluation.timetable.weekdays
    policy = Policy(
        evaluation.schedule.f.tolist(),
        evaluation.schedule.cte.tolist(),
        evaluation.t0,
        None if service is None else service[evaluation.items].tolist(),
        None if service is None else service[evaluation.products].tolist(),
        days=_names(on.days) if on else None,
        item_days=_names(on.item_days) if on else None,
        warehouse_day=DAYS[on.warehouse_day] if on else None,
    )
    bound = None if lower_bound is None else min(lower_bound, evaluation.cost.total)
    return Plan(
        policy,
        evaluation.t0,
        evaluation.cost,
        tuple(violations(policy, evaluation)),
        bound,
        evaluation,
    )


def plan_from(
    schedule: Schedule, t0: float, service: Floats | None, lower_bound: float | None = None
) -> Plan:
    """Price a schedule with equal gaps, and check it."""
    timetable = Timetable.even(schedule, t0)
    return plan_of(Evaluation(schedule, timetable, service is not None, service), lower_bound)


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
    rules = resolved(settings)
    schedule = Schedule(problem, rules, np.array(policy.f, float), np.array(policy.cte, float))
    if has_closed_form(problem, rules, stochastic):
        return plan_from(schedule, *_settled(schedule, policy.t0, service))
    if not rules.calendar.weekly:
        timetable = Timetable.even(schedule, policy.t0 or best_cycle(schedule, stochastic, service))
    elif policy.t0 or not isinstance(rules.cycle, str):
        t0 = policy.t0 or float(rules.cycle)
        on = weekdays_of(problem, policy, rules.calendar, t0)
        timetable = Timetable.weekly(problem, rules.calendar, t0, on)
    else:
        raise InputError("With the Calendar weekdays, a policy needs its t0, in whole weeks.")
    return plan_of(Evaluation(schedule, timetable, stochastic, service))


def _settled(
    schedule: Schedule, fixed: float | None, given: Floats | None
) -> tuple[float, Floats | None]:
    """Fill in t0 and the levels that are NaN, in closed form. Each depends on the other."""
    t0, service = fixed or schedule.cycle(), given
    if given is not None:
        for _ in range(100):
            service = np.where(np.isnan(given), schedule.best_service(t0), given)
            before, t0 = t0, fixed or schedule.cycle(service)
            if abs(t0 / before - 1) < PRECISION:
                break
    return t0, service


def _names(days: Ints) -> list[tuple[str, ...]]:
    known = {bits: as_names(bits) for bits in set(days.tolist())}
    return [known[bits] for bits in days.tolist()]
