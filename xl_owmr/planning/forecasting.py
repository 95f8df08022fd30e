"""What an import forecasts, as the two forecast sheets show it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xl_owmr.forecasting.band import LEADS, band
from xl_owmr.forecasting.drift import unsteady
from xl_owmr.forecasting.forecaster import Forecaster
from xl_owmr.forecasting.outlook import Outlook
from xl_owmr.forecasting.pooling import numbered
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.wording import some

#: The chart offers this many of the largest products, and as many items.
CHARTED = 60
#: A forecast is advised if this share of the items, or of the units, would gain by it.
UNSTEADY_SHARE = 0.1


class Series(NamedTuple):
    """Some items added up. NaN is unknown."""

    name: str
    sold: Floats
    #: What was forecast for each of those periods, just before it
    past: Floats
    coming: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Foresight:
    """A forecast of some items, with the sales and the earlier forecasts behind it."""

    items: list[tuple[str, str]]
    sold: Floats
    #: By item, each of the band's `LEADS`, and the period forecast
    past: Floats
    outlook: Outlook
    stopped: Bools

    def series(self) -> Iterator[Series]:
        """All sales, then the largest products, then the largest items."""
        names = [product for product, _ in self.items]
        product, size = numbered(names), np.nansum(self.sold, axis=1)
        yield self._series("All sales", np.arange(len(size)))
        for number in np.argsort(-np.bincount(product, size), kind="stable")[:CHARTED]:
            if len(rows := np.flatnonzero(product == number)) > 1:
                yield self._series(f"{names[rows[0]]} at all retailers", rows)
        for row in np.argsort(-size, kind="stable")[:CHARTED].tolist():
            yield self._series(" at ".join(self.items[row]), np.array([row]))

    def _series(self, name: str, rows: Ints) -> Series:
        sold, past = self.sold[rows].clip(0), self.past[rows]
        known = ~np.isnan(sold)
        # An item's unknown period is taken as forecast, or a gap would look like a fall in sales.
        total = np.where(known.any(axis=0), np.where(known, sold, past[:, 0]).sum(axis=0), np.nan)
        forecasts, coming = past.sum(axis=0), self.outlook.periods[rows].sum(axis=0)
        at_the_time = np.where(forecasts[0].cumsum() > 0, forecasts[0], np.nan)
        return Series(name, total, at_the_time, coming, *band(total, forecasts, coming))


def foresee(items: list[tuple[str, str]], sold: Floats, unit: str | None) -> Foresight:
    """Forecast from sales by item and period."""
    forecaster, periods = Forecaster(numbered(product for product, _ in items), unit), sold.shape[1]
    past = np.zeros((len(LEADS), periods + max(LEADS), len(items)))
    for period in range(periods):
        ahead = forecaster.learn(sold[:, period, None]).ahead
        for n, lead in enumerate(LEADS):
            past[n, period + lead] = ahead[lead - 1]
    by_item = past[:, :periods].transpose(2, 0, 1)
    return Foresight(items, sold, by_item, forecaster.outlook(), forecaster.stopped)


def drift_warnings(items: list[tuple[str, str]], sold: Floats, unit: str | None) -> Iterator[str]:
    """Point to the forecast, where the mean of the past is a poor guide."""
    found = unsteady(sold, numbered(product for product, _ in items), unit)
    size = np.nansum(sold, axis=1).clip(0)
    if found.mean() >= UNSTEADY_SHARE or size[found].sum() > UNSTEADY_SHARE * size.sum():
        names = [" at ".join(items[n]) for n in np.argsort(-size, kind="stable") if found[n]]
        yield (
            f"{len(names):,} of {len(items):,} items drift or have a season: {some(names)}. Their "
            "past mean is a poor guide. Import with --forecast (the setting Forecast: yes)."
        )
