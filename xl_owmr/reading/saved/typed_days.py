"""The days that a planner has typed over on the Policy sheet, which the next Solve keeps."""

from collections.abc import Callable
from dataclasses import dataclass, field

from xl_owmr.cells.grid import address
from xl_owmr.layout import results
from xl_owmr.model.arrays import is_whole
from xl_owmr.model.calendar import as_bits, as_names, write_days
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.kept import Fixed, Kept
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.purchasing import has_several_suppliers, order_days, supplier_labels
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.model.wording import some
from xl_owmr.reading.saved.policy import Place, PolicySheet
from xl_owmr.reading.saved.rhythm import Rhythm, read_day, read_purchases, read_rhythm
from xl_owmr.reading.values.text import is_blank

_MEND = "Or clear the cell, and Solve chooses."


@dataclass(frozen=True)
class TypedDays:
    """What is to be kept, and the cells of the Policy sheet that say so."""

    kept: Kept = field(default_factory=Kept)
    #: Whose days each cell holds
    cells: dict[str, str] = field(default_factory=dict)

    @property
    def warning(self) -> str:
        return (
            f"Solve has kept the days typed on {results.POLICY} for "
            f"{some([*dict.fromkeys(self.cells.values())])}, and its proof is among the policies "
            "that have them. Clear those cells to let it choose."
        )

    def refusal(self) -> InputError:
        """For days that no policy within the limits has."""
        first, *rest = self.cells
        others = f" and in {some(rest)}" if rest else ""
        text = (
            f"No policy keeps the days typed here{others}. An item's orders must be among its "
            "retailer's, fit its supplier's cycle, and keep to the limits. Change them, or clear "
            "them and Solve chooses."
        )
        return InputError(Fault(text, results.POLICY, first))


def typed_days(sheet: PolicySheet | None, problem: Problem, settings: Settings) -> TypedDays:
    """Compare the current policy's days with those that Solve recorded. Raises `InputError`."""
    if sheet is None or not resolved(settings).calendar.weekly:
        return TypedDays()
    return _Reader(sheet, problem, settings).read()


class _Reader:
    def __init__(self, sheet: PolicySheet, problem: Problem, settings: Settings) -> None:
        self.sheet, self.problem, self.data = sheet, problem, data_of(problem)
        self.calendar = resolved(settings).calendar
        self.cells: dict[str, str] = {}

    def read(self) -> TypedDays:
        retailers, items = {}, {}
        for j, retailer in enumerate(self.problem.retailers):
            if place := self._typed(results.DAYS_TITLE, results.DAYS_LABEL, retailer.name):
                allowed = self.data.days_by_retailer[j]
                retailers[j] = self._fixed(place, retailer.name, allowed, _of_retailer)
        for i, item in enumerate(self.problem.items):
            if place := self._typed(results.ITEM_DAYS_TITLE, *item[:2]):
                allowed = self.data.days_by_retailer[self.data.retailer[i]]
                who = f"{item.product} at {item.retailer}"
                items[i] = self._fixed(place, who, allowed, _of_item)
                if items[i] == (0, 0):
                    items[i] = self._all_of(int(self.data.retailer[i]), retailers)
        return TypedDays(Kept(self._suppliers(), retailers, items), self.cells)

    def _all_of(self, j: int, retailers: dict[int, Fixed]) -> Fixed:
        """An item that is on every order of its retailer fixes that retailer's days too."""
        name, version = self.problem.retailers[j].name, self.sheet.versions[-1]
        place = self.sheet.place(version, results.DAYS_TITLE, results.DAYS_LABEL, name)
        if place and not is_blank(self.sheet.grid.at(*place)):
            retailers[j] = self._fixed(place, name, self.data.days_by_retailer[j], _of_retailer)
        return retailers.get(j, Fixed(0, 0))

    def _suppliers(self) -> dict[int, Fixed]:
        allowed, fixed = order_days(self.data, self.calendar), {}
        for s, name in enumerate(supplier_labels(self.problem)):
            if place := self._typed(results.SUPPLIERS_TITLE, name, results.DAYS_LABEL):
                fixed[s] = self._fixed(place, name, allowed[s], read_purchases)
        if fixed or has_several_suppliers(self.data):
            return fixed
        days, weeks = (
            self._fixed(place, "the warehouse", allowed[0], read)
            if (place := self._typed(label))
            else Fixed(0, 0)
            for label, read in ((results.DAY_LABEL, _of_day), (results.T0_LABEL, self._of_cycle))
        )
        return {0: Fixed(days.days, weeks.weeks)} if days.days or weeks.weeks else {}

    def _typed(self, title: str, down: str = "", across: str = "") -> Place | None:
        """A cell of the current policy, if it is not empty and not as solved."""
        place, record = (
            self.sheet.place(version, title, down, across)
            for version in (self.sheet.versions[-1], results.AS_SOLVED)
        )
        if not (place and record):
            return None
        now, then = self.sheet.grid.at(*place), self.sheet.grid.at(*record)
        return None if is_blank(now) or now in (then, results.NOT_CARRIED) else place

    def _fixed(
        self, place: Place, who: str, allowed: int, read: Callable[[object], Rhythm]
    ) -> Fixed:
        cell = address(*place)
        self.cells[cell] = str(who)
        try:
            rhythm = read(self.sheet.grid.at(*place))
            days = as_bits(rhythm.days) if rhythm.days else 0
            if barred := days & ~int(allowed):
                raise InputError(
                    f"The Order days do not allow {write_days(as_names(barred))} for {who}. "
                    "Change those, or this."
                )
        except InputError as error:
            raise InputError(Fault(f"{error} {_MEND}", results.POLICY, cell)) from None
        return Fixed(days, rhythm.weeks)

    def _of_cycle(self, value: object) -> Rhythm:
        if not (isinstance(value, float) and is_whole(value / self.calendar.step)):
            raise InputError("With the Calendar weekdays, type whole weeks.")
        return Rhythm((), round(min(value / self.calendar.step, 1e6)))


def _of_day(value: object) -> Rhythm:
    return Rhythm((read_day(value),))


def _of_retailer(value: object) -> Rhythm:
    return read_rhythm(value, False)


def _of_item(value: object) -> Rhythm:
    return read_rhythm(value, True)
