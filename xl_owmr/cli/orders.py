"""``owmr orders`` and ``owmr stock``."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from xl_owmr.cli import common
from xl_owmr.model.errors import InputError

#: Dates outside these years are slips of the hand.
YEARS = range(1900, 3000)


def orders(
    book: common.BookArgument,
    stock: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A stock export, in place of the sheet.")
    ] = None,
    date: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="By default today."),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List every line, due or not.")] = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also write the orders to this CSV file.")
    ] = None,
    output: common.Output = None,
    json: common.Json = False,
) -> None:
    """List what to order on a date, from BOOK's policy and the stock."""
    from xl_owmr.report.order_lines import orders_file, orders_text
    from xl_owmr.report.orders import orders_findings, orders_title
    from xl_owmr.tasks.files import copy_of
    from xl_owmr.tasks.ordering import order_book
    from xl_owmr.xlsx.disk import write_file

    if date and date.year not in YEARS:
        raise InputError(f"--date has the year {date.year}. Give it as in 2027-01-04.")
    copy = copy_of(book, output, "orders", reads=[stock], also=[csv])
    with copy as (opened, target), common.progress_bar() as progress:
        found = order_book(opened, stock, date.date() if date else None, every, progress)
    if csv:
        write_file(csv, orders_file(found))
    if json:
        common.print_json(found.to_dict())
        return
    print(orders_title(found), orders_findings(found), *orders_text(found), sep="\n")
    common.print_warnings(found.warnings)
    print(f"Wrote {target}" + (f" and {csv}" if csv else ""))


def stock(book: common.BookArgument, output: common.Output = None) -> None:
    """Add a Stock sheet to BOOK, with a row to fill in for every item."""
    from xl_owmr.tasks.files import copy_of
    from xl_owmr.tasks.stock import add_stock_sheet

    with copy_of(book, output, "stock") as (opened, target):
        if not (name := add_stock_sheet(opened)):
            raise InputError(f"{book} has a Stock sheet. To begin again, delete or rename it.")
    print(f"Wrote {target}. Fill in On hand on the sheet {name}, and run `owmr orders`.")
