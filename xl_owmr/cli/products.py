"""``owmr products``."""

from pathlib import Path
from typing import Annotated

import typer

from xl_owmr.cli import common


def products(
    export: Annotated[Path, typer.Argument(metavar="LIST", help="A CSV file or a workbook.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The workbook; one that exists is merged into.")
    ],
    into: Annotated[Path | None, typer.Option(help="Merge into a copy of this workbook.")] = None,
    every: Annotated[
        bool, typer.Option("--all", help="Also add the products that the workbook lacks.")
    ] = False,
    order_cost: Annotated[
        float | None, typer.Option(help="The Order cost of suppliers that have none.")
    ] = None,
    json: common.Json = False,
) -> None:
    """Fill in Products and Suppliers from an ERP system's list of items."""
    from xl_owmr.planning.account import describe
    from xl_owmr.tasks.files import copy_of
    from xl_owmr.tasks.item_list import import_item_list

    source = into or (output if output.exists() else None)
    with copy_of(source, output, reads=[export]) as (book, _):
        filled = import_item_list(book, export, every, order_cost)
    if json:
        common.print_json(filled.to_dict())
        return
    print(describe(filled.accounts))
    print(filled)
    common.print_warnings(filled.warnings)
    common.print_what_solve_needs(book)
    print(f"Wrote {output}")
