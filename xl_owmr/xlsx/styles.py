"""Our cell styles, added to the end of a workbook's own."""

import copy

from lxml import etree

from xl_owmr.cells.page import Style
from xl_owmr.xlsx.package import MAIN, Element, Package, child, tag

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
#: What every workbook's lists begin with
_DEFAULTS = {
    "fonts": ['<font><sz val="11"/><name val="Calibri"/></font>'],
    "fills": [f'<fill><patternFill patternType="{kind}"/></fill>' for kind in ("none", "gray125")],
    "borders": ["<border><left/><right/><top/><bottom/><diagonal/></border>"],
    "cellStyleXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'],
    "cellXfs": ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'],
}
_FIRST_CUSTOM_FORMAT = 164


class Styles:
    """Gives each `Style` a number. A second run finds the entries of the first, and adds none."""

    def __init__(self, package: Package, workbook: str) -> None:
        if not (part := package.linked(workbook, "styles")):
            part = "xl/styles.xml"  # Some readers look nowhere else.
            kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml"
            package.write(part, f'<styleSheet xmlns="{MAIN}"/>'.encode(), kind)
            package.link(workbook, "styles", part)
        self._root = package.tree(part)
        self._numbers: dict[Style, int] = {}
        self._unformatted: dict[str, str] = {}
        self._known: dict[str, dict[object, int]] = {}
        for name, entries in _DEFAULTS.items():
            for entry in entries[len(self._list(name)) :]:
                self._add(name, entry)

    def number(self, style: Style) -> int:
        """The index that a cell gives to have this style."""
        if style not in self._numbers:
            self._numbers[style] = self._add("cellXfs", self._xf(style))
        return self._numbers[style]

    def unformatted(self, number: str | None) -> str | None:
        """The index of a cell's style without its number format, which suits that cell alone."""
        if number and number not in self._unformatted:
            entries = self._list("cellXfs")
            self._unformatted[number] = number
            if int(number) < len(entries) and entries[int(number)].get("numFmtId", "0") != "0":
                entry = copy.deepcopy(entries[int(number)])
                entry.set("numFmtId", "0")
                xml = etree.tostring(entry, encoding="unicode", with_tail=False)
                self._unformatted[number] = str(self._add("cellXfs", xml))
        return self._unformatted.get(number or "")

    def _xf(self, style: Style) -> str:
        bold = ("<b/>" if style.bold else "") + ("<u/>" if style.underline else "")
        colour = f'<color rgb="FF{style.colour}"/>' if style.colour else ""
        font = f'<font>{bold}<sz val="{style.size}"/>{colour}<name val="Calibri"/></font>'
        fill = border = 0
        if style.fill:
            solid = (
                f'<patternFill patternType="solid"><fgColor rgb="FF{style.fill}"/></patternFill>'
            )
            fill = self._add("fills", f"<fill>{solid}</fill>")
            # A fill hides the gridlines, so draw them.
            sides = "".join(
                f'<{side} style="thin"><color rgb="FFD9D9D9"/></{side}>'
                for side in ("left", "right", "top", "bottom")
            )
            border = self._add("borders", f"<border>{sides}<diagonal/></border>")
        align = f' horizontal="{style.align}"' if style.align else ""
        wrap = ' wrapText="1"' if style.wrap else ""
        return (
            f'<xf numFmtId="{self._format(style.number)}" fontId="{self._add("fonts", font)}" '
            f'fillId="{fill}" borderId="{border}" xfId="0" applyNumberFormat="1" applyFont="1" '
            'applyFill="1" applyBorder="1" applyAlignment="1">'
            f'<alignment{align} vertical="center"{wrap}/></xf>'
        )

    def _format(self, code: str | None) -> int:
        if code in (None, "@"):
            return 49 if code else 0
        formats = self._list("numFmts")
        for entry in formats:
            if entry.get("formatCode") == code:
                return int(entry.get("numFmtId"))
        # Conditional formats declare numbers too, outside this list.
        taken = [int(entry.get("numFmtId")) for entry in self._root.iter(tag("numFmt"))]
        number = max([_FIRST_CUSTOM_FORMAT - 1, *taken]) + 1
        etree.SubElement(formats, tag("numFmt"), numFmtId=str(number), formatCode=code)
        formats.set("count", str(len(formats)))
        return number

    def _list(self, name: str) -> Element:
        return child(self._root, name, _ORDER[: _ORDER.index(name)])

    def _add(self, name: str, xml: str) -> int:
        entries = self._list(name)
        if name not in self._known:
            self._known[name] = {_shape(entry): n for n, entry in enumerate(entries)}
        entry = etree.fromstring(f'<list xmlns="{MAIN}">{xml}</list>')[0]
        number = self._known[name].setdefault(_shape(entry), len(entries))
        if number == len(entries):
            entries.append(entry)
            entries.set("count", str(len(entries)))
        return number


def _shape(element: Element) -> object:
    return element.tag, tuple(sorted(element.items())), tuple(map(_shape, element))
