"""Columns as codes.

An export repeats a few values very often. So each column is held as its different values, and
which of them each row has: a value is then parsed once, and all else is arithmetic on arrays.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Bools, Ints, where
from xl_owmr.model.names import key_of
from xl_owmr.reading.values import dates, numbers
from xl_owmr.reading.values.text import is_blank

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Cells:
    """A column, or several side by side."""

    values: list[Value]
    #: For each row, or each row and column, its place in ``values``
    codes: Ints
    #: The sheet's columns. There are none for values that came from elsewhere.
    columns: tuple[int, ...] = ()
    #: What the account calls it
    name: str = ""

    @property
    def column(self) -> int:
        """The column that a message points at."""
        return self.columns[0] if self.columns else 0

    @cached_property
    def blank(self) -> Bools:
        return self.test(is_blank)

    @cached_property
    def keys(self) -> Ints:
        """A number for each row, which is the same for two spellings of one name."""
        return coded(key_of(v) or (None if is_blank(v) else v) for v in self.values)[1][self.codes]

    def test(self, holds: Callable[[Value], object]) -> Bools:
        """Where something holds of the value."""
        found = np.array([bool(holds(value)) for value in self.values], dtype=bool)
        if found.all() or not found.any():
            return np.full(self.codes.shape, found.any())
        return found[self.codes]

    def used(self, rows: Bools) -> list[int]:
        """The codes of some rows."""
        return where(np.bincount(self.codes[rows].ravel(), minlength=len(self.values)) > 0)

    def among(self, rows: Bools) -> list[Value]:
        """The different values of some rows."""
        return [self.values[n] for n in self.used(rows)]

    def at(self, row: int) -> Value:
        """One row's value."""
        return self.values[self.codes[row]]


def constant(value: Value, rows: int, name: str) -> Cells:
    """A label that every row has, and that no column gave."""
    return Cells([value], np.zeros(rows, np.intp), (), name)


def coded(values: Iterable[T]) -> tuple[list[T], Ints]:
    """The different values in the order of their first use, and the place of each among them."""
    seen: dict[T, int] = defaultdict(itertools.count().__next__)
    codes = np.fromiter(map(seen.__getitem__, values), np.intp)
    return list(seen), codes


def groups(*codes: Ints) -> Ints:
    """Number the different combinations of some columns of codes."""
    joint = codes[0]
    for more in codes[1:]:
        joint = joint * (int(more.max(initial=0)) + 1) + more
        if joint.max(initial=0) > 4 * len(joint):
            joint = np.unique(joint, return_inverse=True)[1]
    used = np.bincount(joint) > 0
    return joint if used.all() else (np.cumsum(used) - 1)[joint]


def count(codes: Ints) -> int:
    """How many different codes there are."""
    return int(np.count_nonzero(np.bincount(codes)))


def firsts(codes: Ints) -> Ints:
    """By code, the first place that has it; or the number of places, if none has."""
    found = np.full(codes.max(initial=-1) + 1, len(codes))
    np.minimum.at(found, codes, np.arange(len(codes)))
    return found


def is_first(codes: Ints) -> Bools:
    """Where a code stands for the first time."""
    return firsts(codes)[codes] == np.arange(len(codes))


def parsed(
    values: Iterable[Value], parse: Callable[[Value], T], stand_in: T
) -> tuple[list[T], dict[int, str]]:
    """Parse each value. Return the results, and why it failed by the place of each that did."""
    results, errors = [], {}
    for n, value in enumerate(values):
        try:
            results.append(parse(value))
        except ValueError as error:
            results.append(stand_in)
            errors[n] = str(error)
    return results, errors


def is_number(value: Value) -> bool:
    """Whether a cell holds a number, under either decimal mark."""
    return isinstance(value, float) or (isinstance(value, str) and bool(numbers.readings(value)))


def is_word(value: Value) -> bool:
    """Whether a cell holds text that is neither a number nor a date."""
    if not isinstance(value, str) or is_number(value):
        return False
    return all(moment.span != "date" for moment in dates.readings(value).values())
