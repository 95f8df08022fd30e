"""A workbook as a zip of parts that point at each other."""

import io
import itertools
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import ParseError

from lxml import etree

from xl_owmr.model.errors import InputError

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
RELATIONS = "http://schemas.openxmlformats.org/package/2006/relationships"
_RELATIONS_TYPE = "application/vnd.openxmlformats-package.relationships+xml"
TYPES = "[Content_Types].xml"
MOST_UNPACKED = 1 << 30
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
SAVE_AS = "Open it in Excel and save it as an Excel Workbook (.xlsx or .xlsm)"

Element = Any  # lxml has no types.


class Link(NamedTuple):
    """A relationship from one part to another."""

    id: str
    kind: str
    target: str


class Package:
    """The parts of a file. Those that nobody changes are written back byte for byte."""

    def __init__(self, content: bytes, label: str) -> None:
        self.label = label
        if not content:
            raise InputError(f"{label} is empty. Save or export it again.")
        if content.startswith(OLE_SIGNATURE):
            raise InputError(
                f"{label} is encrypted, or in the old .xls format. {SAVE_AS} without a password."
            )
        with self.reading():
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        entries = [entry for entry in self._zip.infolist() if not entry.is_dir()]
        if sum(entry.file_size for entry in entries) > MOST_UNPACKED:
            raise InputError(
                f"{label} unpacks to more than 1 GiB, the limit. "
                "Copy the sheets that are needed into a workbook of their own."
            )
        # Some Windows programs write backslashes, which Excel takes for slashes.
        self._stored = {entry.filename.replace("\\", "/").lstrip("/"): entry for entry in entries}
        self._spelling = {name.lower(): name for name in self._stored}
        self._changed: dict[str, bytes] = {}
        self._trees: dict[str, Element] = {}

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turn the many ways in which a damaged file fails into one message."""
        try:
            yield
        except InputError:
            raise
        except (
            *(zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError),
            *(etree.XMLSyntaxError, ParseError, LookupError, ValueError, TypeError, StopIteration),
        ) as error:
            raise InputError(
                f"{self.label} is not an Excel workbook, or is damaged. {SAVE_AS}."
            ) from error

    def __contains__(self, part: str) -> bool:
        return part in self._changed or part in self._stored

    def size(self, part: str) -> int:
        """A part's unpacked size."""
        return len(self._changed[part]) if part in self._changed else self._stored[part].file_size

    def open(self, part: str) -> IO[bytes]:
        """A part as a stream."""
        if part in self._trees:
            tree = self._trees[part].getroottree()
            return io.BytesIO(
                etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
            )
        if part in self._changed:
            return io.BytesIO(self._changed[part])
        return self._zip.open(self._stored[part])

    def peek(self, part: str) -> Element:
        """A part as XML, to read only."""
        if part in self._trees:
            return self._trees[part]
        with self.open(part) as stream:
            return etree.parse(stream, etree.XMLParser(resolve_entities=False)).getroot()

    def tree(self, part: str) -> Element:
        """A part as XML whose changes are saved."""
        self._trees[part] = self.peek(part)
        return self._trees[part]

    def write(self, part: str, content: bytes, content_type: str | None = None) -> None:
        """Add or replace a part."""
        self._trees.pop(part, None)
        self._changed[part] = content
        if content_type:
            self.declare(part, content_type)

    def content_type(self, part: str) -> str:
        """The content type declared for this part by name, if any."""
        return next((e.get("ContentType") for e in self._declared(self.peek(TYPES), part)), "")

    def declare(self, part: str, content_type: str | None) -> None:
        """Set a part's content type, or withdraw it."""
        types = self.tree(TYPES)
        for entry in self._declared(types, part):
            types.remove(entry)
        if content_type:
            tag = types.tag.replace("}Types", "}Override")
            etree.SubElement(types, tag, PartName=f"/{part}", ContentType=content_type)

    def remove(self, part: str) -> None:
        """Drop a part and its relationships."""
        for name in (part, relations_of(part)):
            for parts in (self._stored, self._changed, self._trees):
                parts.pop(name, None)
            self.declare(name, None)

    def unused_name(self, pattern: str) -> str:
        """The first name, with a number for the braces, that no part has."""
        names = (pattern.format(n) for n in itertools.count(1))
        return next(n for n in names if self._spelling.get(n, n) not in self)

    def links(self, part: str) -> list[Link]:
        """The parts that a part points at; "" is the package itself."""
        if relations_of(part) not in self:
            return []
        found = []
        for entry in self.peek(relations_of(part)):
            if entry.get("Target") and entry.get("TargetMode") != "External":
                written = entry.get("Target").replace("\\", "/")
                path = posixpath.join("/", posixpath.dirname(part), written)
                target = posixpath.normpath(path).lstrip("/")
                target = self._spelling.get(unquote(target).lower(), target)
                found.append(Link(entry.get("Id"), entry.get("Type").rpartition("/")[2], target))
        return found

    def linked(self, part: str, kind: str) -> str | None:
        """The first part of a kind that a part points at."""
        links = self.links(part)
        return next((x.target for x in links if x.kind == kind and x.target in self), None)

    def link(self, part: str, kind: str, target: str) -> str:
        """Point from one part to another, and return the id. ``kind`` is a name or a whole URI."""
        if relations_of(part) not in self:
            # Older LibreOffice declares each such part by name, and none by its extension.
            by_extension = any(e.get("Extension", "").lower() == "rels" for e in self.peek(TYPES))
            content = f'<Relationships xmlns="{RELATIONS}"/>'.encode()
            self.write(relations_of(part), content, None if by_extension else _RELATIONS_TYPE)
        relations = self.tree(relations_of(part))
        taken = {entry.get("Id") for entry in relations}
        new = next(f"rId{n}" for n in itertools.count(1) if f"rId{n}" not in taken)
        etree.SubElement(
            relations,
            f"{{{RELATIONS}}}Relationship",
            Id=new,
            Type=kind if "/" in kind else f"{OFFICE}/{kind}",
            Target=posixpath.relpath(f"/{target}", f"/{posixpath.dirname(part)}"),
        )
        return new

    def unlink(self, part: str, targets: set[str]) -> None:
        """Stop pointing at these parts, and drop every part that nothing then leads to."""
        ids = {link.id for link in self.links(part) if link.target in targets}
        if ids:
            before, relations = self._reachable(), self.tree(relations_of(part))
            for entry in [entry for entry in relations if entry.get("Id") in ids]:
                relations.remove(entry)
            for orphan in sorted(before - self._reachable()):
                self.remove(orphan)

    def to_bytes(self) -> bytes:
        """The whole file. It has no dates in it, so equal contents give equal bytes."""
        buffer = io.BytesIO()
        with self.reading(), zipfile.ZipFile(buffer, "w") as out:
            for part in dict.fromkeys([TYPES, *self._stored, *self._changed]):
                entry = zipfile.ZipInfo(part)
                entry.create_system = 0
                with self.open(part) as stream:
                    content = stream.read()
                level = 1 if len(content) > 200_000 else 6  # Large sheets: speed before size.
                out.writestr(entry, content, zipfile.ZIP_DEFLATED, level)
        return buffer.getvalue()

    def _declared(self, types: Element, part: str) -> list[Element]:
        return [e for e in types if e.get("PartName", "").lower() == f"/{part}".lower()]

    def _reachable(self) -> set[str]:
        seen, waiting = {""}, [""]
        while waiting:
            new = {link.target for link in self.links(waiting.pop())} - seen
            seen |= new
            waiting += new
        return seen


def relations_of(part: str) -> str:
    """The name of the part that holds a part's relationships."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def tag(name: str) -> str:
    """An element's full name in the spreadsheet namespace."""
    return f"{{{MAIN}}}{name}"


def child(parent: Element, name: str, after: tuple[str, ...]) -> Element:
    """Find a child element, or insert it behind the last of those that the schema puts first."""
    if (found := parent.find(tag(name))) is None:
        earlier = [n for n, element in enumerate(parent) if element.tag in map(tag, after)]
        found = etree.SubElement(parent, tag(name))
        parent.insert(earlier[-1] + 1 if earlier else 0, found)
    return found
