"""Cells that lead to a cell of another sheet.

A link is a HYPERLINK formula. So it moves with its row in a sort, can find a row that a sort has
moved, and needs no call of its own into an open workbook.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xl_owmr.cells.grid import Area, letters, quoted

#: The longest text that Excel takes between the quotes of a formula is 255, in UTF-16.
_PIECE = 120


@dataclass(frozen=True)
class Link:
    """A cell to go to. ``sheet`` is the name that the sheet has in the book."""

    sheet: str
    row: int
    column: int = 0
    #: The table that the row is in, and the row's text in some columns of the sheet. With these
    #: the link follows the row through a sort. An empty text stands for an empty cell.
    table: Area | None = None
    keys: Mapping[int, str] = field(default_factory=dict)

    def formula(self, text: str) -> str:
        """The formula of a cell that shows this text."""
        start = f"#{quoted(self.sheet)}{letters(self.column)}"
        if not (self.table and self.keys):
            return f"HYPERLINK({_literal(f'{start}{self.row + 1}')},{_literal(text)})"
        top, height = self.table.row, self.table.height
        # MATCH would take a * or a ? in a name for a wildcard, so the names are compared first.
        tests = "*".join(
            f"({quoted(self.sheet)}{Area(top, column, height).fixed()}={_literal(key)})"
            for column, key in self.keys.items()
        )
        row = f"IFERROR({top}+MATCH(1,INDEX(1*{tests},0),0),{self.row + 1})"
        return f"HYPERLINK({_literal(start)}&{row},{_literal(text)})"


def _literal(text: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    pieces = (text[n : n + _PIECE] for n in range(0, len(text) or 1, _PIECE))
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)
