"""From a workbook's plan and today's stock to orders."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Page
from xl_owmr.layout import results
from xl_owmr.layout.tables import STOCK
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.ordering.clock import Clock
from xl_owmr.model.ordering.counts import Counts
from xl_owmr.model.ordering.due import INSTANT
from xl_owmr.model.ordering.flow import Flow
from xl_owmr.model.ordering.orders import Orders, orders_on
from xl_owmr.model.ordering.rule import OrderRule
from xl_owmr.model.plan import Plan, detail_of
from xl_owmr.model.problem import Problem
from xl_owmr.reading.exports import stock_headings
from xl_owmr.reading.forecast import forecast_is_on, read_forecast
from xl_owmr.reading.header import MOST_TITLE_ROWS, locate
from xl_owmr.reading.parameters import Workbook, read_parameters, sources_of
from xl_owmr.reading.policy import PolicySheet
from xl_owmr.reading.sales.options import options_among
from xl_owmr.reading.stock import Stock
from xl_owmr.report.order_warnings import named, order_warnings
from xl_owmr.report.orders import orders_page
from xl_owmr.report.parameters import stock_page
from xl_owmr.search.solver import Progress, quiet, to_act_on
from xl_owmr.tasks.exports import stock_of
from xl_owmr.tasks.simulating import current_plans
from xl_owmr.tasks.solving import draw_results
from xl_owmr.tasks.timing import clock_of
from xl_owmr.xlsx.book import WORKBOOK_TYPES
from xl_owmr.xlsx.disk import check_writable

#: A forecast is stale once this many of its periods have passed.
STALE = 2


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
    counted = _stock(book, stock, workbook)
    count = Counts(*map(np.append, counted.items, counted.warehouse))
    if np.isnan(count.on_hand).all():
        text = (
            "No item of the plan has its stock here. Fill in On hand, with 0 where there is none."
        )
        where = stock.name if stock else results.stock_sheet(book)
        raise InputError(Fault(text, where), *counted.warnings)
    clock = _clock(workbook, day, every)
    forecast = _forecast(book, workbook.problem, clock, day, warnings)
    orders = orders_on(day, clock, OrderRule(detail_of(plan), forecast), count, every)
    warnings = [
        *order_warnings(orders, workbook.settings),
        *map(_by_setting, counted.warnings),
        *warnings,
    ]
    orders = replace(orders, warnings=tuple(warnings))
    progress("Writing the results", 0)
    draw_results(book, [*pages, orders_page(orders, counted.accounts)])
    return orders


def add_stock_sheet(book: Book) -> str | None:
    """Add a Stock sheet with a row for every item, and return its name; None if there is one."""
    if sheet := results.stock_sheet(book):
        header = locate(book.top(sheet, MOST_TITLE_ROWS), stock_headings.meaning, MOST_TITLE_ROWS)
        if header.found.keys() >= {"product", "retailer", "on hand"}:
            return None
    name = results.free_name(book, STOCK.name)
    book.draw([stock_page(read_parameters(book).problem, name)])
    return name


def check_csv(path: Path | None, *others: Path | None) -> None:
    """Refuse, before any work, a CSV output that cannot be written or would replace an input."""
    if path is None:
        return
    check_writable(path)
    for other in filter(None, others):
        both = path.exists() and other.exists()
        if path.samefile(other) if both else path.resolve() == other.resolve():
            raise InputError(f"{path} is in use by this command. Give the CSV file another name.")
    if path.suffix.lower() in WORKBOOK_TYPES:
        raise InputError(f"{path} is a workbook's name. Name a CSV file, such as {path.stem}.csv.")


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


def _stock(book: Book, path: Path | None, workbook: Workbook) -> Stock:
    """Where an export leaves its numbers or letters in doubt, the settings for sales decide."""
    reading, _ = options_among(sources_of(workbook).settings.values)
    try:
        return stock_of(book, path, workbook.problem, reading.decimal, reading.encoding)
    except InputError as error:
        faults = (replace(fault, message=_by_setting(fault.message)) for fault in error.faults)
        raise InputError(*faults) from None


def _by_setting(text: str) -> str:
    """The readers name the flags of `owmr history`, which `owmr orders` does not have."""
    text = re.sub(r"--decimal( point or [^)]*\))?", "the setting Decimal mark", text)
    return text.replace("as in --encoding", "in the setting Sales encoding, as in")


def _outgrown(plan: Plan) -> Iterator[str]:
    if plan.violations:
        more = f" And {len(plan.violations) - 1:,} more." if len(plan.violations) > 1 else ""
        yield f"The policy breaks a limit, so solve again. {plan.violations[0]}{more}"
    if plan.policy.service is None and detail_of(plan).problem.is_stochastic:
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


def _forecast(
    book: Book, problem: Problem, clock: Clock | None, day: date, warnings: list[str]
) -> Flow | None:
    """The Forecast sheet's figures in the plan's time, if the workbook plans by them."""
    if not forecast_is_on(book):
        return None
    if not (sheet := read_forecast(book)):
        warnings.append("There is no Forecast sheet, so Demand was used. Import the sales again.")
        return None
    rates, notes = sheet.rates(problem)
    now, first = clock.time(day) if clock else 0.0, sheet.labels[0]
    if clock and sheet.first_day:
        origin = clock.period(sheet.first_day)
        if day < sheet.first_day:
            notes.append(f"The forecast begins after this date, in {first}. That was used for it.")
        elif now - origin >= STALE:
            notes.append(f"The forecast was made for {first} on. Import the sales since then.")
    else:
        origin = float(np.floor(now + INSTANT))
        notes.append(
            f"The sales have no dates, so {day} was taken to be in period {first}, the first on "
            f"{sheet.sheet}. If it is later, import the sales since then."
        )
    warnings += notes
    return Flow(rates, origin)
