"""How wrong the sales that an order covers may be, and the level that allows for it."""

from dataclasses import replace
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.levels import covered_sales, order_up_to
from xl_owmr.model.tolerances import ROUNDING, TINY
from xl_owmr.ordering.diary import Turns
from xl_owmr.ordering.flow import Flow

#: However far sales fade, their variance per unit is at most this many times that of the plan.
MOST_DISPERSED = 2.0
#: The correlation between two retailers' errors in what an event does to a product
SHARED = 0.8


class Margins:
    """The errors of a ``flow`` of expected sales. Unless it ``varies``, they are the plan's."""

    def __init__(self, evaluation: Evaluation, flow: Flow, varies: bool) -> None:
        self.evaluation, self.data, self.flow = evaluation, evaluation.data, flow
        self.varies = varies

    def spread(self, items: Ints, start: Floats, end: Floats) -> Floats:
        """The deviation of some items' sales from one time to another, in units."""
        data, span = (
            self.data,
            self.flow.time_on_sale(items, start, end) * self.evaluation.stochastic,
        )
        spread = data.demand_sd[items] * span ** data.error_growth[items]
        if not (self.varies and self.evaluation.stochastic):
            return spread
        usual = _scaled(spread, self.flow.between(items, start, end), data.demand[items] * span)
        return np.sqrt(usual**2 + self.flow.variance_between(items, start, end))

    def buffer(self, turns: Turns) -> Floats:
        """What some retailers' levels have on top of the sales that they cover."""
        evaluation, rows, items = self.evaluation, turns.row, turns.point
        buffer = evaluation.buffer[rows]
        if not self.varies:
            return buffer
        planned = evaluation.shelves[rows]
        figures: dict[str, Any] = {
            "sales": self.flow.between(items, turns.arrives, turns.until),
            "lead_sales": self.flow.between(items, turns.counted, turns.arrives),
            "spread": self.spread(items, turns.counted, turns.until),
        }
        if planned.lost:  # An order can do nothing for the sales before it comes.
            figures["spread"] *= figures["sales"] > 0
        usual = [
            np.isclose(new, getattr(planned, name), ROUNDING, 0) for name, new in figures.items()
        ]
        if (other := np.flatnonzero(~np.all(usual, axis=0))).size:
            points, rows = replace(planned, **figures)[other], rows[other]
            service = evaluation.cover.service[rows]
            cover = points.at(service) if evaluation.stochastic else points.steady()
            lift = evaluation.lift[rows] * points.spread / np.maximum(planned.spread[other], TINY)
            buffer[other] = order_up_to(points, cover, lift) - covered_sales(points)
        return buffer

    def warehouse_spread(self, products: Ints, start: Floats, end: Floats) -> Floats:
        """The deviation of the retailers' orders that some purchases cover."""
        data, timetable = self.data, self.evaluation.timetable
        spread = self.evaluation.warehouse.spread[products]
        if not (self.varies and self.evaluation.stochastic):
            return spread
        times = np.zeros((2, len(timetable.cycle)))
        times[:, products] = start, end
        items, (start, end) = np.arange(len(data.demand)), times[:, data.product]
        covered = timetable.cycle + timetable.lead_time
        sales = data.by_product(self.flow.between(items, start, end))
        planned = data.by_product(data.demand) * covered
        # What an event sells after an item's last order is for the retailer's margin to cover.
        last = end - covered[data.product] + timetable.exposure
        extra = self.flow.variance_between(items, start, last)
        events = (1 - SHARED) * data.by_product(extra) + SHARED * data.by_product(extra**0.5) ** 2
        usual = _scaled(spread, sales[products], planned[products])
        return np.sqrt(usual**2 + events[products])

    def warehouse_buffer(self, products: Ints, start: Floats, end: Floats) -> Floats:
        """What their levels have on top of those orders."""
        evaluation = self.evaluation
        if not (self.varies and evaluation.stochastic):
            return evaluation.warehouse_buffer[products]
        spread = self.warehouse_spread(products, start, end)
        points = replace(evaluation.warehouse[products], spread=spread)
        safety_stock = evaluation.warehouse_safety_stock(points, products)
        return safety_stock + points.rounding - points.pack / 2

    def cost_of_events(self, now: float) -> Floats:
        """What the events around a time add to each part of the plan's cost.

        Holding grows with the sales, and safety stock and shortages with their deviation.
        """
        if self.flow.extra_variance is None:
            return np.zeros(4)
        evaluation, data, timetable = self.evaluation, self.data, self.evaluation.timetable
        items, products = np.arange(len(data.demand)), np.arange(len(timetable.cycle))
        span, covered = evaluation.cycle + data.lead_time, timetable.cycle + timetable.lead_time
        sales = self.flow.between(items, now, now + 1)
        spreads = (
            self.spread(items, now + 0 * span, now + span),
            self.warehouse_spread(products, now + 0 * covered, now + covered),
        )
        planned = np.append(data.demand_sd * span**data.error_growth, evaluation.warehouse.spread)
        more = np.append(sales / data.demand, data.by_product(sales) / data.by_product(data.demand))
        wider = np.where(planned > 0, np.concatenate(spreads) / planned.clip(TINY), 1)
        return (evaluation.parts * [0 * more, more - 1, wider - 1, wider - 1]).sum(axis=1)


def _scaled(spread: Floats, expected: Floats, planned: Floats) -> Floats:
    """A deviation that is ``spread`` at the planned sales, at other expected sales.

    It grows as their square root, and less where little was planned, so that an item whose season
    begins does not multiply its errors without limit. As sales fade it goes to 0 with them.
    """
    expected = expected.clip(0)
    growth = (expected + spread) / np.maximum(planned + spread, TINY)
    most = MOST_DISPERSED * expected / np.maximum(planned, TINY)
    return spread * np.sqrt(np.minimum(growth, most))
