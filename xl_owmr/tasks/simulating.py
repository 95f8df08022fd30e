"""Simulating the policies of a workbook."""

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Page
from xl_owmr.layout import results
from xl_owmr.model.plan import Plan
from xl_owmr.reading.parameters.settings import Overrides
from xl_owmr.reading.parameters.workbook import Workbook, read_parameters, sources_of
from xl_owmr.reading.saved.policy import PolicySheet
from xl_owmr.report.simulation import simulation_page
from xl_owmr.search.solver import Progress, plans_of, quiet
from xl_owmr.simulate.simulation import Simulation, simulate
from xl_owmr.tasks.solving import draw_results, solve_pages


def current_plans(
    book: Book, overrides: Overrides, progress: Progress
) -> tuple[Workbook, dict[str, Plan], list[Page]]:
    """The plans on the Policy sheet, by version.

    With no such sheet, or asked for another model, method or cycle, this solves, and returns the
    result sheets to draw as well.
    """
    sheet = None if {"model", "method", "cycle"} & set(overrides) else PolicySheet.find(book)
    if sheet is None:
        workbook, result, pages = solve_pages(book, overrides, progress)
        return workbook, plans_of(result), pages
    workbook = read_parameters(book, {**sheet.solved_with, **overrides})
    return workbook, {version: sheet.plan(workbook, version) for version in sheet.versions}, []


def simulate_book(
    book: Book, overrides: Overrides, demand: str | None = None, progress: Progress = quiet
) -> Simulation:
    """Simulate the current plans, and write the Simulation sheet."""
    results.claim(book, [results.SIMULATION])
    workbook, plans, pages = current_plans(book, overrides, progress)
    demand = demand or sources_of(workbook).settings.get("replay_demand")
    simulation = simulate(plans, workbook.settings, demand, progress)
    progress("Writing the results", 0)
    draw_results(book, [*pages, simulation_page(simulation)])
    return simulation
