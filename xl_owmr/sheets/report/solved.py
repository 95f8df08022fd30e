"""The pages that Solve writes, and what Clear results leaves of them."""

from xl_owmr.cells.page import Page
from xl_owmr.search.solver import Result
from xl_owmr.sheets.reading.parameters import Sources
from xl_owmr.sheets.report import look
from xl_owmr.sheets.report.formulas import formulas_page, values_only_page
from xl_owmr.sheets.report.plan import plan_page
from xl_owmr.sheets.report.policy import PolicyPage
from xl_owmr.sheets.report.summary import summary_page
from xl_owmr.sheets.report.totals import MOST_LIVE_ITEMS


def solved_pages(result: Result, sources: Sources) -> list[Page]:
    """Summary, Policy, Plan and Cost formulas."""
    live = len(sources.items) + len(sources.idle) <= MOST_LIVE_ITEMS
    policy = PolicyPage(result, live)
    formulas = formulas_page(result, sources, policy.cells) if live else values_only_page()
    return [summary_page(result), policy.page, plan_page(result), formulas]


def cleared_page(name: str) -> Page:
    """An empty sheet that is still ours, so that the user's formulas keep pointing at it."""
    return look.result_page(name, f"{name}: cleared")
