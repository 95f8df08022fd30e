"""Order days that a planner has fixed, and that a search has to keep."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from xl_owmr.model.errors import InputError


class Fixed(NamedTuple):
    """A set of days (see `calendar.as_bits`), in every so many weeks. 0 leaves either open."""

    days: int
    weeks: int


@dataclass(frozen=True)
class Kept:
    """By the index of a supplier, a retailer or an item in the problem."""

    suppliers: Mapping[int, Fixed] = field(default_factory=dict)
    retailers: Mapping[int, Fixed] = field(default_factory=dict)
    items: Mapping[int, Fixed] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.suppliers or self.retailers or self.items)

    @property
    def weeks(self) -> set[int]:
        """Every cycle that is fixed."""
        return {fixed.weeks for part in vars(self).values() for fixed in part.values()} - {0}


NOTHING = Kept()


class CannotKeep(InputError):
    """No policy within the limits has these days."""

    def __init__(self) -> None:
        super().__init__("No policy within the limits has the days that are to be kept.")
