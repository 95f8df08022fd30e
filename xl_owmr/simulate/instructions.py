"""What a replay is told of a plan, and how it rounds orders to packs."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Bools, Floats
from xl_owmr.model.problem import Problem, data_of


@dataclass(frozen=True, eq=False)
class Instructions:
    """What a planner is told to do. Packs and lead times are the problem's."""

    t0: float
    #: The time after which a retailer's orders repeat, and an item's
    retailer_period: Floats
    item_period: Floats
    #: A row for each item, with the time and the level of each order in its period. Where an item
    #: has fewer orders than others, its row ends in -1.
    order_times: Floats
    order_up_to: Floats
    #: By product: a time at which the warehouse buys, and what it adds to the orders it expects
    purchase: Floats
    warehouse_buffer: Floats
    #: The items whose demand the plan takes to be certain
    certain: Bools


def has_packs(problem: Problem) -> bool:
    """Whether anything is ordered in whole packs."""
    data = data_of(problem)
    return bool(data.pack_size.any() or data.pack_size_by_product.any())


def in_packs(wanted: Floats, pack: Floats, opening: Floats) -> Floats:
    """The least total that is not below ``wanted``, and whole packs away from ``opening``."""
    if not pack.any():
        return wanted + 0 * opening
    packs = np.ceil((wanted - opening) / np.where(pack > 0, pack, 1) - 1e-7)
    return np.where(pack > 0, opening + packs * pack, wanted)


def openings(runs: int, points: int, seed: int) -> Floats:
    """The part of a pack with which each run starts each point, shuffled from point to point."""
    parts = np.tile((np.arange(runs)[:, None] + 0.5) / runs, points)
    return np.random.default_rng(seed).permuted(parts, axis=0)[..., None]
