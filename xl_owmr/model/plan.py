"""A priced policy, and what it asks of each item."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import DAYS, as_names, write_days
from xl_owmr.model.cycle import best_cycle
from xl_owmr.model.errors import InputError
from xl_owmr.model.evaluation import Evaluation as Evaluation
from xl_owmr.model.frames import Frame, Library, to_frame
from xl_owmr.model.limits import check_additions
from xl_owmr.model.policy import Policy, check_size
from xl_owmr.model.problem import Problem
from xl_owmr.model.purchasing import supplier_names
from xl_owmr.model.schedule import Cost, Schedule, has_closed_form
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.model.timetable import Timetable, cycles_of, weekdays_of
from xl_owmr.model.tolerances import PRECISION
from xl_owmr.model.violations import violations
from xl_owmr.model.wording import counted


@dataclass(frozen=True, repr=False)
class Plan:
    """A complete policy with its cost, the constraints it breaks, and any proven lower bound."""

    policy: Policy
    t0: float
    cost: Cost
    violations: tuple[str, ...]
    lower_bound: float | None
    _evaluation: Evaluation = field(compare=False)
    #: What it was solved or priced under
    settings: Settings = field(default=Settings(), compare=False)

    @property
    def problem(self) -> Problem:
        """What it is a plan for."""
        return self._evaluation.problem

    @property
    def gap(self) -> float | None:
        """The largest share of the cost that any other policy could save, if that is proven."""
        return None if self.lower_bound is None else 1 - self.lower_bound / self.cost.total

    def __repr__(self) -> str:
        problem, version = self.problem, "stochastic" if self.policy.service else "deterministic"
        sizes = {
            "item": problem.items,
            "retailer": problem.retailers,
            "supplier": problem.suppliers,
        }
        facts = [
            version,
            *(counted(len(records), noun) for noun, records in sizes.items() if records),
            f"t0 = {self.t0:.4g}",
            f"cost {self.cost.total:,.2f} per {self.settings.time_unit}",
            *([] if self.gap is None else [f"gap {self.gap:.3%}"]),
            *([counted(len(self.violations), "violation")] if self.violations else []),
        ]
        return f"<Plan: {', '.join(facts)}>"

    def to_frame(self, library: Library | None = None) -> Frame:
        """Return a row for each item, with the columns that "items" has in `to_dict`.

        ``library`` is "pandas" or "polars". Days are written as in "Mon, Thu".
        """
        columns = self._items()
        if "days" in columns:
            columns["days"] = list(map(write_days, columns["days"]))
        if any(isinstance(cte, float) for cte in columns["cte"]):  # Polars allows one type.
            columns["cte"] = list(map(float, columns["cte"]))
        return to_frame(columns, library)

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as the JSON output has it."""
        evaluation, policy, problem = self._evaluation, self.policy, self.problem
        timetable, on, items = evaluation.timetable, evaluation.timetable.weekdays, self._items()
        retailers: dict[str, Any] = {
            "retailer": [retailer.name for retailer in problem.retailers],
            "f": evaluation.schedule.f.tolist(),
            "cycle": (self.t0 / evaluation.schedule.f).tolist(),
        }
        products: dict[str, Any] = {
            "product": [product.name for product in problem.products],
            "service": policy.warehouse_service or [None] * len(problem.products),
            "safety_stock": evaluation.safety_stock[evaluation.products].tolist(),
            **({"cycle": policy.product_cycles} if policy.product_cycles else {}),
        }
        suppliers: dict[str, Any] = {
            "supplier": supplier_names(problem),
            "cycle": timetable.supplier_cycle.tolist(),
        }
        if on:
            retailers |= {"days": map(list, _names(on.days)), "weeks": on.weeks.tolist()}
            items["orders"] = self._orders_by_day()
            weeks = np.rint(timetable.supplier_cycle / evaluation.rules.calendar.step).astype(int)
            suppliers |= {
                "days": [[DAYS[day]] for day in on.supplier_days],
                "weeks": weeks.tolist(),
            }
        return {
            "t0": self.t0,
            **({"warehouse_day": policy.warehouse_day} if policy.warehouse_day else {}),
            "cost": self.cost.to_dict(),
            "lower_bound": self.lower_bound,
            **({"suppliers": records(suppliers)} if problem.suppliers else {}),
            "retailers": records(retailers),
            "products": records(products),
            "items": records(items),
        }

    def _items(self) -> dict[str, Any]:
        evaluation, policy, items = self._evaluation, self.policy, self.problem.items
        columns: dict[str, Any] = {
            "product": [item.product for item in items],
            "retailer": [item.retailer for item in items],
            "cte": list(policy.cte),
            "cycle": evaluation.cycle.tolist(),
            "quantity": evaluation.quantity.tolist(),
            "service": list(policy.service) if policy.service else [None] * len(items),
            "safety_stock": evaluation.safety_stock[evaluation.items].tolist(),
            "order_up_to": evaluation.order_up_to.tolist(),
            "fill_rate": evaluation.fill_rate.tolist(),
        }
        if on := evaluation.timetable.weekdays:
            columns["days"] = list(map(list, _names(on.item_days)))
            columns["weeks"] = on.item_weeks.tolist()
        return columns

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


def plan_of(evaluation: Evaluation, settings: Settings, lower_bound: float | None = None) -> Plan:
    """Write out a priced timetable as a policy, and check it."""
    service, timetable = evaluation.service, evaluation.timetable
    on, several = timetable.weekdays, len(timetable.supplier_cycle) > 1
    bought = [DAYS[day] for day in on.supplier_days] if on else None
    skips = evaluation.data.min_order_by_product.any()
    policy = Policy(
        evaluation.schedule.f.tolist(),
        evaluation.schedule.cte.tolist(),
        evaluation.t0,
        None if service is None else service[evaluation.items].tolist(),
        None if service is None else service[evaluation.products].tolist(),
        days=_names(on.days) if on else None,
        item_days=_names(on.item_days) if on else None,
        warehouse_day=bought[0] if bought and not several else None,
        supplier_cycles=timetable.supplier_cycle.tolist() if several else None,
        supplier_days=bought if several else None,
        product_cycles=timetable.cycle.tolist() if skips else None,
    )
    bound = None if lower_bound is None else min(lower_bound, evaluation.cost.total)
    return Plan(
        policy,
        evaluation.t0,
        evaluation.cost,
        tuple(violations(policy, evaluation)),
        bound,
        evaluation,
        settings,
    )


def plan_from(
    schedule: Schedule,
    settings: Settings,
    t0: float,
    service: Floats | None,
    lower_bound: float | None = None,
) -> Plan:
    """Price a schedule with equal gaps, and check it."""
    evaluation = Evaluation(schedule, Timetable.even(schedule, t0), service is not None, service)
    return plan_of(evaluation, settings, lower_bound)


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
    days = policy.days, policy.item_days, policy.warehouse_day, policy.supplier_days
    if any(days) and not rules.calendar.weekly:
        raise InputError(
            f"This policy has days of the week, but the Calendar is {rules.calendar.kind}. Give "
            'the settings that it was made with, as in Settings(calendar="weekdays", '
            'time_unit="week").'
        )
    schedule = Schedule(problem, rules, np.array(policy.f, float), np.array(policy.cte, float))
    if has_closed_form(problem, rules, stochastic):
        return plan_from(schedule, settings, *_settled(schedule, policy.t0, service))
    if not rules.calendar.weekly:
        t0 = policy.t0 or best_cycle(schedule, stochastic, service)
        timetable = Timetable.even(schedule, t0, cycles_of(problem, policy, t0))
    elif policy.t0 or not isinstance(rules.cycle, str):
        t0 = policy.t0 or float(rules.cycle)
        on = weekdays_of(problem, policy, rules.calendar, t0)
        timetable = Timetable.weekly(problem, rules.calendar, cycles_of(problem, policy, t0), on)
    else:
        raise InputError("With the Calendar weekdays, a policy needs its t0, in whole weeks.")
    return plan_of(Evaluation(schedule, timetable, stochastic, service), settings)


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
