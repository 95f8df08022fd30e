"""What each point has, owes and is waiting for."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.diary import Diary, Turns
from xl_owmr.ordering.open_orders import OpenOrder


class Pipeline(NamedTuple):
    """Units on their way. ``arrives`` is NaN where no date is known, or the date has passed."""

    point: Ints
    arrives: Floats
    quantity: Floats

    def only(self, lines: Bools | Ints) -> "Pipeline":
        return Pipeline(self.point[lines], self.arrives[lines], self.quantity[lines])

    def joined(self, other: "Pipeline") -> "Pipeline":
        return Pipeline._make(np.append(a, b) for a, b in zip(self, other, strict=True))


NOTHING_COMING = Pipeline(np.empty(0, np.intp), np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class Inventory:
    """Units by point. ``on_hand`` is NaN where it is not known."""

    on_hand: Floats
    #: Owed to customers, or by the warehouse to retailers
    backorders: Floats
    coming: Pipeline = NOTHING_COMING

    @property
    def net(self) -> Floats:
        return self.on_hand - self.backorders

    def on_order(self, turns: Turns) -> Floats:
        """By turn: what comes before its point's next order could, or no later than its own."""
        if not len(self.coming.point):
            return np.zeros(len(turns))
        limit = np.full(len(self.on_hand), -np.inf)
        limit[turns.point] = np.maximum(turns.until - INSTANT, turns.arrives + INSTANT)
        point, arrives, quantity = self.coming
        in_time = quantity * ~(arrives > limit[point])
        return np.bincount(point, in_time, len(limit))[turns.point].astype(float)

    def position(self, turns: Turns) -> Floats:
        """By turn: on hand, plus what is on order in time, less backorders."""
        point = turns.point
        return self.on_hand[point] + self.on_order(turns) - self.backorders[point]


def inventory_on(
    day: date,
    diary: Diary,
    count: Counts,
    open_orders: Sequence[OpenOrder] = (),
    points: Ints | None = None,
    counted: date | None = None,
) -> Inventory:
    """Join a count to the open orders, each of which is for one of ``points``.

    The count's On order is taken to include them, so only what it has beyond them is added. A
    transfer placed since the stock was ``counted`` (by default on the ``day``), which the count
    does not show as on order, is still in the warehouse's figure. The warehouse owes it.
    """
    size, data = len(count.on_hand), diary.evaluation.data
    point = np.empty(0, np.intp) if points is None else points
    quantity = np.array([order.quantity for order in open_orders], float)
    arrives = np.full(len(point), np.nan)
    if clock := diary.clock:
        placed, arrives = (
            np.array([clock.time(when) if when else np.nan for when in dates], float)
            for dates in ([o.placed for o in open_orders], [o.arrives for o in open_orders])
        )
        guessed = np.isnan(arrives) & ~np.isnan(placed)
        arrives[guessed] = diary.arrival(point[guessed], placed[guessed])
        arrives[arrives < clock.time(day) - INSTANT] = np.nan
    beyond = count.on_order - np.bincount(point, quantity, size)
    fresh = np.array([bool(o.placed and o.placed >= (counted or day)) for o in open_orders], bool)
    unseen = np.minimum(np.bincount(point[fresh], quantity[fresh], size), (-beyond).clip(0))
    owed = np.append(0 * data.demand, data.by_product(unseen[: len(data.demand)]))
    rest = np.fmax(beyond, count.on_order.clip(max=0))
    undated = Pipeline(np.arange(size), np.full(size, np.nan), rest).only(rest != 0)
    coming = Pipeline(point, arrives, quantity).joined(undated)
    return Inventory(count.on_hand, count.backorders + owed, coming)
