"""Marking the result sheets whose figures an import has outdated."""

from contextlib import suppress

from xl_owmr.cells.book import Book
from xl_owmr.layout import results
from xl_owmr.model.errors import InputError
from xl_owmr.report.solved import MADE_FROM_A_PLAN, outdated_marks

_SOLVED = results.SUMMARY, results.PLAN, results.SCHEDULE
#: Each sheet with what brings it up to date. Policy holds cycles, which an import leaves valid.
_MENDS = MADE_FROM_A_PLAN | dict.fromkeys(
    _SOLVED, "Solve again for its figures; orders need not wait"
)


def mark_outdated(book: Book) -> None:
    """Say in the title of each that its demand has been replaced."""
    for name, mend in _MENDS.items():
        if sheet := results.own_sheet(book, name):
            with suppress(InputError):  # The user has protected it, or put a formula there.
                if marks := outdated_marks(results.ORDERS, book.top(sheet, 2)):
                    marks[1, 0] = (
                        f"{results.MARK}, before the last import changed the demand. {mend}."
                    )
                    book.edit({sheet: marks})
