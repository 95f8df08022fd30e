"""Calls back into our own VBA, which is in the add-in and in workbooks made from the template."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from xl_owmr.excel import link
from xl_owmr.excel.names import ADDIN_FILE, EDITION, FAILED_MARK
from xl_owmr.model.errors import InputError


class MacroError(Exception):
    """Excel refused what a macro asked of it."""


class Host:
    """The file whose macros serve a workbook. vba/OwmrSheets.bas has most of what is called."""

    def __init__(self, app: Any, book_name: str) -> None:
        self.app, self._book_name = app, book_name

    @property
    def prefix(self) -> str:
        """What goes before the name of one of its macros or functions."""
        return self._newest[1]

    @property
    def edition(self) -> int:
        """Which routines its VBA has."""
        return self._newest[0]

    def call(self, macro: str, *arguments: str | float | bool) -> Any:
        """Run a macro."""
        result = self.app.macro(self.prefix + macro)(*arguments)
        if isinstance(result, str) and result.startswith(FAILED_MARK):
            raise MacroError(result.removeprefix(FAILED_MARK))
        return result

    @cached_property
    def _newest(self) -> tuple[int, str]:
        """Either may be the older: a workbook keeps its VBA, and so does an add-in until setup."""
        found = (0, "")
        for name in self._files():
            prefix = "'" + name.replace("'", "''") + "'!"
            found = max(found, (self._edition_of(prefix), prefix), key=lambda pair: pair[0])
            if found[0] >= EDITION:
                break
        if not found[0]:
            raise InputError("The OWMR macros are not loaded. Close Excel, and run `owmr setup`.")
        return found

    def _files(self) -> Iterator[str]:
        yield self._book_name
        # Running a macro of a closed file makes Excel look for the file. A Mac lists no add-ins.
        with suppress(KeyError):
            yield self.app.books[ADDIN_FILE].name if link.over_com() else ADDIN_FILE

    def _edition_of(self, prefix: str) -> int:
        """0 if the file has no macros of ours. Each platform has its own error for that."""
        with suppress(Exception):
            return int(self.app.macro(f"{prefix}OwmrEdition")())
        with suppress(Exception):  # The first edition does not tell its number.
            return int(bool(self.app.macro(f"{prefix}OwmrHost")()))
        return 0
