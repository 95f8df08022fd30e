"""The top of the exact method: the warehouse's safety stock, which ties the retailers together."""

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xl_owmr.model.arrays import Ints
from xl_owmr.model.tolerances import PRECISION, ROUNDING
from xl_owmr.search.closed_form.chords import Chords
from xl_owmr.search.closed_form.cycles import TOLERANCE, CycleSearch, Lead, Probe
from xl_owmr.search.closed_form.retailers import Retailers
from xl_owmr.search.space import Candidate, Space, Tick

#: Cycles from which to descend along tangents when the chords leave a gap
TANGENT_STARTS = 6
#: A second pass aims at the first gap, or with few products at the second.
USUAL_GAP, FINE_GAP, FEW_PRODUCTS = 1e-4, 1e-6, 5
#: Above so many items, the last millionths would take longer than the rest of a Solve.
MOST_FINE_ITEMS = 400
#: Each split of the chords searches all cycles twice, so it is the last resort of tiny problems.
MOST_SPLITS, MOST_ITEMS_TO_SPLIT = 30, 12


class ExactSearch:
    """Holds the best policy found so far while the bound rises to meet it."""

    def __init__(self, space: Space) -> None:
        self.space, self.retailers = space, Retailers(space)
        self.best = space.all_ones()
        self._descended: set[bytes] = set()

    def run(self, tick: Tick) -> tuple[Candidate, float]:
        """Return the best policy and a lower bound on the cost of every feasible one."""
        chords = Chords.widest(self.space)
        bound, search, relaxed = self._sweep(chords, tick)
        if self.space.coupled and relaxed and self._is_open(bound):
            bound = self._close_gap(search, bound, relaxed)
        # Rounding in sums of many terms must not lift the bound above a true cost.
        return self.best, min(bound, self.best.total) * (1 - PRECISION)

    def _close_gap(self, search: CycleSearch, bound: float, relaxed: Candidate) -> float:
        """Lower the best cost and raise the bound of the widest chords, cheapest means first."""
        chords, items = search.chords, len(self.space.data.demand)
        few = np.count_nonzero(chords.high) <= FEW_PRODUCTS
        aim = FINE_GAP if few and items <= MOST_FINE_ITEMS else USUAL_GAP
        first, *others = _apart(search.leads)[:TANGENT_STARTS]
        self._follow_tangents(chords, first)
        proven, descended = bound, self.best.total
        if self._is_open(bound, 1.2 * aim):
            proven = max(bound, self._certify(search, aim))
        if self.best.total < descended * (1 - TOLERANCE):
            others.append(Lead(bound, self.best.t0, self.best.f))
        for lead in others:
            self._follow_tangents(chords, lead)
        if few and items <= MOST_ITEMS_TO_SPLIT and self._is_open(proven, 5 * FINE_GAP):
            return max(proven, self._split(search, bound, relaxed))
        return proven

    def _is_open(self, bound: float, gap: float = FINE_GAP) -> bool:
        return bound < self.best.total * (1 - gap)

    def _sweep(
        self, chords: Chords, tick: Tick, ends: Sequence[Probe] = ()
    ) -> tuple[float, CycleSearch, Candidate | None]:
        """Return the bound under these chords, the search for it, and the best policy there."""
        search = CycleSearch(self.retailers, chords, self.best.total)
        bound = search.run(self.best.t0, tick, ends)
        lead = min(search.leads, key=lambda lead: lead.value, default=None)
        if lead is None or lead.value >= self.best.total:
            return bound, search, None
        return bound, search, self._offer(chords, lead.t0, lead.f)

    def _offer(self, chords: Chords, t0: float, f: Ints) -> Candidate:
        """Complete these f with their best Cte, polish t0, and keep the policy if it is best."""
        _, charge = chords.terms(np.array([t0]))
        found = self.space.candidate(f, self.retailers.ctes(t0, f, charge), t0)
        if found.total < self.best.total:
            self.best = found
        return found

    def _follow_tangents(self, chords: Chords, lead: Lead) -> None:
        """Improve a good policy: a tangent is above the root, so no step along one costs more."""
        if lead.value >= self.best.total:
            return
        found, before = self._offer(chords, lead.t0, lead.f), math.inf
        while found.total < before * (1 - TOLERANCE):
            if (ratios := found.f.tobytes() + found.cte.tobytes()) in self._descended:
                break
            self._descended.add(ratios)
            before, t0 = found.total, np.array([found.t0])
            # At u = 0 the tangent may be vertical; a steep one does as well.
            u = np.maximum(chords.errors(found)[0], PRECISION * chords.high)
            tangents = replace(chords, low=u, high=u)
            table, charge = self.retailers.rough(t0), tangents.terms(t0)[1]
            self.retailers.raise_frequent(t0, table, charge)
            f = self.retailers.tighten(t0, table, charge)
            found = self._offer(tangents, found.t0, f[0])

    def _certify(self, first: CycleSearch, aim: float) -> float:
        """Return the bound of a pass with tables, and keep any better policy that it meets."""
        from xl_owmr.search.closed_form.certified import CertifiedSearch
        from xl_owmr.search.tables.incumbent import Incumbent
        from xl_owmr.search.tables.prices import Prices

        space = self.space
        incumbent = Incumbent(Prices(space.problem, space.rules, True))
        incumbent.cutoff = self.best.total * (1 - TOLERANCE)
        second = CertifiedSearch(self.retailers, first.chords, incumbent, aim)
        bound = second.run(self.best.t0, lambda _: None, first.ends(self.best.total))
        if incumbent.has_policy:
            better = incumbent.best
            f = np.searchsorted(space.ratios.f, better.schedule.f * (1 - ROUNDING))
            self.best = space.candidate(f, better.schedule.cte.astype(np.intp), better.t0)
        return bound

    def _split(self, first: CycleSearch, bound: float, relaxed: Candidate) -> float:
        """Raise the bound by splitting the range of u where its chord is furthest off."""
        order, widest, ends = itertools.count(), first.chords, first.ends(self.best.total)
        waiting, closed = [(bound, next(order), widest, relaxed)], math.inf
        for _ in range(MOST_SPLITS):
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
                raised, _, found = self._sweep(half, lambda _: None, ends)
                raised = max(raised, bound)
                if found:
                    heapq.heappush(waiting, (raised, next(order), half, found))
                else:
                    closed = min(closed, raised)
        return min([closed, *(entry[0] for entry in waiting)])


def _apart(leads: list[Lead]) -> list[Lead]:
    """The cheapest first, without those whose cycle is close to a cheaper one's."""
    kept: list[Lead] = []
    for lead in sorted(leads, key=lambda lead: lead.value):
        if all(abs(math.log(lead.t0 / other.t0)) > 0.04 for other in kept):
            kept.append(lead)
    return kept
