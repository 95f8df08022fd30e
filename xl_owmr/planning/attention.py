"""What in the stock needs a person today: what runs out, what piles up, and what is late.

A finding's value is the cost that acting on it could avoid.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, where
from xl_owmr.model.tolerances import INSTANT, TINY
from xl_owmr.model.wording import spelt, units
from xl_owmr.ordering.lines import Levels, OrderLines, whole_packs
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.ordering.orders import Finding, Orders
from xl_owmr.planning.projection import after_ordering
from xl_owmr.simulate.network import deepest_lack

#: A lack below this share of the sales until the next delivery is not worth a line.
SLIGHT = 0.03
#: Stock is in excess if it would outlast so many more orders, each with its lead time.
SPARE_ORDERS = 2
#: The cost of holding an excess is counted for no longer than this, in days or else in time units.
LONGEST_HELD = 365, 50


class Review:
    """Looks ahead from a day's orders to each point's next turn."""

    def __init__(self, orders: Orders) -> None:
        self._orders, self._rule, self._data = orders, orders.rule, orders.rule.data
        self._network = after_ordering(orders)
        self._now, self._known = self._network.now, ~np.isnan(orders.stock.on_hand)
        diary, points = self._rule.diary, np.arange(len(orders.names))
        now, today = np.full(len(points), self._now), np.zeros(len(points))
        today[orders.point] = orders.quantity
        following = diary.next_order(points, np.maximum(now, max(orders.span[1], 0)))
        # With no calendar a line may be due again within the orders' span.
        due = orders.point[orders.due]
        following[due] = np.minimum(following[due], orders.turns.following[orders.due]).clip(
            self._now
        )
        #: By point: what is ordered today, and a turn from now until the next order arrives
        self._today, self._turns = (
            today,
            diary.at(diary.starts, now, diary.placed(points, now), following),
        )
        self._items, self._products = self._rule.evaluation.items, self._rule.evaluation.products

    def runs_out(self) -> Iterator[Finding]:
        """The shelves that will be empty before their next delivery, each with its top-up."""
        rule, network, turns = self._rule, self._network, self._turns[self._items]
        net = network.net[self._items]
        lack = deepest_lack(rule.flow, self._now, net, network.coming, turns.until)
        too_soon = deepest_lack(rule.flow, self._now, net, network.coming, turns.arrives)
        # A sale that is lost before a top-up could come stays lost. One that is owed is made good.
        helped = np.where(lack > too_soon, lack - too_soon * rule.evaluation.rules.lost_sales, 0)
        pack = rule.pack[self._items]
        top_up = whole_packs(helped, np.where(pack > 0, pack, helped >= 10), lack)
        least = np.maximum(SLIGHT * self._sales, rule.evaluation.rules.whole_units / 2)
        chosen = np.array(
            where((lack > least) & self._known[self._items] & (self._sales > 0)), np.intp
        )
        value, spare = lack * self._prices[self._items], self._spare()
        first, last = (self._days(times[chosen]) for times in (turns.arrives, turns.until))
        for n in np.argsort(-value[chosen], kind="stable").tolist():
            item = int(chosen[n])
            state = "The shelf is empty" if net[item] <= 0 else f"{units(net[item])} on the shelf"
            if not top_up[item]:
                text = f"{state}: short of about {_about(lack[item])} before a delivery can come"
                text += f"{first[n]}. Rush that many, if there is a faster way."
            else:
                wanted, product = float(top_up[item]), self._data.product[item]
                more = " more" * bool(self._today[item])
                text = (
                    f"{state}: short of about {_about(lack[item])} before its delivery{last[n]}. "
                )
                text += f"Send {units(wanted)}{more} today"
                left, spare[product] = spare[product], spare[product] - wanted
                text += (
                    "."
                    if left >= wanted
                    else f", but the warehouse can spare {units(max(left, 0))}."
                )
            yield self._orders.finding("runs_out", item, value[item], text)

    def warehouse_runs_out(self) -> Iterator[Finding]:
        """The products that the retailers will ask more of than comes in time."""
        orders, rule, turns = self._orders, self._rule, self._turns[self._products]
        if rule.evaluation.rules.warehouse_waits:  # It is meant to, and the shelves tell the cost.
            return
        end, bought = turns.until.copy(), ~orders.shipped & (orders.quantity > 0)
        end[orders.product[bought]] = orders.turns.arrives[bought]
        ahead = replace(turns, arrives=end - 2 * INSTANT, until=end)
        sent = orders.turns[orders.shipped][order := np.argsort(orders.point[orders.shipped])]
        none, quantity = 0 * sent.placed, orders.quantity[orders.shipped][order]
        asked = rule.purchases(
            ahead, orders.stock, OrderLines(sent, none, Levels(none, none, none), quantity)
        )
        today = np.nan_to_num(orders.by_product(orders.expedite))
        # One that rations will make do with what it has, unless it has to expedite today.
        later = (asked.levels.expected - asked.position) * (not rule.rations)
        # What arrives at once is in time for today's transfers.
        lack = np.fmax(later, today) * (end > self._now + INSTANT)
        chosen = np.flatnonzero((lack > SLIGHT * asked.levels.expected) | (lack * today > 0))
        products = rule.evaluation.problem.products
        for n, when in zip(chosen.tolist(), self._days(end[chosen]), strict=True):
            point, source = self._items.stop + n, products[n].supplier
            text = f"The warehouse will be short of about {_about(lack[n])} "
            text += f"before its delivery{when}" if lack[n] > today[n] else "today"
            text += f", {_about(today[n])} of them today. " if lack[n] > today[n] > 0 else ". "
            text += f"Rush that many{f' from {source}' if source else ''}."
            yield self._orders.finding("runs_out", point, lack[n] * self._prices[point], text)

    def excess(self, unit: str) -> Iterator[Finding]:
        """The points that hold far more than the plan would ever give them."""
        rule, data, evaluation = self._rule, self._data, self._rule.evaluation
        items, longest = (
            np.arange(len(data.demand)),
            np.maximum.reduceat(rule.diary.gap, rule.diary.starts),
        )
        span = (1 + SPARE_ORDERS) * (longest + rule.lead_time)
        sales = np.append(
            rule.flow.between(items, self._now, self._now + span[self._items]),
            data.by_product(
                rule.flow.between(items, self._now, self._now + span[self._products][data.product])
            ),
        )
        lumps = data.min_order_by_product + data.by_product(rule.pack[self._items])
        margin = evaluation.safety_stock.clip(0) + np.append(data.min_stock, lumps) + rule.pack
        held = np.nan_to_num(self._orders.stock.net)
        extra, clock = held - sales - margin * (1 + (sales > 0)), self._orders.clock
        lasts = held * span / np.maximum(sales, TINY)
        time = np.minimum(lasts / 2, LONGEST_HELD[0] / clock.days if clock else LONGEST_HELD[1])
        value = extra * time * np.append(data.holding_cost, data.holding_cost_by_product)
        for point in where((extra >= 1) & (extra > SLIGHT * held)):
            state = (
                f"last about {lasts[point]:,.0f} {unit}s" if lasts[point] < 1e4 else "will not sell"
            )
            mend = "Move them to where they sell" if point < len(items) else "Put off deliveries"
            text = f"{units(held[point])} in stock {state}. "
            text += f"About {_about(extra[point])} are too many. "
            yield self._orders.finding(
                "excess", point, value[point], f"{text}{mend}, or promote them."
            )

    def overdue(self, open_orders: Sequence[OpenOrder], points: Ints) -> Iterator[Finding]:
        """The open orders whose day has passed."""
        for order, point in zip(open_orders, points.tolist(), strict=True):
            if order.arrives and order.arrives < self._orders.day and order.quantity > 0:
                name = f" on order {order.order}" if order.order else ""
                text = (
                    f"{units(order.quantity)}{name} were due on {spelt(order.arrives)}, and still "
                    "count as coming. Ask for a new date, or close the line."
                )
                yield self._orders.finding(
                    "overdue", point, order.quantity * self._prices[point], text
                )

    def doubtful(self, doubts: Sequence[tuple[int, str]]) -> Iterator[Finding]:
        """A wrong count may cost the sales of one order."""
        sales = np.append(self._sales, self._data.by_product(self._sales))
        for point, text in doubts:
            yield self._orders.finding(
                "count_doubtful", point, sales[point] * self._prices[point], text
            )

    @cached_property
    def _sales(self) -> Floats:
        """By item: what it is expected to sell until its next order arrives."""
        turns = self._turns[self._items]
        return self._rule.flow.between(turns.point, self._now, turns.until)

    @cached_property
    def _prices(self) -> Floats:
        """By point: the cost of a unit short."""
        prices = []
        for turns in self._turns[self._items], self._turns[self._products]:
            none = np.zeros(len(turns))
            prices.append(
                self._rule.claims(OrderLines(turns, none, Levels(none, none, none), none)).price
            )
        return np.concatenate(prices)

    def _spare(self) -> Floats:
        """By product: what the warehouse has left after today's transfers."""
        return np.where(self._known, self._network.net, np.inf)[self._products]

    def _days(self, times: Floats) -> list[str]:
        if not self._orders.clock:
            return [""] * len(times)
        return [f" on {spelt(day)}" for day in self._rule.diary.arrival_days(times).tolist()]


def _about(quantity: float) -> str:
    return units(round(quantity) if quantity >= 1 else quantity)
