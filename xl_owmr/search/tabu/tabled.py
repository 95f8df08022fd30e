"""The tabu search under a calendar or limits. It walks over the warehouse's cycles and days."""

import itertools
import math
import time

import numpy as np

from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.settings import Settings
from xl_owmr.search.space import Tick
from xl_owmr.search.tables.incumbent import Incumbent
from xl_owmr.search.tables.table import Node

#: Moves to make; each refits every retailer several times, so there are fewer than without limits.
ITERATIONS = 30
#: With no calendar, cycles lie this far apart in ln t0.
BAND_WIDTH = 0.04


class TabledTabuSearch:
    """Moves to the best neighbour that was not left in the last ``tenure`` moves."""

    def __init__(
        self, incumbent: Incumbent, settings: Settings, random: np.random.Generator
    ) -> None:
        self.incumbent, self.settings, self.random = incumbent, settings, random
        self.calendar = calendar = incumbent.rules.calendar
        self._days = [*incumbent.prices.days] if calendar.weekly else [None]

    def run(self, tick: Tick) -> Evaluation:
        """Search until the iterations or the time run out, and return the best policy seen."""
        limit, began = self.settings.time_limit, time.monotonic()
        iterations = self.settings.iterations or (math.inf if limit else ITERATIONS)
        incumbent, barred = self.incumbent, {}
        starts = [incumbent.start, *(incumbent.landmarks() if incumbent.is_free else ())]
        now = min((Node(t0, self._days[0]) for t0 in starts), key=incumbent.fit)
        for move in itertools.count(1):
            barred[now] = move + self.settings.tenure
            around = [node for node in self._neighbours(now) if barred.get(node, 0) < move]
            now = min(around, key=incumbent.fit, default=now)
            done = max(move / iterations, (time.monotonic() - began) / (limit or math.inf))
            tick(done)
            if done >= 1:
                break
        return incumbent.finish()

    def _neighbours(self, now: Node) -> list[Node]:
        """The next cycle either way, half and twice the cycle, one at random, and other days."""
        incumbent, step = self.incumbent, self.calendar.step
        far = [now.t0 / 2, now.t0 * 2, now.t0 * math.exp(self.random.normal(0, 0.4))]
        if step:
            cycles = [now.t0 - step, now.t0 + step, *(step * round(t0 / step) for t0 in far)]
        else:
            here, *bands = (round(math.log(t0) / BAND_WIDTH) for t0 in (now.t0, *far))
            cycles = [math.exp(band * BAND_WIDTH) for band in (here - 1, here + 1, *bands)]
        cycles = [min(max(t0, incumbent.shortest), incumbent.longest) for t0 in cycles]
        return [*(Node(t0, now.day) for t0 in cycles), *(Node(now.t0, day) for day in self._days)]
