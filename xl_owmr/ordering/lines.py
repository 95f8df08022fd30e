"""Order lines, each with the sum that a planner can check."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.ordering.diary import Turns


class Levels(NamedTuple):
    """Order-up-to levels, in their parts."""

    #: The sales that an order has to cover; at the warehouse, the retailers' orders
    expected: Floats
    #: With lost sales, those of them that an empty shelf will miss before the order arrives
    missed: Floats
    buffer: Floats

    @property
    def total(self) -> Floats:
        return self.expected - self.missed + self.buffer


@dataclass(frozen=True, eq=False)
class OrderLines:
    """What the rule asks for at some turns. An unknown position is NaN, and so is its order."""

    turns: Turns
    position: Floats
    levels: Levels
    quantity: Floats
    #: With lost sales, the variance that an empty shelf takes out of the sales to cover
    forgotten: Floats | float = 0.0

    def __getitem__(self, lines: Ints | Bools) -> "OrderLines":
        levels = Levels(*(values[lines] for values in self.levels))
        forgotten = np.broadcast_to(self.forgotten, len(self.turns))[lines]
        position, quantity = self.position[lines], self.quantity[lines]
        return OrderLines(self.turns[lines], position, levels, quantity, forgotten)


def whole_packs(need: Floats, pack: Floats, scale: Floats) -> Floats:
    """The least whole packs that meet a need, or the need itself where ``pack`` is 0.

    A billionth of ``scale`` is taken for rounding, and not worth a pack.
    """
    slack = ROUNDING * np.abs(scale)
    packs = np.ceil((need - slack) / np.where(pack > 0, pack, 1))
    return np.where(need <= slack, 0.0, np.where(pack > 0, packs * pack, need))
