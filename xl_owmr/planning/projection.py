"""Where the stock goes from today, if all sells as expected and the plan is followed."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.inventory import Pipeline
from xl_owmr.ordering.orders import Orders
from xl_owmr.simulate.network import Network

#: A projection ends early rather than decide at more moments than this.
MOST_MOMENTS = 400


@dataclass(frozen=True, eq=False)
class Projection:
    """Tables by point and step. A step is a week, or a longer time unit, or one of no known length.

    A point whose stock is not known has NaN.
    """

    #: The times at which the steps begin, and at which the last ends; and those days, if known
    edges: Floats
    days: list[date] | None
    #: The stock at each of those times, less what is owed
    stock: Floats
    #: The units ordered in each step, today's among them, and those that arrive in it
    ordered: Floats
    received: Floats
    #: By supplier and step: what is bought, at Unit cost. The suppliers are those of `Data`.
    spent: Floats


def project(orders: Orders, steps: int = 8, days: int = 7) -> Projection:
    """Follow the order rule on from a day's orders, for so many steps of so many ``days``."""
    rule, clock, data = orders.rule, orders.clock, orders.rule.data
    network, size = after_ordering(orders), len(orders.names)
    step = max(days / clock.days, clock.days > 7) if clock else 1.0
    often = len(np.unique(rule.diary.period.round(9))) / rule.diary.period.min()
    if rule.evaluation.rules.calendar.kind == "none":
        steps = min(steps, int(MOST_MOMENTS / (often * step)))
    edges = network.now + step * np.arange(steps + 1.0)
    placed, coming = (
        [Pipeline(orders.point, orders.turns.placed, orders.quantity)],
        [network.coming],
    )
    stock = [np.nan_to_num(orders.stock.net)]
    for end in edges[1:].tolist():
        # Today's orders stand for all that is due in their span.
        network.advance(min(max(orders.span[1], network.now), end - 2 * INSTANT))
        for lines in network.follow(rule, end - 2 * INSTANT):
            placed.append(Pipeline(lines.turns.point, lines.turns.placed, lines.quantity))
            coming.append(Pipeline(lines.turns.point, lines.turns.arrives, lines.quantity))
        stock.append(network.net.copy())
    unknown = np.where(np.isnan(orders.stock.on_hand), np.nan, 0)[:, None]

    def by_step(parts: list[Pipeline]) -> Floats:
        point, time, units = map(np.concatenate, zip(*parts, strict=True))
        column = (np.searchsorted(edges, time + INSTANT) - 1).clip(0)
        table = np.bincount(point * len(edges) + column, units, size * len(edges))
        return unknown + table.reshape(size, -1)[:, :steps].astype(float)

    ordered, spent = by_step(placed), np.zeros((len(data.order_cost_by_supplier), steps))
    money = np.nan_to_num(ordered[rule.evaluation.products]) * data.unit_cost_by_product[:, None]
    np.add.at(spent, data.supplier_by_product, money)
    dates = None
    if clock and clock.days > 7:
        dates = [orders.day, *map(clock.day, edges[1:].tolist())]
    elif clock:
        dates = [orders.day + timedelta(days * n) for n in range(len(edges))]
    return Projection(edges, dates, np.transpose(stock) + unknown, ordered, by_step(coming), spent)


def stock_value(orders: Orders) -> tuple[float, float]:
    """What is on hand at the retailers and at the warehouse, at Unit cost."""
    evaluation, units = orders.rule.evaluation, np.nan_to_num(orders.stock.on_hand).clip(0)
    cost = evaluation.data.unit_cost_by_product
    at_retailers = evaluation.data.by_product(units[evaluation.items])
    return float((at_retailers * cost).sum()), float((units[evaluation.products] * cost).sum())


def after_ordering(orders: Orders) -> Network:
    """The chain on the orders' day, once they are placed.

    What has no date is taken to be half way. An item that was not counted is taken to be on plan.
    """
    rule, stock = orders.rule, orders.stock
    now, net = orders.clock.time(orders.day) if orders.clock else 0.0, stock.net
    if np.isnan(net[rule.evaluation.items]).any():
        planned = rule.on_plan(np.full(len(rule.data.demand), now))
        net[: len(planned)] = np.where(np.isnan(net[: len(planned)]), planned, net[: len(planned)])
    point, arrives, units = stock.coming
    coming = Pipeline(
        point, np.where(np.isnan(arrives), now + rule.lead_time[point] / 2, arrives), units
    )
    lost_sales = rule.evaluation.rules.lost_sales
    network = Network(rule.data.product, rule.flow, now, np.nan_to_num(net), coming, lost_sales)
    network.place(Pipeline(orders.point, orders.turns.arrives.clip(now), orders.quantity))
    return network
