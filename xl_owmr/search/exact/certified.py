"""A second pass over the warehouse cycle, where chords alone leave a gap."""

from collections.abc import Sequence

from xl_owmr.search.exact.chords import Chords
from xl_owmr.search.exact.cycles import CycleSearch, Lead, Probe
from xl_owmr.search.exact.retailers import Retailers
from xl_owmr.search.tables.fitting import Fitting
from xl_owmr.search.tables.table import Node

#: The prices that the pass may look up. Beyond them a cycle keeps the bound of its chords.
BUDGET = 30_000_000


class CertifiedSearch(CycleSearch):
    """Raises the bound at each cycle that could still win, by `lines.certify`."""

    def __init__(
        self, retailers: Retailers, chords: Chords, fitting: Fitting, tolerance: float
    ) -> None:
        super().__init__(retailers, chords, fitting.cutoff)
        self.fitting, self.tolerance = fitting, tolerance

    def _probe(
        self, cycles: list[float], between: Sequence[tuple[Probe, Probe]] = ()
    ) -> list[Probe]:
        fitting, probes = self.fitting, super()._probe(cycles, between)
        for probe in sorted(probes, key=lambda probe: probe.value):
            if probe.value < self._enough:
                if fitting.prices.work < BUDGET:
                    _, table, choice = fitting.chord(Node(probe.t0))
                    proven = fitting.improve(table, choice, 1 - self.tolerance / 4)
                    probe.value = max(probe.value, proven)
                self.cutoff = min(self.cutoff, probe.value)
        return probes

    def _note(self, *leads: Lead) -> None:
        """A total under the chords is not yet the best bound at its cycle."""
