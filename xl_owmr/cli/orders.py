"""The commands of each day: ``morning``, ``orders``, ``send`` and ``stock``."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from xl_owmr.cli import common
from xl_owmr.model.errors import InputError

if TYPE_CHECKING:
    from xl_owmr.ordering.orders import Orders

#: Dates outside these years are slips of the hand.
YEARS = range(1900, 3000)
Date = Annotated[
    datetime.datetime | None,
    typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="By default today."),
]
InPlace = Annotated[
    Path | None, typer.Option("--output", "-o", help="The workbook to write; by default BOOK.")
]


def morning(
    book: common.BookArgument, date: Date = None, output: InPlace = None, json: common.Json = False
) -> None:
    """Import the sales, solve if BOOK has no policy, and order, from the files on Settings."""
    from xl_owmr.tasks.files import copy_of, replaced_by
    from xl_owmr.tasks.morning import morning_book

    day, target = _day(date), output or book
    replaced = replaced_by(book, target)
    with common.progress_bar() as progress, copy_of(book, target) as (opened, _):
        found = morning_book(opened, book.parent, day, progress, replaced)
    _report(found, json, f"Wrote {target}")


def orders(
    book: common.BookArgument,
    stock: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A stock export, in place of the sheet.")
    ] = None,
    open_orders: Annotated[
        Path | None, typer.Option("--open", metavar="FILE", help="An export of open orders.")
    ] = None,
    date: Date = None,
    every: Annotated[bool, typer.Option("--all", help="List every line, due or not.")] = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also write the orders to this CSV file.")
    ] = None,
    output: common.Output = None,
    json: common.Json = False,
) -> None:
    """List what to order on a date, from BOOK's policy and the stock."""
    from xl_owmr.report.order_lines import orders_file
    from xl_owmr.tasks.files import beside, copy_of, replaced_by
    from xl_owmr.tasks.ordering import order_book
    from xl_owmr.xlsx.disk import write_file

    day, target = _day(date), output or beside(book, "orders")
    replaced = replaced_by(book, target)
    copy = copy_of(book, target, reads=[stock, open_orders], also=[csv])
    with common.progress_bar() as progress, copy as (opened, _):
        found = order_book(
            *(opened, stock, day, every, progress),
            open_orders=open_orders,
            folder=book.parent,
            replaced=replaced,
        )
    if csv:
        write_file(csv, orders_file(found))
    _report(found, json, f"Wrote {target}" + (f" and {csv}" if csv else ""))


def send(
    book: common.BookArgument,
    to: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="For the files; by default the setting Send to."),
    ] = None,
    output: InPlace = None,
    json: common.Json = False,
) -> None:
    """Write the lines on BOOK's Orders sheet to files, and record them as sent."""
    from xl_owmr.tasks.files import replaced_by
    from xl_owmr.tasks.sending import send_book, send_folder
    from xl_owmr.xlsx.book import FileBook

    opened, target = FileBook.open(book), output or book
    opened.check_target(target)
    folder = to or send_folder(opened, book.parent)
    sent = send_book(opened, folder, lambda: opened.save(target), replaced_by(book, target))
    if json:
        common.print_json({"files": list(map(str, sent.files)), "warnings": sent.warnings})
        return
    print(sent.text, *sent.files, sep="\n")
    common.print_warnings(sent.warnings)


def stock(book: common.BookArgument, output: common.Output = None) -> None:
    """Add a Stock sheet to BOOK, with a row to fill in for every item."""
    from xl_owmr.tasks.files import copy_of
    from xl_owmr.tasks.stock import add_stock_sheet

    with copy_of(book, output, "stock") as (opened, target):
        if not (name := add_stock_sheet(opened)):
            raise InputError(f"{book} has a Stock sheet. To begin again, delete or rename it.")
    print(f"Wrote {target}. Fill in On hand on the sheet {name}, and run `owmr orders`.")


def _day(date: datetime.datetime | None) -> datetime.date | None:
    if date and date.year not in YEARS:
        raise InputError(f"--date has the year {date.year}. Give it as in 2027-01-04.")
    return date.date() if date else None


def _report(found: "Orders", json: bool, written: str) -> None:
    from xl_owmr.report.attention import other_warnings
    from xl_owmr.report.order_lines import attention_text, orders_text
    from xl_owmr.report.orders import orders_findings, orders_title

    if json:
        common.print_json(found.to_dict())
        return
    common.print_warnings(other_warnings(found))
    print(*attention_text(found), orders_title(found), orders_findings(found), sep="\n")
    print(*orders_text(found), written, sep="\n")
