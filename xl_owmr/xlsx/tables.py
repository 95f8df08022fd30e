"""Excel tables: the part that declares one, and the formulas that name it."""

import re
from collections.abc import Sequence

from lxml import etree

from xl_owmr.cells.grid import Area
from xl_owmr.xlsx.package import Element, Package, tag
from xl_owmr.xlsx.text import decode, encode

#: In the order of their numbers in SUBTOTAL
_TOTALS = ("average", "countNums", "count", "max", "min", "", "stdDev", "", "sum", "var")
_FORMULAS = ("f", "definedName", "formula", "formula1", "formula2", "calculatedColumnFormula")


class ExcelTable:
    """One table. Excel calls the file corrupt if its columns are not those in its header row."""

    def __init__(self, package: Package, part: str) -> None:
        self.package, self.part = package, part
        root = package.peek(part)
        self.name: str = root.get("displayName")
        self.area = Area.parse(root.get("ref"))
        self.has_header = root.get("headerRowCount", "1") != "0"
        self.has_totals = root.get("totalsRowCount", "0") != "0"
        self.columns: dict[str, Element] = {
            decode(column.get("name")): column for column in root.iter(tag("tableColumn"))
        }

    def formula(self, column: str) -> str | None:
        """The formula that fills a calculated column."""
        entry = self.columns.get(column)
        return None if entry is None else entry.findtext(tag("calculatedColumnFormula"))

    def total(self, column: str, cells: Area) -> tuple[str | None, str | None]:
        """The label or the formula that a column has in the Total Row, under these cells."""
        if (entry := self.columns.get(column)) is None:
            return None, None
        formula = entry.findtext(tag("totalsRowFormula"))
        if (function := entry.get("totalsRowFunction")) in _TOTALS:
            formula = f"SUBTOTAL({101 + _TOTALS.index(function)},{cells})"
        return entry.get("totalsRowLabel"), formula

    def reshape(self, area: Area, columns: Sequence[str]) -> None:
        """Cover another area, whose header has these names. Those that it had keep their traits."""
        root = self.package.tree(self.part)
        root.set("ref", str(area))
        root.attrib.pop("insertRow", None)
        listing = root.find(tag("tableColumns"))
        number = max(int(entry.get("id")) for entry in listing)
        del listing[:]
        for number, name in enumerate(columns, number + 1):  # noqa: B020
            entry = self.columns.get(name)
            if entry is None:
                entry = etree.Element(tag("tableColumn"), id=str(number))
            entry.set("name", encode(name).replace("\n", "_x000a_"))
            listing.append(entry)
        listing.set("count", str(len(columns)))
        for state in root.findall(tag("sortState")):
            root.remove(state)
        if (buttons := root.find(tag("autoFilter"))) is not None:
            above_totals = Area(area.row, area.column, area.height - self.has_totals, area.width)
            buttons.set("ref", str(above_totals))

    def show_all(self) -> None:
        """Forget what the table was filtered by."""
        for buttons in self.package.tree(self.part).findall(tag("autoFilter")):
            del buttons[:]


def tables_on(package: Package, sheet: str) -> list[ExcelTable]:
    """The tables on a sheet, given by its part."""
    links = package.links(sheet)
    return [
        ExcelTable(package, x.target) for x in links if x.kind == "table" and x.target in package
    ]


def formulas_with(package: Package, text: str, part: str, edit: bool = False) -> list[Element]:
    """The formulas in a part that hold a text, in any case. ``edit`` saves changes to them."""
    plain = max(re.findall(r"[0-9a-z_ ]*", text.lower()), key=len)  # What XML never escapes
    with package.open(part) as stream:
        if plain.encode() not in stream.read().lower():
            return []
    root = package.tree(part) if edit else package.peek(part)
    return [e for e in root.iter(*map(tag, _FORMULAS)) if text.lower() in (e.text or "").lower()]
