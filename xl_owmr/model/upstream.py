"""What the warehouse has to cover: its retailers' orders, until its next delivery."""

from weakref import WeakKeyDictionary

import numpy as np

from xl_owmr.model import lost_sales
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.distributions import is_count
from xl_owmr.model.packs import remnants, time_short
from xl_owmr.model.problem import Data
from xl_owmr.model.settings import ResolvedSettings
from xl_owmr.model.stocking import Stocking
from xl_owmr.model.tolerances import TINY
from xl_owmr.model.waiting import Downstream, Usual, economic_gap

#: No lognormal with more skew than this is like a count.
MOST_SKEW = 3.0


def warehouse_stocking(
    data: Data,
    rules: ResolvedSettings,
    products: Ints,
    cycle: Floats | float,
    variance: Floats | None,
) -> Stocking:
    """Products at the warehouse; with no variance, under steady demand.

    ``cycle`` is the time between two purchases: one for all, or by entry of ``products``.
    """
    ones = np.ones(len(products))
    # If sales vary, so does what is left of a pack, even when the orders to fill are known.
    least = (data.pack_size_by_product * (data.by_product(data.demand_sd) > 0))[products] / 1e7
    waits, gap = rules.warehouse_waits and variance is not None, cycle * ones
    demand = data.by_product(data.demand)[products]
    whole = rules.whole_units and variance is not None
    skew = data.skew_by_product[products]
    if whole and not rules.lost_sales:
        skew = np.maximum(skew, _count_skew(data, _usual(data, rules), products, gap))
    if rules.lost_sales and variance is not None:
        own = data.upstream_sd**2 + TINY
        kept = data.by_product(own * _usual(data, rules).passed_up ** 2) / data.by_product(own)
        variance = variance * kept[products]
    return Stocking(
        rules.service,
        gap,
        0 * ones if variance is None else np.maximum(np.sqrt(variance), least),
        data.holding_cost_by_product[products],
        data.shortage_cost_by_product[products],
        np.maximum(data.pack_size_by_product[products], whole),
        skew,
        rules.service.low * ones,
        np.inf * ones,
        sales=demand * gap,
        lead_sales=demand * data.lead_time_by_product[products],
        growth=ones / 2,
        min_stock=0 * ones,
        max_stock=np.inf * ones,
        time_short=time_short(data)[products],
        lowest_level=-np.inf,
        downstream=Downstream.of(data, _usual(data, rules), products, gap) if waits else None,
    )


def upstream_variance(data: Data, items: Ints, exposure: Floats) -> Floats:
    """What items add to s0², if the warehouse buys this long before it ships their last order.

    It cannot foresee how an uncertain order will be rounded to packs either.
    """
    deviation = data.upstream_sd[items]
    rounding = np.where((exposure > 0) & (deviation > 0), data.pack_size[items] ** 2 / 12, 0)
    return deviation**2 * exposure ** (2 * data.upstream_growth[items]) + rounding


_USUAL = WeakKeyDictionary[Data, tuple[ResolvedSettings, Usual]]()


def _usual(data: Data, rules: ResolvedSettings) -> Usual:
    """Every item at its economic cycle. A search asks for it many times, so the last is kept."""
    if data not in _USUAL or _USUAL[data][0] != rules:
        gap = economic_gap(data, rules.calendar)
        shelves = Stocking.items(data, rules, np.arange(len(gap)), gap)
        risk = 1 - shelves.best().service.clip(0.5, rules.service.top)
        passed_up = lost_sales.passed_up(risk * rules.lost_sales, data.lead_time / gap)
        remnant = remnants(data, rules.whole_units)
        _USUAL[data] = rules, Usual(gap, shelves.spread_with_pack, risk, passed_up, remnant)
    return _USUAL[data][1]


def _count_skew(data: Data, usual: Usual, products: Ints, cycle: Floats) -> Floats:
    """The skewness that slow movers give the orders which a purchase covers."""
    counted = is_count(data.demand * (usual.gap + data.lead_time), usual.spread)
    variance = data.demand_sd**2
    third = data.by_product(counted * variance * (2 * variance / data.demand - 1).clip(0))
    gap = data.by_product(variance * usual.gap) / (variance := data.by_product(variance + TINY))
    span = np.maximum(cycle - gap[products], 0) + data.lead_time_by_product[products]
    deviation = np.sqrt(variance[products] * span).clip(1)
    return np.minimum((third / variance)[products] / deviation, MOST_SKEW)
