"""One day's orders, from that day's stock."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.plan import records
from xl_owmr.model.problem import Problem
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.due import Span, due_on, next_order, span_of
from xl_owmr.ordering.rationing import Claims, share
from xl_owmr.ordering.rule import OrderRule


@dataclass(frozen=True, eq=False)
class Orders:
    """The lines of one day: the warehouse's purchases, and then each retailer's orders."""

    day: date
    #: None if the time unit has no known length
    clock: Clock | None
    rule: OrderRule
    count: Counts
    #: The time that the orders are for
    span: Span
    #: By line, from here on
    point: Ints
    due: Bools
    #: When it is placed, and when its point orders next
    placed: Floats
    following: Floats
    expected: Floats
    buffer: Floats
    quantity: Floats
    #: 0 for a purchase, and NaN where the warehouse's stock is not known
    from_stock: Floats
    warnings: tuple[str, ...] = ()

    @cached_property
    def names(self) -> list[tuple[str, str | None]]:
        """By point."""
        return point_names(self.rule.evaluation.problem)

    @property
    def shipped(self) -> Bools:
        """Tell which lines are the retailers'."""
        return self.point < len(self.rule.data.demand)

    @property
    def packs(self) -> Floats:
        """Each quantity in packs; NaN where there is no pack."""
        pack = self.rule.pack[self.point]
        return np.rint(self.quantity / np.where(pack > 0, pack, np.nan))

    @property
    def expedite(self) -> Floats:
        """What the warehouse lacks for each line; NaN for a purchase."""
        return np.where(self.shipped, self.quantity - self.from_stock, np.nan)

    @property
    def next_due(self) -> float:
        """When anything is due after these."""
        later = next_order(self.rule.evaluation, self.span[1])
        return float(self.following[self.due].min(initial=later))

    def by_product(self, values: Floats) -> Floats:
        """Add up a figure of the retailers' lines for each product."""
        product, size = self.rule.data.product, len(self.rule.evaluation.problem.products)
        sums = np.bincount(product[self.point[self.shipped]], values[self.shipped], size)
        return sums.astype(float)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``owmr orders --json`` prints."""
        names = [self.names[point] for point in self.point.tolist()]
        columns = {
            "product": [product for product, _ in names],
            "retailer": [retailer for _, retailer in names],
            "position": self.count.position[self.point].tolist(),
            "order_up_to": (self.expected + self.buffer).tolist(),
            "quantity": self.quantity.tolist(),
            "from_stock": [None if np.isnan(n) else n for n in self.from_stock.tolist()],
        }
        return {
            "date": self.day.isoformat(),
            "orders": records(columns),
            "warnings": list(self.warnings),
        }


def point_names(problem: Problem) -> list[tuple[str, str | None]]:
    """The product and the retailer of each point. The warehouse's have no retailer."""
    return [*(item[:2] for item in problem.items), *((p.name, None) for p in problem.products)]


def orders_on(
    day: date, clock: Clock | None, rule: OrderRule, count: Counts, every: bool = False
) -> Orders:
    """Order what is due on a day, or ``every`` line. A point whose stock is unknown gets none."""
    data, hours = rule.data, clock.span(day) if clock else (0.0, 1.0)
    due, really = due_on(rule.evaluation, hours, every)
    lines, shipped = rule.orders(due, count.position), len(due.rows)
    items = lines.point[:shipped]
    expected = lines.levels.expected[:shipped]
    claims = Claims(
        np.nan_to_num(lines.quantity[:shipped]),
        data.pack_size[items],
        np.nan_to_num(expected - lines.position[:shipped]),
        rule.spread(due.rows, expected),
        data.skew[items],
        _shortage_prices(rule, due.rows),
    )
    # What the warehouse already owes has the first claim on its stock.
    free = np.maximum(count.on_hand - count.backorders, 0)[rule.evaluation.products]
    given = share(claims, data.product[items], np.nan_to_num(free, nan=np.inf, posinf=np.inf))
    given[np.isnan(free[data.product[items]]) & (given > 0)] = np.nan

    purchases = np.zeros(len(due.products))
    columns = (
        really,
        np.append(due.times, due.bought),
        np.append(due.times + rule.timetable.items.gap[due.rows], due.following),
        *lines.levels,
        lines.quantity,
        np.append(given, purchases),
    )
    products = np.append(data.product[items], due.products)
    order = np.lexsort((products, np.append(data.retailer[items], purchases - 1)))
    order = order[~np.isnan(lines.position[order])]
    kept: list[Any] = [column[order] for column in (lines.point, *columns)]
    return Orders(day, clock, rule, count, span_of(rule.evaluation, hours), *kept)


def _shortage_prices(rule: OrderRule, rows: Ints) -> Floats:
    """The cost of a unit short. Where none is given, that at which the service level is best."""
    shelves, risk = rule.evaluation.shelves, 1 - rule.evaluation.cover.service
    implied = shelves.holding_cost * np.where(
        risk > 0, shelves.gap / np.maximum(risk, ROUNDING), 100
    )
    return np.where(shelves.shortage_cost > 0, shelves.shortage_cost, implied)[rows]
