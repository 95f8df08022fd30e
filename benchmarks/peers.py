"""Other ways to the same problem. Each returns the true cost of the policy that it finds.

They price with the engine's own cost function, and get the best service levels and a polished t0
for free, so that only the choice of ratios is compared.
"""

import time
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, differential_evolution, milp

from xl_owmr import solve
from xl_owmr.model.arrays import first_minima
from xl_owmr.search.closed_form.chords import Chords
from xl_owmr.search.space import Space

#: The defaults of Excel's Evolutionary Solver: the population, and the seconds that it waits
POPULATION, SECONDS = 100, 30


def item_costs(space: Space, t0: float, f, cte):
    """Costs by f, Cte and item. The warehouse's safety stock is made linear by its chord."""
    data, everything = space.data, np.arange(len(space.data.demand))
    ratio = space.ratios.f[f][:, None, None]
    orders = space.model.orders(ratio, cte[None, :, None]) + 0 * data.demand
    waiting, (_, charge) = space.warehouse_rate, Chords.widest(space).terms(np.array([t0]))
    if charge is not None:
        waiting = waiting + charge[0, data.product] * data.demand_sd**2
    cycle = t0 / orders
    cost = data.order_cost / cycle + space.retail_rate * cycle + space.risk(everything, cycle)
    cost += waiting * t0 * space.model.warehouse_share(ratio, orders)
    return np.where(space.ratios.allows[np.ix_(f, cte)][:, :, None], cost, np.inf)


def joint_costs(space: Space, t0: float, f):
    """Costs by f and retailer."""
    orders = space.model.joint_orders(space.ratios.f[f])
    return np.outer(orders, space.data.joint_cost_by_retailer) / t0


def completed(space: Space, f, ctes, costs):
    """Each item's best Cte under these f, with the cheapest of each retailer moved to 1."""
    own = costs[f[space.data.retailer], :, np.arange(costs.shape[2])]
    cte, (items, starts) = ctes[own.argmin(axis=1)], space.rows(np.arange(len(f)))
    cte[items[first_minima((own[:, 0] - own.min(axis=1))[items], starts)]] = 1
    return cte


def highs(space: Space, t0: float) -> tuple[float, float]:
    """A mixed-integer programme at the t0 that `exact` found; also returns HiGHS's own seconds.

    y[f, j] picks a retailer's f, and x[f, Cte, item] an item's Cte. To help it, only y is
    integer, and of each item's Cte only 1 and the best five are offered.
    """
    data, f, ctes = space.data, np.arange(len(space.ratios.f)), np.arange(1, space.ratios.limit + 1)
    costs, joint = item_costs(space, t0, f, ctes), joint_costs(space, t0, f)
    offered = np.isfinite(costs) & (costs <= np.sort(costs, axis=1)[:, 4:5])
    offered[:, 0] = True
    at_f, at_cte, item = np.nonzero(offered)
    y = np.arange(joint.size).reshape(joint.shape)
    x, count = joint.size + np.arange(len(item)), joint.size + len(item)

    def rows(row, column, height):
        return sparse.coo_array(
            (np.ones(np.size(row)), (np.ravel(row), np.ravel(column))), (height, count)
        )

    pairs = np.arange(len(f) * len(data.demand)).reshape(len(f), -1)
    one_f = rows(y % joint.shape[1], y, joint.shape[1])
    one_cte = rows(pairs[at_f, item], x, pairs.size) - rows(pairs, y[:, data.retailer], pairs.size)
    first = at_cte == 0
    anchor = rows(y[at_f, data.retailer[item]][first], x[first], y.size) - rows(y, y, y.size)
    began = time.perf_counter()
    found = milp(
        np.append(joint, costs[offered]),
        integrality=np.arange(count) < y.size,
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(one_f, 1, 1),
            LinearConstraint(one_cte, 0, 0),
            LinearConstraint(anchor, 0),
        ],
        options={"mip_rel_gap": 1e-5},
    )
    seconds, chosen = time.perf_counter() - began, found.x[y].argmax(axis=0)
    return space.candidate(chosen, completed(space, chosen, ctes, costs), t0).total, seconds


def powers_of_two(space: Space) -> float:
    """The best policy whose f, 1/f and Cte are all powers of two, over a fine grid of t0."""
    ctes = 2 ** np.arange(int(np.log2(space.ratios.limit)) + 1)
    f = np.unique(space.ratios.one + np.append(1 - ctes, ctes - 1))
    items, starts = space.rows(np.arange(len(space.sizes)))
    best = np.inf
    for t0 in space.all_ones().t0 * 2 ** np.arange(-6, 4, 1 / 32):
        costs = item_costs(space, t0, f, ctes)
        least = costs.min(axis=1)[:, items]
        anchor = np.minimum.reduceat(costs[:, 0, items] - least, starts, axis=1)
        total = np.add.reduceat(least, starts, axis=1) + anchor + joint_costs(space, t0, f)
        chosen = total.argmin(axis=0)
        best = min(
            best, space.candidate(f[chosen], completed(space, chosen, ctes, costs), t0).total
        )
    return best


def evolution(space: Space) -> float:
    """Differential evolution on the logarithms of t0, f and Cte, each member made feasible."""
    data, ratios, retailers = space.data, space.ratios, len(space.sizes)
    items, starts = space.rows(np.arange(retailers))
    start, reach = space.all_ones(), np.log(ratios.limit)
    by_product = sparse.coo_array(
        (data.demand_sd**2, (np.arange(len(items)), data.product))
    ).tocsr()

    def decode(genes):
        t0, f, cte = np.split(np.exp(genes.T), [1, 1 + retailers], axis=1)
        f = ratios.one + np.where(f < 1, 1 - np.round(1 / f), np.round(f) - 1).astype(int)
        cte = ratios.below(f[:, data.retailer], np.round(cte))
        least = np.minimum.reduceat(cte[:, items], starts, axis=1)[:, data.retailer]
        return t0, f, np.where(cte == least, 1, cte)

    def total(genes):
        t0, f, cte = decode(genes)
        ratio = ratios.f[f]
        orders = space.model.orders(ratio[:, data.retailer], cte)
        share, cycle = space.model.warehouse_share(ratio[:, data.retailer], orders), t0 / orders
        own = (
            data.order_cost / cycle + space.retail_rate * cycle + space.warehouse_rate * share * t0
        )
        own += space.risk(np.arange(len(items)), cycle)
        setup = space.problem.warehouse_order_cost + ratio @ data.joint_cost_by_retailer
        cost = own.sum(axis=1) + setup / t0[:, 0]
        if space.stochastic:
            spread = np.sqrt(share @ by_product * t0 + space.lead_variance)
            cost += (space.warehouse_price(t0[:, 0]) * spread).sum(axis=1)
        return cost

    centre = np.append(np.log(start.t0), np.zeros(retailers + len(items)))
    low = centre - np.repeat([4, reach, 0], [1, retailers, len(items)])
    members = centre + np.random.default_rng(0).normal(0, 0.5, (POPULATION, len(centre)))
    end = time.monotonic() + SECONDS
    found = differential_evolution(
        total,
        Bounds(low, centre + reach),
        init=members.clip(low, centre + reach),
        x0=centre,
        maxiter=10**9,
        tol=0,
        # The best of 0.02, 0.1, 0.3, 0.7 (the default) and 0.95 on the 20 by 10 instance
        recombination=0.02,
        callback=lambda *_: time.monotonic() > end,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=0,
    )
    t0, f, cte = decode(found.x[:, None])
    return space.candidate(f[0], cte[0], t0.item()).total


def each_product_alone(space: Space) -> float:
    """Every product gets its own optimal plan, and pays for its own orders and deliveries."""
    problem, total = space.problem, 0.0
    for product in problem.products:
        items = [item for item in problem.items if item.product == product.name]
        result = solve(replace(problem, items=items))
        total += (result.stochastic if space.stochastic else result.deterministic).cost.total
    return total


def silver(space: Space) -> float:
    """stockpyl's version of Silver's heuristic, for one retailer and a free warehouse."""
    from stockpyl.eoq import joint_replenishment_problem_silver_heuristic as heuristic

    data = space.data
    joint = data.joint_cost_by_retailer[0]
    return heuristic(joint, data.order_cost, data.holding_cost, data.demand)[-1]
