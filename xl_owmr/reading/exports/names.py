"""The names of products and retailers, and what a spreadsheet does to those that are codes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Ints
from xl_owmr.model.errors import Fault
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import some
from xl_owmr.reading.exports.coding import Cells, count, firsts, groups, parsed
from xl_owmr.reading.exports.headings import vocabulary, words_of
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.parameters.checks import no_name
from xl_owmr.reading.values.text import fold

_SHORTENED = re.compile(r"\d([.,]\d{1,9})?e\+(09|[1-9]\d)")
VARIANT = "variant"
_VARIANT = vocabulary(
    "variant variation variante size sizes talla tamano colour color option flavour flavor sabor"
)


def is_variant(heading: Value) -> bool:
    """Whether a heading is that of a product's sizes, colours or the like."""
    words = {word for word in words_of(heading) if not word.isdigit()}
    words -= vocabulary("name title value item product nombre")
    return bool(words) and words <= _VARIANT


def with_variants(products: Cells, variants: Cells) -> Cells:
    """Each row's product with its variant, as in Fig jam - Small."""
    pair = groups(products.codes, variants.codes)
    parts = ((products.at(row), name_of(variants.at(row))) for row in firsts(pair).tolist())
    values = [
        f"{name_of(name)} - {kind}" if kind and name_of(name) else name for name, kind in parts
    ]
    return replace(products, values=values, codes=pair)


def checked_name(value: Value, role: str) -> str:
    """A cell as a name. Raise `ValueError` if it is empty, or a code that has lost its digits."""
    if not key_of(value):
        raise ValueError(no_name(value, role.capitalize()))
    if isinstance(value, str) and _SHORTENED.fullmatch(key_of(value)):
        raise ValueError(
            f"A spreadsheet has shortened this code to {name_of(value)}, so its digits are "
            f"lost and different {role}s may share it. Export the file again without "
            f"saving it from a spreadsheet, or take the {role}s from another column."
        )
    return name_of(value)


class Names:
    """One role's names over all the tables, each as it is first spelt."""

    def __init__(self, role: str) -> None:
        self.role = role
        self.spelt: list[str] = []
        self._numbers: dict[str, int] = {}
        self._rounded: list[str] = []

    def read(self, table: ExportTable, cells: Cells, faults: list[Fault]) -> Ints:
        """The number of each row's name."""
        names, errors = parsed(cells.values, lambda value: checked_name(value, self.role), "")
        faults += table.faults(cells, errors)
        numbers = np.zeros(len(names), np.intp)
        first = firsts(used := cells.codes[table.kept])
        for n in used[np.sort(first[first < len(used)])].tolist():
            numbers[n] = self._numbers.setdefault(key_of(names[n]), len(self.spelt))
            if numbers[n] == len(self.spelt):
                self.spelt.append(names[n])
        rounded = [name for name in self.spelt if re.fullmatch(r"[1-9]\d{5}0{6,}", name)]
        if rounded and cells.columns:
            text = (
                f"The codes {some(rounded)} look rounded by a spreadsheet, so that several may "
                "have become one. If so, export them again as text."
            )
            self._rounded = [str(table.fault(text, cells.column))]
        return numbers[cells.codes]

    def doubts(self) -> list[str]:
        """Warn of names that differ only in accents, spaces or stops. A+ and A- differ in more."""
        alike = defaultdict(list)
        for name in self.spelt:
            signs = re.findall(r"\d+|[^\w\s.,'-]|-$", name)
            alike[fold(name), *signs].append(repr(name))
        pairs = some([" and ".join(names) for names in alike.values() if len(names) > 1])
        text = f"These were taken as different {self.role}s: {pairs}. If they are one, mend them."
        return self._rounded + [text] * bool(pairs)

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
