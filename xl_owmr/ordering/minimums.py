"""A purchase that is short of a minimum either waits, or is filled up.

Filling up holds more stock for one cycle, and waiting risks a shortage in it. What follows is the
same either way, since every order is at least the minimum. So the cheaper for that one cycle is
taken, as is best for orders in whole batches (Veinott, 1965).
"""

from enum import IntEnum

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.tolerances import PRECISION, ROUNDING, TINY
from xl_owmr.ordering.lines import OrderLines, whole_packs
from xl_owmr.ordering.rule import OrderRule

#: What is not expected to sell in this many cycles is taken never to sell.
HORIZON = 1000
_HALVINGS = 40


class Minimum(IntEnum):
    """What a minimum did to a line."""

    NONE = 0
    RAISED_TO_MIN_ORDER = 1
    WAITS_FOR_MIN_ORDER = 2
    RAISED_TO_MIN_VALUE = 3
    WAITS_FOR_MIN_VALUE = 4


def within_minimums(rule: OrderRule, lines: OrderLines, fillable: Bools) -> tuple[Floats, Ints]:
    """The quantities of some purchases once they keep every minimum, and each one's `Minimum`.

    Only the ``fillable`` lines may be raised to make up a supplier's value.
    """
    data, outcome = rule.data, np.zeros(len(lines.turns), np.intp)
    if not (data.min_order_by_product.any() or data.min_value_by_supplier.any()):
        return lines.quantity, outcome
    purchases, quantity = _Purchases(rule, lines), np.nan_to_num(lines.quantity)
    if (short := (quantity > 0) & (quantity < purchases.least)).any():
        raised = purchases.gain(purchases.least) > 0
        quantity = np.where(short, purchases.least * raised, quantity)
        outcome[short & raised] = Minimum.RAISED_TO_MIN_ORDER
        outcome[short & ~raised] = Minimum.WAITS_FOR_MIN_ORDER
    supplier = purchases.supplier
    short = ~purchases.is_enough(quantity) & (purchases.by_supplier(quantity) > 0)
    if short.any():
        filled = np.where(short[supplier], purchases.filled(quantity, fillable), quantity)
        waits = short & ~(
            purchases.is_enough(filled) & (purchases.by_supplier(purchases.gain(filled)) > 0)
        )
        outcome[filled > quantity] = Minimum.RAISED_TO_MIN_VALUE
        outcome[waits[supplier]] = Minimum.NONE
        outcome[waits[supplier] & (lines.quantity > 0)] = Minimum.WAITS_FOR_MIN_VALUE
        quantity = filled * ~waits[supplier]
    return np.where(np.isnan(lines.quantity), np.nan, quantity), outcome


class _Purchases:
    """The figures of some purchase lines."""

    def __init__(self, rule: OrderRule, lines: OrderLines) -> None:
        self._rule, self._lines, data = rule, lines, rule.data
        self._product = lines.turns.point - len(data.demand)
        self._pack = rule.pack[lines.turns.point]
        self._cost = data.unit_cost_by_product[self._product]
        self._cycle = lines.turns.following - lines.turns.placed
        #: Below 0 where there is more than the level asks for
        self._need = np.nan_to_num(lines.levels.total - lines.position, nan=-np.inf)
        self.supplier = data.supplier_by_product[self._product]
        wanted = data.min_order_by_product[self._product]
        self.least = whole_packs(wanted, self._pack, wanted)

    def by_supplier(self, values: Floats) -> Floats:
        size = len(self._rule.data.min_value_by_supplier)
        return np.bincount(self.supplier, values, size).astype(float)

    def is_enough(self, quantity: Floats, within: float = ROUNDING) -> Bools:
        """By supplier: whether these quantities reach its Min order value."""
        return self._lack(quantity) <= within * self._rule.data.min_value_by_supplier

    def gain(self, quantity: Floats) -> Floats:
        """By line: what buying so much now saves over buying nothing until the next turn."""
        claims = self._rule.claims(self._lines)
        saved = claims.cost(0 * quantity) - claims.cost(quantity)
        left_over = quantity - saved / np.maximum(claims.price, TINY)
        holding = self._rule.data.holding_cost_by_product[self._product] * self._cycle
        unsold = (quantity - self._need.clip(0) - self._later(HORIZON * self._cycle)).clip(0)
        return saved - holding * left_over - self._cost * unsold

    def filled(self, quantity: Floats, fillable: Bools) -> Floats:
        """Add the packs that will be needed soonest, until each supplier's value is reached."""

        def lasting(time: Floats) -> Floats:
            need = self._need + self._later(time[self.supplier])
            units = whole_packs(need.clip(0), self._pack, need.clip(0))
            units *= fillable & (self._cost > 0)
            return np.maximum(np.where(units > 0, np.maximum(units, self.least), 0), quantity)

        high = np.zeros(len(self._rule.data.min_value_by_supplier))
        np.maximum.at(high, self.supplier, HORIZON * self._cycle)
        low, few, many = 0 * high, quantity, lasting(high)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            enough = self.is_enough(units := lasting(middle), PRECISION)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
            few, many = np.where(enough[self.supplier], [few, units], [units, many])
        # Of the packs that are needed at the same moment, take only as many as it takes.
        step, lack = (many - few) * self._cost, self._lack(few)
        for line in np.flatnonzero(step > 0).tolist():
            if lack[self.supplier[line]] > 0:
                few[line] = many[line]
                lack[self.supplier[line]] -= step[line]
        return few

    def _lack(self, quantity: Floats) -> Floats:
        return self._rule.data.min_value_by_supplier - self.by_supplier(quantity * self._cost)

    def _later(self, time: Floats) -> Floats:
        """By line: the sales in so much time after that which the order has to cover."""
        data = self._rule.data
        start, end = np.zeros((2, len(data.lead_time_by_product)))
        start[self._product] = self._lines.turns.until
        end[self._product] = self._lines.turns.until + time
        items = np.arange(len(data.demand))
        sales = self._rule.flow.between(items, start[data.product], end[data.product])
        return data.by_product(sales)[self._product]
