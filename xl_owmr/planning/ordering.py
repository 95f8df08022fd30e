"""A day's orders from a plan and a count of stock, with what to know before they are sent."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from xl_owmr.model.names import ItemIndex
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.ordering.clock import clock_of
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.inventory import inventory_on
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.ordering.orders import Finding, Orders, Place, orders_on, point_names
from xl_owmr.ordering.rule import OrderRule
from xl_owmr.planning.attention import Review
from xl_owmr.planning.breaches import broken, waiting
from xl_owmr.planning.cautions import named, order_warnings


def plan_orders(
    plan: Plan,
    day: date,
    count: Counts,
    *,
    forecast: Flow | None = None,
    open_orders: Sequence[OpenOrder] = (),
    counted: date | None = None,
    every: bool = False,
    final: Mapping[Place, float] | None = None,
    sent: Collection[Place] = (),
    doubts: Sequence[tuple[int, str]] = (),
    noticed: Sequence[Finding] = (),
) -> Orders:
    """Work out the orders of a day.

    ``count`` is by point, and was taken on the day ``counted``; ``doubts`` name points whose count
    is unlikely. ``forecast`` is in the time of `clock_of`. ``every`` lists the lines that are not
    due too. ``final`` has the buyer's own quantities, and nothing more is suggested for the places
    whose orders have been ``sent``. What others have ``noticed`` joins the orders' ``attention``.
    """
    rule = OrderRule(evaluation_of(plan), forecast, clock=clock_of(plan.settings, day))
    names, final = point_names(plan.problem), final or {}
    overrides, done = np.full(len(names) + 1, np.nan), np.zeros(len(names) + 1, bool)
    places = [(order.product, order.retailer) for order in open_orders]
    index = ItemIndex(names if places or final or sent else ())
    overrides[index.find_all(final)], done[index.find_all(sent)] = list(final.values()), True
    points = index.find_all(places)
    known = [order for order, point in zip(open_orders, points, strict=True) if point >= 0]
    stock = inventory_on(day, rule.diary, count, known, points[points >= 0], counted)
    orders = orders_on(day, rule, stock, every, overrides[:-1], done[:-1])
    review, breaks = Review(orders), list(broken(orders))
    unsure = list(review.doubtful(doubts))
    doubted = {(finding.product, finding.retailer) for finding in unsure}
    excess = (
        f for f in review.excess(plan.settings.time_unit) if (f.product, f.retailer) not in doubted
    )
    findings = [*review.runs_out(), *review.warehouse_runs_out(), *excess, *waiting(orders)]
    findings += [*review.overdue(known, points[points >= 0]), *unsure, *breaks, *noticed]
    warnings = list(order_warnings(orders, plan.settings))
    warnings += [f"{named([(f.product or '', f.retailer)])}: {f.message}" for f in breaks]
    if unknown := [place for place in dict.fromkeys([*places, *final]) if index.find(*place) < 0]:
        warnings.append(f"The plan lacks these, so their orders were left out: {named(unknown)}.")
    attention = tuple(sorted(findings, key=lambda finding: -finding.value))
    return replace(orders, attention=attention, warnings=tuple(warnings))
