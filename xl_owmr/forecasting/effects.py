"""What events do to sales.

An event multiplies the usual sales by its *lift*: that of its name and product, times a ratio for
the retailer, times (1 − discount)^−elasticity. Events that coincide multiply.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.event_calendar import EventCalendar, Spells
from xl_owmr.forecasting.keyed import Keyed
from xl_owmr.forecasting.pooling import ratio
from xl_owmr.model.arrays import Bools, Floats, Ints, sums
from xl_owmr.model.names import NameIndex
from xl_owmr.model.tolerances import ROUNDING

#: The price elasticity until discounts have shown another. Groceries have about this.
FIRST_ELASTICITY = 2.0
#: A change that was typed, or guessed from a discount, is wrong by about this share of itself.
TYPED_ERROR = 0.4
#: An event that is expected to do nothing is as unsure as one that adds about this share, and
#: none is less sure than one with this lift.
SLIGHT, STRONG = 0.1, 4.0
#: A deeper discount counts as this one, since goods that are given away would sell without end.
DEEPEST = 0.8
#: A product or a retailer has a figure of its own if it differs by this share from that of all,
#: and is among so many that differ most.
DIFFERENT, MOST_LISTED = 0.02, 5_000


class Effect(NamedTuple):
    """One thing learnt. No product and no retailer is any that has no figure of its own."""

    #: None for the response to a discount, which all events share
    event: str | None
    product: str | None = None
    retailer: str | None = None
    #: With no discount: 0.5 is half as much again.
    change: float | None = None
    #: The deviation of sales that the event doubles, as a share of them, beyond the usual error
    error: float | None = None
    #: How many periods have shown it
    periods: float | None = None
    elasticity: float | None = None


class Impact(NamedTuple):
    """What a period's events do, in multiples of the usual sales."""

    #: By item: what it sells, the deviation that the events add, and whether that is a mere guess
    factor: Floats
    spread: Floats
    unknown: Bools
    #: By spell: its lift, and the item's sales during it
    lift: Floats
    during: Floats


@dataclass(frozen=True, eq=False)
class Effects:
    """The effects of a calendar's events."""

    calendar: EventCalendar
    #: By name
    lift: Floats
    error: Floats
    periods: Floats
    #: Lifts by name and product, and ratios by name and retailer, where they have their own
    by_product: Keyed
    by_retailer: Keyed
    #: By product, and that of all
    elasticity: Floats
    usual_elasticity: float

    @classmethod
    def listed(cls, calendar: EventCalendar, effects: Sequence[Effect]) -> "Effects":
        """From a list, which may have been learnt on other items and events."""
        names, products, retailers = (
            NameIndex(each) for each in (calendar.names, calendar.products, calendar.retailers)
        )
        lift, (error, periods) = np.ones(len(calendar.names)), np.zeros((2, len(calendar.names)))
        by_product, by_retailer = dict[int, float](), dict[int, float]()
        elasticity, usual = np.full(len(calendar.products), np.nan), FIRST_ELASTICITY
        for effect in sorted(effects, key=lambda effect: bool(effect.product or effect.retailer)):
            name, product = names.find(effect.event), products.find(effect.product)
            if effect.elasticity is not None and not effect.product:
                usual = effect.elasticity
            elif effect.elasticity is not None and product >= 0:
                elasticity[product] = effect.elasticity
            elif name < 0 or effect.change is None:
                continue
            elif not (effect.product or effect.retailer):
                lift[name], error[name] = 1 + effect.change, effect.error or 0
                periods[name] = effect.periods or 1
            elif product >= 0:
                by_product[name * len(calendar.products) + product] = 1 + effect.change
            elif (retailer := retailers.find(effect.retailer)) >= 0 and lift[name]:
                key = name * len(calendar.retailers) + retailer
                by_retailer[key] = (1 + effect.change) / lift[name]
        elasticity[np.isnan(elasticity)] = usual
        return cls(
            calendar,
            lift,
            error,
            periods,
            _keyed(by_product),
            _keyed(by_retailer),
            elasticity,
            usual,
        )

    def to_list(self) -> Iterator[Effect]:
        """All that has been learnt, event by event."""
        calendar, found = self.calendar, list[tuple[int, Effect]]()
        for n in np.flatnonzero(self.periods).tolist():
            figures = _short(self.lift[n]) - 1, _short(self.error[n]), float(self.periods[n])
            found.append((n, Effect(calendar.names[n], None, None, *figures)))
        name, product = np.divmod(self.by_product.keys, len(calendar.products))
        for at in _different(self.by_product.values / self.lift[name]):
            change, n = _short(self.by_product.values[at]) - 1, name[at]
            found.append(
                (n, Effect(calendar.names[n], calendar.products[product[at]], None, change))
            )
        name, retailer = np.divmod(self.by_retailer.keys, len(calendar.retailers))
        for at in _different(self.by_retailer.values):
            change, n = _short(self.by_retailer.values[at] * self.lift[name[at]]) - 1, name[at]
            found.append(
                (n, Effect(calendar.names[n], None, calendar.retailers[retailer[at]], change))
            )
        yield from (effect for _, effect in sorted(found, key=lambda entry: entry[0]))
        if self.usual_elasticity != FIRST_ELASTICITY:
            yield Effect(None, elasticity=_short(self.usual_elasticity))
            for at in _different(np.exp((self.elasticity - self.usual_elasticity) / 2)):
                yield Effect(None, calendar.products[at], elasticity=_short(self.elasticity[at]))

    def by_event(self, usual: Floats) -> Floats:
        """The learnt change in the sales of each event's items. NaN if its name is unseen."""
        spells, count = self.calendar.each(), len(self.calendar.events)
        weight = (usual[spells.item] + ROUNDING) * (self.periods[spells.name] > 0)
        lifted = sums(spells.event, weight * self.learnt_lift(spells), count)
        return ratio(lifted, sums(spells.event, weight, count), np.nan) - 1

    def learnt_lift(self, spells: Spells) -> Floats:
        """By spell, whatever was typed."""
        product = self.calendar.product[spells.item]
        key = spells.name * len(self.calendar.products) + product
        lift = self.by_product.get(key, self.lift[spells.name]) * self.local(spells)
        return lift * np.exp(self.elasticity[product] * price_cut(spells.discount))

    def local(self, spells: Spells) -> Floats:
        """By spell: its retailer's ratio."""
        retailer = self.calendar.retailer[spells.item]
        return self.by_retailer.get(spells.name * len(self.calendar.retailers) + retailer, 1.0)

    def impact(self, spells: Spells, least_lift: float = 0.0) -> Impact:
        """What these events do."""
        typed, seen = ~np.isnan(spells.change), self.periods[spells.name] > 0
        lift = np.where(typed, 1 + spells.change, self.learnt_lift(spells)).clip(least_lift)
        together = np.ones(spells.stretch.max() + 1)
        np.multiply.at(together, spells.stretch, lift)
        during = spells.share * together[spells.stretch]
        guessed = TYPED_ERROR * np.abs(lift - 1) / np.maximum(lift, np.abs(lift - 1))
        error = np.where(seen & ~typed, self.error[spells.name] * riskiness(lift), guessed)

        def by_item(values: Floats | Bools) -> Floats:
            return sums(spells.item, values, len(self.calendar.product))

        gained = (during - spells.share) / np.bincount(spells.stretch)[spells.stretch]
        factor = (1 + by_item(gained)).round(12).clip(0)  # Seven sevenths of a closure leave 0.
        return Impact(factor, by_item(during * error), by_item(~typed & ~seen) > 0, lift, during)


def riskiness(lift: Floats) -> Floats:
    """The relative error of a lift, over that of one which doubles the sales.

    The more an event does, the less sure it is: the variance of its logarithm grows with that.
    """
    size = np.abs(np.log(lift.clip(1 / STRONG, STRONG)))
    return np.sqrt((SLIGHT + size) / (SLIGHT + np.log(2)))


def price_cut(discount: Floats) -> Floats:
    """Minus the logarithm of the share of the price that is paid."""
    return -np.log1p(-np.minimum(discount, DEEPEST))


def _keyed(figures: dict[int, float]) -> Keyed:
    keys = sorted(figures)
    return Keyed(np.array(keys, np.intp), np.array([figures[key] for key in keys], float))


def _different(ratios: Floats) -> Ints:
    distance = np.abs(ratios - 1)
    chosen = np.argsort(-distance, kind="stable")[:MOST_LISTED]
    return np.sort(chosen[distance[chosen] > DIFFERENT])


def _short(value: float) -> float:
    """To four decimals, so that a sheet gives back the same."""
    return round(float(value), 4)
