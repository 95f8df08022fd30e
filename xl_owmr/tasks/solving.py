"""Solving a workbook, and pricing the policy that it holds."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Page
from xl_owmr.layout import results
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.feasibility import check_feasible
from xl_owmr.model.kept import NOTHING, CannotKeep, Kept
from xl_owmr.model.plan import Plan, cost
from xl_owmr.model.settings import resolved
from xl_owmr.planning.comparing import Comparison
from xl_owmr.planning.solving import Result, comparison_of
from xl_owmr.reading.parameters.settings import Overrides
from xl_owmr.reading.parameters.workbook import Workbook, naming_cells, read_parameters, sources_of
from xl_owmr.reading.saved.plan_json import PlanFile
from xl_owmr.reading.saved.policy import PolicySheet
from xl_owmr.reading.saved.typed_days import TypedDays, typed_days
from xl_owmr.report.policy import check_fits
from xl_owmr.report.solved import MADE_FROM_A_PLAN, cleared_page, outdated_marks, solved_pages
from xl_owmr.search.solver import EXACT_FORMULA, Progress, quiet, solve


def check_book(book: Book, overrides: Overrides) -> Workbook:
    """Read the parameters, and refuse all that Solve would refuse."""
    faults: list[Fault] = []
    try:
        workbook = read_parameters(book, overrides)
        check_fits(workbook.problem, workbook.settings)
        if workbook.settings.model == "thesis":
            from xl_owmr.reading.events import events_of

            events_of(book, workbook)  # It refuses any.
        rules = resolved(workbook.settings)
        with naming_cells(workbook):
            check_feasible(workbook.problem, rules)
        if rules.method == "exact" and rules.cycle == "formula":
            at_cell = sources_of(workbook).settings.fault("cycle", EXACT_FORMULA)
            faults.append(Fault(EXACT_FORMULA) if "cycle" in overrides else at_cell)
    except InputError as error:
        faults += error.faults
    try:
        results.claim(book, results.SOLVED)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return workbook


class Solved(NamedTuple):
    """A workbook's parameters, its plans, and what they are measured against."""

    workbook: Workbook
    result: Result
    compared: Comparison

    def pages(self) -> list[Page]:
        return solved_pages(self.result, self.compared, sources_of(self.workbook))

    def to_dict(self) -> dict[str, Any]:
        """Return what ``owmr solve --json`` prints."""
        read = [account.to_dict() for account in sources_of(self.workbook).accounts]
        return self.result.to_dict() | {"read": read}


def solve_pages(
    book: Book, overrides: Overrides, progress: Progress
) -> tuple[Workbook, Result, list[Page]]:
    """Solve, and describe the result sheets without touching the book."""
    solved = _solve(book, overrides, progress)
    return solved.workbook, solved.result, solved.pages()


def solve_and_draw(book: Book, overrides: Overrides, progress: Progress = quiet) -> Solved:
    """Solve, and only then replace the result sheets."""
    solved = _solve(book, overrides, progress)
    progress("Writing the results", 0)
    draw_results(book, solved.pages())
    return solved


def solve_book(book: Book, overrides: Overrides, progress: Progress = quiet) -> Result:
    """The same, for a caller that needs only the plans."""
    return solve_and_draw(book, overrides, progress).result


def _solve(book: Book, overrides: Overrides, progress: Progress) -> Solved:
    progress("Reading the parameters", 0)
    workbook = check_book(book, overrides)
    problem, settings = workbook.problem, workbook.settings
    typed = _typed_days(book, workbook)
    try:
        with naming_cells(workbook):
            found = solve(problem, settings, progress=progress, kept=typed.kept)
    except CannotKeep:
        raise typed.refusal() from None
    warnings = *workbook.warnings, *([typed.warning] if typed.kept else []), *found.warnings
    result = Result(**vars(replace(found, warnings=warnings)))
    return Solved(workbook, result, comparison_of(result))


def kept_days(book: Book, workbook: Workbook) -> Kept:
    """The days that a new Solve would keep; none if it would refuse them."""
    with suppress(InputError):
        return _typed_days(book, workbook).kept
    return NOTHING


def _typed_days(book: Book, workbook: Workbook) -> TypedDays:
    """The days typed over on the Policy sheet, if there is one."""
    sheet = None
    if workbook.settings.calendar == "weekdays":
        with suppress(InputError):  # A recorded setting is spoilt, and Solve writes it anew.
            sheet = PolicySheet.find(book)
    return typed_days(sheet, workbook.problem, workbook.settings)


def draw_results(book: Book, pages: Sequence[Page]) -> None:
    """Draw pages. If those of a Solve are among them, mark the sheets made from an earlier plan."""
    results.draw(book, pages)
    drawn = {page.name for page in pages}
    if results.POLICY not in drawn:
        return
    for name in (name for name in MADE_FROM_A_PLAN if name not in drawn):
        if sheet := results.own_sheet(book, name):
            with suppress(InputError):  # The user has protected it, or put a formula there.
                if marks := outdated_marks(name, book.top(sheet, 2)):
                    book.edit({sheet: marks})


def clear_book(book: Book) -> list[str]:
    """Empty the sheets of results, and return their names."""
    ours = (results.own_sheet(book, name) for name in results.CLEARED)
    if names := [name for name in ours if name]:
        book.draw(list(map(cleared_page, names)))
    return names


def policy_sheet(book: Book) -> PolicySheet:
    """The Policy sheet, which there must be."""
    if (sheet := PolicySheet.find(book)) is None:
        raise InputError(
            Fault("This workbook has no solved policy. Solve it first.", results.POLICY)
        )
    return sheet


def price_book(book: Book, overrides: Overrides, version: str | None = None) -> Plan:
    """Price the policy on the Policy sheet, under the model that it was solved with."""
    sheet = policy_sheet(book)
    workbook = read_parameters(book, {**sheet.solved_with, **overrides})
    return sheet.plan(workbook, version)


def price_file(book: Book, overrides: Overrides, plan: PlanFile) -> Plan:
    """Price a plan from a JSON file, with the workbook's parameters."""
    workbook = read_parameters(book, {**plan.solved_with, **overrides})
    policy = plan.policy(workbook.problem, workbook.settings)
    return cost(workbook.problem, policy, workbook.settings)
