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

    def least(self, costs: Floats) -> Floats:
        """From a row for each pattern, the least of those that each offered pattern allows."""
        rows = np.concatenate([costs, np.empty((len(self.offered), *costs.shape[1:]))])
        for row, sources in self._recipe:
            np.minimum.reduce(rows[sources], out=rows[row])
        return rows[len(costs) :]

    def least_allowing(self, costs: Floats) -> Floats:
        """From a row for each offered pattern, the least of those that allow each pattern."""
        rows = np.concatenate([np.full((len(self.count), *costs.shape[1:]), np.inf), costs])
        for row, sources in reversed(self._recipe):
            rows[sources] = np.minimum(rows[sources], rows[row])
        return rows[: len(self.count)]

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
    nested = np.outer(count, span) % np.outer(span, count) == 0
    return _menu(count, span, np.full(len(count), ANY_DAY), nested, limit)


@lru_cache(maxsize=64)
def weekly_menu(limit: int, rarest: int, weeks: int, allowed: frozenset[int]) -> Menu:
    """Part of an ``allowed`` set of days in every week, or one of its days every few weeks."""
    sets = [days for days in range(1, ANY_DAY + 1) if any(days & ~a == 0 for a in allowed)]
    apart = [n for n in range(2, weeks) if weeks % n == 0]
    apart += range(max(weeks, 2), weeks * rarest + 1, weeks)
    patterns = [(days, 1) for days in sets]
    patterns += [(days, n) for n in apart for days in sets if days.bit_count() == 1]
    days, every = np.array([*patterns, (sets[0], weeks * (rarest + 1))]).T
    nested = (days & ~days[:, None] == 0) & (every % every[:, None] == 0)
    return _menu(np.bitwise_count(days).astype(np.intp) * weeks, every, days, nested, limit)


def _menu(count: Ints, span: Ints, days: Ints, nested: Bools, limit: int) -> Menu:
    """Keep what Max ratio allows. ``nested`` tells which patterns' orders are among another's."""
    nested[:, -1] = True
    offered = (count <= limit * span) & (span <= limit * count)
    allows = (nested & (np.outer(count, span) <= limit * np.outer(span, count)))[offered]
    kept = np.append(allows[:, :-1].any(axis=0), True)
    return Menu(count[kept], span[kept], days[kept], np.flatnonzero(offered[kept]), allows[:, kept])
