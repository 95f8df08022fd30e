"""A workbook file: its list of sheets, and what must follow when one of them is replaced."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from lxml import etree

from xl_owmr.cells.book import Edits, arranged, formula_in_the_way, same_name
from xl_owmr.cells.grid import Grid, quoted
from xl_owmr.cells.page import Page
from xl_owmr.model.errors import InputError
from xl_owmr.xlsx import tabs
from xl_owmr.xlsx.charts import add_charts
from xl_owmr.xlsx.disk import Target, is_same_file, read_file
from xl_owmr.xlsx.editing import SheetEditor
from xl_owmr.xlsx.growing import Growth
from xl_owmr.xlsx.package import OFFICE, SAVE_AS, Element, Package, child, relations_of, tag
from xl_owmr.xlsx.reader import SheetReader
from xl_owmr.xlsx.refitting import Refit
from xl_owmr.xlsx.sheet_xml import sheet_xml
from xl_owmr.xlsx.styles import Styles
from xl_owmr.xlsx.tables import ExcelTable, tables_on

_SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
WORKBOOK_TYPES = {
    ".xlsx": _SPREADSHEET.format("sheet.main"),
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}
_STRICT = "{http://purl.oclc.org/ooxml/spreadsheetml/main}workbook"
_BEFORE_NAMES = ("sheets", "functionGroups", "externalReferences")


class FileBook:
    """A `Book` held in memory. Nothing reaches the disk before `save`."""

    def __init__(self, content: bytes, label: str) -> None:
        self.package = package = Package(content, label)
        self._targets: dict[Path, Target] = {}
        with package.reading():
            self.part = package.linked("", "officeDocument") or ""
            root = "" if self.part.endswith(".bin") else package.peek(self.part).tag
            if root == _STRICT:
                raise InputError(
                    f"{label} is a Strict Open XML Spreadsheet, which cannot be read. {SAVE_AS}: "
                    "the first type in the list, not the Strict one."
                )
            if root != tag("workbook"):
                raise InputError(f"{label} is in a format that cannot be read. {SAVE_AS}.")
            self._reader = SheetReader(package, self.part)
            self.has_macros = package.linked(self.part, "vbaProject") is not None

    @classmethod
    def open(cls, path: Path) -> "FileBook":
        """Read a workbook from disk."""
        book = cls(content := read_file(path), str(path))
        book._targets[path.resolve()] = Target(path, content)
        return book

    @classmethod
    def new(cls, pages: Sequence[Page]) -> "FileBook":
        """Make a workbook of these pages."""
        book = cls.empty()
        book.draw(pages)
        return book

    @classmethod
    def empty(cls) -> "FileBook":
        """A workbook with no sheets, which is valid only once it has been drawn in."""
        import xlsxwriter

        buffer = io.BytesIO()
        xlsxwriter.Workbook(buffer, {"in_memory": True}).close()
        book = cls.undated(buffer.getvalue())
        book.package.unlink(book.part, {book._worksheet("Sheet1") or ""})
        book.package.tree(book.part).find(tag("sheets")).clear()
        return book

    @classmethod
    def undated(cls, content: bytes) -> "FileBook":
        """Take a workbook from XlsxWriter, without the parts that hold the date."""
        book = cls(content, "The new workbook")
        book.package.unlink("", {"docProps/core.xml", "docProps/app.xml"})
        return book

    def sheet_names(self) -> list[str]:
        with self.package.reading():
            return list(self._sheets())

    def grid(self, sheet: str, most_rows: int) -> Grid:
        with self.package.reading():
            if not (part := self._worksheet(sheet)):
                return Grid(sheet, {})
            self._reader.check_length(sheet, part, most_rows)
            return self._reader.read(sheet, part)

    def top(self, sheet: str, rows: int) -> Grid:
        with self.package.reading():
            part = self._worksheet(sheet)
            return self._reader.read(sheet, part, rows) if part else Grid(sheet, {})

    def draw(self, pages: Sequence[Page]) -> None:
        with self.package.reading():
            pages = [replace(p, name=same_name(self._sheets(), p.name) or p.name) for p in pages]
            if self._reader.from_1904:
                pages = [page.counted_from_1904() for page in pages]
            others = self._formula_parts(but=[page.name for page in pages])
            refits = [Refit(self.package, page, self._tables(page.name), others) for page in pages]
            styles = Styles(self.package, self.part)
            places = [self._clear_or_add(refit.page.name, refit.kept) for refit in refits]
            for refit in refits:
                refit.apply()
        for page, (part, code_name) in zip((refit.page for refit in refits), places, strict=True):
            drawing = add_charts(self.package, part, page) if page.charts else None
            tables = [link.id for link in self.package.links(part) if link.kind == "table"]
            self.package.write(part, sheet_xml(page, styles, code_name, drawing, tables))
            self._name_ranges(page)
        self._reader.forget_styles()

    def edit(self, edits: Edits) -> None:
        if not edits:
            return
        with self.package.reading():
            package, styles = self.package, Styles(self.package, self.part)
            editors = {
                s: SheetEditor(package.tree(self._worksheet(s) or ""), styles) for s in edits
            }
            formulas = [(s, *at) for s in edits for at in edits[s] if editors[s].has_formula(*at)]
            if formulas:
                raise InputError(*(formula_in_the_way(*place) for place in formulas))
            growths = {
                s: [Growth(table, s, editors[s], edits[s]) for table in self._tables(s)]
                for s in edits
            }
            for sheet, growth in ((s, growth) for s in edits for growth in growths[s]):
                growth.check(self._worksheet(sheet) or "", self._formula_parts(but=[sheet]))
            for sheet, values in edits.items():
                for growth in growths[sheet]:
                    values = growth.make_room(values)
                editors[sheet].set(values)
                for growth in growths[sheet]:
                    growth.fill(values)
                editors[sheet].finish()
                if growths[sheet]:
                    self._forget_formulas(self._sheets()[sheet].get("sheetId"))
                self._recalculate_on_opening()

    def arrange(
        self, first: Sequence[str] = (), last: Sequence[str] = (), active: str | None = None
    ) -> None:
        with self.package.reading():
            names, root = self.sheet_names(), self.package.tree(self.part)
            order, guard = arranged(names, first, last), root.find(tag("workbookProtection"))
            locked = guard is not None and guard.get("lockStructure") in ("1", "true")
            if order != names and not locked:
                tabs.reorder(root, order)
            sheets, shown = self._sheets(), same_name(names, active or "")
            if shown and sheets[shown].get("state", "visible") == "visible":
                targets = {link.id: link.target for link in self.package.links(self.part)}
                parts = {name: targets[e.get(f"{{{OFFICE}}}id")] for name, e in sheets.items()}
                tabs.activate(self.package, root, parts, shown)

    def check_target(self, path: Path) -> None:
        """Refuse, before any work is done, an output that `save` would refuse.

        From the first check on, so is a file that someone else has saved in the meantime.
        """
        self._check_suffix(path.suffix.lower(), path.name)
        self._target(path).check()

    def to_bytes(self, suffix: str) -> bytes:
        """The file, as a workbook of this extension."""
        self._check_suffix(suffix.lower(), f"a {suffix} file")
        with self.package.reading():
            if self.package.content_type(self.part) != WORKBOOK_TYPES[suffix.lower()]:
                self.package.declare(self.part, WORKBOOK_TYPES[suffix.lower()])
        return self.package.to_bytes()

    def save(self, path: Path) -> None:
        """Write the workbook, atomically, and flushed to the disk."""
        self._check_suffix(path.suffix.lower(), path.name)
        self._target(path).write(self.to_bytes(path.suffix))

    def _target(self, path: Path) -> Target:
        same = (target for at, target in self._targets.items() if is_same_file(at, path))
        if (target := next(same, None)) is None:
            target = self._targets[path.absolute()] = Target.as_it_is(path)
        target.path = path
        return target

    def _check_suffix(self, suffix: str, name: str) -> None:
        if suffix not in WORKBOOK_TYPES:
            raise InputError(f"Cannot write {name}. Name an output that ends in .xlsx or .xlsm.")
        if suffix == ".xlsx" and self.has_macros:
            raise InputError(f"The macros would be lost in {name}. Name an .xlsm output.")

    def _sheets(self) -> dict[str, Element]:
        entries = self.package.peek(self.part).find(tag("sheets")).iterchildren(tag("sheet"))
        return {entry.attrib["name"]: entry for entry in entries}

    def _worksheet(self, name: str) -> str | None:
        """The part of a sheet, unless it is a chart sheet or the like."""
        wanted = self._sheets()[name].get(f"{{{OFFICE}}}id")
        link = next(link for link in self.package.links(self.part) if link.id == wanted)
        return link.target if link.kind == "worksheet" else None

    def _tables(self, name: str) -> list[ExcelTable]:
        part = self._worksheet(name) if name in self._sheets() else None
        return tables_on(self.package, part) if part else []

    def _formula_parts(self, but: Sequence[str]) -> Callable[[], list[str]]:
        """Finds, when asked, the parts that may hold formulas, but for those of some sheets."""

        def find() -> list[str]:
            names = [name for name in self._sheets() if name not in but]
            sheets = [part for name in names if (part := self._worksheet(name))]
            return [self.part, *sheets, *(t.part for name in names for t in self._tables(name))]

        return find

    def _clear_or_add(self, name: str, kept: set[str]) -> tuple[str, str | None]:
        """Return the part to write a sheet to, and the name that VBA knows it by."""
        package, sheets = self.package, self._sheets()
        if name in sheets and (part := self._worksheet(name)):
            with package.open(part) as stream:
                opening = etree.iterparse(stream, ("start",), resolve_entities=False)
                next(opening)
                code_name = next(opening)[1].get("codeName")
            package.unlink(part, {link.target for link in package.links(part)} - kept)
            if not kept:
                package.remove(relations_of(part))
            self._forget_formulas(sheets[name].get("sheetId"))
            self._recalculate_on_opening()
            return part, code_name
        part = package.unused_name("xl/worksheets/sheet{}.xml")
        package.write(part, b"", _SPREADSHEET.format("worksheet"))
        number = max((int(entry.get("sheetId")) for entry in sheets.values()), default=0) + 1
        listing = package.tree(self.part).find(tag("sheets"))
        entry = etree.SubElement(listing, tag("sheet"), name=name, sheetId=str(number))
        entry.set(f"{{{OFFICE}}}id", package.link(self.part, "worksheet", part))
        return part, None

    def _forget_formulas(self, sheet_id: str) -> None:
        """Take a sheet out of the calculation chain: Excel calls a stale entry corruption."""
        if part := self.package.linked(self.part, "calcChain"):
            chain, owner = self.package.peek(part), None
            for entry in list(chain):
                owner = entry.get("i", owner)  # An entry without a sheet has the one before it.
                if owner == sheet_id:
                    chain.remove(entry)
                    self.package.write(part, b"")
            if not len(chain):
                self.package.unlink(self.part, {part})
            elif not self.package.size(part):
                self.package.write(part, etree.tostring(chain, encoding="UTF-8"))

    def _recalculate_on_opening(self) -> None:
        """Users' formulas may point at what has changed, and their saved values be stale."""
        root = self.package.tree(self.part)
        calculation = child(root, "calcPr", (*_BEFORE_NAMES, "definedNames"))
        if calculation.get("fullCalcOnLoad") != "1":
            calculation.attrib.update({"calcId": "0", "fullCalcOnLoad": "1"})

    def _name_ranges(self, page: Page) -> None:
        """Excel keeps a sheet's filter, print area and print titles in names of its own."""
        titles = page.print_titles
        for name, cells in (
            ("_FilterDatabase", page.filtered and page.filtered.fixed()),
            ("Print_Area", page.printed and page.printed.fixed()),
            ("Print_Titles", titles and f"${titles.start + 1}:${titles.stop}"),
        ):
            if not cells:
                continue
            names = child(self.package.tree(self.part), "definedNames", _BEFORE_NAMES)
            index = str(list(self._sheets()).index(page.name))
            wanted = {"name": f"_xlnm.{name}", "localSheetId": index}
            same = [e for e in names if all(e.get(k) == v for k, v in wanted.items())]
            entry = same[0] if same else etree.SubElement(names, tag("definedName"), wanted)
            entry.set("hidden", str(int(name == "_FilterDatabase")))
            entry.text = f"{quoted(page.name)}{cells}"
