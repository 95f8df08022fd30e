"""The one decision behind the day's orders and the backtest."""

from dataclasses import dataclass, replace

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.diary import Turns
from xl_owmr.ordering.due import Due
from xl_owmr.ordering.inventory import Inventory
from xl_owmr.ordering.lines import Levels, OrderLines
from xl_owmr.ordering.minimums import within_minimums
from xl_owmr.ordering.rule import OrderRule


@dataclass(frozen=True, eq=False)
class Decision:
    """The steps to each line's quantity. All are NaN where the stock is not known."""

    turns: Turns
    position: Floats
    levels: Levels
    #: The level less the position, in whole packs
    needed: Floats
    #: That, after a supplier's minimums, or what a warehouse that rations will send
    suggested: Floats
    #: That, or the buyer's own figure
    quantity: Floats
    #: A `minimums.Minimum`
    minimum: Ints


def decide(
    rule: OrderRule,
    due: Due,
    stock: Inventory,
    overrides: Floats | None = None,
    idle: Bools | None = None,
    expedite: bool = False,
) -> tuple[Decision, Decision | None]:
    """Decide the transfers, and then the purchases, if any are due, which allow for them.

    By point, ``overrides`` has the buyer's own quantities and NaN elsewhere, and nothing is
    suggested where ``idle`` is true. With ``expedite`` no warehouse rations.
    """

    def suggestions(lines: OrderLines) -> OrderLines:
        if idle is None:
            return lines
        return replace(lines, quantity=lines.quantity * ~idle[lines.turns.point])

    def decision(lines: OrderLines, suggested: Floats, minimum: Ints) -> Decision:
        typed = suggested if overrides is None else overrides[lines.turns.point]
        final = np.where(np.isnan(typed), suggested, typed)
        return Decision(
            lines.turns, lines.position, lines.levels, lines.quantity, suggested, final, minimum
        )

    lines = suggestions(rule.transfers(due.transfers, stock))
    transfers, purchases = decision(lines, lines.quantity, 0 * lines.turns.point), None
    if len(due.purchases):
        sent = replace(lines, quantity=transfers.quantity)
        bought = suggestions(rule.purchases(due.purchases, stock, sent))
        fillable = np.ones(len(due.purchases), bool) if idle is None else ~idle[due.purchases.point]
        purchases = decision(bought, *within_minimums(rule, bought, fillable))
    if rule.rations and not expedite:
        spared = _spared(rule, lines, with_instant(stock, purchases), overrides)
        transfers = decision(lines, spared, transfers.minimum)
    return transfers, purchases


def free_stock(rule: OrderRule, stock: Inventory) -> Floats:
    """By product: what the warehouse can send now. What it already owes has the first claim."""
    free = np.maximum(stock.net, 0)[rule.evaluation.products]
    return np.where(np.isnan(free), np.inf, free)


def with_instant(stock: Inventory, purchases: Decision | None) -> Inventory:
    """The stock with the purchases that have no lead time, and so can be sent on at once."""
    if purchases is None:
        return stock
    turns, on_hand = purchases.turns, stock.on_hand.copy()
    on_hand[turns.point] += purchases.quantity * (turns.arrives <= turns.counted + INSTANT)
    return replace(stock, on_hand=on_hand)


def _spared(
    rule: OrderRule, lines: OrderLines, stock: Inventory, overrides: Floats | None
) -> Floats:
    """What a warehouse that rations sends. The buyer's own quantities are taken first."""
    free, points = free_stock(rule, stock), lines.turns.point
    given = rule.rationed(lines, stock, free)
    if overrides is not None and (typed := ~np.isnan(overrides[points])).any():
        taken = np.bincount(rule.data.product[points[typed]], overrides[points[typed]], len(free))
        others = replace(lines, quantity=lines.quantity * ~typed)
        given = np.where(typed, given, rule.rationed(others, stock, (free - taken).clip(0)))
    return np.where(np.isnan(lines.quantity), np.nan, given)
