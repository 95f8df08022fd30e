"""The lead times of a week with no holiday, by the day of the order, from Monday.

Delivery days and working days lengthen some of them. Only the calendar ``weekdays`` knows on which
day an order is placed, so the others plan with the lead times as they are given.
"""

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.calendar import ANY_DAY, Calendar
from xl_owmr.model.data import Data
from xl_owmr.model.deliveries import OpeningDays


def retailer_delays(data: Data, calendar: Calendar) -> Floats:
    """By retailer and day: how much later than its lead time an order arrives, in time units."""
    lead = np.empty_like(data.joint_cost_by_retailer)
    lead[data.retailer] = data.lead_time
    days, working = data.delivery_days_by_retailer, data.working_days_by_retailer
    return _delays(lead, days, working, calendar)


def purchase_lead_times(data: Data, calendar: Calendar) -> Floats:
    """By product and day: the time that a purchase takes to arrive."""
    lead, days = data.lead_time_by_product, data.delivery_days_by_supplier[data.supplier_by_product]
    return lead[:, None] + _delays(lead, days, data.working_days_by_product, calendar)


def _delays(lead: Floats, delivery_days: Ints, working: Bools, calendar: Calendar) -> Floats:
    delays, kinds = np.zeros((len(lead), 7)), 2 * delivery_days + working
    for kind in set(kinds.tolist()) - {2 * ANY_DAY} if calendar.weekly else ():
        rows = np.flatnonzero(kinds == kind)
        opening = OpeningDays(delivery_days=kind // 2, working_days=bool(kind % 2))
        days, weekday = np.broadcast_arrays(lead[rows, None] / calendar.day, np.arange(7))
        delays[rows] = (opening.lead_days(weekday, days) - days).clip(0) * calendar.day
    return delays
