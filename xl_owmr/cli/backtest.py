"""``owmr backtest``."""

from pathlib import Path
from typing import Annotated

import typer

from xl_owmr.cli import common


def backtest(
    book: common.BookArgument,
    sales: common.Sales,
    output: common.Output = None,
    json: common.Json = False,
    model: common.Model = None,
    method: common.Method = None,
    cycle: common.Cycle = None,
    seed: common.Seed = None,
    refresh: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Estimate again every N periods.")
    ] = None,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every order to this CSV file.")
    ] = None,
) -> None:
    """Order by BOOK's policy through the sales that came after its history."""
    from xl_owmr.report.backtest import backtest_costs, backtest_findings, log_file
    from xl_owmr.tasks.backtesting import backtest_book
    from xl_owmr.tasks.files import copy_of
    from xl_owmr.xlsx.disk import write_file

    overrides = common.overrides(model, method, cycle, seed)
    copy = copy_of(book, output, "backtest", reads=sales, also=[log])
    with copy as (opened, target), common.progress_bar() as progress:
        test = backtest_book(opened, sales, overrides, progress, refresh)
    if log:
        write_file(log, log_file(test))
    if json:
        common.print_json(test.to_dict())
        return
    print(backtest_findings(test))
    common.print_costs({name.lower(): cost for name, cost in backtest_costs(test).items()})
    common.print_warnings(test.warnings)
    print(f"Wrote {target}" + (f" and {log}" if log else ""))
