"""The order of a workbook's sheets, and the one that it opens on."""

import re
from collections.abc import Mapping, Sequence

from lxml import etree

from xl_owmr.xlsx.package import Element, Package, tag

_SELECTED = re.compile(rb"""\stabSelected=["'](?:1|true)["']""")
_VIEW = re.compile(rb"<(?:\w+:)?sheetView(?=\s)")
#: A sheet's views stand within this many bytes of its start.
_HEAD = 1 << 14


def reorder(root: Element, order: Sequence[str]) -> None:
    """Put the sheets in this order. Names and views know a sheet by its place, and follow it."""
    listing = root.find(tag("sheets"))
    entries = {entry.get("name"): entry for entry in listing.iterchildren(tag("sheet"))}
    place = {str(n): str(order.index(name)) for n, name in enumerate(entries)}
    listing[:] = [entries[name] for name in order]
    for name in root.iter(tag("definedName")):
        if name.get("localSheetId") in place:
            name.set("localSheetId", place[name.get("localSheetId")])
    for view in _views(root):
        view.set("activeTab", place.get(view.get("activeTab", "0"), "0"))
        view.attrib.pop("firstSheet", None)


def activate(package: Package, root: Element, parts: Mapping[str, str], active: str) -> None:
    """Open on a sheet. ``parts`` has every sheet's part, in order.

    No other may stay selected: Excel would group the two, and enter what is typed in both.
    """
    view = _views(root)[0]
    view.set("activeTab", str(list(parts).index(active)))
    view.attrib.pop("firstSheet", None)
    for name, part in parts.items():
        with package.open(part) as stream:
            head = stream.read(_HEAD)
            cut = found.start() if (found := re.search(rb"[<:]sheetData\b", head)) else len(head)
            start = _SELECTED.sub(b"", head[:cut])
            if name == active:
                start = _VIEW.sub(rb'\g<0> tabSelected="1"', _unmarked(start), count=1)
            if bool(_SELECTED.search(head, 0, cut)) != bool(_SELECTED.search(start)):
                package.write(part, start + head[cut:] + stream.read())


def _unmarked(xml: bytes) -> bytes:
    return re.sub(rb"""\stabSelected=["']\w*["']""", b"", xml)


def _views(root: Element) -> list[Element]:
    if (views := root.find(tag("bookViews"))) is None:
        views = etree.SubElement(root, tag("bookViews"))
        root.find(tag("sheets")).addprevious(views)
    if not len(views):
        etree.SubElement(views, tag("workbookView"))
    return list(views)
