"""What the buttons do. The VBA calls `run` with the name of an action."""

import gc
import itertools
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from xl_owmr.excel import link
from xl_owmr.excel.live_book import LiveBook
from xl_owmr.layout import results
from xl_owmr.model.errors import InputError
from xl_owmr.reading.parameters.settings import settings_in
from xl_owmr.search.solver import Progress
from xl_owmr.tasks.solving import check_book, clear_book, solve_book

#: Faults in one message, which has to fit on a screen
MOST_FAULTS = 12
#: Seconds between two changes of the status bar, each of which is a call into Excel
STATUS_EVERY = 0.25


def run(action: str) -> None:
    """Do an action in the calling workbook. Every failure ends in a plain message."""
    gc.set_threshold(100_000)  # Reading makes millions of objects, and hardly any cycles.
    try:
        book = LiveBook(link.clicked_book())
    except Exception as error:  # xlwings shows what Python ends with.
        raise SystemExit(f"OWMR cannot reach the workbook. {link.in_words(error)}") from None
    try:
        with link.one_at_a_time(book.app):
            message, mode = _attempt(action, book)
    except link.Busy as error:
        message, mode = str(error), "info"
    if message:
        book.app.alert(message, "OWMR", mode=mode)


def _attempt(action: str, book: LiveBook) -> tuple[str, str]:
    """Return the message to show, if any, and its kind."""
    try:
        if action not in ACTIONS:
            raise InputError("This workbook is newer than your xl_owmr. Upgrade it.")
        messages = ACTIONS[action](book, _status_bar(book)), book.blemishes.notice()
        return "\n\n".join(filter(None, messages)), "info"
    except InputError as error:
        if place := next(((f.sheet, f.cell) for f in error.faults if f.sheet and f.cell), None):
            book.show(*place)
        return error.describe(MOST_FAULTS), "critical"
    except Exception as error:
        return (
            f"That did not finish, and earlier results are kept.\n\n{link.in_words(error)}"
            "\n\nIf the workbook is protected, unprotect it. Otherwise run `owmr doctor`."
        ), "critical"
    finally:
        with suppress(Exception):
            book.app.status_bar = False


def _status_bar(book: LiveBook) -> Progress:
    shown, due = "", 0.0

    def show(stage: str, done: float) -> None:
        nonlocal shown, due
        if stage != shown or time.monotonic() >= due:
            with suppress(Exception):  # Progress is not worth the result.
                book.app.status_bar = f"OWMR: {stage}" + (f", {done:.0%}" if done else "")
            shown, due = stage, time.monotonic() + STATUS_EVERY

    return show


def _solve(book: LiveBook, progress: Progress) -> None:
    solve_book(book, {}, progress)
    book.show(results.SUMMARY)


def _check(book: LiveBook, progress: Progress) -> str:
    workbook = check_book(book, {})
    problem = workbook.problem
    found = (
        f"The inputs are ready to solve. Products: {len(problem.products):,}. "
        f"Retailers: {len(problem.retailers):,}. Items: {len(problem.items):,}."
    )
    return "\n\n".join([found, *workbook.warnings[:MOST_FAULTS]])


def _clear(book: LiveBook, progress: Progress) -> str | None:
    return None if clear_book(book) else "There are no results to clear."


def _morning(book: LiveBook, progress: Progress) -> None:
    from xl_owmr.tasks.morning import morning_book

    morning_book(book, book.folder, progress=progress)


def _orders(book: LiveBook, progress: Progress) -> str | None:
    from xl_owmr.tasks.ordering import order_book
    from xl_owmr.tasks.stock import add_stock_sheet

    if not settings_in(book).get("stock_file") and (added := add_stock_sheet(book)):
        book.show(added)
        return f"The new sheet {added} lists your items. Fill in On hand, and click Orders again."
    order_book(book, progress=progress, folder=book.folder)
    return None


def _send(book: LiveBook, progress: Progress) -> str:
    """A file that is sent cannot be taken back, so the book must be able to keep its record."""
    from xl_owmr.tasks.sending import send_book, send_folder

    book.check_savable()
    progress("Sending the orders", 0)
    sent = send_book(book, send_folder(book, book.folder), book.save)
    return "\n\n".join([sent.text, *sent.warnings[:MOST_FAULTS]])


def _simulate(book: LiveBook, progress: Progress) -> None:
    from xl_owmr.tasks.simulating import simulate_book

    simulate_book(book, {}, progress=progress)
    book.show(results.SIMULATION)


def _generate(book: LiveBook, progress: Progress) -> None:
    """The instance becomes a workbook of its own, so that the user's data stays."""
    from xl_owmr.tasks.studying import instance_book

    sheet = settings_in(book)
    retailers, products, cv = (sheet.get(f"generate_{k}") for k in ("retailers", "products", "cv"))
    name, made = instance_book(retailers, products, cv, sheet.engine({}))
    folder = next(f for f in (Path.home() / "Documents", Path.home()) if f.is_dir())
    others = (f"{Path(name).stem} ({n}).xlsx" for n in itertools.count(2))
    path = next(folder / n for n in itertools.chain([name], others) if not (folder / n).exists())
    made.save(path)
    book.app.books.open(path)


def _import_history(book: LiveBook, progress: Progress) -> None:
    from xl_owmr.tasks.importing.sales import import_by_settings

    progress("Reading the sales", 0)
    import_by_settings(book)
    book.show(results.HISTORY)


def _self_test(book: LiveBook, progress: Progress) -> str:
    from xl_owmr.excel.self_test import self_test

    return self_test(book, progress)


#: Each returns the message to show, if any.
ACTIONS: dict[str, Callable[[LiveBook, Progress], str | None]] = {
    "morning": _morning,
    "send": _send,
    "solve": _solve,
    "orders": _orders,
    "check": _check,
    "clear": _clear,
    "simulate": _simulate,
    "generate": _generate,
    "import_history": _import_history,
    "self_test": _self_test,
}
