"""The quick plan without a calendar, by which the calendar's cost is told."""

from dataclasses import replace

import pytest
from support.problems import planning_case

from xl_owmr import cost, solve
from xl_owmr.search.solver import without_calendar


@pytest.mark.parametrize("additions", [(), ("packs", "max cycle", "fill rate")])
@pytest.mark.parametrize("seed", [1, 3])
def test_it_is_near_the_proven_optimum(seed, additions):
    problem, settings = planning_case(seed, "periods", additions)
    quick = without_calendar(solve(problem, settings).stochastic, settings)
    free = replace(settings, calendar="none")
    bound = solve(problem, free).stochastic.lower_bound
    assert bound <= quick.cost.total <= bound * 1.003
    again = cost(problem, quick.policy, free)
    assert (again.cost.total, again.violations) == (pytest.approx(quick.cost.total), ())
