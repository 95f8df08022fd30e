"""The morning: from the exports that a workbook names to Attention and Orders."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from xl_owmr.cells.book import Book
from xl_owmr.layout import results
from xl_owmr.model.kept import Kept
from xl_owmr.ordering.orders import Finding, Orders
from xl_owmr.planning.history import Estimates
from xl_owmr.planning.reviewing import Review, review
from xl_owmr.reading.exports.sales.options import options_among
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.saved.policy import PolicySheet
from xl_owmr.search.solver import Progress, quiet
from xl_owmr.tasks.drafting import drafted
from xl_owmr.tasks.exports import sales_file
from xl_owmr.tasks.forecasts import forecast_findings
from xl_owmr.tasks.importing.sales import import_sales
from xl_owmr.tasks.ordering import Request, Standing, order_and_draw, standing_plan
from xl_owmr.tasks.solving import kept_days
from xl_owmr.tasks.sources import SourceFiles

_NO_SALES = "The setting Sales files is empty, so no sales were imported."


def morning_book(
    book: Book,
    folder: Path | None,
    day: date | None = None,
    progress: Progress = quiet,
    replaced: Book | None = None,
) -> Orders:
    """Import the sales, solve if there is no policy, and order for a day, by default today.

    ``folder`` is the workbook's, and ``replaced`` the other workbook that the output will replace.
    Nothing is written until all has been read and worked out.
    """
    day = day or date.today()
    with drafted(book) as draft:
        files = SourceFiles(settings_in(draft), folder)
        sales = files.all("sales_files")
        request = replace(Request.of(draft, files, day, None, None), replaced=replaced)
        progress("Importing the sales", 0)
        imported = _import(draft, files, sales, day) if sales else None
        standing = standing_plan(draft, progress)
        if not standing.pages:
            progress("Checking the cycles", 0.55)
            standing = _renewed(standing, kept_days(draft, standing.workbook))
        noticed = forecast_findings(imported, standing.workbook.problem) if imported else []
        standing = replace(
            standing,
            noticed=[*standing.noticed, *noticed],
            warnings=[*standing.warnings, *(imported.warnings if imported else [_NO_SALES])],
        )
        orders = order_and_draw(draft, standing, request, progress, imported)
        results.put_day_first(draft, results.ATTENTION)
    return orders


def _import(book: Book, files: SourceFiles, sales: list[Path], day: date) -> Estimates:
    """Once there is a policy no item is added: it would have no costs, and stop every order."""
    options, costs = options_among(files.settings.values)
    costs = replace(costs, warehouse_order_cost=None, warehouse_lead_time=None)  # They are set.
    is_new = PolicySheet.find(book) is None
    found = import_sales(
        book, sales_file(sales, options), options, costs, before=day, adding=is_new
    )
    files.check_sales(found.ledger, day)
    return found


def _renewed(standing: Standing, kept: Kept) -> Standing:
    """Keep the cycles, and the service levels while they will do. Ask for a Solve if it pays."""
    plan = standing.plan
    if plan.violations or (plan.policy.service is None and plan.problem.is_stochastic):
        reviewed = review(plan.problem, plan.policy, plan.settings, kept)
    else:
        reviewed = Review(plan, kept)
    if not (advice := reviewed.advice):
        return replace(standing, plan=reviewed.plan)
    finding = Finding("solve", None, None, round(reviewed.saving, 2), advice)
    noticed, warnings = [*standing.noticed, finding], [*standing.warnings, advice]
    return replace(standing, plan=reviewed.plan, noticed=noticed, warnings=warnings)
