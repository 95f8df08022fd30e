"""A workbook's dates and forecasts, in the time of its plan."""

from datetime import date, timedelta

from xl_owmr.model.settings import Settings
from xl_owmr.ordering.clock import Clock
from xl_owmr.reading.values.units import span_named


def clock_of(settings: Settings, day: date) -> Clock | None:
    """The plan's clock, unless its time unit has no known length.

    With no Start date the plan begins on ``day``, or under ``weekdays`` on the Monday of its week.
    """
    if not (span := span_named(settings.time_unit)):
        return None
    begins = day - timedelta(day.weekday()) if settings.calendar == "weekdays" else day
    return Clock(settings.start_date or begins, span.days)
