"""One day's orders, from that day's stock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.frames import Frame, Library, to_frame
from xl_owmr.model.plan import records
from xl_owmr.model.problem import Problem
from xl_owmr.ordering.clock import Clock, Span
from xl_owmr.ordering.deciding import Decision, decide, free_stock, with_instant
from xl_owmr.ordering.diary import Turns
from xl_owmr.ordering.due import span_of, split, turns_on
from xl_owmr.ordering.inventory import Inventory
from xl_owmr.ordering.lines import OrderLines
from xl_owmr.ordering.rule import OrderRule

#: A product, and a retailer or None for the warehouse
Place = tuple[str, str | None]


@dataclass(frozen=True)
class Finding:
    """Something that needs a person today. ``value`` is the money at stake."""

    kind: str
    product: str | None
    retailer: str | None
    value: float
    message: str


@dataclass(frozen=True, eq=False, repr=False)
class Orders:
    """The lines of one day: the warehouse's purchases, and then each retailer's orders.

    `to_frame` and `to_dict` give them; ``attention`` and ``warnings`` are what to read first.
    """

    day: date
    rule: OrderRule
    stock: Inventory
    #: The time that the orders are for
    span: Span
    #: By line, from here on. `Decision` says what the figures are.
    turns: Turns
    due: Bools
    expected: Floats
    missed: Floats
    buffer: Floats
    needed: Floats
    suggested: Floats
    quantity: Floats
    minimum: Ints
    #: 0 for a purchase, and NaN where the warehouse's stock is not known
    from_stock: Floats
    attention: tuple[Finding, ...] = ()
    warnings: tuple[str, ...] = ()
    library: Library | None = None

    @property
    def clock(self) -> Clock | None:
        """None if the time unit has no known length."""
        return self.rule.diary.clock

    @cached_property
    def names(self) -> list[Place]:
        """By point."""
        return point_names(self.rule.evaluation.problem)

    @property
    def point(self) -> Ints:
        return self.turns.point

    @property
    def shipped(self) -> Bools:
        """Tell which lines are the retailers'."""
        return self.point < len(self.rule.data.demand)

    @cached_property
    def product(self) -> Ints:
        data = self.rule.data
        return np.append(data.product, np.arange(len(data.unit_cost_by_product)))[self.point]

    @property
    def level(self) -> Floats:
        """What each line orders up to."""
        return self.expected - self.missed + self.buffer

    @cached_property
    def on_order(self) -> Floats:
        """What each line's point is waiting for, and gets in time to count."""
        return self.stock.on_order(self.turns)

    @property
    def position(self) -> Floats:
        return self.stock.position(self.turns)

    @property
    def packs(self) -> Floats:
        """Each quantity in packs; NaN where there is no pack."""
        data = self.rule.data
        pack = np.append(data.pack_size, data.pack_size_by_product)[self.point]
        return (self.quantity / np.where(pack > 0, pack, np.nan)).round(6)

    @property
    def expedite(self) -> Floats:
        """What the warehouse lacks for each line; NaN for a purchase."""
        return np.where(self.shipped, self.quantity - self.from_stock, np.nan)

    @property
    def value(self) -> Floats:
        """Each quantity at its Unit cost; NaN where none is given."""
        costs = [product.unit_cost for product in self.rule.evaluation.problem.products]
        return self.quantity * np.array(costs, float)[self.product]

    @property
    def suppliers(self) -> list[str | None]:
        """Whom each purchase is from. None for a transfer, and where the product names nobody."""
        products, lines = self.rule.evaluation.problem.products, self.product.tolist()
        return [
            None if shipped else products[n].supplier
            for n, shipped in zip(lines, self.shipped.tolist(), strict=True)
        ]

    @property
    def arrival_days(self) -> Sequence[date | None]:
        """When each line arrives; None without a clock."""
        if not self.clock:
            return [None] * len(self.turns)
        return self.rule.diary.arrival_days(self.turns.arrives).tolist()

    @property
    def next_due(self) -> float:
        """When anything is due after these."""
        points = np.arange(len(self.names))
        later = self.rule.diary.next_order(points, np.full(len(points), max(self.span[1], 0)))
        return float(self.turns.following[self.due].min(initial=later.min()))

    def by_product(self, values: Floats) -> Floats:
        """Add up a figure of the retailers' lines for each product."""
        size = len(self.rule.evaluation.problem.products)
        return np.bincount(self.product[self.shipped], values[self.shipped], size).astype(float)

    def finding(self, kind: str, point: int, value: float, message: str) -> Finding:
        """Something to be said of a point."""
        product, retailer = self.names[point]
        return Finding(kind, product, retailer, round(float(value), 2), message)

    def to_frame(self, library: Library | None = None) -> Frame:
        """Return a row for each line, with the columns of the JSON's ``orders``."""
        return to_frame(self._columns(), library or self.library)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``owmr orders --json`` prints."""
        return {
            "date": self.day.isoformat(),
            "orders": records(self._columns()),
            "warnings": list(self.warnings),
            "attention": [vars(finding).copy() for finding in self.attention],
        }

    def __repr__(self) -> str:
        sent = np.count_nonzero(self.quantity[self.shipped])
        bought = np.count_nonzero(self.quantity) - sent
        return (
            f"<Orders for {self.day}: {bought:,} lines to buy, {sent:,} to send, "
            f"{len(self.attention):,} for attention, {len(self.warnings):,} warnings>"
        )

    def _columns(self) -> dict[str, Sequence[Any]]:
        def known(values: Floats) -> list[float | None]:
            return [None if value != value else value for value in values.tolist()]

        names = [self.names[point] for point in self.point.tolist()]
        return {
            "product": [product for product, _ in names],
            "retailer": [retailer for _, retailer in names],
            "supplier": self.suppliers,
            "position": known(self.position),
            "order_up_to": known(self.level),
            "suggested": known(self.suggested),
            "quantity": self.quantity.tolist(),
            "from_stock": known(self.from_stock),
            "value": known(self.value),
            "arrives": [day and day.isoformat() for day in self.arrival_days],
        }


def point_names(problem: Problem) -> list[Place]:
    """The product and the retailer of each point. The warehouse's have no retailer."""
    return [*(item[:2] for item in problem.items), *((p.name, None) for p in problem.products)]


def orders_on(
    day: date,
    rule: OrderRule,
    stock: Inventory,
    every: bool = False,
    overrides: Floats | None = None,
    done: Bools | None = None,
) -> Orders:
    """Order what is due on a day, or ``every`` line. A point whose stock is unknown gets none.

    By point, ``overrides`` has the buyer's own quantities and NaN elsewhere; each gets a line, due
    or not. Nothing is suggested for the points that are ``done``, whose orders have been sent.
    """
    diary, data = rule.diary, rule.data
    hours = diary.clock.span(day) if diary.clock else (0.0, 1.0)
    turns, due = turns_on(diary, hours)
    typed = np.zeros_like(due) if overrides is None else ~np.isnan(overrides)
    idle = ~(due | every) | (False if done is None else done)
    parts = decide(rule, split(diary, turns[due | every | typed]), stock, overrides, idle)
    decisions = [part for part in parts if part]

    def joined(figures: Sequence[Any]) -> list[Any]:
        return list(map(np.concatenate, zip(*figures, strict=True)))

    lines = Turns(*joined([vars(part.turns).values() for part in decisions]))
    figures = joined([(*d.levels, d.needed, d.suggested, d.quantity, d.minimum) for d in decisions])
    from_stock = np.zeros(len(lines))
    there = with_instant(stock, parts[1]) if rule.rations else stock
    from_stock[: len(parts[0].turns)] = _from_stock(rule, parts[0], there)
    products = np.arange(len(data.supplier_by_product))
    party = np.append(data.retailer, data.supplier_by_product - len(products))[lines.point]
    order = np.lexsort((np.append(data.product, products)[lines.point], party))
    order = order[(~np.isnan(stock.on_hand) | typed)[lines.point[order]]]
    kept: list[Any] = [column[order] for column in (due[lines.point], *figures, from_stock)]
    return Orders(day, rule, stock, span_of(diary, hours), lines[order], *kept)


def _from_stock(rule: OrderRule, transfers: Decision, stock: Inventory) -> Floats:
    """What the warehouse can send now of each transfer."""
    lines = OrderLines(transfers.turns, transfers.position, transfers.levels, transfers.quantity)
    free, product = free_stock(rule, stock), rule.data.product[transfers.turns.point]
    given = np.nan_to_num(transfers.quantity)
    short = (np.bincount(product, given, len(free)) > free)[product]
    if short.any():
        given = np.where(short, rule.from_stock(replace(lines, quantity=given), free), given)
    return np.where(np.isinf(free[product]) & (given > 0), np.nan, given)
