"""Changing single cells of a user's sheet, and leaving the rest of it alone."""

from collections.abc import Mapping

from lxml import etree

from xl_owmr.cells.grid import Area, address, column_of
from xl_owmr.cells.page import Content
from xl_owmr.xlsx.package import Element, tag
from xl_owmr.xlsx.text import encode


class SheetEditor:
    """The cells of one worksheet's XML."""

    def __init__(self, root: Element) -> None:
        self._root, self._data = root, root.find(tag("sheetData"))
        self._rows: dict[int, Element] = {}
        self._cells: dict[int, dict[int, Element]] = {}
        number = -1
        for row in self._data.iterchildren(tag("row")):
            number = int(row.get("r", number + 2)) - 1
            row.set("r", str(number + 1))
            self._rows[number] = row

    def has_formula(self, row: int, column: int) -> bool:
        """Whether a cell holds a formula."""
        cell = self._row(row).get(column)
        return cell is not None and cell.find(tag("f")) is not None

    def set(self, values: Mapping[tuple[int, int], Content]) -> None:
        """Write values. A cell in a new row takes the look of the cell above it."""
        new_rows = {row for row, _ in values} - set(self._rows)
        for row in new_rows:
            self._rows[row] = etree.SubElement(self._data, tag("row"), r=str(row + 1))
        for (row, column), value in sorted(values.items()):
            cells = self._row(row)
            if column not in cells:
                cells[column] = etree.SubElement(self._rows[row], tag("c"), r=address(row, column))
                above = self._row(row - 1).get(column) if row in new_rows else None
                if above is not None and above.get("s"):
                    cells[column].set("s", above.get("s"))
            _write(cells[column], value)
        for row in {row for row, _ in values}:
            self._rows[row].attrib.pop("spans", None)
            _order(self._rows[row], self._cells[row])
        if new_rows:
            _order(self._data, self._rows)
        if values and (dimension := self._root.find(tag("dimension"))) is not None:
            corner = dimension.get("ref").rpartition(":")[2].rstrip("0123456789")
            width = max(column_of(corner), *(column for _, column in values)) + 1
            dimension.set("ref", str(Area(0, 0, max(self._rows) + 1, width)))

    def _row(self, row: int) -> dict[int, Element]:
        if row in self._rows and row not in self._cells:
            cells, column = self._cells.setdefault(row, {}), -1
            for cell in self._rows[row].iterchildren(tag("c")):
                name = cell.get("r")
                column = column_of(name.rstrip("0123456789")) if name else column + 1
                cell.set("r", address(row, column))
                cells[column] = cell
        return self._cells.get(row, {})


def _order(parent: Element, children: dict[int, Element]) -> None:
    for number in sorted(children, reverse=True):
        parent.insert(0, children[number])


def _write(cell: Element, value: Content) -> None:
    del cell[:]
    for name in ("t", "vm"):
        cell.attrib.pop(name, None)
    if isinstance(value, str):
        cell.set("t", "inlineStr")
        text = etree.SubElement(etree.SubElement(cell, tag("is")), tag("t"))
        text.text = encode(value)
        text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
    elif value is not None:
        etree.SubElement(cell, tag("v")).text = str(value)
