"""A second pass over the warehouse cycle, where chords alone leave a gap."""

from collections.abc import Sequence

from xl_owmr.search.closed_form.chords import Chords
from xl_owmr.search.closed_form.cycles import CycleSearch, Lead, Probe
from xl_owmr.search.closed_form.retailers import Retailers
from xl_owmr.search.tables.incumbent import Incumbent
from xl_owmr.search.tables.table import Node

#: The prices that the pass may look up. Beyond them a cycle keeps the bound of its chords.
BUDGET = 45_000_000


class CertifiedSearch(CycleSearch):
    """Raises the bound at each cycle that could still win, by `lines.certify`."""

    def __init__(
        self, retailers: Retailers, chords: Chords, incumbent: Incumbent, tolerance: float
    ) -> None:
        super().__init__(retailers, chords, incumbent.cutoff)
        self.incumbent, self.tolerance = incumbent, tolerance

    def _probe(
        self, cycles: list[float], between: Sequence[tuple[Probe, Probe]] = ()
    ) -> list[Probe]:
        incumbent, probes = self.incumbent, super()._probe(cycles, between)
        for probe in sorted(probes, key=lambda probe: probe.value):
            if probe.value < self._enough:
                if incumbent.prices.work < BUDGET:
                    _, table, choice = incumbent.chord(Node(probe.t0))
                    proven = incumbent.improve(table, choice, 1 - self.tolerance / 4)
                    probe.value = max(probe.value, proven)
                self.cutoff = min(self.cutoff, probe.value)
        return probes

    def _note(self, *leads: Lead) -> None:
        """A total under the chords is not yet the best bound at its cycle."""
