"""An Excel table takes in the rows and columns that are written next to it, as it does in Excel."""

import re
from collections.abc import Callable, Mapping

from xl_owmr.cells.grid import Area, address
from xl_owmr.cells.page import Content
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.xlsx.editing import SheetEditor
from xl_owmr.xlsx.tables import ExcelTable, formulas_with

Values = Mapping[tuple[int, int], Content]
#: A cell or a range, with its sheet if it names one
_REFERENCE = re.compile(
    r"""(?:"[^"]*")|(?:'((?:[^']|'')+)'!|([\w.]+)!|(?<![\w.!\]]))"""
    r"(\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?)(?![\w(\[])"
)


class Growth:
    """What a sheet's new values add to one of its tables."""

    def __init__(self, table: ExcelTable, sheet: str, editor: SheetEditor, values: Values) -> None:
        self.table, self.sheet, self.editor = table, sheet, editor
        area = table.area
        bottom, right = area.last
        under = [cell for cell in values if cell[0] >= area.row and area.column <= cell[1] <= right]
        self.rows = sorted({row for row, _ in under if row > bottom})
        self.heads = {
            column: str(value)
            for (row, column), value in sorted(values.items())
            if under and row == area.row and column > right and table.has_header
        }
        self.area = Area(
            area.row, area.column, area.height + len(self.rows), area.width + len(self.heads)
        )
        self._totals = Area(bottom, area.column, 1, area.width)

    def check(self, part: str, others: Callable[[], list[str]]) -> None:
        """Refuse if the table has no room, or if moving its totals would mislead a formula."""
        (bottom, right), name = self.table.area.last, self.table.name
        if self.rows and self.rows[-1] != self.area.last[0]:
            text = f"New rows belong in the table {name}, but something is under it. Move that."
            raise InputError(Fault(text, self.sheet, address(bottom + 1, self.area.column)))
        beside = Area(self.area.row, right + 1, self.area.height, len(self.heads))
        if self.heads and (
            max(self.heads) != self.area.last[1] or not self.editor.is_empty(beside)
        ):
            text = f"New columns belong in the table {name}, but something is beside it. Move that."
            raise InputError(Fault(text, self.sheet, address(self.area.row, right + 1)))
        if not (self.rows and self.table.has_totals):
            return
        package, number = self.table.package, str(bottom + 1)
        for other in (part, *others()):
            for formula in formulas_with(package, number, other):
                if self._reads_totals(formula.text, other == part):
                    text = (
                        f"New rows move the Total Row of the table {name}, and the formula "
                        f"={formula.text} reads it by its address. Name it as {name}[#Totals], "
                        "or insert empty rows in the table first."
                    )
                    raise InputError(Fault(text, self.sheet, address(bottom, self.area.column)))

    def make_room(self, values: Values) -> Values:
        """Move the totals under the new rows, and return the values at their final places."""
        if not (self.rows and self.table.has_totals):
            return values
        last = self._totals.row  # The last row of data, as a formula counts
        for formula in self.editor.move_down(self._totals, self.area.last[0]):
            longer = rf"\g<1>{last + len(self.rows)}"
            text = re.sub(rf"(:\$?[A-Z]+\$?){last}\b", longer, formula.text or "")
            # LibreOffice finds a column only with its table's name.
            formula.text = f",{self.table.name}[".join(re.split(r"(?<=\d),\[", text)) or None
        return {
            (row - (row > last and (row, column) in self.area), column): value
            for (row, column), value in values.items()
        }

    def fill(self, values: Values) -> None:
        """Declare the new shape, and carry the calculated columns down the new rows."""
        if not (self.rows or self.heads):
            return
        for column, name in enumerate(self.table.columns, self.area.column):
            formula = self.table.formula(name)
            for row in (row - self.table.has_totals for row in self.rows):
                if formula and (row, column) not in values:
                    self.editor.set_formula(row, column, self._moved(formula, row))
        self.table.reshape(self.area, [*self.table.columns, *self.heads.values()])

    def _moved(self, formula: str, row: int) -> str:
        """A calculated column's formula, which is written for the first row, in another."""
        step = row - self.area.row - self.table.has_header

        def down(match: re.Match[str]) -> str:
            cells = re.sub(r"(?<=[A-Z])\d+", lambda n: str(int(n[0]) + step), match[3] or "")
            return match[0].removesuffix(match[3] or "") + cells

        return _REFERENCE.sub(down, formula)

    def _reads_totals(self, formula: str, on_this_sheet: bool) -> bool:
        for quoted, bare, cells in _REFERENCE.findall(formula):
            sheet = (quoted.replace("''", "'") or bare).lower()
            here = sheet == self.sheet.lower() if sheet else on_this_sheet
            if cells and here and Area.parse(cells).last in self._totals:
                return True
        return False
