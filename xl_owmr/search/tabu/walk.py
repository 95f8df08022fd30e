"""The tabu search itself: what it remembers, and which move it makes."""

import itertools
import math
import time
from collections import Counter

import numpy as np

from xl_owmr.model.arrays import Bools, Ints
from xl_owmr.model.settings import Settings
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.search.space import Candidate, Space, Tick
from xl_owmr.search.tabu.moves import Moves, Neighbourhood

ITERATIONS = 500
#: Moves without a new low since the last jump, after which the search jumps again
PATIENCE = 8
#: A jump goes at most this many bands from the best cycle; a band is this wide in ln t0.
BANDS, BAND_WIDTH = 10, 0.15
#: A gain smaller than this share of the cost does not put off the next jump.
WORTH_STAYING = 2e-5


class TabuSearch:
    """Makes the best admissible move, uphill if need be, and forbids undoing it for a while.

    Short-term memory: a retailer may not return to the f that it left, nor an item to the Cte
    that it left, for about ``tenure`` moves, unless that would give the best policy yet.
    Long-term memory: when progress stops, the search jumps to the band of warehouse cycles that
    it has tried least.
    """

    def __init__(self, space: Space, settings: Settings, random: np.random.Generator) -> None:
        self.space, self.settings, self.random = space, settings, random
        self.best = self.now = space.all_ones()
        self.moves_made = 0
        self._f_barred = np.zeros((len(space.sizes), len(space.ratios.f)), np.int32)
        self._cte_barred = np.zeros((len(self.now.cte), space.ratios.limit + 1), np.int32)
        self._tried: Counter[int] = Counter()
        self._cycles = Neighbourhood(space, self.now).liked_cycles()

    def run(self, tick: Tick) -> Candidate:
        """Search until the iterations or the time run out, and return the best policy seen."""
        limit = self.settings.time_limit
        iterations = self.settings.iterations or (math.inf if limit else ITERATIONS)
        began, done, stalled, low = time.monotonic(), 0.0, PATIENCE, math.inf
        finishing = False
        for iteration in itertools.count(1):
            if done >= 0.85 and not finishing:
                finishing = True  # The last stretch intensifies around the best policy.
                self._restart(self.best)
            elif (stalled >= PATIENCE and not finishing) or not self.step():
                self.jump()
                low = math.inf
            stalled = 0 if self.now.total < low * (1 - WORTH_STAYING) else stalled + 1
            low = min(low, self.now.total)
            done = max(iteration / iterations, (time.monotonic() - began) / (limit or math.inf))
            tick(done)
            if done >= 1:
                break
        return self.space.candidate(self.best.f, self.best.cte, self.best.t0)

    def step(self) -> bool:
        """Make the best admissible move; return False if there is none."""
        around = Neighbourhood(self.space, self.now)
        choices = []
        for moves in (around.nearby_retailer_moves(self._cycles), around.item_moves()):
            if moves.total.size:
                aspires = moves.total < self.best.total * (1 - ROUNDING)
                total = np.where(self._is_tabu(moves) & ~aspires, np.inf, moves.total)
                choices.append((total.min(), int(total.argmin()), moves))
        estimate, move, moves = min(choices, key=lambda choice: choice[0])
        if estimate == np.inf:
            return False
        f, cte = self.now.f.copy(), self.now.cte.copy()
        moves.apply(move, f, cte)
        self._bar_return(f, cte)
        self._arrive(self.space.candidate(f, cte, self.now.t0, within=1e-4))
        return True

    def jump(self) -> None:
        """Diversify: refit every retailer to a warehouse cycle that has been little tried."""
        space, found = self.space, self.best
        if isinstance(space.rules.cycle, str):
            centre = round(math.log(found.t0) / BAND_WIDTH)
            bands = range(centre - BANDS, centre + BANDS + 1)
            band = min(bands, key=lambda b: (self._tried[b] + abs(b - centre) / 6, b))
            self._tried[band] += 1
            t0 = math.exp((band + self.random.uniform(-0.5, 0.5)) * BAND_WIDTH)
        else:  # The cycle is fixed, so pretending that it is not only shakes the ratios up.
            t0 = found.t0 * math.exp(self.random.normal(0, 0.2) if self.moves_made else 0)
        afresh = bool(self.random.random() < 0.5)
        for _ in range(2):  # Once to the cycle aimed at, and once to the one that this gives.
            f, cte = Neighbourhood(space, found, t0, afresh).rescaled()
            found = space.candidate(f, cte, t0, within=1e-4)
            self._arrive(found)
            t0, afresh = found.t0, False
        self._restart(found)

    def _restart(self, policy: Candidate) -> None:
        self.now = policy
        self._cycles = Neighbourhood(self.space, policy).liked_cycles()
        self._f_barred[:], self._cte_barred[:] = 0, 0

    def _arrive(self, policy: Candidate) -> None:
        self.now = policy
        if policy.total < self.best.total:
            self.best = policy

    def _is_tabu(self, moves: Moves) -> Bools:
        keeps_f = moves.f == self.now.f[moves.retailer]
        undoes_cte = self._cte_barred[moves.items, moves.cte] > self.moves_made
        return np.where(
            keeps_f,
            np.logical_or.reduceat(undoes_cte, moves.starts),
            self._f_barred[moves.retailer, moves.f] > self.moves_made,
        )

    def _bar_return(self, f: Ints, cte: Ints) -> None:
        self.moves_made += 1
        # A tenure that varies a little keeps the search from circling with a fixed period.
        until = self.moves_made + self.settings.tenure + self.random.integers(3)
        for barred, old, new in (
            (self._f_barred, self.now.f, f),
            (self._cte_barred, self.now.cte, cte),
        ):
            changed = np.flatnonzero(old != new)
            barred[changed, old[changed]] = until
            barred[np.arange(len(new)), new] = 0
