"""The pages that Solve writes, and what Clear results leaves of them."""

from xl_owmr.cells.grid import Grid
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.model.plan import detail_of
from xl_owmr.model.problem import data_of
from xl_owmr.model.schedule import is_plain
from xl_owmr.reading.parameters import Sources
from xl_owmr.report import look
from xl_owmr.report.formulas import formulas_page, values_only_page
from xl_owmr.report.plan import plan_page
from xl_owmr.report.policy import PolicyPage
from xl_owmr.report.schedule import schedule_page
from xl_owmr.report.summary import summary_page
from xl_owmr.report.totals import MOST_LIVE_ITEMS
from xl_owmr.search.baselines import Comparison
from xl_owmr.search.solver import Result

#: The sheets that a later Solve outdates, with what brings each up to date
MADE_FROM_A_PLAN = {
    results.SCHEDULE: "Choose a Calendar on Settings, and solve",
    results.ORDERS: "Run Orders again",
    results.SIMULATION: "Run Simulate again",
    results.BACKTEST: "Run Backtest again",
}
OUTDATED, CLEARED = "OUT OF DATE. ", ": cleared"


def solved_pages(result: Result, compared: Comparison, sources: Sources) -> list[Page]:
    """Summary, Policy, Plan, under a calendar Schedule, and Cost formulas."""
    live = len(sources.items) + len(sources.idle) <= MOST_LIVE_ITEMS
    live &= is_plain(result.problem, detail_of(result.deterministic).rules)
    live &= "lead_time" not in data_of(result.problem).first_given["products"]
    policy = PolicyPage(result, live)
    formulas = formulas_page(result, sources, policy.cells) if live else values_only_page()
    schedule = [schedule_page(result)] if result.settings.calendar != "none" else []
    summary = summary_page(result, compared, sources.accounts)
    return [summary, policy.page, plan_page(result), *schedule, formulas]


def cleared_page(name: str) -> Page:
    """An empty sheet that is still ours, so that the user's formulas keep pointing at it."""
    return look.result_page(name, name + CLEARED)


def outdated_marks(name: str, top: Grid) -> dict[tuple[int, int], Content]:
    """A new title and notice for a sheet that a Solve has outdated, unless it needs none."""
    title = top.at(0, 0)
    if not isinstance(title, str) or title.startswith(OUTDATED) or title.endswith(CLEARED):
        return {}
    if not str(top.at(1, 0)).startswith(results.MARK):  # The user has inserted rows.
        return {}
    notice = f"{results.MARK}, from a plan that a later Solve has replaced."
    return {(0, 0): OUTDATED + title, (1, 0): f"{notice} {MADE_FROM_A_PLAN[name]}."}
