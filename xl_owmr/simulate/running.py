"""Follows the order rule through recorded sales, and logs every order."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import InputError
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.deciding import decide
from xl_owmr.ordering.due import split, turns_on
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.inventory import Pipeline
from xl_owmr.ordering.rule import OrderRule
from xl_owmr.simulate.network import Network

#: A backtest is refused if one point, or all of them, would order more often than this.
MOST_ORDERS_OF_ONE, MOST_ORDERS_OF_ALL = 500_000, 30_000_000


@dataclass(frozen=True, eq=False)
class Log:
    """Everything that arrives, by point. Times count from the start of the first period.

    Opening stock arrives at 0. It, and what was on its way by then, has NaN for ``placed``. An
    order that was due is here even if its quantity is 0.
    """

    placed: Floats
    arrives: Floats
    point: Ints
    quantity: Floats
    #: What a retailer asked for in vain, of a warehouse that cannot expedite
    withheld: Floats


class Run:
    """Orders through the periods of ``sales``, which begin at ``start`` in the plan's time.

    It opens with the stock that ``rule`` would have left, had all been selling as expected.
    """

    def __init__(self, rule: OrderRule, sales: Floats, start: float) -> None:
        # Long enough for each order that is on its way at the start, and the purchase before them
        lead_in = rule.lead_time.max() + rule.timetable.cycle.max() + 1
        _refuse_too_many(rule, sales.shape[1] + lead_in)
        on_hand, coming = _settle(rule, start - lead_in, start)
        lost_sales = rule.evaluation.rules.lost_sales
        self._network = Network(
            rule.data.product, Flow(sales, start), start, on_hand, coming, lost_sales
        )
        held = Pipeline(np.arange(len(on_hand)), np.full(len(on_hand), start), on_hand)
        point, arrives, quantity = held.joined(coming)
        self._start = start
        self._entries = [(np.nan * arrives, arrives, point, quantity, 0 * quantity)]

    def through(self, period: int, rule: OrderRule) -> None:
        """Place the orders of the next period."""
        now, items = self._start + period, len(rule.data.demand)
        for lines in self._network.follow(rule, now + 1):
            turns, units = lines.turns, lines.quantity
            withheld = (lines.needed - units) * (turns.point < items)
            self._entries.append((turns.placed, turns.arrives, turns.point, units, withheld))

    def log(self) -> Log:
        """All that has been logged."""
        placed, arrives, *others = map(np.concatenate, zip(*self._entries, strict=True))
        return Log(placed - self._start, arrives - self._start, *others)


def _settle(rule: OrderRule, since: float, start: float) -> tuple[Floats, Pipeline]:
    """What is on hand and on its way at the start, had all been selling as expected."""
    evaluation, net = rule.evaluation, np.zeros_like(rule.pack)
    net[evaluation.items] = rule.on_plan(np.full(len(rule.data.demand), since))
    network = Network(
        rule.data.product, rule.flow, since, net, lost_sales=evaluation.rules.lost_sales
    )
    network.follow(rule, start, expedite=True)
    if rule.timetable.weekdays is None and start == 0:
        # The warehouse already has what it would buy at time 0 to last until its first purchase.
        turns, due = turns_on(rule.diary, (0, 2 * INSTANT))
        _, bought = decide(rule, split(rule.diary, turns[due]), network.stock, expedite=True)
        if bought:
            turns = bought.turns
            opening = turns.following - turns.placed < rule.diary.period[turns.row] - INSTANT
            network.net[turns.point] += opening * bought.needed
    on_hand = np.maximum(network.net, 0)
    return np.rint(on_hand) if evaluation.rules.whole_units else on_hand, network.coming


def _refuse_too_many(rule: OrderRule, span: float) -> None:
    orders = span / rule.diary.period
    if orders.max() > MOST_ORDERS_OF_ONE or orders.sum() > MOST_ORDERS_OF_ALL:
        raise InputError(
            "This policy has too many orders to backtest: its cycles are tiny beside the time to "
            "cover. Check t0, f and Cte, or hold out fewer periods."
        )
