"""What each retailer's items cost at least, as a function of the retailer's own cycle.

An item's cycle depends on t0 and f only through T = t0/f. So one curve for each retailer bounds
every pair of the two, and a few dozen points on it stand in for thousands of pricings.
"""

import math
from collections.abc import Callable

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.search.space import Space

#: The curve spans this many octaves of T, each halved this often where that is worth it.
OCTAVES, HALVINGS = 8, 7
#: With very many retailers it is halved less often, to stay within this many points in all.
MOST_KNOTS = 2_000_000
#: An interval is halved while its bound may be off by more than this share of what it costs
#: above the retailer's best.
SLACK = 0.5


class Profiles:
    """``price`` gives the items' least cost for retailers and cycles, with any Cte allowed."""

    def __init__(self, space: Space, price: Callable[[Ints, Floats], Floats]) -> None:
        room = math.floor(math.log2(MOST_KNOTS / OCTAVES / len(space.sizes)))
        data, width = space.data, 1 << min(max(room, 1), HALVINGS)
        joint = data.joint_cost_by_retailer[:, None]
        setup = data.by_retailer(data.order_cost) + joint[:, 0]
        together = np.sqrt(np.maximum(setup, 1e-30) / data.by_retailer(space.retail_rate))
        # T is below the cycle of ordering everything together if Cte lengthens an item's cycle.
        self._first = together / 2.0 ** (OCTAVES - 1 if space.model.follows_items else 1)
        self._step = math.log(2) / width
        cycles = self._first[:, None] * np.exp(self._step * np.arange(OCTAVES * width + 1))
        bound, known = np.zeros(cycles.shape), np.zeros(cycles.shape, bool)

        def fill(retailers: Ints, knots: Ints) -> None:
            bound[retailers, knots] = price(retailers, cycles[retailers, knots])
            known[retailers, knots] = True

        retailers, octaves = np.indices((len(cycles), OCTAVES + 1)).reshape(2, -1)
        fill(retailers, octaves * width)
        while width > 1:
            ends, middles = slice(None, None, width), slice(width // 2, None, width)
            sag = math.cosh(self._step * width / 2)
            bound[:, middles] = (bound[:, ends][:, :-1] + bound[:, ends][:, 1:]) / (2 * sag)
            total = bound[:, ends] + joint / cycles[:, ends]
            best = np.where(known[:, ends], total, np.inf).min(axis=1, keepdims=True)
            excess = np.minimum(total[:, :-1], total[:, 1:]) / best - 1
            retailers, intervals = np.nonzero(SLACK * excess < sag - 1)
            fill(retailers, intervals * width + width // 2)
            width //= 2
        # P and Q of the curve P/T + Q·T through each two neighbours; none beyond the ends.
        left, right, near, far = bound[:, :-1], bound[:, 1:], cycles[:, :-1], cycles[:, 1:]
        rising = (right * far - left * near) / (far**2 - near**2)
        falling = (left - rising * near) * near
        self._falling, self._rising = (np.pad(c, ((0, 0), (1, 1))) for c in (falling, rising))

    def at(self, cycles: Floats) -> Floats:
        """The bound at these cycles, as a table with a row of them for each retailer."""
        width = self._falling.shape[1]
        place = (np.log(cycles) - np.log(self._first)[:, None]) / self._step + 1
        cell = place.clip(0, width - 1).astype(np.intp)
        cell += width * np.arange(len(self._first))[:, None]
        return self._falling.take(cell) / cycles + self._rising.take(cell) * cycles
