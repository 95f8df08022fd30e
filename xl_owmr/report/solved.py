"""The pages that Solve writes, and what Clear results leaves of them."""

from xl_owmr.cells.grid import Grid
from xl_owmr.cells.page import Content, Page
from xl_owmr.layout import results
from xl_owmr.planning.comparing import Comparison
from xl_owmr.reading.parameters.workbook import Sources
from xl_owmr.report import look
from xl_owmr.report.change_checks import watching_page
from xl_owmr.report.formulas import formulas_page
from xl_owmr.report.plan import plan_page
from xl_owmr.report.policy import PolicyPage
from xl_owmr.report.summary import summary_page
from xl_owmr.report.totals import Reach
from xl_owmr.search.solver import Solution

#: The sheets that a later Solve outdates, with what brings each up to date
MADE_FROM_A_PLAN = {
    results.SCHEDULE: "Choose a Calendar on Settings, and solve",
    results.ATTENTION: "Run Morning or Orders again",
    results.ITEM_CHART: "Run Morning or Orders again",
    results.ORDERS: "Run Orders again",
    results.SIMULATION: "Run Simulate again",
    results.BACKTEST: "Run Backtest again",
}
CLEARED = ": cleared"


def solved_pages(result: Solution, compared: Comparison, sources: Sources) -> list[Page]:
    """Summary, Policy, Plan, under a calendar Schedule, and Cost formulas."""
    reach = Reach.of(result, len(sources.items) + len(sources.idle), bool(sources.derived))
    policy, watched = PolicyPage(result, reach), reach.does != "nothing"
    summary = summary_page(result, compared, sources.accounts)
    pages = [summary, policy.page, plan_page(result, watched)]
    if result.settings.calendar != "none":
        from xl_owmr.report.schedule import schedule_page

        pages.append(schedule_page(result, watched))
    if not watched:
        formulas = look.result_page(results.FORMULAS, results.FORMULAS)
        formulas.put(3, 0, reach.why, look.PLAIN)
    elif reach.does == "notice":
        formulas = watching_page(result, sources, policy.cells, reach.why)
    else:
        formulas = formulas_page(result, sources, policy.cells, lean=reach.does == "totals")
    return [*pages, formulas]


def cleared_page(name: str) -> Page:
    """An empty sheet that is still ours, so that the user's formulas keep pointing at it."""
    return look.result_page(name, name + CLEARED)


def outdated_marks(name: str, top: Grid) -> dict[tuple[int, int], Content]:
    """A new title and notice for a sheet that a Solve has outdated, unless it needs none."""
    title = top.at(0, 0)
    if not isinstance(title, str) or title.startswith(results.OUTDATED) or title.endswith(CLEARED):
        return {}
    if not str(top.at(1, 0)).startswith(results.MARK):  # The user has inserted rows.
        return {}
    notice = f"{results.MARK}, from a plan that a later Solve has replaced."
    return {(0, 0): results.OUTDATED + title, (1, 0): f"{notice} {MADE_FROM_A_PLAN[name]}."}
