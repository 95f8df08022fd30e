"""Whether a file's dates have the day or the month first."""

from collections.abc import Iterable
from datetime import date

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.reading.values.dates import Moment, NotAPeriod, only_day, readings


class Dates:
    """Reads dates in the one order of day and month that a file's other dates show."""

    def __init__(self, values: Iterable[Value], order: str | None) -> None:
        self._readings = {value: readings(value) for value in set(values)}
        orders = {order for found in self._readings.values() if len(found) == 1 for order in found}
        self._order = order or (orders.pop() if len(orders) == 1 else None)
        self._mixed = len(orders) > 1
        #: The true day of each date whose day and month a spreadsheet has swapped
        self.swapped = self._swapped() if self._order and not self._mixed else {}

    def _swapped(self) -> dict[Value, Moment]:
        """Under another locale, 06/01 becomes the first of June, and 13/01 stays text."""
        texts, made = list[int](), dict[Value, date]()
        for value, found in self._readings.items():
            if len(found) == 1:
                texts += [moment.number for moment in found.values()]
            elif day := only_day(found.values()):
                made[value] = day
        if len(texts) < 2 or any(day.day > 12 for day in made.values()):
            return {}
        true = {
            v: date(d.year, d.day, d.month).toordinal() for v, d in made.items() if d.day != d.month
        }
        before, after = [*texts, *(made[v].toordinal() for v in true)], [*texts, *true.values()]
        if len(true) < 2 or max(after) - min(after) > max(before) - min(before) + 12:
            return {}
        return {value: Moment("date", day) for value, day in true.items()}

    def read(self, value: Value) -> Moment:
        """Return what a cell means, or raise `NotAPeriod`."""
        if isinstance(value, Unreadable):
            raise NotAPeriod(value.complaint())
        if value in self.swapped:
            return self.swapped[value]
        found = self._readings[value]
        if self._order:
            found = {order: moment for order, moment in found.items() if order == self._order}
        if not found:
            what = "The cell is empty." if value is None else f"{value!r} is no date or period."
            raise NotAPeriod(f"{what} Type a date such as 2026-01-31, or a whole number.")
        if len(set(found.values())) > 1 or (self._mixed and len(found) == 1):
            raise NotAPeriod(
                f"{value!r} is ambiguous: the file does not show whether the day or the month "
                "comes first. Say which with --dates dmy or --dates mdy (the setting Date order)."
            )
        return next(iter(found.values()))
