"""Sales made from arrays, which end just before `MONDAY`."""

from datetime import date, timedelta

import numpy as np

from xl_owmr.model.records import Event
from xl_owmr.planning.ledger import Ledger
from xl_owmr.planning.periods import Periods

MONDAY = date(2027, 1, 4)


def ledger(sold, unit="week", shops=6, dated=True, items=None, **marks):
    """Item n is P{n // shops} at R{n % shops}."""
    sold = np.array(sold, float)
    count, periods = sold.shape
    if dated and unit in ("day", "week", "month"):
        end = Periods(unit, range(0)).holding(MONDAY)
        calendar = Periods(unit, range(end - periods, end))
    else:
        calendar = Periods(None, range(1, periods + 1), span=unit)
    items = items or [(f"P{n // shops}", f"R{n % shops}") for n in range(count)]
    return Ledger(items, calendar, sold, None, (), **marks)


def in_week(name, week, weeks=1, **fields):
    """An event in whole weeks, where 0 is the first that is forecast."""
    start = MONDAY + timedelta(weeks=int(week))
    return Event(name, start, start + timedelta(7 * weeks - 1), **fields)
