"""What a workbook's number formats say of a figure: that it is a date, or what its unit is."""

import re

from xl_owmr.cells.grid import column_of
from xl_owmr.xlsx.package import Package, tag

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_LITERALS = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')
_BUILT_IN_PERCENTS = (9, 10)


def caption_of(code: str) -> str:
    """The words or the % that a number format shows beside a figure. Empty if there are none."""
    if "%" in _LITERALS.sub("", code):
        return "%"
    positive = code.split(";")[0]
    shown = "".join(map("".join, _LITERALS.findall(positive))).strip()
    return shown if "@" not in positive and re.search(r"%|[^\W\d]", shown) else ""


class Formats:
    """The cell styles that matter to a reader, by their numbers as a sheet spells them."""

    def __init__(self, package: Package, workbook: str) -> None:
        self.count = 0
        self.dates: set[str] = set()
        self._captions: dict[bytes, str] = {}
        if not (part := package.linked(workbook, "styles")):
            return
        root, dates, captions = (
            package.peek(part),
            set(_BUILT_IN_DATES),
            dict.fromkeys(_BUILT_IN_PERCENTS, "%"),
        )
        for entry in root.iterfind(f"{tag('numFmts')}/{tag('numFmt')}"):
            number, code = int(entry.get("numFmtId")), entry.get("formatCode", "")
            dates.discard(number)
            if re.search("[dmyh]", _LITERALS.sub("", code).lower()):
                dates.add(number)
            else:
                captions[number] = caption_of(code)
        for style, entry in enumerate(root.iterfind(f"{tag('cellXfs')}/{tag('xf')}")):
            self.count += 1
            if (number := int(entry.get("numFmtId", 0))) in dates:
                self.dates.add(str(style))
            elif captions.get(number):
                self._captions[b"%d" % style] = captions[number]

    def note_captions(
        self, rows: bytes, captions: dict[int, dict[int, str]], among: set[str] | None = None
    ) -> None:
        """Add the words that the figures of these rows show, as `Grid.captions` has them.

        ``among`` has all their styles, if those are known, which spares a search for each other.
        """
        styles = (style for style in self._captions if among is None or style.decode() in among)
        if used := b"|".join(style for style in styles if b' s="%b"' % style in rows):
            filled = rb'c r="([A-Z]+)(\d+)"(?: t="n")? s="(%b)"(?: t="n")?>' % used
            for column, row, style in re.findall(filled, rows):
                in_column = captions.setdefault(column_of(column.decode()), {})
                in_column[int(row) - 1] = self._captions[style]
