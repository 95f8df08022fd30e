"""The cost function in plain Python, and the optimum by plain enumeration."""

import itertools
import math
from fractions import Fraction
from statistics import NormalDist

import numpy as np
from scipy import special

NORMAL = NormalDist()


def _loss(z):
    return NORMAL.pdf(z) - z * (1 - NORMAL.cdf(z))


def terms(problem, model, f, cte):
    """K, H, and for each stocking point (h, CF, m, variance per t0, variance of the lead time)."""
    thesis = model == "thesis"
    f = {r.name: Fraction(value) for r, value in zip(problem.retailers, f, strict=True)}
    lead = {r.name: r.lead_time for r in problem.retailers}
    upstream = {p.name: p.holding_cost for p in problem.products}
    setup, carrying, points, shares = problem.warehouse_order_cost, 0, [], []
    for r in problem.retailers:
        setup += r.joint_order_cost / f[r.name] if thesis else r.joint_order_cost * f[r.name]
    for item, c in zip(problem.items, cte, strict=True):
        m = f[item.retailer] * c if thesis else f[item.retailer] / c
        w = max(1 - 1 / (f[item.retailer] if thesis else m), 0)
        setup += m * item.order_cost
        carrying += item.holding_cost * item.demand / m + upstream[item.product] * w * item.demand
        variance = item.demand_sd**2
        points.append(
            (
                item.holding_cost,
                item.shortage_cost,
                float(m),
                variance / m,
                variance * lead[item.retailer],
            )
        )
        shares.append((item.product, item.demand_sd, w))
    for p in problem.products:
        own = [(sd, w) for name, sd, w in shares if name == p.name]
        whole = sum(sd for sd, _ in own) ** 2 if thesis else sum(sd**2 for sd, _ in own)
        per_cycle = whole if thesis else sum(sd**2 * w for sd, w in own)
        points.append(
            (p.holding_cost, p.shortage_cost, 1, per_cycle, whole * problem.warehouse_lead_time)
        )
    return float(setup), float(carrying), points


def price(problem, model, policy, t0):
    """Ordering, holding, safety stock and shortage."""
    setup, carrying, points = terms(problem, model, policy.f, policy.cte)
    safety = shortage = 0
    if policy.service:
        levels = [*policy.service, *policy.warehouse_service]
        for (h, penalty, m, u, v), level in zip(points, levels, strict=True):
            z, s = NORMAL.inv_cdf(level), math.sqrt(u * t0 + v)
            safety += h * z * s
            shortage += penalty * _loss(z) * s * m / t0
    return setup / t0, carrying * t0 / 2, safety, shortage


def feasible_ratios(problem, limit):
    """Every (f, cte) that meets the constraints."""
    values = sorted({Fraction(n) ** power for n in range(1, limit + 1) for power in (1, -1)})
    choices = []
    for retailer in problem.retailers:
        own = [n for n, item in enumerate(problem.items) if item.retailer == retailer.name]
        choices.append(
            [
                (f, dict(zip(own, ctes, strict=True)))
                for f in values
                for ctes in itertools.product(range(1, limit + 1), repeat=len(own))
                if 1 in ctes and (f < 1 or all(f % c == 0 or c % f == 0 for c in ctes))
            ]
        )
    for combination in itertools.product(*choices):
        cte = {n: c for _, part in combination for n, c in part.items()}
        yield [f for f, _ in combination], [cte[n] for n in sorted(cte)]


def optimum(problem, model, limit, stochastic, cycle="optimal"):
    """The least cost of any feasible policy, under the model's default service levels."""
    every = [terms(problem, model, f, cte) for f, cte in feasible_ratios(problem, limit)]
    setup, carrying = np.array([e[:2] for e in every]).T
    points = np.array([e[2] for e in every], dtype=float)

    def total(t0, chosen=slice(None)):
        steady = setup[chosen] / t0 + carrying[chosen] * t0 / 2
        return steady + _risk(problem, model, points[chosen], t0) if stochastic else steady

    if cycle == "formula":
        return total(np.sqrt(setup / carrying)).min()
    if cycle != "optimal":
        return total(np.full(len(every), cycle)).min()
    centre = np.sqrt(2 * setup / carrying)
    if not stochastic:
        return total(centre).min()
    steps = np.linspace(-5, 5, 101)
    scan = np.array([total(centre * math.exp(step)) for step in steps])
    best = scan.min()
    for at, n in zip(*np.nonzero(scan < 1.003 * best), strict=True):
        # A grid of service levels gives several dips, so this is a scan and not a descent.
        near = centre[n] * np.exp(steps[at] + np.linspace(-0.05, 0.05, 201))
        best = min(best, total(near, [n] * len(near)).min())
    return best


def _risk(problem, model, points, t0):
    h, penalty, m, u, v = np.moveaxis(points, 2, 0)
    spread, items = np.sqrt(u * t0[:, None] + v), len(problem.items)
    safety, shortage = h * spread, penalty * spread * m / t0[:, None]
    floor = np.array([item.min_service for item in problem.items] + [0] * len(problem.products))

    def at(level):
        z = special.ndtri(level)
        return safety * z + shortage * (
            np.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * (1 - level)
        )

    if model == "corrected":
        level = 1 - safety / np.maximum(shortage, 1e-100)
        return at(level.clip(np.maximum(floor, 0.6), 0.999)).sum(axis=1)
    grid = np.array([np.where(p >= floor - 1e-9, at(p), np.inf) for p in np.linspace(0.6, 0.95, 8)])
    return grid[:, :, :items].min(axis=0).sum(axis=1) + grid[:, :, items:].sum(axis=2).min(axis=0)
