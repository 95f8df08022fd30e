"""The thesis's factorial experiment: which instances there are, and what is measured on each."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xl_owmr.model.errors import InputError
from xl_owmr.model.settings import Settings
from xl_owmr.search.solver import solve
from xl_owmr.simulate.monte_carlo import compare
from xl_owmr.study.instances import draw_instance

FACTORS = ("retailers", "products", "cv")
#: An instance's seed is the study's times this, plus its number.
MOST_INSTANCES = 100_000


class Trial(NamedTuple):
    """One instance. ``owmr generate`` makes it again from these."""

    retailers: int
    products: int
    cv: float
    replicate: int
    seed: int


@dataclass(frozen=True)
class Design:
    """The levels of each factor. The defaults are the thesis's 108 instances."""

    retailers: Sequence[int] = (20, 30, 40, 50)
    products: Sequence[int] = (10, 20, 30)
    cv: Sequence[float] = (0.1, 0.2, 0.3)
    replicates: int = 3

    def trials(self, seed: int) -> list[Trial]:
        """Every instance, each drawn on its own."""
        levels = [sorted(set(getattr(self, factor))) for factor in FACTORS]
        if min(map(len, levels)) < 2 or self.replicates < 3 or not all(v[0] > 0 for v in levels):
            raise InputError(
                "The tests need at least two levels of each factor, all above 0, and 3 replicates."
            )
        cells = itertools.product(*levels, range(1, self.replicates + 1))
        return [Trial._make((*cell, seed * MOST_INSTANCES + n)) for n, cell in enumerate(cells, 1)]


def measure(trial: Trial, settings: Settings) -> dict[str, float | None]:
    """Solve an instance, compare its policies by Monte Carlo, and return its row."""
    problem = draw_instance(trial.retailers, trial.products, trial.cv, trial.seed)
    result = solve(problem, settings)
    found = compare(result.deterministic, result.stochastic, settings.simulations, trial.seed)
    assert result.stochastic and found.stochastic
    return {
        **trial._asdict(),
        "projected": found.projected,
        "deterministic": found.deterministic.mean.total,
        "stochastic": found.stochastic.mean.total,
        "improvement": found.gain_over(found.deterministic),
        "fair_improvement": found.gain_over(found.fair),
        "underestimate": found.underestimate,
        "gap": result.stochastic.gap,
    }
