"""The Demand history and Backtest sheets."""

from collections.abc import Sequence

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page
from xl_owmr.sales.estimates import Estimates
from xl_owmr.sales.options import Reading
from xl_owmr.sheets import results
from xl_owmr.sheets.reading import history
from xl_owmr.sheets.report import look
from xl_owmr.sheets.report.replay import ChartData, service_table, stock_charts
from xl_owmr.sheets.report.summary import plural
from xl_owmr.simulate.backtest import Backtest


def history_findings(found: Estimates) -> str:
    """What was estimated from what."""
    held = len(found.ledger.calendar.whole) - len(found.used)
    absent = "zero sales" if found.absent == "zero" else "unknown, and left out"
    return (
        f"Estimated {len(found.items):,} items from {len(found.used):,} "
        f"{found.ledger.calendar.unit or 'period'}s, {' to '.join(found.span)}. "
        f"A period with no line for an item was taken as {absent}."
        + (f" The last {held:,} are held out for a backtest." if held else "")
    )


def history_page(found: Estimates, reading: Reading) -> Page:
    """How the sales were read, and each estimate with its flags."""
    page = look.result_page(results.HISTORY, "Demand, estimated from sales")
    page.widths = {0: 34} | dict.fromkeys(range(1, 6), 15) | {6: 32}
    page.paragraph(Area(3, 0, 1, 7), history_findings(found), look.TOTAL, lines=2)
    values = vars(reading) | {"unit": found.ledger.calendar.unit, "last": found.used[-1]}
    record = [
        (label, [history.AUTO if values[key] is None else values[key]], None)
        for key, label in history.LABELS.items()
    ]
    row = look.facts(page, 5, record)
    row = look.notes(page, row + 1, 7, found.warnings, look.WARNING)
    items = found.items
    columns: dict[str, Sequence[Content]] = {
        "Product": [item.product for item in items],
        "Retailer": [item.retailer for item in items],
        "Demand": [item.demand for item in items],
        "Demand SD": [item.demand_sd for item in items],
        "CV": [i.demand_sd / i.demand if i.demand_sd and i.demand else None for i in items],
        "Periods": [item.periods for item in items],
        "Flags": [", ".join(item.flags) for item in items],
    }
    page.filtered = look.table(page, row + 1, columns, {"Periods": look.WHOLE, "CV": "0.00"})
    return page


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
