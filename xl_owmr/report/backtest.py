"""The Backtest sheet."""

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.report import look
from xl_owmr.report.replay import ChartData, service_table, stock_charts
from xl_owmr.report.summary import plural
from xl_owmr.simulate.backtest import Backtest


def backtest_findings(test: Backtest, unit: str) -> str:
    """Promise against outcome, in a sentence or two."""
    done, promised = test.done, test.promised_service
    promise = "" if promised is None else f", against {promised:.1%} promised"
    return (
        f"Over {test.periods:,} later {plural(unit)}, {test.achieved_service:.1%} of cycles had "
        f"no shortage{promise}, and {test.fill_rate:.1%} of sales were met from stock. The cost "
        f"was {done.cost.total:,.2f} per {unit}, against {done.plan.cost.total:,.2f} planned "
        f"({done.cost.total / done.plan.cost.total - 1:+.1%})."
    )


def backtest_page(test: Backtest, unit: str) -> Page:
    """The plan against the real sales that came after its history."""
    page = look.result_page(results.BACKTEST, "Backtest on later sales")
    page.widths = {0: 38} | dict.fromkeys(range(1, 6), 15) | {6: 3}
    page.paragraph(Area(3, 0, 1, 14), backtest_findings(test, unit), look.TOTAL, lines=2)
    costs = {"Planned": test.done.plan.cost.to_dict(), "Achieved": test.done.cost.to_dict()}
    look.cost_table(page, 5, unit, costs)
    service: list[Content] = [test.promised_service, test.achieved_service]
    row = look.facts(
        page,
        11,
        [
            ("Cycles with no shortage, mean of items", service, look.PERCENT),
            ("Sales met from stock", [None, test.fill_rate], look.PERCENT),
            ("Sales, as a share of those planned", [1, test.volume], look.PERCENT),
        ],
    )
    row = look.notes(page, row + 1, 6, test.warnings, look.WARNING)
    stock_charts(ChartData(page, 5, 15), test.done, unit, Area(5, 7, 14, 7))
    service_table(page, row + 1, test.done)
    return page
