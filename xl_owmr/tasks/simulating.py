"""Simulating the policies of a workbook."""

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Page
from xl_owmr.model.plan import cost
from xl_owmr.search.solver import Progress, plans_of, quiet
from xl_owmr.sheets import results
from xl_owmr.sheets.reading.parameters import read_parameters, sources_of
from xl_owmr.sheets.reading.policy import PolicySheet
from xl_owmr.sheets.reading.settings import Overrides
from xl_owmr.sheets.report.simulation import simulation_page
from xl_owmr.simulate.simulation import Simulation, simulate
from xl_owmr.tasks.solving import solve_pages


def simulate_book(
    book: Book, overrides: Overrides, demand: str | None = None, progress: Progress = quiet
) -> Simulation:
    """Simulate what is on the Policy sheet. With none, or asked to solve otherwise, solve first."""
    results.claim(book, [results.SIMULATION])
    sheet = None if {"model", "method", "cycle"} & set(overrides) else PolicySheet.find(book)
    if sheet:
        workbook = read_parameters(book, {**sheet.solved_with, **overrides})
        pages: list[Page] = []
        problem, settings = workbook.problem, workbook.settings
        plans = {v: cost(problem, sheet.policy(problem, v), settings) for v in sheet.versions}
    else:
        workbook, result, pages = solve_pages(book, overrides, progress)
        plans = plans_of(result)
    demand = demand or sources_of(workbook).settings.get("replay_demand")
    simulation = simulate(plans, workbook.settings, demand, progress)
    progress("Writing the results", 0)
    book.draw([*pages, simulation_page(simulation)])
    return simulation
