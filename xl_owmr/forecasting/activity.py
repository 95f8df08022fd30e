"""Which items have not begun to sell, and which have stopped."""

import numpy as np

from xl_owmr.forecasting.pooling import ratio
from xl_owmr.model.arrays import Bools, Floats, Ints

#: A silence has to be this many times the item's longest before, and less likely than this.
TIMES_LONGEST, CHANCE = 2, 1e-3
#: The odds that an item is new, before its sales are looked at
NEW = 0.02
#: The least and the most share of their old sales that stopped items are expected to return to, and
#: for how many of their periods the least counts
LEAST_REVIVAL, MOST_REVIVAL, PRIOR_PERIODS = 0.05, 0.4, 50


class Activity:
    """Counts periods without a sale. Unknown ones count for nothing."""

    def __init__(self, items: int, shortest: int, launched: Ints) -> None:
        self._shortest, self._launched = shortest, np.isin(np.arange(items), launched)
        self._run, self._longest, self._selling, self._periods, self._waited = np.zeros((5, items))
        self._sold = np.zeros(items)
        #: Whether its silence is too long for a slow mover or an idle season. A sale ends it.
        self.stopped = np.zeros(items, bool)
        #: The items that have ever stopped; their periods since; and the shares that they sold then
        self._once_stopped = np.zeros(items, bool)
        self._since, self._revived = float(PRIOR_PERIODS), PRIOR_PERIODS * LEAST_REVIVAL

    @property
    def begun(self) -> Bools:
        """Whether an item has ever sold, or is known to be on sale in every period that counts."""
        return (self._selling > 0) | self._launched

    @property
    def slow_start(self) -> Floats:
        """The periods before its first sale, times the chance that it was slow and not new."""
        as_long = (1 - (self._selling - 1).clip(0) / self._periods.clip(1)) ** self._waited
        return self._waited * as_long / (as_long + NEW)

    @property
    def revival(self) -> Floats:
        """What each may sell after a lull: as much of its mean as stopped items went on to."""
        return self._mean * min(max(self._revived / self._since, LEAST_REVIVAL), MOST_REVIVAL)

    @property
    def _mean(self) -> Floats:
        return ratio(self._sold, self._periods)

    def learn(self, sales: Floats) -> None:
        """Take the next period. NaN is unknown."""
        self._once_stopped |= self.stopped
        rows = np.flatnonzero(self._once_stopped & ~np.isnan(sales))
        self._since += len(rows)
        self._revived += ratio(sales[rows], self._mean[rows]).clip(max=2).sum()
        sold = sales > 0
        self._selling += sold
        self._sold += np.nan_to_num(sales)
        self._waited += ~self.begun & (sales == 0)
        self._periods += self.begun & ~np.isnan(sales)
        self._longest = np.maximum(self._longest, self._run * sold)
        self._run = np.where(sold, 0, self._run + (self.begun & (sales == 0)))
        idle = 1 - self._selling / (self._periods - self._run + 2)
        long = (self._run >= self._shortest) & (self._run > TIMES_LONGEST * self._longest)
        self.stopped = long & (self._run * np.log(idle) < np.log(CHANCE))
