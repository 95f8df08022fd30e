"""Who else has a claim on a warehouse that cannot expedite, beside those who order today."""

from dataclasses import replace

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.tolerances import INSTANT
from xl_owmr.ordering.diary import Diary
from xl_owmr.ordering.inventory import Inventory
from xl_owmr.ordering.lines import OrderLines


def next_supply(diary: Diary, now: float, stock: Inventory) -> Floats:
    """By product: when the warehouse next receives any, after this time."""
    points = np.arange(len(diary.evaluation.data.demand), len(diary.lead_time))
    point, arrives, _ = stock.coming.only(stock.coming.quantity > 0)
    # What has no date was bought at one of the turns whose deliveries are still to come.
    lead_time = diary.lead_time[points]
    since = now - np.isin(points, point[np.isnan(arrives)]) * lead_time
    since += 2 * INSTANT * (since + lead_time <= now + INSTANT)
    supply = np.full(len(diary.lead_time), np.inf)
    supply[points] = diary.arrival(points, diary.next_order(points, since))
    dated = arrives > now + INSTANT
    np.minimum.at(supply, point[dated], arrives[dated])
    return supply[points]


def apart(today: OrderLines, need: Floats, later: OrderLines) -> tuple[OrderLines, OrderLines]:
    """The lines of today that no later turn follows, and the claims of the later turns.

    ``later`` has each item's orders from today until the next supply. What today's lines ask less
    than their ``need`` has been settled by the buyer's own figures, and is no claim any more.
    """
    size = max(today.turns.point.max(), later.turns.point.max(initial=0)) + 1
    figures, asked = np.zeros((3, size)), np.nan_to_num(today.quantity)
    figures[0] = -np.inf
    figures[:, today.turns.point] = today.turns.placed, asked, np.nan_to_num(need) - asked
    later = later[later.turns.placed > figures[0, later.turns.point] + INSTANT]
    _, least, settled = figures[:, later.turns.point].clip(0)
    quantity = np.maximum(later.quantity - settled, least)
    later = replace(later, position=later.position + settled, quantity=quantity)
    return today[~np.isin(today.turns.point, later.turns.point)], later
