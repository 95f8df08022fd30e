"""What each retailer's items cost at least, as a function of the retailer's own cycle.

An item's cycle depends on t0 and f only through T = t0/f. So one curve for each retailer bounds
every pair of the two, and a few dozen points on it stand in for thousands of pricings.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, first_minima
from xl_owmr.model.tolerances import TINY
from xl_owmr.search.space import Space

#: The curve spans this many octaves of T, each halved this often where that is worth it.
OCTAVES, HALVINGS = 10, 7
#: Of these, so many lie on the side where no Cte can make up for T.
STEEP_OCTAVES = 3
#: With very many retailers it is halved less often, to keep its index within this many cells.
MOST_CELLS = 1 << 25
#: An interval is halved while its bound may be off by more than this share of what it costs
#: above the retailer's best.
ROUNDING = 0.5
#: Retailers whose T for every f is looked up at a time, so that the work stays in the cache
BLOCK = 256


class Profiles:
    """Each retailer's curve is a run of pieces P/T + Q·T, through the points that were priced.

    ``price`` gives the items' least cost for retailers and cycles, with any Cte allowed.
    ``together`` is the cycle at which each retailer would order all its items at once.
    """

    def __init__(
        self, space: Space, price: Callable[[Ints, Floats], Floats], together: Floats
    ) -> None:
        self._space, self._joint = space, space.data.joint_cost_by_retailer
        count = len(together)
        width = 1 << min(max(int(math.log2(MOST_CELLS / OCTAVES / count)), 0), HALVINGS)
        # T is below `together` if Cte lengthens an item's cycle.
        below = OCTAVES - STEEP_OCTAVES if space.model.follows_items else STEEP_OCTAVES
        self._step, self._cells = math.log(2) / width, OCTAVES * width + 2
        #: ln T in steps, at the start of cell 0. That cell and the last have no end.
        self._origin = np.log(together) / self._step - below * width - 1

        retailer, knot, cost = self._points(price, width)
        cycle = self._cycle(retailer, knot)
        # A piece ends at each point, and one more follows a retailer's last.
        ends = np.arange(len(knot)) + retailer
        pieces = np.bincount(retailer) + 1
        self._owner: Ints = np.repeat(np.arange(count), pieces)
        self._starts = np.cumsum(pieces) - pieces
        last = self._starts + pieces - 1
        self._near, self._far = np.zeros(pieces.sum()), np.full(pieces.sum(), np.inf)
        self._near[ends + 1], self._far[ends] = cycle, cycle

        inner = np.flatnonzero(retailer[1:] == retailer[:-1])
        left, right, near, far = cost[inner], cost[inner + 1], cycle[inner], cycle[inner + 1]
        self._falling, self._rising = np.zeros((2, pieces.sum()))
        self._rising[ends[inner] + 1] = rising = (right * far - left * near) / (far**2 - near**2)
        self._falling[ends[inner] + 1] = (left - rising * near) * near
        self._falling[self._starts], self._rising[last] = _tails(space)

        begin, end = np.zeros(pieces.sum(), np.intp), np.full(pieces.sum(), self._cells)
        begin[ends + 1], end[ends] = knot, knot
        within = np.arange(pieces.sum()) - self._starts[self._owner]
        self._index = np.repeat(within.astype(np.int16), end - begin)

    def at(self, retailers: Ints, t0: Floats, f: Floats) -> Floats:
        """The bound at T = t0/f, as a table by t0, retailer and f."""
        cycles = t0[:, None, None] / f
        table = np.empty((len(t0), len(retailers), len(f)))
        for first in range(0, len(retailers), BLOCK):
            piece = self._piece(retailers[first : first + BLOCK, None], cycles)
            table[:, first : first + BLOCK] = (
                self._falling.take(piece) / cycles + self._rising.take(piece) * cycles
            )
        return table

    def favourites(self, t0: float) -> tuple[Ints, Floats, Floats]:
        """With the joint cost A/T: each retailer's least f, its bound, and one on all other f.

        For most retailers the two f around the lowest point of the curve settle it, since the
        curve is nowhere lower at or beyond the next two.
        """
        f, (lowest, leftward, rightward) = self._space.ratios.f, self._outline
        around = np.searchsorted(f, t0 / lowest) + np.arange(-2, 2)[:, None]
        cycles = t0 / f.take(around, mode="clip")
        piece = self._piece(np.arange(len(lowest)), cycles)
        inner, at = piece[1:3], cycles[1:3]
        costs = (self._falling.take(inner) + self._joint) / at + self._rising.take(inner) * at
        bounds = np.vstack([rightward.take(piece[0]), costs, leftward.take(piece[3])])
        bounds[(around < 0) | (around >= len(f))] = np.inf
        outer, least = np.minimum(bounds[0], bounds[3]), np.minimum(bounds[1], bounds[2])
        favourite = around[1] + (bounds[2] < bounds[1])
        others = np.minimum(outer, np.maximum(bounds[1], bounds[2]))

        unsure = np.flatnonzero(outer < least)
        table = self.at(unsure, np.array([t0]), f)[0] + np.outer(self._joint[unsure], f / t0)
        favourite[unsure] = table.argmin(axis=1)
        entries = np.arange(len(unsure)), favourite[unsure]
        least[unsure], table[entries] = table[entries], np.inf
        others[unsure] = table.min(axis=1)
        return favourite, least, others

    def _cycle(self, retailers: Ints, knots: Ints) -> Floats:
        return np.exp((self._origin[retailers] + knots) * self._step)

    def _piece(self, retailers: Ints, cycles: Floats) -> Ints:
        place = np.log(cycles) / self._step - self._origin[retailers]
        cell = place.clip(0, self._cells - 1, out=place).astype(np.intp)
        cell += retailers * self._cells
        return self._index.take(cell) + self._starts[retailers]

    def _points(
        self, price: Callable[[Ints, Floats], Floats], width: int
    ) -> tuple[Ints, Ints, Floats]:
        """Price every octave, and halve toward the lowest point: retailer, knot and cost."""
        found, best = [], np.full(len(self._origin), np.inf)

        def totals(retailers: Ints, knots: Ints) -> Floats:
            cycles = self._cycle(retailers, knots)
            found.append((retailers, knots, costs := price(retailers, cycles)))
            np.minimum.at(best, retailers, total := costs + self._joint[retailers] / cycles)
            return total

        retailers, octaves = np.indices((len(best), OCTAVES + 1)).reshape(2, -1)
        total, inner = totals(retailers, 1 + octaves * width), np.flatnonzero(octaves < OCTAVES)
        retailers, knots = retailers[inner], 1 + octaves[inner] * width
        left, right = total[inner], total[inner + 1]
        while width := width // 2:
            excess = np.minimum(left, right) / best[retailers] - 1
            halved = np.flatnonzero(ROUNDING * excess < math.cosh(self._step * width) - 1)
            retailers, knots = retailers[halved], knots[halved]
            middle = totals(retailers, knots + width)
            retailers, knots = np.tile(retailers, 2), np.append(knots, knots + width)
            left, right = np.append(left[halved], middle), np.append(middle, right[halved])
        retailers, knots, costs = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(retailers * self._cells + knots, kind="stable")
        return retailers[order], knots[order], costs[order]

    @cached_property
    def _outline(self) -> tuple[Floats, Floats, Floats]:
        """With A/T: each curve's lowest T, and its least up to each piece's end and from its start.

        The last two are a little low, to allow for rounding.
        """
        falling, rising = self._falling + self._joint[self._owner], self._rising
        near, far = np.maximum(self._near, TINY), np.minimum(self._far, 1e100)
        turn = np.sqrt(np.maximum(falling, 0) / np.maximum(rising, 1e-200)).clip(near, far)
        lows = np.minimum.reduce([falling / t + rising * t for t in (near, turn, far)])
        lows = np.maximum(lows, 1e-200)
        # One running minimum serves all retailers, if each is shifted clear of the one before.
        logs = np.log(lows)
        shift = self._owner * (np.ptp(logs) + 1)
        logs -= 1e-15 * (shift[-1] + 1000)
        leftward = np.minimum.accumulate(logs - shift) + shift
        rightward = np.minimum.accumulate((logs + shift)[::-1])[::-1] - shift
        return turn[first_minima(lows, self._starts)], np.exp(leftward), np.exp(rightward)


def _tails(space: Space) -> tuple[Floats, Floats]:
    """P for a very short T and Q for a very long one: ordering alone, and holding alone."""
    items, starts = space.rows(np.arange(len(space.sizes)))
    extremes = space.model.orders(np.ones(2), np.array([1.0, space.ratios.limit]))

    def least(weights: Floats, factor: float) -> Floats:
        """Each item counts by at least this factor, and the one whose Cte is 1 in full."""
        anchor = np.minimum.reduceat(weights[items], starts)
        return factor * space.data.by_retailer(weights) + (1 - factor) * anchor

    return (
        least(space.data.order_cost, extremes.min()),
        least(space.retail_rate, 1 / extremes.max()),
    )
