"""Work on a workbook that changes it wholly or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager

from xl_owmr.cells.book import Book
from xl_owmr.cells.draft import Draft
from xl_owmr.layout import results
from xl_owmr.layout.mapping import MAPPING
from xl_owmr.reading.exports.mapping import Unanswered


@contextmanager
def drafted(book: Book) -> Iterator[Book]:
    """Give a `Draft`, which reaches the book only if the block ends without an error.

    A refusal that asks about an export leaves the Mapping sheet, on which it is answered.
    """
    draft = Draft(book)
    try:
        yield draft
    except Unanswered:
        draft.show(results.name_in(draft, MAPPING))
        raise
    draft.apply()
