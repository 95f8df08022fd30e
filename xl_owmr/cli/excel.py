"""``owmr new``, ``owmr setup`` and ``owmr doctor``."""

from pathlib import Path
from typing import Annotated

import typer

from xl_owmr.cli import common


def new(
    out: Annotated[Path, typer.Argument(help="An .xlsm file, or an .xlsx one without macros.")],
    into: Annotated[Path | None, typer.Option(help="A workbook of yours to copy.")] = None,
    force: common.Force = False,
) -> None:
    """Write the template, or add its sheets to a copy of a workbook."""
    from xl_owmr.excel.names import TEMPLATE_FILE, shipped
    from xl_owmr.model.example import example_1
    from xl_owmr.tasks.files import write_workbook
    from xl_owmr.tasks.starting import add_parameter_sheets
    from xl_owmr.xlsx.book import FileBook

    if not force and not (into and into.resolve() == out.resolve()):
        common.refuse_to_replace(out)
    if into:
        book = FileBook.open(into)
        added = add_parameter_sheets(book)
        book.save(out)
        print(f"Added {', '.join(added)}.")
    elif out.suffix.lower() == ".xlsm":
        FileBook.open(shipped(TEMPLATE_FILE)).save(out)
    else:
        write_workbook(out, example_1())
    print(f"Wrote {out}")


def setup(
    undo: Annotated[bool, typer.Option("--undo", help="Remove what setup installed.")] = False,
) -> None:
    """Install the add-ins, and connect Excel to this Python."""
    from xl_owmr.excel import install

    print(*(install.undo if undo else install.set_up)(install.Machine.this()), sep="\n")


def doctor() -> None:
    """Name what Excel is missing, and how to mend it."""
    from xl_owmr.excel.doctor import examine
    from xl_owmr.excel.install import NO_EXCEL, Machine

    machine = Machine.this()
    findings = list(examine(machine))
    for name, mend in findings:
        print(f"MISSING  {name}: {mend}" if mend else f"ok       {name}")
    if not machine.has_excel:
        print(NO_EXCEL)
    if any(finding.mend for finding in findings):
        raise typer.Exit(1)
