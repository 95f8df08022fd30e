"""From a workbook's plan and today's stock to orders."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Page
from xl_owmr.layout import results
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.ordering.clock import Clock, clock_of
from xl_owmr.ordering.orders import Finding, Orders
from xl_owmr.planning.cautions import named
from xl_owmr.planning.history import Estimates
from xl_owmr.planning.ordering import plan_orders
from xl_owmr.reading.exports.stock.counts import Stock
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.reading.parameters.workbook import Workbook, read_parameters, sources_of
from xl_owmr.reading.saved.policy import PolicySheet
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.tasks.day_sheets import day_pages
from xl_owmr.tasks.desk import Desk
from xl_owmr.tasks.drafting import drafted
from xl_owmr.tasks.forecasts import coming_demand
from xl_owmr.tasks.simulating import current_plans
from xl_owmr.tasks.solving import draw_results
from xl_owmr.tasks.sources import SourceFiles
from xl_owmr.tasks.stock import counted_stock, remember_count


@dataclass(frozen=True)
class Request:
    """The day to order for, and what to order from."""

    day: date
    #: Exports. With none for the stock, it is on the Stock sheet.
    stock: Path | None
    open_orders: Path | None
    #: Given if the settings named the stock's export, which then has to be fresh
    files: SourceFiles | None
    every: bool = False
    #: The workbook that the output will replace, if that is another. Its work is taken over.
    replaced: Book | None = None

    @classmethod
    def of(
        cls, book: Book, files: SourceFiles, day: date, stock: Path | None, open_orders: Path | None
    ) -> "Request":
        """The exports that are given, or else those that the settings name."""
        named_stock = None if stock else files.newest("stock_file", day)
        if not (stock or named_stock or results.stock_sheet(book)):
            raise InputError(
                "There is no Stock sheet. `owmr stock BOOK` adds one with a row for every item. Or "
                "name a stock export in the setting Stock file, or with --stock."
            )
        open_orders = open_orders or files.newest("open_orders_file", day)
        return cls(day, stock or named_stock, open_orders, files if named_stock else None)


@dataclass(frozen=True)
class Standing:
    """The plan to order by. ``pages`` are those of a Solve, if there had to be one."""

    workbook: Workbook
    plan: Plan
    pages: Sequence[Page] = ()
    warnings: Sequence[str] = ()
    noticed: Sequence[Finding] = ()


def order_book(
    book: Book,
    stock: Path | None = None,
    day: date | None = None,
    every: bool = False,
    progress: Progress = quiet,
    *,
    open_orders: Path | None = None,
    folder: Path | None = None,
    replaced: Book | None = None,
) -> Orders:
    """Work out the orders of a day, by default today, and draw the day's sheets.

    ``folder`` is the workbook's, from which its settings name their files. See `Request`.
    """
    with drafted(book) as draft:
        files = SourceFiles(settings_in(draft), folder)
        request = Request.of(draft, files, day or date.today(), stock, open_orders)
        standing = standing_plan(draft, progress)
        standing = replace(standing, warnings=[*standing.warnings, *_outgrown(standing.plan)])
        request = replace(request, every=every, replaced=replaced)
        orders = order_and_draw(draft, standing, request, progress)
        results.put_day_first(draft, results.ORDERS)
    return orders


def standing_plan(book: Book, progress: Progress) -> Standing:
    """The Policy sheet's plan, or a new one. An item added since stops no other's order."""
    progress("Reading the plan", 0.5)
    if (sheet := PolicySheet.find(book)) is None:
        workbook, plans, pages = current_plans(book, {}, progress)
        return Standing(workbook, to_act_on(plans)[1], pages, workbook.warnings)
    workbook = read_parameters(book, sheet.solved_with)
    items, warnings, noticed = workbook.problem.items, list(workbook.warnings), []
    old = [sheet.holds(*item[:2]) for item in items]
    if any(old) and not all(old):
        new = [item[:2] for item, held in zip(items, old, strict=True) if not held]
        text = f"Not ordered, as the policy lacks them. Solve again: {named(new)}."
        warnings.insert(0, text)
        noticed.append(Finding("solve", None, None, 0.0, text))
        kept = [item for item, held in zip(items, old, strict=True) if held]
        workbook = replace(workbook, problem=replace(workbook.problem, items=kept))
    return Standing(workbook, sheet.plan(workbook), (), warnings, noticed)


def order_and_draw(
    book: Book,
    standing: Standing,
    request: Request,
    progress: Progress,
    imported: Estimates | None = None,
) -> Orders:
    """Order by a plan. ``imported`` is what an import has just put in this book."""
    workbook, plan, day = standing.workbook, standing.plan, request.day
    progress("Reading the stock", 0.65)
    stock = _stock(book, workbook, request, imported)
    clock = _clock(workbook, day, request.every)
    forecast, notes = coming_demand(book, workbook, clock, day, imported)
    desk = Desk(book, workbook, day, request.replaced)
    coming = desk.open_orders(stock, request.open_orders, plan, forecast)
    typed = desk.typed(sent := desk.sent(plan))
    progress("Working out the orders", 0.75)
    orders = plan_orders(
        plan,
        day,
        stock.by_point,
        forecast=forecast,
        open_orders=coming,
        counted=stock.counted,
        every=request.every,
        final={place: line.final for place, line in typed.items() if line.final is not None},
        sent=sent,
        doubts=stock.doubts,
        noticed=[*standing.noticed, *desk.noticed],
    )
    warnings = [*orders.warnings, *desk.warnings, *stock.warnings, *standing.warnings, *notes]
    orders = replace(orders, warnings=tuple(dict.fromkeys(warnings)))
    progress("Writing the results", 0.85)
    pages = day_pages(book, orders, workbook, desk.record, typed, sent, stock.accounts, imported)
    point, _, units = orders.stock.coming
    size = len(orders.names)
    to_come = np.bincount(np.append(point, orders.point), np.append(units, orders.quantity), size)
    remember_count(book, workbook.problem, stock, day, to_come - stock.by_point.on_order)
    draw_results(book, [*standing.pages, *pages])
    return orders


def _stock(book: Book, workbook: Workbook, request: Request, imported: Estimates | None) -> Stock:
    stock = counted_stock(
        book, request.stock, workbook, request.day, imported.ledger if imported else None
    )
    if np.isnan(stock.by_point.on_hand).all():
        text = (
            "No item of the plan has its stock here. Fill in On hand, with 0 where there is none."
        )
        where = request.stock.name if request.stock else results.stock_sheet(book)
        raise InputError(Fault(text, where), *stock.warnings)
    if request.files and stock.counted:
        request.files.check_count(
            "stock_file", f"{request.stock} was counted", stock.counted, request.day
        )
    return stock


def _outgrown(plan: Plan) -> Iterator[str]:
    if plan.violations:
        more = f" And {len(plan.violations) - 1:,} more." if len(plan.violations) > 1 else ""
        yield f"The policy breaks a limit, so solve again. {plan.violations[0]}{more}"
    if plan.policy.service is None and evaluation_of(plan).problem.is_stochastic:
        yield "Demand now varies, and the policy has no safety stock. Solve again."


def _clock(workbook: Workbook, day: date, every: bool) -> Clock | None:
    settings = workbook.settings
    clock = clock_of(settings, day)
    if not (clock or every) and settings.start_date not in (None, day):
        text = (
            f"To tell what is due on {day}, the length of a {settings.time_unit} must be known. "
            "Use the Time unit day, week or month, or list every line with --all."
        )
        raise InputError(sources_of(workbook).settings.fault("time_unit", text))
    return clock
