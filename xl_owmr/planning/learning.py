"""A ledger's sales, taken in their order: what demand lay behind them, and what it will be."""

from collections.abc import Sequence

import numpy as np

from xl_owmr.forecasting.band import LEADS
from xl_owmr.forecasting.censoring import as_usual, uncensored
from xl_owmr.forecasting.effect_learner import EffectLearner
from xl_owmr.forecasting.event_calendar import EventCalendar
from xl_owmr.forecasting.forecaster import Forecaster
from xl_owmr.forecasting.outliers import ceilings
from xl_owmr.forecasting.pooling import Products, numbered
from xl_owmr.forecasting.seasons import rhythm_of
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.records import Event
from xl_owmr.planning.coming import Expected
from xl_owmr.planning.ledger import Ledger
from xl_owmr.planning.listings import Assortment, Listing
from xl_owmr.planning.periods import Periods


class DemandLearner:
    """Learns from the first ``periods`` of a ledger, and from more when it is told to `advance`.

    Each period's sales are first made those of a usual period with a full shelf, with the help of
    what was forecast for it. Tables are by item and period, and filled as far as it has ``learnt``.
    With ``capping``, a wild figure counts as one of the item's high sales.
    """

    def __init__(
        self,
        ledger: Ledger,
        periods: int,
        unit: str | None,
        events: Sequence[Event] = (),
        listings: Sequence[Listing] = (),
        capping: bool = True,
    ) -> None:
        self._capping = capping
        self.ledger, self.unit, self.learnt = ledger, unit, 0
        self.assortment = assortment = Assortment.of(ledger.items, listings)
        self.items, total = assortment.items, ledger.sold.shape[1]
        self.product = numbered(product for product, _ in self.items)
        self.days = first_days(ledger.calendar, ledger.calendar.whole.start, total + 1)
        self.sold, unsold = ledger.sold, len(self.items) - len(ledger.items)
        if unsold:
            self.sold = np.vstack([self.sold, np.full((unsold, total), np.nan)])
        self._on_sale = assortment.on_sale(self.days, total)
        self.launches = assortment.launches(
            self.sold[:, :periods], self.days, rhythm_of(unit).silence
        )
        families, retailer = assortment.families(), numbered(name for _, name in self.items)
        self.forecaster = Forecaster(self.product, unit, families, self.launches, retailer)
        self.events = tuple(events)
        dated = self.days is not None and (events or ledger.events)
        calendar = EventCalendar(self.items, events, ledger.events) if dated else None
        self.effects = EffectLearner(calendar) if calendar else None
        #: What a usual period with a full shelf would have sold. NaN is unknown.
        self.demand = np.full(self.sold.shape, np.nan, order="F")
        #: Where there was an event, where the shelf was empty, and where a figure was capped
        self.in_event, self.empty, self.wild = np.zeros((3, *self.sold.shape), bool)
        #: By each of the band's `LEADS`, period and item, what was forecast that long before
        self.past = np.zeros((len(LEADS), total + max(LEADS), len(self.items)))
        #: What events were expected to multiply the sales by
        self.factor = np.ones(self.sold.shape, order="F") if self.effects else None
        self._shortages = np.zeros(len(self.items), np.intp)
        self.advance(periods)

    def advance(self, periods: int) -> None:
        """Learn until the first so many periods are known."""
        products, season = Products(self.product), rhythm_of(self.unit).season
        ceiling = ceilings(self.sold[:, :periods], products, season)
        for period in range(self.learnt, periods):
            self.demand[:, period], by_luck = self._usual_demand(period, ceiling[:, period])
            ahead = self.forecaster.learn(self.demand[:, period, None], by_luck).ahead
            for n, lead in enumerate(LEADS):
                self.past[n, period + lead] = ahead[lead - 1]
        self.learnt = periods

    def expected(self) -> Expected:
        """The events, with what has been learnt of them so far."""
        return Expected(self.events, tuple(self.effects.effects.to_list()) if self.effects else ())

    def _usual_demand(self, period: int, ceiling: Floats) -> tuple[Floats, Bools]:
        """That of a period, and where an event's error is much of its surprise."""
        sold, (share, sold_out) = self.sold[:, period], self._shelf(period)
        spells = None
        if self.effects and self.days is not None:
            spells = self.effects.calendar.between(*self.days[period : period + 2].tolist())
        if spells:
            self.in_event[spells.item, period] = True
        # An event may well sell many times the usual, but not a thousand times.
        wild = (ceiling != np.inf) & ~(self.in_event[:, period] & (sold < 100 * ceiling))
        self.wild[:, period], sold = wild, np.where(wild & self._capping, ceiling, sold)
        if not (spells or sold_out.any() or (share < 1).any()):
            return sold, np.zeros_like(wild)
        usual, deviation = self.forecaster.next_period()
        factor, spread, unknown = np.ones_like(usual), np.zeros_like(usual), np.zeros_like(wild)
        if self.effects and spells:
            factor, spread, unknown, *_ = self.effects.effects.impact(spells)
        if self.factor is not None:
            self.factor[:, period] = factor
        mean = usual * factor * share
        sold = np.where(sold_out & ~(sold > 0), np.nan, sold)
        if (rows := np.flatnonzero(sold_out & (sold > 0) & (mean > 0))).size:
            error = np.hypot(deviation * np.sqrt(factor), usual * spread)[rows]
            sold[rows] = uncensored(sold[rows], mean[rows], error, self._shortages[rows])
            self._shortages[rows] += 1
        if self.effects and spells:
            self.effects.learn(spells, sold.clip(0), usual * share, deviation * np.sqrt(share))
        demand = as_usual(sold, factor * share, spread * share, usual, deviation)
        by_luck = usual * spread > deviation * np.sqrt(factor) / 2
        return np.where(unknown & (usual > 0), np.nan, demand), by_luck

    def _shelf(self, period: int) -> tuple[Floats, Bools]:
        """The share of a period in which each item could sell, and whether it then ran out."""
        ledger, known = self.ledger, slice(len(self.ledger.items))
        share, sold_out = np.ones(len(self.items)), np.zeros(len(self.items), bool)
        if ledger.sold_out is not None:
            sold_out[known] = ledger.sold_out[:, period]
        if ledger.in_stock is not None:
            stocked = np.nan_to_num(ledger.in_stock[:, period], nan=1.0)
            # What is "not in stock" and yet sold ran out at a time that is not known.
            sold_out[known] = (stocked == 0) | (sold_out[known] & (stocked == 1))
            share[known] = np.where(stocked > 0, stocked, 1)
        self.empty[:, period] = sold_out | (share < 1)
        if self._on_sale is not None:
            share = np.minimum(share, self._on_sale[:, period])
        if launches := self.launches:
            share[launches.item[launches.start > period]] = 0
        return share, sold_out


def needs_learning(ledger: Ledger, events: Sequence[Event], listings: Sequence[Listing]) -> bool:
    """Whether anything is said that makes usual demand differ from the sales."""
    return bool(
        events
        or ledger.events
        or any(listing.is_launch or listing.end for listing in listings)
        or (ledger.in_stock is not None and (ledger.in_stock < 1).any())
        or (ledger.sold_out is not None and ledger.sold_out.any())
    )


def first_days(calendar: Periods, first: int, count: int) -> Ints | None:
    """The ordinal of the day on which each of some periods begins. None if they have no dates."""
    if not calendar.unit:
        return None
    return np.array([calendar.first_day(n).toordinal() for n in range(first, first + count)])
