"""When something is ordered under the calendar ``weekdays``, in a planner's words."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from xl_owmr.model.calendar import DAYS, as_names, parse_days, write_days
from xl_owmr.model.errors import InputError
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.model.problem import Problem, data_of

#: An item that is on every order of its retailer
ALL = "all"
EXAMPLES = '"Mon, Thu", "Mon-Fri" or "Tue, every 2 weeks"'
_EVERY = re.compile(r"(.*?)[\s,]*every\s*(\d{0,6})\s*weeks?", re.IGNORECASE)


class Rhythm(NamedTuple):
    """These days, in every ``weeks``-th week. What an item leaves empty is its retailer's."""

    days: tuple[str, ...] = ()
    weeks: int = 0

    def __str__(self) -> str:
        every = f"every {self.weeks} weeks" if self.weeks > 1 else ""
        return ", ".join(filter(None, (write_days(self.days), every))) or ALL

    def within(self, retailer: "Rhythm") -> "Rhythm":
        """An item's rhythm in full."""
        return Rhythm(self.days or retailer.days, self.weeks or retailer.weeks)

    def beside(self, retailer: "Rhythm") -> "Rhythm":
        """The reverse: only what differs, so that the item follows when its retailer moves."""
        if self.days != retailer.days:
            return self
        return Rhythm((), 0 if self.weeks == retailer.weeks else self.weeks)


@lru_cache(maxsize=1024)
def read_rhythm(text: object, of_item: bool) -> Rhythm:
    """Read what `Rhythm` writes. Raises `InputError`."""
    if isinstance(text, str):
        if of_item and text.strip().lower() == ALL:
            return Rhythm()
        every = _EVERY.fullmatch(text.strip())
        days, weeks = (every[1], int(every[2] or 1)) if every else (text, 1)
        try:
            named = parse_days(days)
        except InputError:
            named, weeks = (), 0
        if weeks and (named or (every and of_item)):
            return Rhythm(named, weeks)
    mend = f', or "{ALL}" for every order of its retailer' if of_item else ""
    raise InputError(f"Type days, as in {EXAMPLES}{mend}.")


def read_day(text: object) -> str:
    """Read the warehouse's one day. Raises `InputError`."""
    if not isinstance(text, str) or len(days := parse_days(text)) != 1:
        raise InputError("The warehouse orders on one day of the week. Type it, as in Mon.")
    return days[0]


def rhythms_of(plan: Plan) -> tuple[list[Rhythm], list[Rhythm]]:
    """The retailers' and the items' rhythms, in full."""
    on = evaluation_of(plan).timetable.weekdays
    assert on
    rhythm = lru_cache(maxsize=None)(lambda days, weeks: Rhythm(as_names(days), weeks))
    return (
        list(map(rhythm, on.days.tolist(), on.weeks.tolist())),
        list(map(rhythm, on.item_days.tolist(), on.item_weeks.tolist())),
    )


def supplier_rhythms(plan: Plan) -> list[Rhythm]:
    """Each supplier's day and weeks."""
    evaluation = evaluation_of(plan)
    on, step = evaluation.timetable.weekdays, evaluation.rules.calendar.step
    assert on
    pairs = zip(
        on.supplier_days.tolist(), evaluation.timetable.supplier_cycle.tolist(), strict=True
    )
    return [Rhythm((DAYS[day],), round(cycle / step)) for day, cycle in pairs]


def read_purchases(text: object) -> Rhythm:
    """Read a supplier's day and weeks. Raises `InputError`."""
    with suppress(InputError):
        if len((rhythm := read_rhythm(text, False)).days) == 1:
            return rhythm
    raise InputError('A supplier has one order day. Type it, as in "Tue" or "Tue, every 2 weeks".')


def supplier_fields(rhythms: Sequence[Rhythm], week: float) -> dict[str, Any]:
    """The fields of a `Policy` that suppliers' rhythms decide, where a week is so long."""
    cycles = [rhythm.weeks * week for rhythm in rhythms]
    days = [rhythm.days[0] for rhythm in rhythms]
    return {"t0": max(cycles), "supplier_cycles": cycles, "supplier_days": days}


def policy_fields(
    problem: Problem, weeks: float, retailers: Sequence[Rhythm], items: Sequence[Rhythm]
) -> dict[str, Any]:
    """The fields of a `Policy` that rhythms decide, with a warehouse cycle of so many weeks."""
    theirs = [retailers[j] for j in data_of(problem).retailer.tolist()]
    items = list(map(Rhythm.within, items, theirs))
    return {
        "f": [len(rhythm.days) * weeks / rhythm.weeks for rhythm in retailers],
        "cte": [
            len(retailer.days) * item.weeks / (retailer.weeks * len(item.days))
            for item, retailer in zip(items, theirs, strict=True)
        ],
        "days": [rhythm.days for rhythm in retailers],
        "item_days": [rhythm.days for rhythm in items],
    }
