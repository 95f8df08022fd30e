"""Chains with real shelves, and the best that any rule can do on one of them."""

from datetime import date

import numpy as np
from scipy import stats

from xl_owmr import Item, Policy, Problem, Product, Retailer, Settings
from xl_owmr.model.plan import at_best_service

MONDAY = date(2027, 1, 4)
LOST, WAIT, WHOLE = {"shortages": "lost"}, {"warehouse_shortages": "wait"}, {"whole_units": True}
EITHER = {"warehouse_shortages": "either"}


def weekly(**chosen):
    return Settings(**{"calendar": "periods", "time_unit": "week", "start_date": MONDAY} | chosen)


def shelves(count=1, mean=100, sd=20, shortage_cost=19, lead=1, product=(), **options):
    """So many equal products at one shop, from a warehouse that costs nothing."""
    names = [f"P{n}" for n in range(count)]
    return Problem(
        [Product(name, 1e-6, 1e-5, **dict(product)) for name in names],
        [Retailer("Shop", 0, lead)],
        [Item(name, "Shop", mean, 0, 1, sd, shortage_cost, **options) for name in names],
        1e-6,
    )


def every_week(problem, **chosen):
    """The plan that orders everything once a week."""
    policy = Policy([1] * len(problem.retailers), [1] * len(problem.items), 1)
    return at_best_service(problem, policy, weekly(**chosen))


class ExactShelf:
    """A count of lost sales, with a lead time of two periods, as a Markov decision process.

    A state is the stock on hand and the order that comes next. Holding costs 1 for what is left as
    a period ends or, with ``even`` sales, for its mean stock.
    """

    def __init__(self, mean, variance, shortage_cost, even=True):
        self.top = int(3 * mean + 6 * variance**0.5) + 3
        demand = stats.poisson(mean)
        if variance > mean:
            demand = stats.nbinom(mean**2 / (variance - mean), mean / variance)
        stock, asked = np.arange(self.top + 1)[:, None], np.arange(15 * self.top)
        sold, chances = np.minimum(stock, asked), demand.pmf(asked)
        held = stock - sold
        if even:
            held = (stock - sold / 2) * np.minimum(stock / np.maximum(asked, 1e-9), 1)
        self._cost = (held + shortage_cost * (asked - sold)) @ chances
        self.left = np.array([np.bincount(row, chances, len(stock)) for row in stock - sold])
        self.states = np.argwhere(stock + stock.T <= self.top)

    def cost(self, orders=None):
        """Per period, with these orders by state or else with the best, by value iteration."""
        (on_hand, coming), size = self.states.T, self.top + 1
        room, value = self.top - on_hand - coming, np.zeros((size, size))
        barred = np.arange(size) > room[:, None]
        if orders is not None:
            barred = np.arange(size) != np.minimum(orders, room)[:, None]
        while True:
            ahead = np.array([self.left[:, : size - n] @ value[n:] for n in range(size)])
            best = np.where(barred, np.inf, ahead[coming, on_hand]).min(axis=1)
            gain = self._cost[on_hand] + best - value[on_hand, coming]
            if np.ptp(gain) < 1e-5:
                return gain.mean()
            value[on_hand, coming] += 0.8 * (gain - gain[0])
