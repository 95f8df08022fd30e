"""Checking where a command will write: before it does any work, and again before it writes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from xl_owmr.model.errors import InputError
from xl_owmr.xlsx.book import WORKBOOK_TYPES, FileBook
from xl_owmr.xlsx.disk import Target, check_writable, is_same_file, on_reading

Paths = Iterable[Path | None]


@contextmanager
def guarded(
    book: FileBook, source: Path | None, target: Path, reads: Paths = (), also: Paths = ()
) -> Iterator[None]:
    """Refuse an output that cannot be written, or that would replace an input or another's work.

    ``book`` came from ``source`` and goes to ``target``, which may be the same file. ``also`` are
    the CSV files to be written. The inputs are ``reads``, and every file that the block reads.
    """
    others = [path for path in also if path]
    in_place = source is not None and is_same_file(source, target)
    outputs = others if in_place else [target, *others]

    def spare(path: Path) -> None:
        for output in outputs:
            if is_same_file(path, output):
                raise InputError(
                    f"{output} is in use by this command, and would be replaced. "
                    "Give the output another name."
                )

    for path in filter(None, (source, *reads)):
        spare(path)
    book.check_target(target)
    for n, path in enumerate(others):
        check_csv(path, target, *others[:n])
    files = [Target.as_it_is(path) for path in others]
    with on_reading(spare):
        yield
    for file in files:
        file.check()


def check_csv(path: Path | None, *others: Path | None) -> None:
    """Refuse a CSV output that cannot be written, or that is one of some other files."""
    if path is None:
        return
    check_writable(path)
    if any(is_same_file(path, other) for other in others if other):
        raise InputError(f"{path} is in use by this command. Give the CSV file another name.")
    if path.suffix.lower() in WORKBOOK_TYPES:
        raise InputError(f"{path} is a workbook's name. Name a CSV file, such as {path.stem}.csv.")
