"""What a replay counts at a stocking point."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints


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
        # Running totals carry rounding, which is neither stock nor a shortage.
        closing = np.where(np.abs(closing) < 1e-7 * gap * flow[:, None], 0, closing)
        short = ((-closing).clip(0) - (-opening).clip(0)).clip(0)
        self.left_over[points] = by_point(closing * gaps) / gap
        self.short[points] = by_point(short) / gap
        self.sold[points] = by_point(opening - closing) / gap
        self.service[points] = by_point(closing >= 0)
        self.cycles[points] = len(gaps)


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
