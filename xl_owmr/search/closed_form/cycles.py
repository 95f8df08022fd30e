"""Branch and bound on the warehouse cycle.

Every cost here has C'' ≤ C as a function of ln t0. So between two cycles it lies above the curve
P/t0 + Q·t0 through its values at both, and so does the least of any number of such costs. That
one fact bounds the total between two cycles, and each retailer's cost at each f.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.search.closed_form.chords import Chords
from xl_owmr.search.closed_form.retailers import Retailers
from xl_owmr.search.space import Tick

#: The search ends when no cycle can save more than this share of the cost.
TOLERANCE = 1e-7
#: Items, or table entries, to take on in one round. Small problems split many intervals at once.
ROUND_ITEMS, ROUND_ENTRIES = 30_000, 2_000_000
#: A larger table is not kept for its neighbours to inherit: hundreds are open at a time.
MOST_KEPT_ENTRIES = 500_000


@dataclass(eq=False)
class Probe:
    """One cycle, with bounds by retailer and f, and the bound on the total that they give."""

    t0: float
    value: float
    table: Floats | None = None


@dataclass(frozen=True, eq=False)
class Lead:
    """A cycle at which the retailers were solved: the total under the chords, and each f."""

    value: float
    t0: float
    f: Ints


def least_between(left: Probe, right: Probe) -> float:
    """The lowest point of the curve P/t0 + Q·t0 between two probes."""
    half = math.log(right.t0 / left.t0) / 2
    even = (left.value + right.value) / (2 * math.cosh(half))
    odd = (right.value - left.value) / (2 * math.sinh(half))
    if abs(odd) >= even * math.tanh(half):
        return min(left.value, right.value)
    return math.sqrt(even * even - odd * odd)


class CycleSearch:
    """Minimises the cost under one set of chords, over every t0 that could beat ``cutoff``."""

    tolerance = TOLERANCE

    def __init__(self, retailers: Retailers, chords: Chords, cutoff: float) -> None:
        self.retailers, self.chords, self.cutoff = retailers, chords, cutoff
        self.leads: list[Lead] = []
        self._probed: list[Probe] = []
        space = retailers.space
        entries, items = len(space.sizes) * len(space.ratios.f), len(space.data.demand)
        self._batch = max(1, min(ROUND_ITEMS // items, ROUND_ENTRIES // entries))

    def run(self, start: float, tick: Tick, ends: Sequence[Probe] = ()) -> float:
        """Return a lower bound over all cycles, and leave the solved ones in ``leads``.

        ``ends`` are two cycles beyond which an earlier search has left nothing to find.
        """
        if not isinstance(self.retailers.space.rules.cycle, str):
            return self._probe([start])[0].value
        grid = [start] if ends else self._bracket(start)
        # The cycle that is likeliest to be good comes first, to lower the cutoff for the rest.
        grid.sort(key=lambda t0: abs(math.log(t0 / start)))
        probes = self._probe(grid[:1])
        for first in range(1, len(grid), self._batch):
            probes += self._probe(grid[first : first + self._batch])
        probes += (end for end in ends if end.t0 != start)
        probes.sort(key=lambda probe: probe.t0)
        self._probed += (Probe(probe.t0, probe.value) for probe in probes)
        intervals = [(least_between(*pair), *pair) for pair in itertools.pairwise(probes)]
        bound = self.cutoff
        while True:
            enough = self.cutoff * (1 - self.tolerance)
            bound = min([bound, *(least for least, _, _ in intervals if least >= enough)])
            intervals = sorted((i for i in intervals if i[0] < enough), key=lambda i: i[0])
            if not intervals:
                return min(bound, self.cutoff)
            tick(math.log(1 - intervals[0][0] / self.cutoff) / math.log(self.tolerance))
            chosen = [(left, right) for _, left, right in intervals[: self._batch]]
            del intervals[: self._batch]
            for (left, right), middle in zip(chosen, self._middles(chosen), strict=True):
                self._probed.append(Probe(middle.t0, middle.value))
                intervals.append((least_between(left, middle), left, middle))
                intervals.append((least_between(middle, right), middle, right))

    def ends(self, total: float) -> list[Probe]:
        """After a run: two cycles at and beyond which nothing costs less than ``total``."""
        pairs = itertools.pairwise(sorted(self._probed, key=lambda probe: probe.t0))
        hopeful = [probe for pair in pairs if least_between(*pair) < total for probe in pair]
        return [Probe(end.t0, max(end.value, total)) for end in hopeful[:1] + hopeful[-1:]]

    def _bracket(self, start: float) -> list[float]:
        """Cycles a factor 2 apart, beyond which ordering or holding alone exceeds the cutoff."""
        retailers = self.retailers
        order_cost = float(retailers.space.data.order_cost_by_supplier[0])
        shortest = (order_cost + retailers.least_setup) / self.cutoff
        if (spare := self.cutoff - retailers.floor.sum()) > ROUNDING * self.cutoff:
            shortest = max(shortest, order_cost / spare)
        longest = self.cutoff / retailers.least_rate
        below, above = math.log2(start / shortest), math.log2(longest / start)
        steps = range(-max(math.ceil(below), 1), max(math.ceil(above), 1) + 1)
        return [start * 2.0**step for step in steps]

    def _middles(self, intervals: list[tuple[Probe, Probe]]) -> list[Probe]:
        return self._probe([math.sqrt(a.t0 * b.t0) for a, b in intervals], intervals)

    def _probe(
        self, cycles: list[float], between: Sequence[tuple[Probe, Probe]] = ()
    ) -> list[Probe]:
        """Bound the total in steps, each dearer than the last, while a cycle may still win."""
        t0 = np.array(cycles)
        fixed, charge = self.chords.terms(t0)
        probes, unsolved = [], np.ones(len(t0), bool)
        for n, cycle in enumerate(cycles):
            here = None if charge is None else charge[n : n + 1]
            bound, f = self.retailers.screen(cycle, here, self._enough - fixed[n])
            probes.append(Probe(cycle, float(fixed[n] + bound)))
            if f is not None:
                self._note(Lead(probes[n].value, cycle, f))
            unsolved[n] = f is None and probes[n].value < self._enough
        if not (left := np.flatnonzero(unsolved)).size:
            return probes
        t0, fixed, charge = t0[left], fixed[left], None if charge is None else charge[left]
        tables = self.retailers.rough(t0)
        if between:
            for table, place in zip(tables, left.tolist(), strict=True):
                _inherit(table, *between[place])
        values = fixed + tables.min(axis=2).sum(axis=1)
        for step in (self.retailers.raise_frequent, self.retailers.tighten):
            if not (hopeful := np.flatnonzero(values < self._enough)).size:
                break
            part = tables if len(hopeful) == len(tables) else tables[hopeful]
            f = step(t0[hopeful], part, None if charge is None else charge[hopeful])
            if part is not tables:
                tables[hopeful] = part
            values[hopeful] = fixed[hopeful] + part.min(axis=2).sum(axis=1)
            if f is not None:
                self._note(*map(Lead, values[hopeful].tolist(), t0[hopeful].tolist(), f))
        for place, table, value in zip(left.tolist(), tables, values.tolist(), strict=True):
            kept = table if table.size <= MOST_KEPT_ENTRIES else None
            probes[place] = Probe(cycles[place], value, kept)
        return probes

    @property
    def _enough(self) -> float:
        """A bound this high rules a cycle out."""
        return self.cutoff * (1 - self.tolerance / 2)

    def _note(self, *leads: Lead) -> None:
        self.leads += leads
        self.cutoff = min(self.cutoff, *(lead.value for lead in leads))


def _inherit(table: Floats, left: Probe, right: Probe) -> None:
    """Raise the table of the cycle midway between two probes to the curve through theirs."""
    if left.table is not None and right.table is not None:
        sag = math.cosh(math.log(right.t0 / left.t0) / 2)
        np.maximum(table, (left.table + right.table) / (2 * sag), out=table)
