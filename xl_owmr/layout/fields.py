"""What a declaration of a column says."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from xl_owmr.model.problem import LARGEST, RANGES, SMALLEST

#: A share is below 100%, and a ratio is any multiple of another figure. Both may be typed with %.
Kind = Literal["name", "amount", "positive", "share", "ratio", "days", "date", "text"]
#: How a figure grows with the length of its time unit: demand in proportion, its deviation with
#: the root, and a lead time in inverse proportion
RATE, DEVIATION, TIME = 1.0, 0.5, -1.0


@dataclass(frozen=True)
class Field:
    """A column. Its header, its symbol and its other names all find it.

    A column whose key is an optional attribute of its record in `model.records` needs no code:
    it is read, checked, converted and written as declared here.
    """

    key: str
    header: str
    kind: Kind = "amount"
    symbol: str = ""
    unit: str = ""
    others: tuple[str, ...] = ()
    required: bool = True
    _: KW_ONLY
    #: Shown on the header cell, and in the manual
    help: str = ""
    #: `RATE`, `DEVIATION`, `TIME`, or 0 for a figure that does not depend on the time unit
    power: float = 0.0
    #: The first format that has it. In an earlier workbook the name may be the user's own.
    since: int = 1
    #: Whether a new workbook has the column even when it is empty
    offered: bool = True
    #: Whether an import of sales writes it, in place of what it held
    estimated: bool = False
    #: Names that serve for a required column if no other does
    loosely: tuple[str, ...] = ()
    #: Whether a required column may be absent if prices can give its figures
    derivable: bool = False
    #: The table whose names it holds, if not its own
    refers_to: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return self.header, *([self.symbol] if self.symbol else []), *self.others

    @property
    def is_number(self) -> bool:
        return self.kind in ("amount", "positive", "share", "ratio")

    @property
    def in_percent(self) -> bool:
        """Whether it may be given in percent."""
        return self.kind in ("share", "ratio")

    @property
    def is_time(self) -> bool:
        """Whether it is a length of time."""
        return self.power == TIME and self.kind != "ratio"

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest number that it takes."""
        low, high = RANGES.get(self.key, (0, 0.9999 if self.kind == "share" else LARGEST))
        return max(low, SMALLEST) if self.kind == "positive" else low, high


@dataclass(frozen=True)
class TableLayout:
    """A sheet with one table."""

    name: str
    others: tuple[str, ...]
    fields: tuple[Field, ...]
    #: The first format that has it. A sheet that came later than the first is optional.
    since: int = 1

    @property
    def extras(self) -> tuple[Field, ...]:
        """The columns that format 3 added, whose everyday names a user's own may have."""
        return tuple(field for field in self.fields if field.since > max(self.since, 2))

    def __getitem__(self, key: str) -> Field:
        return next(field for field in self.fields if field.key == key)
