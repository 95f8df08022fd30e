"""Estimates of demand and its errors, and a problem that has them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xl_owmr.forecasting.outlook import Outlook
from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.problem import Problem
from xl_owmr.planning.learning import DemandLearner
from xl_owmr.planning.matching import Pair, rows_of


@dataclass(frozen=True, eq=False)
class Estimated:
    """A problem with its demand, and each item's coming periods if they differ from that."""

    problem: Problem
    periods: Floats | None
    #: What events add to the variance of each of those periods
    extra_variance: Floats | None = None


@dataclass(frozen=True, eq=False)
class Demands:
    """What an import writes, in columns under the names of the records' fields. NaN is nothing."""

    items: Sequence[Pair]
    #: The items of which anything is known
    known: Bools
    by_item: dict[str, Floats]
    #: Each item's product, as ``by_product`` numbers them
    product: Ints | None = None
    by_product: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def of_means(cls, items: Sequence[Pair], sold: Floats) -> "Demands":
        """The mean and the sample deviation of sales by item and period. NaN is unknown."""
        count = np.count_nonzero(~np.isnan(sold), axis=1)
        mean = np.nansum(sold, axis=1) / np.maximum(count, 1)
        squares = np.nansum((sold - mean[:, None]) ** 2, axis=1)
        deviation = np.where(count > 1, np.sqrt(squares / np.maximum(count - 1, 1)), np.nan)
        # Returns may outweigh sales.
        return cls(items, count > 0, {"demand": mean.clip(0), "demand_sd": deviation})

    @classmethod
    def of_outlook(
        cls, items: Sequence[Pair], known: Bools, product: Ints, outlook: Outlook
    ) -> "Demands":
        """Those of a forecast."""
        by_item = {"demand": outlook.demand, **outlook.items._asdict()}
        return cls(items, known, by_item, product, outlook.products._asdict())

    @classmethod
    def learnt(cls, learner: DemandLearner, outlook: Outlook | None) -> "Demands":
        """Those of a forecast, or else the mean of the usual demand behind the sales."""
        demand, belief = learner.demand[:, : learner.learnt], learner.forecaster.belief
        found = cls.of_means(learner.items, demand)
        known, by_item = found.known | (belief > 0), found.by_item
        if outlook:
            found = cls.of_outlook(learner.items, known, learner.product, outlook)
            by_item = found.by_item
        elif belief.any():  # A few periods have no mean to speak of.
            young = learner.forecaster.outlook()
            for key, figures in (("demand", young.demand), ("demand_sd", young.items.demand_sd)):
                by_item[key] = np.where(belief > 0, figures, by_item[key])
        if launches := learner.launches:
            by_item["launch_demand"] = np.full(len(known), np.nan)
            by_item["launch_demand"][launches.item] = launches.expected
        return replace(found, known=known)

    def applied_to(self, problem: Problem, rows: Ints | None = None, least: float = 0) -> Problem:
        """A problem with these figures, and with no demand below ``least``.

        ``rows`` has each of its items' place among ours, or -1. The others stay as they are.
        """
        if rows is None:
            rows = rows_of([item[:2] for item in problem.items], self.items)
        found = (rows >= 0) & self.known[rows]
        columns = self.by_item | {"demand": np.maximum(self.by_item["demand"], least)}
        items = [
            item._replace(**new) if chosen else item
            for item, new, chosen in zip(
                problem.items, _records(columns, rows), found.tolist(), strict=True
            )
        ]
        products = problem.products
        if self.product is not None:
            numbers = self.product[rows[found]].tolist()
            names = (items[n].product for n in np.flatnonzero(found).tolist())
            number = dict(zip(names, numbers, strict=True))
            errors = _records(self.by_product, np.arange(self.product.max() + 1))
            products = [
                p._replace(**errors[number[p.name]]) if p.name in number else p for p in products
            ]
        return replace(problem, products=products, items=items)


def _records(columns: dict[str, Floats], rows: Ints) -> list[dict[str, Any]]:
    table = np.transpose([column[rows] for column in columns.values()]).tolist()
    return [{k: v for k, v in zip(columns, row, strict=True) if v == v} for row in table]
