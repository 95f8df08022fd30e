"""Sales in, one period after another, and forecasts out."""

from collections import deque

import numpy as np

from xl_owmr.forecasting.activity import Activity
from xl_owmr.forecasting.blend import Blend
from xl_owmr.forecasting.error_tracker import LONGEST, ErrorTracker
from xl_owmr.forecasting.levels import Levels
from xl_owmr.forecasting.outlook import Errors, Outlook
from xl_owmr.forecasting.pooling import Products
from xl_owmr.forecasting.seasons import Seasons, rhythm_of
from xl_owmr.forecasting.tail import SPANS
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.problem import SMALLEST
from xl_owmr.model.tolerances import ROUNDING

#: Candidates are judged on this many periods together. Judged on one, they would chase promotions
#: that are over before an order arrives.
JUDGED = 4
#: A retailer's order-up-to level holds about this many periods' forecast. When that is revised,
#: the warehouse has to supply the difference.
COVER = 1
#: Cycles outlast a lull. So an item is planned at no less than this share of its usual level, or
#: the second if it has stopped. Otherwise it might next be ordered a year after it sells again.
LULL, DORMANT = 0.3, 0.05


class Forecaster:
    """Learns from sales in their order, so that it cannot see what comes later.

    After each period it forecasts, and later compares. Those errors choose among the candidates,
    and size the safety stock. ``product`` numbers each item's product from 0, and ``unit`` is the
    time unit, which gives the length of the season.
    """

    def __init__(self, product: Ints, unit: str | None) -> None:
        self._products, self._rhythm = Products(product), rhythm_of(unit)
        self._seasons = Seasons(self._products, self._rhythm)
        self._activity = Activity(len(product), self._rhythm.silence)
        self._levels, self._blend = Levels(len(product)), Blend(self._products)
        self._items, self._warehouse = (
            ErrorTracker(len(product)),
            ErrorTracker(self._products.count),
        )
        #: The latest sales, and what was forecast before each; the newest come last.
        self._sales = deque[Floats](maxlen=LONGEST)
        self._forecasts = deque[Floats](maxlen=LONGEST)
        self._candidates = deque[Floats](maxlen=JUDGED)

    @property
    def ahead(self) -> Floats:
        """The latest forecast of the next few periods, by period and item."""
        return self._forecasts[-1]

    @property
    def stopped(self) -> Bools:
        """The items that are forecast at 0 until they sell again."""
        return self._activity.stopped

    def learn(self, sold: Floats) -> "Forecaster":
        """Take the next periods' sales, by item and period. NaN is unknown, and below 0 is 0."""
        for sales in sold.T:
            self._learn(sales.clip(0))
        return self

    def outlook(self) -> Outlook:
        """Forecast the periods after those learnt."""
        periods = _rounded(self._forecast(self._seasons.coming(self._rhythm.horizon)))
        size, total = self._size(), self._products.total
        least = np.where(self.stopped, size, LULL * size)
        demand = np.maximum(periods[: self._rhythm.planned].mean(axis=0), least)
        demand = np.where(self._activity.begun, np.maximum(demand, 1e3 * SMALLEST), 0)
        items = self._items.errors(demand, size)
        # The errors of an item that has stopped are of no use: its stock is left to run out.
        spread = np.where(self._activity.stopped, demand, items.demand_sd)
        products = self._warehouse.errors(total(demand), total(size))
        return Outlook(periods.T, demand, Errors(spread, *items[1:]), products)

    def _learn(self, sales: Floats) -> None:
        self._activity.learn(sales)
        waiting = ~self._activity.begun & (sales == 0)
        sales = np.where(waiting, np.nan, sales)
        self._sales.append(sales)
        recent = np.array(self._sales)
        if len(self._candidates) == JUDGED:
            forecast = self._forecasts[-JUDGED][:JUDGED].sum(axis=0)
            self._blend.learn(self._candidates[0], forecast, recent[-JUDGED:].sum(axis=0))
        self._levels.learn(sales, self._seasons.coming(1)[0], waiting)
        self._seasons.learn(sales)

        indices = self._seasons.coming(LONGEST + COVER)
        forecast, size = self._forecast(indices), self._size()
        if self._forecasts:
            self._record_errors(recent, forecast)
        self._forecasts.append(forecast)
        self._candidates.append(self._levels.totals(indices[:JUDGED]))
        self._items.expect(forecast, size)
        self._warehouse.expect(self._products.total(forecast), self._products.total(size))

    def _forecast(self, indices: Floats) -> Floats:
        weights = self._blend.weights(self._seasons.doubt)
        return self._levels.blended(weights, indices).clip(0) * ~self._activity.stopped

    def _size(self) -> Floats:
        return self._levels.usual * np.where(self._activity.stopped, DORMANT, 1)

    def _record_errors(self, recent: Floats, forecast: Floats) -> None:
        items, products, total = {}, {}, self._products.total
        for span in (span for span in SPANS if span <= len(self._forecasts)):
            before = self._forecasts[-span]
            errors = recent[-span:] - before[:span]
            known = 1 - np.isnan(errors).mean(axis=0)
            error = np.nansum(errors, axis=0)
            items[span] = error, known > 0.7
            revision = (forecast[:COVER] - before[span : span + COVER]).sum(axis=0)
            products[span] = total((error + revision) * (before[0] > 0)), total(known) > 0
        self._items.learn(items)
        self._warehouse.learn(products)


def _rounded(values: Floats) -> Floats:
    """To two decimals or four digits, whichever is finer, as the Forecast sheet holds them."""
    scale = 10.0 ** (3 - np.floor(np.log10(values.clip(ROUNDING, 10))))
    return np.rint(values * scale) / scale
