"""The best warehouse cycle for given ratios, where no formula gives it."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.evaluation import Evaluation
from xl_owmr.model.gap_costs import longest_gap
from xl_owmr.model.problem import data_of
from xl_owmr.model.purchasing import time_to_min_value
from xl_owmr.model.schedule import Schedule
from xl_owmr.model.timetable import Timetable
from xl_owmr.model.tolerances import INSTANT, ROUNDING

GOLDEN = (math.sqrt(5) - 1) / 2
#: Packs give the cost several dips, so it is first scanned at this many cycles.
SCAN = 25
#: Under ``periods``, so many whole cycles are tried on each side of the best of any length.
NEARBY = 2


def best_cycle(schedule: Schedule, stochastic: bool, service: Floats | None = None) -> float:
    """The t0 that the cycle rule gives, with equal gaps and any given service levels held."""
    if not isinstance(schedule.rules.cycle, str):
        return float(schedule.rules.cycle)
    price, top = _pricing(schedule, stochastic, service), longest_cycle(schedule)
    least = min(_shortest_cycle(schedule), top)
    middle = min(max(schedule.cycle(), least), top)
    scan = np.geomspace(max(middle / 16, least), min(middle * 4, top), SCAN).tolist()
    best = min(range(SCAN), key=lambda n: price(scan[n]))
    t0 = _descend(price, scan[max(best - 1, 0)], scan[min(best + 1, SCAN - 1)])
    if schedule.rules.calendar.kind != "periods":
        return t0
    step = math.lcm(*(round(f) for f in set(schedule.f.tolist()) if f >= 1))
    whole = [float(step * max(round(t0 / step) + n, 1)) for n in range(-NEARBY, NEARBY + 1)]
    return min(
        [t for t in whole if least <= t * (1 + ROUNDING) and t <= top * (1 + ROUNDING)]
        or [float(step)],
        key=price,
    )


def polish_cycle(schedule: Schedule, stochastic: bool, t0: float, reach: float) -> float:
    """The best t0 within a factor ``reach`` of this one."""
    high = min(t0 * reach, longest_cycle(schedule))
    low = max(t0 / reach, _shortest_cycle(schedule))
    return _descend(_pricing(schedule, stochastic, None), min(low, high), high)


def longest_cycle(schedule: Schedule) -> float:
    """The longest t0 at which these ratios keep every Max cycle and Max stock."""
    data = data_of(schedule.problem)
    longest = np.minimum(data.max_cycle, longest_gap(data).clip(INSTANT))
    return float(min((longest * schedule.orders).min(), data.max_cycle_by_product.min()))


def _shortest_cycle(schedule: Schedule) -> float:
    return float(time_to_min_value(data_of(schedule.problem)).max())


def _pricing(
    schedule: Schedule, stochastic: bool, service: Floats | None
) -> Callable[[float], tuple[float, float]]:
    """Rank cycles by how far they miss the limits, and then by cost."""

    @cache
    def price(t0: float) -> tuple[float, float]:
        evaluation = Evaluation(schedule, Timetable.even(schedule, t0), stochastic, service)
        short, most = evaluation.cover.short, evaluation.shelves.most_short
        missed = evaluation.shelves.underfills(evaluation.cover)
        full = evaluation.shelves.overflows(evaluation.cover).sum()
        return float((short[missed] / most[missed] - 1).sum() + full * t0), evaluation.cost.total

    return price


def _descend(price: Callable[[float], tuple[float, float]], low: float, high: float) -> float:
    """Golden section, which needs only a ranking. A limit often makes an end the best."""
    ends = low, high
    left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
    while high - low > 1e-7 * high:
        if price(left) < price(right):
            high, right, left = right, left, right - GOLDEN * (right - low)
        else:
            low, left, right = left, right, left + GOLDEN * (high - left)
    return min((*ends, left, right), key=price)
