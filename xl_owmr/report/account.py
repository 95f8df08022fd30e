"""What the readers took, on a sheet."""

from collections.abc import Iterable
from dataclasses import replace

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Page
from xl_owmr.planning.account import Account
from xl_owmr.report import look

_SOURCE = replace(look.TOTAL, align="left")


def account_rows(page: Page, row: int, width: int, accounts: Iterable[Account]) -> int:
    """Write each label with its text beside it, and return the row after them.

    Set the page's widths first: the text is wrapped across the ``width`` columns.
    """
    for account in accounts:
        for n, (label, text) in enumerate(account.facts()):
            page.put(row, 0, label, look.LABEL if n else _SOURCE)
            page.paragraph(Area(row, 1, 1, width - 1), text, look.WORDS if n else _SOURCE)
            row += 1
    return row
