"""Calls back into our own VBA, which is in the workbook or else in the add-in."""

from contextlib import suppress
from functools import cached_property
from typing import Any

from xl_owmr.excel.names import ADDIN_FILE
from xl_owmr.model.errors import InputError


class Host:
    """The file whose macros serve a workbook. vba/OwmrSheets.bas has most of what is called."""

    def __init__(self, book: Any) -> None:
        self.app, self._candidates = book.app, (book.name, ADDIN_FILE)

    @cached_property
    def prefix(self) -> str:
        """What goes before the name of one of its macros or functions."""
        for name in self._candidates:
            prefix = "'" + name.replace("'", "''") + "'!"
            with suppress(Exception):  # Each platform has its own error for a missing macro.
                if self.app.macro(f"{prefix}OwmrHost")():
                    return prefix
        raise InputError("The OWMR macros are not loaded. Close Excel, and run `owmr setup`.")

    def call(self, macro: str, *arguments: str | float | bool) -> Any:
        """Run a macro."""
        return self.app.macro(self.prefix + macro)(*arguments)
