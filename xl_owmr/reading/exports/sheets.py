"""Which sheets of a workbook hold an export."""

from collections.abc import Sequence

from xl_owmr.cells.book import Sheets
from xl_owmr.cells.grid import Grid
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.wording import listed
from xl_owmr.reading.exports.columns import MOST_LINES, score
from xl_owmr.reading.exports.headings import MONEY, NOT_SOLD, vocabulary, words_of
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.header import MOST_TITLE_ROWS, Meaning, locate
from xl_owmr.reading.parameters.table import find_sheet
from xl_owmr.reading.values.text import suggestion

#: A sheet with one of these in its name holds something else, though its columns be the same.
_ELSE = MONEY | (NOT_SOLD - vocabulary("last previous prior anterior ly"))
_ELSE |= vocabulary("purchases receipts transfers forecasts summary total totals compras resumen")
#: A table has at least its products, and one thing about them.
_TABLE = 3


def named_sheets(book: Sheets, names: str) -> Export:
    """The sheets in a list such as ``Jan / Feb``. No sheet's name has a slash in it."""
    grids = []
    for name in map(str.strip, names.split("/")):
        if (sheet := find_sheet(book, [name])) is None:
            alike = suggestion(name, book.sheet_names())
            raise InputError(Fault(f"There is no sheet of this name.{alike} Mend the name.", name))
        grids.append(book.grid(sheet, MOST_LINES))
    return Export(tuple(grids))


def found_sheets(book: Sheets, usual: Sequence[str], meaning: Meaning, mend: str) -> Export:
    """The sheet with a ``usual`` name, or else the best table and all that have its columns."""
    tops = {name: _columns(book.top(name, MOST_TITLE_ROWS), meaning) for name in book.sheet_names()}
    if not tops:
        raise InputError("The workbook has no sheet. Export it again.")
    own = set(words_of(usual[0]))
    plain = [name for name in tops if _ELSE.isdisjoint(set(words_of(name)) - own)]
    called = find_sheet(book, usual)
    tables = [name for name in plain if tops[name][0] >= _TABLE]
    first = called or max(tables or tops, key=lambda name: min(tops[name][0], _TABLE + 1))
    alike = [name for name in tables if name != first and tops[name][1] == tops[first][1]]
    taken = [name for name in tops if name == first or (name in alike and not called)]
    rivals = [name for name in tables if name not in taken and tops[name][0] >= tops[first][0]]
    doubts = alike if called else rivals
    others = [repr(name) for name in tops if name not in taken]
    text = f"Other sheets hold a table like that on {first!r}, and were not read: {{}}. {mend}"
    return Export(
        tuple(book.grid(name, MOST_LINES) for name in taken),
        (text.replace("{}", listed(list(map(repr, doubts)))),) if doubts else (),
        (f"Sheets left out: {listed(others)}.",) if others else (),
        gathered=len(taken) > 1,
    )


def _columns(top: Grid, meaning: Meaning) -> tuple[float, set[str]]:
    """How good a header a sheet has, and the roles that it names."""
    found = locate(top, meaning, MOST_LINES, score).found
    return score(found), found.keys() - {"money", "price", "document", "unit", "year"}
