"""Which items have not begun to sell, and which have stopped."""

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints

#: A silence has to be this many times the item's longest before, and less likely than this.
TIMES_LONGEST, CHANCE = 2, 1e-3


class Activity:
    """Counts periods without a sale. Unknown ones count for nothing."""

    def __init__(self, items: int, shortest: int, launched: Ints) -> None:
        self._shortest, self._launched = shortest, np.isin(np.arange(items), launched)
        self._run, self._longest, self._selling, self._periods = np.zeros((4, items))

    @property
    def begun(self) -> Bools:
        """Whether an item has ever sold, or is known to be on sale in every period that counts."""
        return (self._selling > 0) | self._launched

    @property
    def stopped(self) -> Bools:
        """Whether its silence is too long for a slow mover or an idle season. A sale ends it."""
        idle = 1 - self._selling / (self._periods - self._run + 2)
        long = (self._run >= self._shortest) & (self._run > TIMES_LONGEST * self._longest)
        return long & (self._run * np.log(idle) < np.log(CHANCE))

    def learn(self, sales: Floats) -> None:
        """Take the next period. NaN is unknown."""
        sold = sales > 0
        self._selling += sold
        self._periods += self.begun & ~np.isnan(sales)
        self._longest = np.maximum(self._longest, self._run * sold)
        self._run = np.where(sold, 0, self._run + (self.begun & (sales == 0)))
