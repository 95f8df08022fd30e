"""Changing single cells of a user's sheet, and leaving the rest of it alone."""

from collections.abc import Mapping

from lxml import etree

from xl_owmr.cells.grid import Area, address, column_of
from xl_owmr.cells.page import Content
from xl_owmr.xlsx.package import Element, tag
from xl_owmr.xlsx.styles import Styles
from xl_owmr.xlsx.text import encode

_VALUE, _FORMULA = tag("v"), tag("f")


class SheetEditor:
    """The cells of one worksheet's XML."""

    def __init__(self, root: Element, styles: Styles) -> None:
        self._root, self._data, self._styles = root, root.find(tag("sheetData")), styles
        self._rows: dict[int, Element] = {}
        self._cells: dict[int, dict[int, Element]] = {}
        self._grown: set[int] = set()
        self._column_styles = [
            (range(int(entry.get("min")) - 1, int(entry.get("max"))), entry.get("style"))
            for entry in root.iterfind(f"{tag('cols')}/{tag('col')}")
            if entry.get("style", "0") != "0"
        ]
        number = -1
        for row in self._data.iterchildren(tag("row")):
            number = int(row.get("r", number + 2)) - 1
            row.set("r", str(number + 1))
            self._rows[number] = row

    def has_formula(self, row: int, column: int) -> bool:
        """Whether a cell holds a formula."""
        cell = self._row(row).get(column)
        return cell is not None and len(cell) > 0 and cell[0].tag == _FORMULA

    def is_empty(self, area: Area) -> bool:
        """Whether no cell of an area holds anything."""
        rows = (row for row in self._rows if 0 <= row - area.row < area.height)
        cells = ((row, *entry) for row in rows for entry in self._row(row).items())
        return not any(len(cell) and (row, column) in area for row, column, cell in cells)

    def move_down(self, area: Area, row: int) -> list[Element]:
        """Move one row's cells within an area to an empty row, and return their formulas."""
        cells, moved = self._row(area.row), []
        for column in [column for column in cells if (area.row, column) in area]:
            cell = cells.pop(column)
            cell.getparent().remove(cell)
            target = self._cell(row, column)
            target.attrib.clear()
            target.attrib.update({**cell.attrib, "r": address(row, column)})
            target[:] = cell[:]
            moved += target.findall(_FORMULA)
        return moved

    def set(self, values: Mapping[tuple[int, int], Content]) -> None:
        """Write values. A new cell looks like its neighbours."""
        for (row, column), value in sorted(values.items()):
            if value is not None or column in self._row(row):
                _write(self._cell(row, column), value)

    def set_formula(self, row: int, column: int, formula: str) -> None:
        """Write a formula, which has no value until a spreadsheet opens the file."""
        _write(cell := self._cell(row, column), None)
        etree.SubElement(cell, _FORMULA).text = formula

    def finish(self) -> None:
        """Put the new cells and rows in order, as the format demands."""
        for row in self._grown:
            self._rows[row].attrib.pop("spans", None)
            _order(self._rows[row], self._cells[row])
        if self._grown:
            _order(self._data, self._rows)
            if (dimension := self._root.find(tag("dimension"))) is not None:
                old = Area.parse(dimension.get("ref")).last[1]
                last = max(old, *(max(self._cells[row]) for row in self._grown))
                dimension.set("ref", str(Area(0, 0, max(self._rows) + 1, last + 1)))

    def _cell(self, row: int, column: int) -> Element:
        if row not in self._rows:
            self._rows[row] = etree.SubElement(self._data, tag("row"), r=str(row + 1))
        cells = self._row(row)
        if column not in cells:
            cells[column] = etree.SubElement(self._rows[row], tag("c"), r=address(row, column))
            self._grown.add(row)
            look = self._look(row, column)
            if look:
                cells[column].set("s", look)
        return cells[column]

    def _look(self, row: int, column: int) -> str | None:
        """The style of the cell above, unless that is a header. Then the column's, or the row's."""
        cells, over = self._row(row), self._row(row - 1)
        own = next((style for span, style in self._column_styles if column in span), None)
        left = max((n for n in cells if n < column), default=None)
        if column in over:
            if left in over:
                alike = cells[left].get("s") == over[left].get("s")
            else:
                alike = own is None or column in self._row(row - 2)
            if alike:
                return over[column].get("s")
        if left is None or (own and over):  # With nothing above it, it is a new header.
            return own
        return self._styles.unformatted(cells[left].get("s"))

    def _row(self, row: int) -> dict[int, Element]:
        if row in self._rows and row not in self._cells:
            cells, column = self._cells.setdefault(row, {}), -1
            for cell in self._rows[row].iterchildren(tag("c")):
                if name := cell.get("r"):
                    column = column_of(name.rstrip("0123456789"))
                else:
                    cell.set("r", address(row, column := column + 1))
                cells[column] = cell
        return self._cells.get(row, {})


def _order(parent: Element, children: dict[int, Element]) -> None:
    for number in sorted(children, reverse=True):
        parent.insert(0, children[number])


def _write(cell: Element, value: Content) -> None:
    was_number = len(cell) == 1 and cell[0].tag == _VALUE and cell.get("t", "n") == "n"
    if was_number and isinstance(value, float | int):
        cell[0].text = str(value)
        return
    del cell[:]
    for name in ("t", "vm"):
        cell.attrib.pop(name, None)
    if isinstance(value, str):
        cell.set("t", "inlineStr")
        text = etree.SubElement(etree.SubElement(cell, tag("is")), tag("t"))
        text.text = encode(value)
        text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
    elif value is not None:
        etree.SubElement(cell, _VALUE).text = str(value)
