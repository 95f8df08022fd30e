"""A backtest of statsforecast's AutoETS with the textbook safety stock, by our own order rule.

It takes a workbook of costs, the sales, and how many periods are held out, and prints JSON.
"""

import json
import sys
import warnings
from functools import cache

import numpy as np
from statsforecast.models import AutoETS, HistoricAverage

from xl_owmr import read_sales, read_workbook, solve
from xl_owmr.forecasting.forecaster import LULL
from xl_owmr.forecasting.outlook import Errors, Outlook
from xl_owmr.forecasting.pooling import numbered
from xl_owmr.forecasting.seasons import rhythm_of
from xl_owmr.planning.matching import rows_of
from xl_owmr.planning.refreshing import Demands, Estimated
from xl_owmr.planning.trials import trials

#: AutoETS refuses a series with fewer periods.
FEWEST = 8


class Textbook:
    """Each item's model is chosen once, and then run over the sales so far.

    The deviation is that of the one-step residuals, times the root of the time. The shape is
    normal, and the retailers are independent.
    """

    def __init__(self, product: np.ndarray, unit: str) -> None:
        self._product, self._rhythm = product, rhythm_of(unit)
        self._sold, self._models = np.empty((len(product), 0)), {}

    def learn(self, sold: np.ndarray) -> None:
        self._sold = np.hstack([self._sold, sold])

    def outlook(self) -> Outlook:
        periods, spread = map(np.array, zip(*map(self._item, range(len(self._sold))), strict=True))
        summed = np.sqrt(np.bincount(self._product, spread**2))
        errors = (Errors(each, 0 * each + 0.5, 0 * each) for each in (spread, summed))
        demand = periods[:, : self._rhythm.planned].mean(axis=1)
        # The same floor as ours, or an item in a lull would be given an endless cycle.
        return Outlook(periods, np.maximum(demand, LULL * np.nanmean(self._sold, axis=1)), *errors)

    def _item(self, row: int) -> tuple[np.ndarray, float]:
        """It begins at the first sale, and unknown periods are interpolated."""
        sold, horizon = self._sold[row], self._rhythm.horizon
        known = np.flatnonzero(~np.isnan(sold))
        sold = np.interp(np.arange(np.argmax(sold > 0), len(sold)), known, sold[known])
        if row not in self._models and len(sold) >= FEWEST:
            self._models[row] = AutoETS(season_length=self._rhythm.season).fit(sold)
        model = self._models.get(row)
        found = model.forward(sold, horizon, fitted=True) if model else None
        if not found or not np.isfinite(np.append(found["mean"], found["fitted"])).all():
            found = HistoricAverage().forecast(sold, horizon, fitted=True)
        return found["mean"].clip(0), np.sqrt(np.mean((sold - found["fitted"]) ** 2))


def main(book: str, sales: str, held: str) -> None:
    workbook, ledger = read_workbook(book), read_sales(sales, absent="unknown")
    before, product = ledger.sold.shape[1] - int(held), numbered(p for p, _ in ledger.items)
    rows = rows_of([item[:2] for item in workbook.problem.items], ledger.items)
    learner = Textbook(product, workbook.settings.time_unit)

    @cache
    def estimated(period: int) -> Estimated:
        learner.learn(ledger.sold[:, before + period - 1 if period else 0 : before + period])
        outlook = learner.outlook()
        demands = Demands.of_outlook(ledger.items, product >= 0, product, outlook)
        return Estimated(demands.applied_to(workbook.problem, rows), outlook.periods[rows])

    plan = solve(estimated(0).problem, workbook.settings).stochastic
    trial, _ = trials(plan, workbook.settings, estimated, ledger.sold[rows, before:])
    print(json.dumps(trial.to_dict()))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*sys.argv[1:])
