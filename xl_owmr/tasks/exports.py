"""Opening a planner's exports."""

from pathlib import Path

from xl_owmr.cells.book import Book
from xl_owmr.cells.grid import Grid
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.reading.sales.csv_file import read_csv
from xl_owmr.reading.sales.ledger import MOST_LINES
from xl_owmr.reading.sales.options import Reading
from xl_owmr.reading.table import find_sheet
from xl_owmr.reading.text import suggestion
from xl_owmr.xlsx.book import FileBook
from xl_owmr.xlsx.disk import read_file
from xl_owmr.xlsx.package import OLE_SIGNATURE


def sales_file(path: Path, reading: Reading) -> Grid:
    """The sales in a CSV file, or on a sheet of a workbook."""
    content = read_file(path)
    if content.startswith((b"PK\x03\x04", OLE_SIGNATURE)):
        return sales_sheet(FileBook(content, str(path)), reading.sheet)
    return read_csv(content, path.name, reading.encoding, MOST_LINES)


def sales_sheet(book: Book, name: str | None) -> Grid:
    """The sheet named, or else the one called Sales, or else the first."""
    names = book.sheet_names()
    sheet = find_sheet(book, [name] if name else ["Sales", "Ventas", *names[:1]])
    if sheet is None:
        text = f"There is no sheet of this name.{suggestion(name or '', names)} Mend the name."
        raise InputError(Fault(text, name))
    return book.grid(sheet, MOST_LINES)
