"""The Attention sheet: what needs a person today, and then the money in stock and on its way."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xl_owmr.cells.links import Link
from xl_owmr.cells.page import LINE_HEIGHT, Page
from xl_owmr.layout import results
from xl_owmr.model.wording import counted, item_name, spelt
from xl_owmr.ordering.orders import Finding, Orders
from xl_owmr.planning.account import Account, describe
from xl_owmr.planning.projection import Projection, stock_value
from xl_owmr.report import look
from xl_owmr.report.orders import orders_findings

#: The lines in view, the most of one kind among them while others wait, and the lines in all
IN_VIEW, OF_A_KIND, MOST_LINES = 15, 8, 200
_WIDTHS = 17, 30, 84, 13
_KINDS = {
    "runs_out": "Runs out",
    "excess": "Too much",
    "count_doubtful": "Doubtful count",
    "solve": "Solve again",
}
_WORDS = replace(look.WORDS, wrap=True)
_MONEY = look.VALUE.showing(look.WHOLE)


def kind_of(finding: Finding) -> str:
    """A finding's kind in plain words."""
    return _KINDS.get(finding.kind, finding.kind.replace("_", " ").capitalize())


def item_of(finding: Finding) -> str:
    """What it is about. Empty for the whole workbook."""
    return item_name(finding.product, finding.retailer) if finding.product else ""


def listed_findings(findings: Sequence[Finding]) -> list[Finding]:
    """Those for the sheet: first the ones in view, where no one kind crowds out the others."""
    seen, crowding = Counter[str](), []
    for finding in findings:
        seen[finding.kind] += 1
        crowding.append(2 * (seen[finding.kind] > OF_A_KIND) + bool(finding.product))
    shown = set(sorted(range(len(findings)), key=crowding.__getitem__)[:IN_VIEW])
    order = sorted(range(len(findings)), key=lambda n: n not in shown)
    return [findings[n] for n in order[:MOST_LINES]]


def other_warnings(orders: Orders) -> list[str]:
    """The warnings that the findings in view do not say already."""
    shown = listed_findings(orders.attention)[:IN_VIEW]
    said = [f.message.rstrip(".") for f in shown]
    return [warning for warning in orders.warnings if not any(text in warning for text in said)]


def attention_page(
    orders: Orders,
    link: Callable[[Finding], Link | None],
    ahead: Projection,
    accounts: Sequence[Account],
) -> Page:
    """``link`` says where each finding is acted on, and ``accounts`` what was read."""
    page = look.result_page(results.ATTENTION, f"Attention on {spelt(orders.day)}")
    page.widths = dict(enumerate(_WIDTHS))
    summary = orders_findings(orders).replace(": see Attention", "")
    row = look.notes(page, 2, len(_WIDTHS), [summary], look.TOTAL) + 1
    page.heights[row - 1] = 6
    row = _findings(page, row, orders.attention, link)
    if warnings := other_warnings(orders):
        page.put(row + 1, 0, "Warnings", look.SECTION)
        row = look.notes(page, row + 2, len(_WIDTHS), warnings, look.WARNING)
    if orders.rule.data.unit_cost_by_product.any():
        row = _money(page, row + 1, orders, ahead)
    page.put(row + 1, 0, "What was read", look.SECTION)
    look.notes(page, row + 2, len(_WIDTHS), describe(accounts).splitlines())
    return page


def _findings(
    page: Page, top: int, findings: Sequence[Finding], link: Callable[[Finding], Link | None]
) -> int:
    if not findings:
        return look.notes(page, top, len(_WIDTHS), ["Nothing needs attention."], look.BOLD)
    look.header(page, top, 0, ["What", "Item", "What to do", "Worth"])
    page.hints[top, 3] = "The cost that acting on the line could avoid."
    page.repeated, lines = range(top, top + 1), listed_findings(findings)
    row = _lines(page, top + 1, lines[:IN_VIEW], link)
    if (more := len(findings) - IN_VIEW) > 0:
        kinds = Counter(map(kind_of, findings)) - Counter(map(kind_of, lines[:IN_VIEW]))
        worth = sum(f.value for f in findings) - sum(f.value for f in lines[:IN_VIEW])
        which = "them" if len(findings) == len(lines) else f"the first {len(lines) - IN_VIEW}"
        text = (
            f"{more:,} more, worth {worth:,.0f} in all: "
            f"{', '.join(f'{kind} {count:,}' for kind, count in kinds.items())}. "
            f"The + beside this row shows {which}."
        )
        row = look.notes(page, row, len(_WIDTHS), [text], look.TOTAL)
        page.folded.append(range(row, row := _lines(page, row, lines[IN_VIEW:], link)))
    return row


def _lines(
    page: Page, row: int, findings: Sequence[Finding], link: Callable[[Finding], Link | None]
) -> int:
    items, messages = list(map(item_of, findings)), [f.message for f in findings]
    page.block(row, 0, [list(map(kind_of, findings))], replace(look.LABEL, bold=True))
    page.block(row, 1, [items, messages], _WORDS.showing("@"))
    page.block(row, 3, [[f.value for f in findings]], _MONEY)
    for n, finding in enumerate(findings):
        if target := link(finding):
            text = items[n] or target.sheet
            page.put(row + n, 1, text, replace(look.LINK, wrap=True), target.formula(text))
        lines = max(len(items[n]) // _WIDTHS[1], len(messages[n]) // _WIDTHS[2]) + 1
        page.heights[row + n] = min(LINE_HEIGHT * lines + 4, 400)
    return row + len(findings)


def _money(page: Page, row: int, orders: Orders, ahead: Projection) -> int:
    """The value of the stock, and the purchases by week, or by step where there are no days."""
    page.put(row, 0, "Money, at Unit cost", look.SECTION)
    shops, warehouse = stock_value(orders)
    rows = [("In stock", "at the retailers", "", shops), ("", "at the warehouse", "", warehouse)]
    daily = bool(orders.clock and orders.clock.days <= 7)
    starts = np.arange(0, ahead.spent.shape[1], 7 if daily else 1)
    names = [supplier.name for supplier in orders.rule.evaluation.problem.suppliers] + ["others"]
    spent = np.add.reduceat(ahead.spent, starts, axis=1) if len(starts) else ahead.spent
    for n, (start, sums) in enumerate(zip(starts.tolist(), spent.T, strict=True)):
        when = f"from {spelt(ahead.days[start])}" if ahead.days else f"in period {n + 1}"
        largest = [s for s in np.argsort(-sums, kind="stable").tolist() if sums[s] > 0]
        parts = [f"{names[s]} {sums[s]:,.0f}" for s in largest[:3]] if len(names) > 1 else []
        parts += [f"and {counted(len(largest) - 3, 'other')}"] * (len(largest) > 3)
        rows.append(
            ("" if n else "To buy", f"{'week ' * daily}{when}", "; ".join(parts), sums.sum())
        )
    heads, places, notes, values = zip(*rows, strict=True)
    page.block(row + 1, 0, [heads], replace(look.LABEL, bold=True))
    page.block(row + 1, 1, [places, notes], look.WORDS)
    page.block(row + 1, 3, [list(map(float, values))], _MONEY)
    return row + 1 + len(rows)
