"""The policies on the Policy sheet, as solved or as the user has overtyped them."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, TypeVar

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import LAST_ROW, Grid, address
from xl_owmr.layout import results
from xl_owmr.layout.settings import ROWS
from xl_owmr.model.arrays import is_whole
from xl_owmr.model.calendar import Calendar
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of
from xl_owmr.model.plan import Plan, cost
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import LARGEST, SMALLEST, Problem, data_of
from xl_owmr.model.purchasing import has_several_suppliers, supplier_labels
from xl_owmr.model.settings import resolved
from xl_owmr.reading.parameters.settings import parse_setting
from xl_owmr.reading.parameters.workbook import Workbook, naming_cells
from xl_owmr.reading.saved.rhythm import (
    Rhythm,
    policy_fields,
    read_day,
    read_purchases,
    read_rhythm,
    supplier_fields,
)
from xl_owmr.reading.values.numbers import NotANumber, Numbers
from xl_owmr.reading.values.text import is_blank
from xl_owmr.search.solver import VERSIONS

T = TypeVar("T")
Place = tuple[int, int]
_ANY = Rhythm(("Mon",), 1)
_of_retailer, _of_item = (partial(read_rhythm, of_item=each) for each in (False, True))
#: The labels of the blocks that have one row or one column
_LABELS = {results.F_LABEL, results.DAYS_LABEL, results.CYCLE_LABEL}
_BLOCKS = (
    *(results.F_TITLE, results.CTE_TITLE, results.DAYS_TITLE, results.ITEM_DAYS_TITLE),
    *(results.SUPPLIERS_TITLE, results.CYCLES_TITLE),
    *(results.SERVICE_TITLE, results.WAREHOUSE_TITLE),
)


class PolicySheet:
    """Finds each part by its label, so that rows may have been inserted above it."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        #: The settings that the sheet was solved under, which flags may have set
        self.solved_with: dict[str, str | float] = {}
        self._t0: dict[str, Place] = {}
        self._day: dict[str, Place] = {}
        self._cells: dict[tuple[str, str], dict[tuple[str, str], Place]] = {}
        self._numbers = Numbers(())
        self._faults: list[Fault] = []
        version, rows = None, iter(grid.rows)
        headings = {results.heading(name): name for name in VERSIONS}
        headings[results.AS_SOLVED] = results.AS_SOLVED
        recorded = {results.solved_with(ROWS[key].label): key for key in results.RECORDED}
        for row in rows:
            label = str(grid.at(row, 0))
            if label in headings:
                version = headings[label]
            elif label in recorded:
                self._record(recorded[label], row)
            elif version and label == results.T0_LABEL:
                self._t0[version] = row, 1
            elif version and label == results.DAY_LABEL:
                self._day[version] = row, 1
            elif version and (title := label.removesuffix(results.LISTED)) in _BLOCKS:
                self._cells[version, title] = dict(self._block(row, title != label, rows))

    @classmethod
    def find(cls, book: Book) -> "PolicySheet | None":
        """Return the Policy sheet, if Solve wrote one and it has not been cleared."""
        name = results.own_sheet(book, results.POLICY)
        sheet = cls(book.grid(name, LAST_ROW + 1)) if name else None
        return sheet if sheet and sheet.versions else None

    @property
    def versions(self) -> list[str]:
        """The versions that the sheet has. The last is the current policy."""
        return [
            version
            for version in VERSIONS
            if version in self._t0 or self._has(version, results.SUPPLIERS_TITLE)
        ]

    def holds(self, product: str, retailer: str) -> bool:
        """Whether the current policy has anything for an item."""
        title = results.ITEM_DAYS_TITLE if self._is_weekly(self.versions[-1]) else results.CTE_TITLE
        place = self.place(self.versions[-1], title, product, retailer)
        return place is not None and self.grid.at(*place) != results.NOT_CARRIED

    def place(self, version: str, title: str, down: str = "", across: str = "") -> Place | None:
        """The cell of a block with these labels or, with none, the one beside the title."""
        if title in (results.T0_LABEL, results.DAY_LABEL):
            return (self._t0 if title == results.T0_LABEL else self._day).get(version)
        return self._cells.get((version, title), {}).get((key_of(down), key_of(across)))

    def plan(self, workbook: Workbook, version: str | None = None) -> Plan:
        """Price one version, by default the current one, with the parameters as they are now."""
        policy = self.policy(workbook, version or self.versions[-1])
        with naming_cells(workbook):
            return cost(workbook.problem, policy, workbook.settings)

    def policy(self, workbook: Workbook, version: str, t0: float | None = None) -> Policy:
        """Read one version. Another ``t0`` keeps its ratios or, if it has them, its days."""
        if version not in self.versions:
            text = f"There is no {version} policy here. Give demand some variability, and solve."
            raise InputError(Fault(text, self.grid.name))
        problem, calendar = workbook.problem, resolved(workbook.settings).calendar
        if calendar.weekly != self._is_weekly(version):
            has = "no order days" if calendar.weekly else "order days"
            text = f"This policy has {has}, and the Calendar is now {calendar.kind}. Solve again."
            place = self._t0.get(version)
            raise InputError(Fault(text, self.grid.name, place and address(*place)))
        if version not in self._t0 or has_several_suppliers(data_of(problem)):
            fields = self._suppliers(problem, version, calendar)
        else:
            fields = self._warehouse(version, calendar, t0)
        items = [item[:2] for item in problem.items]
        if calendar.weekly:
            fields |= self._days(problem, version, fields["t0"] / calendar.step)
        else:
            fields["f"] = self._ratios(problem, version, fields["t0"])
            fields["cte"] = self._values(version, results.CTE_TITLE, items)
        if version == "stochastic":
            products = ((product.name, results.WAREHOUSE) for product in problem.products)
            fields["service"] = self._values(version, results.SERVICE_TITLE, items, share=True)
            fields["warehouse_service"] = self._values(
                version, results.WAREHOUSE_TITLE, products, share=True
            )
        if self._faults:
            faults, self._faults = self._faults, []
            raise InputError(*dict.fromkeys(faults))
        return Policy(**fields)

    def _has(self, version: str, title: str) -> bool:
        return (version, title) in self._cells

    def _is_weekly(self, version: str) -> bool:
        return self._has(version, results.DAYS_TITLE) or version in self._day

    def _warehouse(self, version: str, calendar: Calendar, t0: float | None) -> dict[str, Any]:
        place, faults = self._t0[version], len(self._faults)
        if t0 is None and (calendar.weekly or not is_blank(self.grid.at(*place))):
            t0 = self._number(place)
        if not (t0 and calendar.weekly):
            return {"t0": t0}
        if len(self._faults) == faults and not is_whole(t0 / calendar.step):
            self._refuse("With the Calendar weekdays, type whole weeks.", place)
        day = self._day.get(version, (place[0] + 1, 1))
        return {"t0": t0, "warehouse_day": self._words(day, read_day, "Mon")}

    def _suppliers(self, problem: Problem, version: str, calendar: Calendar) -> dict[str, Any]:
        label = results.DAYS_LABEL if calendar.weekly else results.CYCLE_LABEL
        names = [(name, label) for name in supplier_labels(problem)]
        if calendar.weekly:
            places = self._places(version, results.SUPPLIERS_TITLE, names)
            rhythms = [self._words(place, read_purchases, _ANY) for place in places]
            return supplier_fields(rhythms, calendar.step)
        cycles = self._values(version, results.SUPPLIERS_TITLE, names)
        return {"t0": max(cycles), "supplier_cycles": cycles}

    def _ratios(self, problem: Problem, version: str, t0: float | None) -> list[float]:
        if t0 and self._has(version, results.CYCLES_TITLE):
            names = ((results.CYCLE_LABEL, retailer.name) for retailer in problem.retailers)
            return [t0 / cycle for cycle in self._values(version, results.CYCLES_TITLE, names)]
        names = ((results.F_LABEL, retailer.name) for retailer in problem.retailers)
        return self._values(version, results.F_TITLE, names)

    def _days(self, problem: Problem, version: str, weeks: float) -> dict[str, Any]:
        names = ((results.DAYS_LABEL, retailer.name) for retailer in problem.retailers)
        retailers = self._places(version, results.DAYS_TITLE, names)
        items = self._places(version, results.ITEM_DAYS_TITLE, (i[:2] for i in problem.items))
        return policy_fields(
            problem,
            weeks,
            [self._words(place, _of_retailer, _ANY) for place in retailers],
            [self._words(place, _of_item, _ANY) for place in items],
        )

    def _record(self, key: str, row: int) -> None:
        try:
            if value := parse_setting(ROWS[key], self.grid.at(row, 1), self._numbers):
                self.solved_with[key] = value
        except ValueError as error:
            raise InputError(Fault(str(error), self.grid.name, address(row, 1))) from None

    def _block(
        self, title: int, listed: bool, rows: Iterator[int]
    ) -> Iterator[tuple[tuple[str, str], Place]]:
        """Take a block's rows off ``rows``, so that no product's name is taken for a label."""
        grid, row = self.grid, title + 1
        heads = list(map(key_of, grid.rows.get(row, [])))
        while not is_blank(grid.at(row, 0)):
            next(rows)
            key = key_of(grid.at(row, 0))
            if row > title + 1 and listed:
                yield (key, key_of(grid.at(row, 1))), (row, 2)
            elif row > title + 1:
                yield from (((key, head), (row, n)) for n, head in enumerate(heads) if n)
            row += 1

    def _places(
        self, version: str, title: str, names: Iterable[tuple[str, str]]
    ) -> Iterator[Place | None]:
        for pair in names:
            place = self.place(version, title, *pair)
            if place is None or self.grid.at(*place) == results.NOT_CARRIED:
                who = " at ".join(str(name) for name in pair if name not in _LABELS)
                self._refuse(f"The policy has nothing for {who}. Solve again.", place)
                place = None
            yield place

    def _values(
        self, version: str, title: str, names: Iterable[tuple[str, str]], share: bool = False
    ) -> list[float]:
        places = self._places(version, title, names)
        return [self._number(place, share) if place else 0.5 for place in places]

    def _number(self, place: Place, share: bool = False) -> float:
        value = self.grid.at(*place)
        text = "Type a level between 0% and 100%." if share else "Type a number above 0."
        try:
            if not is_blank(value):
                number = self._numbers.read(value)
                if SMALLEST <= number < (1 if share else LARGEST):
                    return number
        except NotANumber as error:
            text = str(error)
        self._refuse(text, place)
        return 0.5

    def _words(self, place: Place | None, read: Callable[[object], T], otherwise: T) -> T:
        try:
            if place:
                return read(self.grid.at(*place))
        except InputError as error:
            self._refuse(str(error), place)
        return otherwise

    def _refuse(self, text: str, place: Place | None) -> None:
        """Note a fault. Its reader goes on with any value, so that all are reported at once."""
        self._faults.append(Fault(text, self.grid.name, place and address(*place)))
