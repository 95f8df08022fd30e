"""Solving many workbooks. Workers get bytes and give bytes, so they need no disk."""

import itertools
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from xl_owmr.model.errors import InputError, in_plain_words
from xl_owmr.model.settings import Settings
from xl_owmr.reading.parameters.settings import Overrides
from xl_owmr.search.solver import Progress, plans_of, quiet, to_act_on
from xl_owmr.tasks.files import OUTPUT_TAGS, beside
from xl_owmr.tasks.solving import solve_book
from xl_owmr.tasks.workers import Remote, Workers
from xl_owmr.xlsx.book import WORKBOOK_TYPES, FileBook
from xl_owmr.xlsx.disk import Target, make_folder, read_file


@dataclass
class Row:
    """What became of one workbook."""

    workbook: str
    status: Literal["solved", "refused", "failed"]
    output: str | None = None
    deterministic: float | None = None
    stochastic: float | None = None
    gap: float | None = None
    warnings: list[str] = field(default_factory=list)
    error: str | None = None


def find_workbooks(paths: Sequence[Path]) -> list[Path]:
    """The files named, and the workbooks under the folders named, each once."""
    found: dict[Path, Path] = {}
    for path in paths:
        inside = (
            file
            for file in sorted(path.rglob("*"))
            if file.suffix.lower() in WORKBOOK_TYPES and file.is_file()
            if not any(part.startswith(".") for part in file.relative_to(path).parts)
        )
        for file in inside if path.is_dir() else [path]:
            is_output = Path(file.stem).suffix[1:].lower() in OUTPUT_TAGS
            if not (is_output or file.name.startswith(("~$", ".~lock."))):
                found.setdefault(file.resolve(), file)
    if not found:
        raise InputError("There is no workbook to solve. Name .xlsx or .xlsm files, or folders.")
    return list(found.values())


def outputs_for(books: Sequence[Path], folder: Path | None) -> list[Path]:
    """A file for each workbook: beside it, or in the same tree of folders under ``folder``."""
    whole = [Path(os.path.abspath(book)) for book in books]  # noqa: PTH100 (links stay as named)
    try:
        top = os.path.commonpath([book.parent for book in whole])
    except ValueError:  # They are on different drives.
        top = ""
    taken: set[str] = set()
    outputs = []
    for book, absolute in zip(books, whole, strict=True):
        place = folder / absolute.relative_to(top or absolute.anchor) if folder else book
        others = (place.with_stem(f"{place.stem} ({n})") for n in itertools.count(2))
        names = (beside(name, "solved") for name in itertools.chain([place], others))
        # Some disks do not tell capitals apart.
        outputs.append(next(name for name in names if str(name.resolve()).lower() not in taken))
        taken.add(str(outputs[-1].resolve()).lower())
    return outputs


def solve_content(
    content: bytes, label: str, suffix: str, overrides: Overrides
) -> tuple[bytes, Any]:
    """A worker's part: return the solved workbook, and the figures for its row."""
    book = FileBook(content, label)
    result = solve_book(book, overrides)
    plans = plans_of(result)
    figures = {version: plan.cost.total for version, plan in plans.items()}
    _, plan = to_act_on(plans)
    notes = {"gap": plan.gap, "warnings": list(result.warnings)}
    return book.to_bytes(suffix), figures | notes


def solve_batch(
    paths: Sequence[Path],
    folder: Path | None,
    overrides: Overrides,
    workers: Workers,
    progress: Progress = quiet,
) -> list[Row]:
    """Solve every workbook that can be solved, and return a row for each, in order."""
    Settings(**overrides)  # A bad flag is one error, not one for each workbook.
    books = find_workbooks(paths)

    def handle(job: tuple[Path, Path], remote: Remote) -> Row:
        book, output = job
        content = read_file(book)
        FileBook(content, str(book))  # What is no workbook gets no folder.
        make_folder(output.parent)
        (target := Target.as_it_is(output)).check()
        solved, figures = remote(solve_content, content, str(book), output.suffix, dict(overrides))
        target.write(solved)
        return Row(str(book), "solved", str(output), **figures)

    rows: dict[int, Row] = {}
    for n, outcome in workers.run(
        handle, list(zip(books, outputs_for(books, folder), strict=True))
    ):
        if isinstance(outcome, Exception):
            refused = isinstance(outcome, InputError)
            text = in_plain_words(outcome)
            outcome = Row(str(books[n]), "refused" if refused else "failed", error=text)
        rows[n] = outcome
        progress(f"Workbook {len(rows)} of {len(books)}", len(rows) / len(books))
    return [rows[n] for n in range(len(books))]
