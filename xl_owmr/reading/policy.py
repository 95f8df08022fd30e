"""The policies on the Policy sheet, as solved or as the user has overtyped them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import LAST_ROW, Grid, address
from xl_owmr.layout import results
from xl_owmr.layout.settings import ROWS
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.policy import Policy
from xl_owmr.model.problem import LARGEST, SMALLEST, Problem
from xl_owmr.reading.numbers import NotANumber, Numbers
from xl_owmr.reading.settings import parse_setting
from xl_owmr.reading.text import is_blank, key_of
from xl_owmr.search.solver import VERSIONS

Place = tuple[int, int]
_BLOCKS = (results.F_TITLE, results.CTE_TITLE, results.SERVICE_TITLE, results.WAREHOUSE_TITLE)


class PolicySheet:
    """Finds each part by its label, so that rows may have been inserted above it."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        #: The settings that the sheet was solved under, which flags may have set
        self.solved_with: dict[str, str | float] = {}
        self._t0: dict[str, Place] = {}
        self._cells: dict[tuple[str, str], dict[tuple[str, str], Place]] = {}
        self._numbers = Numbers(())
        self._faults: list[Fault] = []
        version, rows = None, iter(grid.rows)
        headings = {results.heading(name): name for name in VERSIONS}
        recorded = {results.solved_with(ROWS[key].label): key for key in results.RECORDED}
        for row in rows:
            label = str(grid.at(row, 0))
            if label in headings:
                version = headings[label]
            elif label in recorded:
                self._record(recorded[label], row)
            elif version and label == results.T0_LABEL:
                self._t0[version] = row, 1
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
        return [version for version in VERSIONS if version in self._t0]

    def policy(self, problem: Problem, version: str) -> Policy:
        """Read one version, for the problem as it is now."""
        if version not in self._t0:
            text = f"There is no {version} policy here. Give demand some variability, and solve."
            raise InputError(Fault(text, self.grid.name))
        items = [item[:2] for item in problem.items]
        f = self._values(
            version, results.F_TITLE, ((results.F_LABEL, r.name) for r in problem.retailers)
        )
        cte = self._values(version, results.CTE_TITLE, items)
        t0 = None if is_blank(self.grid.at(*self._t0[version])) else self._number(self._t0[version])
        policy = Policy(f, cte, t0)
        if version == "stochastic":
            products = ((product.name, results.WAREHOUSE) for product in problem.products)
            policy = replace(
                policy,
                service=self._values(version, results.SERVICE_TITLE, items, share=True),
                warehouse_service=self._values(
                    version, results.WAREHOUSE_TITLE, products, share=True
                ),
            )
        if self._faults:
            faults, self._faults = self._faults, []
            raise InputError(*dict.fromkeys(faults))
        return policy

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

    def _values(
        self, version: str, title: str, names: Iterable[tuple[str, str]], share: bool = False
    ) -> list[float]:
        cells, values = self._cells.get((version, title), {}), []
        for pair in names:
            place = cells.get((key_of(pair[0]), key_of(pair[1])))
            if place is None or self.grid.at(*place) == results.NOT_CARRIED:
                text = f"The policy has nothing for {' at '.join(pair)}. Solve again."
                self._faults.append(Fault(text, self.grid.name, place and address(*place)))
                values.append(0.5)
            else:
                values.append(self._number(place, share))
        return values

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
        self._faults.append(Fault(text, self.grid.name, address(*place)))
        return 0.5
