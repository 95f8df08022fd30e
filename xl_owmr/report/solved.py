"""The pages that Solve writes, and what Clear results leaves of them."""

from xl_owmr.cells.page import Page
from xl_owmr.reading.parameters import Sources
from xl_owmr.report import look
from xl_owmr.report.formulas import formulas_page, values_only_page
from xl_owmr.report.plan import plan_page
from xl_owmr.report.policy import PolicyPage
from xl_owmr.report.summary import summary_page
from xl_owmr.report.totals import MOST_LIVE_ITEMS
from xl_owmr.search.solver import Result


def solved_pages(result: Result, sources: Sources) -> list[Page]:
    """Summary, Policy, Plan and Cost formulas."""
    live = len(sources.items) + len(sources.idle) <= MOST_LIVE_ITEMS
    policy = PolicyPage(result, live)
    formulas = formulas_page(result, sources, policy.cells) if live else values_only_page()
    return [summary_page(result), policy.page, plan_page(result), formulas]


def cleared_page(name: str) -> Page:
    """An empty sheet that is still ours, so that the user's formulas keep pointing at it."""
    return look.result_page(name, f"{name}: cleared")
