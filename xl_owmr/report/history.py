"""The Demand history sheet."""

from collections.abc import Sequence

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.planning.history import Estimates
from xl_owmr.reading.exports.sales.options import SalesOptions
from xl_owmr.reading.saved import history
from xl_owmr.report import look
from xl_owmr.report.account import account_rows

#: The accounts of many sheets or files are folded away, to keep the items in view.
MOST_UNFOLDED = 24


def history_findings(found: Estimates) -> str:
    """What was estimated from what."""
    held = len(found.ledger.calendar.whole) - len(found.used)
    absent = "zero sales" if found.absent == "zero" else "unknown, and left out"
    return (
        f"{'Forecast' if found.forecast else 'Estimated'} {len(found.items):,} items "
        f"from {len(found.used):,} "
        f"{found.unit or 'period'}s, {' to '.join(found.span)}. "
        f"A period with no line for an item was taken as {absent}."
        + (f" The last {held:,} are held out for a backtest." if held else "")
    )


def history_page(found: Estimates, options: SalesOptions) -> Page:
    """How the sales were read, and each estimate with its flags."""
    page = look.result_page(results.HISTORY, "Demand, estimated from sales")
    page.widths = {0: 34} | dict.fromkeys(range(1, 6), 15) | {6: 32}
    page.paragraph(Area(3, 0, 1, 7), history_findings(found), look.TOTAL, lines=2)
    calendar = found.ledger.calendar
    values = vars(options) | {"unit": found.unit, "site": found.ledger.site}
    values |= {"per_year": calendar.per_year, "last": found.span[1]}
    row = 5
    for key, label in history.LABELS.items():
        if values[key] is not None:
            page.put(row, 0, label, look.LABEL)
            page.paragraph(Area(row, 1, 1, 6), str(values[key]), look.WORDS.showing("@"))
            row += 1
    if found.warnings:
        row = look.notes(page, row + 1, 7, found.warnings, look.WARNING)
    page.put(row + 1, 0, "What was read", look.SECTION)
    top, row = row + 2, account_rows(page, row + 2, 7, found.ledger.accounts)
    if row - top > MOST_UNFOLDED:
        page.folded.append(range(top, row))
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
