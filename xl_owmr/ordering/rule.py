"""How much to order: up to a level, in whole packs."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, first_minima, runs
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.rationed import Rationed, as_ordered
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.diary import Diary, Turns
from xl_owmr.ordering.flow import Flow
from xl_owmr.ordering.holding_back import apart, next_supply
from xl_owmr.ordering.inventory import Inventory
from xl_owmr.ordering.lead_time import lead_time
from xl_owmr.ordering.lines import Levels, OrderLines, whole_packs
from xl_owmr.ordering.margins import Margins
from xl_owmr.ordering.rationing import Claims, share


class OrderRule:
    """A plan's levels through time. With a ``forecast`` they follow it, at the same service.

    The items that are ``pinned`` keep their safety stock whatever is forecast. The ``clock`` gives
    the plan's times their dates. Without ``rationing``, a warehouse that may choose what to
    expedite expedites everything.

    With lost sales a level is for the stock expected when the order arrives (van Jaarsveld and
    Arts, 2024). That is the position, less the sales until then, plus those that will be missed.
    """

    def __init__(
        self,
        evaluation: Evaluation,
        forecast: Flow | None = None,
        pinned: Bools | None = None,
        clock: Clock | None = None,
        rationing: bool = True,
    ) -> None:
        evaluation = as_ordered(evaluation, rationing)
        self.evaluation, self.data = evaluation, evaluation.data
        self.timetable, self.diary = evaluation.timetable, Diary(evaluation, clock)
        self._pinned, self._on_sale = pinned, self.diary.on_sale()
        self.flow = forecast or Flow(self.data.demand[:, None])
        if self._on_sale:
            self.flow = self.flow.within(*self._on_sale)
        varies = forecast or self._on_sale or not self.diary.is_regular
        self.margins = Margins(evaluation, self.flow, bool(varies))
        packs = np.append(self.data.pack_size, self.data.pack_size_by_product)
        #: By point: what an order is a multiple of, or 0
        self.pack = np.where(packs > 0, packs, float(evaluation.rules.whole_units))
        self.lead_time = self.diary.lead_time
        #: Whether a warehouse that is short may send less than is asked
        self.rations = evaluation.rules.warehouse_waits or isinstance(evaluation, Rationed)

    def transfers(self, turns: Turns, stock: Inventory) -> OrderLines:
        """What some retailers ask of the warehouse."""
        missed, forgotten = lead_time(self.margins, turns, stock)
        levels = self.levels(turns)
        levels = levels._replace(missed=np.minimum(missed, levels.expected))
        return self._lines(turns, stock, levels, forgotten)

    def from_stock(self, lines: OrderLines, free: Floats) -> Floats:
        """What each transfer gets of the warehouse's ``free`` stock, which is by product."""
        return share(self.claims(lines), self.data.product[lines.turns.point], free)

    def rationed(self, lines: OrderLines, stock: Inventory, free: Floats) -> Floats:
        """The same if it is shared among all who will order before the next supply.

        What is worth expediting comes first, whether the warehouse has it or not.
        """
        product = self.data.product[lines.turns.point]
        asked = np.nan_to_num(lines.quantity)
        wanted = np.bincount(product, asked, len(free)) > 0
        items = np.flatnonzero((wanted & np.isfinite(free))[self.data.product])
        if not items.size:
            return asked
        now = float(lines.turns.counted.min())
        supply = next_supply(self.diary, now, stock)[self.data.product[items]]
        later = self._orders_until(items, np.full(len(items), now), supply, stock)
        need = self._quantity(lines.turns, lines.levels, lines.position)
        alone, later = apart(lines, need, later)
        points = np.append(alone.turns.point, later.turns.point)
        claims, given = self.claims(alone).joined(self.claims(later)), 0 * self.data.demand
        given[lines.turns.point] = np.minimum(self._worth_rushing(lines), asked)
        first, owner = given[points], self.data.product[points]
        rest = replace(claims, quantity=claims.quantity - first, lack=claims.lack - first)
        given[points] += share(rest, owner, (free - np.bincount(owner, first, len(free))).clip(0))
        return np.minimum(given[lines.turns.point], asked)

    def purchases(self, turns: Turns, stock: Inventory, sent: OrderLines) -> OrderLines:
        """What the warehouse buys, given the transfers that are ``sent`` at the same time.

        A purchase covers the retailers' orders from now until the delivery after its own.
        """
        data, products = self.data, turns.point - len(self.data.demand)
        now, end = np.zeros((2, len(data.lead_time_by_product)))
        now[products], end[products] = turns.counted, turns.until
        items = np.flatnonzero((end > now)[data.product])
        now, end = now[data.product[items]], end[data.product[items]]
        coming, asked = self._orders_until(items, now, end, stock), np.zeros(len(data.demand))
        # How an order will be rounded is known only if its sales are.
        points, need = coming.turns.point, coming.levels.total - coming.position
        known = coming.turns.counted >= self.diary.counted(coming.turns.placed) - INSTANT
        known |= self.evaluation.shelves.spread[coming.turns.row] == 0
        asked[points] = np.where(known, coming.quantity, need + self._overshoot[points]).clip(0)
        asked[points] *= known | (coming.levels.total > 0)
        asked[sent.turns.point] = np.fmax(asked[sent.turns.point], sent.quantity)
        expected = data.by_product(asked)[products]
        buffer = self.margins.warehouse_buffer(products, turns.counted, turns.until)
        if self._on_sale:
            # What cannot reach a shelf while it is on sale is bought only to be expedited.
            soonest = np.full(len(data.lead_time_by_product), np.inf)
            soonest[products] = turns.arrives
            in_time = self._on_sale[1] > soonest[data.product] + data.lead_time + INSTANT
            useful = data.by_product(in_time.astype(float))[products] > 0
            buffer = buffer * useful
            expected = expected * (useful | (not self.evaluation.rules.warehouse_waits))
        return self._lines(turns, stock, Levels(expected, 0 * expected, buffer.clip(-expected)))

    def claims(self, lines: OrderLines) -> Claims:
        """What it would cost to give less to some transfers, or to some purchases."""
        evaluation, turns, levels = self.evaluation, lines.turns, lines.levels
        if len(turns) and turns.point[0] >= len(self.data.demand):
            rows = turns.point - len(self.data.demand)
            spread = self.margins.warehouse_spread(rows, turns.counted, turns.until)
        else:
            rows, spread = turns.row, self.margins.spread(turns.point, turns.counted, turns.until)
        skew = np.append(self.data.skew, self.data.skew_by_product)
        at_warehouse = len(evaluation.shelves.gap) * (turns.point >= len(self.data.demand))
        return Claims(
            np.nan_to_num(lines.quantity),
            self.pack[turns.point],
            np.nan_to_num(levels.expected - levels.missed - lines.position),
            np.sqrt((spread**2 - lines.forgotten).clip(0)),
            skew[turns.point],
            evaluation.shortage_prices[rows + at_warehouse],
        )

    def levels(self, turns: Turns) -> Levels:
        """The levels of some retailers' turns, if their shelves will not run out meanwhile."""
        expected = self.flow.between(turns.point, turns.counted, turns.until)
        buffer = self.margins.buffer(turns)
        if self._pinned is not None:
            buffer = np.where(self._pinned[turns.point], self.evaluation.buffer[turns.row], buffer)
        if self._on_sale:
            first, last = (times[turns.point] for times in self._on_sale)
            on_sale = (first < turns.until - INSTANT) & (last > turns.arrives + INSTANT)
            expected, buffer = expected * on_sale, buffer * on_sale
        return Levels(expected, 0 * expected, buffer.clip(-expected))

    def on_plan(self, now: Floats) -> Floats:
        """Each item's position just before its time in ``now``, had it always sold as expected."""
        last = self._last_turns(np.arange(len(now)), now)
        level = self.levels(last).total
        position = level + self._overshoot * (level > 0)
        position -= self.flow.between(last.point, last.counted, now)
        return position.clip(0) if self.evaluation.rules.lost_sales else position

    @cached_property
    def _overshoot(self) -> Floats:
        """By item: the mean of what rounding adds to an order."""
        rules = self.evaluation.rules
        whole_levels = rules.whole_units and not rules.lost_sales
        return (self.pack[self.evaluation.items] - whole_levels).clip(0) / 2

    def _worth_rushing(self, lines: OrderLines) -> Floats:
        """What each transfer is to get even if it has to be expedited. Min stock is part of it."""
        if not isinstance(self.evaluation, Rationed):
            return np.zeros(len(lines.turns))
        claims, least = self.claims(lines), self.data.min_stock[lines.turns.point]
        display = whole_packs(claims.lack + least, claims.pack, least) * (least > 0)
        return np.maximum(claims.wanted(self.evaluation.rush_prices[lines.turns.row]), display)

    def _quantity(self, turns: Turns, levels: Levels, position: Floats) -> Floats:
        total = levels.total
        return whole_packs(total - position, self.pack[turns.point], total + levels.missed)

    def _lines(
        self, turns: Turns, stock: Inventory, levels: Levels, forgotten: Floats | float = 0.0
    ) -> OrderLines:
        position = stock.position(turns)
        quantity = self._quantity(turns, levels, position)
        return OrderLines(turns, position, levels, quantity, forgotten)

    def _last_turns(self, items: Ints, end: Floats) -> Turns:
        """Some items' last turns before their times in ``end``."""
        orders = self.timetable.items
        counts = orders.counts[items]
        turns = self.diary.last_turns(runs(orders.starts[items], counts), end.repeat(counts))
        return turns[first_minima(-turns.placed, counts.cumsum() - counts)] if len(items) else turns

    def _orders_until(self, items: Ints, now: Floats, end: Floats, stock: Inventory) -> OrderLines:
        """What some items are expected to order from ``now`` to before ``end``, as one line each.

        All of an item's orders together lift it to the level of the last, after the sales until
        then. An item with no turn in that time has no line.
        """
        last = self._last_turns(items, end)
        due = last.placed >= now - INSTANT
        last, now = last[due], now[due]
        items, position, (expected, missed, buffer) = (
            last.point,
            stock.position(last),
            self.levels(last),
        )
        if (unknown := np.isnan(position)).any():
            times = np.zeros(len(self.data.demand))
            times[items] = now
            position = np.where(unknown, self.on_plan(times)[items], position)
        turns, forgotten = replace(last, counted=np.minimum(now, last.counted)), 0 * missed
        if self._on_sale:
            # Where the last turn comes too late to sell anything, an earlier one may not.
            first = self.diary.arrival(items, self.diary.next_order(items, now))
            ended = self._on_sale[1][items] <= first + INSTANT
            expected = self.flow.between(items, turns.counted, last.until) * ~ended
        else:
            expected = expected + self.flow.between(items, turns.counted, last.counted)
        if self.evaluation.rules.lost_sales and len(items):
            first = self.diary.arrival(items, self.diary.next_order(items, now))
            missed, forgotten = lead_time(self.margins, replace(turns, arrives=first), stock)
            usually = 1 - self.evaluation.fill_rate[items]
            missed = missed * ~unknown + usually * self.flow.between(items, first, last.arrives)
        levels = Levels(expected, np.minimum(missed, expected), buffer)
        return OrderLines(
            turns, position, levels, self._quantity(turns, levels, position), forgotten
        )
