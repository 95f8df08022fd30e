"""The public functions on workbook files."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any

from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem
from xl_owmr.model.settings import Settings
from xl_owmr.planning.solving import Result
from xl_owmr.reading.parameters.workbook import Workbook, read_parameters
from xl_owmr.report.parameters import problem_pages
from xl_owmr.search.solver import Progress, quiet
from xl_owmr.tasks.outputs import Paths, guarded
from xl_owmr.tasks.solving import solve_book
from xl_owmr.xlsx.book import WORKBOOK_TYPES, FileBook
from xl_owmr.xlsx.disk import is_same_file

FilePath = str | PathLike[str]
#: What goes before the extension in the name of each command's output
OUTPUT_TAGS = ("solved", "simulated", "backtest", "stock", "orders")


def beside(path: Path, tag: str) -> Path:
    """NAME.tag.EXT for NAME.EXT. A template's copy is an ordinary workbook."""
    suffix = path.suffix
    if suffix.lower() not in WORKBOOK_TYPES:
        suffix = ".xlsm" if suffix.lower().endswith("m") else ".xlsx"
    return path.with_name(f"{path.stem}.{tag}{suffix}")


@contextmanager
def copy_of(
    path: Path | None, output: FilePath | None, tag: str = "", reads: Paths = (), also: Paths = ()
) -> Iterator[tuple[FileBook, Path]]:
    """Give a workbook to work on, or an empty one for no path, and where it is then saved.

    That is ``output``, or else NAME.tag.EXT. ``reads`` are the command's other inputs, and
    ``also`` the CSV files that it writes afterwards. `guarded` checks them all.
    """
    book = FileBook.open(path) if path else FileBook.empty()
    target = Path(output) if output else beside(path or Path("plan.xlsx"), tag)
    with guarded(book, path, target, reads, also):
        yield book, target
    book.save(target)


def replaced_by(path: Path, output: Path) -> FileBook | None:
    """The other workbook that an output would replace, if there is one that can be read."""
    if output.is_file() and not is_same_file(path, output):
        with suppress(InputError):
            return FileBook.open(output)
    return None


def given(**values: object) -> dict[str, Any]:
    """The values that are not None."""
    return {key: value for key, value in values.items() if value is not None}


def read_workbook(path: FilePath) -> Workbook:
    """Read the problem and the settings on a workbook's parameter sheets."""
    return read_parameters(FileBook.open(Path(path)))


def write_workbook(path: FilePath, problem: Problem, settings: Settings | None = None) -> None:
    """Write a new workbook with a problem on its parameter sheets."""
    FileBook.new(problem_pages(problem, settings or Settings())).save(Path(path))


def solve_workbook(
    path: FilePath,
    output: FilePath | None = None,
    *,
    model: str | None = None,
    method: str | None = None,
    cycle: str | float | None = None,
    seed: int | None = None,
    progress: Progress = quiet,
) -> Result:
    """Solve a workbook, and write a copy with the result sheets, by default NAME.solved.EXT."""
    with copy_of(Path(path), output, "solved") as (book, _):
        return solve_book(book, given(model=model, method=method, cycle=cycle, seed=seed), progress)
