"""Shares out a short warehouse in whole packs, so that the retailers' shortages cost least.

Each further unit saves a line less than the one before. So at the best sharing there is a price,
and every line takes the packs that save more per unit than that. With packs of several sizes it
may pay to exchange a few around that price, which is a small knapsack problem.
"""

from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.shape import Shape
from xl_owmr.model.tolerances import ROUNDING, TINY

#: An exchange moves no more than this many packs of one size.
MOST_EXCHANGED = 300
#: It tells loads apart to this share of the largest pack.
GRAIN = 1 / 1000
#: Beside packs, a line that has none moves by this many steps to the largest pack.
LOOSE_STEPS = 100
_HALVINGS = 28


@dataclass(frozen=True, eq=False)
class Claims:
    """Orders on the warehouse. Each is whole packs, or any quantity where ``pack`` is 0."""

    quantity: Floats
    pack: Floats
    #: The sales that the order has to cover, less the stock position: their mean, their
    #: deviation and their skew
    lack: Floats
    spread: Floats
    skew: Floats
    #: Of a unit short; above 0
    price: Floats

    def __getitem__(self, rows: Ints) -> "Claims":
        return Claims(*(values[rows] for values in vars(self).values()))

    def joined(self, other: "Claims") -> "Claims":
        return Claims(*map(np.append, vars(self).values(), vars(other).values()))

    def cost(self, units: Floats) -> Floats:
        """The cost of the shortage to expect, if each line gets only these units."""
        z = ((units - self.lack) / np.where(self.spread > 0, self.spread, 1)).clip(-30, 1e6)
        short = self.spread * Shape(self.skew, 0 * z).tail(z).loss
        return self.price * np.maximum(short, self.lack - units)

    def saving(self, units: Floats, step: Floats) -> Floats:
        """What a step up from these units saves, per unit."""
        return (self.cost(units) - self.cost(units + step)) / step

    def wanted(self, price: Floats) -> Floats:
        """The units that save more than this price each."""
        service = (1 - price / self.price).clip(1e-15, 1 - 1e-15)
        units = self.lack + self.spread * Shape(self.skew, 0 * price).quantile(service)
        step = np.where(self.pack > 0, self.pack, 1)
        whole = np.floor(units / step) * step
        whole += step * (self.saving(whole, step) > price)
        return np.where(self.pack > 0, whole, units).clip(0, self.quantity) * (price < self.price)


def share(claims: Claims, product: Ints, stock: Floats) -> Floats:
    """What each line gets of its product's stock."""
    given = claims.quantity.copy()
    short = np.bincount(product, given, len(stock)) > stock * (1 + ROUNDING)
    rows = np.flatnonzero(short[product] & (given > 0))
    if not rows.size:
        return given
    claims, product = claims[rows], product[rows]
    ideal, price = _at_a_price(claims, product, stock)
    largest, smallest = np.zeros(len(stock)), np.full(len(stock), np.inf)
    np.maximum.at(largest, product, claims.pack)
    np.minimum.at(smallest, product, claims.pack)
    step = np.where(claims.pack > 0, claims.pack, largest[product] / LOOSE_STEPS)
    if (packed := np.flatnonzero(step > 0)).size:
        room = stock + ROUNDING * largest
        whole = _rounded(ideal[packed], step[packed], product[packed], room)
        ideal[packed] = np.minimum(whole, claims.quantity[packed])
    for each in np.flatnonzero(smallest < largest).tolist():
        mine = np.flatnonzero(product == each)
        ideal[mine] = _mixed(claims[mine], ideal[mine], step[mine], stock[each], price[each])
    given[rows] = ideal
    return given


def _at_a_price(claims: Claims, product: Ints, stock: Floats) -> tuple[Floats, Floats]:
    """The best sharing if the last packs could be split, and its price by product.

    Lines that tie at the price share what is left in proportion.
    """
    low, high = np.zeros((2, len(stock)))
    np.maximum.at(high, product, claims.price)
    least, most = 0 * claims.quantity, claims.quantity
    for _ in range(_HALVINGS):
        price = (low + high) / 2
        wanted = claims.wanted(price[product])
        fits = np.bincount(product, wanted, len(stock)) <= stock
        low, high = np.where(fits, low, price), np.where(fits, price, high)
        least, most = np.where(fits[product], [wanted, most], [least, wanted])
    taken, tied = (np.bincount(product, units, len(stock)) for units in (least, most - least))
    return least + (most - least) * ((stock - taken) / np.maximum(tied, TINY))[product], high


def _rounded(ideal: Floats, step: Floats, product: Ints, room: Floats) -> Floats:
    """Whole steps: down, and then up for the largest remainders while the product has room."""
    given = np.floor(ideal / step + ROUNDING) * step
    split = np.flatnonzero(ideal - given > ROUNDING * step)
    split = split[np.lexsort((((given - ideal) / step)[split], product[split]))]
    added, owner = step[split].cumsum(), product[split]
    added -= (added - step[split])[np.searchsorted(owner, owner)]
    split = split[added <= (room - np.bincount(product, given, len(room)))[owner]]
    given[split] += step[split]
    return given


def _mixed(claims: Claims, given: Floats, step: Floats, stock: float, price: float) -> Floats:
    """Improve one product's sharing in packs of several sizes. Lines with none share the rest."""
    given = _exchanged(claims, given, step, stock + ROUNDING * step.max() - given.sum(), price)
    if (loose := np.flatnonzero(claims.pack == 0)).size:
        left = np.array([max(stock - given.sum() + given[loose].sum(), 0)])
        given[loose] = share(claims[loose], 0 * loose, left)
    return given


def _exchanged(claims: Claims, given: Floats, step: Floats, room: float, price: float) -> Floats:
    """The best exchange of packs that fits the room left.

    Size by size, it keeps the exchanges that no lighter one beats (Nemhauser and Ullmann, 1969).
    """
    largest, sizes = step.max(), np.unique(step)
    # Of two sharings that save the same, the one that ships more is better.
    nudge = ROUNDING * claims.price.min()
    loads, savings, choices, queues = np.zeros(1), np.zeros(1), np.zeros((1, 0), np.intp), []
    for size in sizes:
        lines = np.flatnonzero(step == size)
        out, into = (_queue(claims, given, lines, size, way) for way in (-1, 1))
        queues.append((out[0], into[0]))
        moves = np.arange(-len(out[0]), len(into[0]) + 1)
        saved = size * np.concatenate([-out[1].cumsum()[::-1], [0], into[1].cumsum()])
        loads = np.add.outer(loads, moves * size).ravel()
        savings = np.add.outer(savings, saved + nudge * moves * size).ravel()
        # What has lost more than the room is worth at the price cannot win it back.
        kept = np.flatnonzero(price * loads - savings <= price * (room + largest))
        kept = kept[np.lexsort((-savings[kept], np.rint(loads[kept] / (GRAIN * largest))))]
        kept = kept[np.diff(np.maximum.accumulate(savings[kept]), prepend=-np.inf) > 0]
        # Making no exchange always fits, whatever the grain has done.
        kept = np.union1d(kept, np.flatnonzero(loads == 0)[:1])
        before, move = np.divmod(kept, len(moves))
        loads, savings = loads[kept], savings[kept]
        choices = np.column_stack([choices[before], moves[move]])
    best = choices[np.where(loads <= room, savings, -np.inf).argmax()]
    for size, count, queue in zip(sizes, best.tolist(), queues, strict=True):
        moved = np.bincount(queue[count > 0][: abs(count)], minlength=len(given))
        given = given + np.sign(count) * size * moved
    return given.clip(0, claims.quantity)


def _queue(
    claims: Claims, given: Floats, lines: Ints, size: float, way: int
) -> tuple[Ints, Floats]:
    """The packs to add first (``way`` 1), or to take back first: their lines and unit savings."""
    line, nth = lines.repeat(MOST_EXCHANGED), np.tile(np.arange(MOST_EXCHANGED), len(lines))
    below = given[line] + size * (nth if way > 0 else -1 - nth)
    exists = (below > -ROUNDING * size) & (below + size * (1 - ROUNDING) <= claims.quantity[line])
    line, below = line[exists], below[exists]
    saving = claims[line].saving(below, np.full(len(line), size))
    first = np.argsort(-way * saving, kind="stable")[:MOST_EXCHANGED]
    return line[first], saving[first]
