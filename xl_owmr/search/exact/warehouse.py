"""The top of the exact method: the warehouse's safety stock, which ties the retailers together."""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from xl_owmr.model.arrays import Ints
from xl_owmr.search.exact.chords import Chords
from xl_owmr.search.exact.cycles import TOLERANCE, CycleSearch, Lead
from xl_owmr.search.exact.retailers import Retailers
from xl_owmr.search.space import Candidate, Space, Tick

#: Splitting the chords takes time exponential in the products, so it is only tried on a few.
MOST_PRODUCTS_TO_SPLIT = 5
MOST_SPLITS, SPLITS_TIMES_ITEMS = 150, 4000
#: Cycles from which to descend along tangents when the chords leave a gap
TANGENT_STARTS = 6
#: A larger gap is worth a second pass.
CERTIFIED_GAP = 1.2e-4


class ExactSearch:
    """Holds the best policy found so far while the bound rises to meet it."""

    def __init__(self, space: Space) -> None:
        self.space, self.retailers = space, Retailers(space)
        self.best = space.all_ones()

    def run(self, tick: Tick) -> tuple[Candidate, float]:
        """Return the best policy and a lower bound on the cost of every feasible one."""
        chords = Chords.widest(self.space)
        bound, leads, relaxed = self._sweep(chords, tick)
        if self.space.coupled and relaxed and self._is_open(bound):
            self._follow_tangents(chords, leads)
            if np.count_nonzero(chords.high) <= MOST_PRODUCTS_TO_SPLIT:
                bound = self._split(chords, bound, relaxed)
            if bound < self.best.total * (1 - CERTIFIED_GAP):
                bound = max(bound, self._certify(chords))
        # Rounding in sums of many terms must not lift the bound above a true cost.
        return self.best, min(bound, self.best.total) * (1 - 1e-12)

    def _is_open(self, bound: float) -> bool:
        return bound < self.best.total * (1 - 10 * TOLERANCE)

    def _sweep(self, chords: Chords, tick: Tick) -> tuple[float, list[Lead], Candidate | None]:
        """Return the bound under these chords, the cycles solved, and the best policy there."""
        search = CycleSearch(self.retailers, chords, self.best.total)
        bound = search.run(self.best.t0, tick)
        leads = sorted(search.leads, key=lambda lead: lead.value)
        if not leads or leads[0].value >= self.best.total:
            return bound, leads, None
        return bound, leads, self._offer(chords, leads[0].t0, leads[0].f)

    def _offer(self, chords: Chords, t0: float, f: Ints) -> Candidate:
        """Complete these f with their best Cte, polish t0, and keep the policy if it is best."""
        _, charge = chords.terms(np.array([t0]))
        found = self.space.candidate(f, self.retailers.ctes(t0, f, charge), t0)
        if found.total < self.best.total:
            self.best = found
        return found

    def _follow_tangents(self, chords: Chords, leads: list[Lead]) -> None:
        """Improve good policies: a tangent is above the root, so no step along one costs more."""
        starts: list[Lead] = []
        for lead in leads:
            if all(abs(math.log(lead.t0 / other.t0)) > 0.04 for other in starts):
                starts.append(lead)
        seen: set[bytes] = set()
        for lead in starts[:TANGENT_STARTS]:
            if lead.value >= self.best.total:
                break
            found, before = self._offer(chords, lead.t0, lead.f), math.inf
            while found.total < before * (1 - TOLERANCE):
                if (ratios := found.f.tobytes() + found.cte.tobytes()) in seen:
                    break
                seen.add(ratios)
                before, t0 = found.total, np.array([found.t0])
                # At u = 0 the tangent may be vertical; a steep one does as well.
                u = np.maximum(chords.errors(found)[0], 1e-12 * chords.high)
                tangents = replace(chords, low=u, high=u)
                table, charge = self.retailers.rough(t0), tangents.terms(t0)[1]
                self.retailers.raise_frequent(t0, table, charge)
                f = self.retailers.tighten(t0, table, charge)
                found = self._offer(tangents, found.t0, f[0])

    def _certify(self, chords: Chords) -> float:
        """Return the bound of a pass with tables, and keep any better policy that it meets."""
        from xl_owmr.search.exact.certified import CertifiedSearch
        from xl_owmr.search.tables.fitting import Fitting
        from xl_owmr.search.tables.prices import Prices

        space = self.space
        fitting = Fitting(Prices(space.problem, space.rules, True))
        fitting.cutoff = self.best.total * (1 - TOLERANCE)
        bound = CertifiedSearch(self.retailers, chords, fitting).run(self.best.t0, lambda _: None)
        if fitting.has_policy:
            better = fitting.best
            f = np.searchsorted(space.ratios.f, better.schedule.f * (1 - 1e-9))
            self.best = space.candidate(f, better.schedule.cte.astype(np.intp), better.t0)
        return bound

    def _split(self, widest: Chords, bound: float, relaxed: Candidate) -> float:
        """Raise the bound by splitting the range of u where its chord is furthest off."""
        order = itertools.count()
        waiting, closed = [(bound, next(order), widest, relaxed)], math.inf
        for _ in range(min(MOST_SPLITS, SPLITS_TIMES_ITEMS // len(self.space.data.demand))):
            if not waiting or not self._is_open(waiting[0][0]):
                break
            bound, _, chords, relaxed = heapq.heappop(waiting)
            u, error = chords.errors(relaxed)
            product = int(error.argmax())
            if not chords.low[product] < u[product] < chords.high[product]:
                product = int(((chords.high - chords.low) / (widest.high + 1e-300)).argmax())
                u = (chords.low + chords.high) / 2
            here = np.arange(len(u)) == product
            for half in (
                replace(chords, high=np.where(here, u, chords.high)),
                replace(chords, low=np.where(here, u, chords.low)),
            ):
                raised, _, found = self._sweep(half, lambda _: None)
                raised = max(raised, bound)
                if found:
                    heapq.heappush(waiting, (raised, next(order), half, found))
                else:
                    closed = min(closed, raised)
        return min([closed, *(entry[0] for entry in waiting)])
