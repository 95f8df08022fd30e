"""The ways to order that go with one warehouse cycle."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.calendar import ANY_DAY


@dataclass(frozen=True, eq=False)
class Menu:
    """Patterns of ``count`` orders in every ``span`` warehouse cycles, on these ``days``.

    The last is the *overflow*: it stands for itself and for every rarer pattern, all at once.
    """

    count: Ints
    span: Ints
    days: Ints
    #: The patterns that a retailer may have, and which patterns its items may then have
    offered: Ints
    allows: Bools

    @cached_property
    def orders(self) -> Floats:
        """m, the orders in one warehouse cycle."""
        return self.count / self.span

    @property
    def effort(self) -> int:
        """The work of going through it once, in prices looked up, however few the items."""
        return 300 * len(self.offered) + 100 * len(self.count)

    def least(self, costs: Floats) -> Floats:
        """From a row for each pattern, the least of those that each offered pattern allows."""
        if self._is_few(costs):
            offered, pattern = self._pairs
            starts = np.searchsorted(offered, np.arange(len(self.offered)))
            return np.minimum.reduceat(costs[pattern], starts)
        least = np.empty((len(self.offered), *costs.shape[1:]))
        rows = [*costs, *least]
        for row, sources in self._recipe:
            first, *others = (rows[source] for source in sources.tolist())
            np.minimum(first, others.pop() if others else first, out=rows[row])
            for other in others:
                np.minimum(rows[row], other, out=rows[row])
        return least

    def least_allowing(self, costs: Floats) -> Floats:
        """From a row for each offered pattern, the least of those that allow each pattern."""
        if self._is_few(costs):
            least = np.full((len(self.count), *costs.shape[1:]), np.inf)
            np.minimum.at(least, self._pairs[1], costs[self._pairs[0]])
            return least
        rows = np.concatenate([np.full((len(self.count), *costs.shape[1:]), np.inf), costs])
        for row, sources in reversed(self._recipe):
            rows[sources] = np.minimum(rows[sources], rows[row])
        return rows[: len(self.count)]

    def _is_few(self, costs: Floats) -> bool:
        """Whether it is quicker to take every allowed pair than to follow the recipe."""
        return len(self._pairs[0]) * costs[0].size < 4 * self.effort

    @cached_property
    def _pairs(self) -> tuple[Ints, Ints]:
        offered, pattern = np.divmod(np.flatnonzero(self.allows), len(self.count))
        return offered, pattern

    @cached_property
    def _recipe(self) -> list[tuple[int, Ints]]:
        """Each allowed set as a union of smaller ones and of single patterns, smallest first.

        Seven days have 2,187 pairs of a set and a subset, but only 448 that differ by one day.
        """
        allows, size = self.allows.astype(np.float32), self.allows.sum(axis=1)
        within = (allows @ allows.T == size) & (size < size[:, None])
        step = within.astype(np.float32)
        direct = within & (step @ step == 0)
        sources = np.hstack([self.allows & (step @ allows == 0), direct])
        return [(len(self.count) + n, np.flatnonzero(sources[n])) for n in np.argsort(size)]


@lru_cache(maxsize=64)
def even_menu(limit: int, rarest: int, periods: int = 0) -> Menu:
    """Equal gaps of up to ``rarest`` cycles. With ``periods`` in a cycle, they are whole."""
    often = [n for n in range(limit, 1, -1) if periods % n == 0]
    count = np.array([*often, *[1] * (rarest + 1)])
    span = np.array([*[1] * len(often), *range(1, rarest + 2)])
    return _menu(count, span, np.full(len(count), ANY_DAY), limit, weekly=False)


@lru_cache(maxsize=64)
def weekly_menu(limit: int, rarest: int, weeks: int, allowed: frozenset[int]) -> Menu:
    """Part of an ``allowed`` set of days in every week, or one of its days every few weeks."""
    sets = [days for days in range(1, ANY_DAY + 1) if any(days & ~a == 0 for a in allowed)]
    apart = [weeks // n for n in range(min(limit, weeks // 2), 1, -1) if weeks % n == 0]
    apart += range(max(weeks, 2), weeks * rarest + 1, weeks)
    single = [days for days in sets if days.bit_count() == 1]
    days = np.concatenate([sets, np.tile(single, len(apart)), sets[:1]]).astype(np.intp)
    every = np.concatenate([[1] * len(sets), np.repeat(apart, len(single)), [weeks * (rarest + 1)]])
    count = np.bitwise_count(days).astype(np.intp) * weeks
    return _menu(count, every.astype(np.intp), days, limit, weekly=True)


def _menu(count: Ints, span: Ints, days: Ints, limit: int, weekly: bool) -> Menu:
    """Keep what Max ratio allows. An item's orders must be among its retailer's."""
    offered = (count <= limit * span) & (span <= limit * count)
    # Many patterns differ in their days alone.
    _, first, kind = np.unique(count + 1j * span, return_index=True, return_inverse=True)
    theirs, own = np.flatnonzero(offered[first]), (count[first], span[first])
    many, few = np.outer(own[0][theirs], own[1]), np.outer(own[1][theirs], own[0])
    nested = (own[1] % own[1][theirs, None] if weekly else many % few) == 0
    nested[:, kind[-1]] = True
    fits = nested & (many <= limit * few)
    kept = np.append(fits.any(axis=0)[kind[:-1]], True)
    count, span, days, offered, kind = (each[kept] for each in (count, span, days, offered, kind))
    small = days.astype(np.uint8)
    among = small & ~small[offered, None] == 0
    among[:, -1] = True
    allows = fits[:, kind][np.searchsorted(theirs, kind[offered])] & among
    return Menu(count, span, days, np.flatnonzero(offered), allows)
