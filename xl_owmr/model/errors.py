"""The one error that bad input raises."""

import itertools
import string
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

MOST_SHOWN = 200
#: More cells of one column than the first with one fault are named in so many ranges on one line.
MOST_APART, MOST_RANGES = 6, 12


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: what it is and how to mend it, and where."""

    message: str
    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        place = "!".join(part for part in (self.sheet, self.cell) if part)
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """The input cannot be used as it is. ``faults`` holds every problem found."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(f) if isinstance(f, str) else f for f in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return self.describe(MOST_SHOWN)

    def describe(self, most: int) -> str:
        """List the faults in at most ``most`` lines. One that many cells share takes one line."""
        lines = _folded(self.faults)
        shown = [text for text, _ in lines[:most]]
        if rest := sum(count for _, count in lines[most:]):
            shown.append(f"... and {rest:,} more.")
        return "\n".join(shown)


def _folded(faults: Sequence[Fault]) -> list[tuple[str, int]]:
    """Each line, and the number of faults that it stands for."""
    kinds = [(f.message, f.sheet, (f.cell or "").rstrip(string.digits)) for f in faults]
    rows = defaultdict[tuple[str, str | None, str], list[int]](list)
    for kind, fault in zip(kinds, faults, strict=True):
        if fault.cell and kind[2].isalpha() and kind[2] != fault.cell:
            rows[kind].append(int(fault.cell.removeprefix(kind[2])))
    lines, told = [], set()
    for kind, fault in zip(kinds, faults, strict=True):
        if len(rows[kind]) <= MOST_APART:
            lines.append((str(fault), 1))
        elif kind not in told:
            told.add(kind)
            lines.append((str(replace(fault, cell=_ranges(kind[2], rows[kind]))), len(rows[kind])))
    return lines


def _ranges(column: str, rows: Sequence[int]) -> str:
    """Cells of one column, as in E2:E37, E40 and 12 more."""
    groups = itertools.groupby(enumerate(sorted(set(rows))), lambda pair: pair[1] - pair[0])
    runs = [[row for _, row in group] for _, group in groups]
    named = (
        ":".join(f"{column}{row}" for row in sorted({run[0], run[-1]}))
        for run in runs[:MOST_RANGES]
    )
    rest = sum(map(len, runs[MOST_RANGES:]))
    return ", ".join(named) + f" and {rest:,} more" * bool(rest)


def in_plain_words(error: BaseException) -> str:
    """What went wrong, without the number that the system gives its errors."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else error.strerror
    return str(error) or type(error).__name__
