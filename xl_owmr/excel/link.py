"""The way into xlwings. Import it from here, so that it never closes anyone's Excel."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import xlwings as xlwings

from xl_owmr.excel import mac
from xl_owmr.excel.names import OWN_FOLDER
from xl_owmr.model.errors import InputError, in_plain_words


def over_com() -> bool:
    """Whether xlwings drives Excel for Windows, so that ``.api`` is a COM object."""
    return "xlwings._xlwindows" in sys.modules


if over_com():
    # At exit and on quitting an Excel, xlwings kills every other that shows it no workbook. One
    # with a file in Protected View is such (xlwings issue 2456).
    xlwings._xlwindows.Apps.cleanup = staticmethod(lambda: None)


def clicked_book() -> Any:
    """The workbook whose button was clicked.

    `xlwings.Book.caller` cuts the name at a ``=`` and lowers its letters, so we read it ourselves.
    """
    given = dict(word.partition("=")[::2] for word in sys.argv)
    if "--wb" not in given:
        return xlwings.Book.caller()
    if not over_com():
        mac.wait_without_limit()
        return mac.book_called(xlwings.apps, given["--wb"])
    books = xlwings.App(impl=xlwings._xlwindows.App(xl=int(given["--hwnd"]))).books
    with suppress(KeyError):
        return books[given["--wb"]]
    return books.active  # The shell changed the name, as it does to %DATE%. Excel is waiting.


def in_words(error: BaseException) -> str:
    """What went wrong. A COM error is a tuple of codes, with the words somewhere inside."""
    if isinstance(error, InputError | OSError):
        return in_plain_words(error)
    if hasattr(error, "errornumber"):  # An Apple event's, whose text would quote all that was sent
        return f"{getattr(error, 'errormessage', '')} (error {error.errornumber})".strip()
    if not hasattr(error, "hresult"):
        return f"{type(error).__name__}: {error}"
    _, words, details, *_ = (*error.args, None, None, None)
    return str((details and details[2]) or words).strip()


@contextmanager
def one_at_a_time(app: Any) -> Iterator[None]:
    """Refuse a click while another runs, which would take its manual calculation for the user's.

    The system frees the lock when Python ends, however it does.
    """
    path = Path.home() / OWN_FOLDER / "running"
    try:
        path.parent.mkdir(exist_ok=True)
        file = path.open("ab")
    except OSError:  # Nowhere to keep a lock is no reason to stop.
        yield
        return
    with file:
        try:
            if sys.platform == "win32":
                import msvcrt

                os.lseek(file.fileno(), app.pid, os.SEEK_SET)  # A byte for each Excel
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise Busy("OWMR is still at work on your last click. Wait for it.") from None
        yield


class Busy(InputError):
    """Another click is being served."""
