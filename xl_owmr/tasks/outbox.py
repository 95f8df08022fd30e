"""The folder from which another system takes the orders' files.

A file is first staged under a hidden name, then recorded in the workbook, and only then released by
a rename. So wherever a run is stopped, the next can tell what happened, even if the other system
has taken the file away meanwhile:

    not recorded            it was not sent, and is staged anew
    recorded, and staged    it has still to be released
    recorded, not staged    it was released
"""

import itertools
import os
import re
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

from xl_owmr.xlsx.disk import move_file, write_file

PURCHASE, TRANSFER = "PO", "TR"
_NUMBER = re.compile(rf"(?:{PURCHASE}|{TRANSFER})-\d{{8}}-\d+")


def number_in(name: str) -> str | None:
    """The order's number with which a file's name begins."""
    return found[0] if (found := _NUMBER.match(name)) else None


def next_numbers(kind: str, day: date, taken: Iterable[str | None]) -> Iterator[str]:
    """A day's order numbers, such as PO-20270112-01, after those that are taken."""
    start = f"{kind}-{day:%Y%m%d}-"
    ends = [number.removeprefix(start) for number in taken if number and number.startswith(start)]
    last = max((int(end) for end in ends if end.isdecimal()), default=0)
    return (f"{start}{n:02}" for n in itertools.count(last + 1))


def file_name(number: str, party: str | None) -> str:
    """An order's number, and as much of a name as any disk takes."""
    name = re.sub(r"\W+", "_", party or "")[:40].strip("_")
    return f"{number}_{name}.csv" if name else f"{number}.csv"


def files_of(folder: Path, day: date) -> list[Path]:
    """The files in a folder that are named like a day's orders."""
    return sorted(path for path in folder.glob(f"??-{day:%Y%m%d}-*.csv") if number_in(path.name))


def stage(path: Path, content: bytes) -> None:
    """Write a file where `release` will find it, and no other system will."""
    write_file(_staged(path), content)


def release(path: Path) -> Path | None:
    """Give a staged file its name, or another if that is taken. None if it is not staged."""
    if not os.path.lexists(_staged(path)):
        return None
    others = (path.with_stem(f"{path.stem}_{n}") for n in itertools.count(2))
    return next(name for name in itertools.chain([path], others) if move_file(_staged(path), name))


def _staged(path: Path) -> Path:
    return path.with_name(f".{path.stem}.unsent")
