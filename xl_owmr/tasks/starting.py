"""Giving a workbook the parameter sheets that it lacks."""

from xl_owmr.cells.book import Book
from xl_owmr.layout.tables import TABLES
from xl_owmr.model.errors import InputError
from xl_owmr.model.example import example_1
from xl_owmr.model.settings import Settings
from xl_owmr.reading.parameters.table import sheet_of
from xl_owmr.report.parameters import blank_pages, problem_pages


def missing_tables(book: Book) -> list[str]:
    """The parameter sheets that a book has under none of their names."""
    return [table.name for table in TABLES if not sheet_of(book, table)]


def add_parameter_sheets(book: Book) -> list[str]:
    """Add what is missing, and return the names. Example 1 never mixes with the user's data."""
    if not (missing := missing_tables(book)):
        raise InputError("The workbook already has all four parameter sheets. Solve it as it is.")
    pages = problem_pages(example_1(), Settings()) if len(missing) == len(TABLES) else blank_pages()
    book.draw([page for page in pages if page.name in missing])
    return missing
