"""The names of products and retailers, and what a spreadsheet does to those that are codes."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Ints
from xl_owmr.model.errors import Fault
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import some
from xl_owmr.reading.exports.body import Body, Cells, count, groups, parsed
from xl_owmr.reading.parameters.checks import no_name
from xl_owmr.reading.values.text import fold, is_blank

_SHORTENED = re.compile(r"\d([.,]\d{1,9})?e\+(09|[1-9]\d)")


class Names:
    """One role's names over all the tables, each as it is first spelt."""

    def __init__(self, role: str) -> None:
        self.role = role
        self.spelt: list[str] = []
        self._numbers: dict[str, int] = {}

    def read(self, body: Body, cells: Cells, faults: list[Fault], blank: str | None = None) -> Ints:
        """The number of each row's name. An empty cell is a fault, unless it means ``blank``."""
        names, errors = parsed(cells.values, lambda value: self._name(value, blank), "")
        faults += body.faults(cells, errors)
        numbers = np.zeros(len(names), np.intp)
        used, firsts = np.unique(cells.codes[body.kept], return_index=True)
        for n in used[firsts.argsort()].tolist():
            numbers[n] = self._numbers.setdefault(key_of(names[n]), len(self.spelt))
            if numbers[n] == len(self.spelt):
                self.spelt.append(names[n])
        rounded = [name for name in self.spelt if re.fullmatch(r"[1-9]\d{5}0{6,}", name)]
        if rounded and cells.columns:
            body.warn(
                f"The codes {some(rounded)} look rounded by a spreadsheet, so that several may "
                "have become one. If so, export them again as text.",
                cells.columns[0],
            )
        return numbers[cells.codes]

    def _name(self, value: Value, blank: str | None) -> str:
        if blank is not None and is_blank(value):
            return blank
        if not key_of(value):
            raise ValueError(no_name(value, self.role.capitalize()))
        if isinstance(value, str) and _SHORTENED.fullmatch(key_of(value)):
            raise ValueError(
                f"A spreadsheet has shortened this code to {name_of(value)}, so its digits are "
                f"lost and different {self.role}s may share it. Export the file again without "
                f"saving it from a spreadsheet, or take the {self.role}s from another column."
            )
        return name_of(value)

    def doubts(self) -> list[str]:
        """Warn of names that differ only in accents, spaces or stops. A+ and A- differ in more."""
        alike = defaultdict(list)
        for name in self.spelt:
            signs = re.findall(r"\d+|[^\w\s.,'-]|-$", name)
            alike[fold(name), *signs].append(repr(name))
        pairs = some([" and ".join(names) for names in alike.values() if len(names) > 1])
        text = f"These were taken as different {self.role}s: {pairs}. If they are one, mend them."
        return [text] if pairs else []

    def join_zeros(self, numbers: Ints, places: Sequence[Ints], warnings: list[str]) -> Ints:
        """Take 4410 for 004410, unless the two meet in one of the ``places`` of a line."""
        alike = defaultdict(list)
        for number, name in enumerate(self.spelt):
            if name.isdecimal():
                alike[name.lstrip("0")].append(number)
        if not (twins := [found for found in alike.values() if len(found) > 1]):
            return numbers
        joined = np.arange(len(self.spelt))
        for found in twins:
            joined[found] = max(found, key=lambda number: len(self.spelt[number]))
        apart = count(groups(joined[numbers], *places)) < count(groups(numbers, *places))
        pairs = some([" and ".join(self.spelt[number] for number in found) for found in twins])
        outcome = (
            "both have lines for one date, so they were kept apart" if apart else "were joined"
        )
        warnings.append(
            f"Some {self.role} codes differ only in leading zeros, which spreadsheets drop, and "
            f"{outcome}: {pairs}. If that is wrong, mend the codes."
        )
        return numbers if apart else joined[numbers]
