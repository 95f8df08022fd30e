"""``owmr batch``."""

import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from xl_owmr.cli import common


def batch(
    paths: Annotated[list[Path], typer.Argument(metavar="FILES_OR_FOLDERS")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A folder for the solved copies.")
    ] = None,
    json: common.Json = False,
    workers: common.WorkerCount = None,
    scheduler: common.Scheduler = None,
    model: common.Model = None,
    method: common.Method = None,
    cycle: common.Cycle = None,
    seed: common.Seed = None,
) -> None:
    """Solve many workbooks on all cores. Exits with 2 if any was refused, or 1 if any failed."""
    from xl_owmr.tasks.batch import solve_batch
    from xl_owmr.tasks.workers import INTERRUPTED, Workers

    chosen = common.overrides(model, method, cycle, seed)
    with common.progress_bar() as progress:
        rows = solve_batch(paths, output, chosen, Workers(workers, scheduler), progress)
    if json:
        common.print_json({"workbooks": [vars(row) for row in rows]})
    else:
        width = max(len(row.workbook) for row in rows) + 2
        line = "{:{width}}{:9}{:>16}{:>16}{:>9}{:>10}"
        print(
            line.format(
                "Workbook", "Status", "Deterministic", "Stochastic", "Gap", "Warnings", width=width
            )
        )
        for row in rows:
            costs = ("" if c is None else f"{c:,.2f}" for c in (row.deterministic, row.stochastic))
            gap, warnings = "" if row.gap is None else f"{row.gap:.3%}", len(row.warnings) or ""
            print(
                line.format(row.workbook, row.status, *costs, gap, warnings, width=width).rstrip()
            )
    by_error: dict[str, list[str]] = {}
    for row in rows:
        if row.error:
            by_error.setdefault(row.error, []).append(row.workbook)
    for error, names in by_error.items():
        print(",\n".join(names) + f":\n{textwrap.indent(error, '  ')}", file=sys.stderr)
    statuses = [row.status for row in rows]
    if by_error:
        print(f"Solved {statuses.count('solved')} of {len(rows)}.", file=sys.stderr)
    if INTERRUPTED in by_error:
        raise KeyboardInterrupt
    raise typer.Exit(1 if "failed" in statuses else 2 if "refused" in statuses else 0)
