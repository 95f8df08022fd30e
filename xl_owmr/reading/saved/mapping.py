"""The Mapping sheet, with the planner's answers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from xl_owmr.cells.book import Sheets
from xl_owmr.cells.grid import Grid, Unreadable, Value, address
from xl_owmr.layout.mapping import ASKING, CONFIRM_ALL, FILES, HEADERS, MappingRow
from xl_owmr.layout.tables import MOST_ROWS
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import name_of
from xl_owmr.reading.exports.mapping import EXAMPLE, KINDS, UNIT
from xl_owmr.reading.values.text import fold, yes_or_no

_AGREED = ("ok", "yes", "y", "x", "si", "true", "confirm", "confirmed")


def read_mapping(book: Sheets, sheet: str) -> list[MappingRow]:
    """The rows, in which "ok" and Confirm all have become the answers that they agree to."""
    rows = list(_rows(book.grid(sheet, MOST_ROWS)))
    confirmed = {row.file for row in rows if row.name == CONFIRM_ALL and _agrees(row.answer)}
    found = []
    for row in (row for row in rows if row.name != CONFIRM_ALL and row.kind != EXAMPLE):
        unanswered = not row.answer and row.why.startswith(ASKING)
        if _agrees(row.answer) and not row.taken:
            what = "how many pieces it holds" if row.kind == UNIT else "what it is"
            raise InputError(Fault(f"There is no guess to confirm. Type {what}.", sheet, row.cell))
        agreed = _agrees(row.answer) or (unanswered and row.file in confirmed)
        found.append(replace(row, answer=row.taken) if agreed else row)
    return found


def _agrees(answer: str) -> bool:
    return fold(answer) in _AGREED


def _rows(grid: Grid) -> Iterator[MappingRow]:
    """The planner may have sorted the rows, or put in rows and columns of their own."""
    spelt = {row: list(map(name_of, cells)) for row, cells in grid.rows.items()}
    header = next((row for row, cells in spelt.items() if {*HEADERS} <= {*cells}), None)
    if header is None:
        text = f"The header is damaged. Restore it, as {', '.join(HEADERS)}, or delete the sheet."
        raise InputError(Fault(text, grid.name, "A1"))
    places = [spelt[header].index(name) for name in HEADERS]
    for row in (row for row in grid.rows if row > header):
        cells = [address(row, column) for column in places]
        texts = (_text(grid.at(row, n), grid.name, c) for n, c in zip(places, cells, strict=True))
        file, kind, name, taken, answer, why = texts
        file, kind = _among(file, FILES), _among(kind, (*KINDS, EXAMPLE))
        if file and kind and name:
            yield MappingRow(file, kind, name, taken, answer, why, cell=cells[4])
        elif answer:
            wanted = ", ".join(KINDS if file else FILES)
            text = "what the file calls it" if file and kind else f"one of: {wanted}"
            at = cells[2 if file and kind else 1 if file else 0]
            raise InputError(Fault(f"This row has an answer. Type here {text}.", grid.name, at))


def _text(value: Value, sheet: str, cell: str) -> str:
    if isinstance(value, Unreadable):
        raise InputError(Fault(value.complaint(), sheet, cell))
    return ("yes" if yes_or_no(value) else "no") if isinstance(value, bool) else name_of(value)


def _among(text: str, known: Sequence[str]) -> str:
    return next((name for name in known if fold(name) == fold(text)), "")
