"""From a workbook's plan and today's stock to orders."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Page
from xl_owmr.layout import results
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.plan import Plan, evaluation_of
from xl_owmr.ordering.clock import Clock, clock_of
from xl_owmr.ordering.counts import Counts
from xl_owmr.ordering.orders import Orders
from xl_owmr.planning.cautions import named
from xl_owmr.planning.ordering import plan_orders
from xl_owmr.reading.parameters.workbook import Workbook, read_parameters, sources_of
from xl_owmr.reading.saved.policy import PolicySheet
from xl_owmr.report.orders import orders_page
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.tasks.forecasts import coming_demand
from xl_owmr.tasks.simulating import current_plans
from xl_owmr.tasks.solving import draw_results
from xl_owmr.tasks.stock import counted_stock


def order_book(
    book: Book,
    stock: Path | None = None,
    day: date | None = None,
    every: bool = False,
    progress: Progress = quiet,
) -> Orders:
    """Work out the orders of a day, by default today, and draw the Orders sheet."""
    if not (stock or results.stock_sheet(book)):
        raise InputError(
            "There is no Stock sheet. `owmr stock BOOK` adds one with a row for every item. Or "
            "give a stock export with --stock."
        )
    day = day or date.today()
    workbook, plan, pages, warnings = _current_plan(book, progress)
    progress("Reading the stock", 0)
    counted = counted_stock(book, stock, workbook, day)
    count = Counts(*map(np.append, counted.items, counted.warehouse))
    if np.isnan(count.on_hand).all():
        text = (
            "No item of the plan has its stock here. Fill in On hand, with 0 where there is none."
        )
        where = stock.name if stock else results.stock_sheet(book)
        raise InputError(Fault(text, where), *counted.warnings)
    clock = _clock(workbook, day, every)
    forecast, notes = coming_demand(book, workbook, clock, day)
    orders = plan_orders(plan, day, count, forecast=forecast, every=every)
    warnings = [
        *orders.warnings,
        *counted.warnings,
        *warnings,
        *notes,
    ]
    orders = replace(orders, warnings=tuple(warnings))
    progress("Writing the results", 0)
    draw_results(book, [*pages, orders_page(orders, counted.accounts)])
    return orders


def _current_plan(book: Book, progress: Progress) -> tuple[Workbook, Plan, list[Page], list[str]]:
    """The Policy sheet's plan, or a new one. An item added since stops no other's order."""
    if (sheet := PolicySheet.find(book)) is None:
        workbook, plans, pages = current_plans(book, {}, progress)
        return workbook, to_act_on(plans)[1], pages, list(workbook.warnings)
    workbook = read_parameters(book, sheet.solved_with)
    items, warnings = workbook.problem.items, list(workbook.warnings)
    old = [sheet.holds(*item[:2]) for item in items]
    if any(old) and not all(old):
        new = [item[:2] for item, held in zip(items, old, strict=True) if not held]
        warnings.insert(0, f"Not ordered, as the policy lacks them. Solve again: {named(new)}.")
        kept = [item for item, held in zip(items, old, strict=True) if held]
        workbook = replace(workbook, problem=replace(workbook.problem, items=kept))
    plan = sheet.plan(workbook)
    return workbook, plan, [], [*warnings, *_outgrown(plan)]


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
