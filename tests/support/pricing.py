"""The cost with calendars, packs and limits, the slow way: order by order, and by quadrature.

It imports nothing of the engine, and reads only the public records.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(72)
#: The normal density is nothing beyond this.
FAR = 11.0


@cache
def _log_width(skew):
    """The σ of the logarithm, for a lognormal with this skewness."""

    def excess(width):
        return (math.exp(width**2) + 2) * math.sqrt(math.expm1(width**2)) - skew

    return optimize.brentq(excess, 1e-6, 3, xtol=1e-15)


def beyond(stock, spread, skew, pack):
    """The chance of a shortage and the mean units short, with this mean stock left over.

    What is left is that stock, less the surprise in demand, give or take up to half a pack.
    """
    width = _log_width(skew) if skew else 0
    scale = spread / math.sqrt(math.expm1(width**2)) if skew else spread

    def surprise(w):
        return scale * np.expm1(width * w - width**2 / 2) if skew else scale * w

    def normal(x):
        if skew:
            return (math.log1p(x / scale) + width**2 / 2) / width if x > -scale else -FAR
        return x / scale

    def integrate(low, high):
        low, high = (min(max(end, -FAR), FAR) for end in (low, high))
        w = (low + high) / 2 + (high - low) / 2 * NODES
        return surprise(w), WEIGHTS * (high - low) / 2 * np.exp(-w * w / 2) / math.sqrt(2 * math.pi)

    # Above the pack every position falls short. Within it, those below the surprise do.
    x, mass = integrate(normal(stock + pack / 2), FAR)
    chance, short = mass.sum(), (mass * (x - stock)).sum()
    if pack:
        x, mass = integrate(normal(stock - pack / 2), normal(stock + pack / 2))
        reach = x - (stock - pack / 2)
        chance += (mass * reach / pack).sum()
        short += (mass * reach**2 / pack / 2).sum()
    return float(chance), float(short)


def _least_stock(shape, figure, most):
    """The least safety stock, from 0 up, at which a figure of `beyond` is at most this."""

    def excess(stock):
        return beyond(stock, *shape)[figure] - most

    low, high = 0.0, shape[0] + shape[2] / 2
    if excess(low) <= 0:
        return low
    while excess(high) > 0:
        low, high = high, 2 * high
    return optimize.brentq(excess, low, high, xtol=1e-12 * high)


@cache
def best_stock(shape, holding, shortage, low, high, step, floor=0, most_short=math.inf):
    """The cheapest safety stock and its units short, or None if the limits cannot be met.

    ``shape`` is the spread, skew and pack. The two costs are per unit and gap.
    """
    if step:
        grid = np.arange(low, high + 1e-9, step)
        stocks = [_least_stock(shape, 0, 1 - level) for level in grid[grid >= floor - 1e-9]]
    else:
        # One more unit pays until the chance that it is needed has fallen to holding/shortage.
        pays = 1 - holding / shortage if shortage else 0
        stocks = [_least_stock(shape, 0, 1 - min(max(pays, low, floor), high))]
        if beyond(stocks[0], *shape)[1] > most_short:
            stocks = [min(_least_stock(shape, 1, most_short), _least_stock(shape, 0, 1 - high))]
    covers = [(stock, beyond(stock, *shape)[1]) for stock in stocks]
    covers = [cover for cover in covers if cover[1] <= most_short * (1 + 1e-6)]
    return min(covers, key=lambda c: holding * c[0] + shortage * c[1], default=None)


class Line(NamedTuple):
    """An item's four costs, its stock at the warehouse included, and what it adds to s0²."""

    parts: np.ndarray
    variance: float
    allowed: bool


class Pricing:
    """One problem under its settings, with steady or varying demand."""

    def __init__(self, problem, settings, stochastic):
        self.problem, self.settings, self.stochastic = problem, settings, stochastic
        self.products = {product.name: product for product in problem.products}
        self.retailers = {retailer.name: retailer for retailer in problem.retailers}
        self.week = 7 if settings.time_unit == "day" else 1
        self.levels = (
            settings.min_service or 0.6,
            settings.max_service or 0.999,
            settings.service_step or 0,
        )

    def supplier_time(self, product):
        given = product.lead_time
        return self.problem.warehouse_lead_time if given is None else given

    def weekly_times(self, days, weeks, span):
        """The times of the orders in ``span`` weeks, found by turning the calendar's pages."""
        start = self.settings.start_date.weekday() if self.settings.start_date else 0
        return [
            n * self.week / 7
            for n in range(7 * span)
            if DAYS[(start + n) % 7] in days and n // 7 % weeks == 0
        ]

    def weekly_line(self, item, days, weeks, t0, warehouse_day):
        span = math.lcm(weeks, round(t0 / self.week))
        (bought,) = self.weekly_times([warehouse_day], 1, 1)
        arrival = bought + self.supplier_time(self.products[item.product])
        return self.line(item, self.weekly_times(days, weeks, span), span * self.week, t0, arrival)

    def even_line(self, item, orders, t0):
        """``orders`` is a fraction: so many orders in so many warehouse cycles."""
        times = [n * t0 / float(orders) for n in range(orders.numerator)]
        return self.line(item, times, t0 * orders.denominator, t0, 0)

    def line(self, item, times, span, t0, arrival):
        """An item ordered at these times in every ``span``, out of deliveries every t0."""
        product = self.products[item.product]
        longest = min(item.max_cycle or math.inf, product.max_cycle or math.inf)
        parts, waits, allowed = np.zeros(4), [], True
        for time, following in zip(times, [*times[1:], times[0] + span], strict=True):
            gap = float(f"{following - time:.13g}")  # So that equal gaps are priced once
            waits.append(round((time - arrival) / t0, 11) % 1 * t0)
            own, met = self._gap(item, gap)
            parts += own
            parts[1] += product.holding_cost * item.demand * gap * waits[-1]
            allowed = allowed and met and gap <= longest * (1 + 1e-9)
        exposed = max(waits) + self.supplier_time(product)
        return Line(parts / span, self._upstream_variance(item, exposed), allowed)

    def _gap(self, item, gap):
        """What one gap costs at the retailer, and whether its fill rate can be met."""
        pack, sold, skew = item.pack_size or 0, item.demand * gap, item.skew or 0
        deviation, growth = item.demand_sd * self.stochastic, item.error_growth or 0.5
        ordered = min(sold / pack, 1) if pack else 1
        if not deviation:
            return [item.order_cost * ordered, item.holding_cost * gap * (sold + pack) / 2, 0, 0], 1
        if pack:  # An order is needed if sales use up what is left of the last pack.
            ordered = min(ordered, beyond(pack / 2 - sold, deviation * gap**growth, skew, pack)[0])
        fill_rate = (
            self.settings.min_fill_rate if item.min_fill_rate is None else item.min_fill_rate
        )
        spread = deviation * (gap + self.retailers[item.retailer].lead_time) ** growth
        shape, holding = (spread, skew, pack), item.holding_cost * gap
        most_short = (1 - fill_rate) * sold if fill_rate else math.inf
        cover = best_stock(
            shape, holding, item.shortage_cost, *self.levels, item.min_service, most_short
        )
        stock, short = cover or (0, 0)
        costs = [holding * sold / 2, holding * stock, item.shortage_cost * short]
        return [item.order_cost * ordered, *costs], cover is not None

    def _upstream_variance(self, item, exposed):
        if not (self.stochastic and item.demand_sd and exposed):
            return 0.0
        product, variance = self.products[item.product], item.demand_sd**2
        if product.demand_sd is not None:
            alike = sum(i.demand_sd**2 for i in self.problem.items if i.product == product.name)
            variance *= product.demand_sd**2 / alike
        growth = product.error_growth or item.error_growth or 0.5
        return variance * exposed ** (2 * growth) + (item.pack_size or 0) ** 2 / 12

    def warehouse(self, product, t0, variance):
        """The four costs of what a product keeps at the warehouse beyond its cycle stock."""
        pack, holding = product.pack_size or 0, product.holding_cost
        varies = any(i.demand_sd for i in self.problem.items if i.product == product.name)
        # Even with no surprise, varying sales leave any part of a pack.
        spread = max(math.sqrt(variance), 1e-9 * pack * varies * self.stochastic)
        if not spread:
            return np.array([0, holding * pack / 2, 0, 0])
        shape = float(f"{spread:.12g}"), product.skew or 0, pack
        packed = pack or any(i.pack_size for i in self.problem.items if i.product == product.name)
        floor = holding * 2 / 3 if packed else 0  # Net stock is below 0 while a pack is missing.
        each = product.shortage_cost + floor * t0
        stock, short = best_stock(shape, holding * t0, each, *self.levels)
        return np.array([0, floor * short, holding * stock, product.shortage_cost * short / t0])

    def price(self, policy):
        """The four costs of a policy's cycles at the best levels, and if the limits are met."""
        problem, t0 = self.problem, policy.t0
        parts, variance = np.zeros(4), dict.fromkeys(self.products, 0.0)
        f = dict(zip(self.retailers, policy.f, strict=True))
        joint = sum(r.joint_order_cost * f[r.name] for r in problem.retailers)
        parts[0] = (problem.warehouse_order_cost + joint) / t0
        allowed = all(t0 <= (p.max_cycle or math.inf) * (1 + 1e-9) for p in problem.products)
        for n, item in enumerate(problem.items):
            orders = f[item.retailer] / policy.cte[n]
            if self.settings.calendar == "weekdays":
                days = policy.item_days[n]
                weeks = round(len(days) * t0 / self.week / orders)
                line = self.weekly_line(item, days, weeks, t0, policy.warehouse_day)
            else:
                line = self.even_line(item, orders, t0)
            parts += line.parts
            variance[item.product] += line.variance
            allowed = allowed and line.allowed
        parts += sum(self.warehouse(p, t0, variance[p.name]) for p in problem.products)
        return parts, bool(allowed)
