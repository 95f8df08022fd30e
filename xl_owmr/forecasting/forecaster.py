"""Sales in, one period after another, and forecasts out."""

from collections import deque

import numpy as np

from xl_owmr.forecasting.activity import LEAST_REVIVAL, Activity
from xl_owmr.forecasting.blend import Blend
from xl_owmr.forecasting.error_tracker import LONGEST, ErrorTracker
from xl_owmr.forecasting.last_season import LastSeason
from xl_owmr.forecasting.launches import LAUNCH_ERROR, Launches, belief
from xl_owmr.forecasting.levels import Levels
from xl_owmr.forecasting.outlook import Errors, Outlook
from xl_owmr.forecasting.paydays import Paydays
from xl_owmr.forecasting.peers import Peers
from xl_owmr.forecasting.pooling import Products
from xl_owmr.forecasting.rebound import Rebound
from xl_owmr.forecasting.seasons import Seasons, rhythm_of
from xl_owmr.forecasting.tail import SPANS
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.problem import SMALLEST

#: Candidates are judged on this many periods together. Judged on one, they would chase promotions
#: that are over before an order arrives.
JUDGED = 3
#: A retailer's order-up-to level holds about this many periods' forecast. When that is revised,
#: the warehouse has to supply the difference.
COVER = 2
#: Cycles outlast a lull. So an item is planned at no less than this share of its usual level.
#: Otherwise it might next be ordered a year after it sells again.
LULL = 0.3


class Forecaster:
    """Learns from sales in their order, so that it cannot see what comes later.

    After each period it forecasts, and later compares. Those errors choose among the candidates,
    and size the safety stock. ``product`` numbers each item's product from 0, and ``unit`` is the
    time unit, which gives the length of the season. Items of one ``family`` share a season and
    borrow each other's errors; by default that is a product. ``retailer`` numbers the stores.
    """

    def __init__(
        self,
        product: Ints,
        unit: str | None,
        family: Ints | None = None,
        launches: Launches | None = None,
        retailer: Ints | None = None,
    ) -> None:
        self._products, self._rhythm = Products(product), rhythm_of(unit)
        families = self._products if family is None else Products(family)
        retailers = Products(0 * product if retailer is None else retailer)
        self._seasons = Seasons(families, retailers, self._rhythm)
        self._paydays, self._rebound = Paydays(families, self._rhythm.month), Rebound(families)
        self._last_season = LastSeason(families, self._rhythm.season)
        #: The forecast of the next period, before it is moved towards the last season
        self._plain = np.zeros(len(product))
        self._launches, self._periods = launches, np.zeros(len(product))
        launched = launches.item if launches else product[:0]
        self._activity = Activity(len(product), self._rhythm.silence, launched)
        self._levels, self._blend = Levels(len(product)), Blend(families)
        self._peers = Peers(families, retailers)
        self._items = ErrorTracker(families)
        self._warehouse = ErrorTracker(Products(np.arange(self._products.count)))
        #: How many sales there have been, and how many of them were whole numbers
        self._sold = self._whole = 0
        #: The latest sales, and what was forecast before each; the newest come last.
        self._sales = deque[Floats](maxlen=LONGEST)
        self._forecasts = deque[Floats](maxlen=LONGEST)
        #: What each candidate, and their blend, forecast for the periods that are judged together
        self._candidates = deque[tuple[Floats, Floats]](maxlen=JUDGED)

    @property
    def ahead(self) -> Floats:
        """The latest forecast of the next few periods, by period and item."""
        return self._forecasts[-1]

    def next_period(self) -> tuple[Floats, Floats]:
        """By item, the forecast of the next period, and the deviation of its error."""
        if not self._forecasts:
            expected = self._expectation()[0]
            return expected, LAUNCH_ERROR * expected
        forecast = self.ahead[0]
        deviation = np.sqrt(np.pi / 2) * self._items.usual  # As if it were normal
        return forecast, np.hypot(deviation, LAUNCH_ERROR * self.belief * forecast)

    @property
    def belief(self) -> Floats:
        """By item, how much of its forecast is still what was expected at its launch."""
        return self._expectation()[1]

    def earlier(self) -> Floats:
        """What was forecast a period ago for the periods of `ahead`, but the last."""
        return self._forecasts[-2][1:] if len(self._forecasts) > 1 else self.ahead[:-1]

    @property
    def stopped(self) -> Bools:
        """The items that are forecast at 0 until they sell again."""
        return self._activity.stopped

    def learn(self, sold: Floats, by_luck: Bools | bool = False) -> "Forecaster":
        """Take the next periods' sales, by item and period. NaN is unknown, and below 0 is 0.

        An item's surprise says nothing of the season if it may be an event's, ``by_luck``.
        """
        for sales in sold.T:
            self._learn(sales.clip(0), by_luck)
        return self

    def outlook(self) -> Outlook:
        """Forecast the periods after those learnt."""
        periods = self._forecast(self._indices(self._rhythm.horizon))
        periods = self._repeated(self._rebound.corrected(periods))
        size, total = self._size(), self._products.total
        least = np.maximum(LULL * size * ~self.stopped, self._activity.revival)
        demand = np.maximum(periods[: self._rhythm.planned].mean(axis=0), least)
        demand = np.where(self._activity.begun, np.maximum(demand, 1e3 * SMALLEST), 0)
        items = self._items.errors(demand, size)
        # The errors of an item that has stopped are of no use: its stock is left to run out.
        spread = np.where(self._activity.stopped, demand, items.demand_sd)
        products = self._warehouse.errors(total(demand), total(size))
        doubt = LAUNCH_ERROR * self.belief * demand
        spread = np.hypot(spread, doubt)
        products = products._replace(demand_sd=np.hypot(products.demand_sd, total(doubt)))
        return Outlook(periods.T, demand, Errors(spread, *items[1:]), products)

    def _learn(self, sales: Floats, by_luck: Bools | bool) -> None:
        self._activity.learn(sales)
        self._last_season.learn(sales, self._plain)
        sales = np.where(self._activity.begun, sales, np.nan)
        self._peers.learn(sales, self._plain, ~self.stopped)
        self._sales.append(sales)
        self._periods += ~np.isnan(sales)
        recent = np.array(self._sales)
        if len(self._candidates) == JUDGED:
            self._blend.learn(*self._candidates[0], recent[-JUDGED:].sum(axis=0))
        payday = self._paydays.coming(1)[0]
        even = sales / payday
        self._levels.learn(even, self._seasons.coming(1)[0], self._activity.slow_start)
        self._sold += int(np.sum(sales > 0))
        self._whole += int(np.sum((sales > 0) & (sales == np.rint(sales))))
        seasonal = np.where(by_luck & (self._plain > 0), self._plain / payday, even)
        # Events and empty shelves make fractions of many counts.
        self._seasons.learn(seasonal, min(3 * self._whole / (self._sold or 1), 1))
        self._paydays.learn(sales)

        indices = self._indices(LONGEST + COVER)
        forecast, size = self._forecast(indices), self._size()
        self._candidates.append((self._levels.totals(indices[:JUDGED]), forecast[:JUDGED].sum(0)))
        self._rebound.learn(sales, self._items.usual, forecast)
        forecast = self._rebound.corrected(forecast)
        self._plain, forecast = forecast[0], self._repeated(forecast)
        if self._forecasts:
            self._record_errors(recent, forecast)
        self._forecasts.append(forecast)
        self._items.expect(forecast, size)
        self._warehouse.expect(self._products.total(forecast), self._products.total(size))

    def _indices(self, periods: int) -> Floats:
        """By coming period, view of the season and item: its sales over the level."""
        indices = self._seasons.coming(periods)
        indices *= self._paydays.coming(periods)[:, None]
        return indices

    def _forecast(self, indices: Floats) -> Floats:
        weights = self._blend.weights(self._seasons.doubt)
        forecast = self._levels.blended(weights, indices).clip(0) * self._peers.factor
        if self._launches:
            new, (expected, weight) = self._launches.item, self._expectation()
            views = weights[:, :, new].sum(axis=0)
            first = self._launches.start + np.arange(self._rhythm.planned)[:, None]
            at_launch = np.einsum("piv,vi->i", self._seasons.at(first, new), views) / len(first)
            season = np.einsum("pvi,vi->pi", indices[:, :, new], views) / at_launch.clip(LULL)
            forecast[:, new] += weight[new] * (expected[new] * season - forecast[:, new])
        return forecast * ~self._activity.stopped

    def _repeated(self, forecast: Floats) -> Floats:
        return self._last_season.corrected(forecast) * ~self.stopped

    def _expectation(self) -> tuple[Floats, Floats]:
        """What is expected of each new item, and the weight that this still has."""
        expected = np.zeros_like(self._periods)
        if launches := self._launches:
            expected[launches.item] = launches.rates(self._levels.usual, self._products.of_item)
        return expected, belief(expected, self._periods, self._rhythm.silence)

    def _size(self) -> Floats:
        usual = self._levels.usual
        if self._launches:
            expected, weight = self._expectation()
            usual = usual + weight * (expected - usual)
        return usual * np.where(self.stopped, LEAST_REVIVAL, 1)

    def _record_errors(self, recent: Floats, forecast: Floats) -> None:
        items, products, total = {}, {}, self._products.total
        for span in (span for span in SPANS if span <= len(self._forecasts)):
            before = self._forecasts[-span]
            errors = recent[-span:] - before[:span]
            unknown = np.isnan(errors)
            errors[unknown] = 0
            error, known = errors.sum(axis=0), 1 - unknown.sum(axis=0) / span
            items[span] = error, known > 0.7
            revision = (forecast[:COVER] - before[span : span + COVER]).sum(axis=0)
            products[span] = total((error + revision) * (before[0] > 0)), total(known) > 0
        self._items.learn(items)
        self._warehouse.learn(products)
