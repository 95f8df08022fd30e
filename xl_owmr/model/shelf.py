"""One cycle of a stocking point, from a delivery to the next: what a stock position comes to."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.distributions import Count, Mixed
from xl_owmr.model.tolerances import ROUNDING, TINY


class Outcome(NamedTuple):
    """Means over a cycle, in units."""

    #: The chance that nothing is short
    service: Floats
    #: The stock just before the next delivery
    safety_stock: Floats
    short: Floats
    #: What the mean stock has on top of the safety stock and half of the cycle's demand
    extra_stock: Floats


@dataclass(frozen=True, eq=False)
class Shelf:
    """The demand from an order until the delivery after its own, and the part ``before`` its own.

    The textbook counts net stock, and all that is short as the cycle ends. That is far off where
    sales are ``lost``, and for counts, whose shelf is often empty. Those count the stock on hand,
    and what runs short within the cycle.
    """

    covered: Mixed
    before: Mixed | None
    lost: bool

    def __getitem__(self, rows: Ints) -> "Shelf":
        return Shelf(self.covered[rows], self.before and self.before[rows], self.lost)

    @cached_property
    def on_hand(self) -> Bools:
        """Tell the rows that count the stock on hand."""
        return self.covered.counted | self.lost

    @cached_property
    def during(self) -> Count:
        """The demand within the cycle, for the rows that are counts."""
        assert self.before is not None
        count = self.covered.count
        return Count((count.mean - self.before.mean).clip(0), count.dispersion, count.pack)

    def reach(self, service: Floats) -> tuple[Floats, Floats]:
        """The least position with this service, and the loss there unless it counts on hand."""
        counted = self.covered.counted
        if self.before is None or not counted.any():
            return self.covered.continuous.reach(service)
        position, loss = np.zeros((2, len(service)))
        rows = np.flatnonzero(~counted)
        position[rows], loss[rows] = self.covered.continuous[rows].reach(service[rows])
        rows = np.flatnonzero(counted)
        count = self.covered.count[rows]
        less = (self.before.count[rows], self.during[rows].none()) if self.lost else None
        position[rows] = count.least_level(1 - service[rows], less) + count.overshoot
        return position, loss

    def opening(self, position: Floats) -> Floats:
        """The mean stock on hand just after the delivery. Counts have just this position."""
        assert self.before is not None
        before = replace(self.before, count=replace(self.before.count, pack=np.ones_like(position)))
        return (position - before.mean + before.tail(position).loss).clip(0)

    def spare(self, position: Floats, service: Floats) -> Floats:
        """For counts with lost sales: how far below this whole position the level lies.

        The projected stock is no whole number, so a level need not be one. It lies where its
        service does between those of two positions. A slow mover's projected stock takes few
        values, and its level stays half a unit clear of them.
        """
        above, below = (self.outcome(position - less).service for less in (0, 1))
        spare = (above - service) / np.maximum(above - below, TINY)
        spare, sales = np.where(spare > 1, 0, spare.clip(0)), self.during.mean
        return 0.5 + (spare - 0.5) * sales**2 / (sales**2 + 1)

    def outcome(self, position: Floats) -> Outcome:
        """What comes of this position, just after an order."""
        _, chance, loss = self.covered.tail(position)
        net = Outcome(1 - chance, position - self.covered.mean, loss, np.zeros_like(loss))
        if self.before is None or not (rows := np.flatnonzero(self.on_hand)).size:
            return net
        counted, early = self.covered.counted[rows], self.before[rows].tail(position[rows])
        sales = self.during.mean[rows]
        opening = (position[rows] - self.before.mean[rows] + early.loss).clip(0)
        short = (loss[rows] - early.loss).clip((sales - opening).clip(0), sales)
        # An empty shelf of which nothing is asked loses no sale.
        risk = chance[rows] - early.chance * self.during[rows].none() * counted
        # With even sales, a stock x that is e too small is gone for e/(x + e) of the cycle. Where
        # the tail is geometric, the e that a short unit sees is twice the mean, less a unit.
        excess = np.maximum(2 * short / np.maximum(risk, TINY) - counted, ROUNDING)
        stock = np.minimum(opening / np.maximum(1 - early.chance, ROUNDING), position[rows].clip(0))
        gone = early.chance + (1 - early.chance) * excess / (stock + excess)
        if self.lost:
            net.service[rows] = 1 - risk.clip(0, 1)
        net.safety_stock[rows], net.short[rows] = opening - sales + short, short
        net.extra_stock[rows] = -short * (1 - gone / 2)
        return net
