"""``owmr new``."""

from pathlib import Path
from typing import Annotated

import typer

from xl_owmr.cli import common
from xl_owmr.layout.features import WITH_HELP, features_named
from xl_owmr.model.errors import InputError

With = Annotated[list[str] | None, typer.Option("--with", metavar="NAMES", help=WITH_HELP)]


def new(
    out: Annotated[Path, typer.Argument(help="An .xlsm file, or an .xlsx one without macros.")],
    into: Annotated[Path | None, typer.Option(help="A workbook of yours to copy.")] = None,
    optional: With = None,
    force: common.Force = False,
) -> None:
    """Write the template, or add its sheets to a copy of a workbook."""
    from xl_owmr.excel.names import TEMPLATE_FILE, shipped
    from xl_owmr.tasks.files import copy_of
    from xl_owmr.tasks.starting import add_parameter_sheets, extend_example

    features = features_named(optional or ())
    if out.exists() and features and not into and not force:
        raise InputError(f"{out} exists. To add to it, give --into {out} as well.")
    if not force and not (into and into.resolve() == out.resolve()):
        common.refuse_to_replace(out)
    template = shipped(TEMPLATE_FILE) if not into and out.suffix.lower() == ".xlsm" else None
    with copy_of(into or template, out) as (book, _):
        added = (extend_example if template else add_parameter_sheets)(book, features)
    common.print_warnings(added.warnings)
    if into:
        print(str(added) or "It had them all.")
    print(f"Wrote {out}")
