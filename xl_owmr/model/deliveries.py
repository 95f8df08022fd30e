"""The days on which a retailer or a supplier takes orders and deliveries."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import ANY_DAY, as_bits

Days = NDArray[np.datetime64]
#: A lead time this near to whole days is those days: 0.2857 weeks is two.
NEAR_A_DAY = 0.05
_WORKING = as_bits("Mon-Fri")
_A_MONDAY = np.datetime64("2024-01-01")


def whole_days(days: Floats) -> Ints:
    """The midnights that pass in a lead time of so many days, counted from a midnight."""
    return np.floor(np.minimum(days, 1e6) + NEAR_A_DAY).astype(np.intp)


@dataclass(frozen=True)
class OpeningDays:
    """Sets of weekdays, as `calendar.as_bits` gives them, and the holidays on which none holds."""

    order_days: int = ANY_DAY
    delivery_days: int = ANY_DAY
    #: Whether a lead time counts only Monday to Friday, and no holiday
    working_days: bool = False
    #: The first and the last day of each
    holidays: tuple[tuple[np.datetime64, np.datetime64], ...] = ()

    def order_day(self, days: Days, roll: Literal["forward", "backward"] = "forward") -> Days:
        """Each day if an order can be placed on it, or else the next such day, or the last."""
        return np.busday_offset(days, 0, roll, busdaycal=self._calendars[0])

    def delivery_day(self, placed: Days, lead_days: Ints) -> Days:
        """When orders arrive: a lead time later, or on the first delivery day after that.

        >>> thursday = np.array(["2027-01-07"], "datetime64[D]")
        >>> print(OpeningDays(working_days=True).delivery_day(thursday, np.array([2])))
        ['2027-01-11']
        """
        _, deliveries, work = self._calendars
        ready = np.maximum(np.busday_offset(placed, lead_days, "backward", busdaycal=work), placed)
        return np.busday_offset(ready, 0, "forward", busdaycal=deliveries)

    def lead_days(self, weekday: Ints, lead_days: Floats) -> Floats:
        """The days that an order really takes in a week with no holiday. Monday is 0."""
        placed, plain = _A_MONDAY + weekday, whole_days(lead_days)
        taken = (self.delivery_day(placed, plain) - placed).astype(float)
        return np.where(taken == plain, lead_days, taken)

    @cached_property
    def _calendars(self) -> list[np.busdaycalendar]:
        closed = [np.arange(first, last + 1) for first, last in self.holidays]
        holidays = np.concatenate([np.empty(0, "datetime64[D]"), *closed])
        work = (_WORKING, holidays) if self.working_days else (ANY_DAY, holidays[:0])
        return [
            np.busdaycalendar([bits >> day & 1 for day in range(7)], off)
            for bits, off in ((self.order_days, holidays), (self.delivery_days, holidays), work)
        ]
