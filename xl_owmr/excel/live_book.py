"""A workbook that is open in Excel, to read and to write."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from xl_owmr.cells.book import Edits, arranged, formula_in_the_way, same_name
from xl_owmr.cells.grid import LAST_COLUMN, LAST_ROW, Area
from xl_owmr.cells.page import Content, Page
from xl_owmr.excel import link, live_cells
from xl_owmr.excel.host import Host
from xl_owmr.excel.live_looks import Blemishes, dress
from xl_owmr.excel.live_reader import LiveReader
from xl_owmr.excel.live_tables import LiveTable, around, grown, refitted, tables_on
from xl_owmr.model.errors import Fault, InputError

Entries = list[list[str | float]]
_SHEET = Area(0, 0, LAST_ROW + 1, LAST_COLUMN + 1)


class LiveBook(LiveReader):
    """A `Book` over an xlwings one. Cells are written all or none; their looks as far as can be."""

    def __init__(self, book: Any, host: Host | None = None) -> None:
        super().__init__(book, host)
        self.blemishes = Blemishes()

    @property
    def folder(self) -> Path | None:
        """Where it is on this computer. None if it was never saved, or is only on the web.

        Excel gives a web address for a book on OneDrive or SharePoint; xlwings finds its copy.
        """
        with suppress(Exception):
            if (path := Path(self.book.fullname)).is_absolute():
                return path.parent
        return None

    def check_savable(self) -> None:
        """Refuse a book that `save` cannot save where it is."""
        if not self._trait("Path", "path"):
            raise InputError("This workbook has never been saved. Save it, and click again.")
        if self._trait("ReadOnly", "read_only"):
            raise InputError(
                "This workbook is open as read-only, so it cannot keep a record. Someone else "
                "may have it open. Open it for editing, and click again."
            )

    def save(self) -> None:
        """Have Excel save it, and refuse to go on if it did not."""
        self.check_savable()
        try:
            # A macro of the user's could cancel the save without a word.
            with self.app.properties(enable_events=False):
                self.book.save()
        except Exception as error:
            raise InputError(
                f"Excel could not save this workbook: {link.in_words(error).rstrip('.')}. "
                "Save it yourself before you close it, and click again."
            ) from error

    def show(self, sheet: str, cell: str = "A1") -> None:
        """Bring a cell into view, if there is such a cell and Excel will."""
        if same_name(self.sheets, sheet):  # The first edition of the VBA would stop in a dialog.
            with suppress(Exception):
                self.host.call("OwmrShow", self.name, sheet, cell)

    def draw(self, pages: Sequence[Page]) -> None:
        dated = any(block.style.shows_dates for page in pages for block in page.blocks)
        if dated and self._trait("Date1904", "date_1904"):
            pages = [page.counted_from_1904() for page in pages]
        named = {same_name(self.sheets, page.name) or page.name: page for page in pages}
        tables = {name: tables_on(self, name) for name in named if name in self.sheets}
        for name, found in tables.items():
            for n, table in enumerate(found):
                found[n], named[name] = refitted(self, table, named[name])
        with self._writing(list(tables)):
            before = {name: self._contents(name) for name in tables}
            try:
                for name in named:  # All of them first, since their formulas name each other.
                    if name not in tables:
                        self._add(name)
                for name, page in named.items():
                    self._fill(name, page.extent, _entries(page), tables.get(name))
            except BaseException:
                for name in named:
                    with suppress(Exception):  # The first failure is the one to report.
                        self._restore(name, before.get(name), tables.get(name, []))
                raise
            for name, page in named.items():
                dress(self.host, self.name, name, self.sheets[name], page, self.blemishes)

    def edit(self, edits: Edits) -> None:
        edits, tables = {sheet: values for sheet, values in edits.items() if values}, []
        if not edits:
            return
        if faults := [fault for sheet in edits for fault in self._formulas_at(sheet, edits[sheet])]:
            raise InputError(*faults)
        for sheet in edits:
            for table in tables_on(self, sheet):
                table, edits[sheet] = grown(self, table, edits[sheet])
                tables.append(table)
        with self._writing(list(edits)):
            # One cell at a time would be slow, and a filter makes a block skip hidden rows.
            for sheet in edits:
                self.host.call("OwmrShowAll", self.name, sheet)
            for table in tables:
                self._resize(table)
            for sheet, values in edits.items():
                for area, entries in _columns_of(values):
                    live_cells.write(self.sheets[sheet], area, entries)

    def arrange(
        self, first: Sequence[str] = (), last: Sequence[str] = (), active: str | None = None
    ) -> None:
        names = self.sheet_names()
        if (order := arranged(names, first, last)) != names and self.host.edition > 2:
            with self.blemishes.allowing("The workbook", "the order of its sheets"):
                for name in reversed([n for n in order if same_name(first, n)]):
                    self.host.call("OwmrMove", self.name, name, True)
                for name in [n for n in order if same_name(last, n) and not same_name(first, n)]:
                    self.host.call("OwmrMove", self.name, name, False)
                self.sheets = {name: self.sheets[name] for name in order}
        if active:
            self.show(active)

    def _trait(self, on_windows: str, on_a_mac: str) -> Any:
        """A property of the workbook that xlwings has no word for."""
        api = self.book.api
        return getattr(api, on_windows) if link.over_com() else getattr(api, on_a_mac).get()

    @contextmanager
    def _writing(self, sheets: Sequence[str]) -> Iterator[None]:
        text = "This sheet is protected. Unprotect it on the Review tab."
        if locked := [s for s in sheets if self.host.call("OwmrIsProtected", self.name, s)]:
            raise InputError(*(Fault(text, sheet, "A1") for sheet in locked))
        if changed := [s for s in sheets if not link.over_com() and self.has_changed(s)]:
            text = "This sheet was changed while OWMR was at work, and is left so. Click again."
            raise InputError(*(Fault(text, sheet, "A1") for sheet in changed))
        quiet = dict.fromkeys(("screen_updating", "enable_events", "display_alerts"), False)
        try:
            with self.app.properties(calculation="manual", **quiet):
                yield
        finally:
            self._sizes.clear()
            self._seen = {name: seen for name, seen in self._seen.items() if name not in sheets}
        self.app.calculate()  # The user may have calculation on manual.

    def _formulas_at(self, sheet: str, values: Mapping[tuple[int, int], Content]) -> list[Fault]:
        rows, columns = zip(*values, strict=True)
        top, left = min(rows), min(columns)
        found = list(
            self.cells(sheet, Area(top, left, max(rows) + 1 - top, max(columns) + 1 - left))
        )
        places = (place for place in values if found[place[0] - top][place[1] - left][0])
        return [formula_in_the_way(sheet, *place) for place in sorted(places)]

    def _contents(self, name: str) -> tuple[Area, Entries]:
        """The entries that would fill a sheet as it is now."""
        area = self.filled(name)
        rows = self.cells(name, area)
        return area, [[text or live_cells.entry(value) for text, value in row] for row in rows]

    def _add(self, name: str) -> None:
        last = self.sheets[self.sheet_names()[-1]]
        if not link.over_com():
            self.sheets[name] = self.book.sheets.add(name, after=last)
            return
        # xlwings would add it before the last sheet and then move that one, which may be hidden.
        added = self.book.api.Worksheets.Add(None, last.api)
        self.sheets[name] = link.xlwings.Sheet(impl=link.xlwings._xlwindows.Sheet(added))
        added.Name = name

    def _fill(self, name: str, area: Area, rows: Entries, tables: list[LiveTable] | None) -> None:
        """Replace a sheet's contents. ``tables`` is None for one that was just added."""
        if tables is not None:
            self._clear(name, tables)
        for part in around(area, (part for table in tables or () for part in table.theirs)):
            end, right = (n + 1 for n in part.last)
            block = [row[part.column : right] for row in rows[part.row : end]]
            live_cells.write(self.sheets[name], part, block)

    def _clear(self, name: str, tables: list[LiveTable]) -> None:
        """Empty a sheet. Deleting it, or a table on it, would break the user's formulas."""
        self.host.call("OwmrFilter", self.name, name, "")
        if not tables:
            self.sheets[name].clear()
            return
        self.host.call("OwmrShowAll", self.name, name)
        for part in around(_SHEET, (table.now for table in tables)):
            self.sheets[name].range(str(part)).clear()
        for table in tables:
            self._resize(table)
            for part in around(table.now, [table.wanted]):
                self.sheets[name].range(str(part)).clear()

    def _resize(self, table: LiveTable) -> None:
        if table.wanted != table.now:
            table.api.resize(self.sheets[table.sheet].range(str(table.wanted)))

    def _restore(
        self, name: str, contents: tuple[Area, Entries] | None, tables: list[LiveTable]
    ) -> None:
        if contents is None:
            self.sheets.pop(name).delete()
            return
        pairs = zip(tables_on(self, name), tables, strict=True)
        self._fill(name, *contents, [replace(table, wanted=was.now) for table, was in pairs])


def _entries(page: Page) -> Entries:
    extent = page.extent
    rows: Entries = [[""] * extent.width for _ in range(extent.height)]
    for block in page.blocks:
        for n, values in enumerate(block.columns):
            texts = block.formulas[n] if block.formulas else [None] * len(values)
            for row, (value, text) in enumerate(zip(values, texts, strict=True), block.area.row):
                rows[row][block.area.column + n] = f"={text}" if text else live_cells.entry(value)
    return rows


def _columns_of(values: Mapping[tuple[int, int], Content]) -> Iterator[tuple[Area, Entries]]:
    """Gather scattered cells into unbroken runs down a column."""
    places = enumerate(sorted(values, key=lambda place: place[::-1]))
    for _, group in itertools.groupby(places, lambda pair: (pair[1][1], pair[1][0] - pair[0])):
        run = [place for _, place in group]
        yield (
            Area(run[0][0], run[0][1], len(run)),
            [[live_cells.entry(values[place])] for place in run],
        )
