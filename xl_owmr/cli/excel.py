"""``owmr setup`` and ``owmr doctor``."""

import sys
from typing import Annotated

import typer


def setup(
    undo: Annotated[bool, typer.Option("--undo", help="Remove what setup installed.")] = False,
) -> None:
    """Install the add-ins, and connect Excel to this Python."""
    _prepare_for_macos()
    from xl_owmr.excel import install

    print(*(install.undo if undo else install.set_up)(install.Machine.this()), sep="\n")


def doctor() -> None:
    """Name what Excel is missing, and how to mend it."""
    _prepare_for_macos()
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


def _prepare_for_macos() -> None:
    """Since macOS 14 it asks before Excel's data is read, which importing xlwings already does."""
    if sys.platform == "darwin":
        print("If macOS asks whether to access data from other apps, allow it.", flush=True)
