"""``owmr history``."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from xl_owmr.cli import common
from xl_owmr.cli.starting import With
from xl_owmr.layout.features import features_named

Header = Annotated[str | None, typer.Option(metavar="COL", help="That column's header.")]


def _text(words: str) -> typer.models.OptionInfo:
    return typer.Option(help=words)


def history(
    sales: common.Sales,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The workbook; one that exists is merged into.")
    ],
    into: Annotated[Path | None, _text("Merge into a copy of this workbook.")] = None,
    optional: With = None,
    json: common.Json = False,
    product: Header = None,
    retailer: Header = None,
    period: Header = None,
    quantity: Header = None,
    price: Header = None,
    year: Annotated[
        str | None, _text("That column's header, the first year, order or none.")
    ] = None,
    site: Annotated[str | None, _text("The retailer, if no column has it.")] = None,
    sheet: Annotated[str | None, _text("The sheets of a workbook, as in 'Jan / Feb'.")] = None,
    keep: Annotated[str | None, _text("The lines to read, as in Status=Shipped; or all.")] = None,
    repeats: Annotated[
        Literal["keep", "drop"] | None, _text("Lines equal to earlier ones.")
    ] = None,
    minus: Annotated[
        Literal["returns", "sales", "sales-only"] | None, _text("What negative quantities are.")
    ] = None,
    unit: Annotated[Literal["day", "week", "month"] | None, _text("The time unit.")] = None,
    week_start: Annotated[str | None, _text("The day on which a week begins, as in Sun.")] = None,
    absent: Annotated[Literal["zero", "unknown"], _text("A period with no line.")] = "zero",
    holdout: Annotated[int, typer.Option(min=0, help="Last periods to keep for a backtest.")] = 0,
    forecast: Annotated[
        bool | None, _text("Plan for the coming periods, not the past mean. The workbook keeps it.")
    ] = None,
    dates: Annotated[Literal["dmy", "mdy"] | None, _text("Day first, or month first.")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, _text("The decimal mark.")] = None,
    encoding: Annotated[str | None, _text("Such as cp1251.")] = None,
    order_cost: Annotated[float | None, _text("k, where there is none.")] = None,
    holding_cost: Annotated[float | None, _text("h, per unit and time unit.")] = None,
    holding_rate: Annotated[float | None, _text("h as a share of the price.")] = None,
    shortage_factor: Annotated[float | None, _text("A shortage's cost over h.")] = None,
    joint_cost: Annotated[float | None, _text("A, for each delivery.")] = None,
    lead_time: Annotated[float | None, _text("The retailers' lead time.")] = None,
    warehouse_holding_cost: Annotated[float | None, _text("h0.")] = None,
    warehouse_holding_rate: Annotated[float | None, _text("h0 as a share of the price.")] = None,
    warehouse_order_cost: Annotated[float | None, _text("k0.")] = None,
    warehouse_lead_time: Annotated[float | None, _text("L0.")] = None,
) -> None:
    """Estimate demand from sales, into a workbook's Items sheet."""
    options = dict(locals())
    from xl_owmr.planning.account import describe
    from xl_owmr.reading.exports.sales.options import options_among
    from xl_owmr.report.history import history_findings
    from xl_owmr.tasks.exports import sales_file
    from xl_owmr.tasks.files import copy_of
    from xl_owmr.tasks.importing.sales import import_sales

    reading, costs = options_among(options)
    features = features_named(optional or ())
    source = into or (output if output.exists() else None)
    with copy_of(source, output, reads=sales) as (book, _):
        export = sales_file(sales, reading)
        found = import_sales(book, export, reading, costs, holdout, forecast, features)
    if json:
        common.print_json(found.to_dict())
        return
    print(describe(found.ledger.accounts))
    print(history_findings(found))
    common.print_warnings(found.warnings)
    common.print_what_solve_needs(book)
    print(f"Wrote {output}")
