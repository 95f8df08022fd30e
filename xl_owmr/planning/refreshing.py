"""New estimates and levels every few periods, from the sales so far alone."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from xl_owmr.forecasting.outlook import Errors, Outlook
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.problem import SMALLEST, Problem


class Learner(Protocol):
    """What a backtest asks of a forecaster."""

    def learn(self, sold: Floats) -> object:
        """Take the next periods' sales, by item and period. NaN is unknown."""

    def outlook(self) -> Outlook:
        """Forecast the periods after those learnt."""


@dataclass(frozen=True, eq=False)
class Estimated:
    """A problem with its demand, and each item's coming periods if they were forecast."""

    problem: Problem
    periods: Floats | None

    def overtyped(self, typed: Floats) -> "Estimated":
        """With these figures for the first periods, where they are not NaN."""
        if self.periods is None:
            return self
        periods, typed = self.periods.copy(), typed[:, : self.periods.shape[1]]
        np.copyto(periods[:, : typed.shape[1]], typed, where=~np.isnan(typed))
        return replace(self, periods=periods)


class Estimator:
    """Estimates a problem's demand again, as an import of sales would.

    ``sold`` is by line of the sales and period. ``rows`` has each item's line, or -1 to leave the
    item as it is. ``product`` numbers each line's product, as the ``learner`` has them. Without a
    learner, demand is the mean of the past.
    """

    def __init__(
        self, problem: Problem, sold: Floats, rows: Ints, product: Ints, learner: Learner | None
    ) -> None:
        self._problem, self._sold, self._rows, self._learner = problem, sold, rows, learner
        self._product, self._learnt = product, 0

    def after(self, periods: int) -> Estimated:
        """Estimate from the first so many periods. Each call has more than the one before."""
        sold, rows, problem = self._sold[:, :periods], self._rows, self._problem
        known = np.count_nonzero(~np.isnan(sold), axis=1)
        found = (rows >= 0) & (known[rows] > 0)
        coming, products = None, problem.products
        if self._learner is None:
            mean = np.nansum(sold, axis=1) / np.maximum(known, 1)
            squares = np.nansum((sold - mean[:, None]) ** 2, axis=1)
            found &= known[rows] > 1
            figures = {"demand": mean, "demand_sd": np.sqrt(squares / np.maximum(known - 1, 1))}
        else:
            self._learner.learn(sold[:, self._learnt :])
            self._learnt, outlook = periods, self._learner.outlook()
            figures = {"demand": outlook.demand, **outlook.items._asdict()}
            planned = np.array([[item.demand] for item in problem.items])
            coming = np.where(found[:, None], outlook.periods[rows], planned)
            number = {problem.items[i].product: self._product[rows[i]] for i in found.nonzero()[0]}
            errors = np.transpose(outlook.products).tolist()
            products = [
                p._replace(**Errors(*errors[number[p.name]])._asdict()) if p.name in number else p
                for p in products
            ]
        # An item with no demand would leave the problem, and the cycles are to stay.
        figures["demand"] = np.maximum(figures["demand"], 1e3 * SMALLEST)
        values = np.transpose([column[rows] for column in figures.values()]).tolist()
        items = [
            item._replace(**dict(zip(figures, new, strict=True))) if chosen else item
            for item, new, chosen in zip(problem.items, values, found.tolist(), strict=True)
        ]
        return Estimated(replace(problem, products=products, items=items), coming)
