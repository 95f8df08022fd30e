"""``owmr mapping``."""

from pathlib import Path
from typing import Annotated

import typer

from xl_owmr.cli import common


def _file(words: str, *flag: str) -> typer.models.OptionInfo:
    return typer.Option(*flag, metavar="FILE", help=words)


def mapping(
    book: common.BookArgument,
    sales: Annotated[list[Path] | None, _file("A sales export.")] = None,
    stock: Annotated[Path | None, _file("A stock export.")] = None,
    orders: Annotated[Path | None, _file("An export of open orders.", "--open")] = None,
    items: Annotated[Path | None, _file("An item list.")] = None,
    output: common.Output = None,
) -> None:
    """Show on BOOK's Mapping sheet how exports are read, to confirm or correct there."""
    from xl_owmr.tasks.confirming import map_exports
    from xl_owmr.tasks.files import copy_of

    source = book if book.exists() or stock or orders else None
    reads = [*(sales or ()), stock, orders, items]
    with copy_of(source, output or book, reads=reads) as (opened, target):
        said = map_exports(opened, sales or (), stock, orders, items)
    common.print_warnings(said)
    print(f"Wrote {target}. Check its Mapping sheet, and fill in Your answer where it asks.")
