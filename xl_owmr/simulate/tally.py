"""What a log of orders and the sales come to: stock, shortages and cost."""

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, dot, sums
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.schedule import Cost
from xl_owmr.model.tolerances import INSTANT, ROUNDING
from xl_owmr.ordering.flow import Flow
from xl_owmr.simulate.running import Log


class Tally:
    """Counts by point: every item, and then every product at the warehouse.

    What a retailer is short of is owed to customers, or lost. What the warehouse is short of is
    expedited, which is fetched early out of the next delivery, or else withheld from the retailers.
    """

    def __init__(self, evaluation: Evaluation, log: Log, sales: Flow) -> None:
        self.evaluation, self.log, self.data = evaluation, log, evaluation.data
        self.items, self.products = evaluation.items, evaluation.products
        count, self.periods = sales.rates.shape
        self._size = size = count + len(evaluation.problem.products)
        self._ordered = (log.quantity > 0) & (log.placed < self.periods - INSTANT)
        asked = log.quantity + log.withheld
        shipped = (asked > 0) & (log.placed < self.periods - INSTANT) & (log.point < count)
        upstream = count + self.data.product[log.point[shipped]]
        #: The units that were asked of each point
        self.sold = sums(upstream, asked[shipped], size)
        self.sold[:count] = sales.rates.sum(axis=1)

        # A point's stock moves evenly from each of these events to the next.
        edges, arrives = np.arange(self.periods + 1.0), log.arrives <= self.periods + INSTANT
        events = _Events(
            (np.arange(size).repeat(len(edges)), np.tile(edges, size)),
            (log.point[arrives], log.arrives[arrives]),
            (upstream, log.placed[shipped]),
        )
        point, time = events.point, events.time
        received = events.sums(1, log.quantity[arrives])
        sent, withheld = (events.sums(2, units[shipped]) for units in (log.quantity, log.withheld))
        after = events.running(received - sent)
        at_shelf = point < count
        after[at_shelf] -= sales.until(point[at_shelf], time[at_shelf])
        # Running totals carry rounding, which is neither stock nor a shortage.
        noise = ROUNDING * np.bincount(log.point, log.quantity, size)[point]
        before = after - received + sent
        if evaluation.rules.lost_sales:
            # The sales lost so far are the deepest lack that the shelf would have had by then.
            lost = events.running(-before * at_shelf, np.maximum).clip(0)
            earlier = np.where(np.diff(point, prepend=-1) > 0, 0, np.roll(lost, 1))
            before, after = before + earlier, after + lost
        before, after = (np.where(np.abs(net) <= noise, 0, net) for net in (before, after))

        first = np.flatnonzero(point[:-1] == point[1:])
        opens, closes = after[first], before[first + 1]
        high, low = np.maximum(opens, closes), np.minimum(opens, closes)
        held, crosses = (high + low) / 2 * (low >= 0), (low < 0) & (high > 0)
        held[crosses] = high[crosses] ** 2 / (high - low)[crosses] / 2
        short = ((-closes).clip(0) - (-opens).clip(0)).clip(0)
        rushed = np.minimum(sent, -after)[first].clip(0)
        short += rushed + withheld[first]
        #: The units that the warehouse did not send
        self.withheld = float(withheld[first].sum())
        #: By product: the units that the warehouse fetched early
        self.rushed = sums(point[first], rushed, size)[count:]
        cell = point[first] * self.periods + (time[first] + 2 * INSTANT).astype(np.intp)
        #: By point and period: the mean stock on hand, and the units that were not there when asked
        self.on_hand, self.short = (
            np.bincount(cell, values, size * self.periods).reshape(size, -1)
            for values in (held * np.diff(time)[first], short)
        )
        missed = events.running(sums(first + 1, short, len(time)))
        self._count_cycles(events, np.flatnonzero(arrives), before, missed, len(edges))

    @property
    def fill_rate(self) -> Floats:
        """By point: the share of what was asked that was there."""
        short = self.short.sum(axis=1)
        return 1 - np.divide(short, self.sold, out=0 * short, where=self.sold > 0).clip(0, 1)

    def met(self, points: slice) -> float:
        """The same for some points together."""
        return float(max(1 - self.short[points].sum() / max(self.sold[points].sum(), 1e-300), 0))

    @property
    def expedited(self) -> float:
        """The units that the warehouse fetched early."""
        return float(self.rushed.sum())

    @property
    def cost(self) -> Cost:
        """The counts at the workbook's prices, per time unit."""
        data = self.data
        holding = np.append(data.holding_cost, data.holding_cost_by_product)
        shortage = np.append(data.shortage_cost, data.shortage_cost_by_product)
        safety = dot(holding, self.left_over)
        stock = dot(holding, self.on_hand.mean(axis=1))
        short = np.append(self.short[self.items].sum(axis=1), self.rushed) / self.periods
        return Cost(self._ordering() / self.periods, stock - safety, safety, dot(shortage, short))

    def _ordering(self) -> float:
        data, evaluation = self.data, self.evaluation
        point, placed = self.log.point[self._ordered], self.log.placed[self._ordered]
        line = point < len(data.demand)
        deliveries = np.unique([data.retailer[point[line]], placed[line].round(6)], axis=1)[0]
        # A supplier's products with longer lead times are bought sooner, but for the same delivery.
        # It is charged when its first purchase is due.
        purchase, supplier = evaluation.timetable.purchase, data.supplier_by_product
        first = np.full_like(data.order_cost_by_supplier, np.inf)
        np.minimum.at(first, supplier, purchase)
        product = point[~line] - len(data.demand)
        rounds = placed[~line] - (purchase - first[supplier])[product]
        supplier, rounds = supplier[product][rounds > -INSTANT], rounds[rounds > -INSTANT]
        order = np.lexsort((rounds, supplier))
        supplier, rounds = supplier[order], rounds[order]
        # Where lead times differ, a holiday can move some of a delivery's purchases and not others.
        staggered = data.by_supplier(purchase - first[data.supplier_by_product]) > 0
        apart = np.where(staggered, evaluation.supplier_cycle / 2, INSTANT)[supplier]
        new = (np.diff(supplier, prepend=-1) > 0) | (np.diff(rounds, prepend=-np.inf) > apart)
        return float(
            data.order_cost[point[line]].sum()
            + data.joint_cost_by_retailer[deliveries.astype(np.intp)].sum()
            + data.order_cost_by_supplier[supplier[new]].sum()
        )

    def _count_cycles(
        self, events: "_Events", rows: Ints, before: Floats, missed: Floats, edges: int
    ) -> None:
        """A cycle ends as a delivery is due, even an empty one.

        By event, ``before`` is the net stock just before it, and ``missed`` the units short so far.

        A point's first only ends what its opening stock covered. One with no whole cycle is
        looked at when the periods end.
        """
        due = ~np.isnan(self.log.placed[rows])
        ends = np.unique(events.places[1][due])
        whole = np.diff(events.point[ends]) == 0
        # Where nothing is owed, a shortage leaves no trace in the stock.
        rules = self.evaluation.rules
        forgets = np.where(
            events.point < self.items.stop, rules.lost_sales, rules.warehouse_rations
        )
        met = before >= 0
        met[ends[1:][whole]] &= ~forgets[ends[1:][whole]] | (np.diff(missed[ends])[whole] <= 0)
        ends, before = ends[1:][whole], np.where(forgets, before.clip(0), before)
        #: By point: its whole cycles, the share of them with no shortage, and the mean net stock
        #: just before a delivery, which is what safety stock means
        self.cycles = np.bincount(events.point[ends], minlength=self._size)
        ends = np.append(ends, events.places[0][edges - 1 :: edges][self.cycles == 0])
        self.service, self.left_over = (
            np.bincount(events.point[ends], values) / np.maximum(self.cycles, 1)
            for values in (met[ends], before[ends])
        )
        # Stock in mid-cycle is not all safety stock. This moves cost between parts, not the total.
        most = np.where(self.cycles == 0, self.evaluation.safety_stock, np.inf)
        self.left_over = np.minimum(self.left_over, most)


class _Events:
    """Several lists of points and times as one, in order, in which each pair comes once."""

    def __init__(self, *lists: tuple[Ints, Floats]) -> None:
        points, times = map(np.concatenate, zip(*lists, strict=True))
        order = np.lexsort((times, points))
        points, times = points[order], times[order]
        new = (np.diff(points, prepend=-1) > 0) | (np.diff(times, prepend=-1) > INSTANT)
        self.point, self.time = points[new], times[new]
        places = np.empty_like(order)
        places[order] = new.cumsum() - 1
        #: Where the entries of each list went
        self.places = np.split(places, np.cumsum([len(each) for each, _ in lists])[:-1])

    def sums(self, which: int, values: Floats) -> Floats:
        """One list's values, by event."""
        return sums(self.places[which], values, len(self.time))

    def running(self, values: Floats, how: np.ufunc = np.add) -> Floats:
        """Each point's running total. One sum over all would lose the small ones in the large."""
        parts = np.split(values, np.flatnonzero(np.diff(self.point)) + 1)
        return np.concatenate([how.accumulate(part) for part in parts])
