"""What a replay counts at a stocking point."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints, dot
from xl_owmr.model.problem import Problem, data_of

#: Running totals carry rounding of up to this share of an order, which is neither stock nor a lack.
NOISE = 1e-7
#: Cycles in a trace
TRACED = 8
TOO_MANY = (
    "This policy has too many orders to replay: its cycles are far apart, or tiny beside the time "
    "to cover. Check t0, f and Cte, or lower Max ratio."
)


@dataclass(frozen=True, eq=False)
class Counts:
    """What happened at each of some stocking points. Rates are per time unit."""

    orders: Floats
    on_hand: Floats
    #: The mean net stock just before a delivery, which is what safety stock means
    left_over: Floats
    short: Floats
    sold: Floats
    #: The share of cycles that ended with no shortage, and how many cycles there were
    service: Floats
    cycles: Floats

    @classmethod
    def zeros(cls, size: int) -> "Counts":
        return cls(*np.zeros((7, size)))

    @property
    def fill_rate(self) -> Floats:
        """The share of demand that was met from stock."""
        missed = np.divide(self.short, self.sold, out=np.zeros_like(self.sold), where=self.sold > 0)
        return (1 - missed).clip(0, 1)

    def count_cycles(
        self, points: Ints, opening: Floats, closing: Floats, gaps: Floats, flow: Floats
    ) -> None:
        """Count from the net stock just after each delivery, and just before the next.

        Both are by run, point and cycle. ``gaps`` are the cycles' lengths.
        """
        gap = gaps.mean()
        closing = np.where(np.abs(closing) < NOISE * gap * flow[:, None], 0, closing)
        short = ((-closing).clip(0) - (-opening).clip(0)).clip(0)
        self.left_over[points] = by_point(closing * gaps) / gap
        self.short[points] = by_point(short) / gap
        self.sold[points] = by_point(opening - closing) / gap
        self.service[points] = by_point(closing >= 0)
        self.cycles[points] = len(gaps)


class Observed:
    """What a replay saw, as the mean of its ``runs``. The demand of some items is ``certain``."""

    def __init__(self, problem: Problem, certain: Bools, runs: int, waits: bool = False) -> None:
        self.problem, self.runs, self._certain, self._waits = problem, runs, certain, waits
        self.data = data = data_of(problem)
        self.items, self.products = map(Counts.zeros, (len(data.demand), len(problem.products)))
        #: Per time unit: deliveries to each retailer, and orders to each supplier
        self.deliveries = np.zeros(len(problem.retailers))
        self.purchases = np.zeros(len(data.order_cost_by_supplier))
        #: The item with the dearest flow of stock, and times with its stock at each level
        self.traced = int((data.demand * data.holding_cost).argmax())
        self.traces: dict[str, Floats] = {}

    def costs(self) -> tuple[float, float, float, float]:
        """Ordering, holding, safety stock and shortage: the counts at their prices."""
        data, items, products = self.data, self.items, self.products
        holding, shortage = data.holding_cost_by_product, data.shortage_cost_by_product
        ordering = dot(data.joint_cost_by_retailer, self.deliveries)
        ordering += dot(data.order_cost, items.orders)
        ordering += dot(data.order_cost_by_supplier, self.purchases)
        stock = dot(data.holding_cost, items.on_hand) + dot(holding, products.on_hand)
        # Where nothing varies, what is left of a pack is no safety stock.
        varies = ~self._certain
        safety = dot(data.holding_cost, items.left_over * (varies | (data.pack_size == 0)))
        varies = (data.by_product(varies.astype(float)) > 0) | (data.pack_size_by_product == 0)
        safety += dot(holding, products.left_over * varies)
        short = dot(data.shortage_cost, items.short)
        if not self._waits:
            short += dot(shortage, products.short)
        return ordering, stock - safety, safety, short


def by_point(values: Floats | Bools) -> Floats:
    """The mean over runs and time, of values by run, point and time."""
    return values.mean(axis=(0, 2))


def on_hand(stock: Floats) -> Floats:
    """The mean stock on hand in each cycle, from its net stock at evenly spaced looks."""
    high = np.maximum(stock[..., :-1], stock[..., 1:])
    low = np.minimum(stock[..., :-1], stock[..., 1:])
    held = (high + low) / 2 * (low >= 0)
    crosses = (low < 0) & (high > 0)
    held[crosses] = high[crosses] ** 2 / (high - low)[crosses] / 2
    return held.mean(axis=-1)
