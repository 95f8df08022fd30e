"""``owmr backtest``."""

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
) -> None:
    """Replay BOOK's policy on the sales that came after its history."""
    from xl_owmr.report.backtest import backtest_findings
    from xl_owmr.tasks.backtesting import backtest_book
    from xl_owmr.tasks.files import copy_of

    with copy_of(book, output, "backtest") as (opened, target), common.progress_bar() as progress:
        test, unit = backtest_book(
            opened, sales, common.overrides(model, method, cycle, seed), progress
        )
    if json:
        common.print_json(test.to_dict())
        return
    print(backtest_findings(test, unit))
    common.print_costs(
        {"planned": test.done.plan.cost.to_dict(), "achieved": test.done.cost.to_dict()}
    )
    common.print_warnings(test.warnings)
    print(f"Wrote {target}")
