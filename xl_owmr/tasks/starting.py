"""Starting a workbook: the parameter sheets that it lacks, and the optional ones on request."""

from collections.abc import Sequence

from xl_owmr.cells.book import Book
from xl_owmr.cells.page import Page
from xl_owmr.layout.features import Feature
from xl_owmr.layout.tables import TABLES
from xl_owmr.model.errors import InputError
from xl_owmr.model.example import example_1
from xl_owmr.model.settings import Settings
from xl_owmr.reading.parameters.table import sheet_of
from xl_owmr.report.parameters import blank_pages, problem_pages
from xl_owmr.tasks.extending import Added, add_features


def missing_tables(book: Book) -> list[str]:
    """The parameter sheets that a book has under none of their names."""
    return [table.name for table in TABLES if not sheet_of(book, table)]


def add_parameter_sheets(book: Book, features: Sequence[Feature] = ()) -> Added:
    """Add what is missing, and what features need. Example 1 never mixes with the user's data."""
    if not (missing := missing_tables(book)) and not features:
        raise InputError(
            "The workbook already has all four parameter sheets. Solve it as it is, or name "
            "optional ones to add with --with."
        )
    pages = _example_pages() if len(missing) == len(TABLES) else blank_pages()
    book.draw(pages := [page for page in pages if page.name in missing])
    added = add_features(book, features, pages)
    added.sheets[:0] = missing
    return added


def extend_example(book: Book, features: Sequence[Feature]) -> Added:
    """Add what features need to a new workbook, whose parameter sheets hold Example 1."""
    return add_features(book, features, _example_pages())


def _example_pages() -> list[Page]:
    return problem_pages(example_1(), Settings())
