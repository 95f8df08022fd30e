"""Where xlwings on a Mac needs help. There Excel does not wait for Python: the user works on."""

import functools
import re
import sys
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from xl_owmr.model.errors import InputError

#: What the shell may change in a workbook's name, on its way from the VBA to Python
_FRAGILE = re.compile(r"[$`\\|\"]|[^ -~]")


def wait_without_limit() -> None:
    """Let every Apple event take its time. appscript gives up after 60 s, and xlwings lets it.

    A large sheet, a cell that is being typed in, or a message left on the screen takes longer.
    """
    command = sys.modules["appscript.reference"].Command
    if not hasattr(send := command.__call__, "__wrapped__"):
        command.__call__ = functools.wraps(send)(
            lambda self, *direct, **named: send(self, *direct, **{"timeout": -1, **named})
        )


def book_called(apps: Iterable[Any], clicked: str) -> Any:
    """The xlwings book that the VBA calls so, held by its name.

    xlwings would hold it by its place among the open books, and open a file if none matched.
    """
    books = [(app, book.name) for app in apps for book in app.books]
    found = [(app, name) for app, name in books if name == clicked]
    found = found or [(app, name) for app, name in books if _spellings(name) & _spellings(clicked)]
    if not found:  # Only a name that may have been changed excuses taking the book in front.
        active = [(app, app.books.active.name) for app in {id(a): a for a, _ in books}.values()]
        found = [(app, name) for app, name in active if _FRAGILE.search(name)]
    if len(found) != 1:
        raise InputError(
            f"There is {'more than one' if found else 'no'} open workbook called {clicked}. "
            "Keep just that one open, and click again."
        )
    return found[0][0].books[found[0][1]]


def _spellings(name: str) -> set[str]:
    """Accents come composed, decomposed, or as UTF-8 read as Mac Roman (xlwings issue 2004)."""
    names = {name.strip()}
    with suppress(UnicodeError):
        names.add(name.strip().encode("mac_roman").decode())
    return {unicodedata.normalize("NFC", name).casefold() for name in names}
