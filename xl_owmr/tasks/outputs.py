"""Checking where a command will write, before it does any work."""

from pathlib import Path

from xl_owmr.model.errors import InputError
from xl_owmr.xlsx.book import WORKBOOK_TYPES
from xl_owmr.xlsx.disk import check_writable


def check_csv(path: Path | None, *others: Path | None) -> None:
    """Refuse, before any work, a CSV output that cannot be written or would replace an input."""
    if path is None:
        return
    check_writable(path)
    for other in filter(None, others):
        both = path.exists() and other.exists()
        if path.samefile(other) if both else path.resolve() == other.resolve():
            raise InputError(f"{path} is in use by this command. Give the CSV file another name.")
    if path.suffix.lower() in WORKBOOK_TYPES:
        raise InputError(f"{path} is a workbook's name. Name a CSV file, such as {path.stem}.csv.")
