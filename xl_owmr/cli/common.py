"""The options and the output that commands share."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from xl_owmr.cells.book import Book
from xl_owmr.layout.results import PART_LABELS
from xl_owmr.model.errors import InputError
from xl_owmr.search.solver import Progress
from xl_owmr.tasks.files import given

BookArgument = Annotated[Path, typer.Argument(metavar="BOOK", help="An .xlsx or .xlsm workbook.")]
Sales = Annotated[list[Path], typer.Argument(metavar="SALES", help="CSV files or workbooks.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="The workbook to write.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Model = Annotated[str | None, typer.Option(help="corrected or thesis.")]
Method = Annotated[str | None, typer.Option(help="auto, exact, tabu or original.")]
Cycle = Annotated[str | None, typer.Option(help="auto, optimal, formula, or a number.")]
Seed = Annotated[int | None, typer.Option(help="The same seed gives the same result.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the output if it exists.")]
WorkerCount = Annotated[int | None, typer.Option(min=1, help="Jobs at once; by default all cores.")]
Scheduler = Annotated[str | None, typer.Option(help="The address of a Dask scheduler.")]

#: Seconds before progress is shown, and between its lines in a log
PATIENCE, LOG_EVERY = 1.5, 5.0


def overrides(
    model: str | None, method: str | None, cycle: str | None, seed: int | None
) -> dict[str, Any]:
    """The settings that flags override."""
    words = given(model=model, method=method, cycle=cycle)
    chosen: dict[str, Any] = {key: str(word).lower() for key, word in words.items()}
    with suppress(KeyError, ValueError):
        chosen["cycle"] = float(chosen["cycle"])
    return chosen | given(seed=seed)


def refuse_to_replace(path: Path) -> None:
    """Guard a file that may hold parameters which someone has typed."""
    if path.exists():
        raise InputError(f"{path} exists. Name another file, or replace it with --force.")


def print_json(data: object) -> None:
    """Print data as JSON."""
    print(json.dumps(data, allow_nan=False))


def print_warnings(warnings: Iterable[str]) -> None:
    """Print each warning on a line."""
    for warning in warnings:
        print(f"Warning: {warning}")


def print_what_solve_needs(book: Book) -> None:
    """After an import, print what is still to be filled in."""
    from xl_owmr.reading.parameters.workbook import read_parameters

    try:
        read_parameters(book)
    except InputError as error:
        print(f"Before it can be solved:\n{error.describe(12)}")


def print_costs(costs: Mapping[str, Mapping[str, float]]) -> None:
    """Print costs side by side."""
    print(f"{'':14}" + "".join(f"{name:>18}" for name in costs))
    for part, label in PART_LABELS.items():
        print(f"{label:14}" + "".join(f"{cost[part]:18,.2f}" for cost in costs.values()))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show a long run's progress on standard error: a bar on a terminal, lines in a log."""
    due, bar = time.monotonic() + PATIENCE, None
    with ExitStack() as stack:

        def show(stage: str, done: float) -> None:
            nonlocal due, bar
            if time.monotonic() < due:
                return
            if not sys.stderr.isatty():
                print(f"{stage}: {done:.0%}", file=sys.stderr, flush=True)
                due = time.monotonic() + LOG_EVERY
                return
            if bar is None:
                from rich import console, progress

                bar = progress.Progress(console=console.Console(stderr=True), transient=True)
                stack.enter_context(bar).add_task(stage, total=1)
            bar.update(bar.task_ids[0], description=stage, completed=done)

        yield show
